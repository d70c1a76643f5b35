//! Decodes a route's result or error from a response.

use base64::Engine as _;
use reqwest::StatusCode;
use reqwest::header::HeaderMap;
use serde_json::{Map, Value};

use super::wire::{BASE64, object};
use super::{Body, Decoder, Error, Fault, Parameter, Response, Route, Wire};

/// A response that has not been decoded yet. `body` is empty for a download, which is streamed.
pub struct RawResponse {
    pub route: &'static Route,
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

fn parse(bytes: &[u8]) -> Result<Value, Fault> {
    serde_json::from_slice(bytes).map_err(|error| Fault::new(format!("must be JSON ({error})")))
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
        _ if text.is_empty() => Value::Array(Vec::new()),
        join => text.split(join).map(|part| item(part.trim())).collect(),
    }
}

impl RawResponse {
    /// The result's JSON, put together from the headers and the body.
    pub fn json(&self) -> Result<Value, Fault> {
        let message = &self.route.response;
        if !message.header.is_empty() {
            let name = message.header;
            let found = self
                .headers
                .get(name)
                .ok_or_else(|| Fault::new(format!("must be sent in the header {name}")))?;
            return parse(found.as_bytes());
        }
        let mut entries = match message.body {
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
            let lines = self.headers.get_all(parameter.name).iter();
            let lines: Vec<_> = lines
                .map(|line| String::from_utf8_lossy(line.as_bytes()))
                .collect();
            if lines.is_empty() {
                entries.remove(parameter.key);
            } else {
                entries.insert(
                    parameter.key.to_owned(),
                    from_header(parameter, &lines.join(", ")),
                );
            }
        }
        Ok(entries.into())
    }

    /// The result, and the JSON that it was decoded from.
    pub fn result<T: Wire>(&self) -> Result<(T, Value), Error> {
        let (json, rule) = (
            self.json().map_err(|fault| self.decode_error(fault))?,
            &self.route.response.codec,
        );
        let result = T::read(&json, rule, &mut Decoder::default());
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
        })
    }
}

fn error_json(route: &Route, response: &Response) -> Option<Value> {
    let mut json = route
        .failure
        .statuses
        .contains(&response.status.as_u16())
        .then(|| response.json())??;
    if route.failure.wrapped {
        json.get_mut("error").map(Value::take)
    } else {
        Some(json)
    }
}

/// Turns an HTTP error into the route's own error, if the response contains one.
pub fn to_route_error<E: Wire>(route: &Route, failure: Error) -> Error<E> {
    let Error::Http(response) = failure else {
        return failure.widen();
    };
    match error_json(route, &response)
        .map(|json| E::read(&json, &route.failure.codec, &mut Decoder::default()))
    {
        Some(Ok(error)) => Error::Route { error, response },
        _ => Error::Http(response),
    }
}
