//! The template context of aliases, structs and unions.

use serde::Serialize;

use super::choices::EnumMember;
use super::expressions::without_null;
use super::fields::{Field, Property, is_defaulted};
use super::file::TypeScriptFile;
use super::literals::{self, flag, options, runtime_call};
use super::naming::{field_name, unknown_subtype};
use crate::backends::clients::language::Language;
use crate::backends::markdown;
use crate::ir::{AliasId, Named, Type, TypeId};
use crate::wire::http::ERROR_STATUS;
use crate::wire::{Family, Member, Payload, Record, Shape, Style, TAG_KEY, Union};

/// An alias, an enum or a choice.
#[derive(Serialize)]
pub(super) struct AliasItem<'m> {
    name: &'m str,
    spec_name: &'m str,
    doc: String,
    target: String,
    shape: String,
    /// The start of the alias's doc, which errors quote when a value breaks its constraints.
    hint: Option<String>,
    is_enum: bool,
    /// The members of an enum.
    members: Vec<EnumMember>,
}

#[derive(Serialize)]
pub(super) struct TypeItem<'m> {
    name: &'m str,
    spec_name: &'m str,
    doc: String,
    #[serde(flatten)]
    form: Form<'m>,
}

#[derive(Serialize)]
#[serde(tag = "form", rename_all = "lowercase")]
enum Form<'m> {
    Struct {
        parent: Option<String>,
        /// Its tag among its parent's subtypes.
        tag: Option<String>,
        properties: Vec<Property<'m>>,
        fields: Vec<Field<'m>>,
        /// The names of the fields with a default, as a union type.
        defaulted: String,
        options: Option<String>,
    },
    /// A struct with subtypes.
    Family {
        /// The JSON key of the tag.
        key: String,
        children: Vec<Child>,
        /// The tag of an unknown subtype, if the set of subtypes is open.
        other: Option<String>,
        properties: Vec<Property<'m>>,
        fields: Vec<Field<'m>>,
    },
    Union {
        members: Vec<Tag>,
        open: bool,
        untagged: bool,
        options: Option<String>,
    },
}

/// A subtype. `name` is its tag in code, and `tag` is its tag in JSON.
#[derive(Serialize)]
struct Child {
    name: String,
    tag: String,
    ty: String,
}

/// A member of a union.
#[derive(Serialize)]
struct Tag {
    name: String,
    doc: String,
    optional: bool,
    ty: Option<String>,
    shape: String,
}

impl<'m> TypeScriptFile<'m, '_> {
    pub(super) fn alias(&self, id: AliasId) -> AliasItem<'m> {
        let alias = &self.model.api[id];
        AliasItem {
            name: self.model.type_name(Named::Alias(id)),
            spec_name: &alias.name,
            doc: self.comment(&alias.notes, &[], 0),
            target: self.type_of(&alias.target),
            shape: self.redacted_shape_of(&alias.target, alias.type_span, &alias.notes),
            hint: alias
                .notes
                .doc
                .as_ref()
                .map(|doc| literals::string(&markdown::summary(doc))),
            is_enum: false,
            members: Vec::new(),
        }
    }

    /// An enum or a choice, or `None` for any other type.
    pub(super) fn as_alias(&self, id: TypeId) -> Option<AliasItem<'m>> {
        let (def, wire) = (&self.model.api[id], self.model.wire);
        let Shape::Union(union) = wire.shape(id) else {
            return None;
        };
        let ((target, shape), members) = match wire.choice(union) {
            Some(choice) => (self.choice(union, choice), Vec::new()),
            None if def.is_enum() => (self.enumeration(union), self.enum_members(union)),
            None => return None,
        };
        Some(AliasItem {
            name: self.model.type_name(Named::Type(id)),
            spec_name: &def.name,
            doc: self.comment(&def.notes, &[], 0),
            target,
            shape,
            hint: None,
            is_enum: def.is_enum(),
            members,
        })
    }

    pub(super) fn definition(&self, id: TypeId) -> TypeItem<'m> {
        let form = match self.model.wire.shape(id) {
            Shape::Record(record) => self.record(id, record),
            Shape::Family(family) => self.family(id, family),
            Shape::Union(union) => self.union(union),
        };
        let doc = self.comment(&self.model.api[id].notes, &[], 0);
        TypeItem {
            name: self.model.type_name(Named::Type(id)),
            spec_name: &self.model.api[id].name,
            doc,
            form,
        }
    }

    fn record(&self, id: TypeId, record: &Record<'_>) -> Form<'m> {
        let api = self.model.api;
        let tag_of = |id: TypeId| {
            api.subtype_entry(id)
                .map(|entry| literals::string(&entry.tag))
        };
        let defaulted = record
            .properties
            .iter()
            .filter(|property| is_defaulted(self.model, property));
        let defaulted: Vec<String> = defaulted
            .map(|it| literals::string(&field_name(self.model, it.field)))
            .collect();
        Form::Struct {
            parent: api[id].parent.map(|parent| self.fields_type(parent)),
            tag: tag_of(id),
            properties: self.properties(id, 2),
            fields: self.fields(record),
            defaulted: defaulted.join(" | "),
            options: options([
                ("tag", api.lineage(id).find_map(tag_of)),
                ("closed", flag(record.closed)),
            ]),
        }
    }

    fn family(&self, id: TypeId, family: &Family<'_>) -> Form<'m> {
        let children = family.variants.iter().map(|variant| Child {
            name: literals::string(&variant.entry.tag),
            tag: literals::string(&variant.tag),
            ty: self.reference(Named::Type(variant.entry.child)),
        });
        Form::Family {
            key: literals::string(family.tag_key),
            children: children.collect(),
            other: family
                .open
                .then(|| literals::string(&unknown_subtype(self.model.api, id))),
            properties: self.properties(id, 4),
            fields: if family.open {
                self.fields(&family.base)
            } else {
                Vec::new()
            },
        }
    }

    fn union(&self, union: &Union<'_>) -> Form<'m> {
        let untagged = union.style == Style::Untagged;
        let key = match union.style {
            Style::Tagged(key) if key != TAG_KEY => Some(literals::string(key)),
            Style::Enum => Some("null".to_owned()),
            _ => None,
        };
        Form::Union {
            members: union
                .members
                .iter()
                .map(|member| self.tag(member, untagged))
                .collect(),
            open: union.open,
            untagged,
            options: options([("key", key), ("closed", flag(!union.open && !untagged))]),
        }
    }

    fn tag(&self, member: &Member<'_>, untagged: bool) -> Tag {
        let field = &self.model.api[member.field];
        let (function, payload): (_, Option<&Type>) = match member.payload {
            Payload::Void => ("bare", None),
            Payload::Flattened(_) => ("flat", Some(&field.ty)),
            Payload::Nested => ("nested", Some(&field.ty)),
        };
        let name = literals::string(&field.name);
        let tag = (member.tag != field.name).then(|| literals::string(&member.tag));
        let status = Some(self.model.wire.error_status(member.field))
            .filter(|status| untagged && *status != ERROR_STATUS);
        let options = options([
            ("tag", tag),
            ("optional", flag(member.nullable)),
            ("status", status.map(|it| it.to_string())),
        ]);
        Tag {
            doc: self.comment(&field.notes, &[], 6),
            optional: member.nullable,
            ty: payload.map(|ty| self.type_of(without_null(ty))),
            shape: runtime_call(
                function,
                [
                    Some(name.clone()),
                    payload.map(|_| self.member_shape(member.field)),
                    options,
                ],
            ),
            name,
        }
    }
}
