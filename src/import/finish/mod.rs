//! Prepares a model for writing: breaks cycles, merges duplicates, fits types to the messages that
//! hold them, and assigns namespaces, names and examples.

mod choice_values;
mod choices;
mod cycles;
mod defaults;
mod directions;
mod duplicates;
mod examples;
mod inputs;
mod labels;
mod members;
mod names;
mod namespaces;
mod nulls;
mod openness;
mod paging;
mod patches;
mod settings;
mod switches;
mod values;
mod webhooks;

use self::directions::Held;
pub(super) use self::members::case_of;
pub(super) use self::names::NameTable;
use super::model::{Def, DefId, Model, Origin};
use crate::diagnostics::Diagnostic;

/// Runs every pass in order, and collects the model's warnings in `found`. `steps` limits the work
/// on choices, defaults and examples.
pub(super) fn finish(model: &mut Model<'_>, steps: usize, found: &mut Vec<Diagnostic>) {
    cycles::cut(model);
    webhooks::fix_constants(model);
    mark_live(model);
    switches::split(model);
    duplicates::merge(model, found);
    patches::mark(model);
    let held = Held::of(model);
    nulls::annotate(model, &held);
    choices::limit(model, steps);
    openness::open(model, &held);
    let was_used = directions::reach(model, route_ids(model), None);
    if choices::simplify(model) {
        cycles::cut(model);
        drop_unused(model, &was_used, found);
    }
    let inputs = inputs::add(model, &held);
    settings::hoist(model);
    namespaces::assign(model);
    members::name(model);
    names::assign(model, &inputs);
    settings::complete(model);
    defaults::add(model, steps);
    examples::add(model, steps);
    paging::add(model, steps);
    webhooks::share_signatures(model);
    found.extend(
        model
            .defs
            .iter()
            .filter(|def| def.is_live)
            .flat_map(|def| def.warnings()),
    );
    found.extend(model.routes.iter().flat_map(|route| route.notes.warnings()));
    found.extend(
        model
            .namespaces
            .values()
            .flat_map(|namespace| namespace.notes.warnings()),
    );
}

/// The definitions in the signatures of all routes.
fn route_ids(model: &Model<'_>) -> Vec<DefId> {
    model.routes.iter().flat_map(|route| route.ids()).collect()
}

/// Drops the types that choices no longer use, if they are anonymous or would now be reported as
/// unused. `was_used` says which ones the routes did use. Their warnings go to `found`.
fn drop_unused(model: &mut Model<'_>, was_used: &[bool], found: &mut Vec<Diagnostic>) {
    let stays = |(id, def): &(DefId, &Def<'_>)| {
        let is_inline = matches!(def.origin, Origin::Inline { .. });
        def.is_live && (def.is_fixed() || (!is_inline && was_used.get(*id) != Some(&true)))
    };
    let staying = model
        .defs
        .iter()
        .enumerate()
        .filter(stays)
        .map(|(id, _)| id);
    let is_used = directions::reach(model, staying.chain(route_ids(model)).collect(), None);
    for (id, is_used) in is_used.into_iter().enumerate() {
        if !is_used && std::mem::take(&mut model.defs[id].is_live) {
            found.extend(model.defs[id].warnings());
        }
        // A dropped type gets no final name, so those inside it are named after the next one out.
        if let Origin::Inline {
            enclosing: Some(outer),
            ..
        } = model.defs[id].origin
            && let Def {
                is_live: false,
                origin:
                    Origin::Inline {
                        enclosing: Some(next),
                        ..
                    },
                ..
            } = model.defs[outer]
            && let Origin::Inline { enclosing, .. } = &mut model.defs[id].origin
        {
            *enclosing = Some(next);
        }
    }
}

/// Marks everything that the declared definitions and the routes use as live.
fn mark_live(model: &mut Model<'_>) {
    let mut pending: Vec<DefId> = (0..model.defs.len())
        .filter(|id| model.defs[*id].is_live)
        .collect();
    let mut uses = vec![0_usize; model.defs.len()];
    let mut count_use = |id: DefId, pending: &mut Vec<DefId>, model: &Model<'_>| {
        pending.extend((uses[id] == 0 && !model.defs[id].is_live).then_some(id));
        uses[id] += 1;
    };
    model
        .routes
        .iter()
        .flat_map(|route| route.ids())
        .for_each(|id| count_use(id, &mut pending, model));
    while let Some(id) = pending.pop() {
        model.defs[id].is_live = true;
        model.defs[id]
            .body
            .ids()
            .into_iter()
            .for_each(|used| count_use(used, &mut pending, model));
    }
    // If a schema is used only as a subtype or a member of a choice, its variant replaces it.
    for id in 0..model.defs.len() {
        if let Origin::Variant { whole, .. } = model.defs[id].origin
            && model.defs[id].is_live
            && model.defs[whole].is_live
            && uses[whole] == 0
            && !model.defs[whole].is_fixed()
        {
            model.defs[id].origin = model.defs[whole].origin.clone();
            let mut dropped = vec![whole];
            while let Some(dead) = dropped.pop() {
                model.defs[dead].is_live = false;
                for used in model.defs[dead].body.ids() {
                    uses[used] -= 1;
                    let is_inline = matches!(model.defs[used].origin, Origin::Inline { .. });
                    dropped.extend((uses[used] == 0 && is_inline).then_some(used));
                }
            }
        }
    }
}
