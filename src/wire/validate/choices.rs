//! Checks the values of enums and choices.

use serde_json::Value as Json;

use super::{At, Strictness, Validator, describe};
use crate::ir::{TypeId, index_of};
use crate::support::text::one_of;
use crate::wire::{Choice, JsonKind, Union};

impl<'a, 'v> Validator<'_, 'a, 'v> {
    fn keeps_unknown(&self, union: &Union<'_>) -> bool {
        union.open && self.decoder.strictness == Strictness::Lenient
    }

    pub(super) fn enum_value(&mut self, id: TypeId, union: &Union<'a>, value: &'v Json) {
        let def = &self.wire.api[id];
        let tag = match (value, value.as_i64()) {
            (_, Some(number)) if union.has_integers => number.to_string(),
            _ if union.has_integers => {
                return self.expected(def.span, "an integer of 64 bits", value);
            }
            (Json::String(text), _) => text.clone(),
            _ => return self.expected(def.span, "a string", value),
        };
        if union.member(&tag).is_some() || self.keeps_unknown(union) {
            return;
        }
        let known = || union.members.iter().map(|member| &*member.tag);
        let near = self.did_you_mean(("tags", index_of(id)), &tag, known());
        let message = format!("must be a value of `{}`, not {}", def.name, describe(value));
        if let Some(violation) = self.violation(def.span, message) {
            let listed = || known().next().map(|_| format!("use {}", one_of(known())));
            violation.help = near.filter(|_| !union.has_integers).or_else(listed);
        }
    }

    pub(super) fn choice(&mut self, id: TypeId, union: &Union<'a>, value: &'v Json) {
        match self.wire.candidates(union, value)[..] {
            [] if self.keeps_unknown(union) && !value.is_null() => {}
            [] => match self
                .wire
                .choice(union)
                .and_then(|it| unknown_constant(it, value))
            {
                Some((key, known)) => self.within(At::Key(key), |this| {
                    this.expected(this.wire.api[id].span, &known, &value[key])
                }),
                None => self.no_member(id, union.members.iter(), value),
            },
            [only] => self.field(only.field, value),
            ref several => self.untagged(id, several.iter().copied(), value),
        }
    }
}

/// The key whose value rules out every member that is an object, and the values that it may have.
fn unknown_constant<'v>(choice: &Choice, value: &'v Json) -> Option<(&'v str, String)> {
    let objects = || {
        choice
            .members
            .iter()
            .filter(|it| it.kinds.contains(&JsonKind::Object))
    };
    objects().next()?.markers.iter().find_map(|first| {
        let (key, _) = value.as_object()?.get_key_value(&first.key)?;
        let refusing = objects().map(|it| it.marker(key).filter(|marker| !marker.admits(value)));
        let known: Option<Vec<_>> = refusing
            .map(|it| Some(it?.value.to_json().to_string()))
            .collect();
        Some((key.as_str(), one_of(known?)))
    })
}
