//! The `rpc` protocol, which every plan starts from: a POST of JSON to `/namespace/route`.

use super::{Credential, Message, Path, Requirement, Retries, RoutePlan, paging, statuses};
use crate::diagnostics::Diagnostic;
use crate::ir::RouteId;
use crate::wire::Wire;

/// The plan of a route under the `rpc` protocol.
pub(super) fn plan<'a>(
    wire: &Wire<'a>,
    id: RouteId,
    errors: &mut Vec<Diagnostic>,
) -> RoutePlan<'a> {
    let (api, route) = (wire.api, &wire.api[id]);
    let mut path = ["/", &api[route.namespace].name, "/", &route.name].concat();
    if route.version != 1 {
        path += &format!("_v{}", route.version);
    }
    let paged = route.notes.paged();
    RoutePlan {
        route: id,
        method: "POST",
        path: Path::fixed(path),
        shares_url: false,
        selectors: Vec::new(),
        signature: None,
        servers: Vec::new(),
        used_attributes: &[],
        security: vec![
            Requirement::of(Credential::bearer()),
            Requirement::default(),
        ],
        declares_security: false,
        challenge: None,
        scope: None,
        request: Message::json(api, &route.arg, route.type_spans[0]),
        responses: statuses::responses(wire, route, errors),
        paging: paged.and_then(|paged| paging::declared(wire, route, paged, errors)),
        retries: Retries {
            idempotent: route.notes.is_idempotent(),
            key_header: None,
        },
        timeout: None,
        successor: route
            .deprecated_by
            .filter(|by| *by != id && wire.view.shows_route(*by))
            // A client has no method that could stand in for the route.
            .filter(|by| route.notes.webhook().is_some() || api[*by].notes.webhook().is_none()),
    }
}
