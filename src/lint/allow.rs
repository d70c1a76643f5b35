//! Comments that allow a warning in one range: `# stonec: allow(unused-type) optional reason`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Selector;
use crate::diagnostics::{Code, Diagnostic};
use crate::parser::tokens::{Kind, Statement, StatementReader, Token};
use crate::source::{FileId, FileKind, Sources, Span};

const MARKER: &str = "stonec:";
const SYNTAX_HELP: &str = "write it as in `# stonec: allow(unused-type, missing-doc)`";

/// The parts of each file in which a comment allows a warning.
#[derive(Default)]
pub(super) struct AllowComments {
    /// Byte ranges by file and code. Each list is sorted, and its ranges do not overlap.
    ranges: FxHashMap<(FileId, Code), Vec<Range<usize>>>,
}

/// A statement whose indented block has not ended yet, and the codes that are allowed in the
/// statement and its block.
struct OpenBlock {
    indent: usize,
    start: usize,
    codes: Vec<Code>,
}

impl AllowComments {
    /// Reads the comments of every spec file. Invalid ones are reported in `problems`.
    pub(super) fn read(sources: &Sources, problems: &mut Vec<Diagnostic>) -> Self {
        let (mut comments, marker) = (Self::default(), memchr::memmem::Finder::new(MARKER));
        for (id, file) in sources.iter() {
            if file.kind == FileKind::Spec && marker.find(file.text.as_bytes()).is_some() {
                comments.read_file(id, &file.text, problems);
            }
        }
        comments
    }

    /// True if a comment allows the diagnostic's code where the diagnostic starts.
    pub(super) fn covers(&self, diagnostic: &Diagnostic) -> bool {
        let (Span { file, start, .. }, code) = (diagnostic.span, diagnostic.code);
        self.ranges.get(&(file, code)).is_some_and(|ranges| {
            let next = ranges.partition_point(|range| range.end <= start as usize);
            ranges
                .get(next)
                .is_some_and(|range| range.start <= start as usize)
        })
    }

    fn read_file(&mut self, file: FileId, text: &str, problems: &mut Vec<Diagnostic>) {
        let (mut reader, mut statement) = (StatementReader::new(text), Statement::default());
        let (mut open, mut whole_file): (Vec<OpenBlock>, Vec<Code>) = Default::default();
        // The codes that will apply to the next statement, and the first comment that listed them.
        let (mut codes, mut first_comment) = (Vec::new(), None);
        let mut code_end = 0;
        while reader.read(&mut statement) {
            for comment in statement
                .tokens
                .iter()
                .filter(|token| token.kind == Kind::Comment)
            {
                codes.extend(codes_in(file, comment, problems));
                first_comment = first_comment.or((!codes.is_empty()).then(|| comment.range()));
            }
            let first = statement.tokens[0];
            if first.kind == Kind::Comment {
                continue;
            }
            while let Some(ended) = open.pop_if(|outer| outer.indent >= statement.indent) {
                self.add(file, &ended.codes, ended.start..code_end);
            }
            if first.text == "namespace" && statement.indent == 0 {
                whole_file.append(&mut codes);
            } else if !codes.is_empty() {
                open.push(OpenBlock {
                    indent: statement.indent,
                    start: first.start,
                    codes: std::mem::take(&mut codes),
                });
            }
            first_comment = None;
            code_end = statement.tokens.last().unwrap_or(&first).range().end;
        }
        open.iter()
            .rev()
            .for_each(|ended| self.add(file, &ended.codes, ended.start..code_end));
        self.add(file, &whole_file, 0..text.len());
        problems.extend(first_comment.map(|comment| {
            Diagnostic::new(
                Code::BadAllow,
                Span::new(file, comment),
                "no line follows this comment, so it allows nothing",
            )
            .help("put it above the line that it applies to, or at the end of that line")
        }));
    }

    /// Allows `codes` in `range`. It must be called for earlier and nested ranges first.
    fn add(&mut self, file: FileId, codes: &[Code], range: Range<usize>) {
        for code in codes {
            let ranges = self.ranges.entry((file, *code)).or_default();
            while ranges.pop_if(|inner| inner.start >= range.start).is_some() {}
            ranges.push(range.clone());
        }
    }
}

fn codes_in(file: FileId, comment: &Token<'_>, problems: &mut Vec<Diagnostic>) -> Vec<Code> {
    let Some(request) = comment.text[1..].trim_start().strip_prefix(MARKER) else {
        return Vec::new();
    };
    let after_paren = request
        .trim_start()
        .strip_prefix("allow")
        .and_then(|rest| rest.trim_start().strip_prefix('('));
    let list = after_paren
        .and_then(|rest| Some((comment.range().end - rest.len(), rest.split_once(')')?.0)));
    let Some((mut start, list)) =
        list.filter(|(_, list)| list.split(',').all(|name| !name.trim().is_empty()))
    else {
        let span = Span::new(file, comment.range());
        problems.push(
            Diagnostic::new(Code::BadAllow, span, "this `stonec:` comment is malformed")
                .help(SYNTAX_HELP),
        );
        return Vec::new();
    };
    let mut codes = Vec::new();
    for written in list.split(',') {
        let (name, name_start) = (
            written.trim(),
            start + written.len() - written.trim_start().len(),
        );
        match name.parse::<Selector>() {
            Ok(selector) => codes.extend(selector.codes()),
            Err(problem) => {
                let (message, help) = problem.rsplit_once("; ").unwrap_or((&problem, SYNTAX_HELP));
                let span = Span::new(file, name_start..name_start + name.len());
                problems.push(Diagnostic::new(Code::BadAllow, span, message).help(help));
            }
        }
        start += written.len() + 1;
    }
    codes
}
