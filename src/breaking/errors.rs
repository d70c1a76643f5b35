//! Compares the errors of two routes: their envelopes, types and statuses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Comparison, Pair};
use super::constants::union_behind;
use super::location::{Location, TypeUse};
use super::untagged::{Trial, untagged};
use crate::diagnostics::Code;
use crate::support::text::list;
use crate::wire::Payload;
use crate::wire::http::{Response, RoutePlan};

impl<'a> Comparison<'a> {
    /// Compares the errors' envelopes, types and statuses. `new` encodes, and `old` decodes.
    pub(super) fn errors(
        &mut self,
        routes: [Location<'a>; 2],
        type_uses: [TypeUse<'a>; 2],
        new: &RoutePlan<'a>,
        old: &RoutePlan<'a>,
    ) {
        let form = |plan: &RoutePlan<'_>| plan.envelope().map_or("bare", |_| "wrapped").to_owned();
        self.compare_aspect("the error", routes, [new, old].map(form));
        self.values(type_uses[0], type_uses[1]);
        let statuses = || new.errors().chain(old.errors()).map(|error| error.status);
        if statuses().min() != statuses().max() {
            self.error_statuses(routes, type_uses, new, old);
        }
    }

    fn error_statuses(
        &mut self,
        routes: [Location<'a>; 2],
        [encoder, decoder]: [TypeUse<'a>; 2],
        new: &RoutePlan<'a>,
        old: &RoutePlan<'a>,
    ) {
        let Some(new_union) = union_behind(self.encoder, encoder.ty) else {
            let statuses = [new, old].map(|plan| {
                let all: Vec<String> = plan.errors().map(|it| it.status.to_string()).collect();
                list(&all, "or")
            });
            return self.compare_aspect("the error status", routes, statuses);
        };
        let (new_api, old_api) = (self.encoder.api, self.decoder.api);
        let (old_union, decoded_statuses) =
            (union_behind(self.decoder, decoder.ty), old.error_statuses());
        let old_statuses: FxHashMap<&str, u16> = old.errors().flat_map(tag_statuses).collect();
        // The status chooses among the members of an untagged error, and a void one takes any body.
        let is_untagged = untagged(self.decoder, decoder.ty).is_some();
        let void_statuses: FxHashSet<u16> = (old_union.iter().flat_map(|union| &union.members))
            .filter(|member| member.payload == Payload::Void)
            .map(|member| self.decoder.error_status(member.field))
            .collect();
        let known_statuses: FxHashSet<u16> = old_statuses.values().copied().collect();
        for (tag, status) in new.errors().flat_map(tag_statuses) {
            let Some(member) = new_union.member(tag) else {
                continue;
            };
            let location = Location::of_field(new_api, member.field);
            let old_member = old_union.and_then(|union| union.member(tag));
            match old_member.zip(old_statuses.get(tag)) {
                Some((old_member, old_status)) => self.compare_aspect(
                    "the status",
                    [location, Location::of_field(old_api, old_member.field)],
                    [status, *old_status].map(|status| status.to_string()),
                ),
                None if is_untagged && void_statuses.contains(&status) => {}
                None if is_untagged && known_statuses.contains(&status) => {
                    let sent = TypeUse::field(new_api, member.field).without_null();
                    self.depend_on(Pair::Trial(Trial::with_status(sent, decoder, status)));
                }
                None if !is_untagged && decoded_statuses.contains(&status) => {}
                None => {
                    let old_type = old_api.type_behind(decoder.ty);
                    let old_location =
                        old_type.map_or(decoder.location, |id| Location::of_type(old_api, id));
                    let name = location.name(new_api);
                    let what = format!("the new tag {name} is sent with the status {status}");
                    let change = self.change(Code::ChangedMeaning, location, old_location, what);
                    let effect = "old clients see an HTTP error, not the route's error";
                    self.record(change.changes_meaning(effect));
                }
            }
        }
    }
}

/// Each tag that is sent in `response`, with the response's status.
fn tag_statuses<'r>(response: &'r Response<'_>) -> impl Iterator<Item = (&'r str, u16)> {
    response.tags().iter().map(|tag| (&**tag, response.status))
}
