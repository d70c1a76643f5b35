//! How values are written as text in a path, a query, a header or a form.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value as Json;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The spaces that HTTP allows around a header's value, and around the items of its list.
const PADDING: [char; 2] = [' ', '\t'];

/// One value or item as text. An object here is always a void tag.
pub(super) fn plain_text(value: &Json) -> String {
    match value {
        Json::String(text) => text.clone(),
        Json::Object(tag) => tag.values().map(plain_text).collect(),
        // Rust prints the fewest digits, without an exponent. Adding zero turns -0 into 0.
        Json::Number(number) if number.is_f64() => {
            (number.as_f64().unwrap_or_default() + 0.0).to_string()
        }
        _ => value.to_string(),
    }
}

/// Text as it is written in a path, a query or a URL-encoded form.
pub(crate) fn percent_encode(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// The items of a header's list: what is between the commas outside double quotes, trimmed and
/// without the empty ones.
pub(crate) fn header_items(text: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let items = text.split(move |c| {
        is_quoted ^= c == '"';
        c == ',' && !is_quoted
    });
    items
        .map(|item| item.trim_matches(PADDING))
        .filter(|item| !item.is_empty())
}

/// True if `text` arrives unchanged as a header's value.
pub(super) fn is_header_value(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'\t' | b' '..=b'~'))
        && text.trim_matches(PADDING) == text
}

/// True if `text` is read as one item wherever it is in a header's list.
pub(super) fn is_header_item(text: &str) -> bool {
    header_items(text).eq([text]) && text.matches('"').count().is_multiple_of(2)
}

/// JSON for a header, with everything but printable ASCII escaped.
pub(crate) fn ascii_json(value: &Json) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    value.to_string().encode_utf16().map(escape).collect()
}
