//! Parses a value with a `strptime` format, and rewrites it in its canonical form.

use std::borrow::Cow;

use super::{Piece, Reading, days_in, is_space, number, words};

/// The date parsed so far, to be checked at the end. The default is that of `strptime`.
#[derive(Clone, Copy)]
pub(super) struct Day {
    year: u32,
    month: u32,
    day: u32,
}

impl Default for Day {
    fn default() -> Self {
        Self {
            year: 1900,
            month: 1,
            day: 1,
        }
    }
}

impl Day {
    fn with(self, letter: char, value: u32) -> Self {
        match letter {
            'Y' => Self {
                year: value,
                ..self
            },
            // The century does not matter: 1969 to 2068 have the leap years that 2000 to 2099 have.
            'y' => Self {
                year: 2000 + value,
                ..self
            },
            'm' | 'b' | 'B' => Self {
                month: value,
                ..self
            },
            'd' => Self { day: value, ..self },
            _ => self,
        }
    }

    fn exists(self) -> bool {
        let is_leap = self.year.is_multiple_of(if self.year.is_multiple_of(100) {
            400
        } else {
            4
        });
        self.day <= days_in(self.month) + u32::from(self.month == 2 && is_leap)
    }
}

/// Matches `text` against `pieces` by backtracking, trying the longest match of each piece first.
/// No directive appears twice, so the search is short.
pub(super) fn read(pieces: &[Piece], text: &str, day: Day, reading: &mut Reading) -> bool {
    let Some((&piece, later)) = pieces.split_first() else {
        return text.is_empty() && day.exists();
    };
    let kept = reading.canonical.len();
    let match_rest = |reading: &mut Reading, written: &str, rest: &str, day: Day| {
        reading.canonical.truncate(kept);
        reading.canonical.push_str(written);
        read(later, rest, day, reading)
    };
    match piece {
        Piece::Literal(c) => {
            let rest = text.strip_prefix(|found: char| found.eq_ignore_ascii_case(&c));
            rest.is_some_and(|rest| match_rest(reading, c.encode_utf8(&mut [0; 4]), rest, day))
        }
        Piece::Space(c) => {
            let rest = if matches!(later.first(), Some(Piece::Space(_))) {
                text
            } else {
                text.trim_start_matches(is_space)
            };
            text.starts_with(is_space) && match_rest(reading, c.encode_utf8(&mut [0; 4]), rest, day)
        }
        Piece::Directive('z') => [9, 7, 6, 5, 1]
            .into_iter()
            .filter_map(|length| text.split_at_checked(length))
            .any(|(offset, rest)| {
                let digits = offset.replace(':', "");
                reading.is_utc = !offset.contains(|c| matches!(c, '1'..='9'));
                is_offset(offset)
                    && match_rest(
                        reading,
                        if offset == "Z" { "+0000" } else { &digits },
                        rest,
                        day,
                    )
            }),
        Piece::Directive(letter) => match number(letter) {
            Some((fewest, most, range, _)) => {
                let padded = text.strip_prefix(' ').filter(|_| letter == 'd');
                let lengths = fewest..=if padded.is_some() { 1 } else { most };
                lengths
                    .rev()
                    .filter_map(|length| padded.unwrap_or(text).split_at_checked(length))
                    .any(|(digits, rest)| {
                        let value = digits
                            .parse()
                            .ok()
                            .filter(|value| range.contains(value) && !digits.starts_with('+'));
                        let written = match letter {
                            _ if digits.len() == most => Cow::Borrowed(digits),
                            'f' => format!("{digits:0<most$}").into(),
                            _ => format!("{digits:0>most$}").into(),
                        };
                        value.is_some_and(|value| {
                            match_rest(reading, &written, rest, day.with(letter, value))
                        })
                    })
            }
            None => words(letter).into_iter().zip(1..).any(|(word, value)| {
                let found = text
                    .split_at_checked(word.len())
                    .filter(|(found, _)| found.eq_ignore_ascii_case(word));
                found.is_some_and(|(_, rest)| {
                    match_rest(reading, word, rest, day.with(letter, value))
                })
            }),
        },
    }
}

fn is_offset(text: &str) -> bool {
    let below = |digits: [u8; 2], limit: u8| {
        digits.iter().all(u8::is_ascii_digit)
            && (digits[0] - b'0') * 10 + (digits[1] - b'0') < limit
    };
    match *text.as_bytes() {
        [b'Z'] => true,
        [b'+' | b'-', h, hh, m, mm] | [b'+' | b'-', h, hh, b':', m, mm] => {
            below([h, hh], 24) && below([m, mm], 60)
        }
        [b'+' | b'-', h, hh, m, mm, s, ss] | [b'+' | b'-', h, hh, b':', m, mm, b':', s, ss] => {
            below([h, hh], 24) && below([m, mm], 60) && below([s, ss], 60)
        }
        _ => false,
    }
}
