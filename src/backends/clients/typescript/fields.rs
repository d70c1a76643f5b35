//! Prints a struct's fields: as properties of its interface, and as descriptions for the runtime.

use std::borrow::Cow;

use serde::Serialize;

use super::docs;
use super::expressions::without_null;
use super::file::TypeScriptFile;
use super::literals::{self, runtime_call};
use super::naming::field_name;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::ir::{FieldId, Named, Type, TypeId, Value};
use crate::wire::{self, Presence, Record, Shape};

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
pub(super) struct Field<'m> {
    name: Cow<'m, str>,
    shape: String,
}

/// True if a decoded value may lack the field.
pub(super) fn is_optional(model: &Model<'_>, id: FieldId) -> bool {
    !model.wire.presence(id).is_always_written() || model.may_lack(id)
}

/// True if the codec's `defaults` has the field.
pub(super) fn is_defaulted(model: &Model<'_>, property: &wire::Property<'_>) -> bool {
    property.presence == Presence::Optional && model.wire.default(property.field).is_some()
}

/// True for a default that a caller can change in place.
fn is_collection(value: &Value) -> bool {
    match value {
        Value::Member(_, value) => is_collection(value),
        _ => matches!(value, Value::List(_) | Value::Map(_)),
    }
}

impl<'m> TypeScriptFile<'m, '_> {
    /// The properties of the fields that a struct does not inherit.
    pub(super) fn properties(&self, id: TypeId, indent: usize) -> Vec<Property<'m>> {
        let model = self.model;
        let property = |id: FieldId| Property {
            name: field_name(model, id),
            doc: self.field_doc(id, indent),
            optional: is_optional(model, id),
            ty: self.field_type(id, &|named| self.reference(named)),
        };
        let fields = model.api[id].fields.iter().copied();
        let shown = fields.filter(|id| model.wire.view.shows_field(*id));
        shown.map(property).collect()
    }

    /// The type of a field that is present. `name` prints a type that has a definition.
    pub(super) fn field_type(&self, id: FieldId, name: &dyn Fn(Named) -> String) -> String {
        let ty = &self.model.api[id].ty;
        match self.model.wire.presence(id) {
            Presence::WriteNull | Presence::Clearable => self.type_with(ty, name),
            _ => self.type_with(without_null(ty), name),
        }
    }

    pub(super) fn field_doc(&self, id: FieldId, indent: usize) -> String {
        let (field, wire) = (&self.model.api[id], self.model.wire);
        let read_only = "Read-only: a call does not send it, unless the route's path names it.";
        let write_only = "Write-only: a call's result does not have it.";
        let default = (field.default.as_ref())
            .filter(|_| wire.default(id).is_some())
            .map(|value| format!("@defaultValue {}", docs::code(&self.default_text(value))));
        let more = [
            wire.is_read_only(id).then_some(read_only),
            wire.is_write_only(id).then_some(write_only),
            default.as_deref(),
        ];
        let more: Vec<&str> = more.into_iter().flatten().collect();
        self.comment(&field.notes, &more, indent)
    }

    fn default_text(&self, value: &Value) -> String {
        let (api, wire) = (self.model.api, self.model.wire);
        let enum_value = |tag: FieldId| {
            let owner = api[tag].owner.filter(|id| api[*id].is_enum())?;
            let Shape::Union(union) = wire.shape(owner) else {
                return None;
            };
            let member = union.member(&wire::wire_name(api, tag))?;
            Some(literals::constant(&union.value_of(member)))
        };
        match value {
            Value::Tag(tag) => enum_value(*tag).unwrap_or_else(|| {
                literals::object([("tag", Some(literals::string(&api[*tag].name)))])
            }),
            Value::Member(_, value) => self.default_text(value),
            Value::List(items) => literals::array(items.iter().map(|it| self.default_text(it))),
            Value::Map(entries) => literals::object(
                (entries.iter()).map(|(key, it)| (key.as_str(), Some(self.default_text(it)))),
            ),
            value => literals::json(&api.plain_json(value).to_json()),
        }
    }

    pub(super) fn fields(&self, record: &Record<'_>) -> Vec<Field<'m>> {
        let (api, wire) = (self.model.api, self.model.wire);
        let named = (record.properties.iter()).map(|it| (it.field, self.named_field(it)));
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
        let field = |(id, mut shape)| {
            if wire.is_read_only(id) {
                shape = runtime_call("readOnly", [Some(shape)]);
            }
            if wire.is_write_only(id) {
                shape = runtime_call("writeOnly", [Some(shape)]);
            }
            if self.model.has_server() && wire.permission(id).is_some() {
                shape = runtime_call("omitted", [Some(shape)]);
            }
            let name = field_name(self.model, id);
            Field { name, shape }
        };
        named.chain(extras).map(field).collect()
    }

    fn named_field(&self, property: &wire::Property<'_>) -> String {
        let (api, id) = (self.model.api, property.field);
        let (function, value) = match property.presence {
            Presence::Required => ("required", None),
            // A constant's type is its value.
            Presence::Constant => ("constant", Some(self.type_of(api.resolve(&api[id].ty).0))),
            Presence::WriteNull => ("writeNull", None),
            Presence::Clearable => ("clearable", None),
            Presence::NotNull => ("notNull", None),
            Presence::Optional => {
                let default = self.model.wire.default(id);
                let function = match default.as_ref().and(api[id].default.as_ref()) {
                    Some(value) if is_collection(value) => "collection",
                    Some(_) => "defaulted",
                    None => "optional",
                };
                (function, default.map(|it| literals::json(&it.to_json())))
            }
        };
        let (key, shape) = (literals::string(&property.key), self.member_shape(id));
        runtime_call(function, [Some(key), Some(shape), value])
    }

    /// The shape of a field's or a tag's value, when it has one.
    pub(super) fn member_shape(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.redacted_shape_of(without_null(&field.ty), field.type_span, &field.notes)
    }
}
