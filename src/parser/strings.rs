//! The value of a string literal: decodes escapes, strips indentation and joins a doc's lines.

use std::borrow::Cow;
use std::ops::Range;

use crate::source::Span;

/// The value of the text between the quotes, in a block `indent` columns deep.
pub(super) fn value(written: &str, indent: usize) -> Cow<'_, str> {
    if memchr::memchr2(b'\\', b'\n', written.as_bytes()).is_none() {
        return Cow::Borrowed(written);
    }
    let unescaped = unescape(written);
    let mut text = String::with_capacity(unescaped.len());
    for (index, line) in unescaped.split_inclusive('\n').enumerate() {
        let is_indented = index > 0
            && line
                .get(..indent)
                .is_some_and(|margin| margin.bytes().all(|b| b == b' '));
        text.push_str(if is_indented { &line[indent..] } else { line });
    }
    Cow::Owned(text)
}

/// The text between the quotes with its escapes decoded, and with all of its indentation.
pub(crate) fn unescape(written: &str) -> Cow<'_, str> {
    if memchr::memchr(b'\\', written.as_bytes()).is_none() {
        return Cow::Borrowed(written);
    }
    let mut text = String::with_capacity(written.len());
    let mut chars = written.chars();
    while let Some(c) = chars.next() {
        text.push(match (c == '\\').then(|| chars.next()).flatten() {
            Some('n') => '\n',
            Some('t') => '\t',
            Some(escaped) => escaped,
            None => c,
        });
    }
    Cow::Owned(text)
}

/// The range of the first unknown escape, such as `\d`, which is read without its backslash.
pub(super) fn first_dropped_backslash(written: &str) -> Option<Range<usize>> {
    let mut from = 0;
    loop {
        let at = from + memchr::memchr(b'\\', &written.as_bytes()[from..])?;
        let escaped = written[at + 1..].chars().next()?;
        from = at + 1 + escaped.len_utf8();
        if !matches!(escaped, 'n' | 't' | '"' | '\\') {
            return Some(at..from);
        }
    }
}

/// The doc at `span` in `text`, with its line breaks but without spaces at the ends of its lines.
pub(crate) fn raw_doc(text: &str, span: Span) -> String {
    let range = span.range();
    let before = text[..range.start].rsplit('\n').next().unwrap_or_default();
    let value = value(&text[range.start + 1..range.end - 1], before.len());
    let lines: Vec<&str> = value.split('\n').map(str::trim_end).collect();
    lines.join("\n")
}

/// Joins a doc's wrapped lines, and leaves one line break for each blank line.
pub(super) fn unwrap_doc(raw: Cow<'_, str>) -> Cow<'_, str> {
    if let Cow::Borrowed(line) = raw {
        return Cow::Borrowed(line.trim());
    }
    let mut text = String::with_capacity(raw.len());
    let mut after_text = false;
    for line in raw.trim().split('\n').map(str::trim_end) {
        if line.is_empty() {
            text.push('\n');
        } else if after_text {
            text.push(' ');
        }
        text.push_str(line);
        after_text = !line.is_empty();
    }
    if text == "\n" {
        text.clear();
    }
    Cow::Owned(text)
}
