//! The `infinite-type` lint: a struct that always contains itself, and so has no finite value.

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Field, Type, TypeId, id_at, index_of};
use crate::support::graph;

/// Reports each cycle of required fields and parents.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let fields = |node: usize| {
        let def = &api.types[id_at(node)];
        def.fields
            .iter()
            .take_while(|_| def.is_struct())
            .map(|field| &api[*field])
    };
    let walk = graph::walk(api.types.len(), |node, successors| {
        let contained = fields(node).filter_map(|field| always_contained(api, field));
        successors.extend(contained.chain(api.types[id_at(node)].parent).map(index_of));
    });
    let mut is_reported = vec![false; api.types.len()];
    for cycle in walk
        .cycles
        .iter()
        .filter(|cycle| !std::mem::replace(&mut is_reported[cycle.from], true))
    {
        let def = &api.types[id_at(cycle.from)];
        let closing =
            fields(cycle.from).find(|field| always_contained(api, field) == Some(id_at(cycle.to)));
        let path = cycle.describe(|node| api.types[id_at(node)].name.clone());
        let message = format!(
            "`{}` always contains itself, so it has no finite value: {path}",
            def.name
        );
        found.push(
            Diagnostic::new(
                Code::InfiniteType,
                closing.map_or(def.span, |field| field.span),
                message,
            )
            .help("make a field on this path nullable, or a list that may be empty"),
        );
    }
}

/// The struct or union that every value of `field` contains, if there is one.
fn always_contained(api: &Api, field: &Field) -> Option<TypeId> {
    let mut ty = &field.ty;
    loop {
        match api.resolve(ty) {
            (Type::Named(id), false) => return Some(*id),
            (Type::List(list), false) if list.size.min.is_some_and(|least| least > 0) => {
                ty = &list.item
            }
            _ => return None,
        }
    }
}
