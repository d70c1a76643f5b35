//! What a choice adds to an untagged union: a value's kind and constants rule members out, and an
//! open choice keeps a value that rules out all of them.

use rustc_hash::FxHashSet;

use super::comparison::{Comparison, Direction};
use super::constants::union_behind;
use super::location::TypeUse;
use super::untagged::Trial;
use crate::diagnostics::Code;
use crate::ir::{FieldId, Type};
use crate::wire::{Choice, JsonKind, Marker, Narrowing, Shape, Style, Union, Wire};

fn shape_behind<'a>(wire: &'a Wire<'a>, ty: &Type) -> Option<&'a Shape<'a>> {
    Some(wire.shape(wire.api.type_behind(ty)?))
}

/// True if every value that `sent` describes rules out `member`.
fn rules_out(sent: &Narrowing, member: &Narrowing) -> bool {
    let has_other_constants = || {
        let known = FxHashSet::from_iter(&member.values);
        !sent.values.is_empty()
            && !known.is_empty()
            && sent.values.iter().all(|it| !known.contains(it))
    };
    let has_other_marker = || {
        let mut markers = sent.markers.iter().filter(|it| it.is_required);
        markers.any(|it| (member.marker(&it.key)).is_some_and(|own| own.value != it.value))
    };
    sent.kinds.iter().all(|it| !member.kinds.contains(it))
        || has_other_constants()
        || has_other_marker()
}

/// True if two members have changed places that one value could both fit. `positions` are those of
/// members of `choice`, in the other spec's order.
pub(super) fn order_matters(choice: &Choice, positions: &[usize]) -> bool {
    positions.iter().enumerate().any(|(at, &one)| {
        let overtaken = positions[at..].iter().filter(|other| **other < one);
        overtaken.map(|other| &choice.members[*other]).any(|other| {
            !rules_out(&choice.members[one], other) || !rules_out(other, &choice.members[one])
        })
    })
}

impl<'a> Comparison<'a> {
    /// The decoder's choice, if its type is one.
    fn decoder_choice(&self, ty: &Type) -> Option<(&'a Union<'a>, &'a Choice)> {
        let union = union_behind(self.decoder, ty)?;
        Some((union, self.decoder.choice(union)?))
    }

    /// What is certain about the values that the encoder sends, apart from `null`. It is only worked
    /// out if the decoder is a choice.
    pub(super) fn sent_to_choice(&self, trial: &Trial<'a>) -> Option<Narrowing> {
        self.decoder_choice(trial.decoder.ty)?;
        let (wire, ty) = (self.encoder, trial.encoder.ty);
        let mut sent = wire.narrowing(ty);
        // A tag as a plain string is only tolerated.
        let is_tagged =
            union_behind(wire, ty).is_some_and(|it| matches!(it.style, Style::Tagged(_)));
        sent.kinds.retain(|kind| match kind {
            JsonKind::Null => false,
            JsonKind::String => !is_tagged,
            _ => true,
        });
        let record = shape_behind(wire, ty).and_then(Shape::record);
        for marker in &mut sent.markers {
            let field = record.and_then(|it| Some(it.property(&marker.key)?.field));
            marker.is_required &=
                field.is_some_and(|it| !self.leaves_out(wire, it) && wire.permission(it).is_none());
        }
        Some(sent)
    }

    /// True if every value rules out the decoder's member at `at`, which is then not worth trying.
    pub(super) fn never_reaches(&self, trial: &Trial<'a>, sent: &Narrowing, at: usize) -> bool {
        let choice = self.decoder_choice(trial.decoder.ty);
        !sent.kinds.is_empty() && choice.is_some_and(|(_, it)| rules_out(sent, &it.members[at]))
    }

    /// True if a value may fit the decoder's member at `at` and yet rule it out, so that comparing
    /// the two types would prove nothing.
    pub(super) fn may_pass_by(&self, trial: &Trial<'a>, sent: &Narrowing, at: usize) -> bool {
        let Some((union, choice)) = self.decoder_choice(trial.decoder.ty) else {
            return false;
        };
        let (wire, member) = (self.decoder, &choice.members[at]);
        let is_lenient = self.direction == Direction::Response;
        let record =
            shape_behind(wire, &wire.api[union.members[at].field].ty).and_then(Shape::record);
        let takes_other_values = |marker: &Marker| {
            let property = record.and_then(|it| it.property(&marker.key));
            property.is_some_and(|it| {
                let is_open = union_behind(wire, &wire.api[it.field].ty).is_some_and(|it| it.open);
                self.leaves_out(wire, it.field) || (is_lenient && is_open)
            })
        };
        let sent_shape = shape_behind(self.encoder, trial.encoder.ty);
        let may_send_other_values = |marker: &Marker| match (sent.marker(&marker.key), sent_shape) {
            (Some(own), _) => own.value != marker.value,
            (None, Some(Shape::Record(it))) => {
                it.property(&marker.key).is_some() || !it.extras.is_empty()
            }
            (None, _) => true,
        };
        (is_lenient && sent.kinds.iter().any(|it| !member.kinds.contains(it)))
            || (member.markers.iter()).any(|it| takes_other_values(it) && may_send_other_values(it))
    }

    /// True if the decoder's choice accepts the values, although no single member does.
    pub(super) fn accepts_without_member(&mut self, trial: &Trial<'a>, sent: &Narrowing) -> bool {
        let Some((union, choice)) = self.decoder_choice(trial.decoder.ty) else {
            return false;
        };
        let is_unknown = self.direction == Direction::Response
            && union.open
            && choice.members.iter().all(|it| rules_out(sent, it));
        if let Some(field) = trial.namesake().filter(|_| is_unknown) {
            self.became_unknown(trial.encoder, field);
        }
        is_unknown || self.accepts_each(trial.encoder, trial.decoder)
    }

    fn became_unknown(&mut self, sent: TypeUse<'a>, expected: FieldId) {
        let locations = [sent, TypeUse::field(self.decoder.api, expected)].map(|it| it.location);
        let name = self.name(locations[0], locations[1]);
        let what = format!("the member {name} has another kind or constant");
        let change = self.change(Code::ChangedMeaning, locations[0], locations[1], what);
        self.record(change.changes_meaning("old decoders no longer recognise it"));
    }
}
