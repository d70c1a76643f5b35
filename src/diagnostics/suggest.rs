//! "Did you mean".

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::near::{Names, spend};
use crate::support::text::one_of;

/// What each search may spend, which is enough for a slip of one letter among any number of names.
const OWN_STEPS: usize = 1_000;
/// What all searches together may spend beyond that.
const SHARED_STEPS: usize = 1_000_000;

/// A kind of names, and which set of that kind: the fields of type 7.
pub type SetKey = (&'static str, usize);

/// Suggests names within a budget, so that thousands of errors among thousands of names stay fast.
pub struct Suggester {
    shared_steps: Cell<usize>,
    sets: RefCell<FxHashMap<SetKey, Names<String>>>,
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
    /// The candidates nearest to `wrong`, if any is near enough to be a slip of the hand.
    pub fn nearest<'a>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Vec<&'a str> {
        self.search(|steps| {
            let names: Names<&str> = candidates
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

    /// As `nearest`, for a set that may be large and searched often. It is listed only once.
    pub fn nearest_in<'a>(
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

    pub fn did_you_mean<'a>(
        &self,
        wrong: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        let near = self.nearest(wrong, candidates);
        (!near.is_empty()).then(|| format!("did you mean {}?", one_of(near)))
    }

    fn search<T>(&self, find: impl FnOnce(&Cell<usize>) -> Option<Vec<T>>) -> Vec<T> {
        let steps = Cell::new(self.shared_steps.get() + OWN_STEPS);
        let found = find(&steps);
        self.shared_steps
            .set(self.shared_steps.get().min(steps.get()));
        found.unwrap_or_default()
    }
}

/// A one-off suggestion.
pub fn did_you_mean<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    Suggester::default().did_you_mean(wrong, candidates)
}
