//! Explains the likely mistakes with choices, generics, enums and spreads. Most are how another
//! language writes these, so "expected X, found Y" would not say what to write instead.

use std::ops::Range;

use super::Rule;
use super::diagnose::{Diagnosis, ParseFailure};
use super::layout::{Role, open_blocks};
use super::outline::Line;
use super::tokens::{Kind, Token, Tokens, first_word, line_end};
use crate::diagnostics::{Code, Diagnostic, Fix};
use crate::support::text::clip;

/// Explains the failure if it is one of those mistakes.
pub(super) fn explain(failure: &ParseFailure<'_>) -> Option<Diagnosis> {
    let (line, open) = (failure.line(), open_blocks(failure));
    let parent = open.iter().rfind(|(outer, _)| outer.indent < line.indent);
    let tokens = |range: Range<usize>| {
        let code = Tokens::new(&failure.text[range.clone()]).filter(|it| it.kind != Kind::Comment);
        code.map(|it| Token {
            start: range.start + it.start,
            ..it
        })
        .collect()
    };
    let site = Site {
        failure,
        line,
        parent: parent.copied(),
        before: tokens(line.range().start.min(failure.at)..failure.at),
        rest: tokens(failure.at..line.end),
    };
    if let Some(diagnostic) = site.broken_choice() {
        // Without the later members, uses of the choice would give false errors.
        return Some(failure.bad_lines(diagnostic, 0..failure.text.len()));
    }
    let diagnostic = (site.choice())
        .or_else(|| site.brackets())
        .or_else(|| site.enumeration())
        .or_else(|| site.parameters())
        .or_else(|| site.spread())?;
    Some(failure.bad_lines(diagnostic, failure.with_block(line)))
}

/// The logical line of a failure.
struct Site<'s> {
    failure: &'s ParseFailure<'s>,
    line: Line,
    /// The header of the block that the line is in.
    parent: Option<(Line, Role)>,
    /// The line's tokens before the failure, without comments.
    before: Vec<Token<'s>>,
    /// The tokens from the failure to the end of its physical line.
    rest: Vec<Token<'s>>,
}

impl<'s> Site<'s> {
    /// The token at the failure, or `""` at the end of a line.
    fn found(&self) -> &'s str {
        self.rest.first().map_or("", |token| token.text)
    }

    fn word(&self, index: usize) -> &'s str {
        self.before.get(index).map_or("", |token| token.text)
    }

    fn previous(&self) -> &'s str {
        self.before.last().map_or("", |token| token.text)
    }

    /// The line's first word, if the line is a declaration or starts a nested one.
    fn keyword(&self) -> &'s str {
        match self.parent {
            None | Some((_, Role::Field)) => self.word(0),
            _ => "",
        }
    }

    fn is_in_brackets(&self) -> bool {
        !self.failure.before.open_brackets.is_empty()
    }

    fn error(&self, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        let range = self.rest.first().filter(|it| it.kind == Kind::Operator);
        let span = self
            .failure
            .span(range.map_or(self.failure.token(), Token::range));
        Diagnostic::new(Code::UnexpectedToken, span, message.into()).help(help.into())
    }

    /// A fix that replaces the text from `start` to the end of the physical line's code.
    fn replace_rest(&self, start: usize, text: String) -> Fix {
        let end = self.rest.last().map_or(start, |token| token.range().end);
        Fix::replace(self.failure.span(start..end), text)
    }

    /// A choice with a line break before or after a `|`, or after its `=`.
    fn broken_choice(&self) -> Option<Diagnostic> {
        let (failure, text) = (self.failure, self.failure.text);
        let header = failure.before.lines.first()?;
        if first_word(header.text(text)) != "alias"
            || failure.before.lines.len() > 1
            || self.is_in_brackets()
        {
            return None;
        }
        let (mut end, mut joined, mut has_comment) = (header.end, String::new(), false);
        let mut wants_type = header.text(text).ends_with(['|', '=']);
        let mut has_bar = header.text(text).contains('|');
        if !text[header.end..failure.at.max(header.end)].contains('\n') && !self.found().is_empty()
        {
            return None;
        }
        let mut start = line_end(text, end) + 1;
        while start < text.len() {
            let line = start..line_end(text, start);
            start = line.end + 1;
            let mut code = Tokens::new(&text[line.clone()]).filter(|it| it.kind != Kind::Comment);
            let Some(first) = code.next() else { continue };
            if first.text != "|" && !(wants_type && first.kind == Kind::Word) {
                break;
            }
            let last = code.last().unwrap_or(first);
            let part = line.start + first.start..line.start + last.range().end;
            has_comment |= text[end..part.start].contains('#');
            has_bar |= text[part.clone()].contains('|');
            let mut written = &text[part.clone()];
            if wants_type {
                written = written.trim_start_matches(['|', ' ']);
            }
            joined.extend([" ", written]);
            (end, wants_type) = (part.end, last.text == "|");
        }
        (has_bar && end > header.end).then(|| {
            let error = self.error(
                "a choice must be on one line",
                "join these lines; to shorten it, make a choice of some members and name it here",
            );
            match has_comment {
                true => error,
                false => error.fix(Fix::replace(failure.span(header.end..end), joined)),
            }
        })
    }

    fn choice(&self) -> Option<Diagnostic> {
        const ALIAS_HELP: &str = "declare it as in `alias Name = A | B`, and write `Name` here";
        let is_alias = self.keyword() == "alias";
        let wants_member =
            is_alias && !self.is_in_brackets() && matches!(self.previous(), "=" | "|");
        let has_bar = self
            .before
            .iter()
            .chain(&self.rest)
            .any(|it| it.text == "|");
        let first = self.rest.first();
        let is_literal = first.is_some_and(|it| matches!(it.kind, Kind::String | Kind::Number))
            || matches!(self.found(), "true" | "false");
        let is_null = |token: Option<&Token<'_>>| token.is_some_and(|it| it.text == "null");
        Some(match self.found() {
            "|" if is_null(self.rest.get(1)) => self.error(
                "a type is not made nullable with `| null`",
                "put a `?` after the type, as in `String?`",
            ),
            "|" if wants_member => self.error(
                "expected a type, found `|`",
                "write one `|` between members, and none before the first",
            ),
            "|" if self.is_in_brackets() && self.failure.expects(Rule::nullable) => {
                self.error("a choice cannot be inside brackets", ALIAS_HELP)
            }
            "|" if self.failure.expects(Rule::nullable) => self.error(
                "a choice must be the whole right side of an alias",
                ALIAS_HELP,
            ),
            _ if !has_bar => return None,
            "(" if wants_member => self.error(
                "a choice cannot be inside brackets",
                "remove them; a `?` goes where the choice is used",
            ),
            "(" if self.is_in_brackets() || (self.parent.is_some() && self.before.len() == 1) => {
                self.error("a choice cannot be inside brackets", ALIAS_HELP)
            }
            _ if !wants_member => return None,
            "" => self.error(
                "expected a type after `|`",
                "add the member, or remove the `|`",
            ),
            "null" => self.error(
                "`null` cannot be a member of a choice",
                "remove it, and put a `?` where the choice is used",
            ),
            literal if is_literal => self.error(
                "a member of a choice is a type, not a value",
                format!(
                    "write `json.Const({})`, or declare an `enum` of the values",
                    clip(literal)
                ),
            ),
            _ => return None,
        })
    }

    /// `Page<T>`, `Page[T]` and `String[]`.
    fn brackets(&self) -> Option<Diagnostic> {
        let (open, name) = (self.rest.first()?, self.before.last()?);
        let close = match open.text {
            "<" => ">",
            "[" => "]",
            _ => return None,
        };
        let is_header =
            matches!(self.keyword(), "struct" | "union" | "union_closed") && self.before.len() == 2;
        if name.kind != Kind::Word || !(is_header || self.failure.expects(Rule::nullable)) {
            return None;
        }
        let mut depth = 0;
        let last = self.rest.iter().find(|token| {
            depth += i32::from(token.text == open.text) - i32::from(token.text == close);
            depth == 0
        });
        let what = if is_header { "parameters" } else { "arguments" };
        let message = format!(
            "type {what} go in parentheses, not in `{}{close}`",
            open.text
        );
        let Some(last) = last else {
            return Some(self.error(message, format!("write it as in `{}(T)`", clip(name.text))));
        };
        let inside = self
            .rest
            .iter()
            .take_while(|token| token.start <= last.start);
        let mut fixed = self.failure.text[open.start..last.range().end].to_owned();
        for token in inside.filter(|token| [open.text, close].contains(&token.text)) {
            let at = token.start - open.start;
            fixed.replace_range(at..=at, if token.text == close { ")" } else { "(" });
        }
        if fixed == "()" && !is_header {
            let help = format!("write it as in `List({})`", clip(name.text));
            return Some(self.error(
                format!("a list is not written with `{}{close}`", open.text),
                help,
            ));
        }
        let fixed = format!("{}{fixed}", name.text);
        let fix = Fix::replace(self.failure.span(name.start..last.range().end), &*fixed);
        Some(
            self.error(message, format!("write `{}`", clip(&fixed)))
                .fix(fix),
        )
    }

    /// Mistakes in an enum's header and its members.
    fn enumeration(&self) -> Option<Diagnostic> {
        const ONE_A_LINE: &str = "write each member on a line of its own, indented by 4 spaces, without braces or commas";
        if matches!(self.keyword(), "enum" | "enum_closed") && self.before.len() <= 2 {
            return Some(match self.found() {
                "extends" => self.error(
                    "an enum cannot have a parent",
                    "repeat the members, or join two enums in a choice, as in `alias Both = A | B`",
                ),
                "{" | "=" | ":" if self.rest.len() > 1 || self.found() == "{" => {
                    self.error("an enum's members do not go on its first line", ONE_A_LINE)
                }
                _ => return None,
            });
        }
        let first = self
            .rest
            .first()
            .filter(|_| matches!(self.parent, Some((_, Role::Enum))))?;
        let name = clip(self.word(0));
        Some(match (self.before.len(), first.kind) {
            (1.., Kind::Comma) if !self.is_in_brackets() => {
                let members = self.rest.split(|token| token.kind == Kind::Comma);
                let text = |member: &[Token<'_>]| {
                    let (first, last) = (member.first()?, member.last()?);
                    let margin = " ".repeat(self.line.indent);
                    Some(format!("\n{margin}{}", &self.failure.text[first.start..last.range().end]))
                };
                let end = self.rest.last()?.range().end;
                self.error("an enum's members are not separated by commas", "write each member on a line of its own")
                    .fix(Fix::replace(self.failure.span(first.start..end), members.filter_map(text).collect::<String>()))
            }
            (1, Kind::Word) if self.word(0) == "example" => self.error(
                "an enum has no examples",
                "remove this; other examples name a member directly",
            ),
            (1, Kind::Word) | (1, Kind::Open) => self.error(
                "an enum's member has no type",
                format!("write `{name}` alone or `{name} = \"value\"`; if members carry data, declare a `union`"),
            ),
            (1, Kind::String | Kind::Number) => {
                let help = format!("write `{name} = {}`; a doc goes on a line of its own, one level deeper", clip(first.text));
                self.error("expected `=` before a member's value", help)
            }
            (1, _) if first.text == ":" && self.rest.len() > 1 => {
                let value = &self.failure.text[self.rest[1].start..self.rest.last()?.range().end];
                self.error("expected `=`, found `:`", format!("write `{name} = {}`", clip(value)))
                    .fix(self.replace_rest(self.before[0].start, format!("{} = {value}", self.word(0))))
            }
            (0, Kind::Number) => self.error("a member of an enum needs a name", format!("write it as in `name = {}`", clip(first.text))),
            _ => return None,
        })
    }

    /// Malformed type parameters, or some on anything but a top-level struct or union.
    fn parameters(&self) -> Option<Diagnostic> {
        let is_nested = self.parent.is_some();
        let is_generic =
            matches!(self.keyword(), "struct" | "union" | "union_closed") && self.word(2) == "(";
        match (self.previous(), self.found()) {
            _ if is_nested || !is_generic || self.before.iter().any(|it| it.text == ")") => {}
            ("(", ")") => {
                return Some(self.error(
                    "a generic type needs a parameter",
                    "name one, as in `(T)`, or remove the brackets",
                ));
            }
            (_, "extends" | ":" | "=" | "?" | "(") => {
                return Some(self.error(
                    "a type parameter is only a name",
                    "remove this; it cannot have a bound, a default or a `?`",
                ));
            }
            _ => {}
        }
        let (what, help) = match (self.keyword(), self.before.len()) {
            _ if !matches!(self.found(), "(" | "<" | "[") => return None,
            ("alias", 2) => (
                "an alias",
                "only a struct or a union can; an alias names one use, as in `alias Pets = Page(Pet)`",
            ),
            ("enum" | "enum_closed", 2) => (
                "an enum",
                "remove them; if members carry data, declare a generic `union`",
            ),
            ("patch", 3) => (
                "a patch",
                "remove them; the parameters of the type's definition apply here too",
            ),
            ("struct" | "union" | "union_closed", 1) if is_nested => (
                "a nested definition",
                "declare the generic type at the top level",
            ),
            _ => return None,
        };
        Some(self.error(format!("{what} cannot have type parameters"), help))
    }

    fn spread(&self) -> Option<Diagnostic> {
        let (header, role) = self.parent?;
        let header = header.text(self.failure.text);
        let is_union_patch =
            role == Role::Patch && header.split_whitespace().nth(1) != Some("struct");
        if !self.before.is_empty() {
            return None;
        }
        let (what, help) = match (self.found(), role) {
            ("." | "…", Role::Struct | Role::Patch) if !is_union_patch => {
                let message = format!("expected a field, found `{}`", self.found());
                return Some(
                    self.error(message, "a spread starts with three dots, as in `...Name`"),
                );
            }
            ("...", Role::Enum) => (
                "an enum",
                "repeat the members, or join two enums in a choice, as in `alias Both = A | B`",
            ),
            ("...", Role::AnnotationType) => ("an annotation type", "repeat the parameters"),
            ("...", _) if role == Role::Union || is_union_patch => (
                "a union",
                "to have another union's tags, name it after `extends`",
            ),
            _ => return None,
        };
        Some(self.error(
            format!("only a struct can have a spread, and this is {what}"),
            help,
        ))
    }
}
