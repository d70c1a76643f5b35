//! A value's `Constraints`, reduced to the tightest limit of each kind so that two can be compared.
//!
//! This is the only `match` on `Rule` in `breaking`. A new rule needs a field in `Limits`, and the
//! compiler then points at the comparison, which names every field.

use std::cmp::Ordering;

use serde_json::Number;

use crate::formats::pattern::Pattern;
use crate::ir::{Size, Text};
use crate::wire::{Rule, compare_numbers};

/// Everything that restricts one value. The fields for other kinds of value keep their defaults.
#[derive(Default, PartialEq)]
pub(super) struct Limits<'a> {
    pub number: NumberLimits<'a>,
    pub string: StringLimits<'a>,
    /// The number of a list's items or of a map's entries.
    pub size: Size,
    /// True if a list may not repeat an item.
    pub is_unique: bool,
}

/// The limits on an integer or a float.
#[derive(Default, PartialEq)]
pub(super) struct NumberLimits<'a> {
    pub is_integer: bool,
    pub minimum: Option<Bound>,
    pub maximum: Option<Bound>,
    /// The numbers that the value must be a multiple of.
    pub steps: Vec<&'a Number>,
}

/// The limits on a string.
#[derive(Clone, Copy, Default)]
pub(super) struct StringLimits<'a> {
    pub length: Size,
    pub pattern: Option<&'a Pattern>,
}

/// One end of a range of numbers.
#[derive(PartialEq)]
pub(super) struct Bound {
    value: Number,
    is_excluded: bool,
    /// False if the spec states no bound, and this is the end of the type's own range.
    pub is_declared: bool,
}

/// Which end of a range a `Bound` is.
#[derive(Clone, Copy)]
pub(super) enum End {
    Minimum,
    Maximum,
}

impl<'a> Limits<'a> {
    /// Combines `rules`, in which the rules of the type come before those of annotations.
    pub(super) fn of(rules: impl Iterator<Item = Rule<'a>>) -> Self {
        let mut limits = Self::default();
        for rule in rules {
            let number = &mut limits.number;
            match rule {
                Rule::Integer(integer) => {
                    let (min, max) = integer.range();
                    number.is_integer = true;
                    number.minimum = Bound::included(Number::from_i128(min), integer.min.is_some());
                    number.maximum = Bound::included(Number::from_i128(max), integer.max.is_some());
                }
                Rule::Float(float) => {
                    let (min, max) = float.range();
                    number.minimum = Bound::included(Number::from_f64(min), float.min.is_some());
                    number.maximum = Bound::included(Number::from_f64(max), float.max.is_some());
                }
                Rule::Above(value) => number.exclude(End::Minimum, value),
                Rule::Below(value) => number.exclude(End::Maximum, value),
                Rule::MultipleOf(step) => number.steps.push(step),
                Rule::Length(length) => limits.string.length = length,
                Rule::Pattern { pattern, .. } => limits.string.pattern = Some(pattern),
                Rule::Items(size) | Rule::Entries(size) => {
                    limits.size.min = limits.size.min.max(size.min);
                    limits.size.max = limits.size.max.into_iter().chain(size.max).min();
                }
                Rule::Unique => limits.is_unique = true,
            }
        }
        limits
    }

    /// True if a string with these limits may be any string.
    pub(super) fn allow_any_string(mut self) -> bool {
        // `min_length=0` is a rule, but it excludes nothing.
        self.string.length.min.take_if(|min| *min == 0);
        self == Self::default()
    }
}

impl NumberLimits<'_> {
    /// Adds an exclusive bound, unless the current one is at least as tight.
    fn exclude(&mut self, end: End, value: &Number) {
        // An integer above 4 is at least 5. Floats are exact only for smaller numbers.
        let exact = value
            .as_f64()
            .filter(|it| self.is_integer && it.abs() < 1e15);
        let next_integer = exact.and_then(|float| match end {
            End::Minimum => Number::from_i128(float.floor() as i128 + 1),
            End::Maximum => Number::from_i128(float.ceil() as i128 - 1),
        });
        let bound = Bound::included(next_integer, true).unwrap_or_else(|| Bound {
            value: value.clone(),
            is_excluded: true,
            is_declared: true,
        });
        let current = match end {
            End::Minimum => &mut self.minimum,
            End::Maximum => &mut self.maximum,
        };
        if current.as_ref().is_none_or(|it| bound.is_tighter(it, end)) {
            *current = Some(bound);
        }
    }
}

impl<'a> StringLimits<'a> {
    /// The pattern as the spec writes it.
    pub(super) fn source(self) -> Option<&'a str> {
        self.pattern.map(Pattern::source)
    }

    /// The shortest and longest lengths that both the bounds and the pattern allow.
    pub(super) fn possible_lengths(self) -> (u64, u64) {
        let declared = range(self.length);
        let matched = self.pattern.map_or((0, u64::MAX), Pattern::lengths);
        (declared.0.max(matched.0), declared.1.min(matched.1))
    }
}

/// The limits on the keys of a map.
impl<'a> From<&'a Text> for StringLimits<'a> {
    fn from(keys: &'a Text) -> Self {
        Self {
            length: keys.length,
            pattern: keys.pattern(),
        }
    }
}

impl PartialEq for StringLimits<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.length == other.length && self.source() == other.source()
    }
}

impl Bound {
    fn included(value: Option<Number>, is_declared: bool) -> Option<Self> {
        Some(Self {
            value: value?,
            is_excluded: false,
            is_declared,
        })
    }

    /// True if this bound excludes a number that `other` allows.
    pub(super) fn is_tighter(&self, other: &Self, end: End) -> bool {
        match (compare_numbers(&self.value, &other.value), end) {
            (Ordering::Equal, _) => self.is_excluded && !other.is_excluded,
            (order, End::Minimum) => order.is_gt(),
            (order, End::Maximum) => order.is_lt(),
        }
    }

    /// The bound as a message shows it, or `None` if the spec does not state it.
    pub(super) fn describe(&self) -> Option<String> {
        let suffix = if self.is_excluded { " (excluded)" } else { "" };
        self.is_declared.then(|| format!("{}{suffix}", self.value))
    }
}

/// The smallest and the largest size that are allowed.
pub(super) fn range(size: Size) -> (u64, u64) {
    (size.min.unwrap_or(0), size.max.unwrap_or(u64::MAX))
}
