//! Names namespaces after tags, or else after paths.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::by_path::Paths;
use super::{Operation, are_alike, split};
use crate::import::document::Node;
use crate::import::words;

/// In an API with more operations than this, those without a tag get namespaces from their paths.
const MAX_IN_ONE_FILE: usize = 50;

/// The namespaces of one document.
pub(crate) struct Namespaces<'d> {
    /// Tags such as `v1` or `default`, which say nothing, are not here.
    by_tag: FxHashMap<&'d str, String>,
    uses_paths: bool,
}

/// An operation's first tag that can be made into a name.
fn tag_of(operation: Node<'_>) -> Option<&str> {
    operation
        .items_at("tags")
        .find_map(Node::scalar_text)
        .filter(|tag| tag.contains(|c: char| c.is_ascii_alphanumeric()))
}

/// Removes a last word that only says that this is part of an API, as in `PetsController`.
pub(super) fn without_kind(name: &[String]) -> &[String] {
    match name {
        [rest @ .., last] if matches!(&**last, "api" | "apis" | "controller") => rest,
        _ => name,
    }
}

/// How many words all `names` start with, up to a version: two in `shop_v1_pets` and `shop_v1_toys`.
fn shared_start(names: &[Vec<String>]) -> usize {
    let [first, _, ..] = names else {
        return 0;
    };
    let is_shared = |at: &usize| {
        (names.iter()).all(|name| name.len() > at + 1 && name.get(*at) == first.get(*at))
    };
    let shared = (0..first.len()).take_while(is_shared).count();
    let last = first[..shared].iter().rposition(|it| words::is_generic(it));
    last.map_or(0, |at| at + 1)
}

impl<'d> Namespaces<'d> {
    pub(super) fn of(operations: &[Operation<'d>], paths: &Paths) -> Self {
        let mut tagged: IndexMap<&str, Vec<usize>> = IndexMap::new();
        for (at, operation) in operations.iter().enumerate() {
            if let Some(tag) = tag_of(operation.node) {
                tagged.entry(tag).or_default().push(at);
            }
        }
        let is_vague = |word: &String| words::is_generic(word) || word == "default";
        tagged.retain(|tag, _| !split(tag).iter().all(is_vague));
        let names: Vec<Vec<String>> = tagged.keys().map(|tag| split(tag)).collect();
        let start = shared_start(&names);
        let name_of = |((tag, members), name): ((&'d str, Vec<usize>), &Vec<String>)| {
            let name = Some(without_kind(&name[start..]))
                .filter(|it| !it.is_empty())
                .unwrap_or(&name[start..]);
            // The tag `Message` of `/messages` gives `messages`.
            let spelling = |at: &usize| paths.nouns(*at).find(|noun| are_alike(noun, name));
            let plurals = members.iter().filter_map(spelling);
            let plurals: Vec<_> = plurals.filter(|it| it.concat().ends_with('s')).collect();
            let is_usual = 2 * plurals.len() > members.len();
            let name = if is_usual { plurals[0] } else { name };
            (tag, words::namespace_name(&name.join("_")))
        };
        Self {
            by_tag: tagged.into_iter().zip(&names).map(name_of).collect(),
            uses_paths: operations.len() > MAX_IN_ONE_FILE,
        }
    }

    /// The namespace of the operations that have `tag` first.
    pub(crate) fn of_tag(&self, tag: &str) -> Option<&str> {
        self.by_tag.get(tag).map(String::as_str)
    }

    /// `subject` is the first segment of the path that says what the operation is about.
    pub(super) fn of_operation(
        &self,
        operation: Operation<'_>,
        subject: Option<&[String]>,
    ) -> Option<String> {
        let restored = operation.node.text_at("x-stone-namespace");
        let given = restored.or_else(|| self.of_tag(tag_of(operation.node)?));
        let by_path = || Some(words::namespace_name(&subject?.join("_")));
        (given.map(str::to_owned)).or_else(|| by_path().filter(|_| self.uses_paths))
    }
}
