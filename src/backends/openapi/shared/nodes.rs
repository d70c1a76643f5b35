//! Reads and compares the parts of several operations.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::support::tree::{Node, Object};

pub(super) fn as_object<'n, 's>(node: &'n Node<'s>) -> Option<&'n Object<'s>> {
    match node {
        Node::Object(object) => Some(object),
        _ => None,
    }
}

pub(super) fn object_at<'n, 's>(owner: &'n Object<'s>, key: &str) -> Option<&'n Object<'s>> {
    owner.get(key).and_then(as_object)
}

pub(super) fn items_at<'n, 's>(owner: &'n Object<'s>, key: &str) -> &'n [Node<'s>] {
    match owner.get(key) {
        Some(Node::List(items)) => items,
        _ => &[],
    }
}

pub(super) fn text_at<'n>(owner: &'n Object<'_>, key: &str) -> Option<&'n str> {
    owner.get(key).and_then(Node::as_text)
}

pub(super) fn is_set(owner: &Object<'_>, key: &str) -> bool {
    owner.get(key) == Some(&Node::Bool(true))
}

/// The objects under `key`, of the owners that have one.
pub(super) fn each_at<'n, 's>(owners: &[&'n Object<'s>], key: &str) -> Vec<&'n Object<'s>> {
    owners.iter().filter_map(|it| object_at(it, key)).collect()
}

/// The entries of the maps under `key`, by their names.
pub(super) fn entries_at<'n, 's>(
    owners: &[&'n Object<'s>],
    key: &str,
) -> IndexMap<&'n str, Vec<&'n Object<'s>>> {
    let mut entries = IndexMap::<_, Vec<_>>::new();
    for (name, value) in each_at(owners, key).into_iter().flat_map(|it| &it.0) {
        entries.entry(&**name).or_default().extend(as_object(value));
    }
    entries
}

/// The first of each set of equal items.
pub(super) fn distinct<'n, T: Serialize + 'n>(
    items: impl IntoIterator<Item = &'n T>,
) -> Vec<&'n T> {
    let mut seen = FxHashSet::default();
    let is_new = |it: &&T| seen.insert(serde_json::to_string(it).unwrap_or_default());
    items.into_iter().filter(is_new).collect()
}

/// The entries that all the objects have alike, and every description that they have.
pub(super) fn agreed<'s>(objects: &[&Object<'s>]) -> Object<'s> {
    let entries = objects.iter().take(1).flat_map(|it| &it.0);
    let alike = entries.filter(|(key, value)| objects.iter().all(|it| it.get(key) == Some(value)));
    let mut merged = Object(alike.cloned().collect());
    let texts = objects.iter().filter_map(|it| text_at(it, "description"));
    let texts = Vec::from_iter(texts.collect::<IndexSet<_>>());
    merged.set_some(
        "description",
        (!texts.is_empty()).then(|| texts.join("\n\n")),
    );
    merged
}
