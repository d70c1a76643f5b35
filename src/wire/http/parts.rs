//! Splits a JSON value into the parameters, header and body that a `Message` lays out.

use serde_json::Value as Json;

use super::{Body, Message, Parameter, ParameterPlace};

/// The parts of one request or response.
pub(crate) struct MessageParts<'m, 'a> {
    /// Each parameter's text, not yet escaped. A repeated parameter has an entry for each item.
    pub texts: Vec<(&'m Parameter<'a>, String)>,
    /// The text of the message's `json_header`.
    pub json_header: Option<String>,
    /// The body, if it is JSON.
    pub json: Option<Json>,
    /// True if a server would decode every text to the value that it was made from.
    pub round_trips: bool,
}

impl<'a> Message<'a> {
    /// Splits `value`, which is of this message's type.
    pub(crate) fn split(&self, value: &Json) -> MessageParts<'_, 'a> {
        let given = |key: &str| value.get(key).filter(|found| !found.is_null());
        let json = match &self.body {
            Body::Json => Some(value.clone()),
            Body::Field(field) => given(&field.key).cloned(),
            Body::Object(_) => {
                let is_parameter = |key: &str| self.parameters.iter().any(|it| it.key == key);
                let entries = value.as_object().into_iter().flatten();
                let in_body = entries.filter(|(key, _)| !is_parameter(key));
                Some(in_body.map(|(key, value)| (key, value.clone())).collect())
            }
            Body::None
            | Body::Bytes(_)
            | Body::Stream
            | Body::Form
            | Body::Multipart
            | Body::Text => None,
        };
        let mut parts = MessageParts {
            texts: Vec::new(),
            json_header: self.json_header.map(|_| ascii_json(value)),
            json,
            round_trips: true,
        };
        for parameter in &self.parameters {
            if let Some(value) = given(&parameter.key) {
                parts.add(parameter, value);
            }
        }
        parts
    }
}

impl<'m, 'a> MessageParts<'m, 'a> {
    fn add(&mut self, parameter: &'m Parameter<'a>, value: &Json) {
        let items = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        let mut texts: Vec<String> = items.iter().map(plain_text).collect();
        if let Some(separator) = parameter.separator() {
            self.round_trips &= texts
                .iter()
                .all(|text| !text.is_empty() && !text.contains(separator));
            texts = vec![texts.join(&separator.to_string())];
        }
        self.round_trips &= texts.iter().all(|text| match parameter.place {
            ParameterPlace::Path => !matches!(text.as_str(), "" | "." | ".."),
            ParameterPlace::Query => {
                !text.is_empty() || parameter.allow_empty || parameter.list_style.is_some()
            }
            ParameterPlace::Header => {
                text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && text.trim() == text
            }
            ParameterPlace::Form => true,
        });
        self.texts
            .extend(texts.into_iter().map(|text| (parameter, text)));
    }
}

/// A value as it is written in a URL, a header or a form. An object there is always a void tag.
pub(crate) fn plain_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(","),
        Json::Object(tag) => tag.values().map(plain_text).collect(),
        _ => value.to_string(),
    }
}

/// JSON for a header, with everything but printable ASCII escaped.
pub(crate) fn ascii_json(value: &Json) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    value.to_string().encode_utf16().map(escape).collect()
}
