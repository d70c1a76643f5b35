//! Prints data as TypeScript literals.

use serde_json::Value as Json;

use crate::ir::Constant;

/// `Number.MAX_SAFE_INTEGER`: up to here, a `number` represents every integer exactly.
pub(super) const MAX_SAFE_INTEGER: i128 = (1 << 53) - 1;

/// A string literal. U+2028 and U+2029 are escaped, because JavaScript counts them as line breaks.
pub(super) fn string(text: &str) -> String {
    let quoted = serde_json::to_string(text).unwrap_or_default();
    if quoted.is_ascii() {
        quoted
    } else {
        quoted
            .replace('\u{2028}', "\\u2028")
            .replace('\u{2029}', "\\u2029")
    }
}

/// A `number` if that is exact, and otherwise a `bigint`.
pub(super) fn integer(value: i128) -> String {
    if value.abs() > MAX_SAFE_INTEGER {
        format!("{value}n")
    } else {
        value.to_string()
    }
}

/// A constant, which is also the type that has only that value.
pub(super) fn constant(value: &Constant) -> String {
    json(&value.to_json())
}

/// An object's key. `__proto__` is a computed key, because otherwise it would set the prototype.
pub(super) fn key(name: &str) -> String {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    match name {
        "__proto__" => format!("[{}]", string(name)),
        _ if is_word => name.to_owned(),
        _ => string(name),
    }
}

pub(super) fn array(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

/// An object of the entries that have a value.
pub(super) fn object<'k>(entries: impl IntoIterator<Item = (&'k str, Option<String>)>) -> String {
    options(entries).unwrap_or_else(|| "{}".to_owned())
}

/// Like `object`, but `None` if it would be empty.
pub(super) fn options<K: AsRef<str>>(
    entries: impl IntoIterator<Item = (K, Option<String>)>,
) -> Option<String> {
    let entries: Vec<String> = entries
        .into_iter()
        .filter_map(|(name, value)| value.map(|value| format!("{}: {value}", key(name.as_ref()))))
        .collect();
    (!entries.is_empty()).then(|| format!("{{ {} }}", entries.join(", ")))
}

/// The value of an option that is left out when it is off.
pub(super) fn flag(is_on: bool) -> Option<String> {
    is_on.then(|| "true".to_owned())
}

/// A JSON value, with a `bigint` for each integer that needs one.
pub(super) fn json(value: &Json) -> String {
    match value {
        Json::String(text) => string(text),
        Json::Number(number) => number.as_i128().map_or_else(|| number.to_string(), integer),
        Json::Array(items) => array(items.iter().map(json)),
        Json::Object(entries) => object(
            entries
                .iter()
                .map(|(name, value)| (name.as_str(), Some(json(value)))),
        ),
        Json::Null | Json::Bool(_) => value.to_string(),
    }
}

/// A call of one of the runtime's functions. Arguments that are `None` are left out.
pub(super) fn runtime_call<const N: usize>(
    function: &str,
    arguments: [Option<String>; N],
) -> String {
    let mut text = ["$.", function, "("].concat();
    for (index, argument) in arguments.iter().flatten().enumerate() {
        text.extend([if index == 0 { "" } else { ", " }, argument]);
    }
    text.push(')');
    text
}
