//! The rough shape of a text that may not parse: where declarations and logical lines start, and
//! what is still open at its end. It is used to split files and to explain syntax errors.
//!
//! Nothing here decides what is valid: the grammar checks every piece.

use std::ops::Range;

use super::tokens::{Kind, Tokens, first_word, starts_declaration};

/// Cuts `text` before lines that seem to start a declaration, into pieces of at least `size` bytes.
///
/// Only the first word of a few lines is read, since tokenising the whole text would delay the
/// threads. So a cut can fall inside a string or brackets, and callers must allow for that.
pub(super) fn pieces(text: &str, size: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let from = (start + size).min(text.len());
        let mut line_starts =
            memchr::memchr_iter(b'\n', &text.as_bytes()[from..]).map(|at| from + at + 1);
        let end = line_starts.find(|&at| starts_declaration(&text[at..]));
        let piece = start..end.unwrap_or(text.len());
        start = piece.end;
        (!piece.is_empty()).then_some(piece)
    })
}

/// Splits concatenated files, and drops their byte-order marks.
pub(crate) fn split_into_files(text: &str) -> Vec<&str> {
    const MARK: char = '\u{feff}';
    let starts_file = |rest: &str| {
        let first = Tokens::new(rest).find(|token| token.kind != Kind::Comment);
        first.is_none_or(|token| token.text == "namespace" || token.text.starts_with(MARK))
    };
    let (mut files, mut start) = (Vec::new(), 0);
    for token in Tokens::new(text) {
        // The file before may end in a comment without a line break.
        if matches!(token.kind, Kind::Other | Kind::Comment)
            && let Some(at) = token.text.find(MARK).map(|at| token.start + at)
            && (token.kind == Kind::Other
                || first_word(&text[at + MARK.len_utf8()..]) == "namespace")
            && starts_file(&text[at + MARK.len_utf8()..])
        {
            files.extend(split_at_namespaces(&text[start..at]));
            start = at + MARK.len_utf8();
        }
    }
    files.extend(split_at_namespaces(&text[start..]));
    files
}

/// Splits `text` before each `namespace` line but the first.
fn split_at_namespaces(text: &str) -> Vec<&str> {
    let later_headers = Tokens::new(text)
        .filter(|token| token.starts_statement && first_word(token.text) == "namespace")
        .filter(|token| token.indent(text) == 0)
        .skip(1)
        .map(|token| token.start);
    let cuts: Vec<usize> = std::iter::once(0)
        .chain(later_headers)
        .chain([text.len()])
        .collect();
    cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect()
}

/// The extent of a logical line, which continues over line breaks inside strings and brackets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    /// The offset at which the line's indentation starts.
    pub start: usize,
    pub indent: usize,
    /// The offset just past the line's last token, not counting comments.
    pub end: usize,
}

impl Line {
    /// The line's byte range, without its indentation.
    pub(super) fn range(&self) -> Range<usize> {
        self.start + self.indent..self.end
    }

    /// The line's part of `text`, without its indentation.
    pub(super) fn text<'t>(&self, text: &'t str) -> &'t str {
        &text[self.range()]
    }
}

/// A text's logical lines, and the state of its brackets and quotes at the end.
#[derive(Default)]
pub(super) struct Outline {
    /// Every line that contains more than a comment.
    pub lines: Vec<Line>,
    /// The offsets of the brackets that are still open at the end, outermost first.
    pub open_brackets: Vec<usize>,
    pub last_string: Option<Range<usize>>,
    ends_in_string: bool,
}

impl Outline {
    /// Outlines `text`, which is taken to start at the beginning of a line.
    pub(super) fn of(text: &str) -> Self {
        let mut outline = Self::default();
        for token in Tokens::new(text) {
            match token.kind {
                Kind::Comment => continue,
                Kind::String | Kind::UnclosedString => {
                    outline.last_string = Some(token.range());
                    outline.ends_in_string = token.kind == Kind::UnclosedString;
                }
                Kind::Open => outline.open_brackets.push(token.start),
                Kind::Close => drop(outline.open_brackets.pop()),
                _ => {}
            }
            let end = token.range().end;
            match outline.lines.last_mut() {
                Some(line) if !token.starts_statement => line.end = end,
                _ => {
                    let indent = token.indent(text);
                    let start = token.start - indent;
                    outline.lines.push(Line { start, indent, end });
                }
            }
        }
        outline
    }

    /// True if the text ends outside all strings and brackets.
    pub(super) fn is_balanced(&self) -> bool {
        !self.ends_in_string && self.open_brackets.is_empty()
    }
}
