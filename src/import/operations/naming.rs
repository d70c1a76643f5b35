//! Names for an API, its namespaces and its routes, and paths that Stone accepts.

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

/// Whether a file or a step of a path could have this name in any API.
fn says_nothing(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    matches!(
        word.as_str(),
        "" | "api" | "apis" | "rest" | "openapi" | "swagger" | "spec" | "index" | "stdin"
    ) || word
        .trim_start_matches('v')
        .starts_with(|c: char| c.is_ascii_digit())
}

/// The namespace of what has no tag.
pub fn api_name(root: Node<'_>, location: &std::path::Path) -> String {
    const LONGEST_TITLE: usize = 32;
    let stem = words::stem(location);
    let title = root
        .get("info")
        .and_then(|info| info.text_at("title"))
        .filter(|title| title.len() <= LONGEST_TITLE);
    words::namespace_name(if says_nothing(&stem) {
        title.unwrap_or("api")
    } else {
        &stem
    })
}

pub fn tag_of(operation: Node<'_>) -> Option<&str> {
    operation
        .items_at("tags")
        .find_map(Node::spelling)
        .filter(|tag| tag.contains(|c: char| c.is_ascii_alphanumeric()))
}

fn telling_steps(path: &str) -> impl Iterator<Item = &str> {
    path.split('/')
        .filter(|step| !step.contains(['{', '#', '?']) && !says_nothing(step))
}

/// `pets` in `/api/v1/pets/{id}`.
pub fn subject_of(path: &str) -> Option<&str> {
    telling_steps(path).next()
}

pub fn route_name(operation: Node<'_>, path: &Path, namespace: &str) -> String {
    let given = operation
        .get("operationId")
        .and_then(Node::spelling)
        .map(|id| without_namespace(id, namespace));
    match given
        .filter(|name| !name.is_empty())
        .unwrap_or_else(|| name_by_path(operation.key(), path))
    {
        name if words::is_keyword(&name) => format!("{name}_{namespace}"),
        name => name,
    }
}

/// `pets/list`, `shop.pets.list` and `Pets_List` are all `list` in `pets`.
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
        // `listAppsV1Deployment` in `apps_v1`.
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
        .chain(telling_steps(&template))
        .collect();
    if let Some(Segment::Parameter(last)) = path.segments.last() {
        parts.extend(["by", last]);
    }
    words::snake(&parts.join(" "), "call")
}

/// Some documents add `#name` or `?action=x` to tell operations apart.
pub fn legal_path(entry: Node<'_>, notes: &mut Notes) -> String {
    let (path, rest) = entry
        .key()
        .split_at(entry.key().find(['?', '#']).unwrap_or(entry.key().len()));
    if !rest.is_empty() {
        notes.ignore(entry, format!("`{}` is left out of the path", clip(rest)));
    }
    let encoded = |part: &str| {
        let (text, parameter) = part.split_at(part.find('{').unwrap_or(part.len()));
        format!("{}{parameter}", utf8_percent_encode(text, UNSAFE_IN_PATH))
    };
    path.split_inclusive('}').map(encoded).collect()
}
