//! How a route's pages follow each other.

use crate::diagnostics::{Code, Diagnostic, did_you_mean};
use crate::ir::{Annotation, FieldId, Route, Type};
use crate::support::text::clip;
use crate::wire::{Shape, Wire};

/// The last page has no cursor, an empty one, or `more` false.
#[derive(Clone, Copy, Debug)]
pub struct Paging {
    /// The result's list.
    pub items: FieldId,
    /// The result's cursor for the next page.
    pub cursor: FieldId,
    /// The argument's field that takes it.
    pub param: FieldId,
    pub more: Option<FieldId>,
}

/// The paging that `http.Paged` declares. A field that the view hides ends it without an error.
pub fn declared(wire: &Wire<'_>, route: &Route, paged: &Annotation, errors: &mut Vec<Diagnostic>) -> Option<Paging> {
    let api = wire.api;
    let unfit = |message: String| Diagnostic::new(Code::UnfitAnnotation, paged.span, message);
    let mut field = |side: &str, ty: &Type, names: &[&str], wanted: &str, fits: &dyn Fn(&Type) -> bool| {
        let owner = match api.resolve(ty) {
            (Type::Named(id), false) if matches!(wire.shape(*id), Shape::Record(_)) => *id,
            (Type::Unresolved, _) => return None,
            _ => {
                errors.push(
                    unfit(format!("`http.Paged` needs the {side} to be a plain struct")).help("wrap it in a struct"),
                );
                return None;
            }
        };
        let Some(id) = names.iter().find_map(|name| api.all_fields(owner).find(|id| api[*id].name == *name)) else {
            let help = did_you_mean(names[0], api.all_fields(owner).map(|id| api[id].name.as_str()));
            let error = unfit(format!("the {side} has no field `{}`", clip(names[0])))
                .related(api[owner].span, format!("the {side}"));
            errors.push(error.help("`stonec explain http.Paged` says which fields it needs").prefer_help(help));
            return None;
        };
        let ty = api.resolve(&api[id].ty).0;
        if !fits(ty) && !matches!(ty, Type::Unresolved) {
            let error = unfit(format!("`{}` must be {wanted} for `http.Paged`", api[id].name));
            errors.push(error.related(api[id].type_span, "its type").help("name another field, or change its type"));
            return None;
        }
        Some(id).filter(|id| wire.view.shows_field(*id))
    };
    let name = paged.text("cursor")?;
    let items = field("result", &route.result, &[paged.text("items")?], "a list", &|ty| matches!(ty, Type::List(_)))?;
    let is_cursor = |ty: &Type| matches!(ty, Type::String(_) | Type::Integer(_));
    let cursor =
        field("result", &route.result, &[name, &format!("next_{name}")], "a string or an integer", &is_cursor)?;
    let usual = [name, name.strip_prefix("next_").unwrap_or(name), "cursor"];
    let params = paged.text("param").map_or(usual.to_vec(), |param| vec![param]);
    let cursor_type = api.describe(api.resolve(&api[cursor].ty).0);
    let param = field("argument", &route.arg, &params, &format!("`{cursor_type}`, like the cursor,"), &|ty| {
        api.describe(ty) == cursor_type
    })?;
    let more = match paged.text("more") {
        Some(more) => Some(field("result", &route.result, &[more], "a `Boolean`", &|ty| matches!(ty, Type::Boolean))?),
        None => None,
    };
    Some(Paging { items, cursor, param, more })
}
