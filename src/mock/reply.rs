//! Encodes a route's result or error as an HTTP response, laid out as the route's plan says.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{
    CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue,
    TRANSFER_ENCODING,
};
use hyper::{Response, StatusCode};
use serde_json::Value as Json;

use super::HttpError;
use crate::ir::{FieldId, Type};
use crate::wire::http::{
    Body, Content, ERROR_STATUS, Response as PlannedResponse, RoutePlan, media_type, percent_encode,
};
use crate::wire::pick::{self, Picked};
use crate::wire::{Member, Shape, Strictness, Style, Wire, file};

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

fn with_body(status: StatusCode, media_type: &str, body: impl Into<Bytes>) -> Reply {
    let mut reply = empty(status).map(|_| Full::new(body.into()));
    // The compiler has checked that a media type is printable.
    reply
        .headers_mut()
        .extend(HeaderValue::try_from(media_type).map(|it| (CONTENT_TYPE, it)));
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

/// The response that carries `result`. A stream leaves out its first `skipped` items. Fails if a
/// header cannot contain its part of the result.
pub(super) fn success(
    plan: &RoutePlan<'_>,
    result: Json,
    skipped: usize,
) -> Result<Reply, HttpError> {
    let found = plan.result_for(result);
    let (response, value) = found
        .ok_or_else(|| HttpError::not_implemented("no status stands for this tag".to_owned()))?;
    let mut reply = laid_out(plan, response, &value)?;
    if let Some(stream) = response.message.body.items().filter(|_| skipped > 0) {
        *reply.body_mut() = stream.text(stream.items_in(&value), skipped, true).into();
    }
    Ok(reply)
}

/// `result`, which is a value of the response's message, spread over its headers and its body.
pub(super) fn laid_out(
    plan: &RoutePlan<'_>,
    response: &PlannedResponse<'_>,
    result: &Json,
) -> Result<Reply, HttpError> {
    let (message, status) = (&response.message, status_code(response.status));
    let body_value = message
        .body
        .field()
        .map_or(result, |field| &result[&*field.key]);
    let decoded = |value: &Json| {
        Bytes::from(
            value
                .as_str()
                .and_then(|text| STANDARD.decode(text).ok())
                .unwrap_or_default(),
        )
    };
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
        Body::Items(stream) => Some(stream.text(stream.items_in(result), 0, true).into()),
        Body::Stream => Some(DOWNLOAD_CONTENT.into()),
        Body::Bytes(_) => Some(decoded(body_value)),
        Body::Raw(raw) => Some(match raw.content {
            Content::Text => body_value.as_str().unwrap_or_default().to_owned().into(),
            Content::Bytes => decoded(body_value),
            Content::File => {
                if let Some(name) = body_value[file::NAME_KEY]
                    .as_str()
                    .filter(|_| !headers.contains_key(CONTENT_DISPOSITION))
                {
                    set_header(
                        &mut headers,
                        CONTENT_DISPOSITION.as_str(),
                        &format!("attachment; filename=\"{name}\""),
                        true,
                    )?;
                }
                decoded(&body_value[file::CONTENT_KEY])
            }
        }),
    };
    let mut reply = match message.sent_type().zip(content) {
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
    if message.has_fixed_type() {
        headers.remove(CONTENT_TYPE);
    }
    reply.headers_mut().extend(headers);
    Ok(reply)
}

/// The response that carries `error`, with the status of its tag.
///
/// For a HEAD, the connection sends the headers and leaves out the body.
pub(super) fn error(
    wire: &Wire<'_>,
    plan: &RoutePlan<'_>,
    error: Picked,
) -> Result<Reply, HttpError> {
    let (
        ty,
        Picked {
            value: mut error,
            tag,
        },
    ) = (&wire.api[plan.route].error, error);
    let members = nested_members(wire, ty, &error, tag);
    wire.remove_write_only(ty, &mut error);
    let range = members.first().map(|it| wire.status_range(it.field));
    let response = plan
        .errors()
        .find(|it| Some(it.range) == range)
        .or_else(|| plan.errors().next());
    let found = response.and_then(|it| Some((it, it.value_in(&error)?)));
    let (response, error) = found
        .ok_or_else(|| HttpError::not_implemented("no status stands for this tag".to_owned()))?;
    // An unknown tag has the default status, whatever the known ones have.
    let status = status_code(if range.is_some() {
        response.status
    } else {
        ERROR_STATUS
    });
    let mut reply = match response.envelope {
        Some(envelope) => json(
            status,
            &envelope.wrap(members.iter().map(|it| &*it.tag), error),
        ),
        None if response.tag.is_none() && matches!(response.message.body, Body::None) => {
            json(status, &error)
        }
        None => laid_out(plan, response, &error)?,
    };
    *reply.status_mut() = status;
    Ok(reply)
}

/// The response for a tag of the route's error that has this status, if one has.
pub(super) fn error_with_status(
    wire: &Wire<'_>,
    plan: &RoutePlan<'_>,
    status: u16,
) -> Option<Reply> {
    let response = plan.response_with(status).filter(|it| it.is_error())?;
    let wanted = response
        .tags()
        .first()
        .map_or_else(|| pick::DEFAULT.to_owned(), |tag| percent_encode(tag));
    let chosen = pick::pick(wire, &wire.api[plan.route].error, &wanted).ok()?;
    let mut reply = error(wire, plan, chosen).ok()?;
    *reply.status_mut() = status_code(status);
    Some(reply)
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
