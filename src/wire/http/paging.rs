//! How a route's pages follow each other.

use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::{Annotation, Api, FieldId, Route, RouteId, Type, Value};
use crate::support::text::clip;
use crate::wire::{Shape, Wire};

/// The last page has no cursor, an empty one, or `more` false.
#[derive(Clone, Copy, Debug)]
pub struct Paging {
    /// The result's list of items. Some Dropbox results have several lists, and so only pages.
    pub items: Option<FieldId>,
    /// The result's cursor for the next page.
    pub cursor: FieldId,
    /// The route that gives later pages, and whose argument needs nothing but the cursor. It has the same
    /// result. Without one, the same route is called again with the same argument.
    pub next: Option<RouteId>,
    /// The field of that route's argument that takes the cursor.
    pub param: FieldId,
    pub more: Option<FieldId>,
}

impl Paging {
    /// The type of each of `items`.
    pub fn item_type(self, api: &Api) -> Option<&Type> {
        if let Type::List(list) = api.resolve(&api[self.items?].ty).0 {
            Some(&list.item)
        } else {
            None
        }
    }

    /// Whether a page that leaves `more` unset is the last, because its default says so.
    pub fn ends_by_default(self, api: &Api) -> bool {
        self.more
            .is_some_and(|more| api[more].default == Some(Value::Bool(false)))
    }
}

/// The paging that `http.Paged` declares. A field that the view hides ends it without an error.
pub fn declared(
    wire: &Wire<'_>,
    route: &Route,
    paged: &Annotation,
    errors: &mut Vec<Diagnostic>,
) -> Option<Paging> {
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
            let Some(id) = names
                .iter()
                .find_map(|name| api.all_fields(owner).find(|id| api[*id].name == *name))
            else {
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
            Some(id).filter(|id| wire.view.shows_field(*id))
        };
    let name = paged.text("cursor")?;
    let items = field(
        "result",
        &route.result,
        &[paged.text("items")?],
        "a list",
        &|ty| matches!(ty, Type::List(_)),
    )?;
    let is_cursor = |ty: &Type| matches!(ty, Type::String(_) | Type::Integer(_));
    let cursor = field(
        "result",
        &route.result,
        &[name, &format!("next_{name}")],
        "a string or an integer",
        &is_cursor,
    )?;
    let usual = [name, name.strip_prefix("next_").unwrap_or(name), "cursor"];
    let params = paged
        .text("param")
        .map_or(usual.to_vec(), |param| vec![param]);
    let cursor_type = api.describe(api.resolve(&api[cursor].ty).0);
    let param = field(
        "argument",
        &route.arg,
        &params,
        &format!("`{cursor_type}`, like the cursor,"),
        &|ty| api.describe(ty) == cursor_type,
    )?;
    let more = match paged.text("more") {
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

/// Dropbox's convention: a result with a `cursor`, and a `/continue` twin that takes it.
pub fn by_convention(wire: &Wire<'_>, route: &Route) -> Option<Paging> {
    let api = wire.api;
    let properties = |ty: &Type| match api.resolve(ty) {
        (Type::Named(id), false) if matches!(wire.shape(*id), Shape::Record(_)) => {
            Some(&wire.shape(*id).record()?.properties)
        }
        _ => None,
    };
    let field = |ty: &Type, name: &str, fits: fn(&Type) -> bool| {
        properties(ty)?
            .iter()
            .map(|property| property.field)
            .find(|id| api[*id].name == name && fits(api.resolve(&api[*id].ty).0))
    };
    let cursor_in = |ty: &Type| field(ty, "cursor", |ty| matches!(ty, Type::String(_)));
    let cursor = cursor_in(&route.result)?;
    let mut twins = continuations(api, route).filter(|id| wire.view.shows_route(*id));
    let (next, param) = twins.find_map(|id| {
        let param = cursor_in(&api[id].arg)?;
        properties(&api[id].arg)?
            .iter()
            .all(|property| property.field == param || !property.required)
            .then_some((id, param))
    })?;
    let mut lists = properties(&route.result)?
        .iter()
        .map(|property| property.field)
        .filter(|id| matches!(api.resolve(&api[*id].ty).0, Type::List(_)));
    let items = lists.next().filter(|_| lists.next().is_none());
    Some(Paging {
        items,
        cursor,
        next: Some(next),
        param,
        more: field(&route.result, "has_more", |ty| matches!(ty, Type::Boolean)),
    })
}

/// The routes named like this one with `/continue` or `_continue` that have its result, its own version first.
fn continuations(api: &Api, route: &Route) -> impl Iterator<Item = RouteId> {
    let routes = &api[route.namespace].routes;
    let named = |name: String| {
        let first = routes.partition_point(|id| api[*id].name < name);
        routes[first..]
            .iter()
            .copied()
            .take_while(move |id| api[*id].name == name)
    };
    let mut twins: Vec<RouteId> = ["/continue", "_continue"]
        .into_iter()
        .flat_map(|suffix| named(format!("{}{suffix}", route.name)))
        .collect();
    twins.retain(|id| {
        api.type_behind(&api[*id].result) == api.type_behind(&route.result)
            && !api.is_nullable(&api[*id].result)
    });
    twins.sort_by_key(|id| api[*id].version != route.version);
    twins.into_iter()
}
