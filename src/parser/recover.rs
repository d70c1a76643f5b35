//! Error recovery: continues parsing after a syntax error, which pest cannot do.
//!
//! Each declaration is parsed alone. When one fails, its bad lines are reported and blanked in a
//! copy, and the copy is parsed again. This finds its other errors, and lets its valid lines be
//! checked.

use std::ops::Range;

use super::ast::{Declaration, Item, Name};
use super::diagnose::{self, Diagnosis};
use super::outline::{self, Outline};
use super::tokens::{self, Statement, StatementReader, first_word, line_end};
use super::{Input, Parsed};
use crate::diagnostics::Code;
use crate::source::Span;

/// The most bytes to parse again for one declaration, so that a huge one with many errors is fast.
const RETRY_BYTES: usize = 8 << 20;
/// The most lines inside one string or pair of brackets that may look like declarations.
const MAX_FALSE_CUTS: usize = 16;

/// Parses a part of `input` that is known to contain a syntax error.
pub(super) fn parse<'a>(input: &Input<'a>, range: Range<usize>) -> Parsed<'a> {
    let text = &input.without_tabs;
    let cuts: Vec<usize> = outline::pieces(&text[range.clone()], 0)
        .map(|piece| range.start + piece.end)
        .collect();
    let mut parsed = Parsed::default();
    let (mut start, mut next) = (range.start, 0);
    while let Some(&end) = cuts.get(next) {
        next += 1;
        if let Some(valid) = input.parse(start..end) {
            parsed.append(valid);
        } else if let Some((extra, valid)) = parse_past_false_cuts(input, start..end, &cuts[next..])
        {
            parsed.append(valid);
            next += extra;
        } else {
            let mut rest = start;
            while rest < end {
                let from = rest;
                rest = recover_declaration(input, from..end, &mut parsed);
                parsed.declarations.extend(nested_names(input, from..rest));
            }
        }
        start = cuts[next - 1];
    }
    parsed
}

/// An unindented line inside a doc may start with a keyword, and so be mistaken for a declaration.
/// This joins pieces until all strings and brackets are closed, and returns how many it added.
fn parse_past_false_cuts<'a>(
    input: &Input<'a>,
    piece: Range<usize>,
    later: &[usize],
) -> Option<(usize, Parsed<'a>)> {
    let is_open = |end: usize| !Outline::of(&input.without_tabs[piece.start..end]).is_balanced();
    if !is_open(piece.end) {
        return None;
    }
    let index = later
        .iter()
        .take(MAX_FALSE_CUTS)
        .position(|&end| !is_open(end))?;
    Some((index + 1, input.parse(piece.start..later[index])?))
}

/// Reports the errors of the declaration that starts `range`, and returns where it ends.
fn recover_declaration<'a>(
    input: &Input<'a>,
    range: Range<usize>,
    parsed: &mut Parsed<'a>,
) -> usize {
    let base = range.start;
    let mut edited = input.without_tabs[range].to_owned();
    let (mut damaged, mut indentation_reported, mut budget) = (false, false, RETRY_BYTES);
    loop {
        let error = match input.parse_edited(base, &edited) {
            Ok(mut valid) => {
                valid
                    .declarations
                    .iter_mut()
                    .for_each(|declaration| declaration.damaged |= damaged);
                parsed.append(valid);
                return base + edited.len();
            }
            Err(error) => error,
        };
        let original = &input.text[base..base + edited.len()];
        let (diagnostic, lines) =
            match diagnose::explain(input.file, base, original, &edited, &error) {
                Diagnosis::NextDeclaration(at) => {
                    edited.truncate(at);
                    continue;
                }
                Diagnosis::Lines { diagnostic, lines } => (diagnostic, lines),
            };
        // One wrong indentation style is one mistake, however many lines follow it.
        let is_indentation = diagnostic
            .as_ref()
            .is_some_and(|found| found.code == Code::BadIndentation);
        let is_fatal = diagnostic
            .as_ref()
            .is_some_and(|found| found.code == Code::LimitExceeded);
        parsed.diagnostics.extend(
            diagnostic
                .filter(|_| !(is_indentation && indentation_reported))
                .map(|found| *found),
        );
        indentation_reported |= is_indentation;
        budget = budget.saturating_sub(edited.len());

        let header = Outline::of(&edited)
            .lines
            .first()
            .map_or(0, |line| line.range().start);
        let removed = &edited[lines.clone()];
        if lines.start <= header || is_fatal || budget == 0 || removed.trim().is_empty() {
            parsed.declarations.push(broken(input, base + header));
            return base + edited.len();
        }
        let blanks: String = removed
            .bytes()
            .map(|byte| if byte == b'\n' { '\n' } else { ' ' })
            .collect();
        edited.replace_range(lines, &blanks);
        damaged = true;
    }
}

/// A placeholder for a declaration that did not parse, named after its first line.
fn broken<'a>(input: &Input<'a>, header: usize) -> Declaration<'a> {
    let line = &input.text[header..line_end(input.text, header)];
    let keyword = first_word(line);
    let rest = line
        .split_whitespace()
        .nth(if keyword == "patch" { 2 } else { 1 })
        .unwrap_or_default();
    let text = rest
        .split(|c| !tokens::is_name_char(c) && c != '/')
        .next()
        .unwrap_or_default();
    let name = Name {
        text,
        span: Span::new(input.file, header..header + line.len()),
    };
    Declaration {
        item: Item::Broken { keyword, name },
        damaged: true,
    }
}

/// A placeholder for each definition that is nested in a damaged declaration. Recovery may have
/// removed it, and its field's type must not then be reported as unknown.
fn nested_names<'a>(input: &Input<'a>, range: Range<usize>) -> Vec<Declaration<'a>> {
    let mut reader = StatementReader::lenient(&input.text[range.clone()]);
    let (mut statement, mut found) = (Statement::default(), Vec::new());
    // The indentation and the second token of the enclosing lines.
    let mut open: Vec<(usize, Option<tokens::Token<'a>>)> = Vec::new();
    while reader.read(&mut statement) {
        if statement.tokens[0].kind == tokens::Kind::Comment {
            continue;
        }
        while open
            .pop_if(|(indent, _)| *indent >= statement.indent)
            .is_some()
        {}
        let keyword = statement.word(0);
        if let Some((1.., Some(ty))) = open.last()
            && ["struct", "union", "union_closed", "enum", "enum_closed"].contains(&keyword)
        {
            let span = Span::new(input.file, range.clone()).part(ty.range());
            let name = Name {
                text: ty.text,
                span,
            };
            found.push(Declaration {
                item: Item::Broken { keyword, name },
                damaged: true,
            });
        }
        open.push((statement.indent, statement.tokens.get(1).copied()));
    }
    found
}
