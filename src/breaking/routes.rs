//! Compares the plans of an old route and its successor: addresses, credentials and statuses.

use super::comparison::{Comparison, Direction, Origin};
use super::location::{Location, TypeUse};
use super::pairs::RoutePair;
use super::report::Change;
use crate::diagnostics::Code;
use crate::wire::http::RoutePlan;

pub(super) const ADD_A_VERSION: &str = "leave it as it was, and add a new version of the route";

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
                let advice = if pair.old.signature.is_some() {
                    "its receivers would wait for calls that never come"
                } else if old[id].deprecated {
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
        if pair.old.signature.is_some() || new.signature.is_some() {
            return self.webhook(locations, [encoder, decoder], [sent, expected]);
        }
        match self.direction {
            Direction::Request => {
                self.root(Origin::Endpoint, |comparison| {
                    comparison.endpoints(locations, encoder, decoder);
                    comparison.paging(locations, [encoder, decoder]);
                    comparison.rivals(pair);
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

    /// Records each new route on the same URL that takes some of the old route's calls.
    fn rivals(&mut self, pair: &RoutePair<'a>) {
        let (old, new) = self.apis();
        let own = Location::of_route(old, pair.old.route);
        for rival in pair.rivals.iter().map(|id| Location::of_route(new, *id)) {
            let what = format!(
                "the constants of {} take some calls of {}",
                rival.name(new),
                own.name(old)
            );
            self.record(
                self.change(Code::ChangedEndpoint, own, rival, what)
                    .advice("choose a constant that no old call has"),
            );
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
