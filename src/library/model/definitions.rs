//! Structs, unions, aliases and their members.

use std::borrow::Cow;

use serde_json::Value;

use super::{Annotation, Namespace, Type, handle};
use crate::ir::{AliasId, Api, FieldId, TypeId};
use crate::wire;

handle! {
    /// A `struct`.
    Struct(TypeId) in namespace
}

impl<'a> Struct<'a> {
    /// The struct that it extends.
    pub fn parent(&self) -> Option<Self> {
        self.api[self.id]
            .parent
            .map(|id| Self { api: self.api, id })
    }

    /// All its fields: its ancestors' first, and those of its patches last.
    pub fn fields(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        members(self.api, self.id)
    }

    /// The subtypes that it enumerates, each with its tag.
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

    /// Whether it enumerates subtypes, and a reader may meet others.
    pub fn has_open_subtypes(&self) -> bool {
        self.api[self.id]
            .subtypes
            .as_ref()
            .is_some_and(|subtypes| !subtypes.closed)
    }
}

handle! {
    /// A `union` or a `union_closed`.
    Union(TypeId) in namespace
}

impl<'a> Union<'a> {
    /// The union that it extends.
    pub fn parent(&self) -> Option<Self> {
        self.api[self.id]
            .parent
            .map(|id| Self { api: self.api, id })
    }

    /// All its tags but `other`: its ancestors' first, and those of its patches last.
    pub fn tags(&self) -> impl Iterator<Item = Field<'a>> + use<'a> {
        members(self.api, self.id)
    }

    /// Whether a reader takes a tag that it does not know as `other`.
    pub fn is_open(&self) -> bool {
        self.api.has_catch_all(self.id)
    }
}

fn members(api: &Api, id: TypeId) -> impl Iterator<Item = Field<'_>> {
    api.all_fields(id).map(move |id| Field { api, id })
}

handle! {
    /// An `alias`.
    Alias(AliasId) in namespace
}

impl<'a> Alias<'a> {
    /// The type that it stands for.
    pub fn target(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].target)
    }
}

handle! {
    /// A struct's field or a union's tag.
    Field(FieldId)
}

impl<'a> Field<'a> {
    /// Its type, which is `Void` for a tag without a value.
    pub fn ty(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].ty)
    }

    /// Its name in JSON, after `json.Name` and `json.Case`.
    pub fn wire_name(&self) -> Cow<'a, str> {
        wire::wire_name(self.api, self.id)
    }

    /// Its default as the spec writes it. A tag is `{".tag": "name"}`.
    pub fn default(&self) -> Option<Value> {
        self.api[self.id]
            .default
            .as_ref()
            .map(|value| self.api.plain_json(value).to_json())
    }

    /// Whether a value of the struct can leave it unset.
    pub fn is_optional(&self) -> bool {
        self.api.is_optional(&self.api[self.id])
    }
}
