//! MessagePartss a result or an error over a response.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use http_body_util::Full;
use hyper::body::Bytes;
use hyper::header::{
    CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderName, HeaderValue, TRANSFER_ENCODING,
};
use hyper::{Response, StatusCode};
use serde_json::Value as Json;

use super::{Refusal, key_of};
use crate::ir::{FieldId, Type};
use crate::wire::http::{Body, ERROR_STATUS, RoutePlan, ascii_json, plain_text};
use crate::wire::{Member, Reader, Shape, Style, Wire};

pub type Reply = Response<Full<Bytes>>;

const DOWNLOAD_CONTENT: &str = "Sample content from stonec mock.\n";

pub fn empty(status: StatusCode) -> Reply {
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

pub fn text(status: StatusCode, text: &str) -> Reply {
    with_body(status, "text/plain; charset=utf-8", format!("{text}\n"))
}

/// Without a `charset`, which Dropbox's own client refuses.
pub fn json(status: StatusCode, value: &Json) -> Reply {
    with_body(status, "application/json", value.to_string())
}

pub fn success(wire: &Wire<'_>, plan: &RoutePlan<'_>, mut result: Json) -> Result<Reply, Refusal> {
    let (response, ty) = (&plan.success().message, &wire.api[plan.route].result);
    let status = StatusCode::from_u16(plan.success().status).unwrap_or_default();
    let mut headers = HeaderMap::new();
    if let Some(header) = response.json_header {
        set_header(&mut headers, header, &ascii_json(&result))?;
    }
    let mut take = |field: FieldId| {
        result
            .as_object_mut()?
            .shift_remove(key_of(wire, ty, field)?)
    };
    for parameter in &response.parameters {
        if let Some(value) = take(parameter.field).filter(|value| !value.is_null()) {
            set_header(&mut headers, &parameter.name, &plain_text(&value))?;
        }
    }
    let raw = |content: Vec<u8>| with_body(status, "application/octet-stream", content);
    let mut reply = match &response.body {
        // Dropbox answers `null` where there is no result, and its clients read that.
        Body::None if response.sends_null => json(status, &Json::Null),
        Body::None | Body::Form | Body::Multipart | Body::Text => empty(status),
        Body::Json | Body::Object(_) => json(status, &result),
        Body::Field(field) => json(status, &take(field.id).unwrap_or_default()),
        Body::Stream => raw(DOWNLOAD_CONTENT.into()),
        Body::Bytes(field) => raw(take(field.id)
            .and_then(|text| STANDARD.decode(text.as_str()?).ok())
            .unwrap_or_default()),
    };
    // A result's field may be one of the headers that describe the body, and a made-up value would garble it.
    headers.remove(TRANSFER_ENCODING);
    if plan.method != "HEAD" {
        headers.remove(CONTENT_LENGTH);
    }
    if !matches!(response.body, Body::Bytes(_) | Body::Stream | Body::None) {
        headers.remove(CONTENT_TYPE);
    }
    reply.headers_mut().extend(headers);
    Ok(reply)
}

/// `wanted` is what the request asked for. Several tags of an untagged union may hold the same value.
pub fn error(wire: &Wire<'_>, plan: &RoutePlan<'_>, error: Json, wanted: &str) -> Reply {
    let tags = tags_of(
        wire,
        &wire.api[plan.route].error,
        &error,
        wanted.split('/').next(),
    );
    let status = tags
        .first()
        .map_or(ERROR_STATUS, |member| wire.error_status(member.field));
    let status = StatusCode::from_u16(status).unwrap_or(StatusCode::CONFLICT);
    if !plan.envelope().is_some() {
        return json(status, &error);
    }
    let summary: String = tags.iter().flat_map(|member| [&*member.tag, "/"]).collect();
    json(
        status,
        &serde_json::json!({"error_summary": summary, "error": error}),
    )
}

/// The member that a union's value is, the member of the union that it holds, and so on.
fn tags_of<'w, 'a>(
    wire: &'w Wire<'a>,
    ty: &Type,
    value: &Json,
    wanted: Option<&str>,
) -> Vec<&'w Member<'a>> {
    let Some(Shape::Union(union)) = wire.api.type_behind(ty).map(|id| wire.shape(id)) else {
        return Vec::new();
    };
    let fits = |member: &&Member<'a>| {
        wire.validate_field(member.field, value, Reader::Strict)
            .is_empty()
    };
    let member = match union.style {
        Style::Tagged(key) => value[key].as_str().and_then(|tag| union.member(tag)),
        Style::Enum => value.as_str().and_then(|tag| union.member(tag)),
        Style::Untagged => {
            let asked_for = wanted.and_then(|tag| union.member(tag));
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
        tags_of(wire, &wire.api[member.field].ty, &value[&*member.tag], None),
    ]
    .concat()
}

fn set_header(headers: &mut HeaderMap, name: &str, text: &str) -> Result<(), Refusal> {
    let header = HeaderName::try_from(name)
        .ok()
        .zip(HeaderValue::try_from(text).ok().filter(|_| text.is_ascii()));
    let (name, value) = header.ok_or_else(|| {
        Refusal::unanswerable(format!(
            "the header `{name}` cannot carry {}",
            Json::from(text)
        ))
    })?;
    headers.insert(name, value);
    Ok(())
}
