//! Turns a pest error into a diagnostic in the user's terms, and decides which lines to skip.
//! Errors at the start of a line are explained by `layout`.

use std::ops::Range;

use pest::error::{Error, ErrorVariant, InputLocation};

use super::outline::{Line, Outline};
use super::tokens::{DECLARATION_KEYWORDS, first_word, line_end, line_start, string_end};
use super::{Rule, layout, mistakes, too_deep};
use crate::diagnostics::{
    Code, Diagnostic, Fix, Pasted, Suggester, Suggestion, describe_character,
};
use crate::source::{FileId, Span};
use crate::support::limits::NESTING;
use crate::support::text::{clip, list};

/// Why a declaration failed to parse, which tells error recovery what to remove.
pub(super) enum Diagnosis {
    /// The text from this offset on belongs to another declaration.
    NextDeclaration(usize),
    /// These lines are wrong. There is no diagnostic if the only cause is that recovery blanked
    /// other lines earlier.
    Lines {
        diagnostic: Option<Box<Diagnostic>>,
        lines: Range<usize>,
    },
}

/// Where the parsing of one declaration stopped. Offsets are into `text`.
pub(super) struct ParseFailure<'t> {
    file: FileId,
    /// The offset of `text` in the file.
    base: usize,
    /// The declaration as written, with its tabs and the lines that recovery has since blanked.
    pub original: &'t str,
    /// The text that pest was given.
    pub text: &'t str,
    /// The offset at which pest stopped.
    pub at: usize,
    expected: &'t [Rule],
    /// The outline of the text before `at`, which the grammar accepted.
    pub before: Outline,
}

/// Explains pest's `error` in `text`, an edited copy of `original`. Both start at `base` in `file`.
pub(super) fn explain(
    file: FileId,
    base: usize,
    original: &str,
    text: &str,
    error: &Error<Rule>,
) -> Diagnosis {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let failure = ParseFailure {
        file,
        base,
        original,
        text,
        at,
        expected,
        before: Outline::of(&text[..at]),
    };
    if let Some(&bracket) = failure.before.open_brackets.get(NESTING) {
        return failure.bad_lines(too_deep(failure.span(bracket..bracket + 1)), 0..text.len());
    }
    // pest returns a custom error only when the stack runs low.
    if matches!(error.variant, ErrorVariant::CustomError { .. }) {
        return failure.bad_lines(too_deep(failure.span(failure.token())), 0..text.len());
    }
    (failure.string_error())
        .or_else(|| mistakes::explain(&failure))
        .or_else(|| failure.bracket_error())
        .or_else(|| {
            failure
                .starts_line()
                .then(|| layout::explain(&failure))
                .flatten()
        })
        .unwrap_or_else(|| {
            failure.bad_lines(
                failure.unexpected_token(),
                failure.with_block(failure.line()),
            )
        })
}

impl ParseFailure<'_> {
    /// The span in the file of a range in `text`.
    pub(super) fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, self.base + range.start..self.base + range.end)
    }

    /// Reports `diagnostic`, and asks recovery to skip `lines`.
    pub(super) fn bad_lines(&self, diagnostic: Diagnostic, lines: Range<usize>) -> Diagnosis {
        Diagnosis::Lines {
            diagnostic: Some(Box::new(diagnostic)),
            lines,
        }
    }

    fn is_first_on_its_line(&self) -> bool {
        self.text[line_start(self.text, self.at)..self.at]
            .trim_start_matches(' ')
            .is_empty()
    }

    /// True if the failure is at the first token of a logical line.
    pub(super) fn starts_line(&self) -> bool {
        self.before.open_brackets.is_empty() && self.is_first_on_its_line()
    }

    /// The logical line that the failure is in, up to the end of the physical one.
    pub(super) fn line(&self) -> Line {
        let end = line_end(self.text, self.at);
        match self.before.lines.last() {
            Some(line) if !self.starts_line() => Line { end, ..*line },
            _ => {
                let start = line_start(self.text, self.at);
                Line {
                    start,
                    indent: self.at - start,
                    end,
                }
            }
        }
    }

    /// The range of `line`, its continuation lines and the block indented under it.
    pub(super) fn with_block(&self, line: Line) -> Range<usize> {
        let rest = Outline::of(&self.text[line.start..]);
        let starts: Vec<(usize, usize)> = if rest.is_balanced() {
            rest.lines
                .iter()
                .map(|later| (line.start + later.start, later.indent))
                .collect()
        } else {
            let breaks = self.text[line.end..]
                .match_indices('\n')
                .map(|(at, _)| line.end + at + 1);
            let indent = |start: usize| self.text[start..].find(|c| c != ' ').unwrap_or(0);
            let is_blank = |&(start, indent): &(usize, usize)| {
                self.text[start + indent..].starts_with(['\n', '#'])
            };
            breaks
                .map(|start| (start, indent(start)))
                .filter(|line| !is_blank(line))
                .collect()
        };
        let next = starts
            .iter()
            .find(|&&(start, indent)| start > line.end && indent <= line.indent);
        line.start..next.map_or(self.text.len(), |&(start, _)| start)
    }

    /// The range of the text to mark as wrong: a name, a string's first line or one character. It
    /// is empty at the end of a line.
    pub(super) fn token(&self) -> Range<usize> {
        let rest = &self.text[self.at..];
        let length = match rest.chars().next() {
            None | Some('\n' | '#') => 0,
            Some('"') => {
                let end = string_end(self.text, self.at).unwrap_or(self.text.len());
                end.min(line_end(self.text, self.at)) - self.at
            }
            Some(c) => first_word(rest).len().max(c.len_utf8()),
        };
        self.at..self.at + length
    }

    fn string_error(&self) -> Option<Diagnosis> {
        let unclosed = |start: usize| {
            let first_line = start..line_end(self.text, start);
            let help = match Pasted::closing_quote(self.text, first_line.end) {
                Some((_, quote)) => format!("{quote} does not end a string; write `\"`"),
                None => "end it with `\"`; a quote inside a string is written `\\\"`".to_owned(),
            };
            let message = "this string is never closed";
            Diagnostic::new(Code::UnclosedString, self.span(first_line), message).help(help)
        };
        // After an unclosed string there is no telling which quotes open and which close, so the
        // rest of the declaration is skipped.
        let rest = self.line().start..self.text.len();
        if let Some(string) = &self.before.last_string {
            let runs_into_text = string.end == self.at && !self.token().is_empty();
            let last_line = self.text[string.start..string.end - 1]
                .rsplit_once('\n')
                .map(|(_, line)| line.trim());
            if runs_into_text
                && last_line
                    .is_some_and(|line| line.is_empty() || line.ends_with(['=', '(', '[', ',']))
            {
                let next_quote = self.span(string.end - 1..string.end);
                return Some(self.bad_lines(
                    unclosed(string.start).related(next_quote, "it runs up to this quote"),
                    rest,
                ));
            }
        }
        if !self.text[self.at..].starts_with('"') {
            return None;
        }
        let Some(end) = string_end(self.text, self.at) else {
            return Some(self.bad_lines(unclosed(self.at), rest));
        };
        let mut chars = self.text[self.at..end].char_indices();
        let (offset, _) =
            std::iter::from_fn(|| chars.find(|&(_, c)| c == '\\').and_then(|_| chars.next()))
                .find(|&(_, c)| c == '\n')?;
        let backslash = self.span(self.at + offset - 1..self.at + offset);
        let diagnostic = Diagnostic::new(
            Code::UnexpectedToken,
            backslash,
            "a backslash cannot end a line in a string",
        )
        .help("a string can span lines without one; write `\\\\` for a literal backslash");
        Some(self.bad_lines(diagnostic, self.with_block(Line { end, ..self.line() })))
    }

    fn bracket_error(&self) -> Option<Diagnosis> {
        let &opener = self.before.open_brackets.last()?;
        let is_closed_later = Outline::of(&self.text[opener..]).open_brackets.first() != Some(&0);
        // A line that is not indented further than the statement starts a new statement, even if
        // the bracket is closed later.
        let is_deeper = self.at - line_start(self.text, self.at) > self.line().indent;
        if (is_closed_later && is_deeper) || !self.is_first_on_its_line() {
            return None;
        }
        let open = &self.text[opener..=opener];
        let close = match open {
            "(" => ')',
            "[" => ']',
            _ => '}',
        };
        let diagnostic = Diagnostic::new(
            Code::UnclosedBracket,
            self.span(opener..opener + 1),
            format!("this `{open}` is never closed"),
        )
        .help(format!("add the missing `{close}`"));
        let line = Line {
            end: line_end(self.text, opener),
            ..self.line()
        };
        Some(self.bad_lines(
            diagnostic,
            if is_deeper {
                self.with_block(line)
            } else {
                line.start..line_start(self.text, self.at)
            },
        ))
    }

    /// True if the grammar would have accepted `rule` at the failure.
    pub(super) fn expects(&self, rule: Rule) -> bool {
        self.expected.contains(&rule)
    }

    fn expectation(&self) -> String {
        let mut phrases: Vec<&str> = Vec::new();
        let is_after_type = self.expects(Rule::nullable);
        for rule in self.expected {
            let phrase = match rule {
                Rule::name
                | Rule::member_name
                | Rule::field
                | Rule::entry
                | Rule::subtype
                | Rule::enum_member => "a name",
                Rule::type_ref | Rule::inner_type => "a type",
                Rule::call => "an annotation",
                Rule::route_ref => "a route name",
                Rule::version => "a version number",
                Rule::string
                | Rule::number
                | Rule::constant
                | Rule::label
                | Rule::list
                | Rule::map => "a value",
                Rule::parent => "`extends`",
                Rule::deprecated => "`deprecated`",
                Rule::struct_patch | Rule::union_patch | Rule::enum_patch => {
                    "`struct`, `union`, `union_closed`, `enum` or `enum_closed`"
                }
                Rule::equals if !is_after_type => "`=`",
                Rule::comma => "`,`",
                Rule::colon => "`:`",
                Rule::open_paren => "`(`",
                Rule::close_paren => "`)`",
                Rule::close_bracket => "`]`",
                Rule::close_brace => "`}`",
                _ => continue,
            };
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        if self.expects(Rule::comment)
            && self.before.open_brackets.is_empty()
            && !self.starts_line()
        {
            phrases.push("the end of the line");
        }
        if phrases.is_empty() {
            "a name".to_owned()
        } else {
            list(&phrases, "or")
        }
    }

    /// The general "expected X, found Y" error, with advice for common mistakes.
    fn unexpected_token(&self) -> Diagnostic {
        let token = &self.text[self.token()];
        let found = match token.chars().next() {
            None => "the end of the line".to_owned(),
            Some('"') => "a string".to_owned(),
            Some(c) if c.is_ascii_graphic() => format!("`{}`", clip(token)),
            Some(c) => describe_character(c),
        };
        let message = format!("expected {}, found {found}", self.expectation());
        let keywords = [(Rule::parent, "extends"), (Rule::deprecated, "deprecated")];
        let error = Diagnostic::new(Code::UnexpectedToken, self.span(self.token()), message);
        if let Some(pasted) = token.chars().next().and_then(Pasted::of) {
            let fix = Fix::replace(error.span, String::from_iter(pasted.plain));
            return error.help(pasted.help()).fix(fix);
        }
        match (
            self.advice(token),
            keywords.into_iter().find(|(rule, _)| self.expects(*rule)),
        ) {
            (None, Some((_, keyword))) => error.suggest(self.suggest_keyword(keyword)),
            (advice, _) => error.prefer_help(advice),
        }
    }

    /// Suggests `keyword` if the token at the failure looks like a misspelling of it.
    pub(super) fn suggest_keyword(&self, keyword: &str) -> Option<Suggestion> {
        let near = Suggester::default().nearest(&self.text[self.token()], [keyword]);
        Suggestion::replacing(self.span(self.token()), &near)
    }

    fn advice(&self, token: &str) -> Option<String> {
        let line = self.line();
        let keyword = if line.indent == 0 {
            first_word(line.text(self.text))
        } else {
            ""
        };
        let in_brackets = !self.before.open_brackets.is_empty();
        let previous = self.text[..self.at].chars().next_back().unwrap_or(' ');
        let wants_name = [
            Rule::name,
            Rule::type_ref,
            Rule::inner_type,
            Rule::route_ref,
        ]
        .iter()
        .any(|&rule| self.expects(rule));
        let is_reserved = (DECLARATION_KEYWORDS.contains(&token) && !token.starts_with("enum"))
            || [
                "attrs",
                "by",
                "deprecated",
                "doc",
                "error",
                "example",
                "extends",
            ]
            .contains(&token);
        let advice = match token {
            "'" | "`" => "write strings between straight double quotes, `\"`",
            "true" | "false" | "null" => {
                return Some(format!("`{token}` is a value and cannot be a name"));
            }
            _ if is_reserved && wants_name => {
                return Some(format!("`{token}` is a keyword; choose another name"));
            }
            _ if token.starts_with(|c: char| !c.is_ascii() && c.is_alphanumeric()) => {
                "names are made of ASCII letters, digits, `_` and `-`"
            }
            _ if !token.is_empty() && !token.is_ascii() && !token.starts_with('"') => {
                "only strings and comments may contain characters outside ASCII"
            }
            "/" if self.text[self.at..].starts_with("//")
                || self.text[self.at..].starts_with("/*") =>
            {
                "comments start with `#`"
            }
            "/" if keyword == "route" => "a route's name starts with a word, as in `pets/list`",
            _ if keyword == "route"
                && (self.before.open_brackets.len() == 1 || self.expects(Rule::open_paren)) =>
            {
                "a route has `(Argument, Result)` or `(Argument, Result, Error)`; \
                 write `Void` for any that it does not need"
            }
            ")" | "]" | "}" if !in_brackets => {
                return Some(format!("no bracket is open here; remove the `{token}`"));
            }
            _ if token.starts_with('"') && !in_brackets && self.expects(Rule::comment) => {
                "a doc goes on a line of its own, one level deeper; a default follows `=`"
            }
            "." if keyword == "namespace" || keyword == "import" => {
                "a namespace's name is one word, without dots"
            }
            "=" if self.expects(Rule::type_ref) => {
                "a field is `name Type` or `name Type = default`"
            }
            ":" | ";" | "," | "{" | "*" if !in_brackets => {
                return Some(format!("`{token}` is not used here; remove it"));
            }
            _ if previous.is_ascii_digit()
                && !self.expects(Rule::nullable)
                && !first_word(token).is_empty() =>
            {
                "numbers are plain decimal, as in `1000` or `2.5e3`"
            }
            _ if previous == '"' && !token.is_empty() => {
                "a quote inside a string is written `\\\"`"
            }
            _ if in_brackets && self.expects(Rule::comma) => "items are separated by commas",
            _ if self.expects(Rule::equals) && !self.expects(Rule::nullable) => {
                "write `name = value`"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }
}
