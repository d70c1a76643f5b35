//! Chooses names for an API's namespaces and routes, and makes its paths valid in Stone.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::words;
use crate::support::text::clip;
use crate::wire::http::{Path, Segment};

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

/// True for a file name or path segment, such as `api` or `v2`, that could belong to any API.
fn is_generic(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    matches!(
        word.as_str(),
        "" | "api" | "apis" | "rest" | "openapi" | "swagger" | "spec" | "index" | "stdin"
    ) || word
        .trim_start_matches('v')
        .starts_with(|c: char| c.is_ascii_digit())
}

/// The namespace for operations without a tag: from the file name, or else the API's title.
pub(crate) fn api_name(root: Node<'_>, location: &std::path::Path) -> String {
    const MAX_TITLE_LENGTH: usize = 32;
    let stem = words::stem(location);
    let title = root
        .get("info")
        .and_then(|info| info.text_at("title"))
        .filter(|title| title.len() <= MAX_TITLE_LENGTH);
    words::namespace_name(if is_generic(&stem) {
        title.unwrap_or("api")
    } else {
        &stem
    })
}

/// An operation's first tag that can be made into a name.
pub(super) fn tag_of(operation: Node<'_>) -> Option<&str> {
    operation
        .items_at("tags")
        .find_map(Node::scalar_text)
        .filter(|tag| tag.contains(|c: char| c.is_ascii_alphanumeric()))
}

fn meaningful_segments(path: &str) -> impl Iterator<Item = &str> {
    path.split('/')
        .filter(|segment| !segment.contains(['{', '#', '?']) && !is_generic(segment))
}

/// The first meaningful segment of a path: `pets` in `/api/v1/pets/{id}`.
pub(super) fn subject_of(path: &str) -> Option<&str> {
    meaningful_segments(path).next()
}

/// A route's name: from its `operationId`, or else from its method and path.
pub(super) fn route_name(operation: Node<'_>, path: &Path, namespace: &str) -> String {
    let given = operation
        .get("operationId")
        .and_then(Node::scalar_text)
        .map(|id| without_namespace(id, namespace));
    match given
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| name_by_path(operation.key(), path))
    {
        name if words::is_keyword(&name) => format!("{name}_{namespace}"),
        name => name,
    }
}

/// Removes the namespace from an `operationId`. In the namespace `pets`, `pets/list`,
/// `shop.pets.list` and `Pets_List` all become `list`.
fn without_namespace(id: &str, namespace: &str) -> String {
    let is_namespace = |before: &str| {
        words::snake(before.rsplit(['.', '/']).next().unwrap_or_default(), "") == namespace
    };
    let cut = id
        .match_indices(['/', '.', ':', '_', '-'])
        .take(16)
        .find(|(at, _)| is_namespace(&id[..*at]));
    let rest = cut
        .map(|(at, _)| &id[at + 1..])
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()));
    match rest.unwrap_or(id) {
        // In `apps_v1`, `listAppsV1Deployment` becomes `list_deployment`.
        name if namespace.contains("_v") && namespace.ends_with(|c: char| c.is_ascii_digit()) => {
            words::snake(name, "call").replacen(&format!("_{namespace}_"), "_", 1)
        }
        name if name.contains(|c: char| c.is_ascii_alphanumeric()) => words::snake(name, "call"),
        _ => String::new(),
    }
}

fn name_by_path(method: &str, path: &Path) -> String {
    let template = path.to_string();
    let mut parts: Vec<&str> = [method]
        .into_iter()
        .chain(meaningful_segments(&template))
        .collect();
    if let Some(Segment::Parameter(last)) = path.segments.last() {
        parts.extend(["by", last]);
    }
    words::snake(&parts.join(" "), "call")
}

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
