//! The mock server: checks each request against a spec, and responds with the spec's examples.
//!
//! `server` accepts connections, `router` and `shared_url` find the route, `argument` decodes and
//! validates the request, `credentials` and `oauth` play the server's part in authentication, `wire::pick`
//! picks a value, `pages` makes it a page and `reply` encodes it. The layout of every request and response comes from
//! the route's `RoutePlan`.

mod argument;
mod body;
mod credentials;
mod oauth;
mod pages;
mod reply;
mod router;
mod server;
mod shared_url;

use hyper::StatusCode;
use hyper::header::{ACCEPT_ENCODING, HeaderValue, RETRY_AFTER};
use hyper::http::request::Parts;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use self::body::Incoming;
use self::pages::PagedCall;
use self::reply::Reply;
use self::router::Router;
pub(crate) use self::server::serve;
use crate::diagnostics::Diagnostic;
use crate::ir::RouteId;
use crate::support::text::one_of;
use crate::wire::Wire;
use crate::wire::http::{Conventions, Paging, Protocol, RoutePlan};
use crate::wire::pick::{self, NoPick};

/// The request header that selects a result.
const EXAMPLE_HEADER: &str = "Mock-Example";
/// The request header that selects an error.
const ERROR_HEADER: &str = "Mock-Error";
/// The request header that selects a status.
const STATUS_HEADER: &str = "Mock-Status";

/// The routes that a mock server serves. It keeps no state between requests.
pub(crate) struct Mock<'a> {
    wire: Wire<'a>,
    router: Router<'a>,
    request_id_header: &'static str,
    oauth: oauth::Endpoints,
    conventions: Conventions,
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

impl From<NoPick> for HttpError {
    fn from(reason: NoPick) -> Self {
        match reason {
            NoPick::Unknown(message) => message.into(),
            NoPick::NoValue(message) => Self::not_implemented(message),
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
            conventions: wire.conventions(protocol),
            oauth: oauth::Endpoints::of(&plans),
            wire,
            router: Router::new(plans),
            request_id_header: protocol.request_id_header(),
            paging,
        })
    }

    async fn respond(&self, head: &Parts, body: &mut Incoming) -> Reply {
        if let Some(reply) = self.oauth.respond(head, body).await {
            return reply;
        }
        let (plan, path_values) = match self.router.find(head.method.as_str(), head.uri.path()) {
            Ok(found) => found,
            Err(no_route) => return no_route.reply(),
        };
        let plan = match plan.shares_url {
            false => plan,
            true => match shared_url::choose(&self.router.sharing(plan), head, body).await {
                Ok(chosen) => chosen,
                Err(error) => return reply::text(error.status, &error.message),
            },
        };
        if let Some(challenge) = credentials::challenge(&self.wire, plan, head) {
            return challenge;
        }
        let arg = argument::decode(&self.wire, plan, &path_values, head, body).await;
        arg.and_then(|arg| self.call(plan, head, &arg))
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
    fn call(&self, plan: &RoutePlan<'a>, head: &Parts, arg: &Json) -> Result<Reply, HttpError> {
        let (wire, route, headers) = (&self.wire, &self.wire.api[plan.route], &head.headers);
        let header = |name| {
            headers
                .get(name)
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
        };
        let paged = self.paging.get(&plan.route).map(|paging| PagedCall {
            wire,
            paging,
            ty: &route.result,
            head,
            arg,
        });
        // An event's id is its number.
        let delivered = header("Last-Event-ID")
            .and_then(|id| id.parse().ok())
            .unwrap_or(0);
        let succeed = |mut result: Json| {
            paged.iter().for_each(|call| call.adjust(&mut result));
            wire.remove_write_only(&route.result, &mut result);
            let mut reply = reply::success(plan, result, delivered)?;
            paged.iter().for_each(|call| call.link(&mut reply));
            Ok(reply)
        };
        if let Some(status) = header(STATUS_HEADER) {
            if headers.contains_key(EXAMPLE_HEADER) || headers.contains_key(ERROR_HEADER) {
                return Err(format!(
                    "send `{STATUS_HEADER}` without `{EXAMPLE_HEADER}` and `{ERROR_HEADER}`"
                )
                .into());
            }
            return self.with_status(plan, &status);
        }
        match (header(EXAMPLE_HEADER), header(ERROR_HEADER)) {
            (Some(_), Some(_)) => {
                Err(format!("send `{EXAMPLE_HEADER}` or `{ERROR_HEADER}`, not both").into())
            }
            (_, Some(_)) if !plan.has_errors() => {
                Err(format!("`{ERROR_HEADER}` asks for an error, but this route has none").into())
            }
            (_, Some(wanted)) => {
                let error = pick::pick(wire, &route.error, &wanted)?;
                reply::error(wire, plan, error)
            }
            (Some(wanted), _) => succeed(pick::pick(wire, &route.result, &wanted)?.value),
            // An example may contain text that cannot be sent in a header. A plain sample can.
            (None, None) => succeed(pick::default_value(wire, &route.result)?)
                .or_else(|error| succeed(wire.plain_sample(&route.result).ok_or(error)?)),
        }
    }

    /// The route's result or error that has this status, or else a fault that any route can have.
    fn with_status(&self, plan: &RoutePlan<'a>, status: &str) -> Result<Reply, HttpError> {
        let (wire, code) = (&self.wire, status.parse::<u16>().unwrap_or_default());
        let result = plan.response_with(code).filter(|it| !it.is_error());
        let mut reply = match (result, code) {
            (Some(response), _) => {
                let mut value = pick::default_value(wire, response.message.ty)?;
                wire.remove_write_only(response.message.ty, &mut value);
                reply::laid_out(plan, response, &value)?
            }
            (None, 401) => credentials::unauthorized(wire, plan),
            (None, 400..=599) => self.fault(plan, code),
            (None, _) => {
                let own = one_of(plan.results().map(|it| it.status.to_string()));
                return Err(format!("`{STATUS_HEADER}` must be {own}, or from 400 to 599").into());
            }
        };
        *reply.status_mut() = reply::status_code(code);
        if matches!(code, 429 | 503) {
            reply
                .headers_mut()
                .insert(RETRY_AFTER, HeaderValue::from_static("1"));
        }
        Ok(reply)
    }

    fn fault(&self, plan: &RoutePlan<'a>, status: u16) -> Reply {
        let code = reply::status_code(status);
        let rejection = || {
            let typed = self
                .conventions
                .rejections
                .iter()
                .find(|it| it.status == status)?;
            let error = plan.envelope()?.wrap([], self.wire.sample(&typed.ty)?);
            Some(reply::json(code, &error))
        };
        let found = reply::error_with_status(&self.wire, plan, status).or_else(rejection);
        found.unwrap_or_else(|| {
            reply::text(code, code.canonical_reason().unwrap_or("The call failed"))
        })
    }
}
