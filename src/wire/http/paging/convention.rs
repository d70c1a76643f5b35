//! The paging of `dropbox` routes, which follows from names and needs no annotation.

use super::{FieldPath, Paging, PagingKind, item_of};
use crate::ir::{Api, Route, RouteId, Type};
use crate::wire::http::KeyedField;
use crate::wire::{Shape, Wire};

/// Dropbox's convention: a result with a `cursor`, and a `/continue` route that takes it.
pub(in crate::wire::http) fn by_convention<'a>(
    wire: &Wire<'a>,
    route: &Route,
) -> Option<Paging<'a>> {
    let api = wire.api;
    let record = |ty: &Type| match api.resolve(ty) {
        (Type::Named(id), false) if matches!(wire.shape(*id), Shape::Record(_)) => {
            wire.shape(*id).record()
        }
        _ => None,
    };
    let field = |ty: &Type, name: &str, fits: fn(&Type) -> bool| {
        record(ty)?
            .field_named(api, name)
            .filter(|it| fits(api.resolve(&api[it.field].ty).0))
            .map(KeyedField::from)
    };
    let cursor_in = |ty: &Type| field(ty, "cursor", |ty| matches!(ty, Type::String(_)));
    let cursor = cursor_in(&route.result)?;
    let mut candidates = continuations(api, route).filter(|id| wire.view.shows_route(*id));
    let (next, param) = candidates.find_map(|id| {
        let param = cursor_in(&api[id].arg)?;
        record(&api[id].arg)?
            .always_written()
            .all(|property| !property.required || property.field == param.id)
            .then_some((id, param))
    })?;
    let mut lists = record(&route.result)?
        .properties
        .iter()
        .filter(|it| matches!(api.resolve(&api[it.field].ty).0, Type::List(_)))
        .map(KeyedField::from);
    let items = lists.next().filter(|_| lists.next().is_none());
    Some(Paging {
        kind: PagingKind::Cursor,
        item: items.as_ref().and_then(|it| item_of(api, &api[it.id].ty)),
        items: items.map(FieldPath::from),
        cursor: Some(cursor.into()),
        next: Some(next),
        param: Some(param),
        more: field(&route.result, "has_more", |ty| matches!(ty, Type::Boolean))
            .map(FieldPath::from),
        bound: None,
        first: 0,
    })
}

/// The routes that have this route's result, and its name followed by `/continue` or `_continue`.
/// One with the same version comes first.
fn continuations(api: &Api, route: &Route) -> impl Iterator<Item = RouteId> {
    let routes = &api[route.namespace].routes;
    let named = |name: String| {
        let first = routes.partition_point(|id| api[*id].name < name);
        routes[first..]
            .iter()
            .copied()
            .take_while(move |id| api[*id].name == name)
    };
    let mut candidates: Vec<RouteId> = ["/continue", "_continue"]
        .into_iter()
        .flat_map(|suffix| named(format!("{}{suffix}", route.name)))
        .collect();
    candidates.retain(|id| {
        api.type_behind(&api[*id].result) == api.type_behind(&route.result)
            && !api.is_nullable(&api[*id].result)
    });
    candidates.sort_by_key(|id| api[*id].version != route.version);
    candidates.into_iter()
}
