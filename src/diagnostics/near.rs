//! Finds the names that are closest to a misspelt one, without comparing it to all of them.
//!
//! A sorted list of names can be walked as a trie, because names with a common prefix are adjacent.
//! The walk adds one row to the edit-distance table for each prefix, and backtracks when every
//! entry in that row exceeds the distance limit.

use std::cell::Cell;

/// Longer names are never suggested, which also bounds the walk's depth.
const MAX_NAME_BYTES: usize = 100;
const MAX_SUGGESTIONS: usize = 3;

/// A set of names, sorted for searching by edit distance.
pub(super) struct NameIndex<S> {
    sorted: Vec<Entry<S>>,
}

struct Entry<S> {
    folded: Box<[char]>,
    name: S,
}

/// The search used up its budget of steps. It then gives no result, because a partial search could
/// suggest a worse name than the best one.
pub(super) struct Exhausted;

impl<S: AsRef<str>> FromIterator<S> for NameIndex<S> {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let short = names
            .into_iter()
            .filter(|name| name.as_ref().len() <= MAX_NAME_BYTES);
        let mut sorted: Vec<Entry<S>> = short
            .map(|name| Entry {
                folded: fold(name.as_ref()),
                name,
            })
            .collect();
        sorted.sort_unstable_by(|a, b| a.folded.cmp(&b.folded));
        Self { sorted }
    }
}

impl<S: AsRef<str>> NameIndex<S> {
    /// The names with the smallest edit distance to `wrong`, if that is small enough for a typo.
    /// Otherwise the names that start with `wrong`. The work is subtracted from `steps`.
    pub(crate) fn nearest(&self, wrong: &str, steps: &Cell<usize>) -> Result<Vec<&S>, Exhausted> {
        if wrong.len() > 2 * MAX_NAME_BYTES || wrong.is_empty() {
            return Ok(Vec::new());
        }
        let allowed = if wrong.len() > MAX_NAME_BYTES {
            0
        } else {
            wrong.len().div_ceil(3).min(3)
        };
        let folded = fold(wrong);
        let mut walk = TrieSearch {
            wrong: &folded,
            limit: 0,
            rows: (0..=folded.len()).collect(),
            steps,
            found: Vec::new(),
        };
        let fits = |entry: &&Entry<S>| {
            entry.name.as_ref() != wrong
                && entry.name.as_ref().len().abs_diff(wrong.len()) <= allowed + 4
        };
        while walk.found.is_empty() && walk.limit <= allowed.min(wrong.len() - 1) {
            walk.visit(&self.sorted, 0)?;
            walk.found.retain(fits);
            walk.limit += 1;
        }
        if walk.found.is_empty() && wrong.len() >= 3 {
            let from = &self.sorted[self.sorted.partition_point(|entry| entry.folded < folded)..];
            let longer = &from[..from.partition_point(|entry| entry.folded.starts_with(&folded))];
            spend(steps, longer.len())?;
            walk.found.extend(longer.iter().filter(fits));
        }
        let mut names: Vec<&S> = walk.found.iter().map(|entry| &entry.name).collect();
        names.sort_unstable_by_key(|name| S::as_ref(name));
        names.dedup_by_key(|name| S::as_ref(name));
        names.truncate(MAX_SUGGESTIONS);
        Ok(names)
    }
}

struct TrieSearch<'w, 'n, S> {
    wrong: &'w [char],
    /// The largest edit distance that this pass accepts.
    limit: usize,
    /// The edit-distance table, row after row. Row `n` has the distances from the first `n`
    /// characters of the current name to each prefix of `wrong`.
    rows: Vec<usize>,
    steps: &'w Cell<usize>,
    found: Vec<&'n Entry<S>>,
}

impl<'n, S> TrieSearch<'_, 'n, S> {
    /// Searches `entries`, which all share their first `depth` characters. The table's last row
    /// belongs to that shared prefix.
    fn visit(&mut self, entries: &'n [Entry<S>], depth: usize) -> Result<(), Exhausted> {
        let (ended, mut rest) =
            entries.split_at(entries.partition_point(|entry| entry.folded.len() == depth));
        if self
            .rows
            .last()
            .is_some_and(|&distance| distance <= self.limit)
        {
            spend(self.steps, ended.len())?;
            self.found.extend(ended);
        }
        while let Some(first) = rest.first() {
            spend(self.steps, 1)?;
            let prefix = &first.folded[..=depth];
            let (group, later) =
                rest.split_at(rest.partition_point(|entry| entry.folded[depth] == prefix[depth]));
            let before = self.rows.len();
            if self.add_row(prefix) <= self.limit {
                self.visit(group, depth + 1)?;
            }
            self.rows.truncate(before);
            rest = later;
        }
        Ok(())
    }

    /// Appends the table's row for `prefix` and returns its smallest distance. Swapping two
    /// adjacent characters counts as one edit.
    fn add_row(&mut self, prefix: &[char]) -> usize {
        let (width, length) = (self.wrong.len() + 1, prefix.len());
        let start = self.rows.len();
        self.rows.push(length);
        for column in 1..width {
            let (at, is_same) = (start + column, self.wrong[column - 1] == prefix[length - 1]);
            let replaced = self.rows[at - width - 1] + usize::from(!is_same);
            let mut distance = replaced
                .min(self.rows[at - 1] + 1)
                .min(self.rows[at - width] + 1);
            if length > 1
                && column > 1
                && self.wrong[column - 2..column] == [prefix[length - 1], prefix[length - 2]]
            {
                distance = distance.min(self.rows[at - 2 * width - 2] + 1);
            }
            self.rows.push(distance);
        }
        self.rows[start..].iter().copied().min().unwrap_or(length)
    }
}

/// Subtracts `count` from the budget `steps`, and fails if it is too small.
pub(super) fn spend(steps: &Cell<usize>, count: usize) -> Result<(), Exhausted> {
    let left = steps.get().checked_sub(count);
    steps.set(left.unwrap_or(0));
    left.map(drop).ok_or(Exhausted)
}

/// Lower-cases a name and removes its separators, so that neither counts as an edit.
fn fold(name: &str) -> Box<[char]> {
    name.chars()
        .filter(|c| !matches!(c, '_' | '-'))
        .map(|c| c.to_ascii_lowercase())
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    fn brute_force<'a>(wrong: &str, names: &'a [String]) -> Vec<&'a String> {
        let (allowed, text) = (wrong.len().div_ceil(3).min(3), |name: &str| {
            fold(name).iter().collect::<String>()
        });
        let rank = |name: &String| match strsim::osa_distance(&text(wrong), &text(name)) {
            _ if name == wrong || name.len().abs_diff(wrong.len()) > allowed + 4 => None,
            distance if distance <= allowed && distance < wrong.len() => Some(distance),
            _ => (wrong.len() >= 3 && text(name).starts_with(&text(wrong))).then_some(usize::MAX),
        };
        let best = names.iter().filter_map(rank).min();
        let near: std::collections::BTreeSet<_> = names
            .iter()
            .filter(|name| best.is_some() && rank(name) == best)
            .collect();
        near.into_iter().take(3).collect()
    }

    proptest! {
        #![proptest_config(Config {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            cases: 1000,
            ..Config::default()
        })]

        #[test]
        fn agrees_with_a_brute_force_search(
            wrong in "[abAé_]{1,8}",
            names in prop::collection::vec("[abcAé_]{0,10}", 0..30),
        ) {
            let index: NameIndex<String> = names.iter().cloned().collect();
            let found = index.nearest(&wrong, &Cell::new(usize::MAX)).ok();
            prop_assert_eq!(found, Some(brute_force(&wrong, &names)));
        }
    }
}
