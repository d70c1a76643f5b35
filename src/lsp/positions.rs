//! Offsets into a text, and positions as the protocol counts them.

use gen_lsp_types::{Position, Range};

/// What a position's `character` counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub const ALL: [Self; 3] = [Self::Utf8, Self::Utf16, Self::Utf32];

    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub fn width(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// An index of one text, so that a position costs the same in a line of any length.
pub struct Positions {
    /// Each without its `\n`, `\r\n` or `\r`.
    lines: Vec<std::ops::Range<usize>>,
    /// The end of each character that has fewer units than bytes, and the units up to there.
    wide: Vec<(u32, u32)>,
    /// Units of a byte-order mark that the editor has and the text has lost.
    lead: usize,
}

impl Positions {
    pub fn new(text: &str, encoding: Encoding, lost_mark: bool) -> Self {
        let (bytes, mut lines, mut start) = (text.as_bytes(), Vec::new(), 0);
        for at in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            if at >= start {
                lines.push(start..at);
                start = at
                    + if bytes[at..].starts_with(b"\r\n") {
                        2
                    } else {
                        1
                    };
            }
        }
        lines.push(start..text.len());
        let (mut wide, mut saved) = (Vec::new(), 0);
        if encoding != Encoding::Utf8 && !text.is_ascii() {
            for (at, c) in text.char_indices().filter(|(_, c)| !c.is_ascii()) {
                saved += c.len_utf8() - encoding.width(c);
                wide.push((
                    (at + c.len_utf8()) as u32,
                    (at + c.len_utf8() - saved) as u32,
                ));
            }
        }
        Self {
            lines,
            wide,
            lead: if lost_mark {
                encoding.width('\u{feff}')
            } else {
                0
            },
        }
    }

    fn units_before(&self, offset: usize) -> usize {
        let (end, units) = self.wide[..self
            .wide
            .partition_point(|(end, _)| *end as usize <= offset)]
            .last()
            .map_or((0, 0), |last| *last);
        units as usize + offset - end as usize
    }

    pub fn position(&self, offset: usize) -> Position {
        let index = self.lines.partition_point(|line| line.start <= offset) - 1;
        let line = &self.lines[index];
        let units = self.units_before(offset.min(line.end)) - self.units_before(line.start);
        Position {
            line: index as u32,
            character: (units + if index == 0 { self.lead } else { 0 }) as u32,
        }
    }

    pub fn range(&self, range: std::ops::Range<usize>) -> Range {
        Range {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }

    /// A position past the end of its line or of the text means that end, and one inside a character its start.
    pub fn offset(&self, text: &str, position: Position) -> usize {
        let Some(line) = self.lines.get(position.line as usize) else {
            return text.len();
        };
        let character = (position.character as usize).saturating_sub(if position.line == 0 {
            self.lead
        } else {
            0
        });
        let wanted = self.units_before(line.start).saturating_add(character);
        let (end, units) = self.wide[..self
            .wide
            .partition_point(|(_, units)| *units as usize <= wanted)]
            .last()
            .map_or((0, 0), |last| *last);
        text.floor_char_boundary(
            (end as usize)
                .saturating_add(wanted - units as usize)
                .min(line.end),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_offset_has_its_position_in_each_encoding() {
        let lines = [("aé😀b", "\r\n"), ("", "\r"), ("€€x", "\n"), ("😀", "")];
        let text: String = lines.iter().flat_map(|(line, end)| [*line, *end]).collect();
        for encoding in Encoding::ALL {
            let (positions, mut start) = (Positions::new(&text, encoding, false), 0);
            for (line, (content, end)) in (0..).zip(lines) {
                for at in (0..=content.len()).filter(|at| content.is_char_boundary(*at)) {
                    let character = content[..at]
                        .chars()
                        .map(|c| encoding.width(c) as u32)
                        .sum();
                    assert_eq!(positions.position(start + at), Position { line, character });
                    assert_eq!(
                        positions.offset(&text, Position { line, character }),
                        start + at
                    );
                }
                assert_eq!(
                    positions.offset(
                        &text,
                        Position {
                            line,
                            character: u32::MAX
                        }
                    ),
                    start + content.len()
                );
                start += content.len() + end.len();
            }
            assert_eq!(
                positions.offset(
                    &text,
                    Position {
                        line: 9,
                        character: 0
                    }
                ),
                text.len()
            );
        }
    }
}
