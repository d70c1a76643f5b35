//! How a route's pages follow each other: declared with `http.Paged`, or by Dropbox's convention.

use super::KeyedField;
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::builtin::Paged;
use crate::ir::{Api, Applied, Route, RouteId, Type, Value};
use crate::support::text::clip;
use crate::wire::{Shape, Wire, wire_name};

/// The fields that link one page to the next. The last page is the one with no cursor, an empty
/// cursor, or `more` false.
#[derive(Clone, Debug)]
pub(crate) struct Paging<'a> {
    /// The result's list of items. It is `None` for a result with several lists or with none, whose
    /// caller can iterate only over whole pages.
    pub items: Option<KeyedField<'a>>,
    /// The result's cursor for the next page.
    pub cursor: KeyedField<'a>,
    /// The route that returns later pages. It has the same result, and its argument needs only the
    /// cursor. Without one, the first route is called again with the same argument.
    pub next: Option<RouteId>,
    /// The field of the next call's argument that takes the cursor.
    pub param: KeyedField<'a>,
    /// The result's field that says whether another page follows.
    pub more: Option<KeyedField<'a>>,
}

impl Paging<'_> {
    /// The type of one item of `items`.
    pub(crate) fn item_type<'t>(&self, api: &'t Api) -> Option<&'t Type> {
        match api.resolve(&api[self.items.as_ref()?.id].ty).0 {
            Type::List(list) => Some(&list.item),
            _ => None,
        }
    }

    /// True if a page that leaves `more` unset is the last, because the field defaults to false.
    pub(crate) fn ends_by_default(&self, api: &Api) -> bool {
        let default = self.more.as_ref().map(|more| &api[more.id].default);
        default == Some(&Some(Value::Bool(false)))
    }
}

/// The paging that `http.Paged` declares. If the view hides one of its fields, there is no paging
/// and no error.
pub(super) fn declared<'a>(
    wire: &Wire<'a>,
    route: &Route,
    paged: Applied<'_, Paged>,
    errors: &mut Vec<Diagnostic>,
) -> Option<Paging<'a>> {
    let api = wire.api;
    let unfit = |message: String| Diagnostic::new(Code::UnfitAnnotation, paged.span, message);
    let mut field =
        |side: &str, ty: &Type, names: &[&str], wanted: &str, fits: &dyn Fn(&Type) -> bool| {
            let owner = match api.resolve(ty) {
                (Type::Named(id), false) if matches!(wire.shape(*id), Shape::Record(_)) => *id,
                (Type::Unresolved, _) => return None,
                _ => {
                    errors.push(
                        unfit(format!(
                            "`http.Paged` needs the {side} to be a plain struct"
                        ))
                        .help("wrap it in a struct"),
                    );
                    return None;
                }
            };
            // The record has an index, but lacks hidden fields and `json.Extra` maps.
            let indexed =
                |name: &str| Some(wire.shape(owner).record()?.field_named(api, name)?.field);
            let is_complete = wire.shape(owner).record().map(|it| it.properties.len())
                == Some(api.all_fields(owner).count());
            let Some(id) = names.iter().find_map(|name| match is_complete {
                true => indexed(name),
                false => api.all_fields(owner).find(|id| api[*id].name == *name),
            }) else {
                let near = Suggester::default().nearest(
                    names[0],
                    api.all_fields(owner).map(|id| api[id].name.as_str()),
                );
                let fix = |near: &str| {
                    Fix::replace_part(
                        paged.span,
                        format!("\"{}\"", names[0]),
                        format!("\"{near}\""),
                    )
                };
                let error = unfit(format!("the {side} has no field `{}`", clip(names[0])))
                    .related(api[owner].span, format!("the {side}"));
                errors.push(
                    error
                        .help("`stonec explain http.Paged` says which fields it needs")
                        .suggest(Suggestion::among(&near, fix)),
                );
                return None;
            };
            let ty = api.resolve(&api[id].ty).0;
            if !fits(ty) && !matches!(ty, Type::Unresolved) {
                let error = unfit(format!(
                    "`{}` must be {wanted} for `http.Paged`",
                    api[id].name
                ));
                errors.push(
                    error
                        .related(api[id].type_span, "its type")
                        .help("name another field, or change its type"),
                );
                return None;
            }
            wire.view.shows_field(id).then(|| KeyedField {
                id,
                key: wire_name(api, id),
            })
        };
    let name = paged.cursor.as_str();
    let items = field("result", &route.result, &[&paged.items], "a list", &|ty| {
        matches!(ty, Type::List(_))
    })?;
    let is_cursor = |ty: &Type| matches!(ty, Type::String(_) | Type::Integer(_));
    let cursor = field(
        "result",
        &route.result,
        &[name, &format!("next_{name}")],
        "a string or an integer",
        &is_cursor,
    )?;
    let default_names = [name, name.strip_prefix("next_").unwrap_or(name), "cursor"];
    let params = paged
        .param
        .as_deref()
        .map_or(default_names.to_vec(), |param| vec![param]);
    let cursor_type = api.describe(api.resolve(&api[cursor.id].ty).0);
    let param = field(
        "argument",
        &route.arg,
        &params,
        &format!("`{cursor_type}`, like the cursor,"),
        &|ty| api.describe(ty) == cursor_type,
    )?;
    let more = match paged.more.as_deref() {
        Some(more) => Some(field(
            "result",
            &route.result,
            &[more],
            "a `Boolean`",
            &|ty| matches!(ty, Type::Boolean),
        )?),
        None => None,
    };
    Some(Paging {
        items: Some(items),
        next: None,
        cursor,
        param,
        more,
    })
}

/// Dropbox's convention: a result with a `cursor`, and a `/continue` route that takes it.
pub(super) fn by_convention<'a>(wire: &Wire<'a>, route: &Route) -> Option<Paging<'a>> {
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
        items,
        cursor,
        next: Some(next),
        param,
        more: field(&route.result, "has_more", |ty| matches!(ty, Type::Boolean)),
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
