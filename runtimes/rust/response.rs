//! Reads a response, and decodes a route's result or error from it.

use std::time::Duration;

use base64::Engine as _;
use reqwest::StatusCode;
use reqwest::header::HeaderMap;
use serde_json::{Map, Value};

use super::codings::{codings_of, decompressed};
use super::content::{Chunks, chunks, collect};
use super::headers::{header_text, split_list};
use super::json_text::parse;
use super::untagged::ErrorChoice;
use super::wire::{BASE64, object};
use super::{Body, Decoder, Error, Fault, Parameter, Response, Route, Wire};

const MAX_ERROR_BYTES: usize = 1 << 20;

/// A response that has not been decoded yet. `body` is empty for a download, which is streamed.
pub struct RawResponse {
    pub route: &'static Route,
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

/// Reads a response. A download's content is left unread, and a failure is an `Error::Http`.
pub async fn receive(
    route: &'static Route,
    mut response: reqwest::Response,
    timeout: Duration,
) -> Result<(RawResponse, Chunks), Error> {
    let mut raw = RawResponse {
        route,
        status: response.status(),
        headers: std::mem::take(response.headers_mut()),
        body: Vec::new(),
    };
    let is_success = raw.status.is_success() || raw.status == route.status;
    let mut rest = chunks(response, timeout);
    if is_success && route.response.body == Body::None {
        // The body is ignored, but reading it frees the connection for another call.
        raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
        return Ok((raw, rest));
    }
    match codings_of(&raw.headers) {
        Ok(codings) => rest = codings.into_iter().rev().fold(rest, decompressed),
        Err(fault) => {
            raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
            if !raw.body.is_empty() {
                let mut response = raw.to_response();
                response.is_text = false;
                return Err(if is_success {
                    Error::Decode { fault, response }
                } else {
                    Error::Http(response)
                });
            }
        }
    }
    if !is_success {
        raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
        return Err(Error::Http(raw.to_response()));
    }
    if route.response.body != Body::Stream {
        raw.body = collect(&mut rest, usize::MAX).await?;
    }
    Ok((raw, rest))
}

fn from_header(parameter: &Parameter, text: &str) -> Value {
    let item = |text: &str| {
        parameter
            .is_literal
            .then(|| parse(text.as_bytes()).ok())
            .flatten()
            .unwrap_or_else(|| text.into())
    };
    match parameter.join {
        "" => item(text),
        _ => split_list(text).map(item).collect(),
    }
}

impl RawResponse {
    /// The result's JSON, put together from the headers and the body.
    fn json(&self, is_nullable: bool) -> Result<Value, Fault> {
        let message = &self.route.response;
        if !message.header.is_empty() {
            let name = message.header;
            let found = header_text(&self.headers, name)
                .ok_or_else(|| Fault::new(format!("must be sent in the header {name}")))?;
            return parse(found.as_bytes());
        }
        let mut entries = match message.body {
            Body::Json if is_nullable && self.body.is_empty() => return Ok(Value::Null),
            Body::Json if message.parameters.is_empty() => return parse(&self.body),
            Body::Bytes => {
                Map::from_iter([(message.key.to_owned(), BASE64.encode(&self.body).into())])
            }
            _ if self.body.is_empty() => Map::new(),
            Body::Json => object(&parse(&self.body)?)?.clone(),
            Body::Field => Map::from_iter([(message.key.to_owned(), parse(&self.body)?)]),
            _ => Map::new(),
        };
        for parameter in message.parameters {
            match header_text(&self.headers, parameter.name) {
                Some(text) => {
                    entries.insert(parameter.key.to_owned(), from_header(parameter, &text))
                }
                None => entries.remove(parameter.key),
            };
        }
        Ok(entries.into())
    }

    /// The result, and the JSON that it was decoded from.
    pub fn result<T: Wire>(&self) -> Result<(T, Value), Error> {
        let (json, rule) = (
            self.json(T::is_nullable())
                .map_err(|fault| self.decode_error(fault))?,
            &self.route.response.codec,
        );
        let result = T::read(&json, rule, &mut Decoder::for_response());
        Ok((
            result.map_err(|fault| self.decode_error(fault.redact_for(rule)))?,
            json,
        ))
    }

    /// The error for a response that does not fit the spec.
    pub fn decode_error(&self, fault: Fault) -> Error {
        Error::Decode {
            fault,
            response: self.to_response(),
        }
    }

    pub fn to_response(&self) -> Box<Response> {
        let body = String::from_utf8_lossy(&self.body).into_owned();
        Box::new(Response {
            route: self.route.name,
            status: self.status,
            headers: self.headers.clone(),
            body,
            is_text: str::from_utf8(&self.body).is_ok(),
        })
    }
}

/// The route's own error, if the response contains one.
fn route_error<E: Wire>(route: &Route, response: &Response) -> Option<E> {
    let (failure, status) = (&route.failure, response.status.as_u16());
    if !failure.statuses.contains(&status) {
        return None;
    }
    let (mut json, mut decoder) = (response.json(), Decoder::for_response());
    if failure.wrapped {
        json = json.and_then(|mut json| json.get_mut("error").map(Value::take));
    }
    if !failure.members.is_empty() {
        let members = failure.members.iter().filter(|it| it.status == status);
        decoder.error_choice = Some(ErrorChoice {
            indexes: members.map(|member| member.index).collect(),
            has_json: json.is_some(),
        });
        // A void member needs no body. The stand-in is not null, which a nullable error would take.
        json.get_or_insert(Value::Bool(false));
    }
    E::read(&json?, &failure.codec, &mut decoder).ok()
}

/// Turns an HTTP error into the route's own error, if the response contains one.
pub fn to_route_error<E: Wire>(route: &Route, failure: Error) -> Error<E> {
    let Error::Http(response) = failure else {
        return failure.widen();
    };
    match route_error(route, &response) {
        Some(error) => Error::Route { error, response },
        None => Error::Http(response),
    }
}
