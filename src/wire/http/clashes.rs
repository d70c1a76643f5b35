//! Finds routes that a server could not tell apart, because they have the same method and path.

use rustc_hash::FxHashMap;

use super::RoutePlan;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, RouteId};

/// Reports each clash in which `matters` is true of at least one of the two routes.
pub(super) fn find(
    api: &Api,
    plans: &[RoutePlan<'_>],
    matters: impl Fn(RouteId) -> bool,
    errors: &mut Vec<Diagnostic>,
) {
    let span = |id: RouteId| {
        api[id]
            .notes
            .http_route()
            .map_or(api[id].span, |it| it.span)
    };
    let mut in_source_order: Vec<&RoutePlan<'_>> = plans.iter().collect();
    in_source_order.sort_by_key(|plan| api[plan.route].span);
    let mut seen = FxHashMap::default();
    for plan in in_source_order {
        let (method, path, second) = (plan.method, &plan.path, plan.route);
        let first = *seen.entry((method, path.outline())).or_insert(second);
        if first != second && (matters(first) || matters(second)) {
            let message = format!(
                "`{}` and `{}` are both `{method} {path}`",
                api.qualified_route(second),
                api.qualified_route(first)
            );
            errors.push(
                Diagnostic::new(Code::RouteClash, span(second), message)
                    .related(span(first), "the other route")
                    .help("rename one of them, or give it another path with `http.Route`"),
            );
        }
    }
}
