//! Comments that allow a warning at one place: `# stonec: allow(unused-type) and perhaps a reason`.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Selector;
use crate::diagnostics::{Code, Diagnostic};
use crate::parser::tokens::{Kind, Reader, Statement, Token};
use crate::source::{FileId, FileKind, Sources, Span};

const MARKER: &str = "stonec:";
const FORM: &str = "write it as in `# stonec: allow(unused-type, missing-doc)`";

#[derive(Default)]
pub struct Allowances {
    /// In order, and not overlapping.
    places: FxHashMap<(FileId, Code), Vec<Range<usize>>>,
}

/// A statement whose block has not ended yet, and what is allowed in both.
struct Open {
    indent: usize,
    start: usize,
    codes: Vec<Code>,
}

impl Allowances {
    /// Comments that cannot be followed go to `faults`.
    pub fn read(sources: &Sources, faults: &mut Vec<Diagnostic>) -> Self {
        let (mut allowances, marker) = (Self::default(), memchr::memmem::Finder::new(MARKER));
        for (id, file) in sources.iter() {
            if file.kind == FileKind::Spec && marker.find(file.text.as_bytes()).is_some() {
                allowances.read_file(id, &file.text, faults);
            }
        }
        allowances
    }

    pub fn cover(&self, diagnostic: &Diagnostic) -> bool {
        let (Span { file, start, .. }, code) = (diagnostic.span, diagnostic.code);
        self.places.get(&(file, code)).is_some_and(|places| {
            let next = places.partition_point(|place| place.end <= start as usize);
            places
                .get(next)
                .is_some_and(|place| place.start <= start as usize)
        })
    }

    fn read_file(&mut self, file: FileId, text: &str, faults: &mut Vec<Diagnostic>) {
        let (mut reader, mut statement) = (Reader::new(text), Statement::default());
        let (mut open, mut whole_file): (Vec<Open>, Vec<Code>) = Default::default();
        // The codes that wait for a statement, and the first comment that named any.
        let (mut codes, mut first_comment) = (Vec::new(), None);
        let mut code_end = 0;
        while reader.read(&mut statement) {
            for comment in statement
                .tokens
                .iter()
                .filter(|token| token.kind == Kind::Comment)
            {
                codes.extend(codes_in(file, comment, faults));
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
                open.push(Open {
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
        faults.extend(first_comment.map(|comment| {
            Diagnostic::new(
                Code::BadAllow,
                Span::new(file, comment),
                "nothing follows this comment",
            )
            .help("put it above the line that it is about, or at the end of that line")
        }));
    }

    /// A place comes after those before it and those inside it.
    fn add(&mut self, file: FileId, codes: &[Code], place: Range<usize>) {
        for code in codes {
            let places = self.places.entry((file, *code)).or_default();
            while places.pop_if(|inner| inner.start >= place.start).is_some() {}
            places.push(place.clone());
        }
    }
}

fn codes_in(file: FileId, comment: &Token<'_>, faults: &mut Vec<Diagnostic>) -> Vec<Code> {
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
        faults.push(
            Diagnostic::new(Code::BadAllow, span, "stonec cannot read this comment").help(FORM),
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
            Err(fault) => {
                let (message, help) = fault.rsplit_once("; ").unwrap_or((&fault, FORM));
                let span = Span::new(file, name_start..name_start + name.len());
                faults.push(Diagnostic::new(Code::BadAllow, span, message).help(help));
            }
        }
        start += written.len() + 1;
    }
    codes
}
