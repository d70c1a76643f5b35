//! One compilation of one spec, and places in it.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use gen_lsp_types::{Location, Position, Range, TextEdit};

use super::positions::{Encoding, Positions};
use super::workspace::File;
use crate::compile::{Compilation, compile_recording};
use crate::diagnostics::Diagnostic;
use crate::ir::{Api, Mention};
use crate::lint::{self, Levels};
use crate::source::{FileId, Span};
use crate::support::threads;

pub struct Analysis {
    pub files: Vec<Rc<File>>,
    pub levels: Rc<Levels>,
    pub encoding: Encoding,
    pub compilation: Compilation,
    /// What `check` would show.
    pub diagnostics: Vec<Diagnostic>,
    /// One for each of `files`. The built-in namespaces come after those.
    ids: Vec<FileId>,
    positions: Vec<OnceCell<Positions>>,
    /// Sorting them waits for the first question, since most edits are followed by another.
    recorded: Cell<Vec<Mention>>,
    mentions: OnceCell<Vec<Mention>>,
}

/// A file in an analysis.
#[derive(Clone, Copy)]
pub struct Document<'a> {
    pub analysis: &'a Analysis,
    pub file: &'a File,
    pub id: FileId,
    /// As the compiler read it, with `\n` line ends.
    pub text: &'a str,
    index: usize,
}

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub document: Document<'a>,
    pub offset: usize,
}

impl Analysis {
    pub fn new(files: Vec<Rc<File>>, levels: Rc<Levels>, encoding: Encoding) -> Self {
        let mut recorded = Vec::new();
        let compilation =
            compile_recording(files.iter().map(|file| file.source()), Some(&mut recorded));
        Self {
            diagnostics: threads::with_deep_stack(|| lint::run(&compilation, &levels)),
            ids: compilation
                .sources
                .iter()
                .take(files.len())
                .map(|(id, _)| id)
                .collect(),
            positions: files.iter().map(|_| OnceCell::new()).collect(),
            recorded: Cell::new(recorded),
            mentions: OnceCell::new(),
            files,
            levels,
            encoding,
            compilation,
        }
    }

    pub fn api(&self) -> &Api {
        self.compilation.partial()
    }

    pub fn text(&self, span: Span) -> &str {
        self.compilation.sources.text(span)
    }

    /// In order, one for each span.
    pub fn mentions(&self) -> &[Mention] {
        self.mentions.get_or_init(|| {
            let mut mentions = self.recorded.take();
            mentions.reverse();
            mentions.sort_by_key(|mention| mention.span);
            mentions.dedup_by_key(|mention| mention.span);
            mentions
        })
    }

    pub fn document(&self, index: usize) -> Document<'_> {
        let id = self.ids[index];
        Document {
            analysis: self,
            file: &self.files[index],
            id,
            text: &self.compilation.sources[id].text,
            index,
        }
    }

    pub fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        (0..self.files.len()).map(|index| self.document(index))
    }

    /// `None` for a built-in namespace.
    pub fn document_of(&self, id: FileId) -> Option<Document<'_>> {
        self.ids
            .binary_search(&id)
            .ok()
            .map(|index| self.document(index))
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        self.document_of(span.file)
            .map(|document| document.location(span.range()))
    }
}

/// The part of a list, sorted by place, that lies in one file.
fn in_file<T>(sorted: &[T], id: FileId, span: fn(&T) -> Span) -> &[T] {
    &sorted[sorted.partition_point(|item| span(item).file < id)
        ..sorted.partition_point(|item| span(item).file <= id)]
}

impl<'a> Document<'a> {
    pub fn positions(self) -> &'a Positions {
        self.analysis.positions[self.index].get_or_init(|| {
            let lost_mark = self
                .file
                .open_text()
                .is_some_and(|text| text.starts_with('\u{feff}'));
            Positions::new(self.text, self.analysis.encoding, lost_mark)
        })
    }

    pub fn range(self, range: std::ops::Range<usize>) -> Range {
        // The compiler ends the last line, and the editor knows of no line after it.
        let is_unended = self
            .file
            .open_text()
            .is_some_and(|text| !text.ends_with(['\n', '\r']));
        let last = self.text.len() - usize::from(is_unended);
        self.positions()
            .range(range.start.min(last)..range.end.min(last))
    }

    pub fn location(self, range: std::ops::Range<usize>) -> Location {
        Location {
            uri: self.file.uri.clone(),
            range: self.range(range),
        }
    }

    pub fn edit(self, range: std::ops::Range<usize>, text: &str) -> TextEdit {
        TextEdit {
            range: self.range(range),
            new_text: self.file.with_own_line_ends(text),
        }
    }

    pub fn cursor(self, position: Position) -> Cursor<'a> {
        Cursor {
            document: self,
            offset: self.positions().offset(self.text, position),
        }
    }

    pub fn mentions(self) -> &'a [Mention] {
        in_file(self.analysis.mentions(), self.id, |mention| mention.span)
    }

    pub fn diagnostics(self) -> &'a [Diagnostic] {
        in_file(&self.analysis.diagnostics, self.id, |diagnostic| {
            diagnostic.span
        })
    }
}

impl Cursor<'_> {
    /// The name that the cursor is in or just after.
    pub fn mention(self) -> Option<Mention> {
        let mentions = self.document.mentions();
        let started = &mentions
            [..mentions.partition_point(|mention| mention.span.start as usize <= self.offset)];
        started
            .last()
            .filter(|mention| self.offset <= mention.span.end as usize)
            .copied()
    }
}
