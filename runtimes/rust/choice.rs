//! Finds the variant of a choice that a value belongs to, by its kind and by its constants.

use serde_json::Value;

use super::json_text::is_constant;
use super::union::Make;
use super::{Choice, Decoder, Fault, Kind, Narrowing, Union, untagged};

/// Builds the variant of `union` that `json` belongs to.
pub fn read(
    union: &Union,
    choice: &Choice,
    json: &Value,
    decoder: &mut Decoder,
    make: Make<'_>,
) -> Result<(), Fault> {
    let mut left = choice.candidates(json);
    match (left.next(), left.next(), union.catch_all()) {
        (Some(only), None, _) => union.make(only, json, decoder, make),
        (Some(first), Some(second), _) => {
            let indexes: Vec<usize> = [first, second].into_iter().chain(left).collect();
            untagged::read(union, Some(&indexes), json, decoder, make)
        }
        (None, _, Some(other)) if !json.is_null() => {
            // A catch-all keeps these keys, but a variant that has fields for them is better.
            decoder.drop_keys(json, || json.as_object().map_or(0, |it| it.len()));
            union.make(other, json, decoder, make)
        }
        (None, _, _) => Err(choice.unknown_case(json).unwrap_or_else(|| union.no_fit())),
    }
}

impl Choice {
    /// True if a variant other than the catch-all may take `json`.
    pub(super) fn knows(&self, json: &Value) -> bool {
        self.candidates(json).next().is_some()
    }

    /// The indexes of the variants that neither the kind nor a constant of `json` rules out.
    fn candidates(&self, json: &Value) -> impl Iterator<Item = usize> {
        let indexes = match self.discriminator_in(json) {
            Some(found) => {
                let text = found.to_string();
                let at = self.cases.binary_search_by(|case| case.json.cmp(&text));
                at.map_or(0..0, |at| self.cases[at].index..self.cases[at].index + 1)
            }
            None => 0..self.members.len(),
        };
        indexes.filter(|index| self.members[*index].admits(json))
    }

    /// What `json` has under the discriminator, unless that is `null`.
    fn discriminator_in<'a>(&self, json: &'a Value) -> Option<&'a Value> {
        json.get(self.discriminator)
            .filter(|found| !self.cases.is_empty() && !found.is_null())
    }

    /// The error for an object whose discriminator is that of no variant.
    fn unknown_case(&self, json: &Value) -> Option<Fault> {
        let found = self.discriminator_in(json)?;
        let known = || self.cases.iter().map(|case| case.json);
        let is_unknown = !known().any(|it| is_constant(found, it));
        is_unknown.then(|| Fault::not_among(known(), found).at(self.discriminator))
    }
}

impl Narrowing {
    fn admits(&self, json: &Value) -> bool {
        let kind = match json {
            Value::Null => Kind::Null,
            Value::Bool(_) => Kind::Boolean,
            Value::Number(_) => Kind::Number,
            Value::String(_) => Kind::String,
            Value::Array(_) => Kind::Array,
            Value::Object(_) => Kind::Object,
        };
        self.kinds.contains(&kind)
            && (self.values.is_empty() || self.values.iter().any(|it| is_constant(json, it)))
            && self.markers.iter().all(|marker| {
                let found = &json[marker.key];
                found.is_null() || is_constant(found, marker.json)
            })
    }
}
