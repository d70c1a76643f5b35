//! The contract's routes and schemes.

use axum::http::HeaderName;
use serde_json::Value;

use super::RouteInfo;
use super::entry::Entry;
use super::schemas::{Audience, Schema};

/// What stonec says about an API's requests and answers.
pub struct Contract {
    pub(super) base_paths: Vec<&'static str>,
    pub(super) request_id_header: HeaderName,
    pub(super) fails_in_text: bool,
    pub(super) permissions: Vec<&'static str>,
    pub(super) schemes: Vec<Scheme>,
    /// In the order in which their paths are tried.
    pub(super) routes: Vec<Route>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Path,
    Query,
    Header,
    Cookie,
    Form,
    Body,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BodyKind {
    None,
    Ignored,
    Json,
    Text,
    Bytes,
    File,
    /// An upload beside the argument, or a download beside the result.
    Stream,
    Form,
    Multipart,
    Events,
    Lines,
}

/// Where a request has the credentials of one scheme.
pub struct Scheme {
    pub place: Place,
    pub parameter: &'static str,
    pub prefix: &'static str,
    pub takes_login: bool,
    /// Its part of `WWW-Authenticate`.
    pub challenge: Option<&'static str>,
}

/// Schemes whose credentials come together, by their position in the contract.
pub struct Requirement {
    pub schemes: Vec<usize>,
    pub scopes: Vec<&'static str>,
}

/// A name in the path, the query, the headers, the cookies or the form.
pub struct Name {
    pub place: Place,
    pub name: &'static str,
    pub is_deep: bool,
    pub is_json: bool,
    pub is_bytes: bool,
    pub has_files: bool,
}

/// A field that is sent outside the JSON body.
pub struct Parameter {
    pub name: Name,
    pub key: &'static str,
    pub schema: Schema,
    pub audience: Audience,
    pub join: Option<&'static str>,
    pub repeats: bool,
    pub is_literal: bool,
    pub is_choice: bool,
    pub is_clearable: bool,
    pub is_unread: bool,
    /// Its value if it is left out.
    pub absent: Option<Value>,
}

/// Where the parts of an argument are.
pub struct Request {
    pub schema: Option<Schema>,
    pub header: Option<&'static str>,
    pub body: BodyKind,
    pub key: Option<&'static str>,
    pub is_optional: bool,
    pub media_type: Option<&'static str>,
    pub null_is_empty: bool,
    pub parameters: Vec<Parameter>,
    pub ignored: Vec<Name>,
}

/// A field of an answer that is a header.
pub struct Header {
    pub key: &'static str,
    pub name: Option<&'static str>,
    /// What is sent in place of the field's value.
    pub text: Option<&'static str>,
}

/// A body of events or of JSON lines.
pub struct ItemStream {
    pub item: Schema,
    pub end: Option<&'static str>,
    pub is_text: bool,
    pub tag_key: Option<&'static str>,
    /// Each event's name, and what its data is.
    pub events: Vec<(&'static str, &'static str)>,
}

/// How a result or an error is sent.
pub struct Layout {
    pub tags: Vec<&'static str>,
    pub status: u16,
    statuses: Vec<[u16; 2]>,
    /// The key of a tag that the status stands for, and whether its value is nested.
    pub by_status: Option<(&'static str, bool)>,
    /// The keys of the summary and of the error.
    pub envelope: Option<[&'static str; 2]>,
    pub header: Option<&'static str>,
    pub headers: Vec<Header>,
    pub body: BodyKind,
    pub key: Option<&'static str>,
    pub media_type: Option<&'static str>,
    pub file_type: Option<&'static str>,
    pub stream: Option<ItemStream>,
}

/// A constant that tells a route from the others on its URL.
pub struct Selector {
    pub place: Place,
    pub name: &'static str,
    pub text: &'static str,
}

pub enum Segment {
    Text(&'static str),
    Parameter(&'static str),
}

pub struct Route {
    pub info: RouteInfo,
    pub segments: Vec<Segment>,
    pub selectors: Vec<Selector>,
    pub security: Vec<Requirement>,
    pub allows_anonymous: bool,
    pub needs: &'static str,
    /// The protocol's own body of a 401.
    pub challenge: Option<&'static str>,
    pub request: Request,
    pub result: Option<Schema>,
    pub error: Option<Schema>,
    pub results: Vec<Layout>,
    pub errors: Vec<Layout>,
}

impl Contract {
    /// Reads the text that stonec made. It is never freed, so a program calls this once.
    pub fn load(text: &str) -> Self {
        let json: Value = serde_json::from_str(text).unwrap_or_default();
        let entry = Schema::load(Box::leak(Box::new(json)));
        let id_header = entry.text("request_id_header").try_into();
        Self {
            base_paths: entry.texts("base_paths"),
            request_id_header: id_header.unwrap_or(HeaderName::from_static("x-request-id")),
            fails_in_text: entry.flag("fails_in_text"),
            permissions: entry.texts("permissions"),
            schemes: entry.list("schemes", |it| Scheme {
                place: place(it),
                parameter: it.text("parameter"),
                prefix: it.text("prefix"),
                takes_login: it.flag("takes_login"),
                challenge: it.optional_text("challenge"),
            }),
            routes: entry.list("routes", route),
        }
    }
}

impl Request {
    /// True if the body is the JSON of the whole argument.
    pub fn is_plain_json(&self) -> bool {
        let is_whole = self.key.is_none() && self.header.is_none() && self.parameters.is_empty();
        self.body == BodyKind::Json && is_whole
    }
}

impl Layout {
    pub fn has_status(&self, status: u16) -> bool {
        let mut ranges = self.statuses.iter();
        ranges.any(|[first, last]| (*first..=*last).contains(&status))
    }

    /// True if the body is the JSON of the whole value, whatever that is.
    pub fn is_plain_json(&self) -> bool {
        let is_whole = self.key.is_none() && self.header.is_none() && self.headers.is_empty();
        let is_general = self.tags.is_empty() && self.by_status.is_none();
        self.body == BodyKind::Json && is_whole && is_general && self.envelope.is_none()
    }
}

fn place(entry: Entry) -> Place {
    match entry.text("place") {
        "path" => Place::Path,
        "query" => Place::Query,
        "header" => Place::Header,
        "cookie" => Place::Cookie,
        "form" => Place::Form,
        _ => Place::Body,
    }
}

fn body(entry: Entry) -> BodyKind {
    match entry.text("body") {
        "ignored" => BodyKind::Ignored,
        "json" | "null" => BodyKind::Json,
        "text" => BodyKind::Text,
        "bytes" => BodyKind::Bytes,
        "file" => BodyKind::File,
        "stream" => BodyKind::Stream,
        "form" => BodyKind::Form,
        "multipart" => BodyKind::Multipart,
        "events" => BodyKind::Events,
        "lines" => BodyKind::Lines,
        _ => BodyKind::None,
    }
}

fn number<T: TryFrom<u64> + Default>(json: &Value) -> T {
    let number = json.as_u64().and_then(|it| it.try_into().ok());
    number.unwrap_or_default()
}

fn route(entry: Entry) -> Route {
    Route {
        info: RouteInfo {
            id: entry.text("id"),
            method: entry.text("method"),
            template: entry.text("template"),
            attributes: entry.get("attributes").json,
        },
        segments: entry.list("segments", |it| match it.optional_text("parameter") {
            Some(name) => Segment::Parameter(name),
            None => Segment::Text(it.text("text")),
        }),
        selectors: entry.list("selectors", |it| Selector {
            place: place(it),
            name: it.text("name"),
            text: it.text("text"),
        }),
        security: entry.list("security", |it| Requirement {
            schemes: it.list("schemes", |it| number(it.json)),
            scopes: it.texts("scopes"),
        }),
        allows_anonymous: entry.flag("allows_anonymous"),
        needs: entry.text("needs"),
        challenge: entry.optional_text("challenge"),
        request: request(entry.get("request")),
        result: entry.optional_schema("result"),
        error: entry.optional_schema("error"),
        results: entry.list("results", layout),
        errors: entry.list("errors", layout),
    }
}

fn name(entry: Entry) -> Name {
    Name {
        place: place(entry),
        name: entry.text("name"),
        is_deep: entry.text("encoding") == "deep",
        is_json: entry.text("encoding") == "json",
        is_bytes: entry.flag("is_bytes"),
        has_files: entry.flag("has_files"),
    }
}

fn request(entry: Entry) -> Request {
    Request {
        schema: entry.optional_schema("schema"),
        header: entry.optional_text("header"),
        body: body(entry),
        key: entry.optional_text("key"),
        is_optional: entry.flag("is_optional"),
        media_type: entry.optional_text("media_type"),
        null_is_empty: entry.flag("null_is_empty"),
        parameters: entry.list("parameters", |it| Parameter {
            name: name(it),
            key: it.text("key"),
            schema: it.schema("schema"),
            audience: Audience::of(it),
            join: it.optional_text("join"),
            repeats: it.flag("repeats"),
            is_literal: it.flag("is_literal"),
            is_choice: it.flag("is_choice"),
            is_clearable: it.flag("is_clearable"),
            is_unread: it.flag("is_unread"),
            absent: it.value("absent"),
        }),
        ignored: entry.list("ignored", name),
    }
}

fn layout(entry: Entry) -> Layout {
    let by_status = |it: Entry| (it.text("tag_key"), it.flag("is_nested"));
    let envelope = |it: Entry| [it.text("summary"), it.text("error")];
    Layout {
        tags: entry.texts("tags"),
        status: number(entry.get("status").json),
        statuses: entry.list("statuses", |it| [number(&it.json[0]), number(&it.json[1])]),
        by_status: entry.optional("by_status").map(by_status),
        envelope: entry.optional("envelope").map(envelope),
        header: entry.optional_text("header"),
        headers: entry.list("headers", |it| Header {
            key: it.text("key"),
            name: it.optional_text("name"),
            text: it.optional_text("text"),
        }),
        body: body(entry),
        key: entry.optional_text("key"),
        media_type: entry.optional_text("media_type"),
        file_type: entry.optional_text("file_type"),
        stream: entry.optional("stream").map(|it| ItemStream {
            item: it.schema("item"),
            end: it.optional_text("end"),
            is_text: it.flag("is_text"),
            tag_key: it.optional_text("tag_key"),
            events: it.list("events", |it| (it.text("name"), it.text("data"))),
        }),
    }
}
