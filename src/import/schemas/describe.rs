//! Reads the keywords that do not constrain a value: descriptions, deprecation, defaults and
//! examples.

use super::keywords::fault_of;
use super::{Converter, SchemaSet};
use crate::backends::markdown::code;
use crate::import::document::{Kind, Node};
use crate::import::model::Sample;
use crate::import::notes::{Literal, Notes, READ_ONLY, WRITE_ONLY};
use crate::import::{restore, words};

impl<'d> Converter<'d> {
    /// The doc and annotations for a list of schemas. Later schemas take precedence.
    pub(crate) fn describe(&mut self, nodes: &[Node<'d>]) -> Notes {
        let mut notes = Notes::default();
        for node in nodes.iter().rev().flat_map(|node| with_members(*node)) {
            notes.merge_from(match self.generated.contains(node) {
                true => restore::describe(&mut self.model, node),
                false => describe_standard(node),
            });
        }
        notes
    }

    /// The default of a set of schemas, or else of the schema that they refer to.
    pub(super) fn default_of(&mut self, schema_set: &SchemaSet<'d>) -> Option<Node<'d>> {
        let find = |schema_set: &SchemaSet<'d>| {
            let mut schemas = schema_set
                .nodes
                .iter()
                .rev()
                .flat_map(|node| with_members(*node));
            schemas.find_map(|node| node.get("default").or_else(|| node.get("x-stone-default")))
        };
        let is_generated = schema_set
            .nodes
            .iter()
            .any(|node| self.generated.contains(*node));
        find(schema_set)
            .or_else(|| find(&self.follow_sole_references(schema_set).0))
            .filter(|value| is_generated || value.kind() != Kind::Null)
    }

    /// The `readOnly` or `writeOnly` keyword that is set on an OpenAPI property. With one,
    /// `required` applies only to responses or only to requests.
    pub(crate) fn direction_keyword(&mut self, schema_set: &SchemaSet<'d>) -> Option<Node<'d>> {
        schema_set
            .nodes
            .iter()
            .all(|node| self.is_openapi(*node) && !self.generated.contains(*node))
            .then_some(())?;
        let find = |schema_set: &SchemaSet<'d>| {
            let schemas = schema_set
                .nodes
                .iter()
                .rev()
                .flat_map(|node| with_members(*node));
            let mut keywords = schemas
                .flat_map(|node| ["readOnly", "writeOnly"].map(|key| node.get(key)))
                .flatten();
            keywords.find(|keyword| keyword.as_flag() == Some(true))
        };
        find(schema_set).or_else(|| find(&self.follow_sole_references(schema_set).0))
    }
}

/// A schema and the members of its `allOf`, which may be the only ones with a description.
fn with_members(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(node).chain(node.items_at("allOf"))
}

/// The doc and annotations from the standard keys of a schema, parameter, operation or tag.
pub(crate) fn describe_standard(node: Node<'_>) -> Notes {
    // A title that is only a name is used for the type's name, not for its doc.
    let is_phrase =
        |title: &&str| title.contains(' ') && words::pascal(title) != words::pascal(node.key());
    let description = node
        .get("description")
        .filter(|text| !text.is_null())
        .and_then(Node::scalar_text)
        .filter(|text| !text.trim().is_empty());
    let doc = description
        .or_else(|| node.text_at("title").filter(is_phrase))
        .unwrap_or_default();
    let mut notes = Notes {
        doc: doc.trim().to_owned(),
        ..Notes::default()
    };
    for entry in node.entries() {
        if let Some(wanted) = fault_of(entry) {
            notes.warn_malformed(entry, wanted);
        }
    }
    if node.is_set("deprecated") {
        notes.annotate("Deprecated", []);
    }
    if node.is_set("readOnly") || node.is_set("x-stone-read-only") {
        notes.annotate(READ_ONLY, []);
    }
    if node.is_set("writeOnly") {
        notes.annotate(WRITE_ONLY, []);
    }
    let widths: &[&str] = match node.text_at("type") {
        Some("integer") => &["int32", "int64", "uint32", "uint64"],
        Some("number") => &["float", "double"],
        _ => &[],
    };
    if let Some(format) = node.text_at("format")
        && !(widths.is_empty() || format.is_empty() || widths.contains(&format))
    {
        notes.add_paragraph(&format!("In the format {}.", code(format)));
    }
    // `application/octet-stream` and base64 need no sentence: `Bytes` already implies them.
    if let Some(media_type) = node
        .text_at("contentMediaType")
        .filter(|name| *name != "application/octet-stream")
    {
        notes.add_paragraph(&format!("Holds {}.", code(media_type)));
    }
    if let Some(encoding) = node
        .text_at("contentEncoding")
        .filter(|name| *name != "base64")
    {
        notes.add_paragraph(&format!("Encoded as {}.", code(encoding)));
    }
    let Some(link) = node.get("externalDocs") else {
        return notes;
    };
    let url = link.text_at("url").unwrap_or_default();
    let is_web = url
        .split_once("://")
        .is_some_and(|(scheme, rest)| matches!(scheme, "http" | "https") && !rest.is_empty());
    if is_web && url.chars().all(|c| c.is_ascii_graphic()) {
        let description = link
            .get("description")
            .filter(|text| text.text().is_some_and(|text| !text.is_empty()));
        notes.annotate(
            "schema.ExternalDocs",
            [url.into()]
                .into_iter()
                .chain(description.and_then(Literal::of)),
        );
    } else if !url.is_empty() {
        notes.add_paragraph(&format!("See {url}."));
    }
    notes
}

/// A schema's examples, from `x-stone-examples`, or else from `example` and `examples`.
pub(crate) fn samples_of(node: Node<'_>) -> Vec<Sample<'_>> {
    let labelled = node.entries_at("x-stone-examples").filter_map(|example| {
        Some(Sample {
            label: Some(example.key()),
            doc: example.text_at("description"),
            value: example.get("value")?,
        })
    });
    let labelled: Vec<Sample<'_>> = labelled.collect();
    if !labelled.is_empty() {
        return labelled;
    }
    let values = with_members(node).flat_map(|part| {
        part.get("example")
            .into_iter()
            .chain(part.items_at("examples"))
    });
    values
        .map(|value| Sample {
            label: None,
            doc: None,
            value,
        })
        .collect()
}
