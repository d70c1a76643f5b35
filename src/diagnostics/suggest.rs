//! "Did you mean" suggestions for misspelt names, within a budget of work.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::near::{NameIndex, spend};
use crate::support::text::one_of;

/// The budget that every search gets. It is enough to find a one-letter typo among any number of
/// names.
const STEPS_PER_SEARCH: usize = 1_000;
/// An extra budget that all searches of one [`Suggester`] share.
const SHARED_STEPS: usize = 1_000_000;

/// Identifies a cached set of names by a kind and an index, such as `("members", 7)` for the
/// members of type 7.
pub(crate) type SetKey = (&'static str, usize);

/// Suggests names within a budget, so that thousands of errors among thousands of names stay fast.
pub(crate) struct Suggester {
    shared_steps: Cell<usize>,
    sets: RefCell<FxHashMap<SetKey, NameIndex<String>>>,
}

impl Default for Suggester {
    fn default() -> Self {
        Self {
            shared_steps: Cell::new(SHARED_STEPS),
            sets: RefCell::default(),
        }
    }
}

impl Suggester {
    /// The candidates closest to `wrong`, if any is close enough for `wrong` to be a typo.
    pub(crate) fn nearest<'a>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Vec<&'a str> {
        self.search(|steps| {
            let names: NameIndex<&str> = candidates
                .into_iter()
                .map(|name| spend(steps, 1).ok().map(|()| name))
                .collect::<Option<_>>()?;
            Some(
                names
                    .nearest(wrong, steps)
                    .ok()?
                    .into_iter()
                    .copied()
                    .collect(),
            )
        })
    }

    /// Like [`Self::nearest`], for a set that may be large and searched often. `candidates` is read
    /// only on the first call for each `set`.
    pub(crate) fn nearest_in<'a>(
        &self,
        set: SetKey,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Vec<String> {
        let mut sets = self.sets.borrow_mut();
        let names = sets
            .entry(set)
            .or_insert_with(|| candidates.into_iter().map(str::to_owned).collect());
        self.search(|steps| {
            Some(
                names
                    .nearest(wrong, steps)
                    .ok()?
                    .into_iter()
                    .cloned()
                    .collect(),
            )
        })
    }

    /// The help text "did you mean ...?", if any candidate is close to `wrong`.
    pub(crate) fn did_you_mean<'a>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        let near = self.nearest(wrong, candidates);
        (!near.is_empty()).then(|| format!("did you mean {}?", one_of(near)))
    }

    fn search<T>(&self, find: impl FnOnce(&Cell<usize>) -> Option<Vec<T>>) -> Vec<T> {
        let steps = Cell::new(self.shared_steps.get() + STEPS_PER_SEARCH);
        let found = find(&steps);
        self.shared_steps
            .set(self.shared_steps.get().min(steps.get()));
        found.unwrap_or_default()
    }
}

/// The help text "did you mean ...?" for a single search. Use a [`Suggester`] for many.
pub(crate) fn did_you_mean<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    Suggester::default().did_you_mean(wrong, candidates)
}
