//! Converts doc strings to CommonMark.
//!
//! Markdown that the author wrote is preserved. HTML, and links that could run a script, are
//! escaped so that they appear as text.

use crate::ir::{Api, Doc, DocTarget};

/// How the converted text will be displayed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Markup {
    /// The text will be rendered, so HTML in it is escaped.
    Rendered,
    /// The text will be shown verbatim, so nothing is escaped.
    Plain,
}

/// Converts a doc string, with a blank line between paragraphs.
pub(crate) fn render(api: &Api, doc: &Doc, markup: Markup) -> String {
    let mut out = String::with_capacity(doc.text.len());
    let mut from = 0;
    for reference in &doc.refs {
        push_text(&mut out, &doc.text[from..reference.range.start], markup);
        let value = &doc.text[reference.value.clone()];
        match (reference.target, value.rsplit_once(' ')) {
            (DocTarget::Link, Some((title, uri))) if is_harmless(uri) => {
                out.push('[');
                push_text(
                    &mut out,
                    &title
                        .replace('\\', r"\\")
                        .replace('[', r"\[")
                        .replace(']', r"\]"),
                    markup,
                );
                let uri = uri
                    .replace('(', "%28")
                    .replace(')', "%29")
                    .replace('<', "%3C")
                    .replace('>', "%3E")
                    .replace('\\', "%5C");
                out.extend(["](", &uri, ")"]);
            }
            (DocTarget::Route(id), _) => out.extend(["`", &api.qualified_route(id), "`"]),
            _ => out.extend(["`", value, "`"]),
        }
        from = reference.range.end;
    }
    push_text(&mut out, &doc.text[from..], markup);
    out
}

/// Escapes the HTML and unsafe links in arbitrary text, so that it can be embedded in Markdown.
pub(crate) fn escape(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    push_text(&mut out, text, Markup::Rendered);
    out
}

/// Converts a doc string to a single line, for use in a list item.
pub(super) fn render_line(api: &Api, doc: &Doc, markup: Markup) -> String {
    let text = render(api, doc, markup);
    if text.contains('\n') {
        text.split('\n')
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    } else {
        text
    }
}

/// The first sentence of a doc string, as plain text without the final full stop.
pub(crate) fn summary(doc: &Doc) -> String {
    let mut text = String::new();
    let mut from = 0;
    for reference in &doc.refs {
        let value = &doc.text[reference.value.clone()];
        let title = value
            .rsplit_once(' ')
            .filter(|_| reference.target == DocTarget::Link)
            .map(|(title, _)| title);
        text.extend([
            &doc.text[from..reference.range.start],
            title.unwrap_or(value),
        ]);
        from = reference.range.end;
    }
    text.push_str(&doc.text[from..]);
    let paragraph = text.lines().next().unwrap_or_default();
    let is_end = |&(at, _): &(usize, &str)| {
        !["e.g", "i.e", "etc", "vs"]
            .iter()
            .any(|short| paragraph[..at].ends_with(short))
    };
    paragraph[..paragraph
        .match_indices(". ")
        .find(is_end)
        .map_or(paragraph.len(), |(at, _)| at)]
        .trim_end_matches('.')
        .to_owned()
}

/// Formats arbitrary text as an inline code span.
pub(crate) fn code(text: &str) -> String {
    let text = text.replace('\n', "\\n").replace('\r', "\\r");
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let (fence, gap) = (
        "`".repeat(longest_run + 1),
        if longest_run > 0 { " " } else { "" },
    );
    format!("{fence}{gap}{text}{gap}{fence}")
}

/// True if `uri` is safe to link to: an `http`, `https` or `mailto` URI, or a relative one.
pub(super) fn is_harmless(uri: &str) -> bool {
    let start = uri.split(['/', '?', '#']).next().unwrap_or_default();
    match start.split_once(':') {
        Some((scheme, _)) => ["http", "https", "mailto"]
            .iter()
            .any(|known| scheme.eq_ignore_ascii_case(known)),
        // A character reference or an escape could spell a colon.
        None => !start.contains(['&', '\\']),
    }
}

/// Appends a part of a doc string that contains no doc references.
fn push_text(out: &mut String, mut text: &str, markup: Markup) {
    while let Some(at) = first_special(text.as_bytes()) {
        let (before, rest) = text.split_at(at);
        out.push_str(before);
        let after = &rest[1..];
        let (written, length) = match rest.as_bytes()[0] {
            b'\n' => ("\n\n", rest.len() - rest.trim_start_matches('\n').len()),
            _ if markup == Markup::Plain => (&rest[..1], 1),
            b'\\' if after.starts_with(['\\', '`', '<', ']']) => (&rest[..2], 2),
            b'`' => match code_span_length(rest) {
                Some(length) => (&rest[..length], length),
                // An unmatched backtick could pair with a later one and break that code span.
                None => ("\\`", 1),
            },
            b'<' if after.starts_with(|c: char| c.is_ascii_alphabetic() || "/!?".contains(c))
                && !is_web_autolink(after) =>
            {
                ("&lt;", 1)
            }
            b']' if after
                .strip_prefix(['(', ':'])
                .is_some_and(|target| !is_harmless(link_target(target))) =>
            {
                ("\\]", 1)
            }
            _ => (&rest[..1], 1),
        };
        out.push_str(written);
        text = &rest[length..];
    }
    out.push_str(text);
}

/// Finds the first byte that may need escaping. Each 16-byte block is tested without an early exit,
/// so that the loop compiles to vector instructions.
fn first_special(text: &[u8]) -> Option<usize> {
    let is_special = |byte: u8| {
        (byte == b'\n') | (byte == b'<') | (byte == b'`') | (byte == b']') | (byte == b'\\')
    };
    let is_plain = |block: &&[u8; 16]| {
        !block
            .iter()
            .fold(false, |found, byte| found | is_special(*byte))
    };
    let plain = 16 * text.as_chunks().0.iter().take_while(is_plain).count();
    text[plain..]
        .iter()
        .position(|byte| is_special(*byte))
        .map(|at| plain + at)
}

/// How many bytes to search for the end of a code span or link. The bound keeps rendering linear.
const LOOKAHEAD: usize = 2000;

fn near(text: &str) -> &str {
    &text[..text.floor_char_boundary(LOOKAHEAD)]
}

fn link_target(text: &str) -> &str {
    near(text)
        .trim_start()
        .trim_start_matches('<')
        .split([' ', ')'])
        .next()
        .unwrap_or_default()
}

fn is_web_autolink(text: &str) -> bool {
    let address = near(text).split_once('>').map(|(address, _)| address);
    address.is_some_and(|address| {
        address.starts_with("http")
            && address.contains("://")
            && is_harmless(address)
            && !address.contains([' ', '<', '\n'])
    })
}

/// The length of the code span at the start of `text`, or `None` if it is not closed.
fn code_span_length(text: &str) -> Option<usize> {
    let text = near(text).lines().next().unwrap_or_default();
    let run_at = |at: usize| text[at..].bytes().take_while(|&byte| byte == b'`').count();
    let (fence, mut at) = (run_at(0), run_at(0));
    loop {
        at += text[at..].find('`')?;
        let run = run_at(at);
        at += run;
        if run == fence {
            return Some(at);
        }
    }
}
