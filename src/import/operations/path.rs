//! Makes the key of a path item a valid path in Stone.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::support::text::clip;

const UNSAFE_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'|');

/// Percent-encodes a path, and drops any `#name` or `?action=x`, which some documents add to tell
/// operations apart.
pub(super) fn legal_path(entry: Node<'_>, notes: &mut Notes) -> String {
    let (path, rest) = entry
        .key()
        .split_at(entry.key().find(['?', '#']).unwrap_or(entry.key().len()));
    if !rest.is_empty() {
        notes.warn_dropped(entry, format!("`{}` was dropped from the path", clip(rest)));
    }
    let encoded = |part: &str| {
        let (text, parameter) = part.split_at(part.find('{').unwrap_or(part.len()));
        format!("{}{parameter}", utf8_percent_encode(text, UNSAFE_IN_PATH))
    };
    path.split_inclusive('}').map(encoded).collect()
}
