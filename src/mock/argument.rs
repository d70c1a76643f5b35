//! Gathers a route's argument from wherever it travels, and checks it as a strict reader.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderMap};
use hyper::http::request::Parts;
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value as Json};

use super::{Refusal, body, key_of};
use crate::diagnostics::did_you_mean;
use crate::ir::{FieldId, Type};
use crate::support::json;
use crate::support::text::{clip, count};
use crate::wire::http::{Body, ListStyle, Parameter, ParameterPlace, RoutePlan};
use crate::wire::{Fault, Reader, Shape, Step, Wire, path_text};

const FAULTS_SHOWN: usize = 10;

/// A text that came outside JSON, unescaped.
struct Given {
    place: ParameterPlace,
    name: String,
    text: String,
}

pub async fn read(
    wire: &Wire<'_>,
    plan: &RoutePlan<'_>,
    in_path: &[&str],
    head: &Parts,
    body: &mut Incoming,
) -> Result<Json, Refusal> {
    let (request, route) = (&plan.request, &wire.api[plan.route]);
    let mut given = pairs(ParameterPlace::Query, head.uri.query().unwrap_or_default())?;
    for (name, value) in plan.path.parameters().zip(in_path) {
        given.push(Given {
            place: ParameterPlace::Path,
            name: name.to_owned(),
            text: unescape(value)?,
        });
    }
    for parameter in request
        .parameters
        .iter()
        .filter(|parameter| parameter.place == ParameterPlace::Header)
    {
        for text in header_texts(&head.headers, &parameter.name)? {
            given.push(Given {
                place: ParameterPlace::Header,
                name: parameter.name.to_string(),
                text: text.to_owned(),
            });
        }
    }

    let only = |field: FieldId, value: Option<Json>| {
        Json::from_iter(key_of(wire, &route.arg, field).zip(value))
    };
    let mut arg = match &request.body {
        // Dropbox's own clients send `null` where there is no argument.
        Body::None if matches!(body::text(body).await?.trim(), "" | "null") => Json::Null,
        Body::None | Body::Text => return Err("this route takes no body".to_owned().into()),
        Body::Json if wire.api.is_nullable(request.ty) => {
            json_body(&head.headers, body).await?.unwrap_or_default()
        }
        Body::Json | Body::Object(_) => json_body(&head.headers, body)
            .await?
            .ok_or_else(|| "the body is empty, and must be JSON".to_owned())?,
        Body::Field(field) => only(field.id, json_body(&head.headers, body).await?),
        Body::Stream => {
            content_type(&head.headers, "application/octet-stream").map(|_| Json::Null)?
        }
        Body::Bytes(field) => {
            let is_given = body::drain(body).await? || !wire.api.is_optional(&wire.api[field.id]);
            only(field.id, is_given.then(|| "".into()))
        }
        Body::Form | Body::Multipart => {
            given.extend(
                form(
                    &request.parameters,
                    matches!(request.body, Body::Multipart),
                    &head.headers,
                    body,
                )
                .await?,
            );
            Json::Null
        }
    };
    if let Some(name) = request.json_header {
        let texts = header_texts(&head.headers, name)
            .map_err(|error| error + "; write other characters as `\\uXXXX`")?;
        let [text] = texts[..] else {
            return Err(format!("the argument must be in one `{name}` header").into());
        };
        arg = parse(text, &format!("`{name}`"))?;
    }
    if arg.is_null() && (!request.parameters.is_empty() || may_be_empty(wire, &route.arg)) {
        arg = Map::new().into();
    }
    refuse_strays(&request.parameters, &given)?;
    if let Json::Object(object) = &mut arg {
        let mut outside = Map::new();
        for parameter in &request.parameters {
            let Some(key) = key_of(wire, &route.arg, parameter.field) else {
                continue;
            };
            if object.contains_key(key) {
                return Err(format!(
                    "{} must be {}, not in the body",
                    path_text(&[Step::Key(key.to_owned())]),
                    describe(parameter)
                )
                .into());
            }
            outside.extend(value_of(wire, parameter, &given)?.map(|value| (key.to_owned(), value)));
        }
        object.append(&mut outside);
    }
    match wire.validate(&route.arg, route.type_spans[0], &arg, Reader::Strict) {
        faults if faults.is_empty() => Ok(arg),
        faults => Err(explain(&faults).into()),
    }
}

/// Whether `ty` is a struct without required fields, for which `null` reads as `{}`.
fn may_be_empty(wire: &Wire<'_>, ty: &Type) -> bool {
    matches!(wire.api.resolve(ty), (Type::Named(id), false)
        if matches!(wire.shape(*id), Shape::Record(record) if record.properties.iter().all(|property| !property.required)))
}

fn explain(faults: &[Fault]) -> String {
    let line = |fault: &Fault| {
        let help = fault
            .help
            .as_ref()
            .map(|help| format!("; {help}"))
            .unwrap_or_default();
        format!("{} {}{help}", path_text(&fault.path), fault.message)
    };
    let mut lines: Vec<String> = faults.iter().take(FAULTS_SHOWN).map(line).collect();
    lines.extend(
        (faults.len() > FAULTS_SHOWN)
            .then(|| format!("and {}", count(faults.len() - FAULTS_SHOWN, "other fault"))),
    );
    lines.join("\n")
}

fn header_texts<'h>(headers: &'h HeaderMap, name: &str) -> Result<Vec<&'h str>, String> {
    let texts = headers
        .get_all(name)
        .into_iter()
        .map(|value| value.to_str());
    texts
        .collect::<Result<_, _>>()
        .map_err(|_| format!("the header `{name}` must be ASCII"))
}

/// The whole header, if its media type is `wanted`.
fn content_type<'h>(headers: &'h HeaderMap, wanted: &str) -> Result<&'h str, String> {
    let found = headers
        .get(CONTENT_TYPE)
        .and_then(|value| value.to_str().ok())
        .unwrap_or_default();
    match found.split(';').next().unwrap_or_default().trim() {
        media_type if media_type.eq_ignore_ascii_case(wanted) => Ok(found),
        "" => Err(format!(
            "the header `Content-Type` is missing, and must be `{wanted}`"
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

/// `None` for an empty body.
async fn json_body(headers: &HeaderMap, body: &mut Incoming) -> Result<Option<Json>, Refusal> {
    let text = body::text(body).await?;
    if text.is_empty() {
        return Ok(None);
    }
    content_type(headers, "application/json")?;
    Ok(Some(parse(&text, "the body")?))
}

async fn form(
    parameters: &[Parameter<'_>],
    multipart: bool,
    headers: &HeaderMap,
    body: &mut Incoming,
) -> Result<Vec<Given>, Refusal> {
    if !multipart {
        let text = body::text(body).await?;
        if !text.is_empty() {
            content_type(headers, "application/x-www-form-urlencoded")?;
        }
        return Ok(pairs(ParameterPlace::Form, &text)?);
    }
    // A form of optional fields may have no parts at all.
    if !headers.contains_key(CONTENT_TYPE) && !body::drain(body).await? {
        return Ok(Vec::new());
    }
    let is_file = |name: &str| {
        parameters
            .iter()
            .any(|parameter| parameter.is_file && parameter.name == name)
    };
    let parts = body::parts(body, content_type(headers, "multipart/form-data")?, is_file).await?;
    // A file's number stands in for its content, so that no two files are equal.
    let given = |(number, part): (usize, body::Part)| Given {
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

/// The pairs of a query or a form.
fn pairs(place: ParameterPlace, text: &str) -> Result<Vec<Given>, String> {
    let read = |pair: &str| {
        let pair = pair.replace('+', " ");
        let (name, text) = pair.split_once('=').unwrap_or((&pair, ""));
        Ok(Given {
            place,
            name: unescape(name)?,
            text: unescape(text)?,
        })
    };
    text.split('&')
        .filter(|pair| !pair.is_empty())
        .map(read)
        .collect()
}

fn describe(parameter: &Parameter<'_>) -> String {
    format!("the {} `{}`", parameter.place.noun(), parameter.name)
}

fn refuse_strays(parameters: &[Parameter<'_>], given: &[Given]) -> Result<(), String> {
    let names = |place: ParameterPlace| {
        parameters
            .iter()
            .filter(move |known| known.place == place)
            .map(|known| &*known.name)
    };
    let Some(stray) = given
        .iter()
        .find(|found| !names(found.place).any(|name| name == found.name))
    else {
        return Ok(());
    };
    let near = did_you_mean(&stray.name, names(stray.place))
        .map(|near| format!("; {near}"))
        .unwrap_or_default();
    Err(format!(
        "there is no {} `{}`{near}",
        stray.place.noun(),
        clip(&stray.name)
    ))
}

/// The JSON that a parameter stands for. Text that is not of its type stays a string, for validation to refuse.
fn value_of(
    wire: &Wire<'_>,
    parameter: &Parameter<'_>,
    given: &[Given],
) -> Result<Option<Json>, String> {
    let api = wire.api;
    let is_its = |found: &&Given| found.place == parameter.place && found.name == parameter.name;
    let texts: Vec<&str> = given
        .iter()
        .filter(is_its)
        .map(|found| found.text.as_str())
        .collect();
    let item = match api.resolve(&api[parameter.field].ty).0 {
        Type::List(list) => api.resolve(&list.item).0,
        other => other,
    };
    let read = |text: &str| match (item, json::parse(text)) {
        (
            Type::Boolean | Type::Integer(_) | Type::Float(_),
            Ok(value @ (Json::Bool(_) | Json::Number(_))),
        ) if text.trim() == text => value,
        _ => Json::from(text),
    };
    let wrong = |problem: &str| Err(format!("{} {problem}", describe(parameter)));
    Ok(Some(match (&texts[..], parameter.list_style) {
        ([], _) if !parameter.required => return Ok(None),
        (_, Some(ListStyle::Repeated)) => texts.into_iter().map(read).collect(),
        ([], _) => return wrong("is missing"),
        ([""], Some(_)) => Json::Array(Vec::new()),
        // HTTP lets a header's list have spaces, and spread over several lines.
        (_, Some(ListStyle::Joined(separator))) if parameter.place == ParameterPlace::Header => {
            texts
                .iter()
                .flat_map(|text| text.split(separator))
                .map(|item| read(item.trim()))
                .collect()
        }
        ([text], Some(ListStyle::Joined(separator))) => text.split(separator).map(read).collect(),
        ([""], None) if parameter.place == ParameterPlace::Query && !parameter.allow_empty => {
            return wrong("is empty, which takes `http.Query(allow_empty=true)`");
        }
        ([text], None) => read(text),
        _ => return wrong("is given more than once"),
    }))
}
