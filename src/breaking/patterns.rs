//! Compares the sets of strings that two string types allow.

use rustc_hash::FxHashMap;

use super::limits::{StringLimits, range};
use crate::formats::pattern::{Search, Sought};
use crate::ir::Size;
use crate::support::limits::PATTERN_COMPARISON_STEPS;

/// What is sought, the length and pattern of the strings searched, and the pattern tried on them.
type Question<'a> = (Sought, Size, Option<&'a str>, &'a str);

/// Runs each search once, and all searches within one budget of steps.
#[derive(Default)]
pub(super) struct Patterns<'a> {
    known: FxHashMap<Question<'a>, Search>,
    steps: usize,
}

impl<'a> Patterns<'a> {
    /// Searches the strings that `one` allows for one that the pattern of `other` matches
    /// (`Sought::Inside`) or does not match (`Sought::Outside`).
    pub(super) fn search(
        &mut self,
        sought: Sought,
        one: StringLimits<'a>,
        other: StringLimits<'a>,
    ) -> Search {
        let Some(pattern) = other.pattern.filter(|_| other.source() != one.source()) else {
            return if sought == Sought::Outside {
                Search::None
            } else {
                Search::Unknown
            };
        };
        let question = (sought, one.length, one.source(), pattern.source());
        let search = self.known.entry(question).or_insert_with(|| {
            // One hard pair must not use up the budget of all the others.
            let allowed = PATTERN_COMPARISON_STEPS
                .saturating_sub(self.steps)
                .min(PATTERN_COMPARISON_STEPS / 50);
            let lengths = one.possible_lengths();
            let (search, steps) = pattern.search(sought, one.pattern, lengths, allowed);
            self.steps += steps;
            search
        });
        search.clone()
    }

    /// True if `other` certainly allows every string that `one` allows.
    pub(super) fn is_within(&mut self, one: StringLimits<'a>, other: StringLimits<'a>) -> bool {
        let (own, allowed) = (one.possible_lengths(), range(other.length));
        own.0 >= allowed.0
            && own.1 <= allowed.1
            && self.search(Sought::Outside, one, other) == Search::None
    }

    /// False only if certainly no string is allowed by both.
    pub(super) fn may_overlap(&mut self, one: StringLimits<'a>, other: StringLimits<'a>) -> bool {
        let (own, others) = (one.possible_lengths(), other.possible_lengths());
        own.0 <= others.1
            && others.0 <= own.1
            && self.search(Sought::Inside, one, other) != Search::None
    }
}
