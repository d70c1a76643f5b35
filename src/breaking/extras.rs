//! Compares the undeclared keys of two objects: those of a map, or of a struct's `json.Extra` maps.

use super::comparison::{Comparison, Direction};
use super::location::Location;
use super::object::{ExtraKeys, Object};
use crate::ir::Text;

impl<'a> Comparison<'a> {
    /// A key goes to every map whose constraints it meets, or else to the map without constraints.
    pub(super) fn extras(&mut self, encoder: &Object<'a>, decoder: &Object<'a>) {
        // Maps with the same position and the same keys need only be compared with each other.
        let accepts = |extra: &ExtraKeys<'a>| (extra.keys.map(Text::rules), extra.permission);
        let is_paired =
            |at: usize| encoder.extras.get(at).map(accepts) == decoder.extras.get(at).map(accepts);
        let unpaired: Vec<&ExtraKeys<'a>> = decoder
            .extras
            .iter()
            .enumerate()
            .filter(|(at, _)| !is_paired(*at))
            .map(|(_, extra)| extra)
            .collect();
        let unconstrained = decoder
            .extras
            .iter()
            .find(|expected| expected.keys.is_none());
        for (at, sent) in encoder.extras.iter().enumerate() {
            if !self.spend_on_pairs(
                unpaired.len().saturating_sub(1),
                encoder.location,
                decoder.location,
            ) {
                return;
            }
            if sent
                .field
                .is_some_and(|it| self.leaves_out(self.encoder, it))
            {
                continue;
            }
            let mut is_accepted = is_paired(at);
            if let Some((sent, expected)) = sent
                .field
                .zip(decoder.extras.get(at).and_then(|it| it.field))
                && is_accepted
                && self.leaves_out(self.decoder, expected)
            {
                self.ignored_field(sent, expected);
                continue;
            }
            if is_accepted {
                self.values(sent.value, decoder.extras[at].value);
            }
            let is_visible = |expected: &ExtraKeys<'a>| {
                expected.permission.is_none() || expected.permission == sent.permission
            };
            for (expected, claimed) in unpaired
                .iter()
                .filter_map(|expected| Some((expected, expected.keys?)))
            {
                if sent
                    .keys
                    .is_none_or(|keys| self.patterns.may_overlap(keys.into(), claimed.into()))
                {
                    self.values(sent.value, expected.value);
                    is_accepted |= is_visible(expected)
                        && sent.keys.is_some_and(|keys| {
                            self.patterns.is_within(keys.into(), claimed.into())
                        });
                }
            }
            if is_accepted {
                continue;
            }
            unconstrained
                .into_iter()
                .for_each(|expected| self.values(sent.value, expected.value));
            if !unconstrained.is_some_and(is_visible)
                && (self.direction == Direction::Request || decoder.closed)
            {
                self.record(self.not_accepted(
                    "key",
                    Location {
                        part: "",
                        ..sent.value.location
                    },
                    decoder.location,
                ));
            }
        }
    }
}
