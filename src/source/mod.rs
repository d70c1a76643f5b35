//! Input texts, and places in them.

mod decode;
mod lines;

use std::ops::Range;
use std::sync::OnceLock;

pub use decode::{Flaw, decode, is_utf16};
pub use lines::{Encoding, LineTable};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// Offsets fit in 32 bits because `decode` refuses larger files.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Span) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    /// `range` counts from this span's start.
    pub fn part(self, range: Range<usize>) -> Self {
        Self {
            start: self.start + range.start as u32,
            end: self.start + range.end as u32,
            ..self
        }
    }
}

/// A line and a column in code points, both from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Spec,
    /// A namespace that ships inside stonec.
    BuiltIn,
    SavedIr,
    /// Not compiled, only pointed at by diagnostics.
    Data,
}

#[derive(Debug)]
pub struct SourceFile {
    pub name: String,
    pub kind: FileKind,
    /// With `\n` line ends, the last line included.
    pub text: String,
    pub flaw: Option<Flaw>,
    /// Lines that precede `text` in the real file, when it is one record of a stream.
    pub lines_before: usize,
    /// Built on first use, so that a compilation without diagnostics does not pay for it.
    lines: OnceLock<LineTable>,
}

impl SourceFile {
    pub fn new(name: impl Into<String>, kind: FileKind, bytes: impl Into<Vec<u8>>) -> Self {
        let (text, flaw) = decode(bytes.into());
        Self {
            name: name.into(),
            kind,
            text,
            flaw,
            lines_before: 0,
            lines: OnceLock::new(),
        }
    }

    fn lines(&self) -> &LineTable {
        self.lines
            .get_or_init(|| LineTable::new(&self.text, Encoding::Utf32))
    }

    /// The index, from 0, of the line that contains `offset`.
    pub fn line_index(&self, offset: usize) -> usize {
        self.lines().line_and_column(offset).0
    }

    /// The byte range of the line at `index`, with its line break. Empty past the last line.
    pub fn line_range(&self, index: usize) -> Range<usize> {
        self.lines().line_range(index)
    }

    /// The line and column that a diagnostic shows for `offset`.
    pub fn position(&self, offset: u32) -> Position {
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
pub struct Sources {
    files: Vec<SourceFile>,
}

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    /// Takes in the files of another compilation, and returns what turns its spans into ours.
    pub fn append(&mut self, other: Self) -> impl Fn(Span) -> Span + use<> {
        let shift = self.files.len() as u32;
        self.files.extend(other.files);
        move |span| Span {
            file: FileId(span.file.0 + shift),
            ..span
        }
    }

    /// Forgets the file added last, so that a stream's records do not pile up.
    pub fn remove_last(&mut self) {
        self.files.pop();
    }

    pub fn iter(&self) -> impl Iterator<Item = (FileId, &SourceFile)> {
        (0..).map(FileId).zip(&self.files)
    }

    pub fn text(&self, span: Span) -> &str {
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
