//! A server that checks requests against a spec, and answers from its examples.

mod argument;
mod body;
mod choice;
mod reply;
mod router;
mod server;

use hyper::StatusCode;
use hyper::body::Incoming;
use hyper::header::{AUTHORIZATION, HeaderMap, HeaderValue, WWW_AUTHENTICATE};
use hyper::http::request::Parts;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use self::reply::Reply;
use self::router::Router;
pub use self::server::serve;
use crate::diagnostics::Diagnostic;
use crate::ir::{FieldId, RouteId, Type};
use crate::wire::Wire;
use crate::wire::http::{Paging, Protocol, RoutePlan};

const EXAMPLE_HEADER: &str = "Mock-Example";
const ERROR_HEADER: &str = "Mock-Error";

pub struct Mock<'a> {
    wire: Wire<'a>,
    protocol: Protocol,
    router: Router<'a>,
    /// By the route that gives the later pages.
    paging: FxHashMap<RouteId, Paging<'a>>,
}

/// Why a request gets no answer of its route. It travels as plain text.
struct Refusal {
    status: StatusCode,
    text: String,
}

/// Most refusals are of a wrong request.
impl From<String> for Refusal {
    fn from(text: String) -> Self {
        Self {
            status: StatusCode::BAD_REQUEST,
            text,
        }
    }
}

impl Refusal {
    /// The request is sound, but the spec leaves nothing to answer it with.
    fn unanswerable(text: String) -> Self {
        Self {
            status: StatusCode::NOT_IMPLEMENTED,
            text,
        }
    }
}

impl<'a> Mock<'a> {
    pub fn new(wire: Wire<'a>, protocol: Protocol) -> Result<Self, Vec<Diagnostic>> {
        let plans = wire.plans(protocol)?;
        let paged = plans
            .iter()
            .filter_map(|plan| Some((plan.route, plan.paging.clone()?)));
        let paging = paged
            .map(|(route, paging)| (paging.next.unwrap_or(route), paging))
            .collect();
        Ok(Self {
            wire,
            protocol,
            router: Router::new(plans, protocol),
            paging,
        })
    }

    async fn answer(&self, head: &Parts, body: &mut Incoming) -> Reply {
        let (plan, in_path) = match self.router.find(head.method.as_str(), head.uri.path()) {
            Ok(found) => found,
            Err(miss) => return miss.reply(),
        };
        if let Some(challenge) = challenge(plan, &head.headers) {
            return challenge;
        }
        let arg = argument::read(&self.wire, plan, &in_path, head, body).await;
        arg.and_then(|arg| self.respond(plan, &head.headers, &arg))
            .unwrap_or_else(|refusal| {
                reply::text(
                    refusal.status,
                    &format!(
                        "{}: {}",
                        self.wire.api.qualified_route(plan.route),
                        refusal.text
                    ),
                )
            })
    }

    fn respond(
        &self,
        plan: &RoutePlan<'a>,
        headers: &HeaderMap,
        arg: &Json,
    ) -> Result<Reply, Refusal> {
        let (wire, route) = (&self.wire, &self.wire.api[plan.route]);
        let header = |name| {
            headers
                .get(name)
                .map(|value| String::from_utf8_lossy(value.as_bytes()))
        };
        let succeed = |mut result: Json| {
            self.end_pages(plan.route, arg, &mut result);
            reply::success(wire, plan, result)
        };
        match (header(EXAMPLE_HEADER), header(ERROR_HEADER)) {
            (Some(_), Some(_)) => {
                Err(format!("send `{EXAMPLE_HEADER}` or `{ERROR_HEADER}`, not both").into())
            }
            (_, Some(_)) if !plan.has_errors() => {
                Err(format!("`{ERROR_HEADER}` asks for an error, and this route has none").into())
            }
            (_, Some(wanted)) => Ok(reply::error(
                wire,
                plan,
                choice::pick(wire, &route.error, &wanted)?,
                &wanted,
            )),
            (Some(wanted), _) => succeed(choice::pick(wire, &route.result, &wanted)?),
            // An example may hold text that no header can carry.
            (None, None) => succeed(choice::usual(wire, &route.result)?)
                .or_else(|refusal| succeed(wire.plain_sample(&route.result).ok_or(refusal)?)),
        }
    }

    /// Makes the answer to a request with a cursor the last page, so that an iterator ends.
    fn end_pages(&self, id: RouteId, arg: &Json, result: &mut Json) {
        let (wire, route) = (&self.wire, &self.wire.api[id]);
        let Some(paging) = self.paging.get(&id) else {
            return;
        };
        let key = |ty: &Type, field: FieldId| key_of(wire, ty, field);
        let has_cursor =
            key(&route.arg, paging.param.id).is_some_and(|param| !arg[param].is_null());
        let (true, Some(cursor), Some(page)) = (
            has_cursor,
            key(&route.result, paging.cursor.id),
            result.as_object(),
        ) else {
            return;
        };
        let (mut without_cursor, mut with_empty_cursor) = (page.clone(), page.clone());
        without_cursor.shift_remove(cursor);
        with_empty_cursor.insert(cursor.to_owned(), "".into());
        if let Some(more) = paging
            .more
            .as_ref()
            .and_then(|more| key(&route.result, more.id))
        {
            result[more] = false.into();
        } else if let Some(last) = [without_cursor, with_empty_cursor]
            .into_iter()
            .map(Json::from)
            .find(|last| wire.accepts(&route.result, last))
        {
            *result = last;
        }
    }
}

/// The key of a field of the struct `ty`.
fn key_of<'w>(wire: &'w Wire<'_>, ty: &Type, field: FieldId) -> Option<&'w str> {
    let record = wire.shape(wire.api.type_behind(ty)?).record()?;
    record
        .properties
        .iter()
        .find(|property| property.field == field)
        .map(|property| &*property.key)
}

/// A 401, unless the request has credentials of a kind that the route takes. Any of that kind will do.
fn challenge(plan: &RoutePlan<'_>, headers: &HeaderMap) -> Option<Reply> {
    let schemes: Vec<&str> = plan
        .credentials
        .iter()
        .map(|it| it.scheme.authorization())
        .collect::<Option<_>>()?;
    let given = headers
        .get(AUTHORIZATION)
        .and_then(|value| value.to_str().ok()?.split_once(' '));
    if given.is_some_and(|(given, _)| {
        schemes
            .iter()
            .any(|scheme| scheme.eq_ignore_ascii_case(given))
    }) {
        return None;
    }
    let error = json!({"error_summary": "invalid_access_token/", "error": {".tag": "invalid_access_token"}});
    let mut reply = reply::json(StatusCode::UNAUTHORIZED, &error);
    for scheme in schemes {
        reply
            .headers_mut()
            .append(WWW_AUTHENTICATE, HeaderValue::from_static(scheme));
    }
    Some(reply)
}
