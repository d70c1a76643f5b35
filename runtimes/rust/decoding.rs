//! Decodes a route's result or error from a response that has been read.

use std::cell::Cell;

use base64::Engine as _;
use reqwest::header::HeaderMap;
use serde_json::{Map, Value};

use super::headers::header_text;
use super::json_text::parse;
use super::response::RawResponse;
use super::untagged::ErrorChoice;
use super::wire::{BASE64, object};
use super::{Body, Case, Decoder, Error, Fault, Message, Response, Route, Wire};
use super::{header_values, media};

/// The parts of a response, or of a webhook's request, that a value is put together from.
pub struct Parts<'a> {
    headers: &'a HeaderMap,
    body: &'a [u8],
    /// False if there is no content. `body` is also empty if that is a file.
    has_body: bool,
    /// The body's JSON, if it has already been parsed.
    parsed: Cell<Option<Value>>,
}

impl<'a> Parts<'a> {
    pub fn new(headers: &'a HeaderMap, body: &'a [u8], parsed: Option<Value>) -> Self {
        Self {
            headers,
            body,
            has_body: !body.is_empty(),
            parsed: parsed.into(),
        }
    }

    fn parse(&self) -> Result<Value, Fault> {
        self.parsed.take().map_or_else(|| parse(self.body), Ok)
    }

    /// The JSON of a body that is not JSON itself.
    fn raw(&self, body: Body) -> Result<Value, Fault> {
        Ok(match body {
            Body::Text => media::text_of(self.body, self.headers)?.into(),
            Body::Bytes => BASE64.encode(self.body).into(),
            // The decoder has the file or the stream itself.
            _ => Map::new().into(),
        })
    }

    pub fn json(&self, message: &Message, is_nullable: bool) -> Result<Value, Fault> {
        if !message.header.is_empty() {
            let name = message.header;
            let found = header_text(self.headers, name)
                .ok_or_else(|| Fault::new(format!("must be sent in the header {name}")))?;
            return parse(found.as_bytes());
        }
        let is_null = is_nullable && !self.has_body;
        let field = |json| Map::from_iter([(message.key.to_owned(), json)]);
        let mut entries = match message.body {
            Body::Json if is_null => return Ok(Value::Null),
            Body::Json if message.parameters.is_empty() => return self.parse(),
            Body::Text | Body::Bytes | Body::File | Body::Events | Body::Lines => match message.key
            {
                "" if is_null => return Ok(Value::Null),
                "" => return self.raw(message.body),
                key => field(self.raw(message.body).map_err(|fault| fault.at(key))?),
            },
            _ if !self.has_body => Map::new(),
            Body::Json => object(&self.parse()?)?.clone(),
            Body::Field => field(self.parse()?),
            _ => Map::new(),
        };
        for parameter in message.parameters {
            match header_text(self.headers, parameter.name) {
                Some(text) => {
                    let json = header_values::json_of(parameter, &text);
                    entries.insert(parameter.key.to_owned(), json)
                }
                None => entries.remove(parameter.key),
            };
        }
        Ok(entries.into())
    }

    /// The JSON of a union whose tag the status has named.
    fn tagged(&self, case: &Case, decoder: &mut Decoder) -> Result<Value, Fault> {
        let message = &case.message;
        let value = match (message.body, message.parameters) {
            (Body::None, []) => Value::Null,
            // Only the union knows whether the tag may lack its value.
            (body, parameters) => {
                self.json(message, body == Body::Json && parameters.is_empty())?
            }
        };
        decoder.lacks_value = value.is_null();
        let mut entries = match value {
            Value::Null => Map::new(),
            value if case.nested => Map::from_iter([(case.tag.to_owned(), value)]),
            Value::Object(entries) => entries,
            other => return Err(Fault::of("must be an object", &other)),
        };
        entries.insert(case.tag_key.to_owned(), case.tag.into());
        Ok(entries.into())
    }
}

impl RawResponse {
    /// The result, and the JSON that it was decoded from.
    pub fn result<T: Wire>(&mut self) -> Result<(T, Value), Error> {
        let (mut decoder, rule) = (Decoder::for_response(), &self.route.response.codec);
        decoder.unread = self.unread.take();
        let json = self.json(T::is_nullable(), &mut decoder);
        let json = json.map_err(|fault| self.decode_error(fault.redact_for(rule)))?;
        T::read(&json, rule, &mut decoder).map_or_else(
            |fault| Err(self.decode_error(fault.redact_for(rule))),
            |result| Ok((result, json)),
        )
    }

    fn json(&self, is_nullable: bool, decoder: &mut Decoder) -> Result<Value, Fault> {
        let has_content = self.file.as_ref().is_some_and(|it| it.length() != Some(0));
        let mut parts = Parts::new(&self.headers, &self.body, None);
        parts.has_body |= has_content;
        decoder.file.clone_from(&self.file);
        let (route, status) = (self.route, self.status.as_u16());
        if route.results.is_empty() {
            return parts.json(&route.response, is_nullable);
        }
        let unknown = || Fault::of("must be that of a result", &status.into()).at("the status");
        parts.tagged(
            Case::find(route.results, status).ok_or_else(unknown)?,
            decoder,
        )
    }
}

/// The JSON of the route's own error, if the response may contain one.
fn error_json(route: &Route, response: &Response, decoder: &mut Decoder) -> Option<Value> {
    let (failure, status) = (&route.failure, response.status.as_u16());
    let parts = |body| Parts::new(&response.headers, body, None);
    if let Some(case) = Case::find(failure.cases, status) {
        let ignores_body = case.message.body == Body::None;
        let body = response.content().or(ignores_body.then_some(&[]))?;
        return parts(body).tagged(case, decoder).ok();
    }
    if !failure.statuses.contains(&status) {
        return None;
    }
    if failure.body != Body::Json {
        return parts(response.content()?).raw(failure.body).ok();
    }
    let mut json = if failure.wrapped {
        response.wrapped()
    } else {
        response.json()
    };
    decoder.needs_known_tag = failure.known_only.contains(&status);
    if !failure.members.is_empty() {
        let members = failure.members.iter().filter(|it| it.status == status);
        decoder.error_choice = Some(ErrorChoice {
            indexes: members.map(|member| member.index).collect(),
            has_json: json.is_some(),
        });
        // A void member needs no body. The stand-in is not null, which a nullable error would take.
        json.get_or_insert(Value::Bool(false));
    }
    json
}

/// Turns an HTTP error into the route's own error, if the response contains one.
pub fn to_route_error<E: Wire>(route: &Route, failure: Error) -> Error<E> {
    let Error::Http(response) = failure else {
        return failure.widen();
    };
    let mut decoder = Decoder::for_response();
    let json = error_json(route, &response, &mut decoder);
    match json.and_then(|it| E::read(&it, &route.failure.codec, &mut decoder).ok()) {
        Some(error) => Error::Route { error, response },
        None => Error::Http(response),
    }
}

/// The wrapped error of an HTTP error with this status, if it is a `T`.
pub fn rejection<T: Wire, E>(error: &Error<E>, status: u16) -> Option<T> {
    let Error::Http(response) = error else {
        return None;
    };
    let json = (response.status == status).then(|| response.wrapped())??;
    T::read(&json, &super::Rule::ANY, &mut Decoder::for_response()).ok()
}
