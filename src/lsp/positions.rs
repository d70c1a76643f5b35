//! Converts between byte offsets and the protocol's positions.

use gen_lsp_types::{Position, Range};

pub(super) use crate::source::Encoding;
use crate::source::LineTable;

/// The protocol's name for an encoding of positions.
pub(super) fn encoding_name(encoding: Encoding) -> &'static str {
    match encoding {
        Encoding::Utf8 => "utf-8",
        Encoding::Utf16 => "utf-16",
        Encoding::Utf32 => "utf-32",
    }
}

/// The encoding that the protocol calls `name`, if the server supports it.
pub(super) fn encoding_named(name: &str) -> Option<Encoding> {
    [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32]
        .into_iter()
        .find(|encoding| encoding_name(*encoding) == name)
}

/// The positions in one text, as the editor counts them.
pub(super) struct Positions {
    lines: LineTable,
    /// The columns of a byte-order mark that the editor's text has and the indexed text lacks.
    bom_width: usize,
}

impl Positions {
    /// `bom_was_removed` is true if the editor has a byte-order mark before `text`.
    pub(super) fn new(text: &str, encoding: Encoding, bom_was_removed: bool) -> Self {
        Self {
            lines: LineTable::new(text, encoding),
            bom_width: usize::from(bom_was_removed) * encoding.width('\u{feff}'),
        }
    }

    fn hidden_columns(&self, line: usize) -> usize {
        if line == 0 { self.bom_width } else { 0 }
    }

    fn position(&self, offset: usize) -> Position {
        let (line, column) = self.lines.line_and_column(offset);
        Position {
            line: line as u32,
            character: (column + self.hidden_columns(line)) as u32,
        }
    }

    /// The protocol's range for a byte range.
    pub(super) fn range(&self, range: std::ops::Range<usize>) -> Range {
        Range {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }

    /// The byte offset of `position` in `text`, which must be the indexed text. A position past the
    /// end of its line or of the text means that end, and one inside a character means its start.
    pub(super) fn offset(&self, text: &str, position: Position) -> usize {
        let line = position.line as usize;
        let column = (position.character as usize).saturating_sub(self.hidden_columns(line));
        self.lines.offset(text, line, column)
    }
}
