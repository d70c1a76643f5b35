//! Compares untagged unions and choices. An encoder may send any of its members, and it is enough
//! that one of the decoder's members accepts it.

use rustc_hash::FxHashMap;

use super::choices::order_matters;
use super::comparison::{Comparison, Direction, Pair};
use super::location::{Location, Subject, TypeUse};
use super::object::Lookup;
use crate::diagnostics::Code;
use crate::ir::{FieldId, Type, TypeId};
use crate::wire::{Narrowing, Payload, Shape, Style, Union, Wire};

/// The search for a member of the decoder's untagged union that accepts an encoder's value.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub encoder: TypeUse<'a>,
    pub decoder: TypeUse<'a>,
    /// The encoder's untagged union, if the value is a member of one.
    owner: Option<TypeId>,
    /// The position and the field of the decoder's member to try first.
    likely: Option<(usize, FieldId)>,
    /// True if `likely` has the encoder's tag. If no member fits, its differences are then
    /// reported.
    has_same_tag: bool,
    /// The status that the decoder's member must have, in a route's error.
    pub status: Option<u16>,
    /// How many candidates have been tried.
    tried: usize,
}

impl<'a> Trial<'a> {
    pub(super) fn new(encoder: TypeUse<'a>, decoder: TypeUse<'a>) -> Self {
        Self {
            encoder,
            decoder,
            owner: None,
            likely: None,
            has_same_tag: false,
            status: None,
            tried: 0,
        }
    }

    /// The decoder's member that has the encoder's tag.
    pub(super) fn namesake(&self) -> Option<FieldId> {
        let likely = self.likely.filter(|_| self.has_same_tag);
        likely.map(|(_, field)| field)
    }

    /// A member of the decoder's union, which is text if the union is.
    fn member(&self, wire: &Wire<'a>, field: FieldId) -> TypeUse<'a> {
        let mut member = TypeUse::field(wire.api, field);
        member.as_text = self.decoder.as_text;
        member
    }

    /// The search among those members of a route's error that have `status`.
    pub(super) fn with_status(encoder: TypeUse<'a>, decoder: TypeUse<'a>, status: u16) -> Self {
        Self {
            status: Some(status),
            ..Self::new(encoder, decoder)
        }
    }
}

/// The untagged union or the choice behind `ty`, if it is one.
pub(super) fn untagged<'a>(wire: &'a Wire<'a>, ty: &Type) -> Option<(TypeId, &'a Union<'a>)> {
    wire.api
        .type_behind(ty)
        .and_then(|id| match wire.shape(id) {
            Shape::Union(union) if union.style == Style::Untagged => Some((id, union)),
            _ => None,
        })
}

impl<'a> Comparison<'a> {
    /// Makes the current pair depend on the decoder accepting every member of an untagged union.
    pub(super) fn depend_on_members(&mut self, encoder: TypeId, mut decoder: TypeUse<'a>) {
        // All the uses of two types share one pair.
        if let Some(id) = self.decoder.api.type_behind(decoder.ty) {
            decoder.location = Location::of_type(self.decoder.api, id);
        }
        self.depend_on(Pair::Members(encoder, decoder));
    }

    /// Starts a `Trial` for each member of the encoder's union `id`, and compares their order.
    pub(super) fn members(&mut self, id: TypeId, decoder: TypeUse<'a>) {
        let (api, location) = (self.encoder.api, Location::of_type(self.encoder.api, id));
        let Shape::Union(sent) = self.encoder.shape(id) else {
            return;
        };
        let expected = untagged(self.decoder, decoder.ty);
        if !self.spend_on(
            [Some(id), expected.map(|(id, _)| id)],
            location,
            decoder.location,
        ) {
            return;
        }
        let mut accepts_null = FxHashMap::default();
        let mut decoder_order = Vec::new();
        let known = expected.map_or(&[][..], |(_, union)| &union.members);
        let mut positions = Lookup::new(known, |member| &member.tag);
        for (at, member) in sent.members.iter().enumerate() {
            let same_tag = positions.find(at, &member.tag);
            let likely = same_tag.unwrap_or(at);
            let likely = known.get(likely).map(|member| (likely, member.field));
            let mut encoder = TypeUse::field(api, member.field).without_null();
            encoder.as_text = decoder.as_text;
            let trial = Trial {
                owner: Some(id),
                likely,
                has_same_tag: same_tag.is_some(),
                ..Trial::new(encoder, decoder)
            };
            let granted = self.encoder.permission(member.field);
            if member.may_be_bare()
                && !*accepts_null
                    .entry(granted)
                    .or_insert_with(|| self.accepts_null(decoder, granted))
            {
                self.rejected(trial);
            } else if member.payload != Payload::Void {
                self.depend_on(Pair::Trial(trial));
            }
            decoder_order.extend(same_tag);
        }
        let is_open = expected.is_some_and(|(_, union)| union.open);
        if self.direction == Direction::Response && sent.open && !is_open {
            self.opened([location, decoder.location], sent.form);
        }
        let choice = expected.and_then(|(_, union)| self.decoder.choice(union));
        if !decoder_order.is_sorted() && choice.is_none_or(|it| order_matters(it, &decoder_order)) {
            let what = format!(
                "the members of {} are in a different order",
                self.name(location, decoder.location)
            );
            let change = self.change(Code::ChangedMeaning, location, decoder.location, what);
            self.record(
                change.changes_meaning(
                    "a value that fits two of them is now decoded as the other one",
                ),
            );
        }
    }

    /// Makes the current pair depend on the next candidate, or records a break if none is left.
    pub(super) fn try_next(&mut self, mut trial: Trial<'a>) {
        self.current().dependencies.clear();
        let sent = self.sent_to_choice(&trial);
        while let Some(candidate) = self.candidate(&trial, sent.as_ref()) {
            trial.tried += 1;
            let Some(pair) = candidate else { continue };
            self.current().pair = Pair::Trial(trial);
            if trial.tried <= 1
                || self.spend_on_pairs(1, trial.encoder.location, trial.decoder.location)
            {
                self.depend_on(pair);
            }
            return;
        }
        if (sent.as_ref()).is_some_and(|sent| self.accepts_without_member(&trial, sent)) {
            return;
        }
        let may_pass_by = (sent.as_ref().zip(trial.likely))
            .is_some_and(|(sent, (at, _))| self.may_pass_by(&trial, sent, at));
        match (trial.namesake()).filter(|field| !may_pass_by && self.is_available(&trial, *field)) {
            Some(field) => {
                self.fail();
                self.depend_on(Pair::Values(
                    trial.encoder,
                    trial.member(self.decoder, field),
                ));
            }
            None => self.rejected(trial),
        }
    }

    /// The next candidate: the likely member, then each of the decoder's members, and last the
    /// encoder's own members one by one. `None` if there are no more, and `Some(None)` for one to
    /// skip. `sent` is given if the decoder is a choice.
    fn candidate(&self, trial: &Trial<'a>, sent: Option<&Narrowing>) -> Option<Option<Pair<'a>>> {
        let Some((_, expected)) = untagged(self.decoder, trial.decoder.ty) else {
            return (trial.tried == 0).then_some(Some(Pair::Values(trial.encoder, trial.decoder)));
        };
        let member = match trial.tried.checked_sub(1) {
            None => trial.likely,
            Some(at) if at < expected.members.len() => Some((at, expected.members[at].field)),
            Some(at) => {
                let inner = untagged(self.encoder, trial.encoder.ty)
                    .filter(|_| at == expected.members.len() && trial.status.is_none())?;
                return Some(Some(Pair::Members(inner.0, trial.decoder)));
            }
        };
        let field = member
            .filter(|(at, _)| {
                // Text does not say what kind of JSON it stands for.
                sent.filter(|_| !trial.encoder.as_text).is_none_or(|sent| {
                    !self.never_reaches(trial, sent, *at) && !self.may_pass_by(trial, sent, *at)
                })
            })
            .map(|(_, field)| field)
            .filter(|field| self.is_available(trial, *field));
        Some(field.map(|field| Pair::Values(trial.encoder, trial.member(self.decoder, field))))
    }

    /// True if the decoder's member has a value, and exists for every caller who can send this one.
    fn is_available(&self, trial: &Trial<'a>, member: FieldId) -> bool {
        let granted = match trial.encoder.location.subject {
            Subject::Field(field) => self.encoder.permission(field),
            _ => None,
        };
        !self.decoder.api.is_void(&self.decoder.api[member].ty)
            && (trial.status).is_none_or(|status| status == self.decoder.error_status(member))
            && self
                .decoder
                .permission(member)
                .is_none_or(|needed| Some(needed) == granted)
    }

    /// Records that no member of the decoder accepts the value.
    fn rejected(&mut self, trial: Trial<'a>) {
        let (
            Trial {
                encoder, decoder, ..
            },
            api,
        ) = (trial, self.encoder.api);
        if let Some(status) = trial.status {
            let name = encoder.location.name(api);
            let what = format!("{name} fits no old member that has its status {status}");
            let change = self.change(
                Code::ChangedEndpoint,
                encoder.location,
                decoder.location,
                what,
            );
            return self
                .record(change.advice("the status chooses the member of an untagged error"));
        }
        let (Some(_), Subject::Field(member)) = (trial.owner, encoder.location.subject) else {
            return self.changed_type(encoder, decoder);
        };
        self.record(self.not_accepted("value", Location::of_field(api, member), decoder.location));
    }
}
