//! Chooses the variant of an untagged union that fits a value best.

use std::ptr;

use serde_json::Value;

use super::union::Make;
use super::{Decoder, Fault, Union};

/// The keys that a variant drops from the JSON that it is decoded from. The least loss is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Loss {
    /// The address of the JSON.
    subject: usize,
    /// The keys of the JSON itself.
    own_keys: usize,
    /// The keys at any depth.
    all_keys: usize,
}

impl Loss {
    pub fn is_about(&self, json: &Value) -> bool {
        self.subject == ptr::from_ref(json).addr()
    }

    /// Adds the keys that are dropped from `json`, which is the subject or a part of it.
    pub fn add(&mut self, json: &Value, own_keys: usize, all_keys: usize) {
        if self.is_about(json) {
            self.own_keys += own_keys;
        }
        self.all_keys += all_keys;
    }
}

/// The variants of a route's error that a response may be.
pub struct ErrorChoice {
    /// The indexes of the variants that have the response's status.
    pub indexes: Vec<usize>,
    /// False if the body is not JSON, so that only a void variant fits.
    pub has_json: bool,
}

/// The search for the variant of one value.
struct Search<'a> {
    union: &'a Union,
    candidates: Option<&'a [usize]>,
    json: &'a Value,
    decoder: &'a mut Decoder,
    make: Make<'a>,
}

/// Builds the variant of `union` that fits `json` best. With `candidates`, which are sorted
/// indexes, it tries only those.
pub fn read<'a>(
    union: &'a Union,
    candidates: Option<&'a [usize]>,
    json: &'a Value,
    decoder: &'a mut Decoder,
    make: Make<'a>,
) -> Result<(), Fault> {
    let choice = decoder.error_choice.take();
    let mut search = Search {
        union,
        candidates,
        json,
        decoder,
        make,
    };
    let found = match choice {
        Some(choice) => search.for_error(&choice),
        None => search.in_two_passes(Search::among_all),
    };
    let Some((loss, _)) = found else {
        return Err(union.no_fit());
    };
    if let Some(outer) = &mut search.decoder.loss {
        outer.add(json, loss.own_keys, loss.all_keys);
    }
    Ok(())
}

/// A variant that has been built: what it drops, and its index.
type Match = (Loss, usize);

impl Search<'_> {
    /// Prefers a variant whose constraints are met. Failing that, it takes one whose type fits, so
    /// that one out-of-range value does not make the whole response undecodable.
    fn in_two_passes(&mut self, pass: impl Fn(&mut Self) -> Option<Match>) -> Option<Match> {
        let was_trial = std::mem::replace(&mut self.decoder.is_trial, true);
        let found = pass(self);
        self.decoder.is_trial = was_trial;
        if found.is_some() || was_trial {
            return found;
        }
        pass(self)
    }

    /// A void variant stands for its status alone, so it takes any body that no other fits.
    fn for_error(&mut self, choice: &ErrorChoice) -> Option<Match> {
        let union = self.union;
        let is_void = |index: &usize| union.members[*index].is_void();
        let indexes = || choice.indexes.iter().copied();
        let valued = || indexes().filter(|index| choice.has_json && !is_void(index));
        self.in_two_passes(|search| search.among(valued()))
            .or_else(|| self.build(indexes().find(is_void)?))
    }

    fn among_all(&mut self) -> Option<Match> {
        let (union, json) = (self.union, self.json);
        let key = (
            ptr::from_ref(union).addr(),
            ptr::from_ref(json).addr(),
            self.decoder.is_trial,
        );
        // The `None` also ends the search of a union that is directly a variant of itself.
        let indexes = match self.decoder.chosen_variants.insert(key, None) {
            Some(chosen) => chosen.map_or(0..0, |index| index..index + 1),
            None => 0..union.members.len(),
        };
        let candidates = self.candidates;
        let best = self.among(indexes.filter(|index| match candidates {
            Some(candidates) => candidates.binary_search(index).is_ok(),
            None => json.is_null() || !union.members[*index].is_void(),
        }));
        let chosen = best.map(|(_, index)| index);
        self.decoder.chosen_variants.insert(key, chosen);
        best
    }

    /// Builds the best of these variants. Of equally good ones, that is the first.
    fn among(&mut self, indexes: impl Iterator<Item = usize>) -> Option<Match> {
        let (mut best, mut latest) = (None, None);
        for index in indexes {
            let Some(found) = self.build(index) else {
                continue;
            };
            latest = Some(found);
            if best.is_none_or(|best| found < best) {
                best = latest;
            }
            if found.0.all_keys == 0 {
                break;
            }
        }
        // Each variant that fits has replaced the one before it.
        if best == latest {
            return best;
        }
        self.build(best?.1)
    }

    fn build(&mut self, index: usize) -> Option<Match> {
        let outer = self.decoder.loss.replace(Loss {
            subject: ptr::from_ref(self.json).addr(),
            own_keys: 0,
            all_keys: 0,
        });
        let outcome = self.union.make(index, self.json, self.decoder, self.make);
        let loss = std::mem::replace(&mut self.decoder.loss, outer);
        Some((loss.filter(|_| outcome.is_ok())?, index))
    }
}
