//! How a route's pages follow each other: `declared` with an annotation, or by Dropbox's `convention`.

mod convention;
mod declared;

use std::fmt;

pub(super) use self::convention::by_convention;
pub(super) use self::declared::declared;
use super::{KeyedField, PagingKind};
use crate::ir::{Api, RouteId, Type, Value};

/// The fields that link one page to the next. `docs/paging.md` says when each kind ends.
#[derive(Clone, Debug)]
pub(crate) struct Paging<'a> {
    pub kind: PagingKind,
    /// The result's list of items. There is none if the result is the list itself.
    pub items: Option<FieldPath<'a>>,
    /// The type of one item. It is `None` for a result with several lists or with none, whose caller
    /// can iterate only over whole pages.
    pub item: Option<&'a Type>,
    /// What asks for the next page: the result's cursor, the last item's key, or the result's URL.
    pub cursor: Option<FieldPath<'a>>,
    /// The route that returns later pages. It has the same result, and its argument needs only the
    /// cursor. Without one, the first route is called again with the same argument.
    pub next: Option<RouteId>,
    /// The field of the next call's argument that takes the cursor, the key, the offset or the
    /// number. Paging by link has none.
    pub param: Option<KeyedField<'a>>,
    /// The result's field that says whether another page follows.
    pub more: Option<FieldPath<'a>>,
    /// The result's total of items, or the number of its last page.
    pub bound: Option<FieldPath<'a>>,
    /// The offset or the number of the page that a call without `param` gets.
    pub first: u32,
}

/// A field of a struct, or of a struct inside it.
#[derive(Clone, Debug)]
pub(crate) struct FieldPath<'a> {
    /// The fields that lead to it, outermost first. Each is a struct without subtypes, and may be unset.
    pub parents: Vec<KeyedField<'a>>,
    pub field: KeyedField<'a>,
}

impl Paging<'_> {
    /// True if the result is the list of items itself.
    pub(crate) fn is_list(&self) -> bool {
        self.items.is_none() && self.item.is_some()
    }

    /// True if a page that leaves `more` unset is the last, because the field defaults to false.
    pub(crate) fn ends_by_default(&self, api: &Api) -> bool {
        let default = self.more.as_ref().map(|more| &api[more.field.id].default);
        default == Some(&Some(Value::Bool(false)))
    }
}

impl<'a> FieldPath<'a> {
    /// The parents, and then the field itself.
    pub(crate) fn fields(&self) -> impl Iterator<Item = &KeyedField<'a>> {
        self.parents.iter().chain([&self.field])
    }

    /// The path as a spec writes it, with the fields' names.
    pub(crate) fn names(&self, api: &Api) -> String {
        let names: Vec<&str> = self.fields().map(|it| api[it.id].name.as_str()).collect();
        names.join(".")
    }
}

/// The path with the fields' JSON keys.
impl fmt::Display for FieldPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parents
            .iter()
            .try_for_each(|it| write!(f, "{}.", it.key))?;
        f.write_str(&self.field.key)
    }
}

impl<'a> From<KeyedField<'a>> for FieldPath<'a> {
    fn from(field: KeyedField<'a>) -> Self {
        Self {
            parents: Vec::new(),
            field,
        }
    }
}

/// The type of a list's items. A stream is no page.
fn item_of<'a>(api: &'a Api, ty: &'a Type) -> Option<&'a Type> {
    match api.resolve(ty).0 {
        Type::List(list) if list.stream.is_none() => Some(&list.item),
        _ => None,
    }
}
