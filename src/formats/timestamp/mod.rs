//! Timestamp formats: Python's `strptime` directives, and the two forms of RFC 3339.

mod parse;
mod regex;

use std::sync::LazyLock;

use self::parse::{Day, read};
use self::regex::{date_time_regex, full_date_regex, regex};
use super::pattern::Pattern;
use crate::support::limits::TIME_FORMAT_CHARS;

/// The format of a timestamp type.
#[derive(Debug)]
pub(crate) enum TimeFormat {
    Custom(Custom),
    /// RFC 3339 `date-time`, with any offset and fraction.
    DateTime,
    /// RFC 3339 `full-date`.
    Date,
}

/// A `strptime` format, as in `Timestamp("%Y-%m-%d")`.
#[derive(Debug)]
pub(crate) struct Custom {
    pub source: String,
    /// The parsed format, or the reason why Python could not parse any value with it. Stone reports
    /// that as an error only when the spec has a value of the type.
    pieces: Result<Vec<Piece>, String>,
}

/// One element of a `strptime` format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// A character that matches case-insensitively.
    Literal(char),
    /// Encoded as this character, but matches any run of white space.
    Space(char),
    Directive(char),
}

/// A value that was successfully parsed with its format.
pub(crate) struct Reading {
    /// The value as an encoder would write it, with padded numbers and letters in their proper
    /// case.
    pub canonical: String,
    /// False if a custom format's `%z` has a non-zero offset, which the wire format does not allow.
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

impl TimeFormat {
    /// Parses a `strptime` format. This never fails; see `flaw`.
    pub(crate) fn custom(source: &str) -> Self {
        Self::Custom(Custom {
            source: source.to_owned(),
            pieces: pieces(source),
        })
    }

    /// Describes the format for use in a message.
    pub(crate) fn describe(&self) -> String {
        match self {
            Self::Custom(custom) => format!("the format `{}`", custom.source),
            Self::DateTime => "RFC 3339 form, such as `2024-05-31T12:00:00Z`".to_owned(),
            Self::Date => "the form `2024-05-31`".to_owned(),
        }
    }

    /// If no value can match the format, the reason why.
    pub(crate) fn flaw(&self) -> Option<&str> {
        match self {
            Self::Custom(Custom {
                pieces: Err(flaw), ..
            }) => Some(flaw),
            _ => None,
        }
    }

    /// The JSON Schema `format` that every value in this format conforms to, if there is one.
    pub(crate) fn standard_name(&self) -> Option<&'static str> {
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

    /// Parses a value. Returns `None` unless all of `text` is a valid date and time in this format.
    pub(crate) fn read(&self, text: &str) -> Option<Reading> {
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

    /// A sample value in this format. Variant 0 is 15 January 2024 at 09:30, and other variants
    /// give other times.
    pub(crate) fn sample(&self, variant: usize) -> Option<String> {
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

    /// An anchored ECMA-262 pattern for the values that the wire format allows. It accounts for
    /// month lengths and leap years.
    pub(crate) fn regex(&self) -> Option<String> {
        let body = match self {
            Self::Custom(custom) => regex(custom.pieces.as_ref().ok()?),
            Self::DateTime => date_time_regex(),
            Self::Date => full_date_regex(),
        };
        Some(format!("^{body}$"))
    }
}

impl Custom {
    /// The letter of each `%` directive, or the reason why the format is unusable.
    pub(crate) fn directives(&self) -> Result<impl Iterator<Item = char>, &str> {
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

    /// The format with `%c`, `%x` and `%X` expanded as in the C locale, or the reason why the
    /// format is unusable.
    pub(crate) fn expanded(&self) -> Result<String, &str> {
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

/// For a numeric directive: its minimum and maximum number of digits, its range of values, and an
/// equivalent regex.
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

/// The sample text for one directive. Every sample is a morning in a January that starts on a
/// Monday, which recurs every 28 years, so weekdays and week numbers are easy to keep consistent.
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

fn days_in(month: u32) -> u32 {
    match month {
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
