//! Checks the values that are one of several things: unions, and structs with subtypes.

use serde_json::Value as Json;

use super::{At, Entries, Strictness, Validator, describe};
use crate::ir::{TypeId, index_of};
use crate::support::text::{clip, one_of};
use crate::wire::{Family, Member, Payload, Union};

impl<'a, 'v> Validator<'_, 'a, 'v> {
    /// The tag's key and the tag, after reporting a tag that is missing or not a string.
    fn tag_of(
        &mut self,
        id: TypeId,
        key: &str,
        entries: &'v Entries,
    ) -> Option<(&'v str, &'v str)> {
        let rule = self.wire.api[id].span;
        match entries.get_key_value(key) {
            Some((key, Json::String(tag))) => return Some((key, tag)),
            Some((key, other)) => {
                self.within(At::Key(key), |this| this.expected(rule, "a string", other))
            }
            None => drop(self.violation(
                rule,
                format!("must have the key `{key}`, which contains its tag"),
            )),
        }
        None
    }

    /// Reports an unknown tag, unless the decoder accepts it. Returns true if it does.
    fn unknown_tag<'t>(
        &mut self,
        id: TypeId,
        open: bool,
        tag: &str,
        known: impl Iterator<Item = &'t str> + Clone,
    ) -> bool {
        let passes = open && self.decoder.strictness == Strictness::Lenient;
        let def = &self.wire.api[id];
        if !passes {
            let listed = || {
                known
                    .clone()
                    .next()
                    .map(|_| format!("use {}", one_of(known.clone())))
            };
            let help = self
                .did_you_mean(("tags", index_of(id)), tag, known.clone())
                .or_else(listed);
            if let Some(violation) = self.violation(
                def.span,
                format!(
                    "must be a tag of `{}`, not {}",
                    def.name,
                    Json::from(clip(tag))
                ),
            ) {
                violation.help = help;
            }
        }
        passes
    }

    pub(super) fn family(&mut self, id: TypeId, family: &Family<'_>, entries: &'v Entries) {
        let Some((key, tag)) = self.tag_of(id, family.tag_key, entries) else {
            return;
        };
        let mut read_as = family.variant(tag).map(|variant| variant.entry.child);
        if read_as.is_none() {
            let known = family.variants.iter().map(|variant| &*variant.tag);
            self.within(At::Key(key), |this| {
                read_as = this.unknown_tag(id, family.open, tag, known).then_some(id)
            });
        }
        if let Some((id, record)) = read_as.and_then(|id| Some((id, self.wire.shape(id).record()?)))
        {
            self.record(id, record, entries, Some(key));
        }
    }

    fn member<'u>(
        &mut self,
        id: TypeId,
        union: &'u Union<'a>,
        tag: &str,
    ) -> Option<&'u Member<'a>> {
        let member = union.member(tag);
        if member.is_none() {
            self.unknown_tag(
                id,
                union.open,
                tag,
                union.members.iter().map(|member| &*member.tag),
            );
        }
        member
    }

    pub(super) fn bare_tag(&mut self, id: TypeId, union: &Union<'a>, tag: &str) {
        if let Some(member) = self
            .member(id, union, tag)
            .filter(|member| !member.may_be_bare())
        {
            self.violation(
                self.wire.api[member.field].span,
                format!("must be an object, because the tag `{tag}` has a value"),
            );
        }
    }

    pub(super) fn tagged(
        &mut self,
        id: TypeId,
        union: &Union<'a>,
        tag_key: &str,
        entries: &'v Entries,
    ) {
        let Some((tag_key, tag)) = self.tag_of(id, tag_key, entries) else {
            return;
        };
        let mut member = None;
        self.within(At::Key(tag_key), |this| {
            member = this.member(id, union, tag)
        });
        let Some(member) = member.filter(|member| !(member.may_be_bare() && entries.len() == 1))
        else {
            return;
        };
        let rule = self.wire.api[member.field].span;
        match member.payload {
            Payload::Void if self.decoder.strictness == Strictness::Lenient => return,
            Payload::Flattened(inner) => {
                return self
                    .wire
                    .shape(inner)
                    .record()
                    .into_iter()
                    .for_each(|record| self.record(inner, record, entries, Some(tag_key)));
            }
            Payload::Nested if !member.nullable && !entries.contains_key(tag) => {
                self.violation(
                    rule,
                    format!("must have the key `{tag}`, which contains the tag's value"),
                );
            }
            _ => {}
        }
        for (key, value) in entries.iter().filter(|(key, _)| *key != tag_key) {
            self.within(At::Key(key), |this| match key == tag {
                true => this.field(member.field, value),
                false => this.unexpected_key(
                    rule,
                    format!("is not allowed beside the tag `{tag}`"),
                    None,
                ),
            });
        }
    }

    /// Checks that `value` fits one of `members`, which belong to the type `id`.
    pub(super) fn untagged<'m>(
        &mut self,
        id: TypeId,
        members: impl Iterator<Item = &'m Member<'a>> + Clone,
        value: &'v Json,
    ) where
        'a: 'm,
    {
        let trial = (std::ptr::from_ref(value), id);
        let fits = self.trials.get(&trial).copied().unwrap_or_else(|| {
            let outer = self.trial_faults;
            let fits = members.clone().any(|member| {
                self.trial_faults = Some(0);
                match member.payload {
                    Payload::Void => value.is_null(),
                    _ => {
                        self.field(member.field, value);
                        self.trial_faults == Some(0)
                    }
                }
            });
            self.trial_faults = outer;
            fits
        });
        self.trials.insert(trial, fits);
        if !fits {
            self.no_member(id, members, value);
        }
    }

    pub(super) fn no_member<'m>(
        &mut self,
        id: TypeId,
        members: impl Iterator<Item = &'m Member<'a>>,
        value: &Json,
    ) where
        'a: 'm,
    {
        let api = self.wire.api;
        if let Some(violation) = self.violation(
            api[id].span,
            format!(
                "must fit a member of `{}`, unlike {}",
                api[id].name,
                describe(value)
            ),
        ) {
            violation.help = Some(format!(
                "write it as {}",
                one_of(members.map(|member| api.describe(&api[member.field].ty)))
            ));
        }
    }
}
