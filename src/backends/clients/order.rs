//! Dependencies among types and modules: an order to define them in, and their import cycles.

use crate::ir::{AliasId, Api, Named, TypeId, id_at, index_of};
use crate::wire::Wire;

/// Visits what a definition names: its parent, its subtypes and its visible members' types.
pub(crate) fn for_each_dependency(wire: &Wire<'_>, named: Named, visit: &mut impl FnMut(Named)) {
    let api = wire.api;
    match named {
        Named::Alias(id) => api[id].target.for_each_named(visit),
        Named::Type(id) => {
            let children = api[id]
                .subtypes
                .iter()
                .flat_map(|subtypes| &subtypes.entries)
                .map(|entry| entry.child);
            children
                .chain(api[id].parent)
                .map(Named::Type)
                .for_each(&mut *visit);
            api.all_fields(id)
                .filter(|field| wire.view.shows_field(*field))
                .for_each(|field| api[field].ty.for_each_named(visit));
        }
    }
}

/// Keeps the order by name, except that a parent comes before its children.
pub(super) fn parents_first(api: &Api, types: &[TypeId]) -> Vec<TypeId> {
    let mut sorted = types.to_vec();
    sorted.sort_by_cached_key(|id| {
        let mut lineage: Vec<TypeId> = api
            .lineage(*id)
            .filter(|ancestor| api[*ancestor].namespace == api[*id].namespace)
            .collect();
        lineage.reverse();
        lineage
            .into_iter()
            .map(|ancestor| api[ancestor].name.as_str())
            .collect::<Vec<_>>()
    });
    sorted
}

/// For each alias, the length of the longest chain of aliases that starts with it.
pub(super) fn alias_depths(api: &Api) -> Vec<usize> {
    let mut depths = vec![0; api.aliases.len()];
    for index in api.walk_aliases().order {
        let id: AliasId = id_at(index);
        api[id].target.for_each_named(&mut |named| {
            if let Named::Alias(inner) = named {
                depths[index] = depths[index].max(depths[index_of(inner)] + 1);
            }
        });
    }
    depths
}
