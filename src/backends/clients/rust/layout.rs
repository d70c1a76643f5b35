//! Decisions that need the whole crate: which members are boxed, and the names of base structs,
//! settings and webhooks.

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::NAMING;
use super::settings::{SchemeMethods, scheme_methods};
use super::{runtime, sizes, webhooks};
use crate::backends::clients::model::Model;
use crate::ir::{FieldId, Named, RouteId, Type, TypeId, index_of};
use crate::support::graph::components;

/// What every file of the crate must agree on.
pub(super) struct Layout {
    /// The members that are stored in a `Box`. An inherited member is boxed everywhere or nowhere,
    /// so that converting a child into its parent can move it.
    pub boxed: FxHashSet<FieldId>,
    /// For each struct with subtypes, the name of the Rust struct that has its own fields.
    pub bases: FxHashMap<TypeId, String>,
    /// The methods of each security scheme, by its name.
    pub schemes: FxHashMap<String, SchemeMethods>,
    /// The variant of each webhook.
    pub webhooks: FxHashMap<RouteId, String>,
    pub has_streams: bool,
}

impl Layout {
    pub(super) fn new(model: &Model<'_>) -> Self {
        let has_streams = runtime::has_streams(model);
        let mut layout = Self {
            boxed: FxHashSet::default(),
            bases: FxHashMap::default(),
            schemes: scheme_methods(model, has_streams),
            webhooks: webhooks::variant_names(model),
            has_streams,
        };
        // Fields come first, and tags are boxed only in the cycles that remain, because a pattern
        // cannot match through a `Box`.
        layout.break_cycles(model, true);
        layout.break_cycles(model, false);
        sizes::box_or_warn(model, &mut layout.boxed);
        for module in &model.modules {
            let mut scope = module.type_scope.clone();
            for id in module
                .types
                .iter()
                .filter(|id| model.api[**id].subtypes.is_some())
            {
                let wanted = [model.type_name(Named::Type(*id)), "Base"].concat();
                layout
                    .bases
                    .insert(*id, scope.allocate(NAMING.types, &wanted));
            }
        }
        layout
    }

    /// Boxes each member through which a type contains itself by value: the fields of structs if
    /// `in_structs`, and otherwise the tags of unions. Lists and maps are on the heap already.
    fn break_cycles(&mut self, model: &Model<'_>, in_structs: bool) {
        let api = model.api;
        let by_value = |field: FieldId| match api.resolve(&api[field].ty).0 {
            Type::Named(id)
                if model.wire.view.shows_field(field) && !self.boxed.contains(&field) =>
            {
                Some((field, index_of(*id)))
            }
            _ => None,
        };
        let members: Vec<Vec<_>> = api
            .types
            .iter()
            .map(|(id, _)| api.all_fields(id).filter_map(by_value).collect())
            .collect();
        let successors = api.types.iter().zip(&members).map(|((_, def), members)| {
            let children = def.subtypes.iter().flat_map(|subtypes| &subtypes.entries);
            members
                .iter()
                .map(|(_, to)| *to)
                .chain(children.map(|entry| index_of(entry.child)))
                .collect()
        });
        let cycle = components(&successors.collect::<Vec<_>>());
        for ((id, _), members) in api
            .types
            .iter()
            .zip(members)
            .filter(|((_, def), _)| def.is_struct() == in_structs)
        {
            let recursive = members
                .into_iter()
                .filter(|(_, to)| cycle[*to] == cycle[index_of(id)]);
            self.boxed.extend(recursive.map(|(field, _)| field));
        }
    }
}
