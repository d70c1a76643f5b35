//! A struct's fields: their template variables, and the calls that describe them to the runtime.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::JavaFile;
use super::literals::{call, constant, string, string_or_null};
use crate::backends::clients::language::Language;
use crate::ir::{FieldId, IntWidth, Type, TypeId};
use crate::wire::{Extra, Presence, Property, Record};

#[derive(Default, Serialize)]
pub(super) struct Field {
    pub name: String,
    pub ty: String,
    /// The accessor's Javadoc. Empty unless the template declares the accessor.
    pub doc: String,
    pub deprecated: bool,
    /// The type without any `Optional` or `Clearable` around it.
    pub plain: String,
    /// What the constructor with the required fields stores, unless that is its parameter.
    pub unset: Option<String>,
    /// True if a builder needs a value for the field.
    pub is_required: bool,
    pub has_default: bool,
    /// The method of `Values` that the constructor checks or copies the value with.
    pub guard: Option<&'static str>,
    /// True for a `BigInteger`, which a builder also takes as a `long`.
    pub is_big: bool,
    /// The builder's method that clears a `Clearable`.
    pub clear: Option<String>,
}

/// A field with one value, which has an accessor and is not stored.
#[derive(Serialize)]
pub(super) struct Constant {
    pub name: String,
    ty: String,
    value: String,
    doc: String,
    deprecated: bool,
}

impl JavaFile<'_, '_> {
    /// The visible fields, inherited ones first, so that a child's list starts with its parent's.
    pub(super) fn shown_fields(&self, id: TypeId) -> Vec<FieldId> {
        self.model
            .api
            .all_fields(id)
            .filter(|field| self.model.wire.view.shows_field(*field))
            .collect()
    }

    /// The fields among `ids` that the record stores, and the constants.
    pub(super) fn split_constants(&self, ids: &[FieldId]) -> (Vec<FieldId>, Vec<Constant>) {
        let (api, mut stored, mut constants) = (self.model.api, Vec::new(), Vec::new());
        for &id in ids {
            let (Type::Const(value), false) = api.resolve(&api[id].ty) else {
                stored.push(id);
                continue;
            };
            let always = docs::code(&value.to_json().to_string());
            let prose = format!("{} Always {always}.", self.field_prose(id));
            constants.push(Constant {
                name: self.names.field(self.model, id),
                ty: self.type_of(&api[id].ty),
                value: constant(value),
                doc: comment(&prose, &[], 4),
                deprecated: self.is_deprecated(&api[id].notes),
            });
        }
        (stored, constants)
    }

    /// True for a required field that responses lack, so that the record must be able to.
    fn is_required_in_requests(&self, id: FieldId) -> bool {
        self.model.wire.is_write_only(id) && self.model.wire.presence(id) == Presence::Required
    }

    pub(super) fn field(&self, id: FieldId, is_extra: bool, has_accessor: bool) -> Field {
        let (api, field) = (self.model.api, &self.model.api[id]);
        let (inner, is_optional) = (
            api.resolve(&field.ty).0,
            api.is_nullable(&field.ty) || field.default.is_some(),
        );
        let (plain, deprecated) = (self.type_of(inner), self.is_deprecated(&field.notes));
        let name = self.names.field(self.model, id);
        let is_clearable = self.model.wire.presence(id) == Presence::Clearable;
        let optional = |method: &str| Some(self.import("java.util", "Optional") + method);
        let (ty, unset) = if is_clearable {
            let class = self.runtime("Clearable");
            let ty = format!("{class}<{}>", self.boxed(inner));
            (ty, Some(class + ".absent()"))
        } else if is_optional {
            (self.optional(inner), optional(".empty()"))
        } else if self.is_required_in_requests(id) {
            (self.optional(inner), optional(&call(".of", [&name])))
        } else {
            let unset = is_extra.then(|| self.import("java.util", "Map") + ".of()");
            (plain.clone(), unset)
        };
        let placeholder = self.placeholder(id);
        Field {
            // Fields' names differ and start in lower case, so these do not collide.
            clear: is_clearable
                .then(|| ["clear", &name[..1].to_ascii_uppercase(), &name[1..]].concat()),
            name,
            doc: if has_accessor || deprecated {
                comment(&self.field_prose(id), &[], 4)
            } else {
                String::new()
            },
            deprecated,
            unset,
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
            || wire.is_write_only(id)
            || self.names.path_fields.contains(&id)
        {
            return None;
        }
        Some(match api.resolve(&api[id].ty).0 {
            Type::List(list) if list.stream.is_none() => self.import("java.util", "List") + ".of()",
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

    /// The calls that mark a field as read-only or write-only. They follow the field's own call.
    fn describe_direction(&self, id: FieldId) -> impl Iterator<Item = String> {
        let read_only = self.model.wire.is_read_only(id);
        let placeholder = self.placeholder(id).map(|it| call("placeholder", [it]));
        let mark = read_only.then(|| "readOnly()".to_owned());
        let write_only = self.model.wire.is_write_only(id);
        mark.into_iter()
            .chain(placeholder)
            .chain(write_only.then(|| "writeOnly()".to_owned()))
    }

    /// The shape of the keys that a `json.Extra` map takes, if they are constrained.
    fn extra_keys(&self, extra: &Extra<'_>) -> Option<String> {
        let (api, field) = (self.model.api, &self.model.api[extra.field]);
        match api.resolve(&field.ty).0 {
            Type::Map(map) if extra.keys.is_some() => {
                Some(self.key_shape(api.resolve(&map.key).0, field.type_span))
            }
            _ => None,
        }
    }

    /// The call that describes a field with a key of its own.
    fn describe_property(&self, property: &Property<'_>, shape: String) -> String {
        let (id, key) = (property.field, string(&property.key));
        let function = match property.presence {
            Presence::Required if self.is_required_in_requests(id) => "requiredInRequests",
            Presence::Optional if !self.model.api.is_nullable(&self.model.api[id].ty) => {
                let default = self.model.wire.default(id);
                let json = default.map(|value| value.to_json().to_string());
                return call("defaulted", [key, shape, string_or_null(json.as_deref())]);
            }
            Presence::Required | Presence::Optional => "field",
            Presence::Constant => "constant",
            Presence::WriteNull => "writeNull",
            Presence::Clearable => "clearable",
            Presence::NotNull => "notNull",
        };
        call(function, [key, shape])
    }

    /// The calls that describe the fields to the runtime.
    pub(super) fn describe_fields(&self, ids: &[FieldId], record: &Record<'_>) -> Vec<String> {
        let mut properties = record.properties.iter().peekable();
        let mut describe = |id: &FieldId| {
            let shape = self.member_shape(*id);
            match properties.next_if(|property| property.field == *id) {
                Some(property) => self.describe_property(property, shape),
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
}
