//! Encodes and decodes timestamps, in `strftime` formats and RFC 3339. A time of day is always in
//! UTC, and nothing depends on the locale.

use std::fmt::Write as _;

use chrono::{DateTime, Datelike as _, Local, NaiveDate, NaiveTime, SecondsFormat, TimeDelta, Utc};
use serde_json::Value;

use super::wire::text;
use super::{Decoder, Encoder, Fault, Rule, Wire};

/// A date and time in UTC. Convert one from another zone with `.into()` or `.to_utc()`.
///
/// Where only a date is sent, midnight UTC means that day. Any other instant means its day in the
/// system's time zone.
pub type Timestamp = DateTime<Utc>;

const WEEKDAYS: [&str; 7] = [
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
    "Sunday",
];
#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
];
const ZERO_OFFSETS: [&str; 7] = [
    "+00:00:00",
    "+000000",
    "+00:00",
    "-00:00",
    "+0000",
    "-0000",
    "Z",
];

impl Wire for Timestamp {
    fn read(json: &Value, rule: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        let (text, mut parts) = (text(json)?, Parts([None; 128]));
        let found = match rule.time_format() {
            Some(format) => parts
                .scan(format.as_bytes(), text.as_bytes())
                .then(|| parts.timestamp())
                .flatten()
                .filter(|found| !rule.is_date() || found.date_naive().to_string() == text),
            None => DateTime::parse_from_rfc3339(text)
                .ok()
                .filter(|_| !text.contains(' '))
                .map(Self::from),
        };
        let form = rule.time_format().unwrap_or("RFC 3339");
        found.ok_or_else(|| {
            Fault::of(
                format!("must be a real date or time in the format `{form}`"),
                json,
            )
        })
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        let time = match rule.time_format() {
            Some(format) if !has_time_of_day(format) => day_of(*self),
            _ => *self,
        };
        if encoder.checks && !(1..=9999).contains(&time.year()) {
            return Err(Fault::of(
                "must be in the years 1 to 9999",
                &self.to_string().into(),
            ));
        }
        let Some(format) = rule.time_format() else {
            return Ok(self.to_rfc3339_opts(SecondsFormat::AutoSi, true).into());
        };
        // To chrono, `%f` is nanoseconds.
        let format = format
            .split("%%")
            .map(|part| part.replace("%f", "%6f"))
            .collect::<Vec<_>>()
            .join("%%");
        let mut text = String::new();
        write!(text, "{}", time.format(&format))
            .map_err(|_| Fault::new("has a format that cannot be used"))?;
        Ok(text.into())
    }
}

fn has_time_of_day(format: &str) -> bool {
    format
        .split("%%")
        .flat_map(|part| part.split('%').skip(1))
        .any(|rest| rest.starts_with(['H', 'I', 'M', 'S', 'f', 'p']))
}

/// Midnight UTC on the day that `time` stands for. The conversion to UTC has moved a local midnight
/// east of Greenwich to the day before.
fn day_of(time: Timestamp) -> Timestamp {
    // At the ends of its range, chrono panics when it adds an offset.
    if time.time() == NaiveTime::MIN || !(0..=10_000).contains(&time.year()) {
        return time;
    }
    let day = time.with_timezone(&Local).date_naive();
    day.and_time(NaiveTime::MIN).and_utc()
}

/// The number that each directive has parsed, indexed by its letter. Names, such as those of
/// months, are numbered from 1.
///
/// chrono's own parser needs a whole date, whereas `strptime` fills in the rest from 1900-01-01.
struct Parts([Option<u32>; 128]);

impl Parts {
    /// Parses all of `text`, and returns whether it matches `format`. No directive appears twice in
    /// a format, which limits the backtracking.
    fn scan(&mut self, mut format: &[u8], mut text: &[u8]) -> bool {
        loop {
            (format, text) = match (format, text) {
                ([], _) => return text.is_empty(),
                ([b'%', b'%', format @ ..], [b'%', text @ ..]) => (format, text),
                ([b'%', letter, format @ ..], _) => {
                    return parses(*letter, text).any(|(length, number)| {
                        self.0[usize::from(*letter)] = Some(number);
                        self.scan(format, &text[length..])
                    });
                }
                ([wanted, ..], [found, ..])
                    if wanted.is_ascii_whitespace() && found.is_ascii_whitespace() =>
                {
                    (format.trim_ascii_start(), text.trim_ascii_start())
                }
                ([wanted, format @ ..], [found, text @ ..])
                    if wanted.eq_ignore_ascii_case(found) =>
                {
                    (format, text)
                }
                _ => return false,
            };
        }
    }

    /// The number of the first of these directives that the format has.
    fn get(&self, letters: &str) -> Option<u32> {
        letters
            .bytes()
            .find_map(|letter| self.0[usize::from(letter)])
    }

    fn day(&self) -> Option<NaiveDate> {
        let short_year = self
            .get("y")
            .map(|year| year + if year < 69 { 2000 } else { 1900 });
        let year = self.get("Y").or(short_year).unwrap_or(1900);
        let date =
            |year: u32, month, day| NaiveDate::from_ymd_opt(year.try_into().ok()?, month, day);
        let after = |start: NaiveDate, days: i64| start.checked_add_signed(TimeDelta::days(days));
        let from_monday = |date: NaiveDate| i64::from(date.weekday().num_days_from_monday());
        let weekday = self.get("aAuw").map(|day| i64::from(day + 6) % 7);
        let new_year = date(year, 1, 1)?;
        match (
            self.get("j"),
            weekday,
            self.get("UW"),
            self.get("G").zip(self.get("V")),
        ) {
            (Some(day), ..) => after(new_year, i64::from(day) - 1),
            (_, Some(weekday), Some(week), _) => {
                let shift = i64::from(self.get("U").is_some());
                let first = (from_monday(new_year) + shift) % 7;
                let start = if week == 0 {
                    -first
                } else {
                    (7 - first) % 7 + 7 * i64::from(week - 1)
                };
                after(new_year, start + (weekday + shift) % 7)
            }
            (_, Some(weekday), _, Some((year, week))) => {
                let fourth = date(year, 1, 4)?;
                after(
                    fourth,
                    7 * (i64::from(week) - 1) + weekday - from_monday(fourth),
                )
            }
            _ => date(
                year,
                self.get("mbB").unwrap_or(1),
                self.get("d").unwrap_or(1),
            ),
        }
    }

    fn timestamp(&self) -> Option<Timestamp> {
        let part = |letter| self.get(letter).unwrap_or(0);
        let hour = self
            .get("H")
            .unwrap_or(part("I") % 12 + if part("p") == 2 { 12 } else { 0 });
        Some(
            self.day()?
                .and_hms_micro_opt(hour, part("M"), part("S"), part("f"))?
                .and_utc(),
        )
    }
}

/// Each way to parse a directive at the start of `text`, as a length and a number, longest first.
fn parses(letter: u8, text: &[u8]) -> impl Iterator<Item = (usize, u32)> {
    let words: &[&str] = match letter {
        b'a' | b'A' => &WEEKDAYS,
        b'b' | b'B' => &MONTHS,
        b'p' => &["AM", "PM"],
        b'Z' => &["UTC", "GMT"],
        b'z' => &ZERO_OFFSETS,
        _ => &[],
    };
    let (widths, range) = match letter {
        b'Y' | b'G' => (4..5, 1..10_000),
        b'y' => (2..3, 0..100),
        b'm' | b'I' => (1..3, 1..13),
        b'd' => (1..3, 1..32),
        b'j' => (1..4, 1..367),
        b'H' => (1..3, 0..24),
        b'M' | b'S' => (1..3, 0..60),
        b'f' => (1..7, 0..1_000_000),
        b'U' | b'W' | b'V' => (1..3, 0..54),
        b'w' => (1..2, 0..7),
        b'u' => (1..2, 1..8),
        _ => (0..0, 0..0),
    };
    let word = move |(word, number): (&&str, u32)| {
        let word = if matches!(letter, b'a' | b'b') {
            &word[..3]
        } else {
            word
        };
        text.get(..word.len())?
            .eq_ignore_ascii_case(word.as_bytes())
            .then_some((word.len(), number))
    };
    let number = move |width: usize| {
        let digits = text.get(..width)?;
        let digits = digits
            .strip_prefix(b" ")
            .filter(|_| letter == b'd')
            .unwrap_or(digits);
        let number = digits.iter().try_fold(0, |number, digit| {
            Some(number * 10 + char::from(*digit).to_digit(10)?)
        })?;
        let scale = if letter == b'f' {
            10_u32.pow(6 - width as u32)
        } else {
            1
        };
        range.contains(&number).then_some((width, number * scale))
    };
    words
        .iter()
        .zip(1..)
        .filter_map(word)
        .chain(widths.rev().filter_map(number))
}
