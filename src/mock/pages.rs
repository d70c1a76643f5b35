//! Gives a paged route two pages, and links the first to the second.

use hyper::header::{HOST, HeaderValue, LINK};
use hyper::http::request::Parts;
use serde_json::Value as Json;

use super::reply::Reply;
use crate::ir::Type;
use crate::wire::http::{Paging, PagingKind};
use crate::wire::{PageRequest, Wire};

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

impl PagedCall<'_, '_> {
    /// Makes `page` the last one, unless the call asks for the first.
    pub(super) fn adjust(&self, page: &mut Json) {
        let (param, next_url) = (self.paging.param.as_ref(), self.next_url());
        let request = PageRequest {
            wire: self.wire,
            paging: self.paging,
            ty: self.ty,
            given: param.map_or(&Json::Null, |it| &self.arg[&*it.key]),
            next_url: next_url.as_deref(),
        };
        request.adjust(page);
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
