//! Splits a JSON value into the parameters, header and body that a `Message` lays out.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::text::{ascii_json, is_header_item, is_header_value, percent_encode, plain_text};
use super::{Body, Encoding, ListStyle, Message, Parameter, ParameterPlace, deep};

/// The parts of one request or response.
pub(crate) struct MessageParts<'m, 'a> {
    /// The parameters that are set. A repeated parameter has an entry for each item.
    pub texts: Vec<ParameterText<'m, 'a>>,
    /// The text of the message's `json_header`.
    pub json_header: Option<String>,
    /// The body, if it is JSON.
    pub json: Option<Json>,
}

/// One occurrence of a parameter in a message.
#[derive(Clone)]
pub(crate) struct ParameterText<'m, 'a> {
    pub parameter: &'m Parameter<'a>,
    /// The items of a joined list, or else the one value.
    /// The parameter's name, with brackets after it in a `deep` style.
    pub name: String,
    pub items: Vec<String>,
    /// True for a file in a form, whose `items` mean nothing.
    pub is_file: bool,
}

impl<'a> Message<'a> {
    /// Splits `value`, which is of this message's type and has only the fields that are sent.
    pub(crate) fn split(&self, value: &Json) -> MessageParts<'_, 'a> {
        let given = |key: &str| value.get(key).filter(|found| !found.is_null());
        let json = match &self.body {
            Body::Json => Some(value.clone()),
            Body::Field(field) => given(&field.key).cloned(),
            Body::Object(_) => {
                let elsewhere: FxHashSet<&str> =
                    self.parameters.iter().map(|it| &*it.key).collect();
                let entries = value.as_object().into_iter().flatten();
                let in_body = entries.filter(|(key, _)| !elsewhere.contains(key.as_str()));
                Some(in_body.map(|(key, value)| (key, value.clone())).collect())
            }
            Body::None
            | Body::Bytes(_)
            | Body::Raw(_)
            | Body::Items(_)
            | Body::Stream
            | Body::Form
            | Body::Multipart
            | Body::Text => None,
        };
        let mut texts = Vec::new();
        for parameter in self.parameters.iter() {
            let cleared = value
                .get(&*parameter.key)
                .filter(|_| parameter.is_clearable);
            if let Some(value) = given(&parameter.key).or(cleared) {
                texts.extend(parameter.texts(value));
            }
        }
        MessageParts {
            texts,
            json_header: self.json_header.map(|_| ascii_json(value)),
            json,
        }
    }
}

impl<'a> Parameter<'a> {
    /// Each occurrence of the parameter, for a value that is given.
    fn texts(&self, value: &Json) -> Vec<ParameterText<'_, 'a>> {
        let text = |items: Vec<String>| ParameterText::new(self, items);
        let items = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice)
            .iter();
        let item = |item: &Json| ParameterText {
            is_file: self.is_file || (self.has_files && item.is_object()),
            ..text(vec![plain_text(item)])
        };
        match (self.encoding, self.list_style) {
            (Encoding::Json, _) => vec![text(vec![value.to_string()])],
            (Encoding::Deep, _) => match deep::pairs(self.name.to_string(), value) {
                Some(pairs) => pairs
                    .into_iter()
                    .map(|(name, it)| ParameterText {
                        name,
                        ..text(vec![it])
                    })
                    .collect(),
                None => vec![text(Vec::new())],
            },
            (Encoding::Plain, Some(ListStyle::Joined(_))) => {
                vec![text(items.map(plain_text).collect())]
            }
            (Encoding::Plain, _) => items.map(item).collect(),
        }
    }
}

impl<'m, 'a> ParameterText<'m, 'a> {
    pub(crate) fn new(parameter: &'m Parameter<'a>, items: Vec<String>) -> Self {
        let is_file = parameter.is_file || parameter.has_files;
        Self {
            parameter,
            name: parameter.name.to_string(),
            items,
            is_file,
        }
    }

    /// The text of a header, or of a part of a multipart form.
    pub(crate) fn plain(&self) -> String {
        let separator = self.parameter.separator().unwrap_or(',');
        self.items.join(separator.encode_utf8(&mut [0; 4]))
    }

    /// The text in a path, a query or a URL-encoded form. Only a bare comma separates items.
    pub(crate) fn encoded(&self) -> String {
        if self.parameter.separator() != Some(',') {
            return percent_encode(&self.plain());
        }
        let items: Vec<String> = self.items.iter().map(|it| percent_encode(it)).collect();
        items.join(",")
    }

    /// True if the receiver decodes the text to the value that it was made from.
    pub(crate) fn round_trips(&self) -> bool {
        let (place, items) = (self.parameter.place, &self.items);
        let keeps_items = match self.parameter.separator() {
            None => !items.is_empty(),
            Some(_) if place == ParameterPlace::Header => items.iter().all(|it| is_header_item(it)),
            Some(_) if *items == [""] => false,
            Some(separator) => separator == ',' || !items.iter().any(|it| it.contains(separator)),
        };
        keeps_items
            && match place {
                ParameterPlace::Path => !matches!(&*self.plain(), "" | "." | ".."),
                ParameterPlace::Header => is_header_value(&self.plain()),
                ParameterPlace::Query | ParameterPlace::Cookie | ParameterPlace::Form => true,
            }
    }
}
