//! The JSON form of an `http.File`. It is never sent: examples, `validate` and a client's conversion
//! to JSON use it, and so does the mock while it checks a request.

use serde_json::Value as Json;

use super::bytes;
use crate::support::tree::{Node, object};

/// The key of the content, in base64. It is the only one that is required.
pub(crate) const CONTENT_KEY: &str = "content";
pub(crate) const NAME_KEY: &str = "name";
pub(crate) const MEDIA_TYPE_KEY: &str = "media_type";

/// A pattern for the content: base64 exactly as an encoder writes it.
pub(crate) const CONTENT_PATTERN: &str =
    "^(?:[+/0-9A-Za-z]{4})*(?:[+/0-9A-Za-z][AQgw]==|[+/0-9A-Za-z]{2}[048AEIMQUYcgkosw]=)?$";

/// A file whose content is `text`.
pub(crate) fn of_text(text: &str) -> Node<'static> {
    object! {NAME_KEY: "example.txt", CONTENT_KEY: bytes::encode(text)}.into()
}

pub(super) fn is_file(value: &Json) -> bool {
    let is_part = |(key, value): (&String, &Json)| match key.as_str() {
        CONTENT_KEY => value.as_str().is_some_and(bytes::is_canonical),
        NAME_KEY | MEDIA_TYPE_KEY => value.is_string(),
        _ => false,
    };
    value
        .as_object()
        .is_some_and(|it| it.contains_key(CONTENT_KEY) && it.iter().all(is_part))
}
