//! Character classes, including Python's `\d`, `\s` and `\w` shorthands and its case folding.

use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, HirKind};

/// The Unicode shorthands of Python's `re` that are too large to expand into ranges by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Category {
    Digit,
    NotDigit,
    Word,
    NotWord,
}

/// A set of characters: the union of `ranges` and `categories`, or its complement if `negated`.
#[derive(Clone, Debug)]
pub(super) struct Class {
    pub negated: bool,
    pub ranges: ClassUnicode,
    pub categories: Vec<Category>,
}

const ASCII_DIGIT: &[(char, char)] = &[('0', '9')];
const ASCII_WORD: &[(char, char)] = &[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')];
const ASCII_SPACE: &[(char, char)] = &[('\t', '\r'), (' ', ' ')];
/// The characters for which Python's `str.isspace` is true.
const SPACE: &[(char, char)] = &[
    ('\t', '\r'),
    ('\x1c', ' '),
    ('\u{85}', '\u{85}'),
    ('\u{a0}', '\u{a0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{2000}', '\u{200a}'),
    ('\u{2028}', '\u{2029}'),
    ('\u{202f}', '\u{202f}'),
    ('\u{205f}', '\u{205f}'),
    ('\u{3000}', '\u{3000}'),
];

fn set(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(
        ranges
            .iter()
            .map(|&(first, last)| ClassUnicodeRange::new(first, last)),
    )
}

impl Category {
    /// The category as written inside a bracketed class. `NotWord` cannot be written there.
    pub(super) fn members(self) -> Option<&'static str> {
        match self {
            Self::Digit => Some(r"\p{Nd}"),
            Self::NotDigit => Some(r"\P{Nd}"),
            Self::Word => Some(r"\p{L}\p{N}_"),
            Self::NotWord => None,
        }
    }

    /// The category as written in Python.
    pub(super) fn shorthand(self) -> &'static str {
        match self {
            Self::Digit => r"\d",
            Self::NotDigit => r"\D",
            Self::Word => r"\w",
            Self::NotWord => r"\W",
        }
    }

    fn spelled_out(self, ascii_only: bool) -> ClassUnicode {
        let is_digit = matches!(self, Self::Digit | Self::NotDigit);
        let unicode = || match regex_syntax::parse(if is_digit {
            r"\p{Nd}"
        } else {
            r"[\p{L}\p{N}_]"
        })
        .ok()?
        .into_kind()
        {
            HirKind::Class(hir::Class::Unicode(ranges)) => Some(ranges),
            _ => None,
        };
        let ascii = || set(if is_digit { ASCII_DIGIT } else { ASCII_WORD });
        let mut ranges = (!ascii_only).then(unicode).flatten().unwrap_or_else(ascii);
        if matches!(self, Self::NotDigit | Self::NotWord) {
            ranges.negate();
        }
        ranges
    }
}

impl Class {
    /// A class of inclusive ranges, or its complement.
    pub(super) fn of(ranges: &[(char, char)], negated: bool) -> Self {
        Self {
            negated,
            ranges: set(ranges),
            categories: Vec::new(),
        }
    }

    /// The class for `\d`, `\s`, `\w` or their upper-case negations. `None` for any other letter.
    pub(super) fn shorthand(letter: char, ascii: bool) -> Option<Self> {
        let category = |category| Self {
            categories: vec![category],
            ..Self::of(&[], false)
        };
        let negated = letter.is_ascii_uppercase();
        Some(match (letter.to_ascii_lowercase(), ascii) {
            ('s', _) => Self::of(if ascii { ASCII_SPACE } else { SPACE }, negated),
            ('d', true) => Self::of(ASCII_DIGIT, negated),
            ('w', true) => Self::of(ASCII_WORD, negated),
            ('d', false) => category(if negated {
                Category::NotDigit
            } else {
                Category::Digit
            }),
            ('w', false) => category(if negated {
                Category::NotWord
            } else {
                Category::Word
            }),
            _ => return None,
        })
    }

    /// Adds code points `first..=last`, except surrogates, which cannot occur in a string.
    pub(super) fn add_range(&mut self, first: u32, last: u32) {
        let (first, last) = (
            char::from_u32(first).unwrap_or('\u{e000}'),
            char::from_u32(last).unwrap_or('\u{d7ff}'),
        );
        if first <= last {
            self.ranges.push(ClassUnicodeRange::new(first, last));
        }
    }

    /// Adds the characters of a shorthand such as `\d`.
    pub(super) fn add_shorthand(&mut self, mut other: Class) {
        if other.negated {
            other.ranges.negate();
        }
        self.ranges.union(&other.ranges);
        self.categories.append(&mut other.categories);
    }

    /// Adds the other cases of every letter in the class, for case-insensitive matching.
    pub(super) fn add_other_cases(&mut self, ascii: bool) {
        let ascii_set = set(&[('\0', '\x7f')]);
        let mut folded = self.ranges.clone();
        if ascii {
            folded.intersect(&ascii_set);
        }
        folded.case_fold_simple();
        // Python counts the dotted and the dotless Turkish letters as cases of `i`.
        let letters_i = set(&[('I', 'I'), ('i', 'i'), ('\u{130}', '\u{131}')]);
        let mut shared = letters_i.clone();
        shared.intersect(&folded);
        if !shared.ranges().is_empty() {
            folded.union(&letters_i);
        }
        if ascii {
            folded.intersect(&ascii_set);
        }
        self.ranges.union(&folded);
    }

    /// The class without Unicode properties, which many engines lack. `\d` is spelled out up to
    /// U+FFFF. Letters are too many for that, so where `\w` or `\W` decides, a character beyond
    /// ASCII is in the class if `widens` is true, and otherwise not.
    pub(super) fn without_properties(&self, widens: bool) -> Self {
        let mut ranges = self.ranges.clone();
        let beyond_ascii = set(&[('\u{80}', char::MAX)]);
        for category in &self.categories {
            let mut members = match category {
                Category::Digit | Category::NotDigit => Category::Digit.spelled_out(false),
                Category::Word | Category::NotWord => category.spelled_out(true),
            };
            match category {
                Category::Digit => members.intersect(&set(&[('\0', '\u{ffff}')])),
                Category::NotDigit => {
                    members.intersect(&set(&[('\0', '\u{ffff}')]));
                    members.negate();
                }
                _ if widens != self.negated => members.union(&beyond_ascii),
                _ => members.difference(&beyond_ascii),
            }
            ranges.union(&members);
        }
        Self {
            negated: self.negated,
            ranges,
            categories: Vec::new(),
        }
    }

    /// Expands the class into plain ranges, keeping only ASCII if `ascii_only` is true.
    pub(super) fn spelled_out(&self, ascii_only: bool) -> Self {
        let mut ranges = self.ranges.clone();
        self.categories
            .iter()
            .for_each(|category| ranges.union(&category.spelled_out(ascii_only)));
        if self.negated {
            ranges.negate();
        }
        if ascii_only {
            ranges.intersect(&set(&[('\0', '\x7f')]));
        }
        Self {
            negated: false,
            ranges,
            categories: Vec::new(),
        }
    }
}
