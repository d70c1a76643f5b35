//! Input files, and spans and positions in them.

mod decode;
mod lines;

use std::ops::Range;
use std::sync::OnceLock;

pub(crate) use decode::{Flaw, decode, is_utf16};
pub(crate) use lines::{Encoding, LineTable};

/// A file's index in its [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span of `range` in `file`. Offsets fit in 32 bits because `decode` rejects larger files.
    pub(crate) fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// The span's byte range.
    pub(crate) fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The span from the start of this one to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    /// A part of this span. `range` counts from the span's start.
    pub(crate) fn part(self, range: Range<usize>) -> Self {
        Self {
            start: self.start + range.start as u32,
            end: self.start + range.end as u32,
            ..self
        }
    }
}

/// A line and a column in code points, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

/// What an input file contains, and so how it is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileKind {
    Spec,
    /// A namespace that ships inside stonec.
    BuiltIn,
    /// The JSON that the `ir` backend wrote.
    SavedIr,
    /// A file that is not compiled, but that diagnostics can point into.
    Data,
}

/// One decoded input file.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub kind: FileKind,
    /// The decoded text. Every line ends in `\n`, the last one too.
    pub text: String,
    /// Why the file could not be fully decoded, if it could not.
    pub flaw: Option<Flaw>,
    /// False if the file is UTF-16 or starts with a byte-order mark.
    pub is_plain_utf8: bool,
    /// The number of lines before `text` in the real file, when `text` is one record of a stream.
    pub lines_before: usize,
    /// Built on first use, so that a compilation without diagnostics does not pay for it.
    lines: OnceLock<LineTable>,
}

impl SourceFile {
    /// Decodes `bytes`. Diagnostics call the file `name`.
    pub(crate) fn new(name: impl Into<String>, kind: FileKind, bytes: impl Into<Vec<u8>>) -> Self {
        let bytes: Vec<u8> = bytes.into();
        let is_plain_utf8 = !is_utf16(&bytes) && !bytes.starts_with("\u{feff}".as_bytes());
        let (text, flaw) = decode(bytes);
        Self {
            name: name.into(),
            kind,
            text,
            flaw,
            is_plain_utf8,
            lines_before: 0,
            lines: OnceLock::new(),
        }
    }

    fn lines(&self) -> &LineTable {
        self.lines
            .get_or_init(|| LineTable::new(&self.text, Encoding::Utf32))
    }

    /// The index, from 0, of the line that contains `offset`.
    pub(crate) fn line_index(&self, offset: usize) -> usize {
        self.lines().line_and_column(offset).0
    }

    /// The byte range of the line at `index`, with its line break. Empty past the last line.
    pub(crate) fn line_range(&self, index: usize) -> Range<usize> {
        self.lines().line_range(index)
    }

    /// The line and column that a diagnostic shows for `offset`.
    pub(crate) fn position(&self, offset: u32) -> Position {
        let offset = self.text.floor_char_boundary(offset as usize);
        let (line, column) = self.lines().line_and_column(offset);
        Position {
            line: self.lines_before + line + 1,
            column: column + 1,
        }
    }
}

/// All files of one compilation, in input order.
#[derive(Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    /// Adds a file, and returns its id.
    pub(crate) fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    /// Adds the files of another compilation. The returned function converts that compilation's
    /// spans into spans of this one.
    pub(crate) fn append(&mut self, other: Self) -> impl Fn(Span) -> Span + use<> {
        let shift = self.files.len() as u32;
        self.files.extend(other.files);
        move |span| Span {
            file: FileId(span.file.0 + shift),
            ..span
        }
    }

    /// Removes the file added last, so that a stream's records do not pile up in memory.
    pub(crate) fn remove_last(&mut self) {
        self.files.pop();
    }

    /// Every file with its id, in input order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// The text of `span`, or `""` if the span is out of range.
    pub(crate) fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.range()).unwrap_or_default()
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_code_points_however_long_the_line() {
        let line = "aé€😀".repeat(500);
        let file = SourceFile::new("a", FileKind::Data, format!("é\n{line}"));
        for (before, (offset, _)) in line.char_indices().enumerate() {
            assert_eq!(
                file.position(offset as u32 + 3),
                Position {
                    line: 2,
                    column: before + 1
                }
            );
        }
    }
}
