//! `RoutePlan`: everything about calling one route, as data.
//!
//! A plan does not say which protocol made it. Whatever a protocol does differently is a value
//! here, so that clients, the mock, the site, `breaking` and OpenAPI need no case for it.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::{Framing, Message, Paging, Path, media_type};
use crate::ir::RouteId;
use crate::wire::{Shape, Style, TAG_KEY, Wire};

/// How one route is called, and what it can respond.
pub(crate) struct RoutePlan<'a> {
    pub route: RouteId,
    /// The HTTP method, in capitals.
    pub method: &'a str,
    pub path: Path,
    /// The route's own server, if the protocol gives it one. A caller's base URL overrides it.
    pub server: Option<Server<'a>>,
    /// The credentials that the route accepts. A call needs any one of them.
    pub credentials: Vec<&'static Credential>,
    /// The response to a call that has none of `credentials`, if the protocol ever requires them.
    pub challenge: Option<&'static Challenge>,
    /// The OAuth scope that a token needs for this route.
    pub scope: Option<&'a str>,
    pub request: Message<'a>,
    /// Never empty: the result comes first, then the errors by status, then the rejections.
    pub responses: Vec<Response<'a>>,
    /// How pages follow each other. A route that uploads or downloads has no paging.
    pub paging: Option<Paging<'a>>,
    pub retries: Retries,
    /// The visible route that replaces this deprecated one.
    pub successor: Option<RouteId>,
    /// The names of the route attributes that this plan already expresses.
    pub used_attributes: &'static [&'static str],
}

/// A server that routes are sent to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Server<'a> {
    /// The spec's name for the server, such as `content`.
    pub name: &'a str,
    /// The base URL, without a final `/`.
    pub url: String,
}

/// One way in which a caller can prove who it is.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Credential {
    /// Its position in a list of all the credentials that an API uses.
    pub order: u8,
    pub scheme: Scheme,
    /// The name of its security scheme in OpenAPI, and its name in users' templates.
    pub name: &'static str,
    /// What messages and docs call it, such as "a user's token".
    pub description: &'static str,
}

/// How a credential is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Scheme {
    /// Nothing is sent: the route also accepts anonymous calls.
    Anonymous,
    /// A bearer token from any source.
    Bearer,
    /// A bearer token from an OAuth 2 flow, which must have the route's scope.
    OAuth2 {
        authorize_url: &'static str,
        token_url: &'static str,
    },
    /// HTTP Basic authentication.
    Basic,
}

/// The response that asks a caller for credentials.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Challenge {
    pub status: u16,
    pub envelope: &'static Envelope,
    /// The tag of the error in the envelope.
    pub tag: &'static str,
}

/// One kind of response that a route can give.
pub(crate) struct Response<'a> {
    pub outcome: Outcome<'a>,
    /// The status that a server sends.
    pub status: u16,
    /// Other statuses that the protocol lets a server send with the same response.
    pub other_statuses: &'static [RangeInclusive<u16>],
    /// The headers and the body, with their media type and framing.
    pub message: Message<'a>,
    /// The object that the body's value is wrapped in, if it is not sent bare.
    pub envelope: Option<&'static Envelope>,
}

/// What a response means to the caller.
pub(crate) enum Outcome<'a> {
    /// The call succeeded, and the response carries the route's result.
    Result,
    /// The response carries the route's error. For a union, `tags` are those sent with this status.
    Error { tags: Arc<[Cow<'a, str>]> },
    /// The call was turned away before it reached the route.
    Rejection(&'static Rejection),
}

/// A response that a protocol gives on any route, such as "too many requests".
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Rejection {
    /// The name under which OpenAPI defines the response once for all routes.
    pub name: &'static str,
    pub description: &'static str,
    /// The header that says how many seconds to wait before trying again.
    pub retry_header: Option<&'static str>,
}

/// The keys of the JSON object that an error is wrapped in.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Envelope {
    /// The key of the error itself.
    pub error: &'static str,
    /// The key of the error's nested tags as text, such as `path/not_found/`.
    pub summary: &'static str,
    /// The key of an optional message for the end user.
    pub user_message: &'static str,
}

/// A member of an untagged error, and a status that it is sent with.
#[derive(Clone, Copy)]
pub(crate) struct ErrorMember<'a> {
    pub status: u16,
    /// Its position among the union's visible members.
    pub index: usize,
    pub tag: &'a str,
}

/// When a client may send a call again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Retries {
    /// True if repeating the call does no harm, even when the first attempt may have succeeded.
    pub idempotent: bool,
}

impl Server<'_> {
    /// The path of the base URL, such as `/2`. Empty if it has none.
    pub(crate) fn base_path(&self) -> &str {
        let address = self.url.split_once("://").map_or("", |(_, rest)| rest);
        address.find('/').map_or("", |start| &address[start..])
    }
}

impl Challenge {
    /// The response's body.
    pub(crate) fn body(&self) -> Json {
        self.envelope.wrap([self.tag], json!({TAG_KEY: self.tag}))
    }
}

impl Envelope {
    /// `error` in its envelope. `tags` are its own tag and those nested in it, outermost first.
    pub(crate) fn wrap<'t>(&self, tags: impl IntoIterator<Item = &'t str>, error: Json) -> Json {
        let summary: String = tags.into_iter().flat_map(|tag| [tag, "/"]).collect();
        Json::from_iter([(self.summary, summary.into()), (self.error, error)])
    }
}

impl Credential {
    /// No credentials.
    pub(super) const ANONYMOUS: Self = Self {
        order: 0,
        scheme: Scheme::Anonymous,
        name: "none",
        description: "none",
    };

    /// Any bearer token.
    pub(super) const BEARER: Self = Self {
        order: 1,
        scheme: Scheme::Bearer,
        name: "bearer",
        description: "a bearer token",
    };
}

impl Scheme {
    /// The word that starts the `Authorization` header, or `None` if there is no such header.
    pub(crate) fn authorization(self) -> Option<&'static str> {
        match self {
            Self::Anonymous => None,
            Self::Bearer | Self::OAuth2 { .. } => Some("Bearer"),
            Self::Basic => Some("Basic"),
        }
    }
}

impl<'a> RoutePlan<'a> {
    /// The response that carries the route's result.
    pub(crate) fn success(&self) -> &Response<'a> {
        &self.responses[0]
    }

    /// The request, and the response that carries the result.
    pub(crate) fn messages(&self) -> [&Message<'a>; 2] {
        [&self.request, &self.success().message]
    }

    pub(super) fn success_mut(&mut self) -> &mut Response<'a> {
        &mut self.responses[0]
    }

    /// The responses that carry the route's error, by status. There are none if it is `Void`.
    pub(crate) fn errors(&self) -> impl Iterator<Item = &Response<'a>> {
        self.responses.iter().filter(|it| it.is_error())
    }

    pub(super) fn errors_mut(&mut self) -> impl Iterator<Item = &mut Response<'a>> {
        self.responses.iter_mut().filter(|it| it.is_error())
    }

    /// True if the route has an error type.
    pub(crate) fn has_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    /// The envelope that the route's failures are wrapped in, whether errors or rejections.
    pub(crate) fn envelope(&self) -> Option<&'static Envelope> {
        self.responses.iter().find_map(|response| response.envelope)
    }

    /// Every status under which a client looks for the route's error, sorted. The default status is
    /// always among them, because a tag that is newer than the client may be sent with it.
    pub(crate) fn error_statuses(&self) -> Vec<u16> {
        let of_response = |it: &Response<'_>| it.statuses().chain([super::ERROR_STATUS]);
        let mut statuses: Vec<u16> = self.errors().flat_map(of_response).collect();
        statuses.sort_unstable();
        statuses.dedup();
        statuses
    }

    /// The members of an untagged error that a client tries for each status, sorted by status. The
    /// body of such an error does not name its member, so the status must narrow the choice.
    pub(crate) fn untagged_errors<'w>(&self, wire: &'w Wire<'_>) -> Vec<ErrorMember<'w>> {
        let ty = wire.api.type_behind(&wire.api[self.route].error);
        let union = match ty.map(|id| wire.shape(id)) {
            Some(Shape::Union(union))
                if union.style == Style::Untagged && wire.choice(union).is_none() =>
            {
                union
            }
            _ => return Vec::new(),
        };
        let mut members = Vec::new();
        for (index, member) in union.members.iter().enumerate() {
            let (status, tag) = (wire.error_status(member.field), &*member.tag);
            members.push(ErrorMember { status, index, tag });
        }
        // A status that the protocol adds, and no member names, stands for the default one.
        let named: Vec<u16> = self.errors().map(|it| it.status).collect();
        let mut added = self.error_statuses();
        added.retain(|status| !named.contains(status));
        let by_default = members.iter().filter(|it| it.status == super::ERROR_STATUS);
        let copies: Vec<_> = by_default
            .flat_map(|it| added.iter().map(|&status| ErrorMember { status, ..*it }))
            .collect();
        members.extend(copies);
        members.sort_by_key(|it| (it.status, it.index));
        members
    }

    /// The fields of the argument that fill the path.
    pub(crate) fn fields_in_path(&self) -> impl Iterator<Item = crate::ir::FieldId> {
        let parameters = self.request.parameters_in(super::ParameterPlace::Path);
        parameters.map(|it| it.field)
    }

    /// The media types that a client asks for in `Accept`.
    pub(crate) fn accept(&self) -> &'static str {
        match self.success().message.body.is_raw() {
            true => "*/*",
            false => media_type::JSON,
        }
    }

    /// True if the caller supplies content to upload beside the argument.
    pub(crate) fn uploads(&self) -> bool {
        self.request.body.framing() == Framing::Stream
    }

    /// True if the caller gets content to download beside the result.
    pub(crate) fn downloads(&self) -> bool {
        self.success().message.body.framing() == Framing::Stream
    }

    /// True if the route accepts a bearer token of some kind.
    pub(crate) fn accepts_token(&self) -> bool {
        let mut schemes = self.credentials.iter().map(|it| it.scheme);
        schemes.any(|scheme| matches!(scheme, Scheme::Bearer | Scheme::OAuth2 { .. }))
    }

    /// True if the route accepts an app's key and secret.
    pub(crate) fn accepts_app(&self) -> bool {
        self.credentials.iter().any(|it| it.scheme == Scheme::Basic)
    }

    /// True if the route accepts only app credentials.
    pub(crate) fn needs_app(&self) -> bool {
        self.credentials.iter().all(|it| it.scheme == Scheme::Basic)
    }
}

impl<'a> Response<'a> {
    /// True if the response carries the route's own error.
    pub(crate) fn is_error(&self) -> bool {
        matches!(self.outcome, Outcome::Error { .. })
    }

    /// Every status that a server may send this response with.
    pub(crate) fn statuses(&self) -> impl Iterator<Item = u16> + use<> {
        let others = self.other_statuses.iter().cloned().flatten();
        others.chain([self.status])
    }

    /// The error's tags that are sent with this status. Empty unless it is a union.
    pub(crate) fn tags(&self) -> &[Cow<'a, str>] {
        match &self.outcome {
            Outcome::Error { tags } => tags,
            Outcome::Result | Outcome::Rejection(_) => &[],
        }
    }

    /// The response's status, if `other_statuses` does not already include it.
    pub(crate) fn distinct_status(&self) -> Option<u16> {
        let is_included = self
            .other_statuses
            .iter()
            .any(|it| it.contains(&self.status));
        (!is_included).then_some(self.status)
    }
}
