//! One compilation of one spec, and views of it for a document and for a cursor.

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

/// A compiled and linted spec, with a record of what each name in it refers to.
pub(super) struct Analysis {
    pub files: Vec<Rc<File>>,
    pub levels: Rc<Levels>,
    pub encoding: Encoding,
    pub compilation: Compilation,
    /// The diagnostics that `stonec check` would show, sorted by span.
    pub diagnostics: Vec<Diagnostic>,
    /// The id of each of `files`. The built-in namespaces have higher ids.
    ids: Vec<FileId>,
    positions: Vec<OnceCell<Positions>>,
    /// The mentions, unsorted. They are sorted at the first request that needs them, since most
    /// edits are followed by another edit instead.
    recorded: Cell<Vec<Mention>>,
    mentions: OnceCell<Vec<Mention>>,
}

/// One file of an [`Analysis`].
#[derive(Clone, Copy)]
pub(super) struct Document<'a> {
    pub analysis: &'a Analysis,
    pub file: &'a File,
    pub id: FileId,
    /// The text as the compiler read it, with `\n` line ends.
    pub text: &'a str,
    index: usize,
}

/// A byte offset in a document's text.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub document: Document<'a>,
    pub offset: usize,
}

impl Analysis {
    /// Compiles and lints `files` as one spec.
    pub(super) fn new(files: Vec<Rc<File>>, levels: Rc<Levels>, encoding: Encoding) -> Self {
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

    /// The checked model, which is incomplete if the spec has errors.
    pub(super) fn api(&self) -> &Api {
        self.compilation.partial()
    }

    /// The source text of `span`.
    pub(super) fn text(&self, span: Span) -> &str {
        self.compilation.sources.text(span)
    }

    /// Every definition and use of a name, sorted by span, with one for each span.
    pub(super) fn mentions(&self) -> &[Mention] {
        self.mentions.get_or_init(|| {
            let mut mentions = self.recorded.take();
            mentions.reverse();
            mentions.sort_by_key(|mention| mention.span);
            mentions.dedup_by_key(|mention| mention.span);
            mentions
        })
    }

    /// The document for `files[index]`.
    pub(super) fn document(&self, index: usize) -> Document<'_> {
        let id = self.ids[index];
        Document {
            analysis: self,
            file: &self.files[index],
            id,
            text: &self.compilation.sources[id].text,
            index,
        }
    }

    /// The documents of all files, in input order.
    pub(super) fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        (0..self.files.len()).map(|index| self.document(index))
    }

    /// The document with this id, or `None` for a built-in namespace.
    pub(super) fn document_of(&self, id: FileId) -> Option<Document<'_>> {
        self.ids
            .binary_search(&id)
            .ok()
            .map(|index| self.document(index))
    }

    /// The protocol's location for `span`, or `None` in a built-in namespace.
    pub(super) fn location(&self, span: Span) -> Option<Location> {
        self.document_of(span.file)
            .map(|document| document.location(span.range()))
    }
}

/// The items of a list, sorted by span, that are in one file.
fn in_file<T>(sorted: &[T], id: FileId, span: fn(&T) -> Span) -> &[T] {
    &sorted[sorted.partition_point(|item| span(item).file < id)
        ..sorted.partition_point(|item| span(item).file <= id)]
}

impl<'a> Document<'a> {
    /// The document's position index, built on first use.
    pub(super) fn positions(self) -> &'a Positions {
        self.analysis.positions[self.index].get_or_init(|| {
            let bom_was_removed = self
                .file
                .open_text()
                .is_some_and(|text| text.starts_with('\u{feff}'));
            Positions::new(self.text, self.analysis.encoding, bom_was_removed)
        })
    }

    /// The protocol's range for a byte range.
    pub(super) fn range(self, range: std::ops::Range<usize>) -> Range {
        // The compiler adds a missing final line break, which the editor's text does not have.
        let is_unended = self
            .file
            .open_text()
            .is_some_and(|text| !text.ends_with(['\n', '\r']));
        let last = self.text.len() - usize::from(is_unended);
        self.positions()
            .range(range.start.min(last)..range.end.min(last))
    }

    /// The protocol's location for a byte range.
    pub(super) fn location(self, range: std::ops::Range<usize>) -> Location {
        Location {
            uri: self.file.uri.clone(),
            range: self.range(range),
        }
    }

    /// An edit that replaces a byte range with `text`, converted to the file's line ends.
    pub(super) fn edit(self, range: std::ops::Range<usize>, text: &str) -> TextEdit {
        TextEdit {
            range: self.range(range),
            new_text: self.file.with_own_line_ends(text),
        }
    }

    /// The cursor at a position that the editor sent.
    pub(super) fn cursor(self, position: Position) -> Cursor<'a> {
        Cursor {
            document: self,
            offset: self.positions().offset(self.text, position),
        }
    }

    /// The mentions in this file, sorted by span.
    pub(super) fn mentions(self) -> &'a [Mention] {
        in_file(self.analysis.mentions(), self.id, |mention| mention.span)
    }

    /// The diagnostics in this file, sorted by span.
    pub(super) fn diagnostics(self) -> &'a [Diagnostic] {
        in_file(&self.analysis.diagnostics, self.id, |diagnostic| {
            diagnostic.span
        })
    }
}

impl Cursor<'_> {
    /// The name that the cursor is in or just after.
    pub(super) fn mention(self) -> Option<Mention> {
        let mentions = self.document.mentions();
        let started = &mentions
            [..mentions.partition_point(|mention| mention.span.start as usize <= self.offset)];
        started
            .last()
            .filter(|mention| self.offset <= mention.span.end as usize)
            .copied()
    }
}
