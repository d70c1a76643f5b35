//! The template variables of a struct, which becomes a record, and of a struct with subtypes,
//! which becomes a sealed interface.

use serde::Serialize;

use super::docs::comment;
use super::file::JavaFile;
use super::literals::{call, string, string_or_null};
use super::names::Class;
use super::types::TypeFile;
use crate::backends::clients::language::Language;
use crate::ir::{FieldId, IntWidth, Named, Type, TypeId};
use crate::wire::{Extra, Family, Record};

/// A struct with this many fields cannot be a record: a constructor has at most 254 parameter
/// slots, and a `long` or a `double` takes two.
const WIDE_STRUCT_FIELDS: usize = 127;

#[derive(Serialize)]
pub(super) struct Struct {
    fields: Vec<Field>,
    /// The base class, if the struct has too many fields for a record.
    wide: Option<String>,
    /// The runtime's class that stores a builder's values, if the struct has a builder.
    draft: Option<String>,
    /// The parameters of the constructor that leaves the optional fields unset.
    required: Option<Vec<String>>,
    /// The runtime's class `Values`, if any field has a `guard`.
    values: Option<String>,
    /// The parent's sealed interface, if the parent has subtypes.
    family: Option<String>,
    /// The parent's record, if the parent has no subtypes.
    parent: Option<String>,
    /// True if `toString` must leave something out.
    has_secrets: bool,
}

#[derive(Default, Serialize)]
struct Field {
    name: String,
    ty: String,
    /// The accessor's Javadoc. Empty unless the template declares the accessor.
    doc: String,
    deprecated: bool,
    /// The type without any `Optional` around it.
    plain: String,
    /// The value of the field when it is unset. `None` for a required field.
    unset: Option<String>,
    /// True if a builder needs a value for the field.
    is_required: bool,
    has_default: bool,
    /// The method of `Values` that the constructor checks or copies the value with.
    guard: Option<&'static str>,
    /// True for a `BigInteger`, which a builder also takes as a `long`.
    is_big: bool,
}

#[derive(Serialize)]
pub(super) struct Subtypes {
    key: String,
    fields: Vec<Field>,
    children: Vec<String>,
}

impl<'m> JavaFile<'m, '_> {
    /// The visible fields, inherited ones first, so that a child's list starts with its parent's.
    fn shown_fields(&self, id: TypeId) -> Vec<FieldId> {
        self.model
            .api
            .all_fields(id)
            .filter(|field| self.model.wire.view.shows_field(*field))
            .collect()
    }

    fn field(&self, id: FieldId, is_extra: bool, has_accessor: bool) -> Field {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let (inner, is_optional) = (
            api.resolve(&field.ty).0,
            api.is_nullable(&field.ty) || field.default.is_some(),
        );
        let (plain, deprecated) = (self.type_of(inner), self.is_deprecated(&field.notes));
        let ty = if is_optional {
            self.optional(inner)
        } else {
            plain.clone()
        };
        let placeholder = self.placeholder(id);
        Field {
            name: self.names.field(self.model, id),
            doc: if has_accessor || deprecated {
                comment(&self.field_prose(id), &[], 4)
            } else {
                String::new()
            },
            deprecated,
            unset: match is_optional {
                true => Some(self.import("java.util", "Optional") + ".empty()"),
                false => is_extra.then(|| self.import("java.util", "Map") + ".of()"),
            },
            is_required: !is_optional && !is_extra && placeholder.is_none(),
            has_default: self.model.wire.default(id).is_some(),
            guard: self
                .guard_of(inner, &ty)
                .filter(|_| placeholder.as_deref() != Some("null")),
            is_big: matches!(inner, Type::Integer(integer) if integer.width == IntWidth::UInt64),
            ty,
            plain,
        }
    }

    /// The value that a builder gives a read-only field that is left unset, if the field is not
    /// optional. A field that a path names has none, because it would be sent.
    fn placeholder(&self, id: FieldId) -> Option<String> {
        let (api, wire) = (self.model.api, self.model.wire);
        if !wire.is_read_only(id)
            || api.is_optional(&api[id])
            || self.names.path_fields.contains(&id)
        {
            return None;
        }
        Some(match api.resolve(&api[id].ty).0 {
            Type::List(_) => self.import("java.util", "List") + ".of()",
            Type::Map(_) => self.import("java.util", "Map") + ".of()",
            other => match self.type_of(other).as_str() {
                "boolean" => "false",
                "int" => "0",
                "long" => "0L",
                "double" => "0.0",
                _ => "null",
            }
            .to_owned(),
        })
    }

    /// The calls that mark a field as read-only, if it is. They follow the field's own call.
    fn describe_direction(&self, id: FieldId) -> impl Iterator<Item = String> {
        let read_only = self.model.wire.is_read_only(id);
        let placeholder = self.placeholder(id).map(|it| call("placeholder", [it]));
        let mark = read_only.then(|| "readOnly()".to_owned());
        mark.into_iter().chain(placeholder)
    }

    /// The shape of the keys that a `json.Extra` map takes, if they are constrained.
    fn extra_keys(&self, extra: &Extra<'_>) -> Option<String> {
        let (api, field) = (self.model.api, &self.model.api[extra.field]);
        match api.resolve(&field.ty).0 {
            Type::Map(map) if extra.keys.is_some() => {
                Some(self.shape_of(api.resolve(&map.key).0, field.type_span, None))
            }
            _ => None,
        }
    }

    /// The calls that describe the fields to the runtime.
    fn describe_fields(&self, ids: &[FieldId], record: &Record<'_>) -> Vec<String> {
        let (api, mut properties) = (self.model.api, record.properties.iter().peekable());
        let mut describe = |id: &FieldId| {
            let (field, shape) = (&api[*id], self.member_shape(*id));
            match properties.next_if(|property| property.field == *id) {
                Some(property) if property.required || api.is_nullable(&field.ty) => {
                    call("field", [string(&property.key), shape])
                }
                Some(property) => {
                    let default = self
                        .model
                        .wire
                        .default(*id)
                        .map(|value| value.to_json().to_string());
                    call(
                        "defaulted",
                        [
                            string(&property.key),
                            shape,
                            string_or_null(default.as_deref()),
                        ],
                    )
                }
                None => {
                    let extra = record.extras.iter().find(|extra| extra.field == *id);
                    let keys = extra.and_then(|extra| self.extra_keys(extra));
                    let keys = keys.unwrap_or_else(|| "null".to_owned());
                    call(
                        "extra",
                        [string(&self.names.field(self.model, *id)), shape, keys],
                    )
                }
            }
        };
        ids.iter()
            .flat_map(|id| std::iter::once(describe(id)).chain(self.describe_direction(*id)))
            .chain(record.closed.then(|| "closed()".to_owned()))
            .collect()
    }

    /// The variables of a struct, or of the class for its unknown subtypes.
    pub(super) fn record(
        &self,
        class: Class,
        id: TypeId,
        record: &Record<'_>,
    ) -> TypeFile<'m, Struct> {
        let (api, ids, is_other) = (
            self.model.api,
            self.shown_fields(id),
            class == Class::OtherSubtype(id),
        );
        let is_wide = ids.len() >= WIDE_STRUCT_FIELDS;
        let is_extra = |id: FieldId| record.extras.iter().any(|extra| extra.field == id);
        let mut fields: Vec<Field> = ids
            .iter()
            .map(|id| self.field(*id, is_extra(*id), is_wide))
            .collect();
        let mut described = self.describe_fields(&ids, record);
        let mut params: Vec<String> = (ids.iter().zip(&fields).filter(|_| !is_wide))
            .map(|(id, field)| (self.field_prose(*id), field))
            .filter(|(prose, _)| !prose.is_empty())
            .map(|(prose, field)| ["@param ", &field.name, " ", prose.trim_start()].concat())
            .collect();
        let mut prose = self.prose(&api[id].notes);
        if is_other {
            let (name, ty) = ("rawJson".to_owned(), self.boxed(&Type::Any));
            fields.push(Field {
                name,
                plain: ty.clone(),
                ty,
                is_required: true,
                guard: Some("require"),
                ..Field::default()
            });
            described.push("raw()".to_owned());
            params
                .extend((!is_wide).then(|| {
                    "@param rawJson The JSON as received, which is sent back.".to_owned()
                }));
            prose = "A subtype that this version of the package does not know.".to_owned();
        }
        let parent = if is_other { Some(id) } else { api[id].parent };
        let parent = parent.filter(|parent| self.model.defines(Named::Type(*parent)));
        let parent_if = |has_subtypes: bool| {
            parent
                .filter(|id| api[*id].subtypes.is_some() == has_subtypes)
                .map(|id| self.named(Named::Type(id)))
        };
        let has_optional = fields.iter().any(|field| field.unset.is_some());
        let has_builder = fields.len() > 3 || fields.iter().any(|field| !field.is_required);
        let required = fields.iter().filter(|field| field.unset.is_none());
        let body = Struct {
            wide: is_wide.then(|| self.runtime("WideStruct")),
            draft: has_builder.then(|| self.runtime("Draft")),
            required: (has_optional && !is_wide).then(|| {
                required
                    .map(|field| [&field.ty, " ", &field.name].concat())
                    .collect()
            }),
            values: (!is_wide && fields.iter().any(|field| field.guard.is_some()))
                .then(|| self.runtime("Values")),
            family: parent_if(true),
            parent: parent_if(false),
            has_secrets: is_other || ids.iter().any(|id| self.is_secret(*id)),
            fields,
        };
        self.type_file(class, comment(&prose, &params, 0), described, body)
    }

    /// The variables of a struct with subtypes.
    pub(super) fn subtypes(&self, id: TypeId, family: &Family<'_>) -> TypeFile<'m, Subtypes> {
        let (mut children, mut described) = (Vec::new(), Vec::new());
        for variant in &family.variants {
            let child = self.named(Named::Type(variant.entry.child));
            described.push(call(
                "child",
                [string(&variant.tag), [&child, ".CODEC"].concat()],
            ));
            children.push(child);
        }
        if family.open {
            let other = self.class(Class::OtherSubtype(id));
            described.push(call("other", [[&other, ".CODEC"].concat()]));
            children.push(other);
        }
        let fields = self
            .shown_fields(id)
            .into_iter()
            .map(|id| self.field(id, false, true))
            .collect();
        let body = Subtypes {
            key: string(family.tag_key),
            fields,
            children,
        };
        self.type_file(
            Class::Named(Named::Type(id)),
            self.comment(&self.model.api[id].notes, 0),
            described,
            body,
        )
    }
}
