//! Two routes: where they are served, who may call them, and their statuses.

use rustc_hash::FxHashMap;

use super::pass::{Flow, Origin, Pass};
use super::report::Change;
use super::site::{Site, Slot};
use crate::diagnostics::Code;
use crate::ir::{Api, RouteId};
use crate::source::Span;
use crate::support::text::{clip, list};
use crate::wire::http::{ERROR_STATUS, Protocol, RoutePlan};
use crate::wire::{Shape, Wire};

const ADD_A_VERSION: &str = "leave it as it was, and add a new version of the route";

/// An old route, and what serves its callers now.
pub struct RoutePair<'a> {
    pub old: RoutePlan<'a>,
    pub new: Option<RoutePlan<'a>>,
    /// Where a removed route would have stood.
    namespace: Option<Span>,
}

/// A route is known by its method and path, as its callers know it. Its name only helps to say where it went.
pub fn pair<'a>(old: &Wire<'a>, new: &Wire<'a>) -> Vec<RoutePair<'a>> {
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
    let mut by_address: Option<FxHashMap<String, RouteId>> = None;
    let pair = |id: RouteId| {
        let plan = old.plan(id, old_protocol);
        let (namesake, wanted) = (
            by_name
                .get(&name(old.api, id))
                .map(|id| new.plan(*id, new_protocol)),
            address(&plan),
        );
        let successor = match namesake {
            Some(namesake) if address(&namesake) == wanted => Some(namesake),
            _ => {
                let all = || {
                    new.api
                        .sorted_routes()
                        .map(|id| (address(&new.plan(id, new_protocol)), id))
                        .collect()
                };
                by_address
                    .get_or_insert_with(all)
                    .get(&wanted)
                    .map(|id| new.plan(*id, new_protocol))
                    .or(namesake)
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

impl<'a> Pass<'a> {
    pub fn route(&mut self, pair: &'a RoutePair<'a>) {
        let (old, id) = (self.apis().0, pair.old.route);
        let Some(new) = &pair.new else {
            if self.flow == Flow::Request {
                let what = format!("the route {} is gone", Site::of_route(old, id).name(old));
                let advice = if old[id].deprecated {
                    "it was deprecated, but that does not stop anyone from calling it"
                } else {
                    "keep it, marked `deprecated`, until nobody calls it"
                };
                let change = Change::new(Code::RemovedRoute, old[id].span, pair.namespace, what)
                    .advice(advice);
                self.root(Origin::Endpoint, |pass| pass.note(change));
            }
            return;
        };
        let (writer, reader) = self.flow.order(&pair.old, new);
        let sites = [
            Site::of_route(self.writer.api, writer.route),
            Site::of_route(self.reader.api, reader.route),
        ];
        let (written, read) = (
            Slot::of_route(self.writer.api, writer.route),
            Slot::of_route(self.reader.api, reader.route),
        );
        match self.flow {
            Flow::Request => {
                self.root(Origin::Endpoint, |pass| pass.calls(sites, writer, reader));
                self.root(Origin::Route("argument", id), |pass| {
                    pass.messages([written[0], read[0]], [writer, reader])
                });
            }
            Flow::Response => {
                self.root(Origin::Endpoint, |pass| {
                    pass.compare_aspect(
                        "the status",
                        sites,
                        [writer, reader].map(|plan| plan.success().status.to_string()),
                    );
                });
                self.root(Origin::Route("result", id), |pass| {
                    pass.messages([written[1], read[1]], [writer, reader])
                });
                // A route without an error type sends none, and its readers ignore one.
                if writer.has_errors() && reader.has_errors() {
                    self.root(Origin::Route("error", id), |pass| {
                        pass.errors(sites, [written[2], read[2]], writer, reader)
                    });
                }
            }
        }
    }

    pub fn compare_aspect(&mut self, aspect: &str, sites: [Site<'a>; 2], values: [String; 2]) {
        if values[0] != values[1] {
            self.note(
                self.altered(Code::ChangedEndpoint, aspect, sites, values)
                    .advice(ADD_A_VERSION),
            );
        }
    }

    fn calls(&mut self, sites: [Site<'a>; 2], old: &RoutePlan<'a>, new: &RoutePlan<'a>) {
        let quoted =
            |text: Option<&str>| text.map_or("none".to_owned(), |text| format!("`{}`", clip(text)));
        let both = |describe: &dyn Fn(&RoutePlan<'a>) -> String| [old, new].map(describe);
        if old.method != new.method || old.path.outline() != new.path.outline() {
            let addresses = both(&|plan| format!("`{} {}`", plan.method, plan.path));
            self.compare_aspect("the address", sites, addresses);
        }
        if old.server != new.server {
            self.compare_aspect(
                "the host",
                sites,
                both(&|plan| quoted(plan.server.as_ref().map(|it| it.name))),
            );
        }
        if !old
            .credentials
            .iter()
            .all(|auth| new.credentials.contains(auth))
        {
            let credentials = both(&|plan| {
                list(
                    &plan
                        .credentials
                        .iter()
                        .map(|it| it.description)
                        .collect::<Vec<_>>(),
                    "or",
                )
            });
            self.compare_aspect("the credential", sites, credentials);
        }
        if new.scope.is_some() && old.scope != new.scope {
            let change = self.altered(
                Code::ChangedEndpoint,
                "the scope",
                sites,
                both(&|plan| quoted(plan.scope)),
            );
            self.note(change.advice("the tokens of old callers may lack it"));
        }
        if old.retries.idempotent && !new.retries.idempotent && old.method == new.method {
            let change = self.altered(
                Code::ChangedMeaning,
                "",
                sites,
                ["idempotent", "not"].map(String::from),
            );
            self.note(change.misleads("old callers retry a call that is not safe to repeat"));
        }
    }

    fn errors(
        &mut self,
        routes: [Site<'a>; 2],
        slots: [Slot<'a>; 2],
        new: &RoutePlan<'a>,
        old: &RoutePlan<'a>,
    ) {
        let form = |plan: &RoutePlan<'_>| {
            if plan.envelope().is_some() {
                "wrapped"
            } else {
                "bare"
            }
            .to_owned()
        };
        self.compare_aspect("the error", routes, [new, old].map(form));
        self.values(slots[0], slots[1]);
        let is_usual =
            |plan: &RoutePlan<'_>| plan.errors().all(|error| error.status == ERROR_STATUS);
        if is_usual(new) && is_usual(old) {
            return;
        }
        let union =
            |wire: &'a Wire<'a>, slot: Slot<'a>| match wire.shape(wire.api.type_behind(slot.ty)?) {
                Shape::Union(union) => Some(union),
                _ => None,
            };
        let (known, expected) = (union(self.reader, slots[1]), old.error_statuses());
        let Some(written) = union(self.writer, slots[0]) else {
            let statuses =
                [new, old].map(|plan| plan.errors().map(|error| error.status.to_string()));
            return self.compare_aspect(
                "the error status",
                routes,
                statuses.map(|all| list(&all.collect::<Vec<_>>(), "or")),
            );
        };
        for member in &written.members {
            let (site, status) = (
                Site::of_field(self.writer.api, member.field),
                self.writer.error_status(member.field),
            );
            match known.and_then(|known| known.member(&member.tag)) {
                Some(twin) if self.reader.error_status(twin.field) != status => {
                    let statuses = [status, self.reader.error_status(twin.field)]
                        .map(|status| status.to_string());
                    self.compare_aspect(
                        "the status",
                        [site, Site::of_field(self.reader.api, twin.field)],
                        statuses,
                    );
                }
                None if !expected.contains(&status) => {
                    let read = self
                        .reader
                        .api
                        .type_behind(slots[1].ty)
                        .map_or(slots[1].site, |id| Site::of_type(self.reader.api, id));
                    let what = format!(
                        "the new tag {} comes with the status {status}",
                        site.name(self.writer.api)
                    );
                    let change = self.change(Code::ChangedMeaning, site, read, what);
                    self.note(
                        change.misleads("old readers see a failure of HTTP, not the route's error"),
                    );
                }
                _ => {}
            }
        }
    }
}
