//! `RoutePlan`: everything about calling one route, as data.
//!
//! A plan does not say which protocol made it. Whatever a protocol does differently is a value
//! here, so that clients, the mock, the site, `breaking` and OpenAPI need no case for it.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::{
    Framing, KeyedField, Message, Paging, Path, Requirement, Selector, Signature, Stream,
    media_type,
};
use crate::ir::builtin::{SchemeKind, StatusRange};
use crate::ir::{FieldId, RouteId};
use crate::wire::{Direction, Shape, Style, TAG_KEY, Wire};

/// How one route is called, and what it can respond.
pub(crate) struct RoutePlan<'a> {
    pub route: RouteId,
    /// The HTTP method, in capitals.
    pub method: &'a str,
    pub path: Path,
    /// True if another visible route has this method and path. Only `Wire::plans` knows that.
    pub shares_url: bool,
    /// The constants that tell the route from those others, or a webhook from the other webhooks,
    /// sorted. Of those whose selectors a request all has, the one with most is meant.
    pub selectors: Vec<Selector>,
    /// Set for a webhook, whose request the API sends. Its `path` then means nothing.
    pub signature: Option<Box<Signature<'a>>>,
    /// The servers that the spec or the protocol gives the route, the default first. A caller's
    /// base URL overrides them.
    pub servers: Vec<Server<'a>>,
    /// The ways to prove who is calling, in the order to try them. A call needs any one.
    pub security: Vec<Requirement<'a>>,
    /// True if `security` comes from the spec's annotations, not from the protocol.
    pub declares_security: bool,
    /// The protocol's own response to a call that meets none of `security`.
    pub challenge: Option<&'static Challenge>,
    /// The `scope` attribute of a `dropbox` route.
    pub scope: Option<&'a str>,
    pub request: Message<'a>,
    /// Never empty: the results come first, then the errors by status, then the rejections.
    pub responses: Vec<Response<'a>>,
    /// How pages follow each other. A route that uploads or downloads has no paging.
    pub paging: Option<Paging<'a>>,
    pub retries: Retries<'a>,
    /// How long the route may be silent, whatever a client's own timeout is.
    pub timeout: Option<Timeout<'a>>,
    /// The visible route that replaces this deprecated one.
    pub successor: Option<RouteId>,
    /// The names of the route attributes that this plan already expresses.
    pub used_attributes: &'static [&'static str],
}

/// A server that routes are sent to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Server<'a> {
    /// The spec's name for the server, such as `content`. It may be empty.
    pub name: &'a str,
    /// The base URL, without a final `/`.
    pub url: String,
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
    /// The statuses that the spec gives the response. `status` is one that no narrower response has.
    pub range: StatusRange,
    /// Under `http.ByStatus`, the tag that the status stands for. `message` is then for the tag's
    /// value alone.
    pub tag: Option<StatusTag<'a>>,
    /// Other statuses that the protocol lets a server send with the same response.
    pub other_statuses: &'static [RangeInclusive<u16>],
    /// The headers and the body, with their media type and framing.
    pub message: Message<'a>,
    /// The object that the body's value is wrapped in, if it is not sent bare.
    pub envelope: Option<&'static Envelope>,
}

/// The tag of a union that a status stands for.
#[derive(Clone)]
pub(crate) struct StatusTag<'a> {
    pub field: FieldId,
    /// The key of the tag in the union's JSON.
    pub key: &'a str,
    pub name: Cow<'a, str>,
    /// True if the union's JSON has the value under the tag's name, not beside the tag.
    pub is_nested: bool,
}

/// How long a route may be silent.
#[derive(Clone, Debug)]
pub(crate) struct Timeout<'a> {
    pub seconds: f64,
    /// An integer field of the argument whose value is added to `seconds`.
    pub plus: Option<KeyedField<'a>>,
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
pub(crate) struct Retries<'a> {
    /// True if repeating the call does no harm, even when the first attempt may have succeeded.
    pub idempotent: bool,
    /// The header in which every attempt of a call has the same key. With one, `idempotent` is true.
    pub key_header: Option<&'a str>,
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

impl<'a> RoutePlan<'a> {
    /// The default server.
    pub(crate) fn server(&self) -> Option<&Server<'a>> {
        self.servers.first()
    }

    /// The responses that carry the route's result: one for each tag under `http.ByStatus`, and
    /// otherwise one for each status of success.
    pub(crate) fn results(&self) -> impl Iterator<Item = &Response<'a>> {
        self.responses.iter().take_while(|it| it.is_result())
    }

    /// The result or the error that a response with this status carries.
    pub(crate) fn response_with(&self, status: u16) -> Option<&Response<'a>> {
        let has = |it: &&Response<'a>| it.range.statuses().contains(&status);
        let result = self.results().filter(has).min_by_key(|it| it.range.width());
        result.or_else(|| self.errors().filter(has).min_by_key(|it| it.range.width()))
    }

    /// For each status, the position in `responses` of what `response_with` gives.
    pub(crate) fn positions_by_status(&self) -> [Option<usize>; 600] {
        let own = self.responses.iter().enumerate();
        let mut own: Vec<_> = own
            .filter(|(_, it)| !matches!(it.outcome, Outcome::Rejection(_)))
            .collect();
        own.sort_by_key(|(_, it)| (it.is_error(), it.range.width()));
        let mut positions = [None; 600];
        for (position, response) in own {
            for status in response.range.statuses() {
                positions[usize::from(status)].get_or_insert(position);
            }
        }
        positions
    }

    /// The response that carries this value of the route's result, and the part of the value that
    /// its message is for.
    pub(crate) fn result_for(&self, value: Json) -> Option<(&Response<'a>, Json)> {
        self.results()
            .find_map(|it| Some((it, it.value_in(&value)?)))
    }

    /// The first response that carries the route's result.
    pub(crate) fn success(&self) -> &Response<'a> {
        &self.responses[0]
    }

    /// The events or the JSON lines that the result comes as.
    pub(crate) fn stream(&self) -> Option<&Stream<'a>> {
        self.success().message.body.items()
    }

    /// Which fields the argument has. The API writes that of a webhook, as it does a response.
    pub(crate) fn request_direction(&self) -> Direction {
        match self.signature {
            Some(_) => Direction::Response,
            None => Direction::Request,
        }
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

    /// Every status under which a client looks for the route's error, sorted. Unless statuses name
    /// the tags, the default one is among them, because a tag that is newer than the client may be sent with it.
    pub(crate) fn error_statuses(&self) -> Vec<u16> {
        let newer = |it: &Response<'_>| it.tag.is_none().then_some(super::ERROR_STATUS);
        let of_response = |it: &Response<'_>| it.statuses().chain(newer(it));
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
            let (range, tag) = (wire.status_range(member.field), &*member.tag);
            let wins = |status: &u16| {
                self.response_with(*status)
                    .is_some_and(|it| it.range == range)
            };
            members.extend(range.statuses().filter(wins).map(|status| ErrorMember {
                status,
                index,
                tag,
            }));
        }
        // A status that the protocol adds, and no member names, stands for the default one.
        let named: Vec<u16> = self.errors().flat_map(|it| it.range.statuses()).collect();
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
    pub(crate) fn accept(&self) -> Cow<'a, str> {
        let of = |it: &Response<'a>| match it.message.declared_type {
            Some(declared) => declared,
            None if it.message.body.is_raw() => "*/*",
            None if self.stream().is_some() && it.is_result() => {
                self.success().message.media_type().unwrap_or_default()
            }
            None => media_type::JSON,
        };
        let mut types: indexmap::IndexSet<&str> = self.results().map(of).collect();
        if types.contains(media_type::LINES) && self.success().message.declared_type.is_none() {
            types.insert(media_type::JSONL);
        }
        // `*/*` covers the errors too.
        let errors = self.errors().filter(|it| it.message.media_type().is_some());
        let errors = errors.filter(|it| {
            it.message.declared_type.is_some() || !self.results().any(|it| of(it) == "*/*")
        });
        types.extend(errors.map(of));
        match types.len() {
            1 => types[0].into(),
            _ => Vec::from_iter(types).join(", ").into(),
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

    /// True if the route accepts only a name and a password, such as an app's key and secret.
    pub(crate) fn needs_app(&self) -> bool {
        let is_basic = |it: &Requirement<'_>| matches!(it.credentials[..], [only] if only.scheme.kind == SchemeKind::Basic);
        self.security.iter().all(is_basic)
    }

    /// True if repeating a call does no harm even if its attempts have no common key.
    pub(crate) fn is_idempotent_without_key(&self, api: &crate::ir::Api) -> bool {
        api[self.route].notes.is_idempotent() || !matches!(self.method, "POST" | "PATCH")
    }

    /// True if a call needs no credentials.
    pub(crate) fn allows_anonymous(&self) -> bool {
        self.security.iter().any(|it| it.credentials.is_empty())
    }
}

impl StatusTag<'_> {
    /// The tag's value in `union`, or `None` if that has another tag.
    pub(crate) fn value_in(&self, union: &Json) -> Option<Json> {
        let mut rest = union
            .as_object()
            .filter(|_| union[self.key] == *self.name)?
            .clone();
        rest.shift_remove(self.key);
        Some(match self.is_nested {
            true => union[&*self.name].clone(),
            false => rest.into(),
        })
    }
}

impl<'a> Response<'a> {
    /// A response with one status, and without an envelope.
    pub(super) fn new(outcome: Outcome<'a>, status: u16, message: Message<'a>) -> Self {
        Self {
            outcome,
            status,
            range: StatusRange::only(status),
            tag: None,
            other_statuses: &[],
            message,
            envelope: None,
        }
    }

    /// What the message carries of a result or an error. `None` if the status names another tag.
    pub(crate) fn value_in(&self, whole: &Json) -> Option<Json> {
        self.tag
            .as_ref()
            .map_or_else(|| Some(whole.clone()), |tag| tag.value_in(whole))
    }

    /// True if the response carries the route's result.
    pub(crate) fn is_result(&self) -> bool {
        matches!(self.outcome, Outcome::Result)
    }

    /// True if the response carries the route's own error.
    pub(crate) fn is_error(&self) -> bool {
        matches!(self.outcome, Outcome::Error { .. })
    }

    /// Every status that a server may send this response with.
    pub(crate) fn statuses(&self) -> impl Iterator<Item = u16> + use<> {
        let others = self.other_statuses.iter().cloned().flatten();
        others.chain(self.range.statuses())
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
