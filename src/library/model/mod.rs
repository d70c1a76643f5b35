//! Read-only handles to the parts of a compiled spec.
//!
//! Start from [`Api::namespaces`](crate::Api::namespaces). Handles borrow from the
//! [`Api`](crate::Api) and are cheap to copy.

mod definitions;
mod types;

use std::fmt;

use serde_json::Value;

pub use self::definitions::{Alias, Field, Struct, Union};
pub use self::types::{Bounds, Type};
use crate::ir::{self, Api, NamespaceId, RouteId};

/// Declares a handle type with the methods that all handles share.
macro_rules! handle {
    ($(#[$doc:meta])* $name:ident($id:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name<'a> {
            pub(in crate::library) api: &'a Api,
            pub(in crate::library) id: $id,
        }

        impl<'a> $name<'a> {
            /// The name as declared in the spec, without a namespace.
            pub fn name(&self) -> &'a str {
                &self.api[self.id].name
            }

            /// The doc string, with each paragraph on one line and doc references left as written.
            pub fn doc(&self) -> Option<&'a str> {
                self.api[self.id].notes.doc_text()
            }

            /// The annotations applied directly to this item, both built-in and custom, in source
            /// order.
            pub fn annotations(&self) -> impl Iterator<Item = Annotation<'a>> + use<'a> {
                let api = self.api;
                let applied = api[self.id].notes.annotations.iter();
                applied.map(move |applied| Annotation { api, applied })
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
            /// The namespace in which this item is declared.
            pub fn namespace(&self) -> Namespace<'a> {
                Namespace { api: self.api, id: self.api[self.id].namespace }
            }
        }
    };
}
use handle;

handle! {
    /// A namespace, merged from all the files that declare it. Its routes, structs, unions and
    /// aliases are each sorted by name.
    Namespace(NamespaceId)
}

impl<'a> Namespace<'a> {
    /// The namespace's routes, sorted by name and then by version.
    pub fn routes(&self) -> impl Iterator<Item = Route<'a>> + use<'a> {
        let api = self.api;
        api[self.id].routes.iter().map(move |&id| Route { api, id })
    }

    /// The namespace's structs.
    pub fn structs(&self) -> impl Iterator<Item = Struct<'a>> + use<'a> {
        let api = self.api;
        api[self.id]
            .types
            .iter()
            .filter(|id| api[**id].is_struct())
            .map(move |&id| Struct { api, id })
    }

    /// The namespace's unions, enums and choices.
    pub fn unions(&self) -> impl Iterator<Item = Union<'a>> + use<'a> {
        let api = self.api;
        api[self.id]
            .types
            .iter()
            .filter(|id| !api[**id].is_struct())
            .map(move |&id| Union { api, id })
    }

    /// The namespace's aliases.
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
    /// The route's version, which is 1 unless the spec gives another.
    pub fn version(&self) -> u32 {
        self.api[self.id].version
    }

    /// The type of the route's argument.
    pub fn argument(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].arg)
    }

    /// The type of the route's result.
    pub fn result(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].result)
    }

    /// The type of the route's error.
    pub fn error(&self) -> Type<'a> {
        Type::of(self.api, &self.api[self.id].error)
    }

    /// True if the route is deprecated, by either the keyword or the annotation.
    pub fn is_deprecated(&self) -> bool {
        self.api[self.id].deprecated
    }

    /// The route named by `deprecated by`, if any.
    pub fn replacement(&self) -> Option<Self> {
        self.api[self.id]
            .deprecated_by
            .map(|id| Self { api: self.api, id })
    }

    /// The route's attributes: a name and value for each field of `stone_cfg.Route`, with defaults
    /// and nulls filled in.
    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, Value)> + use<'a> {
        let api = self.api;
        api[self.id]
            .attrs
            .iter()
            .map(|(field, value)| (api[*field].name.as_str(), api.plain_json(value).to_json()))
    }
}

/// One use of an annotation on an item of the spec.
#[derive(Clone, Copy)]
pub struct Annotation<'a> {
    api: &'a Api,
    applied: &'a ir::Annotation,
}

impl<'a> Annotation<'a> {
    /// The name of the annotation's type, such as `json.Name` or `audit.Level`. Types that need no
    /// import, such as `Deprecated`, have no namespace.
    pub fn name(&self) -> String {
        self.api.annotation_name(self.applied.kind)
    }

    /// The name and value of each parameter, with defaults and nulls filled in.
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
