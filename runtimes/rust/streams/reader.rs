//! Reads the JSON of each value of a stream, and resumes the stream if it breaks off.

use bytes::Bytes;
use futures_util::{StreamExt as _, TryStreamExt as _, stream};
use reqwest::StatusCode;
use reqwest::header::HeaderValue;
use serde_json::{Map, Value};

use super::events::{Event, Events};
use super::lines::Lines;
use crate::runtime::call::{MAX_RETRY_AFTER, backoff, with_retries};
use crate::runtime::error::Unfinished;
use crate::runtime::headers::{check_field, checked_value};
use crate::runtime::json_text::parse_part;
use crate::runtime::response::Unread;
use crate::runtime::{Body, Error, EventData, Fault, ItemStream, Rule};

pub struct Reader {
    source: Unread,
    /// The rule of the whole stream.
    rule: Rule,
    lines: Lines,
    events: Events,
    /// True once the response's body has ended cleanly.
    has_ended: bool,
    /// How many values have been returned.
    count: usize,
}

/// A value that has not been decoded yet.
pub struct Item {
    pub json: Value,
    /// True if an event has named a tag, and its data is `null`.
    pub lacks_value: bool,
}

/// What the chunks that have come amount to.
enum Step {
    Item(Item),
    /// The data that ends the stream.
    End,
    NeedsChunk,
}

impl Reader {
    pub fn new(source: Unread, rule: Rule) -> Self {
        Self {
            lines: lines_of(&source),
            source,
            rule,
            events: Events::default(),
            has_ended: false,
            count: 0,
        }
    }

    /// The next value, or `None` after the last.
    pub async fn next(&mut self) -> Result<Option<Item>, Error> {
        loop {
            match self.step() {
                Ok(Step::NeedsChunk) => {}
                Ok(Step::End) => return Ok(None),
                Ok(Step::Item(item)) => {
                    self.count += 1;
                    return Ok(Some(item));
                }
                Err(fault) => return Err(self.error_at(self.count, fault)),
            }
            let is_empty = self.source.response.status == StatusCode::NO_CONTENT;
            let outcome = match self.source.route.response.stream.end {
                _ if !self.has_ended => self.receive().await,
                end if !end.is_empty() && !is_empty => {
                    Err(Error::Transport(Unfinished(end).into()))
                }
                _ => return Ok(None),
            };
            if let Err(failure) = outcome {
                Box::pin(self.resume(failure)).await?;
            }
        }
    }

    /// The error for a fault in the value that was returned last.
    pub fn decode_error(&self, fault: Fault) -> Error {
        self.error_at(self.count - 1, fault)
    }

    fn error_at(&self, index: usize, fault: Fault) -> Error {
        Error::Decode {
            fault: fault.redact_for(&self.rule).at_index(index),
            response: self.source.response.clone(),
        }
    }

    async fn receive(&mut self) -> Result<(), Error> {
        let chunk = self.source.chunks.try_next().await?;
        self.has_ended = chunk.is_none();
        // The last of JSON lines needs no line end, but an event does.
        let last: &[u8] = if has_events(&self.source) { b"" } else { b"\n" };
        self.lines.chunk = chunk.unwrap_or(Bytes::from_static(last));
        Ok(())
    }

    fn step(&mut self) -> Result<Step, Fault> {
        let stream = &self.source.route.response.stream;
        let limit = self.source.client.settings.max_event_bytes;
        let is_end = |data: &[u8]| !data.is_empty() && stream.end.as_bytes() == data;
        while let Some(line) = self.lines.next()? {
            if has_events(&self.source) {
                match self.events.push(line, limit)? {
                    Some(event) if is_end(event.data) => return Ok(Step::End),
                    Some(event) => return item_of(stream, &event).map(Step::Item),
                    None => {}
                }
            } else {
                match trimmed(line) {
                    [] => {}
                    line if is_end(line) => return Ok(Step::End),
                    line => return Ok(Step::Item(parse_part(line)?.into())),
                }
            }
        }
        Ok(Step::NeedsChunk)
    }

    /// Asks for the events after the last id, or returns `failure` if that is not allowed.
    async fn resume(&mut self, failure: Error) -> Result<(), Error> {
        let (source, events) = (&mut self.source, &mut self.events);
        let wait = (events.retry).unwrap_or_else(|| backoff(&source.client, events.resumptions));
        let is_allowed = source.route.idempotent
            && source.request.is_repeatable()
            && events.resumptions < source.client.settings.max_retries
            && wait <= MAX_RETRY_AFTER;
        let id = header_value(&events.last_id).filter(|_| is_allowed);
        source.request.last_event_id = Some(id.ok_or(failure)?);
        // A silent connection is closed before the wait.
        source.chunks = stream::empty().boxed();
        events.discard();
        events.resumptions += 1;
        tokio::time::sleep(wait).await;
        let (raw, chunks) = with_retries(&source.client, source.route, &mut source.request).await?;
        (source.response, source.chunks) = (raw.to_response(), chunks);
        (self.lines, self.has_ended) = (lines_of(source), false);
        Ok(())
    }
}

impl From<Value> for Item {
    fn from(json: Value) -> Self {
        Self {
            json,
            lacks_value: false,
        }
    }
}

fn has_events(source: &Unread) -> bool {
    source.route.response.body == Body::Events
}

fn lines_of(source: &Unread) -> Lines {
    Lines::new(has_events(source), source.client.settings.max_event_bytes)
}

fn trimmed(mut line: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | b'\r', rest @ ..] | [rest @ .., b' ' | b'\t' | b'\r'] = line {
        line = rest;
    }
    line
}

/// An event's id as a header, if it is not empty and a server would read it unchanged.
fn header_value(id: &[u8]) -> Option<HeaderValue> {
    let text = str::from_utf8(id).ok().filter(|it| !it.is_empty())?;
    check_field(text, false).ok()?;
    checked_value("Last-Event-ID", text).ok()
}

fn item_of(stream: &ItemStream, event: &Event<'_>) -> Result<Item, Fault> {
    let text = || match str::from_utf8(event.data) {
        Ok(text) => Ok(Value::from(text)),
        Err(_) => Err(Fault::new("must be text in UTF-8")),
    };
    if stream.tag_key.is_empty() && stream.events.is_empty() {
        return Ok(if stream.is_text {
            text()?
        } else {
            parse_part(event.data)?
        }
        .into());
    }
    let name = String::from_utf8_lossy(event.name);
    let nested = |json| Map::from_iter([(name.to_string(), json)]);
    let known = stream.events.iter().find(|it| it.name == name);
    let entries = match known.map_or(EventData::Void, |it| it.data) {
        EventData::Void => Some(Map::new()),
        EventData::Text => Some(nested(text()?)),
        EventData::Nested => Some(nested(parse_part(event.data)?)),
        EventData::Spread => match parse_part(event.data)? {
            Value::Object(entries) => Some(entries),
            Value::Null => None,
            other => return Err(Fault::of("must be an object", &other)),
        },
    };
    let lacks_value = entries.is_none();
    let mut entries = entries.unwrap_or_default();
    entries.insert(stream.tag_key.to_owned(), name.into());
    Ok(Item {
        json: entries.into(),
        lacks_value,
    })
}
