//! Builds a request's URL, headers and body from the JSON of a route's argument.

use base64::Engine as _;
use reqwest::Url;
use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap};
use serde_json::Value;

use super::headers::{remove_managed, set_header};
use super::json_text::ascii_json;
use super::parameters::{Pairs, filled_path, texts_of, url_encoded};
use super::redirect::Hop;
use super::upload::Upload;
use super::wire::BASE64;
use super::{Body, Content, Fault, Message, Place, Route};

/// A request that is ready to be sent, possibly several times.
pub struct Request {
    /// What each attempt starts with: the call, or the GET that a 303 has replaced it with.
    pub start: Hop,
    /// The route's headers. Credentials and the caller's own headers are added at each attempt.
    pub headers: HeaderMap,
    /// The URL and the body's length, if it is known, before any redirect.
    url: Url,
    length: Option<u64>,
    /// The media type of a multipart form, which has its boundary.
    form_type: Option<String>,
    /// True if the last request followed a redirect, so the server has already received the call.
    pub was_redirected: bool,
}

impl Request {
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

fn bytes_of(text: &str) -> Vec<u8> {
    BASE64.decode(text).unwrap_or_default()
}

/// The media type and the body of a multipart form. The body is built in memory, so that it can be
/// sent again.
fn multipart(form: Pairs) -> (String, Vec<u8>) {
    let (boundary, mut body) = (format!("{:032x}", fastrand::u128(..)), Vec::new());
    for (parameter, text) in form {
        let name = parameter
            .name
            .replace('"', "%22")
            .replace('\r', "%0D")
            .replace('\n', "%0A");
        body.extend(
            format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"").bytes(),
        );
        if parameter.place == Place::File {
            body.extend(
                format!("; filename=\"{name}\"\r\nContent-Type: application/octet-stream\r\n\r\n")
                    .bytes(),
            );
            body.extend(bytes_of(&text));
        } else {
            body.extend(b"\r\n\r\n".iter().chain(text.as_bytes()));
        }
        body.extend(b"\r\n");
    }
    body.extend(format!("--{boundary}--\r\n").bytes());
    (format!("multipart/form-data; boundary={boundary}"), body)
}

/// The media type and the content of a request's body, if it has one.
fn body_of(
    message: &Message,
    json: &Value,
    form: Pairs,
    content: Option<Content>,
) -> Option<(String, Content)> {
    let (media_type, content) = match message.body {
        Body::None => return None,
        Body::Json => (message.media_type, json.to_string().into()),
        Body::Field => (
            message.media_type,
            json.get(message.key)?.to_string().into(),
        ),
        Body::Bytes => (
            "application/octet-stream",
            bytes_of(json.get(message.key)?.as_str()?).into(),
        ),
        Body::Stream => ("application/octet-stream", content?),
        Body::Form => (
            "application/x-www-form-urlencoded",
            url_encoded(&form).into(),
        ),
        Body::Multipart => {
            let (media_type, bytes) = multipart(form);
            return Some((media_type, bytes.into()));
        }
    };
    Some((media_type.to_owned(), content))
}

fn default_headers(route: &Route, media_type: Option<&str>) -> Result<HeaderMap, Fault> {
    let mut headers = HeaderMap::new();
    let is_download = route.response.body == Body::Stream;
    let coding = if is_download { "identity" } else { "gzip" };
    set_header(&mut headers, "Accept", route.accept)?;
    set_header(&mut headers, "Accept-Encoding", coding)?;
    if let Some(media_type) = media_type {
        set_header(&mut headers, "Content-Type", media_type)?;
    }
    Ok(headers)
}

/// Builds the request for a route. `base_url` is the client's, and overrides the route's.
pub fn prepare(
    route: &Route,
    base_url: Option<&str>,
    mut json: Value,
    content: Option<Content>,
) -> Result<Request, Fault> {
    let (mut path, mut query) = (Pairs::new(), Pairs::new());
    let (mut fields, mut form) = (Pairs::new(), Pairs::new());
    let is_multipart = route.request.body == Body::Multipart;
    for parameter in route.request.parameters {
        // A parameter has no `null`, so one without a value is left out.
        let Some(value) = json.get(parameter.key).filter(|it| !it.is_null()) else {
            continue;
        };
        let (pairs, escapes) = match parameter.place {
            Place::Path => (&mut path, true),
            Place::Query => (&mut query, true),
            Place::Header => (&mut fields, false),
            Place::Form | Place::File => (&mut form, !is_multipart),
        };
        let texts = texts_of(parameter, value, escapes).map_err(|fault| fault.at(parameter.key))?;
        pairs.extend(texts.into_iter().map(|text| (parameter, text)));
    }
    let path = filled_path(route.path, &path)?;
    // The keys are removed only now, because two parameters may share one.
    if let Some(entries) = json.as_object_mut() {
        for parameter in route.request.parameters {
            entries.remove(parameter.key);
        }
    }
    let (media_type, content) = body_of(&route.request, &json, form, content).unzip();
    let mut headers = default_headers(route, media_type.as_deref())?;
    if !route.request.header.is_empty() {
        set_header(&mut headers, route.request.header, &ascii_json(&json))?;
    }
    for (parameter, text) in fields {
        set_header(&mut headers, parameter.name, &text)?;
    }
    let no_base = || Fault::new("must be given to the client").at("base_url");
    let base = Some(base_url.unwrap_or(route.base_url))
        .filter(|url| !url.is_empty())
        .ok_or_else(no_base)?
        .trim_end_matches('/');
    let mut url = Url::parse(&format!("{base}{path}")).map_err(|_| no_base())?;
    url.set_query((!query.is_empty()).then(|| url_encoded(&query)).as_deref());
    let method = route
        .method
        .parse()
        .map_err(|_| Fault::new("must be an HTTP method").at("method"))?;
    let body = content.map(Upload::new);
    Ok(Request {
        length: body.as_ref().map_or(Some(0), Upload::length),
        start: Hop::first(method, url.clone(), body),
        headers,
        url,
        form_type: media_type.filter(|_| is_multipart),
        was_redirected: false,
    })
}
