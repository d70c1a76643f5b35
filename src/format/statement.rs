//! The layout of one statement: where its brackets wrap.
//!
//! The Python compiler (stone) must still accept the result. It requires every line inside
//! parentheses to be exactly one level deeper than the statement, a list to be on one line, and a
//! wrapped map to be a block.

use super::spacing::{SpacedToken, outermost};
use super::{LEVEL, WIDTH};
use crate::parser::tokens::Kind;

/// Appends a statement to `out`, indented by `indent` columns and ended by a line break.
pub(super) fn write_statement(out: &mut String, tokens: &[SpacedToken<'_>], indent: usize) {
    out.extend(std::iter::repeat_n(' ', indent));
    let keeps_maps =
        tokens.iter().any(|token| token.text == "{") && tokens.iter().any(depends_on_depth);
    let mut writer = StatementWriter {
        out,
        column: indent,
        line: LineState::Open,
        keeps_maps,
    };
    let nesting = Nesting {
        indent,
        in_wrapped_list: false,
    };
    match tokens {
        [doc, comment @ ..] if doc.kind == Kind::String => {
            write_doc(writer.out, doc.text);
            writer.sequence(comment, nesting, 0);
        }
        // A choice has no line break between members, so each is laid out as if it had the line.
        _ if let Some(first) = choice_start(tokens) => {
            writer.sequence(&tokens[..first], nesting, 0);
            let start = writer.column;
            for member in tokens[first..].split_inclusive(|token| token.text == "|") {
                writer.column = start;
                writer.sequence(member, nesting, 0);
            }
        }
        _ => writer.sequence(tokens, nesting, 0),
    }
    out.push('\n');
}

/// The index of the first member's first token, if the statement declares a choice.
fn choice_start(tokens: &[SpacedToken<'_>]) -> Option<usize> {
    let is_choice = tokens.first()?.text == "alias" && tokens.iter().any(|it| it.text == "|");
    let equals = tokens.iter().position(|token| token.text == "=");
    equals.filter(|_| is_choice).map(|at| at + 1)
}

/// Writes a doc without the white space at the ends of its lines. All other spacing is part of the
/// doc's text.
fn write_doc(out: &mut String, doc: &str) {
    for line in doc.split_inclusive('\n') {
        let trimmed = line
            .strip_suffix('\n')
            .map(|line| line.trim_end_matches([' ', '\t']));
        match trimmed {
            // A backslash directly before a line break would be a syntax error.
            Some(trimmed) if !trimmed.ends_with('\\') => out.extend([trimmed, "\n"]),
            _ => out.push_str(line),
        }
    }
}

/// True for a string whose value would change if a map around it were wrapped or joined.
///
/// The indentation of a string's block is stripped from it after each line break (and, by the
/// Python compiler, anywhere in it), and a wrapped map counts as a block.
fn depends_on_depth(token: &SpacedToken<'_>) -> bool {
    token.kind == Kind::String
        && ["\n", "\\n ", "\\ ", "    "]
            .iter()
            .any(|part| token.text.contains(part))
}

/// What the enclosing brackets mean for the tokens inside them.
#[derive(Clone, Copy)]
struct Nesting {
    /// The indentation of a new line that starts here.
    indent: usize,
    /// True inside brackets that have one item a line.
    in_wrapped_list: bool,
}

/// How a pair of brackets is laid out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wrapping {
    /// On one line, with everything inside.
    Flat,
    /// With no line break of its own. Brackets inside it may wrap.
    Tight,
    /// Parentheses with each argument on a new line.
    Hanging,
    /// Parentheses inside hanging ones. They may not be indented further, so the first argument
    /// stays on the line of the `(`.
    Continued,
    /// A list or a map with each item, and its closing bracket, on a new line.
    Block,
}

/// What may still be added to the current output line.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LineState {
    /// Any token.
    Open,
    /// Only a comment.
    Ending,
    /// Nothing, since the line ends in a comment.
    Commented,
}

struct StatementWriter<'o> {
    out: &'o mut String,
    column: usize,
    line: LineState,
    /// True if wrapping or joining a map would change the value of one of the statement's strings.
    keeps_maps: bool,
}

impl StatementWriter<'_> {
    /// Writes `tokens`. `tail` is the width of what must follow them on their last line.
    fn sequence(&mut self, tokens: &[SpacedToken<'_>], nesting: Nesting, tail: usize) {
        for (at, token) in outermost(tokens) {
            self.token(token, nesting.indent);
            if let [_, inner @ .., close] = &tokens[at..at + token.extent] {
                let tail =
                    close.width() + width_before_next_break(&tokens[at + token.extent..], tail);
                self.rest_of_brackets(inner, close, nesting, tail);
            }
        }
    }

    fn rest_of_brackets(
        &mut self,
        inner: &[SpacedToken<'_>],
        close: &SpacedToken<'_>,
        nesting: Nesting,
        tail: usize,
    ) {
        let wrapping = self.wrapping(inner, close, nesting, tail);
        let deeper = Nesting {
            indent: nesting.indent + LEVEL,
            in_wrapped_list: true,
        };
        match wrapping {
            Wrapping::Flat => inner
                .iter()
                .for_each(|token| self.token(token, nesting.indent)),
            Wrapping::Tight => self.sequence(inner, nesting, tail),
            Wrapping::Continued => self.items(inner, nesting, tail),
            Wrapping::Hanging | Wrapping::Block => {
                self.end_line();
                self.items(
                    inner,
                    deeper,
                    if wrapping == Wrapping::Block { 0 } else { tail },
                );
            }
        }
        if wrapping == Wrapping::Block {
            self.end_line();
        }
        self.token(
            close,
            if wrapping == Wrapping::Hanging {
                deeper.indent
            } else {
                nesting.indent
            },
        );
    }

    fn wrapping(
        &self,
        inner: &[SpacedToken<'_>],
        close: &SpacedToken<'_>,
        nesting: Nesting,
        tail: usize,
    ) -> Wrapping {
        let has_forced_break = inner.iter().any(|token| token.kind == Kind::Comment)
            || inner
                .windows(2)
                .any(|pair| pair[0].text == "{" && starts_block(&pair[1]));
        let width = inner.iter().map(SpacedToken::width).sum::<usize>() + tail;
        let fits_from = |column: usize| !has_forced_break && column + width <= WIDTH;
        match close.text {
            _ if inner.is_empty() => Wrapping::Flat,
            "}" if starts_block(&inner[0]) => Wrapping::Block,
            _ if fits_from(self.column) => Wrapping::Flat,
            "}" if self.keeps_maps => Wrapping::Tight,
            "}" => Wrapping::Block,
            // The Python compiler reads a list only if it is on one line and has no map in it.
            "]" if has_forced_break => Wrapping::Block,
            "]" if inner
                .iter()
                .chain([close])
                .any(|token| token.starts_line || token.text == "{") =>
            {
                Wrapping::Block
            }
            "]" => Wrapping::Flat,
            _ if is_one_call(inner) => Wrapping::Tight,
            _ if nesting.in_wrapped_list => Wrapping::Continued,
            _ if has_forced_break || fits_from(nesting.indent + LEVEL) => Wrapping::Hanging,
            _ if outermost(inner).any(|(_, token)| token.kind == Kind::Comma) => Wrapping::Hanging,
            // A lone argument that is too long for any line.
            _ => Wrapping::Flat,
        }
    }

    /// Writes comma-separated items, one a line.
    fn items(&mut self, tokens: &[SpacedToken<'_>], nesting: Nesting, tail: usize) {
        let mut start = 0;
        for (comma, _) in outermost(tokens).filter(|(_, token)| token.kind == Kind::Comma) {
            self.sequence(&tokens[start..=comma], nesting, 0);
            self.end_line();
            start = comma + 1;
        }
        self.sequence(&tokens[start..], nesting, tail);
    }

    fn end_line(&mut self) {
        if self.line == LineState::Open {
            self.line = LineState::Ending;
        }
    }

    fn token(&mut self, token: &SpacedToken<'_>, indent: usize) {
        let is_comment = token.kind == Kind::Comment;
        let spaces = if is_comment && !token.starts_line && self.line != LineState::Commented {
            2
        } else if is_comment || self.line != LineState::Open {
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
            LineState::Commented
        } else {
            LineState::Open
        };
    }
}

/// True if a map whose content starts with `first` was written as a block.
fn starts_block(first: &SpacedToken<'_>) -> bool {
    first.kind == Kind::Comment || (first.starts_line && first.kind != Kind::Close)
}

/// True for a single argument with brackets of its own to wrap, as in `List(String(…))`.
fn is_one_call(arguments: &[SpacedToken<'_>]) -> bool {
    outermost(arguments).all(|(_, token)| !matches!(token.kind, Kind::Comma | Kind::Comment))
        && arguments.iter().any(|token| token.extent > 2)
}

/// The width of the tokens that must stay on the line after a closing bracket. A default and the
/// later members of a choice are not counted, since wrapping a type's arguments would not shorten
/// them.
fn width_before_next_break(rest: &[SpacedToken<'_>], tail: usize) -> usize {
    match rest.iter().position(|token| {
        matches!(token.kind, Kind::Open | Kind::Comment) || matches!(token.text, "=" | "|")
    }) {
        Some(end) => rest[..end].iter().map(SpacedToken::width).sum(),
        None => rest.iter().map(SpacedToken::width).sum::<usize>() + tail,
    }
}
