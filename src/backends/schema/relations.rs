//! Which types the schema of a type refers to, at any depth.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::Named;
use crate::wire::Wire;

/// Each visible type, with the types of its members, its parent and its subtypes.
pub(super) struct Relations(FxHashMap<Named, Vec<Named>>);

impl Relations {
    pub(super) fn of(wire: &Wire<'_>) -> Self {
        let api = wire.api;
        let with_parts = |named: Named| {
            let mut parts = Vec::new();
            let mut uses = |used: Named| parts.push(used);
            match named {
                Named::Alias(id) => api[id].target.for_each_named(&mut uses),
                Named::Type(id) => {
                    let def = &api[id];
                    for &field in def.fields.iter().filter(|it| wire.view.shows_field(**it)) {
                        api[field].ty.for_each_named(&mut uses);
                    }
                    let children = def.subtypes.iter().flat_map(|it| &it.entries);
                    let relatives = children.map(|it| it.child).chain(def.parent);
                    relatives.map(Named::Type).for_each(uses);
                }
            }
            (named, parts)
        };
        let shown = api.all_named().filter(|it| wire.view.shows(*it));
        Self(shown.map(with_parts).collect())
    }

    /// The types that `is_wanted` accepts, and those that contain one.
    pub(super) fn containing(&self, is_wanted: impl Fn(Named) -> bool) -> FxHashSet<Named> {
        let mut users = FxHashMap::<Named, Vec<Named>>::default();
        for (user, parts) in &self.0 {
            for part in parts {
                users.entry(*part).or_default().push(*user);
            }
        }
        let found = self.0.keys().copied().filter(|it| is_wanted(*it));
        Self(users).contained_in(found.collect())
    }

    /// `roots`, and the types in them.
    pub(super) fn contained_in(&self, mut roots: Vec<Named>) -> FxHashSet<Named> {
        let mut all = FxHashSet::default();
        while let Some(named) = roots.pop() {
            if all.insert(named) {
                roots.extend(self.0.get(&named).into_iter().flatten());
            }
        }
        all
    }
}
