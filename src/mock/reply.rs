//! Encodes a route's result or error as an HTTP response, laid out as the route's plan says.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{
    CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, TRANSFER_ENCODING,
};
use hyper::{Response, StatusCode};
use serde_json::Value as Json;

use super::HttpError;
use super::choice::Choice;
use crate::ir::{FieldId, Type};
use crate::wire::http::{Body, ERROR_STATUS, RoutePlan, media_type};
use crate::wire::{Member, Shape, Strictness, Style, Wire};

/// A response whose body is in memory.
pub(super) type Reply = Response<Full<Bytes>>;

/// The content of every download.
const DOWNLOAD_CONTENT: &str = "Sample content from stonec mock.\n";

/// A plan's status. The compiler has checked its range; an invalid one would become a 500.
pub(super) fn status_code(status: u16) -> StatusCode {
    StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

/// A response without a body.
pub(super) fn empty(status: StatusCode) -> Reply {
    let mut reply = Reply::default();
    *reply.status_mut() = status;
    reply
}

fn with_body(status: StatusCode, media_type: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut reply = empty(status).map(|_| Full::new(body.into()));
    reply
        .headers_mut()
        .insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    reply
}

/// A plain-text response of one line or more.
pub(super) fn text(status: StatusCode, text: &str) -> Reply {
    with_body(status, "text/plain; charset=utf-8", format!("{text}\n"))
}

/// A JSON response. Its `Content-Type` has no `charset`, which Dropbox's own client rejects.
pub(super) fn json(status: StatusCode, value: &Json) -> Reply {
    with_body(status, media_type::JSON, value.to_string())
}

/// The response that carries `result`. Fails if a header cannot contain its part of it.
pub(super) fn success(plan: &RoutePlan<'_>, result: &Json) -> Result<Reply, HttpError> {
    let (message, status) = (&plan.success().message, status_code(plan.success().status));
    let (parts, mut headers) = (message.split(result), HeaderMap::new());
    if let Some((header, text)) = message.json_header.zip(parts.json_header) {
        set_header(&mut headers, header, &text, true)?;
    }
    for text in &parts.texts {
        let header = text.parameter;
        match header.is_header("Content-Encoding") {
            // Any other value would tell the client to decompress the body.
            true if header.required => set_header(&mut headers, &header.name, "identity", true)?,
            true => {}
            false => set_header(
                &mut headers,
                &header.name,
                &text.plain(),
                text.round_trips(),
            )?,
        }
    }
    let content: Option<Bytes> = match &message.body {
        // No result is sent as a form or as text.
        Body::None | Body::Form | Body::Multipart | Body::Text => None,
        Body::Json | Body::Object(_) | Body::Field(_) => {
            Some(parts.json.unwrap_or_default().to_string().into())
        }
        Body::Stream => Some(DOWNLOAD_CONTENT.into()),
        Body::Bytes(field) => {
            let text = result[&*field.key].as_str();
            let bytes = text.and_then(|text| STANDARD.decode(text).ok());
            Some(bytes.unwrap_or_default().into())
        }
    };
    let mut reply = match message.media_type().zip(content) {
        Some((media_type, content)) => with_body(status, media_type, content),
        None if message.sends_null => json(status, &Json::Null),
        None => empty(status),
    };
    // A field of the result may be a header that describes the body. A sample value there would
    // make the body unreadable.
    headers.remove(TRANSFER_ENCODING);
    if plan.method != "HEAD" {
        headers.remove(CONTENT_LENGTH);
    }
    if message.body.is_json() {
        headers.remove(CONTENT_TYPE);
    }
    reply.headers_mut().extend(headers);
    Ok(reply)
}

/// The response that carries `error`, with the status of its tag.
///
/// For a HEAD, the connection sends the headers and leaves out the body.
pub(super) fn error(wire: &Wire<'_>, plan: &RoutePlan<'_>, error: Choice) -> Reply {
    let (
        ty,
        Choice {
            value: mut error,
            tag,
        },
    ) = (&wire.api[plan.route].error, error);
    let members = nested_members(wire, ty, &error, tag);
    wire.remove_write_only(ty, &mut error);
    let tags = || members.iter().map(|member| &*member.tag);
    let status = members.first().map(|it| wire.error_status(it.field));
    let status = status_code(status.unwrap_or(ERROR_STATUS));
    match plan.envelope() {
        Some(envelope) => json(status, &envelope.wrap(tags(), error)),
        None => json(status, &error),
    }
}

/// The union member that `value` is, then the member of the union inside it, and so on. In an
/// untagged union, `wanted` is tried first, because a value may fit several members.
fn nested_members<'w, 'a>(
    wire: &'w Wire<'a>,
    ty: &Type,
    value: &Json,
    wanted: Option<FieldId>,
) -> Vec<&'w Member<'a>> {
    let Some(Shape::Union(union)) = wire.api.type_behind(ty).map(|id| wire.shape(id)) else {
        return Vec::new();
    };
    let fits = |member: &&Member<'a>| {
        wire.validate_field(member.field, value, Strictness::Strict)
            .is_empty()
    };
    let member = match union.style {
        Style::Tagged(key) => value[key].as_str().and_then(|tag| union.member(tag)),
        Style::Enum if union.has_integers => union.member(&value.to_string()),
        Style::Enum => value.as_str().and_then(|tag| union.member(tag)),
        Style::Untagged => {
            let asked_for = union.members.iter().find(|it| Some(it.field) == wanted);
            return asked_for
                .into_iter()
                .chain(&union.members)
                .find(fits)
                .into_iter()
                .collect();
        }
    };
    let Some(member) = member else {
        return Vec::new();
    };
    [
        vec![member],
        nested_members(wire, &wire.api[member.field].ty, &value[&*member.tag], None),
    ]
    .concat()
}

/// `round_trips` is false if a client would read `text` as another value.
fn set_header(
    headers: &mut HeaderMap,
    name: &str,
    text: &str,
    round_trips: bool,
) -> Result<(), HttpError> {
    let header = HeaderName::try_from(name)
        .ok()
        .zip(HeaderValue::try_from(text).ok().filter(|_| round_trips));
    let (name, value) = header.ok_or_else(|| {
        HttpError::not_implemented(format!(
            "the header `{name}` cannot contain {}",
            Json::from(text)
        ))
    })?;
    headers.insert(name, value);
    Ok(())
}
