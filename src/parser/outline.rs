//! A rough reading of a file's shape, for cutting it up and for explaining errors.
//!
//! It decides nothing about what is valid: the grammar checks every piece.

use std::ops::Range;

pub const DECLARATION_KEYWORDS: [&str; 10] = [
    "struct",
    "union",
    "union_closed",
    "route",
    "alias",
    "import",
    "patch",
    "annotation",
    "annotation_type",
    "namespace",
];

pub fn is_name_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '-'
}

pub fn first_word(text: &str) -> &str {
    &text[..text.find(|c| !is_name_char(c)).unwrap_or(text.len())]
}

/// Cuts `text` before lines that seem to start a declaration, into pieces of at least `size` bytes.
pub fn pieces(text: &str, size: usize) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let from = (start + size).min(text.len());
        let mut line_starts =
            memchr::memchr_iter(b'\n', &text.as_bytes()[from..]).map(|at| from + at + 1);
        let end = line_starts.find(|&at| DECLARATION_KEYWORDS.contains(&first_word(&text[at..])));
        let piece = start..end.unwrap_or(text.len());
        start = piece.end;
        (!piece.is_empty()).then_some(piece)
    })
}

/// Cuts several files, written end to end, before each `namespace` line but the first.
pub fn split_at_namespaces(text: &str) -> Vec<&str> {
    let is_header = |line: &Line| line.indent == 0 && first_word(line.text(text)) == "namespace";
    let later_headers = scan(text)
        .lines
        .into_iter()
        .filter(is_header)
        .skip(1)
        .map(|line| line.start);
    let cuts: Vec<usize> = std::iter::once(0)
        .chain(later_headers)
        .chain([text.len()])
        .collect();
    cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).collect()
}

/// A logical line: it goes on over line breaks inside strings and brackets.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Where its indentation starts.
    pub start: usize,
    pub indent: usize,
    /// After its last token.
    pub end: usize,
}

impl Line {
    pub fn range(&self) -> Range<usize> {
        self.start + self.indent..self.end
    }

    pub fn text<'t>(&self, text: &'t str) -> &'t str {
        &text[self.range()]
    }
}

#[derive(Default)]
pub struct Scan {
    /// The lines that hold a token.
    pub lines: Vec<Line>,
    /// Brackets still open at the end, outermost first.
    pub open_brackets: Vec<usize>,
    pub last_string: Option<Range<usize>>,
    pub ends_in_string: bool,
}

pub fn scan(text: &str) -> Scan {
    let bytes = text.as_bytes();
    let mut scan = Scan::default();
    let (mut at, mut line_start, mut in_line) = (0, 0, false);
    while let Some(&byte) = bytes.get(at) {
        let start = at;
        at += 1;
        match byte {
            b' ' | b'\t' => continue,
            b'\n' => {
                line_start = at;
                in_line = !scan.open_brackets.is_empty();
                continue;
            }
            b'#' => {
                at = line_end(text, start);
                continue;
            }
            b'"' => {
                let end = string_end(text, start);
                scan.ends_in_string = end.is_none();
                at = end.unwrap_or(text.len());
                scan.last_string = Some(start..at);
            }
            b'(' | b'[' | b'{' => scan.open_brackets.push(start),
            b')' | b']' | b'}' => drop(scan.open_brackets.pop()),
            _ => at = text.ceil_char_boundary(at),
        }
        match scan.lines.last_mut() {
            Some(line) if in_line => line.end = at,
            _ => scan.lines.push(Line {
                start: line_start,
                indent: start - line_start,
                end: at,
            }),
        }
        in_line = true;
    }
    scan
}

/// After the quote that closes the string opened at `start`.
pub fn string_end(text: &str, start: usize) -> Option<usize> {
    let mut at = start + 1;
    loop {
        at += memchr::memchr2(b'"', b'\\', text.as_bytes().get(at..)?)?;
        if text.as_bytes()[at] == b'"' {
            return Some(at + 1);
        }
        at += 2;
    }
}

pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |newline| newline + 1)
}

/// Where the line break after `at` is.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..]
        .find('\n')
        .map_or(text.len(), |newline| at + newline)
}
