//! Handles for structs, unions, aliases and their members.

use std::borrow::Cow;

use serde_json::Value;

use super::{Annotation, Namespace, Type, handle};
use crate::ir::{AliasId, Api, FieldId, TypeId};
use crate::wire;

handle! {
    /// A `struct` definition, or the expansion of a generic or derived struct.
    Struct(TypeId) in namespace
}

impl<'a> Struct<'a> {
    /// The struct that this one extends, if any.
    pub fn parent(&self) -> Option<Self> {
        self.api[self.id]
            .parent
            .map(|id| Self { api: self.api, id })
    }

    /// All the struct's fields: inherited fields first, and fields added by patches last.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        members(self.api, self.id)
    }

    /// The struct's enumerated subtypes, each with its tag.
    pub fn subtypes(&self) -> impl Iterator<Item = (&'a str, Self)> + use<'a> {
        let api = self.api;
        let entries = api[self.id]
            .subtypes
            .iter()
            .flat_map(|subtypes| &subtypes.entries);
        entries.map(move |entry| {
            (
                entry.tag.as_str(),
                Self {
                    api,
                    id: entry.child,
                },
            )
        })
    }

    /// True if the struct enumerates subtypes and the list is open, so that a decoder must accept
    /// unknown ones.
    pub fn has_open_subtypes(&self) -> bool {
        self.api[self.id]
            .subtypes
            .as_ref()
            .is_some_and(|subtypes| !subtypes.closed)
    }
}

handle! {
    /// A union, an enum or a choice.
    Union(TypeId) in namespace
}

impl<'a> Union<'a> {
    /// The union that this one extends, if any.
    pub fn parent(&self) -> Option<Self> {
        self.api[self.id]
            .parent
            .map(|id| Self { api: self.api, id })
    }

    /// All the union's tags except the catch-all `other`: inherited tags first, and tags added by
    /// patches last.
    pub fn tags(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        members(self.api, self.id)
    }

    /// True if an unknown tag is decoded as `other`, or if an enum or a choice keeps an unknown
    /// value.
    pub fn is_open(&self) -> bool {
        self.api.is_open(self.id)
    }

    /// True for an `enum` or `enum_closed`, whose members are its tags.
    pub fn is_enum(&self) -> bool {
        self.api[self.id].is_enum()
    }

    /// True for a choice, `alias Name = A | B`. It has a tag for each member, named after its type.
    pub fn is_choice(&self) -> bool {
        self.api[self.id].is_choice()
    }
}

fn members(api: &Api, id: TypeId) -> impl Iterator<Item = Field<'_>> {
    api.all_fields(id).map(move |id| Field { api, id })
}

handle! {
    /// An `alias` definition.
    Alias(AliasId) in namespace
}

impl<'a> Alias<'a> {
    /// The aliased type.
    pub fn target(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].target)
    }
}

handle! {
    /// A struct's field or a union's tag.
    Field(FieldId)
}

impl<'a> Field<'a> {
    /// The member's type. It is `Void` for a tag without a value.
    pub fn ty(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].ty)
    }

    /// The member's name in JSON, after applying `json.Name` and `json.Case`.
    pub fn wire_name(&self) -> Cow<'a, str> {
        wire::wire_name(self.api, self.id)
    }

    /// The string or the integer that an enum's member is sent as. `None` for any other member.
    pub fn value(&self) -> Option<Value> {
        wire::enum_value(self.api, self.id).map(|value| value.to_json())
    }

    /// The default value as written in the spec, if any. A union tag is given as `{".tag":
    /// "name"}`.
    pub fn default(&self) -> Option<Value> {
        self.api[self.id]
            .default
            .as_ref()
            .map(|value| self.api.plain_json(value).to_json())
    }

    /// True if the field can be left unset, for example because it is nullable or has a default.
    pub fn is_optional(&self) -> bool {
        self.api.is_optional(&self.api[self.id])
    }
}
