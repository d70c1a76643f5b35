//! Builds a request's URL, headers and body from the JSON of a route's argument.

use base64::Engine as _;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::header::{HeaderMap, HeaderName, HeaderValue};
use reqwest::{Method, Url};
use serde_json::Value;

use super::content::Source;
use super::wire::BASE64;
use super::{Body, Content, Fault, Message, Parameter, Place, Route};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A request that is ready to be sent, possibly several times.
pub struct Request {
    pub method: Method,
    pub url: Url,
    /// The route's headers. Credentials and the caller's own headers are added at each attempt.
    pub headers: HeaderMap,
    pub body: Option<Source>,
    /// True if the last attempt followed a redirect, so the server has already received the call.
    pub was_redirected: bool,
}

/// Sets a header. An error does not show the value, because it may be a credential.
pub fn set_header(headers: &mut HeaderMap, name: &str, value: &str) -> Result<(), Fault> {
    let known = HeaderName::try_from(name)
        .map_err(|_| Fault::of("must be a header's name", &name.into()))?;
    let checked = HeaderValue::from_str(value)
        .ok()
        .filter(|_| value.is_ascii());
    let mut value = checked.ok_or_else(|| {
        Fault::new("must be ASCII without a line break, as it is a header").at(name)
    })?;
    value.set_sensitive(true);
    headers
        .try_insert(known, value)
        .map(drop)
        .map_err(|_| Fault::new("is one header too many").at(name))
}

fn escaped(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

fn text_of(json: &Value) -> String {
    match json {
        Value::String(text) => text.clone(),
        // The only objects here are void tags.
        Value::Object(entries) => entries.values().next().map(text_of).unwrap_or_default(),
        _ => json.to_string(),
    }
}

fn bytes_of(text: &str) -> Vec<u8> {
    BASE64.decode(text).unwrap_or_default()
}

/// The values to send for a parameter: several if it is a list that repeats the name.
fn texts_of(parameter: &Parameter, json: &Value) -> Result<Vec<String>, Fault> {
    let Value::Array(items) = json else {
        return Ok(vec![text_of(json)]);
    };
    let texts: Vec<String> = items.iter().map(text_of).collect();
    let join = parameter.join;
    if join.is_empty() {
        return Ok(texts);
    }
    match texts.iter().position(|text| text.contains(join)) {
        Some(index) => Err(Fault::new(format!(
            "must not contain {join:?}, which separates the items"
        ))
        .at_index(index)),
        None => Ok(vec![texts.join(join)]),
    }
}

/// JSON with every non-ASCII character escaped, so that it can be sent in a header.
fn ascii_json(json: &Value) -> String {
    let mut out = String::new();
    for unit in json.to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => out.push(byte.into()),
            _ => out.push_str(&format!("\\u{unit:04x}")),
        }
    }
    out
}

type Pairs = Vec<(&'static Parameter, String)>;

fn url_encoded(pairs: &Pairs) -> String {
    let pairs = pairs
        .iter()
        .map(|(parameter, text)| format!("{}={}", escaped(parameter.name), escaped(text)));
    pairs.collect::<Vec<_>>().join("&")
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
        Body::Json => ("application/json", json.to_string().into()),
        Body::Field => (
            "application/json",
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

/// Builds the request for a route. `base_url` is the client's, and overrides the route's.
pub fn prepare(
    route: &Route,
    base_url: Option<&str>,
    mut json: Value,
    content: Option<Content>,
) -> Result<Request, Fault> {
    let (mut path, mut headers) = (route.path.to_owned(), HeaderMap::new());
    let (mut query, mut form) = (Pairs::new(), Pairs::new());
    for parameter in route.request.parameters {
        let Some(value) = json.get(parameter.key) else {
            continue;
        };
        for text in texts_of(parameter, value).map_err(|fault| fault.at(parameter.key))? {
            match parameter.place {
                Place::Path if matches!(text.as_str(), "" | "." | "..") => {
                    let rule = r#"must not be "", "." or "..", which would change the path"#;
                    return Err(Fault::of(rule, value).at(parameter.key));
                }
                Place::Path => {
                    path = path.replace(&format!("{{{}}}", parameter.name), &escaped(&text))
                }
                Place::Query => query.push((parameter, text)),
                Place::Header => set_header(&mut headers, parameter.name, &text)?,
                Place::Form | Place::File => form.push((parameter, text)),
            }
        }
    }
    // The keys are removed only now, because two parameters may share one.
    if let Some(entries) = json.as_object_mut() {
        for parameter in route.request.parameters {
            entries.remove(parameter.key);
        }
    }
    if !route.request.header.is_empty() {
        set_header(&mut headers, route.request.header, &ascii_json(&json))?;
    }
    let (media_type, body) = body_of(&route.request, &json, form, content).unzip();
    if let Some(media_type) = media_type {
        set_header(&mut headers, "Content-Type", &media_type)?;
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
    Ok(Request {
        method,
        url,
        headers,
        body: body.map(|content| content.0),
        was_redirected: false,
    })
}
