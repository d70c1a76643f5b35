//! Compares untagged unions. An encoder may send any of its members, and it is enough that one of
//! the decoder's members accepts it.

use rustc_hash::FxHashMap;

use super::comparison::{Comparison, Pair};
use super::location::{Location, Subject, TypeUse};
use crate::diagnostics::Code;
use crate::ir::{FieldId, Type, TypeId};
use crate::wire::{Payload, Shape, Style, Union, Wire};

/// The search for a member of the decoder's untagged union that accepts an encoder's value.
#[derive(Clone, Copy)]
pub(super) struct Choice<'a> {
    pub encoder: TypeUse<'a>,
    pub decoder: TypeUse<'a>,
    /// The encoder's untagged union, if the value is a member of one.
    owner: Option<TypeId>,
    /// The decoder's member to try first.
    likely: Option<FieldId>,
    /// True if `likely` has the encoder's tag. If no member fits, its differences are then
    /// reported.
    has_same_tag: bool,
    /// The status that the decoder's member must have, in a route's error.
    pub status: Option<u16>,
    /// How many candidates have been tried.
    tried: usize,
}

impl<'a> Choice<'a> {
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

    /// The search among those members of a route's error that have `status`.
    pub(super) fn with_status(encoder: TypeUse<'a>, decoder: TypeUse<'a>, status: u16) -> Self {
        Self {
            status: Some(status),
            ..Self::new(encoder, decoder)
        }
    }
}

/// The untagged union behind `ty`, if it is one.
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

    /// Starts a `Choice` for each member of the encoder's union `id`, and compares their order.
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
        for (at, member) in sent.members.iter().enumerate() {
            let same_tag = expected.and_then(|(_, expected)| expected.member(&member.tag));
            let likely = same_tag
                .or_else(|| expected?.1.members.get(at))
                .map(|member| member.field);
            let encoder = TypeUse::field(api, member.field).without_null();
            let choice = Choice {
                owner: Some(id),
                likely,
                has_same_tag: same_tag.is_some(),
                ..Choice::new(encoder, decoder)
            };
            let granted = self.encoder.permission(member.field);
            if member.may_be_bare()
                && !*accepts_null
                    .entry(granted)
                    .or_insert_with(|| self.accepts_null(decoder, granted))
            {
                self.rejected(choice);
            } else if member.payload != Payload::Void {
                self.depend_on(Pair::Choice(choice));
            }
            decoder_order.extend(same_tag.map(std::ptr::from_ref));
        }
        if !decoder_order.is_sorted() {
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
    pub(super) fn try_next(&mut self, mut choice: Choice<'a>) {
        self.current().dependencies.clear();
        while let Some(candidate) = self.candidate(&choice) {
            choice.tried += 1;
            let Some(pair) = candidate else { continue };
            self.current().pair = Pair::Choice(choice);
            if choice.tried <= 1
                || self.spend_on_pairs(1, choice.encoder.location, choice.decoder.location)
            {
                self.depend_on(pair);
            }
            return;
        }
        match choice
            .likely
            .filter(|field| choice.has_same_tag && self.is_available(&choice, *field))
        {
            Some(field) => {
                self.fail();
                self.depend_on(Pair::Values(
                    choice.encoder,
                    TypeUse::field(self.decoder.api, field),
                ));
            }
            None => self.rejected(choice),
        }
    }

    /// The next candidate: the likely member, then each of the decoder's members, and last the
    /// encoder's own members one by one. `None` if there are no more, and `Some(None)` for one to
    /// skip.
    fn candidate(&self, choice: &Choice<'a>) -> Option<Option<Pair<'a>>> {
        let Some((_, expected)) = untagged(self.decoder, choice.decoder.ty) else {
            return (choice.tried == 0)
                .then_some(Some(Pair::Values(choice.encoder, choice.decoder)));
        };
        let field = match choice.tried.checked_sub(1) {
            None => choice.likely,
            Some(at) if at < expected.members.len() => Some(expected.members[at].field),
            Some(at) => {
                let inner = untagged(self.encoder, choice.encoder.ty)
                    .filter(|_| at == expected.members.len() && choice.status.is_none())?;
                return Some(Some(Pair::Members(inner.0, choice.decoder)));
            }
        };
        let field = field.filter(|field| self.is_available(choice, *field));
        Some(
            field
                .map(|field| Pair::Values(choice.encoder, TypeUse::field(self.decoder.api, field))),
        )
    }

    /// True if the decoder's member has a value, and exists for every caller who can send this one.
    fn is_available(&self, choice: &Choice<'a>, member: FieldId) -> bool {
        let granted = match choice.encoder.location.subject {
            Subject::Field(field) => self.encoder.permission(field),
            _ => None,
        };
        !self.decoder.api.is_void(&self.decoder.api[member].ty)
            && (choice.status).is_none_or(|status| status == self.decoder.error_status(member))
            && self
                .decoder
                .permission(member)
                .is_none_or(|needed| Some(needed) == granted)
    }

    /// Records that no member of the decoder accepts the value.
    fn rejected(&mut self, choice: Choice<'a>) {
        let (
            Choice {
                encoder, decoder, ..
            },
            api,
        ) = (choice, self.encoder.api);
        if let Some(status) = choice.status {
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
        let (Some(_), Subject::Field(member)) = (choice.owner, encoder.location.subject) else {
            return self.changed_type(encoder, decoder);
        };
        self.record(self.not_accepted("value", Location::of_field(api, member), decoder.location));
    }
}
