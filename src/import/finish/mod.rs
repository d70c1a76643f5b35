//! Makes a model fit to be written: no circles, no repeats, and a place and a name for everything.

mod cycles;
mod examples;
mod members;
mod names;
mod places;
mod repeats;
mod values;

pub use self::members::case_of;
pub use self::names::Table;
use super::model::{DefId, Model, Origin};
use crate::diagnostics::Diagnostic;

/// `effort` bounds the work on defaults and examples.
pub fn finish(model: &mut Model<'_>, effort: usize, found: &mut Vec<Diagnostic>) {
    cycles::cut(model);
    mark_live(model);
    repeats::merge(model, found);
    places::settle(model);
    members::name(model);
    names::give_out(model);
    examples::add(model, effort, found);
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

/// What the declared definitions and the routes reach is written too.
fn mark_live(model: &mut Model<'_>) {
    let mut pending: Vec<DefId> = (0..model.defs.len())
        .filter(|id| model.defs[*id].is_live)
        .collect();
    let mut uses = vec![0_usize; model.defs.len()];
    let mut reach = |id: DefId, pending: &mut Vec<DefId>, model: &Model<'_>| {
        pending.extend((uses[id] == 0 && !model.defs[id].is_live).then_some(id));
        uses[id] += 1;
    };
    model
        .routes
        .iter()
        .flat_map(|route| route.ids())
        .for_each(|id| reach(id, &mut pending, model));
    while let Some(id) = pending.pop() {
        model.defs[id].is_live = true;
        model.defs[id]
            .body
            .ids()
            .into_iter()
            .for_each(|used| reach(used, &mut pending, model));
    }
    // A schema that is only ever used as a tagged member needs no second definition with the tag in it.
    for id in 0..model.defs.len() {
        if let Origin::Variant { whole } = model.defs[id].origin
            && model.defs[id].is_live
            && model.defs[whole].is_live
            && uses[whole] == 0
            && !model.defs[whole].is_promised()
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
