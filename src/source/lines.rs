//! Converts between byte offsets and lines and columns, for diagnostics and the language server.
//!
//! Every lookup takes logarithmic time, even in a minified JSON file that is one huge line with
//! thousands of diagnostics. `line-index` finds the lines. Its own column conversion reads every
//! non-ASCII character of the line each time, so columns come from a sorted table instead.

use std::borrow::Cow;
use std::ops::Range;

use line_index::{LineIndex, TextSize};

/// The unit in which columns are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    /// The Language Server Protocol's default.
    #[default]
    Utf16,
    /// Code points.
    Utf32,
}

impl Encoding {
    /// The number of columns that `c` takes.
    pub(crate) fn width(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// An index of one text's lines, which end in `\n`, `\r\n` or `\r`. Lines and columns count from 0,
/// and one that is out of range means the end of the text or of the line.
#[derive(Debug)]
pub(crate) struct LineTable {
    lines: LineIndex,
    /// The end of each character that takes more bytes than columns.
    wide: Vec<WideEnd>,
}

/// A distance from the start of the text, measured both ways.
#[derive(Clone, Copy, Debug, Default)]
struct WideEnd {
    bytes: u32,
    units: u32,
}

impl LineTable {
    /// Indexes `text`, with columns counted in `encoding`.
    pub(crate) fn new(text: &str, encoding: Encoding) -> Self {
        // `LineIndex` panics on a longer text, which an editor could build up edit by edit.
        let text = &text[..text.floor_char_boundary(u32::MAX as usize - 1)];
        let (mut wide, mut surplus) = (Vec::new(), 0);
        if encoding != Encoding::Utf8 {
            for (at, c) in non_ascii_chars(text) {
                surplus += (c.len_utf8() - encoding.width(c)) as u32;
                let bytes = (at + c.len_utf8()) as u32;
                let units = bytes - surplus;
                wide.push(WideEnd { bytes, units });
            }
        }
        let lines = LineIndex::new(&ascii_with_newlines(text));
        Self { lines, wide }
    }

    /// The line that contains `offset`, and the offset's column in it.
    pub(crate) fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let offset = offset.min(self.lines.len().into());
        let found = self.lines.line_col(TextSize::new(offset as u32));
        let column = self.units_before(offset) - self.units_before(offset - found.col as usize);
        (found.line as usize, column)
    }

    /// The byte range of `line`, with its line break.
    pub(crate) fn line_range(&self, line: usize) -> Range<usize> {
        let end = self.lines.len().into();
        let found = u32::try_from(line)
            .ok()
            .and_then(|line| self.lines.line(line));
        found.map_or(end..end, Range::from)
    }

    /// The offset of a line and column in `text`, which must be the indexed text. A column inside
    /// a character means the start of that character.
    pub(crate) fn offset(&self, text: &str, line: usize, column: usize) -> usize {
        let line = self.line_range(line);
        let content = text[line.clone()].trim_end_matches(['\r', '\n']);
        let units = self.units_before(line.start).saturating_add(column);
        let last = self.last_wide(|end| end.units as usize <= units);
        let offset = (last.bytes as usize).saturating_add(units - last.units as usize);
        text.floor_char_boundary(offset.min(line.start + content.len()))
    }

    fn units_before(&self, offset: usize) -> usize {
        let last = self.last_wide(|end| end.bytes as usize <= offset);
        last.units as usize + offset - last.bytes as usize
    }

    fn last_wide(&self, is_before: impl Fn(&WideEnd) -> bool) -> WideEnd {
        let before = &self.wide[..self.wide.partition_point(is_before)];
        before.last().copied().unwrap_or_default()
    }
}

/// Each non-ASCII character with its offset. Most files have very few, so this skips whole blocks
/// of ASCII, which is much faster than decoding every character.
fn non_ascii_chars(text: &str) -> impl Iterator<Item = (usize, char)> {
    const BLOCK: usize = 64;
    let blocks = text.as_bytes().chunks(BLOCK).enumerate();
    blocks
        .filter(|(_, block)| !block.is_ascii())
        .flat_map(|(index, block)| index * BLOCK..index * BLOCK + block.len())
        .filter_map(|at| Some((at, text.get(at..)?.chars().next()?)))
        .filter(|(_, c)| !c.is_ascii())
}

/// A text with the same offsets and lines, for `LineIndex`: it knows only `\n` as a line break, and
/// is slow on a long line of non-ASCII characters.
fn ascii_with_newlines(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    if text.is_ascii() && memchr::memchr(b'\r', bytes).is_none() {
        return Cow::Borrowed(text);
    }
    let mut ascii: Vec<u8> = bytes.iter().map(|&byte| byte.min(b'~')).collect();
    for at in memchr::memchr_iter(b'\r', bytes).filter(|at| bytes.get(at + 1) != Some(&b'\n')) {
        ascii[at] = b'\n';
    }
    Cow::Owned(String::from_utf8(ascii).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_has_its_line_and_column_in_each_encoding() {
        let lines = [("aé😀b", "\r\n"), ("", "\r"), ("€€x", "\n"), ("😀", "")];
        let text: String = lines.iter().flat_map(|(line, end)| [*line, *end]).collect();
        for encoding in [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32] {
            let (table, mut start) = (LineTable::new(&text, encoding), 0);
            for (line, (content, end)) in lines.into_iter().enumerate() {
                for at in (0..=content.len()).filter(|at| content.is_char_boundary(*at)) {
                    let column = content[..at].chars().map(|c| encoding.width(c)).sum();
                    assert_eq!(table.line_and_column(start + at), (line, column));
                    assert_eq!(table.offset(&text, line, column), start + at);
                }
                assert_eq!(table.offset(&text, line, usize::MAX), start + content.len());
                start += content.len() + end.len();
            }
        }
    }

    #[test]
    fn a_wide_character_counts_once_at_any_offset() {
        for before in 0..200 {
            let text = format!("{}😀{}é", "a".repeat(before), "b".repeat(100));
            let table = LineTable::new(&text, Encoding::Utf32);
            assert_eq!(table.line_and_column(text.len()), (0, before + 102));
        }
    }

    #[test]
    fn positions_out_of_range_or_inside_a_character_are_clamped() {
        let text = "a\n😀";
        let table = LineTable::new(text, Encoding::Utf16);
        assert_eq!(table.offset(text, 1, 1), 2);
        assert_eq!(table.offset(text, usize::MAX, 0), text.len());
        assert_eq!(table.line_and_column(usize::MAX), (1, 2));
        assert_eq!(table.line_range(2), 6..6);
        assert_eq!(LineTable::new("", Encoding::Utf16).offset("", 0, 5), 0);
    }
}
