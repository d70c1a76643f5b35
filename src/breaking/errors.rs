//! Compares the errors of two routes: their envelopes, types and statuses.

use rustc_hash::FxHashMap;

use super::comparison::{Comparison, Pair};
use super::constants::union_behind;
use super::location::{Location, TypeUse};
use super::statuses::Statuses;
use super::untagged::{Trial, untagged};
use crate::diagnostics::Code;
use crate::wire::Payload;
use crate::wire::http::{Body, RoutePlan};

impl<'a> Comparison<'a> {
    /// Compares the errors' envelopes, types and statuses. `new` encodes, and `old` decodes.
    pub(super) fn errors(
        &mut self,
        routes: [Location<'a>; 2],
        type_uses: [TypeUse<'a>; 2],
        new: &'a RoutePlan<'a>,
        old: &'a RoutePlan<'a>,
    ) {
        // A route without an error type sends none, and its clients ignore one.
        let (Some(sent), Some(read)) = (new.errors().next(), old.errors().next()) else {
            return;
        };
        if sent.tag.is_some() || read.tag.is_some() {
            return self.by_status(routes, type_uses, [new, old], true);
        }
        let form = |plan: &RoutePlan<'_>| plan.envelope().map_or("bare", |_| "wrapped").to_owned();
        self.compare_aspect("the error", routes, [new, old].map(form));
        let messages = [&sent.message, &read.message];
        if messages.iter().any(|it| matches!(it.body, Body::Raw(_))) {
            self.messages(type_uses, [new, old], messages);
        } else {
            self.media_types(type_uses.map(|it| it.location), messages);
            self.values(type_uses[0], type_uses[1]);
        }
        if new
            .errors()
            .chain(old.errors())
            .any(|it| it.range != sent.range)
        {
            self.error_statuses(routes, type_uses, [new, old]);
        }
    }

    /// True if the decoder's untagged error has a void member for `status`, which takes any body.
    pub(super) fn has_void_member(&self, decoder: TypeUse<'a>, status: u16) -> bool {
        let union = union_behind(self.decoder, decoder.ty);
        let mut members = union.iter().flat_map(|union| &union.members);
        members
            .any(|it| it.payload == Payload::Void && self.decoder.error_status(it.field) == status)
    }

    fn error_statuses(
        &mut self,
        routes: [Location<'a>; 2],
        [encoder, decoder]: [TypeUse<'a>; 2],
        plans: [&'a RoutePlan<'a>; 2],
    ) {
        let (statuses, old) = (Statuses::new(plans, true), plans[1]);
        let Some(new_union) = union_behind(self.encoder, encoder.ty) else {
            return self.compare_aspect("the error status", routes, statuses.describe());
        };
        let (new_api, old_api) = (self.encoder.api, self.decoder.api);
        let old_union = union_behind(self.decoder, decoder.ty);
        let old_positions: FxHashMap<&str, usize> = (statuses.responses(1))
            .flat_map(|(at, response)| response.tags().iter().map(move |tag| (&**tag, at)))
            .collect();
        // The status chooses among the members of an untagged error.
        let is_untagged = untagged(self.decoder, decoder.ty).is_some();
        let mut takes_any_body = FxHashMap::default();
        for (position, response) in statuses.responses(0) {
            let readings = statuses.readings(position);
            let unknown = readings
                .unknown
                .or(readings.tolerated.filter(|_| is_untagged));
            for member in response
                .tags()
                .iter()
                .filter_map(|tag| new_union.member(tag))
            {
                let location = Location::of_field(new_api, member.field);
                let old_member = old_union.and_then(|union| union.member(&member.tag));
                let namesake = old_member.zip(old_positions.get(&*member.tag));
                if let Some((old_member, at)) =
                    namesake.filter(|(_, at)| !readings.known.contains_key(at))
                {
                    self.compare_aspect(
                        "the status",
                        [location, Location::of_field(old_api, old_member.field)],
                        [response, &old.responses[*at]].map(|it| it.range.to_string()),
                    );
                    continue;
                }
                let is_other =
                    |at: &&usize| is_untagged && namesake.is_none_or(|(_, own)| own != *at);
                for status in readings
                    .known
                    .keys()
                    .filter(is_other)
                    .map(|at| old.responses[*at].status)
                {
                    let is_void = takes_any_body.entry(status);
                    if !*is_void.or_insert_with(|| self.has_void_member(decoder, status)) {
                        let sent = TypeUse::field(new_api, member.field).without_null();
                        self.depend_on(Pair::Trial(Trial::with_status(sent, decoder, status)));
                    }
                }
                match unknown {
                    Some(status) if namesake.is_some() => {
                        self.unknown_status(location, decoder, status, true)
                    }
                    Some(status) => self.new_tag(location, decoder, status),
                    None => {}
                }
            }
        }
    }

    /// Warns of a new tag whose status is new too.
    fn new_tag(&mut self, tag: Location<'a>, decoder: TypeUse<'a>, status: u16) {
        let (api, name) = (self.decoder.api, tag.name(self.encoder.api));
        let old_type = api.type_behind(decoder.ty);
        let old_location = old_type.map_or(decoder.location, |id| Location::of_type(api, id));
        let what = format!("the new tag {name} is sent with the status {status}");
        let change = self.change(Code::ChangedMeaning, tag, old_location, what);
        self.record(change.changes_meaning("old clients see an HTTP error, not the route's error"));
    }
}
