//! Converts the descriptions of an API and of its operations to docs.

use crate::import::dialect::Dialect;
use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::import::schemas::describe_standard;

/// The doc, comments and warnings that concern the whole API.
pub(super) fn api_notes(root: Node<'_>) -> Notes {
    let mut notes = Notes::default();
    let info = root.get("info").unwrap_or(root);
    ["title", "description"]
        .into_iter()
        .filter_map(|key| info.text_at(key))
        .for_each(|text| notes.add_paragraph(text));
    for parent in root.items_at("tags").filter_map(|tag| tag.get("parent")) {
        notes.warn_dropped(
            parent,
            "a tag's `parent` was dropped, because namespaces do not nest",
        );
    }
    if let Some(dialect) = root
        .get("jsonSchemaDialect")
        .filter(|uri| Dialect::named(*uri).is_none())
    {
        notes.warn_dropped(
            dialect,
            "`jsonSchemaDialect` must be a draft from 4 to 2020-12, so it was dropped",
        );
    }
    notes
}

/// The doc and annotations of an operation.
pub(super) fn describe_operation<'d>(node: Node<'d>, path_items: &[Node<'d>]) -> Notes {
    let of_path = |key: &str| path_items.iter().find_map(|item| item.get(key));
    let mut notes = describe_standard(node);
    if let Some(shared) = of_path("description")
        .and_then(Node::text)
        .filter(|text| !notes.doc.contains(text.trim()))
    {
        notes.add_paragraph(shared);
    }
    // A route is deprecated with a keyword, not with an annotation.
    notes
        .annotations
        .retain(|annotation| annotation.name == "schema.ExternalDocs");
    let summary = node
        .text_at("summary")
        .or(of_path("summary").and_then(Node::text))
        .unwrap_or_default()
        .trim();
    if !notes.doc.starts_with(summary.trim_end_matches('.')) {
        let stop = if summary.ends_with(|c: char| c.is_ascii_alphanumeric()) {
            "."
        } else {
            ""
        };
        notes.doc = format!("{summary}{stop}\n\n{}", notes.doc);
    }
    notes
}
