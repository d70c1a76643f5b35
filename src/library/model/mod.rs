//! Read-only handles into an `Api`. They hide the IR, so that it can change while they stay.

mod definitions;
mod types;

use std::fmt;

use serde_json::Value;

pub use self::definitions::{Alias, Field, Struct, Union};
pub use self::types::{Bounds, Type};
use crate::ir::{self, Api, NamespaceId, RouteId};

/// Declares a handle with the methods that all of them have.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($id:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'a> {
            pub(in crate::library) api: &'a Api,
            pub(in crate::library) id: $id,
        }

        impl<'a> $name<'a> {
            /// Its name in the spec, without a namespace.
            pub fn name(&self) -> &'a str {
                &self.api[self.id].name
            }

            /// Its doc, with each paragraph on one line and references as written.
            pub fn doc(&self) -> Option<&'a str> {
                self.api[self.id].notes.doc_text()
            }

            /// Its own annotations, built in or the spec's, in the order written.
            pub fn annotations(&self) -> impl Iterator<Item = Annotation<'a>> + use<'a> {
                let api = self.api;
                api[self.id].notes.annotations.iter().map(move |applied| Annotation { api, applied })
            }
        }

        impl PartialEq for $name<'_> {
            fn eq(&self, other: &Self) -> bool {
                std::ptr::eq(self.api, other.api) && self.id == other.id
            }
        }

        impl Eq for $name<'_> {}

        impl std::hash::Hash for $name<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                self.id.hash(state);
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.debug_tuple(stringify!($name)).field(&self.name()).finish()
            }
        }
    };
    ($(#[$doc:meta])* $name:ident($id:ty) in namespace) => {
        handle! { $(#[$doc])* $name($id) }

        impl<'a> $name<'a> {
            /// The namespace that declares it.
            pub fn namespace(&self) -> Namespace<'a> {
                Namespace { api: self.api, id: self.api[self.id].namespace }
            }
        }
    };
}
use handle;

handle! {
    /// All that the files with one `namespace` line declare. Its lists are sorted by name.
    Namespace(NamespaceId)
}

impl<'a> Namespace<'a> {
    /// Its routes, the versions of each in order.
    pub fn routes(&self) -> impl Iterator<Item = Route<'a>> + use<'a> {
        let api = self.api;
        api[self.id].routes.iter().map(move |&id| Route { api, id })
    }

    /// Its structs.
    pub fn structs(&self) -> impl Iterator<Item = Struct<'a>> + use<'a> {
        let api = self.api;
        api[self.id]
            .types
            .iter()
            .filter(|id| api[**id].is_struct())
            .map(move |&id| Struct { api, id })
    }

    /// Its unions.
    pub fn unions(&self) -> impl Iterator<Item = Union<'a>> + use<'a> {
        let api = self.api;
        api[self.id]
            .types
            .iter()
            .filter(|id| !api[**id].is_struct())
            .map(move |&id| Union { api, id })
    }

    /// Its aliases.
    pub fn aliases(&self) -> impl Iterator<Item = Alias<'a>> + use<'a> {
        let api = self.api;
        api[self.id]
            .aliases
            .iter()
            .map(move |&id| Alias { api, id })
    }
}

handle! {
    /// One version of a route.
    Route(RouteId) in namespace
}

impl<'a> Route<'a> {
    /// 1 unless the spec gives another.
    pub fn version(&self) -> u32 {
        self.api[self.id].version
    }

    /// What a caller sends.
    pub fn argument(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].arg)
    }

    /// What a call returns.
    pub fn result(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].result)
    }

    /// How a call fails.
    pub fn error(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].error)
    }

    /// Whether it is deprecated, by the keyword or by the annotation.
    pub fn is_deprecated(&self) -> bool {
        self.api[self.id].deprecated
    }

    /// The route that `deprecated by` names.
    pub fn replacement(&self) -> Option<Self> {
        self.api[self.id]
            .deprecated_by
            .map(|id| Self { api: self.api, id })
    }

    /// A value for each field of `stone_cfg.Route`, with defaults and nulls filled in.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let api = self.api;
        api[self.id]
            .attrs
            .iter()
            .map(|(field, value)| (api[*field].name.as_str(), api.plain_json(value).to_json()))
    }
}

/// An annotation where it is applied.
#[derive(Clone, Copy)]
pub struct Annotation<'a> {
    api: &'a Api,
    applied: &'a ir::Annotation,
}

impl<'a> Annotation<'a> {
    /// The name of its type: `json.Name`, `audit.Level`, or `Deprecated` for one that needs no import.
    pub fn name(&self) -> String {
        self.api.annotation_name(self.applied.kind)
    }

    /// A value for each parameter, with defaults and nulls filled in.
    pub fn arguments(&self) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let api = self.api;
        self.applied
            .args
            .iter()
            .map(|(name, value)| (name.as_str(), api.plain_json(value).to_json()))
    }
}

impl fmt::Debug for Annotation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Annotation")
            .field(&self.name())
            .finish()
    }
}
