//! Compares the declared keys of two objects.

use super::comparison::{Comparison, Direction, Step};
use super::location::{Location, Subject, TypeUse};
use super::object::{Key, Lookup, Object, owners};
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::TypeId;
use crate::support::text::clip;
use crate::wire::Presence;

impl<'a> Comparison<'a> {
    /// Compares the keys of two structs.
    pub(super) fn records(&mut self, encoder: TypeId, decoder: TypeId) {
        self.spend_and_compare(
            &Object::of_struct(self.encoder, encoder),
            &Object::of_struct(self.decoder, decoder),
        );
    }

    /// Compares a struct with a map, in either order.
    pub(super) fn as_objects(&mut self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) {
        match Object::of_type_use(self.encoder, encoder)
            .zip(Object::of_type_use(self.decoder, decoder))
        {
            Some((sent, expected)) => self.spend_and_compare(&sent, &expected),
            None => self.changed_type(encoder, decoder),
        }
    }

    /// Like `objects`, if the budget allows it.
    pub(super) fn spend_and_compare(&mut self, encoder: &Object<'a>, decoder: &Object<'a>) {
        if self.spend_on(
            [encoder, decoder].map(type_of),
            encoder.location,
            decoder.location,
        ) {
            self.objects(encoder, decoder);
        }
    }

    /// Matches the keys of two objects and compares each, then the undeclared keys.
    pub(super) fn objects(&mut self, encoder: &Object<'a>, decoder: &Object<'a>) {
        let (encoder_api, decoder_api) = (self.encoder.api, self.decoder.api);
        let mut by_identity = Lookup::new(&decoder.keys, |key| &key.identity);
        let mut expected_by_name = Lookup::new(&decoder.keys, |key| &decoder_api[key.field].name);
        let mut sent_by_name = Lookup::new(&encoder.keys, |key| &encoder_api[key.field].name);
        let mut is_sent = vec![false; decoder.keys.len()];
        for (at, key) in encoder.keys.iter().enumerate() {
            if self.leaves_out_key(self.encoder, key) {
                continue;
            }
            let found = by_identity.find(at, &key.identity);
            let counterpart =
                found.or_else(|| expected_by_name.find(at, &encoder_api[key.field].name));
            let ignored = (counterpart.map(|at| &decoder.keys[at]))
                .filter(|expected| self.leaves_out_key(self.decoder, expected));
            self.within(Step::Key(key.name.into()), |comparison| {
                if let Some(ignored) = ignored {
                    return comparison.ignored_field(key.field, ignored.field);
                }
                match found {
                    Some(found) => {
                        let expected = &decoder.keys[found];
                        is_sent[found] = true;
                        comparison.keys([encoder, decoder], key, expected);
                        let names = [
                            &encoder_api[key.field].name,
                            &decoder_api[expected.field].name,
                        ];
                        if names[0] != names[1] {
                            let moves = [
                                (expected_by_name.find(at, names[0]))
                                    .map(|at| (key, &decoder.keys[at])),
                                (sent_by_name.find(at, names[1]))
                                    .map(|at| (&encoder.keys[at], expected)),
                            ];
                            let moves = moves
                                .map(|it| it.map(|(one, other)| comparison.moved_key(one, other)));
                            comparison.displaced(moves);
                        }
                    }
                    None => comparison.unknown_key(key, encoder, decoder, |comparison| {
                        match expected_by_name.find(at, &encoder_api[key.field].name) {
                            Some(at) => comparison.moved_key(key, &decoder.keys[at]),
                            None => comparison.unmatched_key(key, true, [encoder, decoder]),
                        }
                    }),
                }
            });
        }
        for (at, key) in decoder
            .keys
            .iter()
            .enumerate()
            .filter(|(at, _)| !is_sent[*at])
        {
            if self.leaves_out_key(self.decoder, key) {
                continue;
            }
            self.within(Step::Key(key.name.into()), |comparison| {
                comparison.missing_key(key, encoder, decoder, |comparison| {
                    match sent_by_name.find(at, &decoder_api[key.field].name) {
                        Some(at)
                            if comparison.leaves_out_key(comparison.encoder, &encoder.keys[at]) =>
                        {
                            comparison.unsent_field(encoder.keys[at].field, key.field)
                        }
                        Some(at) => comparison.moved_key(&encoder.keys[at], key),
                        None => comparison.unmatched_key(key, false, [encoder, decoder]),
                    }
                });
            });
        }
        self.within(Step::Values, |comparison| {
            comparison.extras(encoder, decoder)
        });
    }

    /// Records that one place on the wire belongs to members of different names. `moves` says, for
    /// each of the two, where it has gone or come from, if the other spec has it at all.
    pub(super) fn displaced(&mut self, moves: [Option<Change>; 2]) {
        let is_trade = moves.iter().all(Option::is_some);
        for change in moves.into_iter().flatten() {
            self.record(change.displaces(is_trade));
        }
    }

    /// Compares a key that both objects declare.
    fn keys(&mut self, [encoder, decoder]: [&Object<'a>; 2], sent: &Key<'a>, expected: &Key<'a>) {
        let locations = [
            Location::of_field(self.encoder.api, sent.field),
            Location::of_field(self.decoder.api, expected.field),
        ];
        let permissions = [
            self.encoder.permission(sent.field),
            self.decoder.permission(expected.field),
        ];
        if permissions[0] != permissions[1] {
            if permissions[1].is_some() {
                self.unknown_key(sent, encoder, decoder, |comparison| {
                    comparison.changed_permission(locations, permissions)
                });
            }
            if permissions[0].is_some() {
                self.missing_key(expected, encoder, decoder, |comparison| {
                    comparison.changed_permission(locations, permissions)
                });
            }
        }
        let mut type_use = sent.type_use(self.encoder);
        if !self.presences(locations, sent, expected) {
            type_use = type_use.without_null();
        }
        if let Some((sent, expected)) = sent.parameter.zip(expected.parameter) {
            self.parameters(locations, sent, expected);
        }
        let mut expected = expected.type_use(self.decoder);
        expected.as_text = type_use.as_text;
        self.values(type_use, expected);
    }

    /// Handles a key that the encoder sends and the decoder does not declare.
    fn unknown_key(
        &mut self,
        key: &Key<'a>,
        encoder: &Object<'a>,
        decoder: &Object<'a>,
        describe: impl FnOnce(&Self) -> Change,
    ) {
        if !self.spend_on_pairs(
            decoder.extras.len().saturating_sub(1),
            encoder.location,
            decoder.location,
        ) {
            return;
        }
        let extras = decoder.extras_for(key);
        extras
            .iter()
            .for_each(|extra| self.values(key.type_use(self.encoder), extra.value));

        match self.direction {
            _ if extras.iter().any(|extra| extra.permission.is_none()) => {}
            Direction::Request if key.is_header() => {
                self.record(describe(self).changes_meaning("what old callers send is ignored"))
            }
            Direction::Request => {
                self.record(describe(self).advice("keep it until no caller sends it"))
            }
            Direction::Response if decoder.closed && !key.is_header() => {
                self.record(describe(self).advice("old decoders reject unknown keys"));
            }
            Direction::Response => {}
        }
    }

    /// Handles a key that the decoder declares and the encoder does not.
    fn missing_key(
        &mut self,
        key: &Key<'a>,
        encoder: &Object<'a>,
        decoder: &Object<'a>,
        describe: impl FnOnce(&Self) -> Change,
    ) {
        if self.demands(key.presence) {
            let advice = self.direction.pick(
                "make it nullable or give it a default, as old callers do not send it",
                "old decoders require it",
            );
            return self.record(describe(self).advice(advice));
        }
        if !self.spend_on_pairs(
            encoder.extras.len().saturating_sub(1),
            encoder.location,
            decoder.location,
        ) {
            return;
        }
        let extras = encoder.extras_for(key);
        extras
            .iter()
            .for_each(|extra| self.values(extra.value, key.type_use(self.decoder)));
        if self.direction == Direction::Response && extras.is_empty() {
            self.record(describe(self).changes_meaning(match key.presence {
                Presence::Constant => "old decoders assume its old value",
                _ => "old decoders always find it unset",
            }));
        }
    }

    /// The change that a field kept its name, but has another key or is sent in another place.
    fn moved_key(&self, sent: &Key<'a>, expected: &Key<'a>) -> Change {
        let locations = [
            Location::of_field(self.encoder.api, sent.field),
            Location::of_field(self.decoder.api, expected.field),
        ];
        self.changed(
            Code::ChangedMember,
            "",
            locations,
            [sent.describe(), expected.describe()],
        )
    }

    /// The change that only one side has a field: the encoder if `is_sent`, or else the decoder.
    fn unmatched_key(&self, key: &Key<'a>, is_sent: bool, objects: [&Object<'a>; 2]) -> Change {
        let (own, other) = if is_sent { (0, 1) } else { (1, 0) };
        let (apis, mut locations) = (
            [self.encoder.api, self.decoder.api],
            objects.map(|object| object.location),
        );
        let field = &apis[own][key.field];
        if let (Some(declared_by), Some(one), Some(another)) =
            (field.owner, type_of(objects[own]), type_of(objects[other]))
        {
            (locations[own], locations[other]) =
                owners([apis[own], apis[other]], declared_by, one, another);
        }
        let has = match (
            is_sent == (self.direction == Direction::Request),
            key.presence.is_always_written(),
        ) {
            (true, _) => "no longer has the",
            (false, true) => "has the new required",
            (false, false) => "has the new",
        };
        let what = format!(
            "{} {has} field `{}`",
            self.name(locations[0], locations[1]),
            clip(&field.name)
        );
        locations[own] = Location::of_field(apis[own], key.field);
        self.change(Code::ChangedMember, locations[0], locations[1], what)
    }

    /// The change that a field or a tag needs another permission.
    pub(super) fn changed_permission(
        &self,
        locations: [Location<'a>; 2],
        permissions: [Option<&str>; 2],
    ) -> Change {
        let names = permissions
            .map(|found| found.map_or("none".to_owned(), |name| format!("`{}`", clip(name))));
        self.changed(Code::ChangedMember, "the permission", locations, names)
    }
}

fn type_of(object: &Object<'_>) -> Option<TypeId> {
    match object.location.subject {
        Subject::Type(id) => Some(id),
        _ => None,
    }
}
