//! Puts the value of a response together from its headers and its body.

use serde_json::{Map, Value as Json};

use super::client::{End, Reply};
use super::stream;
use crate::ir::StreamFormat;
use crate::source::Span;
use crate::support::json;
use crate::wire::http::{
    Body, Content, Given, Message, Parameter, ParameterPlace, Raw, Response, RoutePlan, media_type,
};
use crate::wire::{Presence, Wire, file};

/// The headers that HTTP libraries write for themselves, whatever a handler returns.
const FRAMING: [&str; 3] = ["Content-Encoding", "Content-Length", "Content-Type"];

/// Why a response has no value.
pub(super) enum Unread {
    /// It is not laid out as the spec says. The words follow "a response that".
    Malformed(String, Span),
    /// It has another media type than this one.
    MediaType(String),
    /// It may be right, but is too long to check, or compressed.
    Unchecked,
}

/// True if the media type `found` is `wanted`, or is in that range.
pub(super) fn is_within(found: &str, wanted: &str) -> bool {
    let (found, wanted) = (media_type::essence(found), media_type::essence(wanted));
    let start = wanted
        .strip_suffix('*')
        .map(|it| it.trim_start_matches("*/"));
    found == wanted || start.is_some_and(|it| found.starts_with(it))
}

/// The response that the spec gives this status. Clients take any success for the result, but a
/// route with `http.Route` names its statuses.
pub(super) fn declared<'p, 'a>(
    wire: &Wire<'_>,
    plan: &'p RoutePlan<'a>,
    status: u16,
) -> Option<&'p Response<'a>> {
    let names_statuses = wire.api[plan.route].notes.http_route().is_some();
    let allows = |it: &&Response<'a>| {
        let is_open = it.is_error() || (it.is_result() && !names_statuses);
        is_open
            && it
                .other_statuses
                .iter()
                .any(|range| range.contains(&status))
    };
    plan.response_with(status)
        .or_else(|| plan.responses.iter().find(allows))
}

impl Reply {
    /// A header's lines joined by commas, read as UTF-8 or else as Latin-1.
    pub(super) fn header(&self, name: &str) -> Option<String> {
        let lines = self
            .headers
            .get_all(name)
            .into_iter()
            .map(|it| it.as_bytes());
        let lines: Vec<String> = lines
            .map(|it| str::from_utf8(it).map_or_else(|_| latin1(it), str::to_owned))
            .collect();
        (!lines.is_empty()).then(|| lines.join(", "))
    }

    /// True if the body is compressed, although the request did not ask for that.
    pub(super) fn is_encoded(&self) -> bool {
        self.header("Content-Encoding")
            .is_some_and(|it| !it.is_empty() && !it.eq_ignore_ascii_case("identity"))
    }

    /// The value of the response's message, not yet validated.
    pub(super) fn value(&self, wire: &Wire<'_>, response: &Response<'_>) -> Result<Json, Unread> {
        let message = &response.message;
        let malformed = |words: String| Unread::Malformed(words, message.span);
        self.check_media_type(message)?;
        let body = self.body_value(wire, message)?;
        let is_split =
            message.body.field().is_some() || matches!(message.body, Body::None | Body::Object(_));
        let mut value = match (message.body.field(), body) {
            (Some(field), body) => {
                let writes_null = wire.presence(field.id) == Presence::WriteNull;
                Json::from_iter(
                    body.or(writes_null.then_some(Json::Null))
                        .map(|it| (&*field.key, it)),
                )
            }
            (None, Some(body)) => body,
            (None, None) if wire.api.is_nullable(message.ty) || wire.api.is_void(message.ty) => {
                Json::Null
            }
            (None, None) if is_split || message.json_header.is_some() => Map::new().into(),
            (None, None) => return Err(malformed("has no body".to_owned())),
        };
        if let Some(name) = message.json_header {
            let text = self
                .header(name)
                .ok_or_else(|| malformed(format!("lacks the header `{name}`")))?;
            value = json::parse(&text)
                .map_err(|_| malformed(format!("has no JSON in the header `{name}`")))?;
        }
        if let Some(envelope) = response.envelope {
            if !value[envelope.summary].is_string() || value.get(envelope.error).is_none() {
                let (summary, error) = (envelope.summary, envelope.error);
                return Err(malformed(format!(
                    "is not an object with `{summary}` and `{error}`"
                )));
            }
            value = value[envelope.error].take();
        }
        if let Json::Object(entries) = &mut value {
            for parameter in message.parameters.iter() {
                let value = self.parameter(wire, parameter)?;
                entries.extend(value.map(|it| (parameter.key.to_string(), it)));
            }
        }
        Ok(value)
    }

    fn parameter(
        &self,
        wire: &Wire<'_>,
        parameter: &Parameter<'_>,
    ) -> Result<Option<Json>, Unread> {
        if parameter.is_connection_header() || FRAMING.iter().any(|it| parameter.is_header(it)) {
            return Ok(wire.field_sample(parameter.field));
        }
        let (mut given, span) = (Given::default(), wire.api[parameter.field].span);
        match self.header(&parameter.name) {
            Some(text) => given.add(ParameterPlace::Header, &parameter.name, text),
            None if parameter.required => {
                return Err(Unread::Malformed(
                    format!("lacks {}", parameter.describe()),
                    span,
                ));
            }
            None => {}
        }
        let unreadable = |_| {
            Unread::Malformed(
                format!("has no readable value in {}", parameter.describe()),
                span,
            )
        };
        let value = given.value_of(wire, parameter).map_err(unreadable)?;
        let writes_null = wire.presence(parameter.field) == Presence::WriteNull;
        Ok(value.or(writes_null.then_some(Json::Null)))
    }

    fn check_media_type(&self, message: &Message<'_>) -> Result<(), Unread> {
        let (found, stream) = (
            self.header("Content-Type").unwrap_or_default(),
            message.body.items(),
        );
        let has_body = !self.body.is_empty() || (stream.is_some() && self.status != 204);
        let Some(wanted) = message.media_type().filter(|_| has_body) else {
            return Ok(());
        };
        let is_lines = stream.is_some_and(|it| it.format == StreamFormat::Lines);
        let is_free = message.declared_type.is_none();
        let has_own = message
            .parameters
            .iter()
            .any(|it| it.is_header("Content-Type"));
        let fits = is_within(&found, wanted)
            || message.sent_type().is_some_and(|it| is_within(&found, it))
            || (message.body.is_raw() && (is_free || has_own))
            || (is_lines && is_free && is_within(&found, media_type::JSONL));
        fits.then_some(())
            .ok_or_else(|| Unread::MediaType(wanted.to_owned()))
    }

    /// What the body adds to the value.
    fn body_value(&self, wire: &Wire<'_>, message: &Message<'_>) -> Result<Option<Json>, Unread> {
        let malformed = |words: &str| Unread::Malformed(words.to_owned(), message.span);
        let is_absent = self.body.is_empty() && !message.requires_body(wire.api);
        Ok(match &message.body {
            Body::None | Body::Stream | Body::Form | Body::Multipart | Body::Text => None,
            Body::Items(_) if self.status == 204 => Some(Json::Array(Vec::new())),
            _ if is_absent && self.end == End::Complete => None,
            // No rule is about the content, so nothing stands in for it.
            body if body.is_file() => Some(file::of_text("").to_json()),
            body if body.is_raw() => Some("".into()),
            _ if self.is_encoded() => return Err(Unread::Unchecked),
            Body::Items(stream) => {
                let items = stream::items(stream, &self.body, self.end == End::Complete);
                let in_stream =
                    |words| Unread::Malformed(format!("is a stream that {words}"), stream.span);
                Some(items.map_err(in_stream)?)
            }
            _ if self.end != End::Complete => return Err(Unread::Unchecked),
            Body::Raw(Raw {
                content: Content::Text,
                ..
            }) => {
                let content_type = self.header("Content-Type").unwrap_or_default();
                Some(match str::from_utf8(&self.body) {
                    _ if content_type.to_ascii_lowercase().contains("iso-8859-1") => {
                        latin1(&self.body).into()
                    }
                    text => text.map_err(|_| malformed("is not UTF-8"))?.into(),
                })
            }
            _ if self.body.is_empty() => None,
            _ => {
                let text = str::from_utf8(&self.body).map_err(|_| malformed("is not UTF-8"))?;
                let value = json::parse(text.strip_prefix('\u{feff}').unwrap_or(text));
                Some(value.map_err(|error| {
                    malformed(&format!("is not JSON, from byte {}", error.offset))
                })?)
            }
        })
    }
}

fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
