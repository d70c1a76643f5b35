//! Prepares a statement's tokens for layout: decides where spaces go, pairs the brackets, and
//! drops trailing commas.

use crate::parser::tokens::{Kind, Statement, Token};

/// A token as the formatter prints it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpacedToken<'a> {
    /// A name or a number, with any dots and slashes that touch it, is one [`Kind::Word`].
    pub kind: Kind,
    pub text: &'a str,
    /// True if the author started a line with this token.
    pub starts_line: bool,
    /// True if a space goes before this token, unless a line break does.
    pub spaced: bool,
    /// For an opening bracket, the number of tokens up to and including its closing bracket.
    /// Otherwise 1.
    pub extent: usize,
}

impl SpacedToken<'_> {
    /// The number of characters that the token takes, with the space before it.
    pub(super) fn width(&self) -> usize {
        usize::from(self.spaced) + self.text.chars().count()
    }
}

/// One statement, ready for layout. It is refilled for each statement, to reuse its memory.
#[derive(Default)]
pub(super) struct SpacedStatement<'a> {
    /// Without trailing commas, and with each comma moved ahead of any comments just before it.
    pub tokens: Vec<SpacedToken<'a>>,
    /// The indexes in `tokens` of the brackets that are open.
    open: Vec<usize>,
}

impl<'a> SpacedStatement<'a> {
    /// Replaces the tokens with those of `statement`, which was read from `text`.
    pub(super) fn fill(&mut self, text: &'a str, statement: &Statement<'a>) {
        self.tokens.clear();
        self.open.clear();
        let is_route = statement.indent == 0 && statement.word(0) == "route";
        let is_word =
            |token: &Token<'_>| matches!(token.kind, Kind::Word | Kind::Number | Kind::Other);
        let touch =
            |a: &Token<'_>, b: &Token<'_>| a.range().end == b.start && is_word(a) && is_word(b);
        for parts in statement.tokens.chunk_by(touch) {
            let (first, last) = (&parts[0], &parts[parts.len() - 1]);
            let token = SpacedToken {
                kind: if is_word(first) {
                    Kind::Word
                } else {
                    first.kind
                },
                text: &text[first.start..last.range().end],
                starts_line: first.starts_line,
                spaced: false,
                extent: 1,
            };
            self.push(token, is_route);
        }
    }

    fn push(&mut self, mut token: SpacedToken<'a>, is_route: bool) {
        let tokens = &mut self.tokens;
        if token.kind == Kind::Comment {
            return tokens.push(token);
        }
        let last_code = tokens
            .iter()
            .rposition(|earlier| earlier.kind != Kind::Comment);
        if let Some(last) = last_code {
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

fn is_spaced(
    before: &SpacedToken<'_>,
    token: &SpacedToken<'_>,
    in_brackets: bool,
    is_route: bool,
) -> bool {
    match (before.kind, token.kind) {
        (Kind::Open, _) | (_, Kind::Close | Kind::Comma) => false,
        (Kind::Word, Kind::Word) => {
            !before.text.ends_with('.') && !token.text.starts_with(['.', '/'])
        }
        _ => match (before.text, token.text) {
            ("@" | "...", _) | (_, "?" | ":") => false,
            ("=", _) | (_, "=") => !in_brackets,
            // In brackets a colon follows a map's key, and outside them a route's name.
            (":", _) => in_brackets,
            (_, "(") => is_route && !in_brackets,
            _ => true,
        },
    }
}

/// The tokens that no bracket among `tokens` encloses, with their indexes. Of a pair of brackets,
/// only the opening one is returned.
pub(super) fn outermost<'t, 'a>(
    tokens: &'t [SpacedToken<'a>],
) -> impl Iterator<Item = (usize, &'t SpacedToken<'a>)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (at, token) = (next, tokens.get(next)?);
        next += token.extent;
        Some((at, token))
    })
}
