//! Writes fields as text, for a request's path, query, headers and form.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::headers::check_field;
use super::{Fault, Parameter, Place};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// Parameters with their texts. A repeated parameter has an entry for each item.
pub type Pairs = Vec<(&'static Parameter, String)>;

fn escaped(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}

fn text_of(json: &Value) -> Result<String, Fault> {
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

/// The texts to send for a parameter: several if it is a list that repeats the name. They are
/// percent-encoded if `escapes`.
pub fn texts_of(parameter: &Parameter, json: &Value, escapes: bool) -> Result<Vec<String>, Fault> {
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
pub fn url_encoded(pairs: &Pairs) -> String {
    let pairs = pairs
        .iter()
        .map(|(parameter, text)| format!("{}={text}", escaped(parameter.name)));
    pairs.collect::<Vec<_>>().join("&")
}

/// Puts escaped texts into a route's path, and rejects one that would lead to another path.
pub fn filled_path(template: &str, pairs: &Pairs) -> Result<String, Fault> {
    let fill = |segment: &str| {
        let (mut segment, mut filled) = (segment.to_owned(), None);
        for (parameter, text) in pairs {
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
