//! Each route's HTTP binding: its method and path, and where each part of a call travels.

mod dropbox;
mod paging;
mod path;
mod rest;
mod spread;

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

pub use dropbox::{ARG_HEADER, AUTHORIZE_URL, RESULT_HEADER, TOKEN_URL, dropbox_base_url};
pub use paging::Paging;
pub use path::{Path, Segment};
pub use spread::{Spread, ascii_json, plain_text};

use super::{Record, Shape, Wire};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Builtin, FieldId, RouteId, Type};

/// The status of a route's error, unless `http.Status` gives another.
pub const ERROR_STATUS: u16 = 409;

/// How routes without `http.Route` travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Rpc,
    Dropbox,
}

pub struct Endpoint<'a> {
    pub route: RouteId,
    /// In capitals.
    pub method: Cow<'a, str>,
    pub path: Path,
    /// Under `dropbox`, the first label of the host's name.
    pub host: Option<&'a str>,
    /// Any one will do.
    pub auth: Vec<Auth>,
    pub scope: Option<&'a str>,
    pub request: Message<'a>,
    pub status: u16,
    pub response: Message<'a>,
    /// By status. Empty when the route's error is `Void`.
    pub errors: Vec<ErrorResponse<'a>>,
    /// The error stands under `error`, beside `error_summary`.
    pub wraps_errors: bool,
    /// Never for a route that streams.
    pub paging: Option<Paging>,
    /// The shown route that replaces this one.
    pub successor: Option<RouteId>,
    pub idempotent: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Auth {
    None,
    /// Any bearer token.
    Bearer,
    /// An OAuth 2 token of a user.
    User,
    /// An OAuth 2 token of a team.
    Team,
    /// HTTP Basic, with an app's key and secret.
    App,
}

/// A request or a successful response.
#[derive(Default)]
pub struct Message<'a> {
    pub parameters: Vec<Parameter<'a>>,
    pub in_header: Option<JsonHeader<'a>>,
    pub body: Body<'a>,
}

/// A header in which the whole argument or result travels, as JSON.
#[derive(Clone, Copy)]
pub struct JsonHeader<'a> {
    pub name: &'static str,
    pub ty: &'a Type,
}

#[derive(Default)]
pub enum Body<'a> {
    #[default]
    None,
    /// The whole argument or result, as JSON.
    Json(&'a Type),
    /// The fields that travel nowhere else, as a JSON object.
    Rest(Record<'a>),
    /// One field, as JSON.
    Field(FieldId),
    /// Raw content: a `Bytes` field, or a stream beside the argument or result.
    Raw(Option<FieldId>),
    /// The parameters that are in `Place::Form`.
    Form { multipart: bool },
}

pub struct Parameter<'a> {
    pub field: FieldId,
    pub name: Cow<'a, str>,
    pub place: Place,
    pub required: bool,
    /// For a list.
    pub list_style: Option<ListStyle>,
    pub allow_empty: bool,
    /// `Bytes` in a form.
    pub is_file: bool,
    /// Its text, or each item's, is a number or a boolean as JSON writes them, and not a string's content.
    pub is_literal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Path,
    Query,
    Header,
    Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListStyle {
    Joined(char),
    /// The key is repeated for each item.
    Repeated,
}

pub struct ErrorResponse<'a> {
    pub status: u16,
    /// The tags that have this status, when the error is a union.
    pub tags: Vec<Cow<'a, str>>,
}

impl Protocol {
    /// `dropbox` for a spec whose routes have Dropbox's attributes.
    pub fn detect(api: &Api) -> Self {
        let has = |name: &str| {
            api.route_schema
                .is_some_and(|schema| api.all_fields(schema).any(|field| api[field].name == name))
        };
        if ["host", "style", "auth"].into_iter().all(has) {
            Self::Dropbox
        } else {
            Self::Rpc
        }
    }
}

impl Endpoint<'_> {
    /// Whether a bearer token of some kind will do.
    pub fn takes_token(&self) -> bool {
        self.auth
            .iter()
            .any(|auth| matches!(auth, Auth::Bearer | Auth::User | Auth::Team))
    }

    /// Whether an app's key and secret will do.
    pub fn takes_app(&self) -> bool {
        self.auth.contains(&Auth::App)
    }

    /// Whether nothing else will.
    pub fn needs_app(&self) -> bool {
        self.auth == [Auth::App]
    }

    /// The route's status, where it is not one of those that are a success on any route.
    pub fn unusual_success(&self) -> Option<u16> {
        (self.status >= 300).then_some(self.status)
    }

    /// The statuses under which a client looks for the route's error. A tag newer than the client may have the usual one.
    pub fn error_statuses(&self) -> Vec<u16> {
        let mut statuses: Vec<u16> = self.errors.iter().map(|error| error.status).collect();
        if !statuses.is_empty() {
            statuses.push(ERROR_STATUS);
            statuses.extend([403, 404].into_iter().filter(|_| self.wraps_errors));
        }
        statuses.sort_unstable();
        statuses.dedup();
        statuses
    }
}

impl Parameter<'_> {
    /// What stands between the items of a list that travels as one text.
    pub fn separator(&self) -> Option<char> {
        if let Some(ListStyle::Joined(separator)) = self.list_style {
            Some(separator)
        } else {
            None
        }
    }
}

impl Place {
    /// What a message calls a value that travels there.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Path => "path value",
            Self::Query => "query parameter",
            Self::Header => "header",
            Self::Form => "form field",
        }
    }
}

impl ListStyle {
    const NAMES: [(&str, Self); 5] = [
        ("csv", Self::Joined(',')),
        ("ssv", Self::Joined(' ')),
        ("tsv", Self::Joined('\t')),
        ("pipes", Self::Joined('|')),
        ("multi", Self::Repeated),
    ];

    fn named(name: &str) -> Option<Self> {
        Self::NAMES
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, style)| *style)
    }

    /// As `http.Query` and OpenAPI 2 call it.
    pub fn name(self) -> &'static str {
        Self::NAMES
            .iter()
            .find(|(_, style)| *style == self)
            .map_or("csv", |(name, _)| name)
    }
}

impl<'a> Wire<'a> {
    /// Every shown route, in order. Fails where two would share a URL, or an attribute is unusable.
    pub fn endpoints(&self, protocol: Protocol) -> Result<Vec<Endpoint<'a>>, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        let routes = self
            .api
            .sorted_routes()
            .filter(|id| self.view.shows_route(*id));
        let endpoints: Vec<Endpoint<'a>> = routes
            .map(|id| self.endpoint(id, protocol, &mut errors))
            .collect();
        find_clashes(self.api, &endpoints, |_| true, &mut errors);
        if errors.is_empty() {
            Ok(endpoints)
        } else {
            Err(errors)
        }
    }

    /// A route's endpoint, even where `endpoints` would fail.
    pub fn binding(&self, id: RouteId, protocol: Protocol) -> Endpoint<'a> {
        self.endpoint(id, protocol, &mut Vec::new())
    }

    fn endpoint(
        &self,
        id: RouteId,
        protocol: Protocol,
        errors: &mut Vec<Diagnostic>,
    ) -> Endpoint<'a> {
        let (api, route) = (self.api, &self.api[id]);
        let version = if route.version == 1 {
            String::new()
        } else {
            format!("_v{}", route.version)
        };
        let mut endpoint = Endpoint {
            route: id,
            method: "POST".into(),
            path: Path::fixed(format!(
                "/{}/{}{version}",
                api[route.namespace].name, route.name
            )),
            host: None,
            auth: vec![Auth::Bearer, Auth::None],
            scope: None,
            request: Message::json(api, &route.arg),
            status: 200,
            response: Message::json(api, &route.result),
            errors: self.error_responses(&route.error),
            wraps_errors: false,
            paging: route
                .notes
                .find(Builtin::Paged)
                .and_then(|paged| paging::declared(self, route, paged, errors)),
            successor: route
                .deprecated_by
                .filter(|by| *by != id && self.view.shows_route(*by)),
            idempotent: route.notes.has(Builtin::Idempotent),
        };
        if protocol == Protocol::Dropbox {
            dropbox::bind(api, &mut endpoint, errors);
            endpoint.paging = endpoint
                .paging
                .or_else(|| paging::by_convention(self, route));
        }
        if let Some(binding) = route.notes.find(Builtin::Route) {
            rest::bind(self, binding, &mut endpoint, errors);
        }
        endpoint.paging = endpoint
            .paging
            .filter(|_| !endpoint.request.streams() && !endpoint.response.streams());
        endpoint
    }

    fn error_responses(&self, error: &Type) -> Vec<ErrorResponse<'a>> {
        let mut by_status: BTreeMap<u16, Vec<Cow<'a, str>>> = BTreeMap::new();
        if let Some(Shape::Union(union)) = self.api.type_behind(error).map(|id| self.shape(id)) {
            for member in &union.members {
                by_status
                    .entry(self.error_status(member.field))
                    .or_default()
                    .push(member.tag.clone());
            }
        }
        if by_status.is_empty() && !self.api.is_void(error) {
            by_status.insert(ERROR_STATUS, Vec::new());
        }
        by_status
            .into_iter()
            .map(|(status, tags)| ErrorResponse { status, tags })
            .collect()
    }

    pub fn error_status(&self, tag: FieldId) -> u16 {
        let code = self.api[tag]
            .notes
            .find(Builtin::Status)
            .and_then(|status| status.unsigned("code"));
        code.and_then(|code| code.try_into().ok())
            .unwrap_or(ERROR_STATUS)
    }
}

impl<'a> Message<'a> {
    /// Whether its body is content that travels beside the argument or the result.
    pub fn streams(&self) -> bool {
        matches!(self.body, Body::Raw(None))
    }

    fn json(api: &Api, ty: &'a Type) -> Self {
        Self {
            body: if api.is_void(ty) {
                Body::None
            } else {
                Body::Json(ty)
            },
            ..Self::default()
        }
    }
}

/// The errors in `http` annotations. RPC routes that share a URL are left to generation: stone compiles them.
pub(super) fn check(wire: &Wire<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let mut endpoints = Vec::new();
    for id in api.sorted_routes() {
        let before = diagnostics.len();
        let endpoint = wire.endpoint(id, Protocol::Rpc, diagnostics);
        endpoints.extend((diagnostics.len() == before).then_some(endpoint));
    }
    find_clashes(
        api,
        &endpoints,
        |id| api[id].notes.has(Builtin::Route),
        diagnostics,
    );
}

fn find_clashes(
    api: &Api,
    endpoints: &[Endpoint<'_>],
    matters: impl Fn(RouteId) -> bool,
    errors: &mut Vec<Diagnostic>,
) {
    let place = |id: RouteId| {
        api[id]
            .notes
            .find(Builtin::Route)
            .map_or(api[id].span, |binding| binding.span)
    };
    let mut in_source_order: Vec<&Endpoint<'_>> = endpoints.iter().collect();
    in_source_order.sort_by_key(|endpoint| api[endpoint.route].span);
    let mut seen = FxHashMap::default();
    for endpoint in in_source_order {
        let (first, second) = (
            *seen
                .entry((&endpoint.method, endpoint.path.outline()))
                .or_insert(endpoint.route),
            endpoint.route,
        );
        if first != second && (matters(first) || matters(second)) {
            let (method, path) = (&endpoint.method, &endpoint.path);
            let message = format!(
                "`{}` and `{}` are both `{method} {path}`",
                api.qualified_route(second),
                api.qualified_route(first)
            );
            let error = Diagnostic::new(Code::RouteClash, place(second), message)
                .related(place(first), "the other route");
            errors
                .push(error.help("rename one of them, or give it another path with `http.Route`"));
        }
    }
}
