//! Lays an argument out as a request, and works out what a server then reads.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Map, Value as Json};

use crate::wire::http::{
    Body, Content, Encoding, Given, Message, ParameterPlace, ParameterText, Raw, RoutePlan,
    Segment, ascii_json, media_type, percent_encode,
};
use crate::wire::{Decoder, Direction, Presence, Step, Strictness, Violation, Wire, file};

/// The most bytes in a body. A shell must take it as one argument of `curl`.
pub(super) const BODY_BYTES: usize = 64 << 10;
/// The most bytes in a URL's path and query, and in the headers. Servers refuse little more.
const HEAD_BYTES: usize = 4000;
const BOUNDARY: &str = "stonec-7MA4YWxkTrZu0gW";
/// The content of every upload.
const UPLOAD: &str = "Sample content from stonec test.";

/// A request without its credentials.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Request {
    pub method: String,
    /// The path below the base URL, escaped.
    pub path: String,
    /// True if `path` is below the origin instead.
    pub is_from_origin: bool,
    /// Each is `name=value`, escaped.
    pub query: Vec<String>,
    pub headers: Vec<(String, String)>,
    /// Each is `name=value`, escaped.
    pub cookies: Vec<String>,
    pub body: Vec<u8>,
}

/// A request, and what a server finds in it.
pub(super) struct LaidOut {
    pub request: Request,
    /// The parameters.
    pub given: Given,
    /// The body, if it is JSON.
    pub json: Option<Json>,
    /// The part of the argument that is in no parameter.
    rest: Json,
}

impl Request {
    /// The path and the query, with these further pairs.
    pub(super) fn target(&self, more: &[String]) -> String {
        match [&self.query[..], more].concat().join("&") {
            query if query.is_empty() => self.path.clone(),
            query => format!("{}?{query}", self.path),
        }
    }

    /// Sets a header, in place of any that has its name.
    pub(super) fn set_header(&mut self, name: &str, value: &str) {
        self.headers.retain(|it| !it.0.eq_ignore_ascii_case(name));
        self.headers.push((name.to_owned(), value.to_owned()));
    }

    /// The request without the last byte of its body.
    pub(super) fn garbled(mut self) -> Self {
        self.body.pop();
        self
    }

    pub(super) fn has_header(&self, name: &str) -> bool {
        self.headers
            .iter()
            .any(|it| it.0.eq_ignore_ascii_case(name))
    }
}

/// The request for an argument, which need not be valid. `None` if HTTP cannot carry it unchanged,
/// or if it is too large.
pub(super) fn lay_out(wire: &Wire<'_>, plan: &RoutePlan<'_>, argument: &Json) -> Option<LaidOut> {
    let (message, mut argument) = (&plan.request, argument.clone());
    if !(argument.is_object() || message.parameters.is_empty() && message.body.field().is_none()) {
        return None;
    }
    wire.remove_unsent(message, &mut argument);
    let parts = message.split(&argument);
    if !parts.texts.iter().all(ParameterText::round_trips) {
        return None;
    }
    let mut laid = LaidOut {
        request: Request {
            method: plan.method.to_owned(),
            path: path_of(plan, &parts.texts)?,
            ..Request::default()
        },
        given: Given::default(),
        json: parts.json,
        rest: Json::Null,
    };
    laid.request.set_header("Accept", &plan.accept());
    let mut form = Vec::new();
    for text in &parts.texts {
        laid.add_parameter(message, text, &mut form);
    }
    laid.add_body(wire, message, &argument, &form)?;
    if let Some((name, text)) = message.json_header.zip(parts.json_header) {
        laid.request.set_header(name, &text);
        laid.rest = argument;
    }
    let request = &laid.request;
    let headers = request
        .headers
        .iter()
        .map(|it| &it.1)
        .chain(&request.cookies);
    let is_small = request.target(&[]).len() <= HEAD_BYTES
        && headers.map(String::len).sum::<usize>() <= HEAD_BYTES
        && request.body.len() <= BODY_BYTES;
    is_small.then_some(laid)
}

fn path_of(plan: &RoutePlan<'_>, texts: &[ParameterText<'_, '_>]) -> Option<String> {
    let in_path = || {
        texts
            .iter()
            .filter(|it| it.parameter.place == ParameterPlace::Path)
    };
    let segments = plan.path.segments.iter().map(|segment| match segment {
        Segment::Text(text) => Some(text.clone()),
        Segment::Parameter(name) => {
            let mut own = in_path().filter(|it| it.name == *name);
            Some(own.next().filter(|_| own.next().is_none())?.encoded())
        }
    });
    let path: String = segments.collect::<Option<_>>()?;
    (!path.split('/').any(|it| matches!(it, "." | ".."))).then_some(path)
}

fn pair(text: &ParameterText<'_, '_>) -> String {
    format!("{}={}", percent_encode(&text.name), text.encoded())
}

fn bytes_of(value: &Json) -> Option<Vec<u8>> {
    STANDARD.decode(value.as_str()?).ok()
}

/// A media type that a file of this declared type may have, which is not a range.
fn type_of_file<'t>(declared: Option<&'t str>, value: &'t Json) -> String {
    let own = value[file::MEDIA_TYPE_KEY].as_str();
    let own = own.filter(|it| it.bytes().all(|byte| byte.is_ascii_graphic()));
    match (declared, own) {
        (Some(declared), _) if !declared.contains('*') => declared.to_owned(),
        (_, Some(own)) if super::response::is_within(own, declared.unwrap_or("*/*")) => {
            own.to_owned()
        }
        (Some("image/*"), _) => "image/png".to_owned(),
        (Some("text/*"), _) => media_type::TEXT.to_owned(),
        (Some(range), _) if !range.starts_with('*') => range.replace('*', "octet-stream"),
        _ => media_type::BYTES.to_owned(),
    }
}

/// A name in a part's header, with HTML's escapes for the characters that would end it.
fn quoted(name: &str) -> String {
    let name = name.replace('"', "%22").replace('\r', "%0D");
    format!("\"{}\"", name.replace('\n', "%0A"))
}

impl LaidOut {
    fn add_parameter<'t, 'm, 'a>(
        &mut self,
        message: &Message<'_>,
        text: &'t ParameterText<'m, 'a>,
        form: &mut Vec<&'t ParameterText<'m, 'a>>,
    ) {
        let (parameter, request) = (text.parameter, &mut self.request);
        match parameter.place {
            ParameterPlace::Path => {}
            ParameterPlace::Query => request.query.push(pair(text)),
            ParameterPlace::Cookie => {
                request
                    .cookies
                    .push(format!("{}={}", text.name, text.encoded()))
            }
            ParameterPlace::Form => {
                form.push(text);
                if matches!(message.body, Body::Multipart) {
                    return;
                }
            }
            ParameterPlace::Header => {
                let is_clients = parameter.is_connection_header()
                    || parameter.is_header("Host")
                    || parameter.is_header("Content-Length");
                if !is_clients {
                    request.set_header(&text.name, &text.plain());
                }
                return self.given.add(parameter.place, &text.name, text.plain());
            }
        }
        self.given
            .add_escaped(parameter.place, &text.name, &text.encoded());
    }

    fn add_body(
        &mut self,
        wire: &Wire<'_>,
        message: &Message<'_>,
        argument: &Json,
        form: &[&ParameterText<'_, '_>],
    ) -> Option<()> {
        let field = message.body.field();
        let value = field.map_or(argument, |it| &argument[&*it.key]);
        let mut content_type = message.sent_type().unwrap_or_default().to_owned();
        let mut read = self.json.clone();
        self.request.body = match &message.body {
            Body::None | Body::Items(_) | Body::Text => Vec::new(),
            Body::Json | Body::Object(_) | Body::Field(_) => self
                .json
                .as_ref()
                .map(ascii_json)
                .unwrap_or_default()
                .into(),
            Body::Stream => UPLOAD.into(),
            Body::Form => Vec::from_iter(form.iter().map(|it| pair(it)))
                .join("&")
                .into(),
            Body::Multipart => {
                content_type += &format!("; boundary={BOUNDARY}");
                self.multipart(argument, form)?
            }
            Body::Bytes(_) | Body::Raw(_) => {
                let is_required = message.requires_body(wire.api);
                let content = match &message.body {
                    // An empty body would be read as an empty value.
                    _ if value.is_null() => (!is_required).then(Vec::new)?,
                    Body::Raw(Raw {
                        content: Content::Text,
                        ..
                    }) => value.as_str()?.into(),
                    body if body.is_file() => bytes_of(&value[file::CONTENT_KEY])?,
                    _ => bytes_of(value)?,
                };
                if message.body.is_raw() {
                    content_type = type_of_file(message.declared_type, value);
                }
                read = (is_required || !content.is_empty()).then(|| value.clone());
                content
            }
        };
        let has_body = !self.request.body.is_empty() || read.is_some();
        let is_own =
            self.request.has_header("Content-Type") && !matches!(message.body, Body::Multipart);
        if has_body && !is_own {
            self.request.set_header("Content-Type", &content_type);
        }
        self.rest = match field {
            Some(field) => {
                let writes_null = wire.presence(field.id) == Presence::WriteNull;
                let read = read.or(writes_null.then_some(Json::Null));
                Json::from_iter(read.map(|it| (&*field.key, it)))
            }
            None => match read {
                Some(read) => read,
                None if argument.is_object() => Map::new().into(),
                None => Json::Null,
            },
        };
        Some(())
    }

    fn multipart(&mut self, argument: &Json, form: &[&ParameterText<'_, '_>]) -> Option<Vec<u8>> {
        let mut body = Vec::new();
        for texts in form.chunk_by(|a, b| a.parameter.field == b.parameter.field) {
            let (parameter, whole) = (texts[0].parameter, &argument[&*texts[0].parameter.key]);
            for (index, text) in texts.iter().enumerate() {
                let value = whole.get(index).unwrap_or(whole);
                let mut head = format!(
                    "Content-Disposition: form-data; name={}",
                    quoted(&text.name)
                );
                let is_json = parameter.encoding == Encoding::Json;
                let mut part_type = parameter
                    .media_type
                    .or(is_json.then_some(media_type::JSON))
                    .map(str::to_owned);
                if text.is_file {
                    let name = value[file::NAME_KEY].as_str().filter(|it| !it.is_empty());
                    head += &format!("; filename={}", quoted(name.unwrap_or(&text.name)));
                    part_type = Some(type_of_file(parameter.media_type, value));
                }
                head.extend(
                    part_type
                        .filter(|it| !it.contains('*'))
                        .map(|it| format!("\r\nContent-Type: {it}")),
                );
                let content = if text.is_file && parameter.has_files {
                    self.given.add_file(&text.name, value.clone());
                    bytes_of(&value[file::CONTENT_KEY])?
                } else {
                    self.given
                        .add(ParameterPlace::Form, &text.name, text.plain());
                    if text.is_file {
                        bytes_of(value)?
                    } else {
                        text.plain().into()
                    }
                };
                if memchr::memmem::find(&content, BOUNDARY.as_bytes()).is_some() {
                    return None;
                }
                body.extend(format!("--{BOUNDARY}\r\n{head}\r\n\r\n").bytes());
                body.extend(content.into_iter().chain(*b"\r\n"));
            }
        }
        if !body.is_empty() {
            body.extend(format!("--{BOUNDARY}--\r\n").bytes());
        }
        Some(body)
    }

    /// What a server with this strictness has against the request. `None` if servers may differ.
    pub(super) fn violations(
        &self,
        wire: &Wire<'_>,
        message: &Message<'_>,
        strictness: Strictness,
    ) -> Option<Vec<Violation>> {
        let direction = Some(Direction::Request);
        let decoder = Decoder {
            strictness,
            direction,
        };
        let (mut argument, mut found) = (self.rest.clone(), Vec::new());
        for parameter in message.parameters.iter() {
            let value = match self.given.value_of(wire, parameter) {
                Ok(value) => value,
                // Validation reports the missing key.
                Err(_) if parameter.required && !self.given.has(parameter) => None,
                Err(_) => return None,
            };
            let writes_null = wire.presence(parameter.field) == Presence::WriteNull;
            let Some(value) = value.or(writes_null.then_some(Json::Null)) else {
                continue;
            };
            // The path names it, so it counts, although the check of the whole skips it.
            if wire.is_read_only(parameter.field) {
                for mut violation in wire.validate_field(parameter.field, &value, decoder) {
                    violation
                        .path
                        .insert(0, Step::Key(parameter.key.to_string()));
                    found.push(violation);
                }
            }
            argument
                .as_object_mut()?
                .insert(parameter.key.to_string(), value);
        }
        found.extend(wire.validate(message.ty, message.span, &argument, decoder));
        Some(found)
    }
}
