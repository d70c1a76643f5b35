//! Uses `schema.Input` where a request holds a read-only field, so that callers need not set it.

use super::directions::{Held, is_foreign, reach};
use super::names::NameTable;
use crate::import::model::{Body, DefId, Member, Model, Origin, Struct, Ty};
use crate::import::notes::READ_ONLY;
use crate::support::limits::{
    CHAIN, COPIED_MEMBER_BYTES, EXPANSION_MEMBERS, EXPANSION_NAME_CHARS, EXPANSIONS,
};

/// What the compiler adds to a type's name to name its `schema.Input`.
const SUFFIX: &str = "Input";

/// Wraps each such argument, or the fields of one that was made for its route. Returns the
/// definitions that the compiler may copy for that.
pub(super) fn add(model: &mut Model<'_>, held: &Held) -> Vec<DefId> {
    let has_read_only = with_read_only(model);
    let needs_input = |ty: &Ty| {
        let mut ids = Vec::new();
        ty.add_ids(&mut ids);
        ids.iter().any(|id| has_read_only[*id])
    };
    let mut routes: Vec<usize> = (0..model.routes.len()).collect();
    routes.retain(|at| {
        let route = &model.routes[*at];
        is_foreign(model, route) && !route.is_webhook() && needs_input(&route.types[0])
    });
    let mut arguments = Vec::new();
    routes
        .iter()
        .for_each(|at| model.routes[*at].types[0].add_ids(&mut arguments));
    let is_reached = reach(model, arguments, Some(READ_ONLY));
    let mut copied: Vec<DefId> = (0..model.defs.len())
        .filter(|id| is_reached[*id] && has_read_only[*id])
        .collect();
    // The wire is the same without `schema.Input`, so it is left out where it might pass a limit.
    let size = |field: &Member<'_>| 1 + field.notes.doc.len() / COPIED_MEMBER_BYTES;
    let members: usize = copied
        .iter()
        .flat_map(|id| model.all_members(*id))
        .map(size)
        .sum();
    if copied.len() > EXPANSIONS / 2 || members > EXPANSION_MEMBERS / 4 {
        return Vec::new();
    }
    let mut is_own = vec![false; model.defs.len()];
    for at in routes {
        match model.routes[at].types[0] {
            Ty::Named(id) if is_own_argument(model, held, id) => {
                is_own[id] = true;
                let types = model.defs[id]
                    .body
                    .members_mut()
                    .iter_mut()
                    .map(|it| &mut it.ty);
                types.filter(|ty| needs_input(ty)).for_each(wrap);
            }
            _ => wrap(&mut model.routes[at].types[0]),
        }
    }
    copied.retain(|id| !is_own[*id]);
    copied
}

/// True for a struct that is only a route's argument, and has no read-only field itself.
fn is_own_argument(model: &Model<'_>, held: &Held, id: DefId) -> bool {
    let def = &model.defs[id];
    matches!(def.origin, Origin::Route { .. })
        && matches!(
            def.body,
            Body::Struct(Struct {
                parent: None,
                subtypes: None,
                ..
            })
        )
        && !held.by_response(id)
        && !def.body.members().iter().any(|it| is_read_only(model, it))
}

fn wrap(ty: &mut Ty) {
    match ty {
        Ty::Nullable(inner) | Ty::List(inner, _) | Ty::Map(_, inner) => wrap(inner),
        Ty::Named(_) => *ty = Ty::Input(Box::new(std::mem::take(ty))),
        _ => {}
    }
}

fn is_read_only(model: &Model<'_>, field: &Member<'_>) -> bool {
    has_mark(model, field, READ_ONLY)
}

/// True if the field has the annotation `mark`, or its type has.
pub(super) fn has_mark(model: &Model<'_>, field: &Member<'_>, mark: &str) -> bool {
    let named = |ty: &Ty| match ty {
        Ty::Nullable(inner) if let Ty::Named(id) = **inner => Some(id),
        Ty::Named(id) => Some(*id),
        _ => None,
    };
    let next = |id: &DefId| match &model.defs[*id].body {
        Body::Alias(target) => named(target),
        body => body.parent(),
    };
    let mut types = std::iter::successors(named(&field.ty), next).take(2 * CHAIN);
    field.notes.has(mark) || types.any(|id| model.defs[id].notes.has(mark))
}

/// For each definition, whether it has a read-only field at some depth.
fn with_read_only(model: &Model<'_>) -> Vec<bool> {
    let live = || model.defs.iter().enumerate().filter(|(_, def)| def.is_live);
    let has_own = |body: &Body<'_>| {
        let mut fields = body.members().iter();
        matches!(body, Body::Struct(_)) && fields.any(|field| is_read_only(model, field))
    };
    let mut pending: Vec<DefId> = live()
        .filter(|(_, def)| has_own(&def.body))
        .map(|(id, _)| id)
        .collect();
    let mut users = vec![Vec::new(); model.defs.len()];
    for (id, def) in live().filter(|_| !pending.is_empty()) {
        def.body
            .ids()
            .into_iter()
            .for_each(|used| users[used].push(id));
    }
    let mut found = vec![false; model.defs.len()];
    while let Some(id) = pending.pop() {
        found[id] = true;
        pending.append(&mut users[id]);
    }
    found
}

/// Makes sure that the copy of the definition `id` gets a name. `table` has those of its namespace.
pub(super) fn name(model: &mut Model<'_>, id: DefId, table: &mut NameTable) {
    let def = &mut model.defs[id];
    let is_alias = matches!(def.body, Body::Alias(_));
    let take = |table: &mut NameTable, stem: &str| {
        stem.len() + SUFFIX.len() <= EXPANSION_NAME_CHARS && table.take(&format!("{stem}{SUFFIX}"))
    };
    if (is_alias && def.notes.annotations.is_empty()) || take(table, &def.name) {
        return;
    }
    if is_alias {
        // The copy of an alias cannot be given a name, so the alias itself has to make way.
        let stem = def.name[..def.name.len().min(EXPANSION_NAME_CHARS / 2)].to_owned();
        def.name = table.numbered(&stem, "");
        while !take(table, &def.name) {
            def.name = table.numbered(&stem, "");
        }
        return;
    }
    let name = table.take_first_free(vec![format!("Writable{}", def.name)], "");
    let input = Body::Alias(Ty::Input(Box::new(Ty::Named(id))));
    let alias = model.define_inside(id, "", input);
    model.defs[alias].name = name;
}
