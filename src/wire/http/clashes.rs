//! Finds the routes that share a method and a path, and those of them that a server could not tell apart.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{RoutePlan, Selector};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, RouteId};
use crate::support::limits::ROUTES_ON_ONE_PATH;
use crate::wire::{Copies, Wire};

/// Gives the routes that share a URL their selectors. Reports each clash in which `matters` is true
/// of at least one of the two routes.
pub(super) fn resolve<'a>(
    wire: &Wire<'a>,
    plans: &mut [RoutePlan<'a>],
    matters: impl Fn(RouteId) -> bool,
    errors: &mut Vec<Diagnostic>,
) {
    let api = wire.api;
    let mut in_source_order: Vec<usize> = (0..plans.len()).collect();
    in_source_order.sort_by_key(|at| api[plans[*at].route].span);
    let (mut firsts, mut groups) = (FxHashMap::default(), IndexMap::<usize, Vec<usize>>::new());
    for at in in_source_order {
        let first = *firsts
            .entry((plans[at].method, plans[at].path.outline()))
            .or_insert(at);
        if first != at {
            groups.entry(first).or_insert_with(|| vec![first]).push(at);
        }
    }
    if groups.is_empty() {
        return;
    }
    let mut copies = Copies::new(wire);
    for group in groups.values() {
        if let Some(extra) = group
            .get(ROUTES_ON_ONE_PATH)
            .map(|at| plans[*at].route)
            .filter(|it| matters(*it))
        {
            let message =
                format!("more than {ROUTES_ON_ONE_PATH} routes have this method and path");
            errors.push(
                Diagnostic::new(Code::LimitExceeded, span_of(api, extra), message)
                    .help("give some of them another path"),
            );
            continue;
        }
        let mut constants: Vec<BTreeSet<Selector>> = Vec::new();
        for plan in group.iter().map(|at| &plans[*at]) {
            let before = wire.shared.fields_laid_out();
            constants.push(wire.constants(plan));
            if let Err(exceeded) =
                copies.add(wire.shared.fields_laid_out() - before, api[plan.route].span)
            {
                return errors.extend(exceeded);
            }
        }
        let mut common = constants[0].clone();
        for own in &constants {
            common.retain(|it| own.contains(it));
        }
        let mut seen = FxHashMap::default();
        for (&at, own) in group.iter().zip(&constants) {
            let (first, second) = (*seen.entry(own).or_insert(plans[at].route), plans[at].route);
            if first != second && (matters(first) || matters(second)) {
                errors.push(clash(api, first, &plans[at]));
            }
            (plans[at].selectors, plans[at].shares_url) =
                (own.difference(&common).cloned().collect(), true);
        }
    }
}

fn span_of(api: &Api, id: RouteId) -> crate::source::Span {
    api[id]
        .notes
        .http_route()
        .map_or(api[id].span, |it| it.span)
}

fn clash(api: &Api, first: RouteId, plan: &RoutePlan<'_>) -> Diagnostic {
    let (method, path) = (plan.method, &plan.path);
    let [name, other] = [plan.route, first].map(|it| api.qualified_route(it));
    let help = match api[plan.route].notes.http_route() {
        Some(_) => {
            "give one another path, or a `json.Const` in its body, form or query that tells them apart"
        }
        None => "rename one of them, or give it another path with `http.Route`",
    };
    Diagnostic::new(
        Code::RouteClash,
        span_of(api, plan.route),
        format!("`{name}` and `{other}` are both `{method} {path}`"),
    )
    .related(span_of(api, first), "the other route")
    .help(help)
}
