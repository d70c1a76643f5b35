//! An argument or a result, taken apart into what travels where.

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::{Body, Message, Parameter, Place};
use crate::ir::{FieldId, Type};
use crate::wire::Wire;

pub struct Spread<'m, 'a> {
    /// Unescaped, and in the parameters' order. A parameter that repeats has an entry for each item.
    pub texts: Vec<(&'m Parameter<'a>, String)>,
    /// The text of the `JsonHeader`.
    pub in_header: Option<String>,
    /// The body, where that is JSON.
    pub json: Option<Json>,
    /// Whether every text reads back as the value that it was made from.
    pub is_faithful: bool,
}

impl Wire<'_> {
    /// `value` is of the type `ty`, which `message` carries.
    pub fn spread<'m, 'a>(
        &self,
        message: &'m Message<'a>,
        ty: &Type,
        value: &Json,
    ) -> Spread<'m, 'a> {
        let record = self
            .api
            .type_behind(ty)
            .and_then(|id| self.shape(id).record());
        let keys: FxHashMap<FieldId, &str> = match message.body {
            Body::Json(_) => FxHashMap::default(),
            _ => record
                .iter()
                .flat_map(|record| &record.properties)
                .map(|it| (it.field, &*it.key))
                .collect(),
        };
        let given = |field: FieldId| {
            value
                .get(keys.get(&field)?)
                .filter(|found| !found.is_null())
        };
        let json = match &message.body {
            Body::Json(_) => Some(value.clone()),
            Body::Field(field) => given(*field).cloned(),
            Body::Rest(rest) => {
                let is_elsewhere = |key: &str| {
                    record.is_some_and(|all| all.property(key).is_some())
                        && rest.property(key).is_none()
                };
                let entries = value
                    .as_object()
                    .into_iter()
                    .flatten()
                    .filter(|(key, _)| !is_elsewhere(key));
                Some(entries.map(|(key, value)| (key, value.clone())).collect())
            }
            Body::None | Body::Raw(_) | Body::Form { .. } => None,
        };
        let in_header = message.in_header.map(|_| ascii_json(value));
        let mut spread = Spread {
            texts: Vec::new(),
            in_header,
            json,
            is_faithful: true,
        };
        for parameter in &message.parameters {
            given(parameter.field)
                .into_iter()
                .for_each(|value| spread.add(parameter, value));
        }
        spread
    }
}

impl<'m, 'a> Spread<'m, 'a> {
    fn add(&mut self, parameter: &'m Parameter<'a>, value: &Json) {
        let items = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        let mut texts: Vec<String> = items.iter().map(plain_text).collect();
        if let Some(separator) = parameter.separator() {
            self.is_faithful &= texts
                .iter()
                .all(|text| !text.is_empty() && !text.contains(separator));
            texts = vec![texts.join(&separator.to_string())];
        }
        self.is_faithful &= texts.iter().all(|text| match parameter.place {
            Place::Path => !matches!(text.as_str(), "" | "." | ".."),
            Place::Query => {
                !text.is_empty() || parameter.allow_empty || parameter.list_style.is_some()
            }
            Place::Header => {
                text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && text.trim() == text
            }
            Place::Form => true,
        });
        self.texts
            .extend(texts.into_iter().map(|text| (parameter, text)));
    }
}

/// A value as it stands outside JSON. An object there can only be a void tag.
pub fn plain_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Array(items) => items.iter().map(plain_text).collect::<Vec<_>>().join(","),
        Json::Object(tag) => tag.values().map(plain_text).collect(),
        _ => value.to_string(),
    }
}

/// JSON as it stands in a header.
pub fn ascii_json(value: &Json) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    value.to_string().encode_utf16().map(escape).collect()
}
