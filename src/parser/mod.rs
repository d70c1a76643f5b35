//! Parses text into a syntax tree, with the grammar in `grammar/stone.pest`.
//!
//! Valid text is read by pest alone. `recover`, `diagnose`, `mistakes` and `layout` run only after
//! a syntax error, so they add nothing to a clean compilation.

pub(crate) mod ast;
mod build;
mod diagnose;
mod layout;
mod mistakes;
mod outline;
mod recover;
mod strings;
pub(crate) mod tokens;

use std::borrow::Cow;
use std::ops::Range;

use pest::Parser;

pub(crate) use outline::split_into_files;
pub(crate) use strings::{raw_doc, unescape};
pub(crate) use tokens::first_word;

use crate::diagnostics::{Code, Diagnostic, conflict_marker};
use crate::source::{FileId, Span};
use crate::support::limits::NESTING;
use crate::support::threads;

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/stone.pest"]
struct Grammar;

/// The number of columns in one level of indentation.
pub(crate) const LEVEL: usize = 4;

/// Large files are parsed in pieces of about this size: threads share them, and pest's tokens
/// for one piece stay in the cache.
const PIECE_BYTES: usize = 16 << 10;

/// The declarations and diagnostics from one part of a file.
#[derive(Default)]
struct Parsed<'a> {
    declarations: Vec<ast::Declaration<'a>>,
    diagnostics: Vec<Diagnostic>,
}

impl Parsed<'_> {
    fn append(&mut self, mut later: Self) {
        self.declarations.append(&mut later.declarations);
        self.diagnostics.append(&mut later.diagnostics);
    }
}

/// One file's text, and a copy with each tab replaced by a space, as the grammar expects.
struct Input<'a> {
    file: FileId,
    text: &'a str,
    without_tabs: Cow<'a, str>,
}

impl<'a> Input<'a> {
    fn new(file: FileId, text: &'a str) -> Self {
        let has_tabs = memchr::memchr(b'\t', text.as_bytes()).is_some();
        let without_tabs = if has_tabs {
            text.replace('\t', " ").into()
        } else {
            text.into()
        };
        Self {
            file,
            text,
            without_tabs,
        }
    }

    fn parse(&self, range: Range<usize>) -> Option<Parsed<'a>> {
        self.parse_edited(range.start, &self.without_tabs[range])
            .ok()
    }

    /// The error for a merge conflict, unless all the markers are inside strings.
    fn conflict(&self) -> Option<Diagnostic> {
        let error = Diagnostic::for_conflict(self.file, self.text)?;
        tokens::Tokens::lenient(self.text)
            .any(|token| token.starts_line && conflict_marker(&self.text[token.start..]).is_some())
            .then_some(error)
    }

    /// Parses `edited`, a modified copy of the text from `base` on. Edits must keep all offsets.
    fn parse_edited(
        &self,
        base: usize,
        edited: &str,
    ) -> Result<Parsed<'a>, Box<pest::error::Error<Rule>>> {
        let pairs = Grammar::parse(Rule::file, edited)?;
        Ok(build::build(self.file, self.text, base, pairs))
    }
}

/// Parses files, in parallel if they are large. Syntax errors are added to `diagnostics`, and each
/// tree has the declarations that could be read.
pub(crate) fn parse<'a>(
    texts: &[(FileId, &'a str)],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<ast::File<'a>> {
    let inputs: Vec<Input<'a>> = texts
        .iter()
        .map(|&(file, text)| Input::new(file, text))
        .collect();
    let pieces: Vec<(usize, Range<usize>)> = (inputs.iter().enumerate())
        .flat_map(|(index, input)| {
            outline::pieces(&input.without_tabs, PIECE_BYTES).map(move |piece| (index, piece))
        })
        .collect();
    let bytes: usize = texts.iter().map(|(_, text)| text.len()).sum();
    let results = threads::map(&pieces, bytes > 4 * PIECE_BYTES, |(index, piece)| {
        inputs[*index].parse(piece.clone())
    });

    let mut declarations = vec![0; inputs.len()];
    for ((index, _), parsed) in pieces.iter().zip(&results) {
        declarations[*index] += parsed
            .as_ref()
            .map_or(0, |parsed| parsed.declarations.len());
    }
    let mut results = pieces.iter().zip(results).peekable();
    let mut files = Vec::with_capacity(inputs.len());
    for (index, input) in inputs.iter().enumerate() {
        let mut whole = Parsed::default();
        whole.declarations.reserve(declarations[index]);
        let mut failed_from = None;
        while let Some(((_, piece), result)) = results.next_if(|((of, _), _)| *of == index) {
            match result {
                Some(parsed) if failed_from.is_none() => whole.append(parsed),
                _ => failed_from = failed_from.or(Some(piece.start)),
            }
        }
        // A valid piece fails too if its cut fell inside a string, so the rest of the file is first
        // tried whole.
        if let Some(start) = failed_from {
            let rest = start..input.text.len();
            match input.parse(rest.clone()) {
                Some(parsed) => whole.append(parsed),
                None => {
                    whole.append(recover::parse(input, rest));
                    if let Some(conflict) = input.conflict() {
                        whole.diagnostics = vec![conflict];
                    }
                }
            }
        }
        diagnostics.append(&mut whole.diagnostics);
        files.push(ast::File {
            id: input.file,
            declarations: whole.declarations,
        });
    }
    files
}

/// True if `text` has the form of a name in a spec. Keywords are not excluded.
pub(crate) fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(tokens::is_name_char)
}

fn too_deep(at: Span) -> Diagnostic {
    Diagnostic::new(
        Code::LimitExceeded,
        at,
        format!("this nests more than {NESTING} levels deep"),
    )
    .help("give the inner part a name of its own and refer to it")
}
