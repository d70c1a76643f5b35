//! The section of a page for a struct, a union or an alias.

use serde::Serialize;

use super::markup::indented_json;
use super::members::Row;
use super::site::Page;
use crate::ir::{FieldId, Named, TypeId};
use crate::support::limits::DOCS_REPEATED_MEMBERS;
use crate::support::text::count;
use crate::wire::Shape;

/// The templates' variable `type`.
#[derive(Default, Serialize)]
pub(super) struct TypeEntry {
    name: String,
    anchor: String,
    /// `struct`, `union`, `enum`, `choice` or `alias`.
    kind: &'static str,
    deprecated: bool,
    preview: bool,
    doc: String,
    parent: String,
    /// An alias's target type.
    target: String,
    rules: Vec<String>,
    note: String,
    members: Vec<Row>,
    subtypes: Vec<Row>,
    examples: Vec<Example>,
    used_by: Vec<String>,
}

#[derive(Serialize)]
struct Example {
    label: String,
    doc: String,
    json: String,
}

impl Page<'_> {
    pub(super) fn kind_of(&self, named: Named) -> &'static str {
        match named {
            Named::Alias(_) => "alias",
            Named::Type(id) if self.api[id].is_struct() => "struct",
            Named::Type(id) if self.api[id].is_enum() => "enum",
            Named::Type(id) if self.api[id].is_choice() => "choice",
            Named::Type(_) => "union",
        }
    }

    pub(super) fn type_entry(&self, named: Named) -> TypeEntry {
        let (name, notes) = (self.api.name_of(named), self.api.notes_of(named));
        let entry = TypeEntry {
            name: self.format.text(name),
            anchor: name.to_owned(),
            kind: self.kind_of(named),
            deprecated: notes.is_deprecated(),
            preview: notes.is_preview(),
            doc: self.prose(notes),
            used_by: self
                .uses_of(named)
                .iter()
                .map(|user| self.use_link(*user))
                .collect(),
            ..TypeEntry::default()
        };
        match named {
            Named::Type(id) => self.with_members(id, entry),
            Named::Alias(id) => {
                let target = &self.api[id].target;
                let or_null = if self.api.is_nullable(target) {
                    " or null"
                } else {
                    ""
                };
                TypeEntry {
                    target: self.resolved_words(target) + or_null,
                    rules: self.rules(target, notes),
                    ..entry
                }
            }
        }
    }

    fn with_members(&self, id: TypeId, entry: TypeEntry) -> TypeEntry {
        let def = &self.api[id];
        let parent = def
            .parent
            .map(|parent| self.named_link(Named::Type(parent)))
            .unwrap_or_default();
        let is_own = |field: FieldId| self.api[field].owner == Some(id);
        let inherited = self
            .members_of(id)
            .filter(|member| !is_own(member.field))
            .count();
        let (mut note, repeats) = (self.shape_note(id), inherited <= DOCS_REPEATED_MEMBERS);
        if !repeats {
            let members = count(inherited, if def.is_struct() { "field" } else { "tag" });
            note = format!("{note} It also has the {members} of {parent}.")
                .trim_start()
                .to_owned();
        }
        let shown = self
            .members_of(id)
            .filter(|member| repeats || is_own(member.field));
        let example = |(example, value)| Example {
            doc: self
                .wire
                .example_doc(example)
                .map(|doc| self.doc(doc))
                .unwrap_or_default(),
            label: self.format.text(&self.api[example].label),
            json: self.format.block("json", &indented_json(&value)),
        };
        TypeEntry {
            rules: self.annotations(&def.notes),
            members: shown.map(|member| self.row(member, Some(id))).collect(),
            subtypes: self.subtypes(id).collect(),
            examples: self.wire.examples(id).map(example).collect(),
            parent,
            note,
            ..entry
        }
    }

    pub(super) fn subtypes(&self, id: TypeId) -> impl Iterator<Item = Row> {
        let variants = if let Shape::Family(family) = self.wire.shape(id) {
            &family.variants[..]
        } else {
            &[]
        };
        variants.iter().map(|variant| {
            let notes = &self.api[variant.entry.child].notes;
            Row {
                name: self.short_code(&variant.tag),
                ty: self.named_link(Named::Type(variant.entry.child)),
                deprecated: notes.is_deprecated(),
                preview: notes.is_preview(),
                doc: self.repeated_prose(notes),
                ..Row::default()
            }
        })
    }
}
