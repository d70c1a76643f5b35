//! Timestamp formats: Python's `strptime` directives, and the two forms of RFC 3339.

use std::borrow::Cow;
use std::sync::LazyLock;

use super::pattern::{self, Pattern};
use crate::support::limits::TIME_FORMAT_CHARS;

#[derive(Debug)]
pub enum TimeFormat {
    Custom(Custom),
    /// RFC 3339 `date-time`, with any offset and fraction.
    DateTime,
    /// RFC 3339 `full-date`.
    Date,
}

#[derive(Debug)]
pub struct Custom {
    pub source: String,
    /// Or why Python could read no value in this format. Stone minds only once there is a value.
    pieces: Result<Vec<Piece>, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// Matches in either case.
    Literal(char),
    /// Written as this character, and matches any run of white space.
    Space(char),
    Directive(char),
}

/// A value that fits its format.
pub struct Reading {
    /// As an encoder would write it: numbers padded, letters in their proper case.
    pub canonical: String,
    /// The wire allows no other offset than zero in a custom format.
    pub is_utc: bool,
}

const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const YEAR: &str = "(?:[0-9]{3}[1-9]|[0-9]{2}[1-9]0|[0-9][1-9]00|[1-9]000)";
const LEAP_YEAR: &str =
    "(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:0[48]|[2468][048]|[13579][26])00)";
const SHORT_LEAP_YEAR: &str = "(?:[02468][048]|[13579][26])";

fn full_date_regex() -> String {
    let days = "(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31";
    format!("(?:[0-9]{{4}}-(?:{days})|{LEAP_YEAR}-02-29)")
}

fn date_time_regex() -> String {
    let minute = "(?:[01][0-9]|2[0-3]):[0-5][0-9]";
    format!(
        r"{}[Tt]{minute}:(?:[0-5][0-9]|60)(?:\.[0-9]+)?(?:[Zz]|[+-]{minute})",
        full_date_regex()
    )
}

impl TimeFormat {
    pub fn custom(source: &str) -> Self {
        Self::Custom(Custom {
            source: source.to_owned(),
            pieces: pieces(source),
        })
    }

    /// How to name the format in a message.
    pub fn describe(&self) -> String {
        match self {
            Self::Custom(custom) => format!("the format `{}`", custom.source),
            Self::DateTime => "RFC 3339 form, such as `2024-05-31T12:00:00Z`".to_owned(),
            Self::Date => "the form `2024-05-31`".to_owned(),
        }
    }

    /// Why no value can fit the format, if none can.
    pub fn flaw(&self) -> Option<&str> {
        match self {
            Self::Custom(Custom {
                pieces: Err(flaw), ..
            }) => Some(flaw),
            _ => None,
        }
    }

    /// The JSON Schema `format` that every value written in this one has.
    pub fn standard_name(&self) -> Option<&'static str> {
        match self {
            Self::DateTime => Some("date-time"),
            Self::Date => Some("date"),
            Self::Custom(custom) => match custom.source.strip_prefix("%Y-%m-%d")? {
                "" => Some("date"),
                "T%H:%M:%SZ" | "T%H:%M:%S.%fZ" | "T%H:%M:%S+00:00" => Some("date-time"),
                _ => None,
            },
        }
    }

    /// `None` unless all of `text` is a real date and time in this format.
    pub fn read(&self, text: &str) -> Option<Reading> {
        static DATE_TIME: LazyLock<Option<Pattern>> =
            LazyLock::new(|| Pattern::new(&date_time_regex()).ok());
        static DATE: LazyLock<Option<Pattern>> =
            LazyLock::new(|| Pattern::new(&full_date_regex()).ok());
        let standard = match self {
            Self::Custom(custom) => {
                let mut reading = Reading {
                    canonical: String::new(),
                    is_utc: true,
                };
                return read(
                    custom.pieces.as_ref().ok()?,
                    text,
                    Day::default(),
                    &mut reading,
                )
                .then_some(reading);
            }
            Self::DateTime => DATE_TIME.as_ref()?,
            Self::Date => DATE.as_ref()?,
        };
        standard.matches(text).ok()?.then(|| Reading {
            canonical: text.to_uppercase(),
            is_utc: true,
        })
    }

    /// A moment in this format: 15 January 2024 at 09:30, and another for each `variant`.
    pub fn sample(&self, variant: usize) -> Option<String> {
        let standard;
        let pieces = match self {
            Self::Custom(custom) => custom.pieces.as_ref().ok()?,
            _ => {
                standard = pieces(if matches!(self, Self::Date) {
                    "%Y-%m-%d"
                } else {
                    "%Y-%m-%dT%H:%M:%SZ"
                })
                .ok()?;
                &standard
            }
        };
        let write = |piece: &Piece| match *piece {
            Piece::Literal(c) | Piece::Space(c) => c.to_string(),
            Piece::Directive(letter) => sample_of(letter, variant),
        };
        Some(pieces.iter().map(write).collect())
    }

    /// An anchored ECMA-262 pattern for the values that the wire allows, leap years included.
    pub fn regex(&self) -> Option<String> {
        let body = match self {
            Self::Custom(custom) => regex(custom.pieces.as_ref().ok()?),
            Self::DateTime => date_time_regex(),
            Self::Date => full_date_regex(),
        };
        Some(format!("^{body}$"))
    }
}

impl Custom {
    /// The letters after each `%`, or the format's flaw.
    pub fn directives(&self) -> Result<impl Iterator<Item = char>, &str> {
        let letter = |piece: &Piece| {
            if let Piece::Directive(letter) = piece {
                Some(*letter)
            } else {
                None
            }
        };
        Ok(self
            .pieces
            .as_ref()
            .map_err(String::as_str)?
            .iter()
            .filter_map(letter))
    }

    /// The format with `%c`, `%x` and `%X` spelled out as in the C locale, or its flaw.
    pub fn expanded(&self) -> Result<String, &str> {
        let spell = |piece: &Piece| match *piece {
            Piece::Literal(c @ '%') | Piece::Directive(c) => format!("%{c}"),
            Piece::Literal(c) | Piece::Space(c) => c.to_string(),
        };
        Ok(self
            .pieces
            .as_ref()
            .map_err(String::as_str)?
            .iter()
            .map(spell)
            .collect())
    }
}

fn pieces(source: &str) -> Result<Vec<Piece>, String> {
    if source.chars().count() > TIME_FORMAT_CHARS {
        return Err(format!("it is longer than {TIME_FORMAT_CHARS} characters"));
    }
    let mut found: Vec<Piece> = Vec::new();
    let mut chars = source.chars();
    while let Some(c) = chars.next() {
        let next = match (c, (c == '%').then(|| chars.next()).flatten()) {
            (_, Some('c')) => pieces("%a %b %d %H:%M:%S %Y")?,
            (_, Some('x')) => pieces("%m/%d/%y")?,
            (_, Some('X')) => pieces("%H:%M:%S")?,
            (_, Some('%')) => vec![Piece::Literal('%')],
            (_, Some(letter)) if "aAbBdfGHIjmMpSuUVwWyYzZ".contains(letter) => {
                vec![Piece::Directive(letter)]
            }
            (_, Some(letter)) => {
                return Err(format!(
                    "`%{letter}` is not a directive that `strptime` reads"
                ));
            }
            ('%', None) => return Err("it ends in a stray `%`".to_owned()),
            _ if is_space(c) => vec![Piece::Space(c)],
            _ => vec![Piece::Literal(c)],
        };
        for piece in next {
            match piece {
                Piece::Directive(letter) if found.contains(&piece) => {
                    return Err(format!("it has `%{letter}` twice"));
                }
                _ => found.push(piece),
            }
        }
    }
    Ok(found)
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t'..='\r')
}

/// A numeric directive's fewest and most digits, its range, and a regex that says the same.
fn number(letter: char) -> Option<(usize, usize, std::ops::RangeInclusive<u32>, &'static str)> {
    Some(match letter {
        'Y' | 'G' => (4, 4, 1..=9999, YEAR),
        'y' => (2, 2, 0..=99, "[0-9]{2}"),
        'm' | 'I' => (1, 2, 1..=12, "(?:0?[1-9]|1[0-2])"),
        'd' => (1, 2, 1..=31, "(?:[0 ]?[1-9]|[12][0-9]|3[01])"),
        'H' => (1, 2, 0..=23, "(?:[01]?[0-9]|2[0-3])"),
        'M' | 'S' => (1, 2, 0..=59, "[0-5]?[0-9]"),
        'f' => (1, 6, 0..=999_999, "[0-9]{1,6}"),
        'j' => (
            1,
            3,
            1..=366,
            "(?:0{0,2}[1-9]|0?[1-9][0-9]|[12][0-9]{2}|3[0-5][0-9]|36[0-6])",
        ),
        'U' | 'W' | 'V' => (1, 2, 0..=53, "(?:[0-4]?[0-9]|5[0-3])"),
        'w' => (1, 1, 0..=6, "[0-6]"),
        'u' => (1, 1, 1..=7, "[1-7]"),
        _ => return None,
    })
}

fn words(letter: char) -> Vec<&'static str> {
    match letter {
        'A' => WEEKDAYS.to_vec(),
        'B' => MONTHS.to_vec(),
        'a' => WEEKDAYS.iter().map(|name| &name[..3]).collect(),
        'b' => MONTHS.iter().map(|name| &name[..3]).collect(),
        'p' => vec!["AM", "PM"],
        'Z' => vec!["UTC", "GMT"],
        _ => Vec::new(),
    }
}

/// Every sample is a morning in a January that starts on a Monday, as one does every 28 years.
fn sample_of(letter: char, variant: usize) -> String {
    let (year, days_before) = (2024 - 28 * (variant / 28 % 4), (14 + variant) % 28);
    let weekday = days_before % 7;
    let value = match letter {
        'z' => return "+0000".to_owned(),
        'a' | 'A' => return words(letter)[weekday].to_owned(),
        'b' | 'B' | 'p' | 'Z' => return words(letter)[0].to_owned(),
        'Y' | 'G' => year,
        'y' => year % 100,
        'm' => 1,
        'd' | 'j' => days_before + 1,
        'H' | 'I' => 9,
        'M' => (30 + variant) % 60,
        'S' => variant / 60 % 60,
        'U' => (days_before + 1) / 7,
        'W' | 'V' => days_before / 7 + 1,
        'w' => (weekday + 1) % 7,
        'u' => weekday + 1,
        _ => 0,
    };
    format!(
        "{value:0width$}",
        width = number(letter).map_or(0, |(_, most, ..)| most)
    )
}

#[derive(Clone, Copy)]
struct Day {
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

fn days_in(month: u32) -> u32 {
    match month {
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// Tries the longer reading of each piece first. No directive repeats, so the search is short.
fn read(pieces: &[Piece], text: &str, day: Day, reading: &mut Reading) -> bool {
    let Some((&piece, later)) = pieces.split_first() else {
        return text.is_empty() && day.exists();
    };
    let kept = reading.canonical.len();
    let go_on = |reading: &mut Reading, written: &str, rest: &str, day: Day| {
        reading.canonical.truncate(kept);
        reading.canonical.push_str(written);
        read(later, rest, day, reading)
    };
    match piece {
        Piece::Literal(c) => {
            let rest = text.strip_prefix(|found: char| found.eq_ignore_ascii_case(&c));
            rest.is_some_and(|rest| go_on(reading, c.encode_utf8(&mut [0; 4]), rest, day))
        }
        Piece::Space(c) => {
            let rest = if matches!(later.first(), Some(Piece::Space(_))) {
                text
            } else {
                text.trim_start_matches(is_space)
            };
            text.starts_with(is_space) && go_on(reading, c.encode_utf8(&mut [0; 4]), rest, day)
        }
        Piece::Directive('z') => [9, 7, 6, 5, 1]
            .into_iter()
            .filter_map(|length| text.split_at_checked(length))
            .any(|(offset, rest)| {
                let digits = offset.replace(':', "");
                reading.is_utc = !offset.contains(|c| matches!(c, '1'..='9'));
                is_offset(offset)
                    && go_on(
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
                            go_on(reading, &written, rest, day.with(letter, value))
                        })
                    })
            }
            None => words(letter).into_iter().zip(1..).any(|(word, value)| {
                let found = text
                    .split_at_checked(word.len())
                    .filter(|(found, _)| found.eq_ignore_ascii_case(word));
                found.is_some_and(|(_, rest)| go_on(reading, word, rest, day.with(letter, value)))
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

fn either_case(text: &str) -> String {
    let letter = |c: char| match c {
        _ if c.is_ascii_alphabetic() => {
            format!("[{}{}]", c.to_ascii_uppercase(), c.to_ascii_lowercase())
        }
        _ => pattern::escape(c.encode_utf8(&mut [0; 4])),
    };
    text.chars().map(letter).collect()
}

fn any_of(choices: impl IntoIterator<Item = String>) -> String {
    format!("(?:{})", choices.into_iter().collect::<Vec<_>>().join("|"))
}

/// The regex of each piece alone, then the ones that depend on each other joined into one choice.
fn regex(pieces: &[Piece]) -> String {
    let alone = |(index, piece): (usize, &Piece)| match *piece {
        Piece::Literal(c) => either_case(c.encode_utf8(&mut [0; 4])),
        Piece::Space(_) if matches!(pieces.get(index + 1), Some(Piece::Space(_))) => String::new(),
        Piece::Space(_) => r"[\t-\r ]+".to_owned(),
        Piece::Directive('z') => "(?:Z|[+-]00(?:00(?:00)?|:00(?::00)?))".to_owned(),
        Piece::Directive(letter) => match number(letter) {
            Some((.., regex)) => regex.to_owned(),
            None => any_of(words(letter).into_iter().map(either_case)),
        },
    };
    let parts: Vec<String> = pieces.iter().enumerate().map(alone).collect();
    let last_of = |letters: &str| {
        let directive = |(index, piece): (usize, &Piece)| match *piece {
            Piece::Directive(letter) if letters.contains(letter) => Some((index, letter)),
            _ => None,
        };
        pieces.iter().enumerate().rev().find_map(directive)
    };
    let (Some((month, month_letter)), Some((day, _))) = (last_of("mbB"), last_of("d")) else {
        return parts.concat();
    };

    let months = |numeric: &str, wanted: &dyn Fn(u32) -> bool| match month_letter {
        'm' => numeric.to_owned(),
        _ => any_of(
            words(month_letter)
                .into_iter()
                .zip(1..)
                .filter(|&(_, n)| wanted(n))
                .map(|(name, _)| either_case(name)),
        ),
    };
    let joined = |range: std::ops::RangeInclusive<usize>, swaps: &[(usize, &str)]| -> String {
        range
            .map(|index| {
                swaps
                    .iter()
                    .find(|swap| swap.0 == index)
                    .map_or(parts[index].as_str(), |swap| swap.1)
            })
            .collect()
    };
    let (first, last) = (month.min(day), month.max(day));
    let common_days = any_of([
        joined(first..=last, &[(day, "(?:[0 ]?[1-9]|1[0-9]|2[0-8])")]),
        joined(
            first..=last,
            &[
                (month, &months("(?:0?[13-9]|1[0-2])", &|n| n != 2)),
                (day, "(?:29|30)"),
            ],
        ),
        joined(
            first..=last,
            &[
                (month, &months("(?:0?[13578]|1[02])", &|n| days_in(n) == 31)),
                (day, "31"),
            ],
        ),
    ]);
    let Some((year, year_letter)) = last_of("Yy") else {
        return format!(
            "{}{common_days}{}",
            parts[..first].concat(),
            parts[last + 1..].concat()
        );
    };
    let (start, end) = (first.min(year), last.max(year));
    let leap_year = if year_letter == 'Y' {
        LEAP_YEAR
    } else {
        SHORT_LEAP_YEAR
    };
    let dates = any_of([
        format!(
            "{}{common_days}{}",
            parts[start..first].concat(),
            parts[last + 1..=end].concat()
        ),
        joined(
            start..=end,
            &[
                (year, leap_year),
                (month, &months("0?2", &|n| n == 2)),
                (day, "29"),
            ],
        ),
    ]);
    format!(
        "{}{dates}{}",
        parts[..start].concat(),
        parts[end + 1..].concat()
    )
}
