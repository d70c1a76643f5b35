//! Makes a paged route's results into two pages, so that a client's iterator goes on once and then ends.

use hyper::header::{HOST, HeaderValue, LINK};
use hyper::http::request::Parts;
use serde_json::Value as Json;

use super::reply::Reply;
use crate::ir::Type;
use crate::wire::Wire;
use crate::wire::http::{FieldPath, Paging, PagingKind};

/// The query parameter that marks the URL of a second page, in paging by link.
pub(super) const PAGE_PARAMETER: &str = "mock-page";

/// One call of a paged route.
pub(super) struct PagedCall<'c, 'a> {
    pub wire: &'c Wire<'a>,
    pub paging: &'c Paging<'a>,
    /// The route's result.
    pub ty: &'c Type,
    pub head: &'c Parts,
    pub arg: &'c Json,
}

/// A field to set, or with `None` to remove. Without a path, it is the whole result.
type Change<'c, 'a> = (Option<&'c FieldPath<'a>>, Option<Json>);

impl<'c, 'a> PagedCall<'c, 'a> {
    /// Makes `page` the last one, unless the call asks for the first.
    pub(super) fn adjust(&self, page: &mut Json) {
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
        let given = paging
            .param
            .as_ref()
            .map_or(&Json::Null, |it| &self.arg[&*it.key]);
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
            PagingKind::Link => match self.next_url() {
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

    /// Sets the header `Link`. The last page has one too, because the result may require it.
    pub(super) fn link(&self, reply: &mut Reply) {
        if self.paging.kind == PagingKind::Link && self.paging.cursor.is_none() {
            let text = self.next_url().map_or_else(
                || "<#>; rel=\"self\"".to_owned(),
                |url| format!("<{url}>; rel=\"next\""),
            );
            if let Ok(value) = HeaderValue::try_from(text) {
                reply.headers_mut().insert(LINK, value);
            }
        }
    }

    /// The URL of the second page, unless this is that page.
    fn next_url(&self) -> Option<String> {
        let (uri, mark) = (&self.head.uri, format!("{PAGE_PARAMETER}=2"));
        let pairs: Vec<&str> = uri
            .query()
            .into_iter()
            .flat_map(|it| it.split('&'))
            .collect();
        let host = self.head.headers.get(HOST).and_then(|it| it.to_str().ok());
        let origin = host
            .map(|host| format!("http://{host}"))
            .unwrap_or_default();
        (!pairs.contains(&&*mark)).then(|| {
            format!(
                "{origin}{}?{}",
                uri.path(),
                [&pairs[..], &[&*mark]].concat().join("&")
            )
        })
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
