//! Finds the part of a generated document that a line of the imported Stone came from.

use super::routes::all_operations;
use crate::import::document::Node;
use crate::import::document_set::DocumentSet;
use crate::import::model::{Def, Model};
use crate::source::Span;

/// The definition or the operation that became the declaration in which `stone` ends. `stone` is
/// a namespace's file, up to the end of some line.
pub(crate) fn origin_of(model: &Model<'_>, documents: &DocumentSet, stone: &str) -> Option<Span> {
    let namespace = stone.lines().find_map(|it| it.strip_prefix("namespace "))?;
    let is_heading = |line: &&str| line.starts_with(|c: char| c.is_ascii_lowercase());
    let mut words = stone.lines().rev().find(is_heading)?.split([' ', '(']);
    let (keyword, label) = (words.next()?, words.next()?);
    if keyword != "route" {
        let is_in_it = |def: &&Def<'_>| {
            let home = &model.namespaces[def.namespace];
            def.is_live && home.is_restored && home.name == namespace
        };
        let mut defs = model.defs.iter().filter(is_in_it);
        return defs.find(|def| def.name == label).map(|def| def.span);
    }
    let (name, version) = label.split_once(':').unwrap_or((label, "1"));
    let is_it = |node: &Node<'_>| {
        node.text_at("x-stone-namespace") == Some(namespace)
            && node.text_at("x-stone-name") == Some(name)
            && (node.get("x-stone-version")).is_none_or(|it| it.scalar_text() == Some(version))
    };
    let roots = (documents.files.values()).map(|file| documents.tree.node(file.root));
    roots.flat_map(all_operations).find(is_it).map(Node::span)
}
