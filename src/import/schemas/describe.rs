//! What a schema says without constraining: its description, its status, its default and its examples.

use super::{Ask, Converter};
use crate::backends::markdown::code;
use crate::import::document::{Kind, Node};
use crate::import::model::Sample;
use crate::import::notes::{Literal, Notes};
use crate::import::{own, words};

impl<'d> Converter<'d> {
    /// The later of `nodes` are the more specific.
    pub fn describe(&mut self, nodes: &[Node<'d>]) -> Notes {
        let mut notes = Notes::default();
        for node in nodes.iter().rev().flat_map(|node| with_members(*node)) {
            notes.absorb(match self.own.wrote(node) {
                true => own::describe(&mut self.model, node),
                false => describe_plainly(node),
            });
        }
        notes
    }

    /// A default may also come from what the schema refers to.
    pub fn default_of(&mut self, ask: &Ask<'d>) -> Option<Node<'d>> {
        let find = |ask: &Ask<'d>| {
            let mut schemas = ask.nodes.iter().rev().flat_map(|node| with_members(*node));
            schemas.find_map(|node| node.get("default").or_else(|| node.get("x-stone-default")))
        };
        let is_own = ask.nodes.iter().any(|node| self.own.wrote(*node));
        find(ask)
            .or_else(|| find(&self.behind_references(ask).0))
            .filter(|value| is_own || value.kind() != Kind::Null)
    }

    /// The `readOnly` or `writeOnly` by which OpenAPI requires a property in one direction only.
    pub fn one_way(&mut self, ask: &Ask<'d>) -> Option<Node<'d>> {
        ask.nodes
            .iter()
            .all(|node| self.is_openapi(*node) && !self.own.wrote(*node))
            .then_some(())?;
        let find = |ask: &Ask<'d>| {
            let schemas = ask.nodes.iter().rev().flat_map(|node| with_members(*node));
            let mut keywords = schemas
                .flat_map(|node| ["readOnly", "writeOnly"].map(|key| node.get(key)))
                .flatten();
            keywords.find(|keyword| keyword.flag() == Some(true))
        };
        find(ask).or_else(|| find(&self.behind_references(ask).0))
    }
}

/// A schema, and the members of its `allOf`, which may be all that describes it.
fn with_members(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(node).chain(node.items_at("allOf"))
}

/// For a schema, a parameter, an operation or a tag.
pub fn describe_plainly(node: Node<'_>) -> Notes {
    // A title that is only a name has gone into the type's.
    let is_phrase =
        |title: &&str| title.contains(' ') && words::pascal(title) != words::pascal(node.key());
    let description = node
        .text_at("description")
        .filter(|text| !text.trim().is_empty());
    let doc = description
        .or_else(|| node.text_at("title").filter(is_phrase))
        .unwrap_or_default();
    let mut notes = Notes {
        doc: doc.trim().to_owned(),
        ..Notes::default()
    };
    if node.is_set("deprecated") {
        notes.annotate("Deprecated", []);
    }
    if node.is_set("readOnly") {
        notes.annotate("schema.ReadOnly", []);
    }
    if node.is_set("writeOnly") {
        notes.add_paragraph("Only sent in requests.");
    }
    // Base64 becomes `Bytes`, and any bytes are `application/octet-stream`.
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

/// A schema's examples, in each of their spellings.
pub fn samples_of(node: Node<'_>) -> Vec<Sample<'_>> {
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
