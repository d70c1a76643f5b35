//! Pairs each old route with the new one that serves its callers, and each old webhook with its successor.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Api, RouteId};
use crate::source::Span;
use crate::wire::Wire;
use crate::wire::http::{Protocol, RoutePlan, Selector};

/// An old route, and the new route that now serves its callers, if any.
pub(super) struct RoutePair<'a> {
    pub old: RoutePlan<'a>,
    pub new: Option<RoutePlan<'a>>,
    /// The other new routes on its URL whose constants some of its calls have.
    pub rivals: Vec<RouteId>,
    /// The new spec's namespace of the same name, where a removed route is reported.
    pub namespace: Option<Span>,
}

/// What a request shows of the route that it is for.
#[derive(PartialEq, Eq, Hash)]
enum Address {
    /// The method and the outline of the path.
    Url(String),
    Webhook(Vec<Selector>),
}

/// The routes of a spec by their addresses, each with its constants.
type Addresses = FxHashMap<Address, Vec<(RouteId, BTreeSet<Selector>)>>;

fn address(plan: &RoutePlan<'_>) -> Address {
    match plan.signature {
        Some(_) => Address::Webhook(plan.selectors.clone()),
        None => Address::Url(format!("{} {}", plan.method, plan.path.outline())),
    }
}

fn name(api: &Api, id: RouteId) -> (&str, &str, u32) {
    (&api[api[id].namespace].name, &api[id].name, api[id].version)
}

/// One spec's routes. Its index is made only if it is needed.
struct Side<'w, 'a> {
    wire: &'w Wire<'a>,
    protocol: Protocol,
    by_address: OnceCell<Addresses>,
}

impl<'w, 'a> Side<'w, 'a> {
    fn new(wire: &'w Wire<'a>) -> Self {
        Self {
            wire,
            protocol: Protocol::detect(wire.api),
            by_address: OnceCell::new(),
        }
    }

    fn plan(&self, id: RouteId) -> RoutePlan<'a> {
        self.wire.plan(id, self.protocol)
    }

    fn at(&self, wanted: &Address) -> &[(RouteId, BTreeSet<Selector>)] {
        let index = self.by_address.get_or_init(|| {
            let mut index = Addresses::default();
            for plan in self.wire.api.sorted_routes().map(|id| self.plan(id)) {
                index
                    .entry(address(&plan))
                    .or_default()
                    .push((plan.route, self.wire.constants(&plan)));
            }
            index
        });
        index.get(wanted).map_or(&[], Vec::as_slice)
    }
}

/// Finds the new route for each old one. Routes are matched by what a caller sends: the method, the
/// path and, where routes share those, the constants. If none matches, or another old route does, the
/// route of the same name is used, to report that it moved. Webhooks are matched by their constants.
pub(super) fn pair<'a>(old: &Wire<'a>, new: &Wire<'a>) -> Vec<RoutePair<'a>> {
    let (old_api, new_api) = (old.api, new.api);
    let (old, new) = (Side::new(old), Side::new(new));
    let by_name: FxHashMap<_, _> = new_api
        .sorted_routes()
        .map(|id| (name(new_api, id), id))
        .collect();
    let namespaces: FxHashMap<_, _> = new_api
        .own_namespaces()
        .map(|found| (found.name.as_str(), found.span))
        .collect();
    let old_names: FxHashSet<_> = old_api
        .sorted_routes()
        .map(|id| name(old_api, id))
        .collect();
    let may_share = new_api
        .routes
        .values()
        .any(|it| it.notes.http_route().is_some());
    let pair = |id: RouteId| {
        let plan = old.plan(id);
        let (same_name, wanted) = (
            by_name.get(&name(old_api, id)).map(|id| new.plan(*id)),
            address(&plan),
        );
        let has_stayed = same_name.as_ref().is_some_and(|it| address(it) == wanted);
        let is_route = plan.signature.is_none();
        let holders = match has_stayed && !(may_share && is_route) {
            true => &[],
            false => new.at(&wanted),
        };
        let (chosen, rivals) = match holders {
            [_, _, ..] if is_route => among(&old, &plan, holders),
            _ => (None, Vec::new()),
        };
        // Two routes that trade addresses may well accept each other's calls.
        let is_known = |id: &RouteId| old_names.contains(&name(new_api, *id));
        let has_traded = |id: &RouteId| same_name.is_some() && is_known(id);
        // Webhooks may have equal constants, so only a new name can be a renamed one.
        let is_free = |id: &RouteId| {
            if is_route {
                !has_traded(id)
            } else {
                !is_known(id)
            }
        };
        let holder = holders
            .iter()
            .map(|it| it.0)
            .find(is_free)
            .filter(|_| !has_stayed);
        RoutePair {
            old: plan,
            new: chosen.or(holder).map(|id| new.plan(id)).or(same_name),
            rivals,
            namespace: namespaces.get(name(old_api, id).0).copied(),
        }
    };
    old_api.sorted_routes().map(pair).collect()
}

/// Of the new routes that share the URL of `plan`, the one that its constants select, and its rivals.
fn among<'a>(
    old: &Side<'_, 'a>,
    plan: &RoutePlan<'a>,
    holders: &[(RouteId, BTreeSet<Selector>)],
) -> (Option<RouteId>, Vec<RouteId>) {
    let sent = old.wire.constants(plan);
    let fitting = holders.iter().filter(|(_, needed)| needed.is_subset(&sent));
    let chosen = fitting.min_by_key(|(_, needed)| Reverse(needed.len()));
    // Such calls went to another route before, too.
    let known: FxHashSet<_> = old.at(&address(plan)).iter().map(|it| &it.1).collect();
    let is_rival = |needed: &BTreeSet<Selector>| {
        !needed.is_subset(&sent)
            && chosen.is_some_and(|(_, own)| needed.len() >= own.len())
            && !known.contains(needed)
            && needed
                .difference(&sent)
                .all(|it| old.wire.may_send(&plan.request, it))
    };
    let rivals = holders.iter().filter(|it| is_rival(&it.1)).map(|it| it.0);
    (chosen.map(|it| it.0), rivals.collect())
}
