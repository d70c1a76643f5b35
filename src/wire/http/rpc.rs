//! The `rpc` protocol, which every plan starts from: a POST of JSON to `/namespace/route`.

use std::sync::Arc;

use super::{
    Credential, ERROR_STATUS, Message, Outcome, Path, Response, Retries, RoutePlan, paging,
};
use crate::diagnostics::Diagnostic;
use crate::ir::{Route, RouteId};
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
    let mut responses = vec![Response {
        outcome: Outcome::Result,
        status: 200,
        other_statuses: &[200..=299],
        message: Message::json(api, &route.result, route.type_spans[1]),
        envelope: None,
    }];
    responses.extend(error_responses(wire, route));
    let paged = route.notes.paged();
    RoutePlan {
        route: id,
        method: "POST",
        path: Path::fixed(path),
        server: None,
        used_attributes: &[],
        credentials: vec![&Credential::BEARER, &Credential::ANONYMOUS],
        challenge: None,
        scope: None,
        request: Message::json(api, &route.arg, route.type_spans[0]),
        responses,
        paging: paged.and_then(|paged| paging::declared(wire, route, paged, errors)),
        retries: Retries {
            idempotent: route.notes.is_idempotent(),
        },
        successor: route
            .deprecated_by
            .filter(|by| *by != id && wire.view.shows_route(*by)),
    }
}

/// One response for each status that the route's error is sent with.
fn error_responses<'a>(wire: &Wire<'a>, route: &'a Route) -> impl Iterator<Item = Response<'a>> {
    let api = wire.api;
    let error = api.type_behind(&route.error);
    let mut by_status = error.map(|id| wire.tags_by_status(id)).unwrap_or_default();
    if by_status.is_empty() && !api.is_void(&route.error) {
        by_status.insert(ERROR_STATUS, Arc::default());
    }
    by_status.into_iter().map(move |(status, tags)| Response {
        outcome: Outcome::Error { tags },
        status,
        other_statuses: &[],
        message: Message::json(api, &route.error, route.type_spans[2]),
        envelope: None,
    })
}
