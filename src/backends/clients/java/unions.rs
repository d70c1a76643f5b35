//! The template variables of a union, which becomes an enum or a sealed interface.

use serde::Serialize;

use super::docs::comment;
use super::file::JavaFile;
use super::literals::{call, string, string_or_null};
use super::names::{CLASS, CONSTANT, Class};
use super::types::TypeFile;
use crate::backends::clients::language::Language;
use crate::backends::clients::names::Scope;
use crate::ir::{Named, Type, TypeId};
use crate::wire::{Payload, Style, Union};

/// An enum's constants are all made in one method, which may have at most 64 KB of code.
pub(super) const MAX_CONSTANTS: usize = 1000;

#[derive(Serialize)]
pub(super) struct Tags {
    /// The literal for the tag's key: `null` if the tag is sent alone, `None` if it is not sent.
    key: Option<String>,
    is_enum: bool,
    tags: Vec<Tag>,
    /// The type of an unknown tag's JSON, if the union is open.
    raw: Option<String>,
    /// The runtime's class `Values`, if any tag has a `guard`.
    values: Option<String>,
}

#[derive(Serialize)]
struct Tag {
    name: String,
    doc: String,
    deprecated: bool,
    /// The type of the tag's value. `None` for a void tag.
    ty: Option<String>,
    /// The method of `Values` that the constructor checks or copies the value with.
    guard: Option<&'static str>,
    is_secret: bool,
}

impl<'m> JavaFile<'m, '_> {
    pub(super) fn union(&mut self, id: TypeId, union: &Union<'_>) -> TypeFile<'m, Tags> {
        let (api, class, members) = (
            self.model.api,
            Class::Named(Named::Type(id)),
            &union.members,
        );
        let is_enum = !union.open
            && (members.is_empty() || union.is_string_enum())
            && members.len() <= MAX_CONSTANTS;
        // Each nested class compiles to a file, so names must differ in more than case. None may
        // have the name of the enclosing class.
        let mut scope = Scope::ignoring_case();
        if !is_enum {
            for name in [self.names.of(self.model, class), "Other", "Visitor"] {
                scope.take(name);
            }
        }
        let wanted: Vec<&str> = members
            .iter()
            .map(|member| api[member.field].name.as_str())
            .collect();
        let names = scope.allocate_all(if is_enum { CONSTANT } else { CLASS }, &wanted);
        for name in &names {
            self.nested.take(name);
        }
        let (mut tags, mut described) = (Vec::new(), Vec::new());
        for (member, name) in members.iter().zip(names) {
            let (field, tag) = (&api[member.field], string(&member.tag));
            let with_value = |function| {
                call(
                    function,
                    [
                        &tag,
                        &[&name, ".class"].concat(),
                        &self.member_shape(member.field),
                    ],
                )
            };
            described.push(match member.payload {
                Payload::Void if is_enum => call("bare", [&tag, &name]),
                Payload::Void => call("bare", [&tag, &["new ", &name, "()"].concat()]),
                Payload::Flattened(_) => with_value("flat"),
                Payload::Nested => with_value("nested"),
            });
            let status = field.notes.http_status();
            if let Some(status) = status.filter(|_| union.style == Style::Untagged) {
                let last = (status.last != status.first).then(|| status.last.to_string());
                let arguments = [tag.clone(), status.first.to_string()];
                described.push(call("status", arguments.into_iter().chain(last)));
            }
            let ty = (member.payload != Payload::Void).then(|| self.type_of(&field.ty));
            tags.push(Tag {
                name,
                doc: comment(&self.field_prose(member.field), &[], 4),
                deprecated: self.is_deprecated(&field.notes),
                guard: ty
                    .as_ref()
                    .and_then(|written| self.guard_of(&field.ty, written)),
                is_secret: ty.is_some() && self.is_secret(member.field),
                ty,
            });
        }
        described.extend(union.open.then(|| "other(Other.class)".to_owned()));
        let body = Tags {
            key: match union.style {
                Style::Tagged(key) => Some(string(key)),
                Style::Enum => Some(string_or_null(None)),
                Style::Untagged => None,
            },
            is_enum,
            raw: union.open.then(|| self.boxed(&Type::Any)),
            values: tags
                .iter()
                .any(|tag| tag.guard.is_some())
                .then(|| self.runtime("Values")),
            tags,
        };
        self.type_file(class, self.comment(&api[id].notes, 0), described, body)
    }
}
