//! What travels, decided once: each type's JSON shape, each route's HTTP binding, and what a
//! reader accepts. Backends ask here, never the IR, what a key is called or where a value goes.

mod bytes;
mod check;
mod encode;
pub mod http;
mod narrowing;
mod sample;
mod shape;
mod validate;

use std::sync::OnceLock;

pub use bytes::{BASE64_PATTERN, is_canonical as is_canonical_base64};
pub use check::check;
pub use narrowing::{broken_rule as broken_narrowing, common_multiple, compare as compare_numbers};
pub use shape::{
    Extra, Family, Member, Payload, Property, Record, Shape, Style, TAG_KEY, Union, Variant,
    in_case, wire_name,
};
pub use validate::{Fault, Reader, Step, path_text};

use crate::ir::{Api, Builtin, FieldId, Type, TypeId, View, index_of};

/// An API as one audience sees it on the wire.
pub struct Wire<'a> {
    pub api: &'a Api,
    pub view: View,
    shapes: Vec<OnceLock<Shape<'a>>>,
}

impl<'a> Wire<'a> {
    pub fn new(api: &'a Api, view: View) -> Self {
        Self {
            api,
            view,
            shapes: api.types.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn shape(&self, id: TypeId) -> &Shape<'a> {
        self.shapes[index_of(id)].get_or_init(|| shape::of(self.api, &self.view, id))
    }

    /// The permission without which a field or tag does not exist.
    pub fn permission(&self, member: FieldId) -> Option<&'a str> {
        self.api[member].notes.text_of(Builtin::Omitted)
    }

    /// The key of a field in the struct that `owner` stands for.
    pub fn key_of(&self, owner: &Type, field: FieldId) -> Option<&str> {
        let record = self.shape(self.api.type_behind(owner)?).record()?;
        record
            .properties
            .iter()
            .find(|property| property.field == field)
            .map(|property| &*property.key)
    }

    /// Whether the field has no key, and holds its object's other keys.
    pub fn is_extra(&self, field: FieldId) -> bool {
        self.api[field].notes.has(Builtin::Extra)
    }

    /// The struct behind `ty`, where `{}` is a value of it. Never for a nullable type, or a struct with subtypes.
    pub fn empty_struct(&self, ty: &Type) -> Option<TypeId> {
        let (&Type::Named(id), false) = self.api.resolve(ty) else {
            return None;
        };
        (matches!(self.shape(id), Shape::Record(_)) && self.needs_no_key(id)).then_some(id)
    }

    /// Whether the type is a struct whose own fields may all be left out.
    pub fn needs_no_key(&self, id: TypeId) -> bool {
        self.shape(id)
            .record()
            .is_some_and(|record| record.properties.iter().all(|property| !property.required))
    }
}
