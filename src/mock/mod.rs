//! The mock server: checks each request against a spec, and responds with the spec's examples.
//!
//! `server` accepts connections, `router` finds the route, `argument` and `parameters` decode and
//! validate the request, `choice` picks a value and `reply` encodes it. The layout of every request
//! and response comes from the route's `RoutePlan`.

mod argument;
mod body;
mod choice;
mod parameters;
mod reply;
mod router;
mod server;

use hyper::StatusCode;
use hyper::body::Incoming;
use hyper::header::{ACCEPT_ENCODING, AUTHORIZATION, HeaderMap, HeaderValue, WWW_AUTHENTICATE};
use hyper::http::request::Parts;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use self::reply::Reply;
use self::router::Router;
pub(crate) use self::server::serve;
use crate::diagnostics::Diagnostic;
use crate::ir::RouteId;
use crate::wire::Wire;
use crate::wire::http::{Paging, Protocol, RoutePlan};

/// The request header that selects a result.
const EXAMPLE_HEADER: &str = "Mock-Example";
/// The request header that selects an error.
const ERROR_HEADER: &str = "Mock-Error";

/// The routes that a mock server serves. It keeps no state between requests.
pub(crate) struct Mock<'a> {
    wire: Wire<'a>,
    router: Router<'a>,
    request_id_header: &'static str,
    /// The paging of each route that returns pages after the first.
    paging: FxHashMap<RouteId, Paging<'a>>,
}

/// Why a request gets neither its route's result nor its route's error. It is sent as plain text.
struct HttpError {
    status: StatusCode,
    message: String,
}

/// A message alone is a 400: the request is wrong.
impl From<String> for HttpError {
    fn from(message: String) -> Self {
        Self {
            status: StatusCode::BAD_REQUEST,
            message,
        }
    }
}

impl HttpError {
    /// A 501: the request is valid, but no valid response can be made from the spec.
    fn not_implemented(message: String) -> Self {
        Self {
            status: StatusCode::NOT_IMPLEMENTED,
            message,
        }
    }
}

impl<'a> Mock<'a> {
    /// Fails if two routes have the same URL.
    pub(crate) fn new(wire: Wire<'a>, protocol: Protocol) -> Result<Self, Vec<Diagnostic>> {
        let plans = wire.plans(protocol)?;
        let paged = plans
            .iter()
            .filter_map(|plan| Some((plan.route, plan.paging.clone()?)));
        let paging = paged
            .map(|(route, paging)| (paging.next.unwrap_or(route), paging))
            .collect();
        Ok(Self {
            wire,
            router: Router::new(plans),
            request_id_header: protocol.request_id_header(),
            paging,
        })
    }

    async fn respond(&self, head: &Parts, body: &mut Incoming) -> Reply {
        let (plan, path_values) = match self.router.find(head.method.as_str(), head.uri.path()) {
            Ok(found) => found,
            Err(no_route) => return no_route.reply(),
        };
        if let Some(challenge) = challenge(plan, &head.headers) {
            return challenge;
        }
        let arg = argument::decode(&self.wire, plan, &path_values, head, body).await;
        arg.and_then(|arg| self.call(plan, &head.headers, &arg))
            .unwrap_or_else(|error| {
                let route = self.wire.api.qualified_route(plan.route);
                let mut reply = reply::text(error.status, &format!("{route}: {}", error.message));
                if error.status == StatusCode::UNSUPPORTED_MEDIA_TYPE {
                    let identity = HeaderValue::from_static("identity");
                    reply.headers_mut().insert(ACCEPT_ENCODING, identity);
                }
                reply
            })
    }

    /// The response to a valid request: the result or the error that its headers select.
    fn call(
        &self,
        plan: &RoutePlan<'a>,
        headers: &HeaderMap,
        arg: &Json,
    ) -> Result<Reply, HttpError> {
        let (wire, route) = (&self.wire, &self.wire.api[plan.route]);
        let header = |name| {
            headers
                .get(name)
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
        };
        let succeed = |mut result: Json| {
            self.end_pages(plan, arg, &mut result);
            wire.remove_write_only(&route.result, &mut result);
            reply::success(plan, &result)
        };
        match (header(EXAMPLE_HEADER), header(ERROR_HEADER)) {
            (Some(_), Some(_)) => {
                Err(format!("send `{EXAMPLE_HEADER}` or `{ERROR_HEADER}`, not both").into())
            }
            (_, Some(_)) if !plan.has_errors() => {
                Err(format!("`{ERROR_HEADER}` asks for an error, but this route has none").into())
            }
            (_, Some(wanted)) => {
                let error = choice::pick(wire, &route.error, &wanted)?;
                Ok(reply::error(wire, plan, error))
            }
            (Some(wanted), _) => succeed(choice::pick(wire, &route.result, &wanted)?.value),
            // An example may contain text that cannot be sent in a header. A plain sample can.
            (None, None) => succeed(choice::default_value(wire, &route.result)?)
                .or_else(|error| succeed(wire.plain_sample(&route.result).ok_or(error)?)),
        }
    }

    /// If `arg` has a cursor, makes `result` the last page, so that a client's iterator ends.
    fn end_pages(&self, plan: &RoutePlan<'a>, arg: &Json, result: &mut Json) {
        let (Some(paging), Json::Object(page)) = (self.paging.get(&plan.route), result) else {
            return;
        };
        if arg[&*paging.param.key].is_null() {
            return;
        }
        if let Some(more) = &paging.more {
            page.insert(more.key.to_string(), false.into());
            return;
        }
        let with_cursor = |cursor: Option<Json>| {
            let mut last = page.clone();
            match cursor {
                Some(cursor) => last.insert(paging.cursor.key.to_string(), cursor),
                None => last.shift_remove(&*paging.cursor.key),
            };
            last
        };
        let ty = plan.success().message.ty;
        if let Some(last) = [None, Some(Json::Null), Some("".into())]
            .map(with_cursor)
            .into_iter()
            .find(|last| self.wire.accepts(ty, &last.clone().into()))
        {
            *page = last;
        }
    }
}

/// The response that asks for credentials, unless the request has a kind that the route accepts.
/// Only the scheme is checked, so any token or key is valid.
fn challenge(plan: &RoutePlan<'_>, headers: &HeaderMap) -> Option<Reply> {
    let challenge = plan.challenge?;
    // A credential without an `Authorization` header lets every request through.
    let schemes: Vec<&str> = plan
        .credentials
        .iter()
        .map(|it| it.scheme.authorization())
        .collect::<Option<_>>()?;
    let given = headers
        .get(AUTHORIZATION)
        .and_then(|value| value.to_str().ok()?.split_once(' '));
    if given.is_some_and(|(given, _)| schemes.iter().any(|it| it.eq_ignore_ascii_case(given))) {
        return None;
    }
    let mut reply = reply::json(reply::status_code(challenge.status), &challenge.body());
    for scheme in schemes {
        reply
            .headers_mut()
            .append(WWW_AUTHENTICATE, HeaderValue::from_static(scheme));
    }
    Some(reply)
}
