//! Finds the names that are nearest to a misspelt one, without comparing it to all of them.
//!
//! Sorted names are a trie: those with one prefix stand together. A walk of that trie adds one row
//! of the edit distance's table for each prefix, and turns back where the row shows no hope.

use std::cell::Cell;

/// Longer names are never suggested, which also bounds the walk's depth.
const LONGEST: usize = 100;
const MOST_SUGGESTED: usize = 3;

pub struct Names<S> {
    sorted: Vec<Entry<S>>,
}

struct Entry<S> {
    folded: Box<[char]>,
    name: S,
}

/// The steps ran out. Half a search could name a worse candidate than the best one.
pub struct Exhausted;

impl<S: AsRef<str>> FromIterator<S> for Names<S> {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        let short = names
            .into_iter()
            .filter(|name| name.as_ref().len() <= LONGEST);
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

impl<S: AsRef<str>> Names<S> {
    /// Those at the least distance that could be a slip of the hand, or else those that `wrong` begins.
    pub fn nearest(&self, wrong: &str, steps: &Cell<usize>) -> Result<Vec<&S>, Exhausted> {
        if wrong.len() > 2 * LONGEST || wrong.is_empty() {
            return Ok(Vec::new());
        }
        let allowed = if wrong.len() > LONGEST {
            0
        } else {
            wrong.len().div_ceil(3).min(3)
        };
        let folded = fold(wrong);
        let mut walk = Walk {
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
        names.truncate(MOST_SUGGESTED);
        Ok(names)
    }
}

struct Walk<'w, 'n, S> {
    wrong: &'w [char],
    limit: usize,
    /// End to end, one for each length of the prefix: its distance to each prefix of `wrong`.
    rows: Vec<usize>,
    steps: &'w Cell<usize>,
    found: Vec<&'n Entry<S>>,
}

impl<'n, S> Walk<'_, 'n, S> {
    /// All of `entries` share their first `depth` characters, whose row is the last.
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

    /// Returns the row's least distance. Swapping two neighbours is one edit.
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

pub fn spend(steps: &Cell<usize>, count: usize) -> Result<(), Exhausted> {
    let left = steps.get().checked_sub(count);
    steps.set(left.unwrap_or(0));
    left.map(drop).ok_or(Exhausted)
}

/// Case and separators cost nothing.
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

    fn by_comparing_all<'a>(wrong: &str, names: &'a [String]) -> Vec<&'a String> {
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
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 1000, ..Config::default() })]

        #[test]
        fn finds_what_comparing_all_finds(wrong in "[abAé_]{1,8}", names in prop::collection::vec("[abcAé_]{0,10}", 0..30)) {
            let index: Names<String> = names.iter().cloned().collect();
            prop_assert_eq!(index.nearest(&wrong, &Cell::new(usize::MAX)).ok(), Some(by_comparing_all(&wrong, &names)));
        }
    }
}
