//! Every decision about JSON and HTTP, made once.
//!
//! - `Shape` is the JSON form of a struct or a union.
//! - `Constraints` are the rules on a value.
//! - `http::RoutePlan` is how a route is called.
//!
//! Backends and tools ask here, never the IR, what a key is called or where a value goes. The
//! module also validates JSON, encodes examples and makes sample values from the same decisions.

mod bytes;
mod check;
mod choice;
mod constraints;
mod copies;
mod decimal;
mod direction;
mod encode;
pub(crate) mod file;
pub(crate) mod http;
mod sample;
mod shape;
mod validate;

use std::sync::OnceLock;

pub(crate) use bytes::{base64_pattern, is_base64_pattern, is_canonical as is_canonical_base64};
pub(crate) use check::check;
pub(crate) use choice::{Choice, JsonKind, Marker, Narrowing};
pub(crate) use constraints::{Constraint, Constraints, Rule};
pub(crate) use copies::{Copies, Counted, Part};
pub(crate) use decimal::{common_multiple, compare as compare_numbers};
pub(crate) use direction::Direction;
pub(crate) use sample::pages::PageRequest;
pub(crate) use sample::pick;
pub(crate) use shape::{
    Extra, Family, Member, Payload, Presence, Property, Record, Shape, Style, TAG_KEY, Union,
    Variant, enum_value, in_case, member as union_member, wire_name,
};
pub(crate) use validate::{Decoder, Step, Strictness, Violation, path_text};

use crate::ir::{Api, FieldId, Notes, TypeId, View, index_of};

/// An API as one audience sees it on the wire. `view` says what is hidden from that audience.
pub(crate) struct Wire<'a> {
    pub api: &'a Api,
    pub view: View,
    /// Each type's shape, worked out on first use.
    shapes: Vec<OnceLock<Shape<'a>>>,
    /// Each type's first valid example, found on first use.
    first_examples: Vec<OnceLock<Option<Box<sample::ValidExample>>>>,
    shared: http::SharedParts<'a>,
}

impl<'a> Wire<'a> {
    pub(crate) fn new(api: &'a Api, view: View) -> Self {
        Self {
            api,
            view,
            shapes: api.types.iter().map(|_| OnceLock::new()).collect(),
            first_examples: api.types.iter().map(|_| OnceLock::new()).collect(),
            shared: http::SharedParts::default(),
        }
    }

    /// The JSON form of a struct or a union.
    pub(crate) fn shape(&self, id: TypeId) -> &Shape<'a> {
        self.shapes[index_of(id)].get_or_init(|| shape::of(self.api, &self.view, id))
    }

    /// The permission that a caller needs to see a field or a tag.
    pub(crate) fn permission(&self, member: FieldId) -> Option<&'a str> {
        self.api[member].notes.permission()
    }

    /// True for a struct's field that is no part of requests, because it or its type has
    /// `schema.ReadOnly`. A request still sends such a field if its path names it.
    pub(crate) fn is_read_only(&self, field: FieldId) -> bool {
        self.api.field_or_its_type(field, Notes::is_read_only)
    }

    /// True for a struct's field that is no part of responses, because it or its type has
    /// `schema.WriteOnly`.
    pub(crate) fn is_write_only(&self, field: FieldId) -> bool {
        self.api.field_or_its_type(field, Notes::is_write_only)
    }

    /// When a struct's field has its key, and whether the key may be `null`.
    pub(crate) fn presence(&self, field: FieldId) -> Presence {
        Presence::of(self.api, &self.api[field])
    }

    /// True for a `json.Extra` map, which has no key and collects its object's unknown keys.
    pub(crate) fn is_extra(&self, field: FieldId) -> bool {
        self.api[field].notes.is_extra()
    }
}
