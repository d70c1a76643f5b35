//! Translates a JSON Schema pattern to a Stone pattern.
//!
//! JSON Schema uses ECMA-262 syntax and matches anywhere in the string. Stone uses Python's syntax
//! and matches the whole string.

use regex_syntax::hir::{Class, HirKind};

use crate::formats::pattern::Pattern;
use crate::support::limits::PATTERN_CHARS;

/// The Stone pattern that matches every string.
pub(super) const ANYTHING: &str = "(?s:.*)";
/// Python's `\d`, `\w` and `\s` match different characters from ECMA-262's, so they are expanded.
const DIGIT: &str = "0-9";
const WORD: &str = "A-Za-z0-9_";
const SPACE: &str = r"\s\ufeff";

/// Translates a JSON Schema pattern to a Stone pattern, or returns the reason why it cannot.
pub(super) fn translate(source: &str) -> Result<String, String> {
    if source.len() > 4 * PATTERN_CHARS {
        return Err(format!("it is longer than {PATTERN_CHARS} characters"));
    }
    // `(?i)` is not ECMA-262, but many documents were written for engines that support it.
    let (flags, rest) = source
        .strip_prefix("(?i)")
        .map_or(("", source), |rest| ("(?i)", rest));
    let branches = Translator {
        chars: rest.chars().peekable(),
    }
    .branches()?;
    let whole = branches
        .iter()
        .map(|pieces| anchored(pieces))
        .collect::<Vec<_>>()
        .join("|");
    let whole = match (flags, whole.as_str()) {
        // Stone treats an empty pattern as no constraint.
        (_, "") => "(?:)".to_owned(),
        ("", _) => whole,
        _ => format!("(?i:{whole})"),
    };
    Pattern::new(&whole)
        .map(|_| whole)
        .map_err(|error| error.message)
}

/// Combines patterns into one that matches a string only if all of them do.
pub(super) fn all_of(mut patterns: Vec<String>) -> Option<String> {
    let last = patterns.pop()?;
    let earlier: String = patterns
        .iter()
        .map(|pattern| format!(r"(?=(?:{pattern})\Z)"))
        .collect();
    Some(if earlier.is_empty() {
        last
    } else {
        format!("{earlier}(?:{last})")
    })
}

/// Joins one top-level alternative, and pads each side that has no anchor with [`ANYTHING`].
fn anchored(pieces: &[String]) -> String {
    let starts = pieces.first().is_some_and(|piece| piece == "^");
    let rest = &pieces[usize::from(starts)..];
    let ends = rest.last().is_some_and(|piece| piece == r"\Z");
    let mut body = &rest[..rest.len() - usize::from(ends)];
    // A trailing `.*` is redundant before the padding.
    let is_filler = |pair: &[String]| pair[0] == "." && pair[1] == "*";
    if !ends && body.len() >= 2 && is_filler(&body[body.len() - 2..]) {
        body = &body[..body.len() - 2];
    }
    let padding = |is_anchored: bool| if is_anchored { "" } else { ANYTHING };
    match body {
        [] if !starts || !ends => ANYTHING.to_owned(),
        _ => [padding(starts), &body.concat(), padding(ends)].concat(),
    }
}

struct Translator<'s> {
    chars: std::iter::Peekable<std::str::Chars<'s>>,
}

/// What an escape stands for.
enum Escaped {
    Char(String),
    /// The contents of a character class, and whether it is negated.
    Set(String, bool),
}

impl Translator<'_> {
    fn eat(&mut self, wanted: char) -> bool {
        self.chars.next_if_eq(&wanted).is_some()
    }

    fn until(&mut self, end: char) -> String {
        self.chars.by_ref().take_while(|c| *c != end).collect()
    }

    /// Translates the pattern into its top-level alternatives, each a list of tokens.
    fn branches(&mut self) -> Result<Vec<Vec<String>>, String> {
        let (mut branches, mut pieces, mut depth) = (Vec::new(), Vec::new(), 0_usize);
        while let Some(c) = self.chars.next() {
            let piece = match c {
                '|' if depth == 0 => {
                    branches.push(std::mem::take(&mut pieces));
                    continue;
                }
                '(' => {
                    depth += 1;
                    self.group()
                }
                ')' => {
                    depth = depth.checked_sub(1).ok_or("a `)` closes no group")?;
                    c.into()
                }
                '$' => r"\Z".to_owned(),
                '[' => self.class()?,
                '{' if self.chars.peek() == Some(&',') => r"\{".to_owned(),
                '\\' => self.escape()?,
                _ => literal(c),
            };
            pieces.push(piece);
        }
        branches.push(pieces);
        Ok(branches)
    }

    fn group(&mut self) -> String {
        match (self.eat('?'), self.chars.clone().nth(1)) {
            (false, _) => "(".to_owned(),
            (true, Some(after)) if !matches!(after, '=' | '!') && self.eat('<') => {
                format!("(?P<{}>", self.until('>'))
            }
            (true, _) => "(?".to_owned(),
        }
    }

    fn escape(&mut self) -> Result<String, String> {
        Ok(match self.chars.next_if(|c| "bBkAZz".contains(*c)) {
            Some(boundary @ ('b' | 'B')) => format!(r"(?a:\{boundary})"),
            Some('k') if self.eat('<') => format!("(?P={})", self.until('>')),
            Some('k') => "k".to_owned(),
            // `\A`, `\Z` and `\z` are not ECMA-262, but Ruby, Java and Python users write them.
            Some('A') => "^".to_owned(),
            Some(_) => r"\Z".to_owned(),
            None => match self.escaped()? {
                Escaped::Char(text) => text,
                Escaped::Set(members, negated) => {
                    format!("[{}{members}]", if negated { "^" } else { "" })
                }
            },
        })
    }

    fn escaped(&mut self) -> Result<Escaped, String> {
        let letter = self.chars.next().ok_or("it ends with a backslash")?;
        let set = |members: &str| Escaped::Set(members.to_owned(), letter.is_ascii_uppercase());
        Ok(match letter {
            'd' | 'D' => set(DIGIT),
            'w' | 'W' => set(WORD),
            's' | 'S' => set(SPACE),
            'p' | 'P' if self.eat('{') => set(&property(&self.until('}'))?),
            'c' => Escaped::Char(code_point(
                self.chars.next().map_or(0, |c| u32::from(c) % 32),
            )),
            'u' => Escaped::Char(code_point(
                self.unicode_escape()
                    .ok_or("a `\\u` is not followed by hex digits")?,
            )),
            'b' | 'f' | 'n' | 'r' | 't' | 'v' | 'x' | '0'..='9' => {
                Escaped::Char(format!(r"\{letter}"))
            }
            _ if letter.is_ascii_alphabetic() => {
                return Err(format!("`\\{letter}` is not a valid ECMA-262 escape"));
            }
            _ if letter.is_ascii_punctuation() && letter != '/' => {
                Escaped::Char(format!(r"\{letter}"))
            }
            _ => Escaped::Char(literal(letter)),
        })
    }

    fn unicode_escape(&mut self) -> Option<u32> {
        let digits = if self.eat('{') {
            self.until('}')
        } else {
            self.chars.by_ref().take(4).collect()
        };
        let unit = u32::from_str_radix(&digits, 16).ok()?;
        let ahead: String = self.chars.clone().take(6).collect();
        let low = ahead
            .strip_prefix(r"\u")
            .and_then(|digits| u32::from_str_radix(digits, 16).ok());
        match (unit, low) {
            (0xD800..0xDC00, Some(low @ 0xDC00..0xE000)) => {
                self.chars.nth(5);
                Some(0x10000 + ((unit - 0xD800) << 10) + low - 0xDC00)
            }
            _ => Some(unit),
        }
    }

    fn class(&mut self) -> Result<String, String> {
        let negated = self.eat('^');
        // An expanded `\D`, `\W` or `\S` cannot be nested in a Python class, so each becomes a
        // separate alternative.
        let (mut members, mut complements, mut after_set) = (String::new(), Vec::new(), false);
        loop {
            let next = self.chars.next().ok_or("a `[` is never closed")?;
            let was_after_set = std::mem::take(&mut after_set);
            match next {
                ']' => break,
                '\\' => match self.escaped()? {
                    Escaped::Char(text) => members.push_str(&text),
                    Escaped::Set(set, is_complement) => {
                        // A hyphen next to a set such as `\w` is a literal, not a range.
                        if members.ends_with('-') && !members.ends_with(r"\-") {
                            members.insert(members.len() - 1, '\\');
                        }
                        if is_complement {
                            complements.push(set)
                        } else {
                            members.push_str(&set)
                        }
                        after_set = true;
                    }
                },
                '-' if was_after_set && self.chars.peek() != Some(&']') => members.push_str(r"\-"),
                '[' | '^' => members.extend(['\\', next]),
                _ => members.push_str(&literal(next)),
            }
        }
        if complements.is_empty() && !members.is_empty() {
            return Ok(format!("[{}{members}]", if negated { "^" } else { "" }));
        }
        if complements.iter().any(|set| members.contains(set)) && !negated {
            return Ok("(?s:.)".to_owned());
        }
        let own = (!members.is_empty()).then(|| format!("[{members}]"));
        let branches: Vec<String> = own
            .into_iter()
            .chain(complements.iter().map(|set| format!("[^{set}]")))
            .collect();
        Ok(match (negated, branches.join("|").as_str()) {
            (true, "") => "(?s:.)".to_owned(),
            (false, "") => "(?!)".to_owned(),
            (true, branches) => format!("(?:(?!{branches})(?s:.))"),
            (false, branches) => format!("(?:{branches})"),
        })
    }
}

/// Copies a character that means the same in both syntaxes, escaping control characters.
fn literal(c: char) -> String {
    if c.is_control() {
        code_point(c.into())
    } else {
        c.into()
    }
}

fn code_point(value: u32) -> String {
    match value {
        ..0x100 => format!(r"\x{value:02x}"),
        0x100..0x10000 => format!(r"\u{value:04x}"),
        _ => format!(r"\U{value:08x}"),
    }
}

/// Expands `\p{name}`, which Python lacks, into ranges. Fails if there would be too many ranges to
/// read, as for most properties.
fn property(name: &str) -> Result<String, String> {
    const MAX_RANGES: usize = 24;
    let parsed = regex_syntax::parse(&format!(r"\p{{{name}}}"))
        .ok()
        .map(|parsed| parsed.into_kind());
    match parsed {
        Some(HirKind::Class(Class::Unicode(class))) if class.ranges().len() <= MAX_RANGES => {
            Ok(class
                .iter()
                .map(|range| {
                    format!(
                        "{}-{}",
                        code_point(range.start().into()),
                        code_point(range.end().into())
                    )
                })
                .collect())
        }
        _ => Err("Python's `re` has no Unicode properties".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_translation_matches_what_the_original_finds() {
        let cases: [(&str, &[&str], &[&str]); 9] = [
            ("b+", &["abba", "\nb\n"], &["a"]),
            ("^a|b$", &["ax", "xb"], &["xa", "b\n"]),
            (r"^\d\w$", &["1_"], &["١a", "1é"]),
            (r"^[\w-.]+$", &["a-b.c"], &["a,b"]),
            (r"^[^\S\n]$", &[" "], &["\n", "a"]),
            ("^.$", &["😀"], &["\n", "ab"]),
            (r"^(?<x>a|b)\k<x>(?<!c)$", &["aa"], &["ab"]),
            (r"^\ud83d\ude00\cJ[^]$", &["😀\nx"], &["😀"]),
            ("^$", &[""], &["a"]),
        ];
        for (source, matching, other) in cases {
            let pattern = Pattern::new(&translate(source).unwrap()).unwrap();
            assert!(
                matching
                    .iter()
                    .all(|text| pattern.matches(text) == Ok(true)),
                "{source}"
            );
            assert!(
                other.iter().all(|text| pattern.matches(text) == Ok(false)),
                "{source}"
            );
        }
        assert_eq!(translate(r"^[a-z]\d{2}$").unwrap(), "[a-z][0-9]{2}");
        assert!(translate(r"\p{L}").is_err() && translate("(a").is_err());
    }
}
