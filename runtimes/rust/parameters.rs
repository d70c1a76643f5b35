//! Writes fields as text, for a request's path, query, headers, cookies and form.

use std::borrow::Cow;

use base64::Engine as _;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::headers::check_field;
use super::wire::BASE64;
use super::{Encoding, Fault, File, Parameter, Place};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// One occurrence of a parameter. A repeated or a nested one has several.
pub struct Pair {
    pub parameter: &'static Parameter,
    /// The parameter's name, with brackets after it for a nested value. It is not escaped.
    pub name: Cow<'static, str>,
    pub value: Text,
}

/// What is sent for a parameter. Only a part of a multipart form can be a file.
pub enum Text {
    Plain(String),
    File(File),
}

impl Pair {
    pub fn text(&self) -> &str {
        match &self.value {
            Text::Plain(text) => text,
            Text::File(_) => "",
        }
    }
}

pub fn escaped(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

pub fn text_of(json: &Value) -> Result<String, Fault> {
    match json {
        Value::String(text) => Ok(text.clone()),
        // `Display` writes no exponent. Adding zero turns negative zero into zero.
        Value::Number(number) if number.is_f64() => {
            Ok((number.as_f64().unwrap_or_default() + 0.0).to_string())
        }
        // This is a void tag, unless it is a catch-all that has a value.
        Value::Object(entries) => match (entries.len(), entries.values().next()) {
            (1, Some(Value::String(tag))) => Ok(tag.clone()),
            _ => Err(Fault::new("must be a tag without a value")),
        },
        _ => Ok(json.to_string()),
    }
}

/// The occurrences of a parameter. Their texts are percent-encoded if `escapes`. `files` are those
/// of the argument.
pub fn pairs_of(
    parameter: &'static Parameter,
    json: &Value,
    files: &[File],
    escapes: bool,
) -> Result<Vec<Pair>, Fault> {
    let pair = |value| Pair {
        parameter,
        name: parameter.name.into(),
        value,
    };
    let plain = |text: String| Text::Plain(if escapes { escaped(&text) } else { text });
    let items = json.as_array().map_or(std::slice::from_ref(json), |it| it);
    let file_of = |item: &Value| match item {
        Value::String(text) if parameter.place == Place::File => {
            Some(File::from_bytes(bytes_of(text)))
        }
        _ => File::find(item, files).cloned(),
    };
    match parameter.encoding {
        Encoding::Json => Ok(vec![pair(plain(json.to_string()))]),
        Encoding::Deep => {
            let mut nested = Vec::new();
            add_nested(parameter.name.to_owned(), json, &mut nested)?;
            let named = |(name, text): (String, String)| Pair {
                name: name.into(),
                ..pair(plain(text))
            };
            Ok(nested.into_iter().map(named).collect())
        }
        Encoding::Plain if parameter.has_files || parameter.place == Place::File => {
            let value = |item| match file_of(item) {
                Some(file) => Ok(Text::File(file)),
                None => text_of(item).map(plain),
            };
            items.iter().map(|item| value(item).map(pair)).collect()
        }
        Encoding::Plain => {
            let texts = texts_of(parameter, json, escapes)?.into_iter();
            Ok(texts.map(Text::Plain).map(pair).collect())
        }
    }
}

/// The content of `Bytes` that the encoder has written.
pub fn bytes_of(base64: &str) -> Vec<u8> {
    BASE64.decode(base64).unwrap_or_default()
}

/// Adds a name and a text for each single value in `json`.
fn add_nested(name: String, json: &Value, all: &mut Vec<(String, String)>) -> Result<(), Fault> {
    match json {
        Value::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                let before = all.len();
                add_nested(format!("{name}[{index}]"), item, all)
                    .map_err(|it| it.at_index(index))?;
                if all.len() == before {
                    let rule = "must not be empty, as it would be left out of its list";
                    return Err(Fault::new(rule).at_index(index));
                }
            }
        }
        Value::Object(entries) => {
            for (key, item) in entries {
                if key.is_empty() || key.contains(['[', ']']) {
                    return Err(Fault::new(
                        "must have no key that is empty or has a bracket",
                    ));
                }
                add_nested(format!("{name}[{key}]"), item, all).map_err(|it| it.at(key))?;
            }
        }
        Value::Null => all.push((name, String::new())),
        single => all.push((name, text_of(single)?)),
    }
    Ok(())
}

/// The texts to send for a plain parameter: several if it is a list that repeats the name. They are
/// percent-encoded if `escapes`.
fn texts_of(parameter: &Parameter, json: &Value, escapes: bool) -> Result<Vec<String>, Fault> {
    let join = parameter.join;
    let escape = |text: String| if escapes { escaped(&text) } else { text };
    // A comma in an item is escaped, and so differs from the bare one between items.
    let is_distinct = join.is_empty() || (join == "," && escapes);
    let write = |json: &Value| {
        let text = text_of(json)?;
        if parameter.place == Place::Header {
            check_field(&text, !join.is_empty())?;
        } else if !is_distinct && text.contains(join) {
            let rule = format!("must not contain {join:?}, which separates the items");
            return Err(Fault::new(rule));
        }
        Ok(escape(text))
    };
    if json.is_null() {
        return Ok(vec![String::new()]);
    }
    let Value::Array(items) = json else {
        return Ok(vec![write(json)?]);
    };
    let write_item = |(index, item)| write(item).map_err(|fault| fault.at_index(index));
    let texts = items.iter().enumerate().map(write_item);
    let texts = texts.collect::<Result<Vec<_>, _>>()?;
    match join {
        "" => Ok(texts),
        _ if texts == [""] => Err(Fault::new(
            "must not be a list of one empty item, which would be read as an empty list",
        )),
        "," => Ok(vec![texts.join(join)]),
        _ => Ok(vec![texts.join(&escape(join.to_owned()))]),
    }
}

/// A query or a form's body, from texts that are already escaped.
pub fn url_encoded(pairs: &[Pair]) -> String {
    let pairs = pairs
        .iter()
        .map(|it| format!("{}={}", escaped(&it.name), it.text()));
    pairs.collect::<Vec<_>>().join("&")
}

/// Puts escaped texts into a route's path, and rejects one that would lead to another path.
pub fn filled_path(template: &str, pairs: &[Pair]) -> Result<String, Fault> {
    let fill = |segment: &str| {
        let (mut segment, mut filled) = (segment.to_owned(), None);
        for (parameter, text) in pairs.iter().map(|it| (it.parameter, it.text())) {
            let placeholder = format!("{{{}}}", parameter.name);
            if text.is_empty() {
                let rule = "must not be empty, which would change the path";
                return Err(Fault::new(rule).at(parameter.key));
            }
            if segment.contains(&placeholder) {
                (segment, filled) = (segment.replace(&placeholder, text), Some(parameter.key));
            }
        }
        match filled {
            Some(key) if segment == "." || segment == ".." => {
                let rule = r#"must not make a segment "." or "..", which would change the path"#;
                Err(Fault::new(rule).at(key))
            }
            _ => Ok(segment),
        }
    };
    let segments = template.split('/').map(fill);
    Ok(segments.collect::<Result<Vec<_>, _>>()?.join("/"))
}
