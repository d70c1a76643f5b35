//! Compares what two fields mean by an absent key and by `null`.

use serde_json::Value as Json;

use super::comparison::{Comparison, Direction};
use super::location::Location;
use super::object::Key;
use crate::diagnostics::Code;
use crate::support::text::clip;
use crate::wire::{Presence, compare_numbers};

impl<'a> Comparison<'a> {
    /// True if the decoder rejects an object without such a key. That of requests is strict.
    pub(super) fn demands(&self, presence: Presence) -> bool {
        match self.direction {
            Direction::Request => presence.is_always_written(),
            Direction::Response => presence == Presence::Required,
        }
    }

    /// Compares a key that both objects declare. Returns false if the decoder may miss it.
    pub(super) fn presences(
        &mut self,
        locations: [Location<'a>; 2],
        sent: &Key<'a>,
        expected: &Key<'a>,
    ) -> bool {
        let may_be_absent = !sent.presence.is_always_written();
        if may_be_absent && self.demands(expected.presence) {
            let states = ["optional", "required"].map(String::from);
            let change = self.changed(Code::ChangedMember, "", locations, states);
            let advice = ("old callers may leave it out", "old decoders require it");
            self.record(change.advice(self.direction.pick(advice.0, advice.1)));
            return false;
        }
        if may_be_absent {
            self.defaults(locations, sent, expected);
        }
        let takes_null = || (self.decoder.api).is_nullable(&self.decoder.api[expected.field].ty);
        let is_misread = match (sent.presence, expected.presence) {
            (Presence::Clearable, Presence::Optional | Presence::WriteNull) => takes_null(),
            (Presence::WriteNull, Presence::Clearable) => true,
            _ => false,
        };
        if is_misread {
            let states = [sent, expected].map(|key| match key.presence {
                Presence::Clearable => "`json.Clearable`".to_owned(),
                Presence::WriteNull => "`json.WriteNull`".to_owned(),
                _ => "only nullable".to_owned(),
            });
            let change = self.changed(Code::ChangedMeaning, "", locations, states);
            self.record(change.changes_meaning("the two sides disagree about what `null` means"));
        }
        true
    }

    fn defaults(&mut self, locations: [Location<'a>; 2], sent: &Key<'a>, expected: &Key<'a>) {
        let defaults = [(self.encoder, sent), (self.decoder, expected)]
            .map(|(wire, key)| Some(wire.parameter_default(key.field)?.to_json()));
        match &defaults {
            [None, None] => return,
            [Some(one), Some(other)] if is_same(one, other) => return,
            _ => {}
        }
        let texts = defaults.map(|default| match default.map(|it| it.to_string()) {
            Some(text) => format!("`{}`", clip(text.strip_suffix(".0").unwrap_or(&text))),
            None => "none".to_owned(),
        });
        let change = self.changed(Code::ChangedMeaning, "the default", locations, texts);
        let effect = "the two sides disagree about what an absent value means";
        self.record(change.changes_meaning(effect));
    }
}

/// True for equal values: `1` equals `1.0`, and keys have no order.
fn is_same(one: &Json, other: &Json) -> bool {
    match (one, other) {
        (Json::Number(one), Json::Number(other)) => compare_numbers(one, other).is_eq(),
        (Json::Array(one), Json::Array(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(a, b)| is_same(a, b))
        }
        (Json::Object(one), Json::Object(other)) => {
            let is_kept = |(key, value)| other.get(key).is_some_and(|it| is_same(value, it));
            one.len() == other.len() && one.iter().all(is_kept)
        }
        _ => one == other,
    }
}
