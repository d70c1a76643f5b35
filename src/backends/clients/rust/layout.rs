//! What must be decided for the whole crate: which members are boxed, and the names of the structs that it adds.

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::NAMING;
use crate::backends::clients::model::Model;
use crate::backends::clients::order::components;
use crate::ir::{FieldId, Named, Type, TypeId, index_of};

pub struct Layout {
    /// An inherited member is boxed everywhere or nowhere, so that it moves between a child and its parent.
    pub boxed: FxHashSet<FieldId>,
    /// For each struct with subtypes, the struct of its own fields.
    pub bases: FxHashMap<TypeId, String>,
}

impl Layout {
    pub fn new(model: &Model<'_>) -> Self {
        let mut layout = Self {
            boxed: FxHashSet::default(),
            bases: FxHashMap::default(),
        };
        // Tags are boxed only in the circles that boxed fields leave, since a box cannot be matched through.
        layout.break_circles(model, true);
        layout.break_circles(model, false);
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

    /// Boxes the members of structs, or of unions, that hold their owner by value. A list or a map does not.
    fn break_circles(&mut self, model: &Model<'_>, in_structs: bool) {
        let api = model.api;
        let held = |field: FieldId| match api.resolve(&api[field].ty).0 {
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
            .map(|(id, _)| api.all_fields(id).filter_map(held).collect())
            .collect();
        let successors = api.types.iter().zip(&members).map(|((_, def), members)| {
            let children = def.subtypes.iter().flat_map(|subtypes| &subtypes.entries);
            members
                .iter()
                .map(|(_, to)| *to)
                .chain(children.map(|entry| index_of(entry.child)))
                .collect()
        });
        let circle = components(&successors.collect::<Vec<_>>());
        for ((id, _), members) in api
            .types
            .iter()
            .zip(members)
            .filter(|((_, def), _)| def.is_struct() == in_structs)
        {
            let recursive = members
                .into_iter()
                .filter(|(_, to)| circle[*to] == circle[index_of(id)]);
            self.boxed.extend(recursive.map(|(field, _)| field));
        }
    }
}
