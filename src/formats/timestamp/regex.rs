//! Builds the regex for a timestamp format. It matches only dates that exist.

use super::{Piece, days_in, number, words};
use crate::formats::pattern;

const LEAP_YEAR: &str =
    "(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:0[48]|[2468][048]|[13579][26])00)";
const SHORT_LEAP_YEAR: &str = "(?:[02468][048]|[13579][26])";

/// An unanchored regex for an RFC 3339 `full-date`.
pub(super) fn full_date_regex() -> String {
    let days = "(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])\
                |(?:0[13-9]|1[0-2])-(?:29|30)\
                |(?:0[13578]|1[02])-31";
    format!("(?:[0-9]{{4}}-(?:{days})|{LEAP_YEAR}-02-29)")
}

/// An unanchored regex for an RFC 3339 `date-time`.
pub(super) fn date_time_regex() -> String {
    let minute = "(?:[01][0-9]|2[0-3]):[0-5][0-9]";
    format!(
        r"{}[Tt]{minute}:(?:[0-5][0-9]|60)(?:\.[0-9]+)?(?:[Zz]|[+-]{minute})",
        full_date_regex()
    )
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

/// Builds a regex for each piece, then joins the day, month and year, which depend on each other,
/// into one alternation.
pub(super) fn regex(pieces: &[Piece]) -> String {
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
