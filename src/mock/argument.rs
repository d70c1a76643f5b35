//! Decodes a route's argument from the path, the query, the headers and the body, and validates it
//! strictly.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderMap};
use hyper::http::request::Parts;
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value as Json};

use super::{HttpError, body};
use crate::diagnostics::did_you_mean;
use crate::support::json;
use crate::support::text::{clip, count};
use crate::wire::http::{
    Body, KeyedField, ListStyle, Message, Parameter, ParameterPlace, RoutePlan,
};
use crate::wire::{Step, Strictness, Violation, Wire, path_text};

/// The most validation errors that one response lists.
const ERRORS_SHOWN: usize = 10;

/// A parameter as the request gives it: unescaped, but not yet decoded.
struct RawParameter {
    place: ParameterPlace,
    name: String,
    text: String,
}

/// The argument as one JSON value. `path_values` are the path's parameters, still escaped.
pub(super) async fn decode(
    wire: &Wire<'_>,
    plan: &RoutePlan<'_>,
    path_values: &[&str],
    head: &Parts,
    body: &mut Incoming,
) -> Result<Json, HttpError> {
    let request = &plan.request;
    let mut given = head_parameters(plan, path_values, head)?;
    let mut arg = decode_body(wire, request, &head.headers, body, &mut given).await?;
    if let Some(name) = request.json_header {
        let texts = header_texts(&head.headers, name)
            .map_err(|error| error + "; write other characters as `\\uXXXX`")?;
        let [text] = texts[..] else {
            return Err(format!("the argument must be in one `{name}` header").into());
        };
        arg = parse(text, &format!("`{name}`"))?;
    }
    // `null` is accepted for a struct without required fields.
    let may_be_empty = !request.parameters.is_empty() || wire.empty_struct(request.ty).is_some();
    if arg.is_null() && may_be_empty {
        arg = Map::new().into();
    }
    reject_unknown(&request.parameters, &given)?;
    if let Json::Object(object) = &mut arg {
        let mut outside_body = Map::new();
        for parameter in &request.parameters {
            let key = parameter.key.to_string();
            if object.contains_key(&key) {
                let (path, place) = (path_text(&[Step::Key(key)]), describe(parameter));
                return Err(format!("{path} must be {place}, not in the body").into());
            }
            outside_body.extend(value_of(parameter, &given)?.map(|value| (key, value)));
        }
        object.append(&mut outside_body);
    }
    match wire.validate(request.ty, request.span, &arg, Strictness::Strict) {
        errors if errors.is_empty() => Ok(arg),
        errors => Err(explain(&errors).into()),
    }
}

/// The parameters in the query, the path and the headers. Unknown headers are left out.
fn head_parameters(
    plan: &RoutePlan<'_>,
    path_values: &[&str],
    head: &Parts,
) -> Result<Vec<RawParameter>, String> {
    let mut given = pairs(ParameterPlace::Query, head.uri.query().unwrap_or_default())?;
    for (name, value) in plan.path.parameters().zip(path_values) {
        given.push(RawParameter {
            place: ParameterPlace::Path,
            name: name.to_owned(),
            text: unescape(value)?,
        });
    }
    for parameter in plan.request.parameters_in(ParameterPlace::Header) {
        for text in header_texts(&head.headers, &parameter.name)? {
            given.push(RawParameter {
                place: ParameterPlace::Header,
                name: parameter.name.to_string(),
                text: text.to_owned(),
            });
        }
    }
    Ok(given)
}

/// The part of the argument that the body contains, or null. A form's fields are added to `given`.
async fn decode_body(
    wire: &Wire<'_>,
    request: &Message<'_>,
    headers: &HeaderMap,
    body: &mut Incoming,
    given: &mut Vec<RawParameter>,
) -> Result<Json, HttpError> {
    let media_type = request.body.media_type().unwrap_or_default();
    let object_of = |field: &KeyedField<'_>, value: Option<Json>| {
        Json::from_iter(value.map(|value| (&*field.key, value)))
    };
    Ok(match &request.body {
        // Dropbox's own clients send `null` where there is no argument.
        Body::None if matches!(body::text(body).await?.trim(), "" | "null") => Json::Null,
        Body::None | Body::Text => return Err("this route takes no body".to_owned().into()),
        Body::Json if wire.api.is_nullable(request.ty) => json_body(media_type, headers, body)
            .await?
            .unwrap_or_default(),
        Body::Json | Body::Object(_) => json_body(media_type, headers, body)
            .await?
            .ok_or_else(|| "the body is empty, but must be JSON".to_owned())?,
        Body::Field(field) => object_of(field, json_body(media_type, headers, body).await?),
        Body::Stream => content_type(headers, media_type).map(|_| Json::Null)?,
        // The content is not kept, so empty bytes stand in for it.
        Body::Bytes(field) => {
            let is_given = body::drain(body).await? || !wire.api.is_optional(&wire.api[field.id]);
            object_of(field, is_given.then(|| "".into()))
        }
        Body::Form => {
            let text = text_body(media_type, headers, body).await?;
            given.extend(pairs(ParameterPlace::Form, &text)?);
            Json::Null
        }
        Body::Multipart => {
            given.extend(multipart(&request.parameters, media_type, headers, body).await?);
            Json::Null
        }
    })
}

/// One line for each of the first errors, and a count of the rest.
fn explain(errors: &[Violation]) -> String {
    let line = |error: &Violation| {
        let help = error
            .help
            .as_ref()
            .map(|help| format!("; {help}"))
            .unwrap_or_default();
        format!("{} {}{help}", path_text(&error.path), error.message)
    };
    let mut lines: Vec<String> = errors.iter().take(ERRORS_SHOWN).map(line).collect();
    lines.extend(
        (errors.len() > ERRORS_SHOWN)
            .then(|| format!("and {}", count(errors.len() - ERRORS_SHOWN, "other error"))),
    );
    lines.join("\n")
}

/// The value of each header called `name`.
fn header_texts<'h>(headers: &'h HeaderMap, name: &str) -> Result<Vec<&'h str>, String> {
    let texts = headers
        .get_all(name)
        .into_iter()
        .map(|value| value.to_str());
    texts
        .collect::<Result<_, _>>()
        .map_err(|_| format!("the header `{name}` must be ASCII"))
}

/// The whole `Content-Type` header, with its parameters. Fails unless its media type is `wanted`.
fn content_type<'h>(headers: &'h HeaderMap, wanted: &str) -> Result<&'h str, String> {
    let found = headers
        .get(CONTENT_TYPE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    match found.split(';').next().unwrap_or_default().trim() {
        media_type if media_type.eq_ignore_ascii_case(wanted) => Ok(found),
        "" => Err(format!(
            "the header `Content-Type` is missing; it must be `{wanted}`"
        )),
        other => Err(format!(
            "the header `Content-Type` must be `{wanted}`, not `{}`",
            clip(other)
        )),
    }
}

fn parse(text: &str, what: &str) -> Result<Json, String> {
    json::parse(text).map_err(|error| {
        format!(
            "{what} is not JSON: {} at byte {}",
            error.message, error.offset
        )
    })
}

/// The body as text. Unless it is empty, its `Content-Type` must be `media_type`.
async fn text_body(
    media_type: &str,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<String, HttpError> {
    let text = body::text(body).await?;
    if !text.is_empty() {
        content_type(headers, media_type)?;
    }
    Ok(text)
}

/// The body as JSON, or `None` if it is empty.
async fn json_body(
    media_type: &str,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<Option<Json>, HttpError> {
    let text = text_body(media_type, headers, body).await?;
    if text.is_empty() {
        return Ok(None);
    }
    Ok(Some(parse(&text, "the body")?))
}

/// The fields of a multipart form.
async fn multipart(
    parameters: &[Parameter<'_>],
    media_type: &str,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<Vec<RawParameter>, HttpError> {
    // A form of optional fields may have no parts at all.
    if !headers.contains_key(CONTENT_TYPE) && !body::drain(body).await? {
        return Ok(Vec::new());
    }
    let is_file = |name: &str| {
        parameters
            .iter()
            .any(|parameter| parameter.is_file && parameter.name == name)
    };
    let parts = body::parts(body, content_type(headers, media_type)?, is_file).await?;
    // A file's number stands in for its content, so that no two files are equal.
    let given = |(number, part): (usize, body::Part)| RawParameter {
        place: ParameterPlace::Form,
        name: part.name,
        text: part
            .text
            .unwrap_or_else(|| STANDARD.encode(number.to_string())),
    };
    Ok(parts.into_iter().enumerate().map(given).collect())
}

fn unescape(escaped: &str) -> Result<String, String> {
    let text = percent_decode_str(escaped).decode_utf8();
    text.map(Into::into)
        .map_err(|_| format!("`{}` does not unescape to UTF-8", clip(escaped)))
}

/// The `name=value` pairs of a query or a URL-encoded form.
fn pairs(place: ParameterPlace, text: &str) -> Result<Vec<RawParameter>, String> {
    let decode = |pair: &str| {
        let pair = pair.replace('+', " ");
        let (name, text) = pair.split_once('=').unwrap_or((&pair, ""));
        Ok(RawParameter {
            place,
            name: unescape(name)?,
            text: unescape(text)?,
        })
    };
    text.split('&')
        .filter(|pair| !pair.is_empty())
        .map(decode)
        .collect()
}

fn describe(parameter: &Parameter<'_>) -> String {
    format!("the {} `{}`", parameter.place.noun(), parameter.name)
}

/// Fails on the first parameter that the route does not have, and suggests a similar name.
fn reject_unknown(parameters: &[Parameter<'_>], given: &[RawParameter]) -> Result<(), String> {
    let names = |place: ParameterPlace| {
        parameters
            .iter()
            .filter(move |known| known.place == place)
            .map(|known| &*known.name)
    };
    let Some(unknown) = given
        .iter()
        .find(|found| !names(found.place).any(|name| name == found.name))
    else {
        return Ok(());
    };
    let near = did_you_mean(&unknown.name, names(unknown.place))
        .map(|near| format!("; {near}"))
        .unwrap_or_default();
    Err(format!(
        "there is no {} `{}`{near}",
        unknown.place.noun(),
        clip(&unknown.name)
    ))
}

/// A parameter's value as JSON, or `None` if it is optional and absent. Text that is not of the
/// parameter's type stays a string, which validation then rejects.
fn value_of(parameter: &Parameter<'_>, given: &[RawParameter]) -> Result<Option<Json>, String> {
    let is_match =
        |found: &&RawParameter| found.place == parameter.place && found.name == parameter.name;
    let texts: Vec<&str> = given
        .iter()
        .filter(is_match)
        .map(|found| found.text.as_str())
        .collect();
    let decode = |text: &str| match json::parse(text) {
        Ok(value @ (Json::Bool(_) | Json::Number(_)))
            if parameter.is_literal && text.trim() == text =>
        {
            value
        }
        _ => Json::from(text),
    };
    let invalid = |problem: &str| Err(format!("{} {problem}", describe(parameter)));
    Ok(Some(match (&texts[..], parameter.list_style) {
        ([], _) if !parameter.required => return Ok(None),
        (_, Some(ListStyle::Repeated)) => texts.into_iter().map(decode).collect(),
        ([], _) => return invalid("is missing"),
        ([""], Some(_)) => Json::Array(Vec::new()),
        // HTTP lets a header's list contain spaces and continue over several lines.
        (_, Some(ListStyle::Joined(separator))) if parameter.place == ParameterPlace::Header => {
            texts
                .iter()
                .flat_map(|text| text.split(separator))
                .map(|item| decode(item.trim()))
                .collect()
        }
        ([text], Some(ListStyle::Joined(separator))) => text.split(separator).map(decode).collect(),
        ([""], None) if parameter.place == ParameterPlace::Query && !parameter.allow_empty => {
            return invalid("is empty, which needs `http.Query(allow_empty=true)`");
        }
        ([text], None) => decode(text),
        _ => return invalid("is given more than once"),
    }))
}
