//! `infinite-type`: a struct that must always hold another of its kind.

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Field, Type, TypeId, id_at, index_of};
use crate::support::graph;

pub fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let fields = |node: usize| {
        let def = &api.types[id_at(node)];
        def.fields
            .iter()
            .take_while(|_| def.is_struct())
            .map(|field| &api[*field])
    };
    let walk = graph::walk(api.types.len(), |node, successors| {
        let held = fields(node).filter_map(|field| always_held(api, field));
        successors.extend(held.chain(api.types[id_at(node)].parent).map(index_of));
    });
    let mut is_reported = vec![false; api.types.len()];
    for cycle in walk
        .cycles
        .iter()
        .filter(|cycle| !std::mem::replace(&mut is_reported[cycle.from], true))
    {
        let def = &api.types[id_at(cycle.from)];
        let closing =
            fields(cycle.from).find(|field| always_held(api, field) == Some(id_at(cycle.to)));
        let circle = cycle.describe(|node| api.types[id_at(node)].name.clone());
        let message = format!(
            "every `{}` must hold another, without end: {circle}",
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

/// The struct or union of which `field` holds at least one.
fn always_held(api: &Api, field: &Field) -> Option<TypeId> {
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
