//! Cuts a spec into statements, and those into tokens. Only text that parses gives sound ones.

use std::ops::Range;

use crate::parser::string_end;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name, a number or a part of one, with any dots and slashes that touch it.
    Word,
    String,
    Comment,
    Open,
    Close,
    Comma,
    /// One of `=`, `:`, `?` and `@`.
    Sign,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// Its offset in the file.
    pub start: usize,
    /// It was written first on its line.
    pub starts_line: bool,
    /// A space goes before it, unless a line break does.
    pub spaced: bool,
    /// The tokens from an opening bracket to its closing one, both counted. Otherwise 1.
    pub extent: usize,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn width(&self) -> usize {
        usize::from(self.spaced) + self.text.chars().count()
    }
}

/// A line with the lines that its brackets and strings run over, or a comment on a line of its own.
#[derive(Default)]
pub struct Statement<'a> {
    /// As written, in columns.
    pub indent: usize,
    pub follows_blank_line: bool,
    /// Never empty. Trailing commas are left out, and a comma stands before any comment next to it.
    pub tokens: Vec<Token<'a>>,
}

pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    /// Where the brackets that are open stand among the statement's tokens.
    open: Vec<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            text,
            at: 0,
            open: Vec::new(),
        }
    }

    /// Fills `statement` with the next one, to reuse its memory. False at the end of the text.
    pub fn read(&mut self, statement: &mut Statement<'a>) -> bool {
        statement.tokens.clear();
        statement.follows_blank_line = false;
        let (mut line_start, mut starts_line) = (self.at, true);
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            let start = self.at;
            self.at += 1;
            match byte {
                b' ' | b'\t' => {}
                b'\n' if statement.tokens.is_empty() => {
                    (statement.follows_blank_line, line_start) = (true, self.at)
                }
                b'\n' if self.open.is_empty() => break,
                b'\n' => starts_line = true,
                _ => {
                    if statement.tokens.is_empty() {
                        statement.indent = start - line_start;
                    }
                    let kind = self.finish_token(byte, start);
                    let text = self.text[start..self.at].trim_end_matches([' ', '\t']);
                    self.push(
                        statement,
                        Token {
                            kind,
                            text,
                            start,
                            starts_line,
                            spaced: false,
                            extent: 1,
                        },
                    );
                    starts_line = false;
                }
            }
        }
        !statement.tokens.is_empty()
    }

    fn finish_token(&mut self, first: u8, start: usize) -> Kind {
        let rest = &self.text.as_bytes()[start..];
        let (kind, length) = match first {
            b'(' | b'[' | b'{' => (Kind::Open, Some(1)),
            b')' | b']' | b'}' => (Kind::Close, Some(1)),
            b',' => (Kind::Comma, Some(1)),
            b'=' | b':' | b'?' | b'@' => (Kind::Sign, Some(1)),
            b'#' => (Kind::Comment, memchr::memchr(b'\n', rest)),
            b'"' => (
                Kind::String,
                string_end(self.text, start).map(|end| end - start),
            ),
            _ => (Kind::Word, rest.iter().position(|&byte| ends_word(byte))),
        };
        self.at = start + length.unwrap_or(rest.len());
        kind
    }

    fn push(&mut self, statement: &mut Statement<'a>, mut token: Token<'a>) {
        let tokens = &mut statement.tokens;
        if token.kind == Kind::Comment {
            return tokens.push(token);
        }
        let last_code = tokens
            .iter()
            .rposition(|earlier| earlier.kind != Kind::Comment);
        if let Some(last) = last_code {
            let is_route = statement.indent == 0 && tokens[0].text == "route";
            token.spaced = is_spaced(&tokens[last], &token, !self.open.is_empty(), is_route);
        }
        match token.kind {
            Kind::Comma => return tokens.insert(last_code.map_or(0, |last| last + 1), token),
            Kind::Open => self.open.push(tokens.len()),
            Kind::Close => {
                if let Some(comma) = last_code.filter(|&last| tokens[last].kind == Kind::Comma) {
                    tokens.remove(comma);
                }
                if let Some(open) = self.open.pop() {
                    tokens[open].extent = tokens.len() + 1 - open;
                }
            }
            _ => {}
        }
        tokens.push(token);
    }
}

fn ends_word(byte: u8) -> bool {
    matches!(
        byte,
        b' ' | b'\t' | b'\n' | b'(' | b')' | b'[' | b']' | b'{' | b'}'
    ) || matches!(byte, b',' | b'=' | b':' | b'?' | b'@' | b'#' | b'"')
}

fn is_spaced(before: &Token<'_>, token: &Token<'_>, in_brackets: bool, is_route: bool) -> bool {
    match (before.kind, token.kind) {
        (Kind::Open, _) | (_, Kind::Close | Kind::Comma) => false,
        (Kind::Word, Kind::Word) => {
            !before.text.ends_with('.') && !token.text.starts_with(['.', '/'])
        }
        _ => match (before.text, token.text) {
            ("@", _) | (_, "?" | ":") => false,
            ("=", _) | (_, "=") => !in_brackets,
            // In brackets it follows a map's key, and outside them a route's name.
            (":", _) => in_brackets,
            (_, "(") => is_route && !in_brackets,
            _ => true,
        },
    }
}

/// The tokens that no bracket among `tokens` encloses, with their places. A bracket stands for its pair.
pub fn outermost<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = (usize, &'t Token<'a>)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (at, token) = (next, tokens.get(next)?);
        next += token.extent;
        Some((at, token))
    })
}
