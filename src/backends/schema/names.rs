//! The keys of a document's definitions, and the JSON pointers that refer to them.

use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Dialect, Settings};
use crate::ir::{Api, FieldId, Named, TypeId};

/// Something that has a key among a document's definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    Named(Named),
    /// `ns.Name.-fields`: a struct's fields, with other keys allowed, for use in `allOf`.
    Fields(TypeId),
    /// `ns.Name.tag`: one subtype or member, with its constant tag.
    Variant(TypeId, Alternative),
    /// `ns.Name.-other`: the values with an unknown tag or member, which a lenient decoder accepts.
    Unknown(TypeId),
}

impl Definition {
    /// The type that the definition is, or is a part of.
    pub(super) fn owner(self) -> Named {
        match self {
            Self::Named(named) => named,
            Self::Fields(id) | Self::Variant(id, _) | Self::Unknown(id) => Named::Type(id),
        }
    }
}

/// One subtype of a struct, or one member of a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Alternative {
    /// A subtype, by its index among the visible ones and its index in the spec's list.
    Subtype { shown: usize, listed: usize },
    /// A member, by its index among the visible ones.
    Member(usize, FieldId),
}

/// Maps definitions to their pointers and back.
pub(super) struct Names {
    prefix: &'static str,
    top: Option<Named>,
    pointers: FxHashMap<Named, String>,
    named: FxHashMap<String, Named>,
    /// The definitions other than `Definition::Named` that have been referred to.
    helpers: Mutex<FxHashMap<String, Definition>>,
}

impl Names {
    pub(super) fn new(api: &Api, settings: &Settings, top: Option<Named>) -> Self {
        let prefix = match settings.dialect {
            Dialect::Oas2 => "#/definitions/",
            Dialect::Oas3 => "#/components/schemas/",
            Dialect::JsonSchema => "#/$defs/",
        };
        let all = || {
            api.all_named()
                .chain(api.config.iter().flat_map(|config| api[*config].named()))
        };
        let chosen = |named: Named| api.notes_of(named).schema_name();
        // Counted over the whole spec, so that a key does not depend on what is selected.
        let mut claims: FxHashMap<&str, usize> = FxHashMap::default();
        for named in all().filter(|_| settings.short_names) {
            *claims
                .entry(chosen(named).unwrap_or(api.name_of(named)))
                .or_default() += 1;
        }
        let pointer = |named: Named| match (chosen(named), api.name_of(named)) {
            (Some(key), _) => [prefix, key].concat(),
            (None, name) if claims.get(name) == Some(&1) => [prefix, name].concat(),
            (None, name) => [prefix, &api.namespace_of(named).name, ".", name].concat(),
        };
        let pointers: FxHashMap<Named, String> =
            all().map(|named| (named, pointer(named))).collect();
        let named = pointers
            .iter()
            .map(|(named, pointer)| (pointer.clone(), *named))
            .collect();
        Self {
            prefix,
            top,
            pointers,
            named,
            helpers: Mutex::default(),
        }
    }

    /// Gives these types new keys, which none of the old ones equals.
    pub(super) fn add_suffix(&mut self, types: &FxHashSet<Named>, suffix: &str) {
        let mut in_order: Vec<Named> = types.iter().copied().collect();
        in_order.sort_by(|a, b| self.pointers[a].cmp(&self.pointers[b]));
        for named in in_order {
            let mut pointer = [&self.pointers[&named], suffix].concat();
            while self.named.contains_key(&pointer) {
                pointer.push_str(".-");
            }
            self.named.insert(pointer.clone(), named);
            self.pointers.insert(named, pointer);
        }
    }

    /// A key that starts with `wanted` and that no type has, and its pointer.
    pub(super) fn free_key(&self, wanted: &str) -> (String, String) {
        let mut pointer = [self.prefix, wanted].concat();
        while self.named.contains_key(&pointer) {
            pointer.push_str(".-");
        }
        (pointer[self.prefix.len()..].to_owned(), pointer)
    }

    fn key(&self, named: Named) -> &str {
        &self.pointers[&named][self.prefix.len()..]
    }

    pub(super) fn key_of(&self, api: &Api, definition: Definition) -> Cow<'_, str> {
        match definition {
            Definition::Named(named) => self.key(named).into(),
            _ => self.pointer(api, definition)[self.prefix.len()..]
                .to_owned()
                .into(),
        }
    }

    pub(super) fn pointer(&self, api: &Api, definition: Definition) -> Cow<'_, str> {
        // No tag starts with a hyphen, and no type's name contains a dot.
        let (owner, suffix) = match definition {
            Definition::Named(named) if self.top == Some(named) => return "#".into(),
            Definition::Named(named) => return self.pointers[&named].as_str().into(),
            Definition::Fields(id) => (id, "-fields"),
            Definition::Unknown(id) => (id, "-other"),
            Definition::Variant(id, Alternative::Member(_, tag)) => (id, api[tag].name.as_str()),
            Definition::Variant(id, Alternative::Subtype { listed, .. }) => (
                id,
                api[id]
                    .subtypes
                    .as_ref()
                    .map_or("", |subtypes| &subtypes.entries[listed].tag),
            ),
        };
        let mut pointer = [&self.pointers[&Named::Type(owner)], ".", suffix].concat();
        // Only a key from `schema.Name`, or a short one beside a qualified one, can collide with this.
        while self.named.contains_key(&pointer) {
            pointer.push_str(".-");
        }
        self.helpers
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(pointer.clone(), definition);
        pointer.into()
    }

    /// The definition that a pointer refers to. The document itself is not one.
    pub(super) fn find(&self, pointer: &str) -> Option<Definition> {
        let helper = || {
            self.helpers
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .get(pointer)
                .copied()
        };
        self.named
            .get(pointer)
            // The key that a type had before `add_suffix` belongs to another lowering.
            .filter(|named| self.pointers[*named] == pointer)
            .map(|named| Definition::Named(*named))
            .or_else(helper)
    }
}
