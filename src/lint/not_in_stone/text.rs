//! What stone refuses in a file's text: its encoding, some tokens, and line breaks in brackets.

use rustc_hash::FxHashMap;

use super::refusal;
use crate::diagnostics::Diagnostic;
use crate::parser::tokens::{Kind, Token, Tokens};
use crate::parser::{LEVEL, unescape};
use crate::source::{FileId, SourceFile, Span};

const FORMAT_HELP: &str = "run `stonec fmt`";

/// A bracket that is not closed yet.
struct Open<'a> {
    bracket: &'a str,
    /// The indentation of the block that it is in.
    indent: usize,
    /// True if a line break follows it.
    is_block: bool,
}

/// Checks one file. Returns the strings that stone may read differently, by their offsets, with
/// the values that it reads.
pub(super) fn check(
    id: FileId,
    file: &SourceFile,
    found: &mut Vec<Diagnostic>,
) -> FxHashMap<usize, String> {
    let text = file.text.as_str();
    if !file.is_plain_utf8 {
        let message = "stone reads only UTF-8 without a byte-order mark";
        found.push(refusal(
            Span::new(id, 0..0),
            message,
            "save the file that way",
        ));
    }
    let mut report = |token: &Token<'_>, (message, help): (&str, &str)| {
        found.push(refusal(Span::new(id, token.range()), message, help));
    };
    let (mut strings, mut open) = (FxHashMap::default(), Vec::<Open<'_>>::new());
    // `indent` is that of the current block. As in stone, a wrapped map is one and parentheses are not.
    let (mut previous, mut indent) = (None::<Token<'_>>, 0);
    let mut is_layout_reported = false;
    for token in Tokens::new(text).filter(|token| token.kind != Kind::Comment) {
        let Some(before) = previous.replace(token) else {
            if token.indent(text) > 0 && !ignores_indent(&text[..token.start - token.indent(text)])
            {
                report(
                    &token,
                    (
                        "stone does not allow an indented `namespace` line",
                        FORMAT_HELP,
                    ),
                );
            }
            continue;
        };
        let mut problem = None;
        if token.starts_statement {
            (indent, is_layout_reported) = (token.indent(text), false);
            problem = (token.text == "[").then_some(LIST_ON_ONE_LINE);
        } else if let Some(inner) = open.last_mut() {
            inner.is_block |= before.kind == Kind::Open && token.starts_line;
            problem = layout_problem(inner, &before, &token, token.indent(text));
            if token.starts_line && inner.bracket == "{" {
                indent = token.indent(text);
            }
        }
        if let Some(problem) = problem.filter(|_| !is_layout_reported) {
            report(&token, problem);
            is_layout_reported = true;
        }
        if let Some(problem) = token_problem(&before, &token, indent) {
            report(
                if token.kind == Kind::Close {
                    &before
                } else {
                    &token
                },
                problem,
            );
        }
        match token.kind {
            Kind::Open => open.push(Open {
                bracket: token.text,
                indent,
                is_block: false,
            }),
            Kind::Close => drop(open.pop()),
            // A string that starts a statement is a doc, whose text stone hardly checks.
            Kind::String if !token.starts_statement => {
                let written = unescape(&token.text[1..token.text.len() - 1]);
                let value = as_stone_reads(&written, indent);
                strings.extend((value != written).then_some((token.start, value)));
            }
            _ => {}
        }
    }
    strings
}

/// stone looks at no indentation on a file's first line, nor after a comment that starts the file.
fn ignores_indent(earlier_lines: &str) -> bool {
    earlier_lines.is_empty()
        || (earlier_lines.starts_with('#') && !earlier_lines.trim_end_matches('\n').contains('\n'))
}

const LIST_ON_ONE_LINE: (&str, &str) = (
    "stone does not allow a line break before or inside a list",
    "write the list on the line of its name",
);

/// What is wrong with the line break before `token`, or with the lack of one, inside `open`.
fn layout_problem(
    open: &Open<'_>,
    before: &Token<'_>,
    token: &Token<'_>,
    indent: usize,
) -> Option<(&'static str, &'static str)> {
    let is_allowed = match (open.bracket, token.starts_line, token.kind) {
        ("[", true, _) => return Some(LIST_ON_ONE_LINE),
        ("(", true, _) => indent == open.indent + LEVEL,
        ("{", true, Kind::Close) => {
            open.is_block && before.kind != Kind::Open && indent == open.indent
        }
        ("{", false, Kind::Close) => !open.is_block,
        ("{", true, _) => {
            matches!(before.kind, Kind::Open | Kind::Comma)
                && indent == open.indent + if open.is_block { LEVEL } else { 0 }
        }
        _ => true,
    };
    let message = match open.bracket {
        "(" => "stone needs each line inside parentheses to be exactly one level deeper",
        _ => "stone needs a wrapped map to be an indented block, with `}` on a line of its own",
    };
    (!is_allowed).then_some((message, FORMAT_HELP))
}

fn token_problem(
    before: &Token<'_>,
    token: &Token<'_>,
    indent: usize,
) -> Option<(&'static str, &'static str)> {
    let starts_with_literal = || {
        let first = token.text.split_once('-').map(|(first, _)| first);
        matches!(first, Some("true" | "false" | "null"))
    };
    Some(match token.kind {
        Kind::Close if before.kind == Kind::Comma => {
            ("stone does not allow a trailing comma", "remove it")
        }
        Kind::Number if before.text == "." || token.text.contains(['E', '+']) => (
            "stone does not read this form of a number",
            "write a digit before the point, and an exponent as in `1e3` or `1e-3`",
        ),
        Kind::Word if starts_with_literal() => (
            "stone reads the start of this name as a literal",
            "write `_` in place of the `-`",
        ),
        Kind::Word if token.text == "annotation_type" && indent == 0 && !token.starts_statement => {
            (
                "stone does not allow the keyword `annotation_type` here",
                "choose another name",
            )
        }
        _ => return None,
    })
}

/// stone removes the block's indentation once from each line, wherever it is, and drops a final
/// line break.
fn as_stone_reads(written: &str, indent: usize) -> String {
    let margin = " ".repeat(indent);
    let lines = written.lines().map(|line| line.replacen(&margin, "", 1));
    lines.collect::<Vec<_>>().join("\n")
}
