//! Decodes a route's argument from the path, the query, the headers and the body, and validates it
//! strictly.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::header::{CONTENT_TYPE, COOKIE, HeaderMap};
use hyper::http::request::Parts;
use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json};

use super::body::Incoming;
use super::pages::PAGE_PARAMETER;
use super::{HttpError, body};
use crate::support::json;
use crate::support::text::{clip, count};
use crate::wire::http::media_type::{self, BYTES, MULTIPART};
use crate::wire::http::{
    Body, Content, Given, KeyPlace, KeyedField, Message, PagingKind, Parameter, ParameterPlace,
    Raw, RoutePlan,
};
use crate::wire::{
    Decoder, Direction, Presence, Step, Strictness, Violation, Wire, file, path_text,
};

/// How a server decodes an argument.
const SERVER: Decoder = Decoder {
    strictness: Strictness::Strict,
    direction: Some(Direction::Request),
};

/// The most validation errors that one response lists.
const ERRORS_SHOWN: usize = 10;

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
    if arg.is_null() && wire.reads_null_as_empty(request) {
        arg = Map::new().into();
    }
    given.reject_unknown(request)?;
    let mut errors = Vec::new();
    if let Json::Object(object) = &mut arg {
        let mut outside_body = Map::new();
        for parameter in request.parameters.iter() {
            let key = parameter.key.to_string();
            let value = match given.value_of(wire, parameter) {
                // No client sends such a header, so a valid value stands in for it.
                _ if parameter.is_connection_header() => wire.field_sample(parameter.field),
                value => value?,
            };
            // Outside JSON there is no `null`, so a parameter without a value is left out.
            let writes_null = wire.presence(parameter.field) == Presence::WriteNull;
            let value = value.or(writes_null.then_some(Json::Null));
            if !wire.is_sent(parameter.field, Direction::Request) {
                // The path names it, so it counts, although the check below skips it.
                errors.extend(value.iter().flat_map(|it| check_field(wire, parameter, it)));
            } else if object.contains_key(&key) {
                let (path, place) = (path_text(&[Step::Key(key)]), parameter.describe());
                return Err(format!("{path} must be {place}, not in the body").into());
            }
            // A path may name one field twice.
            if let Some((first, value)) = outside_body.get(&key).zip(value.as_ref())
                && first != value
            {
                let path = path_text(&[Step::Key(key)]);
                return Err(format!("{path} has two values in the path").into());
            }
            outside_body.extend(value.map(|value| (key, value)));
        }
        object.append(&mut outside_body);
    }
    errors.extend(wire.validate(request.ty, request.span, &arg, SERVER));
    match errors.is_empty() {
        true => Ok(arg),
        false => Err(explain(&errors).into()),
    }
}

/// The errors in one parameter's value, with paths that start at the argument.
fn check_field(wire: &Wire<'_>, parameter: &Parameter<'_>, value: &Json) -> Vec<Violation> {
    let mut errors = wire.validate_field(parameter.field, value, SERVER);
    for error in &mut errors {
        error.path.insert(0, Step::Key(parameter.key.to_string()));
    }
    errors
}

/// The parameters in the query, the path and the headers. Unknown headers and cookies are left out.
fn head_parameters(
    plan: &RoutePlan<'_>,
    path_values: &[&str],
    head: &Parts,
) -> Result<Given, String> {
    let mut given = Given::default();
    given.add_pairs(ParameterPlace::Query, head.uri.query().unwrap_or_default())?;
    for (name, value) in plan.path.parameters().zip(path_values) {
        given.add_escaped(ParameterPlace::Path, name, value);
    }
    for parameter in plan.request.parameters_in(ParameterPlace::Header) {
        for text in header_texts(&head.headers, &parameter.name)? {
            given.add(ParameterPlace::Header, &parameter.name, text.to_owned());
        }
    }
    let is_field = |place, name: &str| plan.request.parameters_in(place).any(|it| it.name == name);
    for (name, text) in
        cookies(&head.headers).filter(|(name, _)| is_field(ParameterPlace::Cookie, name))
    {
        given.add_escaped(ParameterPlace::Cookie, name, text);
    }
    if plan
        .paging
        .as_ref()
        .is_some_and(|it| it.kind == PagingKind::Link)
        && !is_field(ParameterPlace::Query, PAGE_PARAMETER)
    {
        given.remove(ParameterPlace::Query, PAGE_PARAMETER);
    }
    for credential in plan.security.iter().flat_map(|it| &it.credentials) {
        if let (KeyPlace::Query, name) = credential.place()
            && !is_field(ParameterPlace::Query, name)
        {
            given.remove(ParameterPlace::Query, name);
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
    given: &mut Given,
) -> Result<Json, HttpError> {
    let has_own_type = request.names_own_type();
    let media_type = request.media_type().filter(|_| !has_own_type);
    let object_of = |field: &KeyedField<'_>, value: Option<Json>| {
        Json::from_iter(value.map(|value| (&*field.key, value)))
    };
    Ok(match &request.body {
        Body::None if request.ignores_body => Json::Null,
        // Dropbox's own clients send `null` where there is no argument.
        Body::None if matches!(body::text(headers, body).await?.trim(), "" | "null") => Json::Null,
        Body::None | Body::Items(_) | Body::Text => {
            return Err("this route takes no body".to_owned().into());
        }
        Body::Json if wire.api.is_nullable(request.ty) => json_body(media_type, headers, body)
            .await?
            .unwrap_or_default(),
        Body::Json | Body::Object(_) => json_body(media_type, headers, body)
            .await?
            .ok_or_else(|| "the body is empty, but must be JSON".to_owned())?,
        Body::Field(field) => object_of(field, json_body(media_type, headers, body).await?),
        Body::Stream => content_type(headers, BYTES).map(|_| Json::Null)?,
        // The content is not kept, so empty bytes stand in for it.
        Body::Bytes(field) => {
            let is_given = body::drain(body).await? || !wire.api.is_optional(&wire.api[field.id]);
            if let Some(declared) = request.declared_type.filter(|_| is_given && !has_own_type) {
                content_type(headers, declared)?;
            }
            object_of(field, is_given.then(|| "".into()))
        }
        Body::Raw(Raw { content, field }) => {
            let is_optional = !request.requires_body(wire.api);
            let value = match content {
                Content::Text => Some(text_body(media_type, headers, body).await?)
                    .filter(|it| !it.is_empty() || !is_optional)
                    .map(Json::from),
                Content::Bytes | Content::File => {
                    let is_given = body::drain(body).await? || !is_optional;
                    if let Some(declared) =
                        request.declared_type.filter(|_| is_given && !has_own_type)
                    {
                        content_type(headers, declared)?;
                    }
                    is_given.then(|| {
                        if *content == Content::File {
                            file::of_text("").to_json()
                        } else {
                            "".into()
                        }
                    })
                }
            };
            match field {
                Some(field) => object_of(field, value),
                None => value.unwrap_or_default(),
            }
        }
        Body::Form => {
            let text = text_body(media_type, headers, body).await?;
            given.add_pairs(ParameterPlace::Form, &text)?;
            Json::Null
        }
        Body::Multipart => {
            multipart(request, headers, body, given).await?;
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

/// The name and the escaped value of each cookie.
pub(super) fn cookies(headers: &HeaderMap) -> impl Iterator<Item = (&str, &str)> {
    let lines = headers
        .get_all(COOKIE)
        .into_iter()
        .filter_map(|it| it.to_str().ok());
    lines
        .flat_map(|line| line.split(';'))
        .filter_map(|pair| pair.trim().split_once('='))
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
    let essence = media_type::essence(wanted);
    // A range such as `image/*` is met by whatever starts as it does.
    let start = essence
        .strip_suffix('*')
        .map(|it| it.trim_start_matches("*/"));
    match &*media_type::essence(found) {
        given if given == essence || start.is_some_and(|it| given.starts_with(it)) => Ok(found),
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

/// The body as text. Unless it is empty, its `Content-Type` must be `media_type`, if that is given.
async fn text_body(
    media_type: Option<&str>,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<String, HttpError> {
    let text = body::text(headers, body).await?;
    if let Some(media_type) = media_type.filter(|_| !text.is_empty()) {
        content_type(headers, media_type)?;
    }
    Ok(text)
}

/// The body as JSON, or `None` if it is empty. A byte-order mark is skipped.
async fn json_body(
    media_type: Option<&str>,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<Option<Json>, HttpError> {
    let text = text_body(media_type, headers, body).await?;
    if text.is_empty() {
        return Ok(None);
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    Ok(Some(parse(text, "the body")?))
}

/// Adds the fields of a multipart form to `given`.
async fn multipart(
    request: &Message<'_>,
    headers: &HeaderMap,
    body: &mut Incoming,
    given: &mut Given,
) -> Result<(), HttpError> {
    // A form of optional fields may have no parts at all.
    if !headers.contains_key(CONTENT_TYPE) && !body::drain(body).await? {
        return Ok(());
    }
    body::reject_coding(headers)?;
    let known = request.parameters.iter().chain(request.left_out.iter());
    let bytes: FxHashSet<&str> = known
        .clone()
        .filter(|it| it.is_file)
        .map(|it| &*it.name)
        .collect();
    let files: FxHashSet<&str> = known
        .filter(|it| it.has_files)
        .map(|it| &*it.name)
        .collect();
    let content_type = content_type(headers, MULTIPART)?;
    let is_file =
        |name: &str, has_file_name| bytes.contains(name) || (has_file_name && files.contains(name));
    for (number, part) in body::parts(body, content_type, is_file)
        .await?
        .into_iter()
        .enumerate()
    {
        // A file's number stands in for its content, so that no two files are equal.
        let content = number.to_string();
        match part.text {
            Some(text) => given.add(ParameterPlace::Form, &part.name, text),
            None if files.contains(&*part.name) => {
                given.add_file(&part.name, file::of_text(&content).to_json())
            }
            None => given.add(ParameterPlace::Form, &part.name, STANDARD.encode(content)),
        }
    }
    Ok(())
}
