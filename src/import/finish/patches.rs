//! Gives `json.Patch` to the request bodies that are sent as `application/merge-patch+json`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::directions::{Held, is_foreign};
use crate::diagnostics::Code;
use crate::import::model::{Body, DefId, Model, Route, Struct, Ty};
use crate::wire::http::media_type::{JSON, MERGE_PATCH};

/// Marks each such body's struct. A struct that is also a response or a plain body stays as it is,
/// and the patch is a new struct that extends it.
pub(super) fn mark(model: &mut Model<'_>) {
    if model.routes.iter().all(|route| route.merge_patch.is_none()) {
        return;
    }
    let held = Held::of(model);
    let plain = model.routes.iter().filter(|it| it.merge_patch.is_none());
    let plain = plain.filter_map(|route| model.struct_or_union(body_type(model, route)));
    let plain: FxHashSet<DefId> = plain.flat_map(|id| model.ancestry(id)).collect();
    let mut children = FxHashMap::default();
    for at in 0..model.routes.len() {
        let route = &model.routes[at];
        let Some(span) = route.merge_patch.filter(|_| is_foreign(model, route)) else {
            continue;
        };
        let Some(mut id) = model.plain_struct(body_type(model, route)) else {
            let text = format!(
                "the body will be sent as `{JSON}`, because only a struct can be sent as \
                 `{MERGE_PATCH}`"
            );
            model.routes[at].notes.warn(Code::WidenedType, span, text);
            continue;
        };
        if plain.contains(&id) || held.by_response(id) {
            let (field, is_nullable) = (
                body_field(model, route),
                model.resolve(body_type(model, route)).1,
            );
            let child = Body::Struct(Struct {
                parent: Some(id),
                ..Struct::default()
            });
            id = *children
                .entry(id)
                .or_insert_with(|| model.define_inside(id, "Patch", child));
            let slot = match field {
                Some((owner, field)) => &mut model.defs[owner].body.members_mut()[field].ty,
                None => &mut model.routes[at].types[0],
            };
            *slot = if is_nullable {
                Ty::Named(id).or_null()
            } else {
                Ty::Named(id)
            };
        }
        model.defs[id].notes.annotate("json.Patch", []);
    }
}

/// The struct that is a route's argument, and the position of its `http.Body` field, if it has one.
fn body_field(model: &Model<'_>, route: &Route<'_>) -> Option<(DefId, usize)> {
    let id = model.struct_or_union(&route.types[0])?;
    let mut fields = model.defs[id].body.members().iter();
    Some((id, fields.position(|it| it.notes.has("http.Body"))?))
}

fn body_type<'m>(model: &'m Model<'_>, route: &'m Route<'_>) -> &'m Ty {
    body_field(model, route).map_or(&route.types[0], |(id, at)| {
        &model.defs[id].body.members()[at].ty
    })
}
