//! Builds a request's URL, headers and body from the JSON of a route's argument.

use std::cell::RefCell;
use std::time::Duration;

use reqwest::Url;
use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, HeaderValue};
use serde_json::Value;

use super::headers::{remove_managed, set_header};
use super::json_text::ascii_json;
use super::media::{OCTET_STREAM, disposition};
use super::multipart::multipart;
use super::parameters::{Pair, bytes_of, filled_path, pairs_of, url_encoded};
use super::redirect::Hop;
use super::source::ALREADY_READ;
use super::upload::Upload;
use super::{Body, ClientBuilder, Content, Encoder, Error, Fault, File, Message, Place, Route};
use super::{Wire, random};

/// A route's argument as JSON, and the files that this refers to.
#[derive(Clone)]
pub struct Argument {
    pub json: Value,
    pub files: Vec<File>,
}

impl Argument {
    /// Checks a route's argument and encodes it.
    pub fn new(route: &Route, arg: &dyn Wire) -> Result<Self, Error> {
        let (rule, files) = (&route.request.codec, RefCell::default());
        let encoder = Encoder::for_request(route.request.parameters).collecting(&files);
        let json = arg.write(rule, encoder);
        Ok(Self {
            json: json.map_err(|fault| Error::Invalid(fault.redact_for(rule)))?,
            files: files.into_inner(),
        })
    }
}

/// A request that is ready to be sent, possibly several times.
pub struct Request {
    /// What each attempt starts with: the call, or the GET that a 303 has replaced it with.
    pub start: Hop,
    /// The route's headers. Credentials and the caller's own headers are added at each attempt.
    pub headers: HeaderMap,
    /// The argument's cookies, each as `name=value`.
    pub cookies: Vec<String>,
    /// How long an attempt may go without progress.
    pub timeout: Duration,
    /// The URL and the body's length, if it is known, before any redirect.
    url: Url,
    length: Option<u64>,
    /// The media type of a multipart form, which has its boundary.
    form_type: Option<String>,
    /// True if the last request followed a redirect, so the server has already received the call.
    pub was_redirected: bool,
    /// True if the last request went to another origin, and so without credentials.
    pub was_foreign: bool,
    /// True if the URL is one that a page gave, and so may already have an API key.
    pub is_link: bool,
    /// Where a broken stream resumes. It wins over a header that the caller gave.
    pub last_event_id: Option<HeaderValue>,
}

impl Request {
    /// The URL before any redirect, without API keys.
    pub fn url(&self) -> &Url {
        &self.url
    }

    /// Replaces the URL with one that a page gave.
    pub fn set_link(&mut self, url: Url) {
        (self.start.url, self.url, self.is_link) = (url.clone(), url, true);
    }

    pub fn is_repeatable(&self) -> bool {
        self.start.body.as_ref().is_none_or(Upload::is_repeatable)
    }

    /// Takes from an attempt's headers those that the caller cannot choose, and checks that they
    /// agree with the request. Returns the body's length, if it is known or declared.
    pub fn settle(&self, headers: &mut HeaderMap) -> Result<Option<u64>, Fault> {
        remove_managed(headers, &self.url)?;
        if let Some(media_type) = &self.form_type {
            set_header(headers, CONTENT_TYPE.as_str(), media_type)?;
        }
        let Some(declared) = headers.remove(CONTENT_LENGTH) else {
            return Ok(self.length);
        };
        let digits = declared.to_str().ok().filter(|it| !it.starts_with('+'));
        let rule = match (digits.and_then(|it| it.parse().ok()), self.length) {
            (None, _) => "must be a number of bytes".to_owned(),
            (Some(declared), Some(length)) if declared != length => {
                format!("must be the body's length, {length}, but is {declared}")
            }
            (declared, _) => return Ok(declared),
        };
        Err(Fault::new(rule).at("Content-Length"))
    }
}

/// A request's body, with what its headers say about it.
struct Payload {
    media_type: String,
    name: Option<String>,
    upload: Upload,
}

/// The body of a request, if it has one.
fn payload_of(
    message: &Message,
    Argument { json, files }: &Argument,
    form: Vec<Pair>,
    content: Option<Content>,
) -> Result<Option<Payload>, Fault> {
    let payload = |usual: &str, upload| Payload {
        media_type: match message.media_type {
            "" => usual.to_owned(),
            declared => declared.to_owned(),
        },
        name: None,
        upload,
    };
    let of_json = |it: &Value| payload("application/json", Upload::of_bytes(it.to_string()));
    let of_file = |file: &File| {
        let usual = payload(OCTET_STREAM, Upload::new([file.source()]));
        let given = |it: &Option<String>| it.clone().filter(|it| !it.is_empty());
        Payload {
            media_type: given(&file.media_type).unwrap_or(usual.media_type),
            name: given(&file.name),
            ..usual
        }
    };
    let value = match message.key {
        "" if message.body != Body::Field => Some(json),
        key => json.get(key),
    };
    let text = value.and_then(Value::as_str);
    Ok(match message.body {
        Body::None | Body::Events | Body::Lines => None,
        Body::Json | Body::Field => value.map(of_json),
        Body::Text => text.map(|it| payload("text/plain", Upload::of_bytes(it.to_owned()))),
        Body::Bytes => text.map(|it| payload(OCTET_STREAM, Upload::of_bytes(bytes_of(it)))),
        Body::File => value.and_then(|it| File::find(it, files)).map(of_file),
        Body::Stream if content.as_ref().is_some_and(|it| it.0.is_spent()) => {
            return Err(Fault::new(ALREADY_READ).at("content"));
        }
        Body::Stream => content.map(|it| payload(OCTET_STREAM, Upload::new([it.0]))),
        Body::Form => {
            let upload = Upload::of_bytes(url_encoded(&form));
            Some(payload("application/x-www-form-urlencoded", upload))
        }
        Body::Multipart => {
            let (media_type, upload) = multipart(form)?;
            Some(Payload {
                media_type,
                name: None,
                upload,
            })
        }
    })
}

fn default_headers(route: &Route, payload: Option<&Payload>) -> Result<HeaderMap, Fault> {
    let mut headers = HeaderMap::new();
    let coding = if route.downloads() || route.response.body.has_items() {
        "identity"
    } else {
        "gzip"
    };
    set_header(&mut headers, "Accept", route.accept)?;
    set_header(&mut headers, "Accept-Encoding", coding)?;
    if let Some(payload) = payload {
        set_header(&mut headers, "Content-Type", &payload.media_type)?;
    }
    if let Some(name) = payload.and_then(|it| it.name.as_ref()) {
        set_header(&mut headers, "Content-Disposition", &disposition(name))?;
    }
    if !route.idempotency_key.is_empty() {
        set_header(&mut headers, route.idempotency_key, &random::uuid()?)?;
    }
    Ok(headers)
}

/// How long the route itself may be silent.
fn timeout_of(route: &Route, json: &Value) -> Duration {
    let timeout = route.timeout;
    let added = match timeout.key {
        "" => 0.0,
        key => json[key].as_f64().unwrap_or(timeout.unset).max(0.0),
    };
    Duration::try_from_secs_f64(timeout.seconds + added).unwrap_or(Duration::MAX)
}

/// Builds the request for a route.
pub fn prepare(
    route: &Route,
    settings: &ClientBuilder,
    mut arg: Argument,
    content: Option<Content>,
) -> Result<Request, Fault> {
    let [mut path, mut query, mut fields, mut cookies, mut form] = [const { Vec::new() }; 5];
    let is_multipart = route.request.body == Body::Multipart;
    for parameter in route.request.parameters {
        // Most parameters have no `null`, so one without a value is left out.
        let is_sent = |it: &&Value| parameter.is_clearable || !it.is_null();
        let Some(value) = arg.json.get(parameter.key).filter(is_sent) else {
            continue;
        };
        let (pairs, escapes) = match parameter.place {
            Place::Path => (&mut path, true),
            Place::Query => (&mut query, true),
            Place::Header => (&mut fields, false),
            Place::Cookie => (&mut cookies, true),
            Place::Form | Place::File => (&mut form, !is_multipart),
        };
        let own = pairs_of(parameter, value, &arg.files, escapes);
        pairs.extend(own.map_err(|fault| fault.at(parameter.key))?);
    }
    let path = filled_path(route.path, &path)?;
    let timeout = settings.timeout.max(timeout_of(route, &arg.json));
    // The keys are removed only now, because two parameters may share one.
    if let Some(entries) = arg.json.as_object_mut() {
        for parameter in route.request.parameters {
            entries.remove(parameter.key);
        }
    }
    let payload = payload_of(&route.request, &arg, form, content)?;
    let mut headers = default_headers(route, payload.as_ref())?;
    if !route.request.header.is_empty() {
        set_header(&mut headers, route.request.header, &ascii_json(&arg.json))?;
    }
    for field in fields {
        set_header(&mut headers, &field.name, field.text())?;
    }
    let no_base = || Fault::new("must be given to the client").at("base_url");
    let base = Some(settings.base_url.as_deref().unwrap_or(route.base_url))
        .filter(|url| !url.is_empty())
        .ok_or_else(no_base)?
        .trim_end_matches('/');
    let mut url = Url::parse(&format!("{base}{path}")).map_err(|_| no_base())?;
    url.set_query((!query.is_empty()).then(|| url_encoded(&query)).as_deref());
    let method = route
        .method
        .parse()
        .map_err(|_| Fault::new("must be an HTTP method").at("method"))?;
    let (media_type, body) = payload.map(|it| (it.media_type, it.upload)).unzip();
    let cookie = |it: &Pair| format!("{}={}", it.name, it.text());
    Ok(Request {
        length: body.as_ref().map_or(Some(0), Upload::length),
        start: Hop::first(method, url.clone(), body),
        headers,
        cookies: cookies.iter().map(cookie).collect(),
        timeout,
        url,
        form_type: media_type.filter(|_| is_multipart),
        was_redirected: false,
        was_foreign: false,
        is_link: false,
        last_event_id: None,
    })
}
