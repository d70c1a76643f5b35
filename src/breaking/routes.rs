//! Pairs old routes with new ones, and compares their plans: addresses, credentials and statuses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::comparison::{Comparison, Direction, Origin};
use super::location::{Location, TypeUse};
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::{Api, RouteId};
use crate::source::Span;
use crate::wire::Wire;
use crate::wire::http::{Protocol, RoutePlan};

pub(super) const ADD_A_VERSION: &str = "leave it as it was, and add a new version of the route";

/// An old route, and the new route that now serves its callers, if any.
pub(super) struct RoutePair<'a> {
    pub old: RoutePlan<'a>,
    pub new: Option<RoutePlan<'a>>,
    /// The new spec's namespace of the same name, where a removed route is reported.
    namespace: Option<Span>,
}

/// Finds the new route for each old one. Routes are matched by method and path, which is all that a
/// caller sends. If none matches, or another old route does, the route of the same name is used, to
/// report that it moved.
pub(super) fn pair<'a>(old: &Wire<'a>, new: &Wire<'a>) -> Vec<RoutePair<'a>> {
    let name = |api: &'a Api, id: RouteId| {
        (
            api[api[id].namespace].name.as_str(),
            api[id].name.as_str(),
            api[id].version,
        )
    };
    let address = |plan: &RoutePlan<'_>| format!("{} {}", plan.method, plan.path.outline());
    let (old_protocol, new_protocol) = (Protocol::detect(old.api), Protocol::detect(new.api));
    let by_name: FxHashMap<_, _> = new
        .api
        .sorted_routes()
        .map(|id| (name(new.api, id), id))
        .collect();
    let namespaces: FxHashMap<_, _> = new
        .api
        .own_namespaces()
        .map(|found| (found.name.as_str(), found.span))
        .collect();
    let old_names: FxHashSet<_> = (old.api.sorted_routes())
        .map(|id| name(old.api, id))
        .collect();
    let mut by_address: Option<FxHashMap<String, RouteId>> = None;
    let pair = |id: RouteId| {
        let plan = old.plan(id, old_protocol);
        let (same_name, wanted) = (
            by_name
                .get(&name(old.api, id))
                .map(|id| new.plan(*id, new_protocol)),
            address(&plan),
        );
        let successor = match same_name {
            Some(same_name) if address(&same_name) == wanted => Some(same_name),
            _ => {
                let all = || {
                    new.api
                        .sorted_routes()
                        .map(|id| (address(&new.plan(id, new_protocol)), id))
                        .collect()
                };
                // Two routes that trade addresses may well accept each other's calls.
                let has_traded =
                    |id: RouteId| same_name.is_some() && old_names.contains(&name(new.api, id));
                let holder = by_address.get_or_insert_with(all).get(&wanted);
                (holder.filter(|id| !has_traded(**id)))
                    .map(|id| new.plan(*id, new_protocol))
                    .or(same_name)
            }
        };
        RoutePair {
            old: plan,
            new: successor,
            namespace: namespaces.get(name(old.api, id).0).copied(),
        }
    };
    old.api.sorted_routes().map(pair).collect()
}

impl<'a> Comparison<'a> {
    /// Compares the requests or the responses of two routes, depending on the direction.
    pub(super) fn route(&mut self, pair: &'a RoutePair<'a>) {
        let (old, id) = (self.apis().0, pair.old.route);
        let Some(new) = &pair.new else {
            if self.direction == Direction::Request {
                let what = format!(
                    "the route {} was removed",
                    Location::of_route(old, id).name(old)
                );
                let advice = if old[id].deprecated {
                    "it was deprecated, but that does not stop anyone from calling it"
                } else {
                    "keep it, marked `deprecated`, until nobody calls it"
                };
                let change = Change::new(Code::RemovedRoute, old[id].span, pair.namespace, what)
                    .advice(advice);
                self.root(Origin::Endpoint, |comparison| comparison.record(change));
            }
            return;
        };
        let (encoder, decoder) = self.direction.order(&pair.old, new);
        let locations = [
            Location::of_route(self.encoder.api, encoder.route),
            Location::of_route(self.decoder.api, decoder.route),
        ];
        let (sent, expected) = (
            TypeUse::of_route(self.encoder.api, encoder.route),
            TypeUse::of_route(self.decoder.api, decoder.route),
        );
        match self.direction {
            Direction::Request => {
                self.root(Origin::Endpoint, |comparison| {
                    comparison.endpoints(locations, encoder, decoder);
                    comparison.paging(locations, [encoder, decoder]);
                });
                self.root(Origin::Route("argument", id), |comparison| {
                    let messages = [&encoder.request, &decoder.request];
                    comparison.messages([sent[0], expected[0]], [encoder, decoder], messages)
                });
            }
            Direction::Response => {
                let (plans, results) = ([encoder, decoder], [sent[1], expected[1]]);
                let has_tags = plans.iter().any(|plan| plan.success().tag.is_some());
                if !has_tags {
                    self.root(Origin::Endpoint, |comparison| {
                        comparison.result_statuses(locations, plans)
                    });
                }
                self.root(Origin::Route("result", id), |comparison| match has_tags {
                    true => comparison.by_status(locations, results, plans, false),
                    false => {
                        comparison.messages(results, plans, plans.map(|it| &it.success().message))
                    }
                });
                self.root(Origin::Route("error", id), |comparison| {
                    comparison.errors(locations, [sent[2], expected[2]], encoder, decoder)
                });
            }
        }
    }

    /// Records a `changed-endpoint` break if the two values differ.
    pub(super) fn compare_aspect(
        &mut self,
        aspect: &str,
        locations: [Location<'a>; 2],
        values: [String; 2],
    ) {
        if values[0] != values[1] {
            self.record(
                self.changed(Code::ChangedEndpoint, aspect, locations, values)
                    .advice(ADD_A_VERSION),
            );
        }
    }

    /// Compares what a caller needs besides the argument: address, server, credentials, retries
    /// and timeout.
    fn endpoints(
        &mut self,
        locations: [Location<'a>; 2],
        old: &RoutePlan<'a>,
        new: &RoutePlan<'a>,
    ) {
        let plans = [old, new];
        if old.method != new.method || old.path.outline() != new.path.outline() {
            let addresses = plans.map(|plan| format!("`{} {}`", plan.method, plan.path));
            self.compare_aspect("the address", locations, addresses);
        }
        self.servers(locations, plans);
        self.credentials(locations, plans);
        self.retries(locations, plans);
        self.timeouts(plans);
    }
}
