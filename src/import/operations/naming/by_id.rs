//! Names a route after its `operationId`.

use super::{Candidates, Operation, are_alike, join, split, without_namespace};
use crate::import::document::Node;
use crate::import::words;

/// A longer word is several words that have lost their boundaries.
const MAX_WORD_LENGTH: usize = 17;

/// Each operation's `operationId`, unless its method and path give a better name.
pub(super) fn useful_ids<'d>(operations: &[Operation<'d>]) -> Vec<Option<&'d str>> {
    let id_of = |it: &Operation<'d>| it.node.get("operationId").and_then(Node::scalar_text);
    let is_glued = |it: &Operation<'d>| id_of(it).is_some_and(|id| is_method_and_path(id, *it));
    let glued: Vec<bool> = operations.iter().map(is_glued).collect();
    // A person may well write `getPets` for `GET /pets`, but only a program does so throughout.
    let count = glued.iter().filter(|it| **it).count();
    let is_by_program = count > 2 && 4 * count > 3 * operations.iter().filter_map(id_of).count();
    let is_readable = |id: &&str| {
        let longest = split(id).iter().map(String::len).max();
        longest.is_some_and(|length| length <= MAX_WORD_LENGTH)
    };
    let useful = |(operation, is_glued): (&Operation<'d>, bool)| {
        id_of(operation)
            .filter(|_| !(is_glued && is_by_program))
            .filter(|id| is_readable(id) || operation.node.has("x-stone-name"))
    };
    operations.iter().zip(glued).map(useful).collect()
}

/// True for an id such as `PostCustomersCustomer`, which has the method and the words of the path.
fn is_method_and_path(id: &str, operation: Operation<'_>) -> bool {
    let (id, method) = (split(id), operation.node.key());
    let path: Vec<String> = operation.path.split('/').flat_map(split).collect();
    let is_known = |word: &String| {
        word == method || path.contains(word) || matches!(&**word, "by" | "format" | "version")
    };
    let last = operation.path.rsplit('/').find(|it| !it.contains('{'));
    let is_named = |word: &String| id.contains(word) || word == "json" || words::is_generic(word);
    [id.first(), id.last()].contains(&Some(&method.to_owned()))
        && id.iter().all(is_known)
        && split(last.unwrap_or_default()).iter().all(is_named)
}

pub(super) fn candidates(id: &str, operation: Operation<'_>, namespace: &str) -> Candidates {
    let given = split(without_qualifier(id, namespace));
    let mut name = without_suffix(&given, operation).to_vec();
    // In `apps_v1`, `listAppsV1Deployment` becomes `list_deployment`.
    if split(namespace).iter().any(|word| words::is_version(word)) {
        name = without_namespace(&name, namespace);
    }
    if !name.iter().all(|word| words::is_version(word)) {
        name.retain(|word| !words::is_version(word));
    }
    Candidates {
        short: join(&without_namespace(&name, namespace)),
        full: vec![join(&name), join(&given)],
    }
}

/// Removes a qualifier that ends in the namespace. In `pets`, `pets/list`, `shop.pets.list` and
/// `PetsController_list` all become `list`.
fn without_qualifier<'i>(id: &'i str, namespace: &str) -> &'i str {
    let namespace = split(namespace);
    let is_namespace = |before: &str| {
        let last = split(before.rsplit(['.', '/']).next().unwrap_or_default());
        last == namespace || are_alike(super::namespaces::without_kind(&last), &namespace)
    };
    id.match_indices(['/', '.', ':', '_', '-'])
        .take(16)
        .find(|(at, _)| is_namespace(&id[..*at]))
        .map(|(at, _)| &id[at + 1..])
        .filter(|rest| rest.starts_with(|c: char| c.is_ascii_alphabetic()))
        .unwrap_or(id)
}

/// Removes what frameworks add to a handler's name: `UsingGET_1`, or the path and the method.
fn without_suffix<'n>(name: &'n [String], operation: Operation<'_>) -> &'n [String] {
    let method = operation.node.key().to_owned();
    let unnumbered = match name {
        [rest @ .., last] if last.bytes().all(|it| it.is_ascii_digit()) => rest,
        _ => name,
    };
    let path: Vec<String> = operation.path.split('/').flat_map(split).collect();
    let rest = unnumbered.strip_suffix(&[method]).and_then(|rest| {
        rest.strip_suffix(&["using".to_owned()])
            .or(rest.strip_suffix(&path[..]).filter(|_| !path.is_empty()))
    });
    rest.filter(|rest| !rest.is_empty()).unwrap_or(name)
}
