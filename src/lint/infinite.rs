//! The `infinite-type` lint: a struct that always contains itself, and so has no finite value.

use rustc_hash::FxHashSet;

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
    let mut cycles = walk.cycles;
    cycles.sort_by_key(|cycle| api.types[id_at(cycle.from)].expansion.is_some());
    let mut is_reported = vec![false; api.types.len()];
    let mut seen = FxHashSet::default();
    for cycle in cycles
        .iter()
        .filter(|cycle| !std::mem::replace(&mut is_reported[cycle.from], true))
    {
        let def = &api.types[id_at(cycle.from)];
        let steps = cycle.path.windows(2).rev().map(|step| (step[0], step[1]));
        let link = |(from, to): (usize, usize)| {
            fields(from).find(|field| always_contained(api, field) == Some(id_at(to)))
        };
        let closing = link((cycle.from, cycle.to));
        let links: Vec<&Field> = closing.into_iter().chain(steps.filter_map(link)).collect();
        // An expansion repeats its original's cycle, with fields that have the same spans.
        let is_new = links.iter().filter(|it| seen.insert(it.span)).count() > 0;
        if !is_new && links.iter().all(|it| it.is_copy) {
            continue;
        }
        // A generic type such as `Box(T)` is not at fault, so a written field is blamed if any is.
        let blamed = match closing {
            Some(field) if !field.is_copy => closing,
            None if def.expansion.is_none() => None,
            _ => links.iter().copied().find(|it| !it.is_copy).or(closing),
        };
        let path = cycle.describe(|node| api.types[id_at(node)].name.clone());
        let message = format!(
            "`{}` always contains itself, so it has no finite value: {path}",
            def.name
        );
        found.push(
            Diagnostic::new(
                Code::InfiniteType,
                blamed.map_or(def.span, |field| field.span),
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
