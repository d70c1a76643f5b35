//! The template context of aliases, structs and unions.

use std::borrow::Cow;

use serde::Serialize;

use super::docs;
use super::expressions::without_null;
use super::file::TypeScriptFile;
use super::literals::{self, flag, options, runtime_call};
use super::naming::{field_name, unknown_subtype};
use crate::backends::clients::language::Language;
use crate::backends::markdown;
use crate::ir::{AliasId, FieldId, Named, Type, TypeId, Value};
use crate::wire::http::ERROR_STATUS;
use crate::wire::{Family, Member, Payload, Record, Shape, Style, TAG_KEY, Union};

#[derive(Serialize)]
pub(super) struct AliasItem<'m> {
    name: &'m str,
    spec_name: &'m str,
    doc: String,
    target: String,
    shape: String,
    /// The start of the alias's doc, which errors quote when a value breaks its constraints.
    hint: Option<String>,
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

/// A field that an interface declares itself.
#[derive(Serialize)]
pub(super) struct Property<'m> {
    pub name: Cow<'m, str>,
    pub doc: String,
    pub optional: bool,
    pub ty: String,
}

/// A field's description for the runtime. Inherited fields have one too.
#[derive(Serialize)]
struct Field<'m> {
    name: Cow<'m, str>,
    shape: String,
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
        }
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
        let (api, wire) = (self.model.api, self.model.wire);
        let tag_of = |id: TypeId| {
            api.subtype_entry(id)
                .map(|entry| literals::string(&entry.tag))
        };
        let defaulted = record
            .properties
            .iter()
            .filter(|property| wire.default(property.field).is_some());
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

    fn properties(&self, id: TypeId, indent: usize) -> Vec<Property<'m>> {
        let (api, wire) = (self.model.api, self.model.wire);
        let property = |id: FieldId| {
            let field = &api[id];
            Property {
                name: field_name(self.model, id),
                doc: self.field_doc(id, indent),
                optional: api.is_optional(field),
                ty: self.type_of(without_null(&field.ty)),
            }
        };
        api[id]
            .fields
            .iter()
            .copied()
            .filter(|id| wire.view.shows_field(*id))
            .map(property)
            .collect()
    }

    pub(super) fn field_doc(&self, id: FieldId, indent: usize) -> String {
        let read_only = "Read-only: a call does not send it, unless the route's path names it.";
        let read_only = self.model.wire.is_read_only(id).then_some(read_only);
        let default = self
            .default_text(id)
            .map(|text| format!("@defaultValue {}", docs::code(&text)));
        let more: Vec<&str> = read_only.into_iter().chain(default.as_deref()).collect();
        self.comment(&self.model.api[id].notes, &more, indent)
    }

    fn default_text(&self, id: FieldId) -> Option<String> {
        let api = self.model.api;
        self.model.wire.default(id)?;
        Some(match api[id].default.as_ref()? {
            Value::Tag(tag) => literals::object([("tag", Some(literals::string(&api[*tag].name)))]),
            value => literals::json(&api.plain_json(value).to_json()),
        })
    }

    fn fields(&self, record: &Record<'_>) -> Vec<Field<'m>> {
        let (api, wire) = (self.model.api, self.model.wire);
        let named = record.properties.iter().map(|property| {
            let default = wire
                .default(property.field)
                .map(|value| literals::json(&value.to_json()));
            let function = match default {
                Some(_) => "defaulted",
                None if property.required => "required",
                None => "optional",
            };
            let (key, shape) = (
                literals::string(&property.key),
                self.member_shape(property.field),
            );
            (
                property.field,
                runtime_call(function, [Some(key), Some(shape), default]),
            )
        });
        let extras = record.extras.iter().map(|extra| {
            let field = &api[extra.field];
            let keys = match api.resolve(&field.ty).0 {
                Type::Map(map) if extra.keys.is_some() => {
                    Some(self.shape_of(api.resolve(&map.key).0, field.type_span, None))
                }
                _ => None,
            };
            (
                extra.field,
                runtime_call("extra", [Some(self.member_shape(extra.field)), keys]),
            )
        });
        named
            .chain(extras)
            .map(|(id, shape)| Field {
                name: field_name(self.model, id),
                shape: match wire.is_read_only(id) {
                    true => runtime_call("readOnly", [Some(shape)]),
                    false => shape,
                },
            })
            .collect()
    }

    fn member_shape(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.redacted_shape_of(without_null(&field.ty), field.type_span, &field.notes)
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
