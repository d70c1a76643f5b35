//! The layout of one statement: where its brackets wrap.
//!
//! The Python compiler must still read the result. It wants every line inside parentheses exactly
//! one level deeper than the statement, a list on one line, and a wrapped map as a block.

use super::spacing::{SpacedToken, outermost};
use super::{LEVEL, WIDTH};
use crate::parser::tokens::Kind;

pub fn write_statement(out: &mut String, tokens: &[SpacedToken<'_>], indent: usize) {
    out.extend(std::iter::repeat_n(' ', indent));
    let keeps_maps =
        tokens.iter().any(|token| token.text == "{") && tokens.iter().any(depends_on_depth);
    let mut writer = Writer {
        out,
        column: indent,
        line: Line::Open,
        keeps_maps,
    };
    let place = Place {
        indent,
        in_wrapped_list: false,
    };
    match tokens {
        [doc, comment @ ..] if doc.kind == Kind::String => {
            write_doc(writer.out, doc.text);
            writer.sequence(comment, place, 0);
        }
        _ => writer.sequence(tokens, place, 0),
    }
    out.push('\n');
}

/// Only the white space that ends a line is no part of a doc.
fn write_doc(out: &mut String, doc: &str) {
    for line in doc.split_inclusive('\n') {
        let trimmed = line
            .strip_suffix('\n')
            .map(|line| line.trim_end_matches([' ', '\t']));
        match trimmed {
            // A backslash cannot stand before a line break.
            Some(trimmed) if !trimmed.ends_with('\\') => out.extend([trimmed, "\n"]),
            _ => out.push_str(line),
        }
    }
}

/// A string loses as many spaces as its block is deep: after a line break, and for the Python
/// compiler anywhere. A wrapped map is a block.
fn depends_on_depth(token: &SpacedToken<'_>) -> bool {
    token.kind == Kind::String
        && ["\n", "\\n ", "\\ ", "    "]
            .iter()
            .any(|part| token.text.contains(part))
}

#[derive(Clone, Copy)]
struct Place {
    /// Of a line that starts here.
    indent: usize,
    /// Inside brackets that have one item a line.
    in_wrapped_list: bool,
}

/// How a pair of brackets is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    /// On one line, with all that it holds.
    Flat,
    /// With no line break of its own. Brackets inside it may wrap.
    Tight,
    /// Parentheses with each argument on a new line.
    Hanging,
    /// Parentheses inside those. They cannot go deeper, so the first argument stays beside them.
    Continued,
    /// A list or a map with each item, and its closing bracket, on a new line.
    Block,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Line {
    Open,
    /// Only a comment may still go on it.
    Ending,
    Commented,
}

struct Writer<'o> {
    out: &'o mut String,
    column: usize,
    line: Line,
    /// Wrapping or joining a map would change one of the statement's strings.
    keeps_maps: bool,
}

impl Writer<'_> {
    /// `tail` is the width of what must follow on the last line.
    fn sequence(&mut self, tokens: &[SpacedToken<'_>], place: Place, tail: usize) {
        for (at, token) in outermost(tokens) {
            self.token(token, place.indent);
            if let [_, inner @ .., close] = &tokens[at..at + token.extent] {
                let tail =
                    close.width() + width_before_next_break(&tokens[at + token.extent..], tail);
                self.rest_of_brackets(inner, close, place, tail);
            }
        }
    }

    fn rest_of_brackets(
        &mut self,
        inner: &[SpacedToken<'_>],
        close: &SpacedToken<'_>,
        place: Place,
        tail: usize,
    ) {
        let shape = self.shape(inner, close, place, tail);
        let deeper = Place {
            indent: place.indent + LEVEL,
            in_wrapped_list: true,
        };
        match shape {
            Shape::Flat => inner
                .iter()
                .for_each(|token| self.token(token, place.indent)),
            Shape::Tight => self.sequence(inner, place, tail),
            Shape::Continued => self.items(inner, place, tail),
            Shape::Hanging | Shape::Block => {
                self.end_line();
                self.items(inner, deeper, if shape == Shape::Block { 0 } else { tail });
            }
        }
        if shape == Shape::Block {
            self.end_line();
        }
        self.token(
            close,
            if shape == Shape::Hanging {
                deeper.indent
            } else {
                place.indent
            },
        );
    }

    fn shape(
        &self,
        inner: &[SpacedToken<'_>],
        close: &SpacedToken<'_>,
        place: Place,
        tail: usize,
    ) -> Shape {
        let holds_break = inner.iter().any(|token| token.kind == Kind::Comment)
            || inner
                .windows(2)
                .any(|pair| pair[0].text == "{" && starts_block(&pair[1]));
        let width = inner.iter().map(SpacedToken::width).sum::<usize>() + tail;
        let fits_from = |column: usize| !holds_break && column + width <= WIDTH;
        match close.text {
            _ if inner.is_empty() => Shape::Flat,
            "}" if starts_block(&inner[0]) => Shape::Block,
            _ if fits_from(self.column) => Shape::Flat,
            "}" if self.keeps_maps => Shape::Tight,
            "}" => Shape::Block,
            // The Python compiler reads a list only if it is on one line and holds no map.
            "]" if holds_break => Shape::Block,
            "]" if inner
                .iter()
                .chain([close])
                .any(|token| token.starts_line || token.text == "{") =>
            {
                Shape::Block
            }
            "]" => Shape::Flat,
            _ if is_one_call(inner) => Shape::Tight,
            _ if place.in_wrapped_list => Shape::Continued,
            _ if holds_break || fits_from(place.indent + LEVEL) => Shape::Hanging,
            _ if outermost(inner).any(|(_, token)| token.kind == Kind::Comma) => Shape::Hanging,
            // A lone argument that is too long for any line.
            _ => Shape::Flat,
        }
    }

    /// Ends a line after each comma.
    fn items(&mut self, tokens: &[SpacedToken<'_>], place: Place, tail: usize) {
        let mut start = 0;
        for (comma, _) in outermost(tokens).filter(|(_, token)| token.kind == Kind::Comma) {
            self.sequence(&tokens[start..=comma], place, 0);
            self.end_line();
            start = comma + 1;
        }
        self.sequence(&tokens[start..], place, tail);
    }

    fn end_line(&mut self) {
        if self.line == Line::Open {
            self.line = Line::Ending;
        }
    }

    fn token(&mut self, token: &SpacedToken<'_>, indent: usize) {
        let is_comment = token.kind == Kind::Comment;
        let spaces = if is_comment && !token.starts_line && self.line != Line::Commented {
            2
        } else if is_comment || self.line != Line::Open {
            self.out.push('\n');
            self.column = 0;
            indent
        } else {
            usize::from(token.spaced)
        };
        self.out.extend(std::iter::repeat_n(' ', spaces));
        self.out.push_str(token.text);
        self.column += spaces + token.text.chars().count();
        self.line = if is_comment {
            Line::Commented
        } else {
            Line::Open
        };
    }
}

/// Whether a map whose content starts with `first` was written as a block.
fn starts_block(first: &SpacedToken<'_>) -> bool {
    first.kind == Kind::Comment || (first.starts_line && first.kind != Kind::Close)
}

/// Whether these are a single argument that has brackets of its own to wrap, as in `List(String(…))`.
fn is_one_call(arguments: &[SpacedToken<'_>]) -> bool {
    outermost(arguments).all(|(_, token)| !matches!(token.kind, Kind::Comma | Kind::Comment))
        && arguments.iter().any(|token| token.extent > 2)
}

/// A default does not count: wrapping a type's arguments is no cure for a long one.
fn width_before_next_break(rest: &[SpacedToken<'_>], tail: usize) -> usize {
    match rest
        .iter()
        .position(|token| matches!(token.kind, Kind::Open | Kind::Comment) || token.text == "=")
    {
        Some(end) => rest[..end].iter().map(SpacedToken::width).sum(),
        None => rest.iter().map(SpacedToken::width).sum::<usize>() + tail,
    }
}
