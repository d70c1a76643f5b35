//! What callers may give for a type, where that is more than what they read back: a plain value
//! for an enum, a `UUID` for a `schema.Uuid`, and bytes, a path or an open file for an `http.File`.
//! The runtime converts those when they are set.

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::PythonFile;
use super::names::{Derived, Names};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::ir::{Api, Type, TypeId};

/// A hint spells out the lists and maps around a converted value, so only this many are looked
/// into. A deeper value is converted when it is sent.
const DEEPEST: usize = 8;

/// The type inside all lists, maps, aliases and `?`.
pub(super) fn innermost<'t>(api: &'t Api, mut ty: &'t Type) -> Option<&'t Type> {
    for _ in 0..=DEEPEST {
        ty = match api.resolve(ty).0 {
            Type::List(list) if list.stream.is_none() => &list.item,
            Type::Map(map) => &map.value,
            other => return Some(other),
        };
    }
    None
}

fn is_converted(api: &Api, ty: &Type) -> bool {
    match ty {
        Type::String(text) => text.is_uuid,
        Type::File => true,
        Type::Named(id) => api[*id].is_enum(),
        _ => false,
    }
}

/// The choices that have a converted value among their members, or in a choice inside those.
pub(super) fn converting_choices(model: &Model<'_>) -> FxHashSet<TypeId> {
    choices_with(model, is_converted)
}

/// The choices with a member whose innermost type `is_wanted`, or is such a choice.
pub(super) fn choices_with(
    model: &Model<'_>,
    is_wanted: fn(&Api, &Type) -> bool,
) -> FxHashSet<TypeId> {
    let api = model.api;
    let mut pending = Vec::new();
    let mut containers: FxHashMap<TypeId, Vec<TypeId>> = FxHashMap::default();
    let types = model.modules.iter().flat_map(|it| &api[it.namespace].types);
    for &choice in types.filter(|id| api[**id].is_choice()) {
        for member in &api[choice].fields {
            match innermost(api, &api[*member].ty) {
                Some(ty) if is_wanted(api, ty) => pending.push(choice),
                Some(Type::Named(inner)) => containers.entry(*inner).or_default().push(choice),
                _ => {}
            }
        }
    }
    let mut found = FxHashSet::default();
    while let Some(choice) = pending.pop() {
        found.insert(choice);
        pending.extend(containers.remove(&choice).unwrap_or_default());
    }
    found
}

impl Names<'_, '_> {
    /// True if callers may give a value of `ty` in a form that the runtime converts.
    pub(super) fn converts(&self, ty: &Type) -> bool {
        let api = self.model.api;
        innermost(api, ty).is_some_and(|ty| {
            is_converted(api, ty)
                || matches!(ty, Type::Named(id) if self.converting_choices.contains(id))
        })
    }
}

impl PythonFile<'_, '_> {
    /// The type hint for what callers may give as `ty`. Its lists and maps are covariant, so that a
    /// list of one member of a choice passes for a list of the choice.
    pub(super) fn input_hint(&self, declared: &Type) -> String {
        let (ty, nullable) = self.model().api.resolve(declared);
        let converts = self.names.converts(ty);
        if !converts && self.model().api.alias_chain(declared).next().is_some() {
            return self.type_of(declared);
        }
        let hint = match ty {
            Type::List(list) if list.stream.is_none() => {
                format!("{}[{}]", self.runtime("Items"), self.input_hint(&list.item))
            }
            Type::Map(map) => format!(
                "{}[{}, {}]",
                self.runtime("Mapping"),
                self.key_hint(&map.key, None),
                self.input_hint(&map.value)
            ),
            Type::Named(id) if converts => self.derived(Derived::Like(*id)),
            Type::File => self.runtime("FileLike"),
            Type::String(_) if converts => self.runtime("UuidLike"),
            _ => return self.type_of(declared),
        };
        if nullable { hint + " | None" } else { hint }
    }
}
