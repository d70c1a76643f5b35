//! Makes a paged route's sample results into two pages, so that a client's iterator goes on once and
//! then ends.

use serde_json::Value as Json;

use crate::ir::Type;
use crate::wire::Wire;
use crate::wire::http::{FieldPath, Paging, PagingKind};

/// One call of a paged route.
pub(crate) struct PageRequest<'c, 'a> {
    pub wire: &'c Wire<'a>,
    pub paging: &'c Paging<'a>,
    /// The route's result.
    pub ty: &'c Type,
    /// What the argument has in the field that asks for a page, or `null`.
    pub given: &'c Json,
    /// In paging by link, the URL of the next page if there is one.
    pub next_url: Option<&'c str>,
}

/// A field to set, or with `None` to remove. Without a path, it is the whole result.
type Change<'c, 'a> = (Option<&'c FieldPath<'a>>, Option<Json>);

impl<'c, 'a> PageRequest<'c, 'a> {
    /// Makes `page` the last one, unless the call asks for the first.
    pub(crate) fn adjust(&self, page: &mut Json) {
        let changed = |(path, value): Change<'_, '_>| {
            let mut changed = page.clone();
            match path {
                Some(path) => set(&mut changed, path, value)?,
                None => changed = value?,
            }
            self.wire.accepts(self.ty, &changed).then_some(changed)
        };
        if let Some(changed) = self.changes(page).into_iter().find_map(changed) {
            *page = changed;
        }
    }

    /// The changes that would do, the best first.
    fn changes(&self, page: &Json) -> Vec<Change<'c, 'a>> {
        let paging = self.paging;
        let given = self.given;
        let number = given
            .as_u64()
            .or_else(|| given.as_str()?.parse().ok())
            .unwrap_or_default();
        let to =
            |path: &'c Option<FieldPath<'a>>, values: Vec<Option<Json>>| -> Vec<Change<'c, 'a>> {
                let paths = path
                    .iter()
                    .flat_map(|path| values.iter().map(move |value| (Some(path), value.clone())));
                paths.collect()
            };
        let no_cursor = || {
            to(
                &paging.cursor,
                vec![None, Some(Json::Null), Some("".into())],
            )
        };
        let no_more = to(&paging.more, vec![Some(false.into())]);
        let no_items = vec![(paging.items.as_ref(), Some(Json::Array(Vec::new())))];
        let bound = |value: u64| {
            to(
                &paging.bound,
                vec![Some(value.into()), Some(value.to_string().into())],
            )
        };
        match paging.kind {
            PagingKind::Link => match self.next_url {
                Some(url) => to(
                    &paging.cursor,
                    vec![Some(url.into()), None, Some(Json::Null)],
                ),
                None => no_cursor(),
            },
            _ if given.is_null() => Vec::new(),
            PagingKind::Cursor => [no_more, no_cursor()].concat(),
            PagingKind::After => [no_more, no_items].concat(),
            _ if number <= paging.first.into() => Vec::new(),
            PagingKind::Number => [bound(number), no_items].concat(),
            PagingKind::Offset => {
                let items = paging
                    .items
                    .iter()
                    .flat_map(FieldPath::fields)
                    .fold(page, |outer, it| &outer[&*it.key]);
                let count = items.as_array().map_or(0, Vec::len);
                [bound(number.saturating_add(count as u64)), no_items].concat()
            }
        }
    }
}

/// Gives `None` if a struct on the way is unset.
fn set(page: &mut Json, path: &FieldPath<'_>, value: Option<Json>) -> Option<()> {
    let owner = path
        .parents
        .iter()
        .try_fold(page, |outer, it| outer.get_mut(&*it.key))?
        .as_object_mut()?;
    match value {
        Some(value) => owner.insert(path.field.key.to_string(), value),
        None => owner.shift_remove(&*path.field.key),
    };
    Some(())
}
