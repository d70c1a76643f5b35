//! Reads the keys with which SDK generators declare paging. `finish` looks up the fields.

use super::RouteBuilder;
use super::result::Statuses;
use crate::import::document::Node;
use crate::import::model::DeclaredPaging;
use crate::import::schemas::SchemaSet;
use crate::ir::builtin::PagingKind;

const STAINLESS: &str = "x-stainless-pagination-property";

/// The keys in a path such as `$.meta.next` or `$response.meta.next`.
fn keys(path: &str) -> Vec<&str> {
    let starts = ["$response", "$request", "$"];
    let rest = starts.iter().find_map(|it| path.strip_prefix(it));
    let parts = rest.unwrap_or(path).trim_end_matches("[*]").split('.');
    parts.filter(|it| !it.is_empty()).collect()
}

/// A declaration at `node` that there are no pages.
fn unpaged(node: Node<'_>) -> DeclaredPaging<'_> {
    DeclaredPaging {
        key: node.key(),
        span: node.span(),
        kind: None,
        param: None,
        items: None,
        next: None,
        more: None,
        bound: None,
    }
}

fn of_speakeasy(node: Node<'_>) -> Option<DeclaredPaging<'_>> {
    let input = |kind: &str| {
        let mut inputs = node.items_at("inputs");
        inputs
            .find(|it| it.text_at("type") == Some(kind))?
            .text_at("name")
    };
    let output = |key: &str| node.get("outputs")?.text_at(key);
    let mut paging = unpaged(node);
    paging.items = output("results").map(keys);
    let (kind, param) = match node.text_at("type")? {
        "url" => {
            paging.next = Some(keys(output("nextUrl")?));
            (PagingKind::Link, None)
        }
        "cursor" => {
            let path = output("nextCursor")?;
            let mut lasts = ["[-1]", "[-1:]", "[(@.length-1)]", "[(@length-1)]"].into_iter();
            let of_item = lasts.find_map(|it| path.split_once(it));
            paging.next = Some(keys(of_item.map_or(path, |it| it.1)));
            paging.items = of_item.map(|it| keys(it.0)).or(paging.items);
            let kind = of_item.map_or(PagingKind::Cursor, |_| PagingKind::After);
            (kind, Some(input("cursor")?))
        }
        _ if let Some(page) = input("page") => {
            paging.bound = output("numPages").map(keys);
            (PagingKind::Number, Some(page))
        }
        _ => (PagingKind::Offset, Some(input("offset")?)),
    };
    (paging.kind, paging.param) = (Some(kind), param);
    Some(paging)
}

fn of_fern(node: Node<'_>) -> Option<DeclaredPaging<'_>> {
    let path = |key: &str| node.text_at(key).map(keys);
    let (kind, param, next) = match (path("cursor"), path("offset")) {
        (Some(param), _) => (PagingKind::Cursor, Some(param), Some(path("next_cursor")?)),
        // Fern's `offset` counts pages, unless it has a `step`.
        (_, Some(param)) if node.has("step") || param == ["offset"] => {
            (PagingKind::Offset, Some(param), None)
        }
        (_, Some(param)) => (PagingKind::Number, Some(param), None),
        _ => (
            PagingKind::Link,
            None,
            Some(path("next_uri").or(path("next_path"))?),
        ),
    };
    let param = match param.as_deref() {
        None => None,
        Some([key]) => Some(*key),
        Some(_) => return None,
    };
    Some(DeclaredPaging {
        kind: Some(kind),
        param,
        items: path("results"),
        next,
        more: path("has-next-page"),
        ..unpaged(node)
    })
}

/// The next page of `x-ms-pageable` is a GET, unless another operation gives it.
fn of_autorest<'d>(node: Node<'d>, operation: Node<'d>) -> Option<DeclaredPaging<'d>> {
    let Some(link) = node.text_at("nextLinkName").filter(|it| !it.is_empty()) else {
        return Some(unpaged(node));
    };
    (operation.key() == "get" && !node.has("operationName")).then(|| DeclaredPaging {
        kind: Some(PagingKind::Link),
        items: Some(vec![node.text_at("itemName").unwrap_or("value")]),
        next: Some(vec![link]),
        ..unpaged(node)
    })
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The paging that the operation declares. `successes` are its responses.
    pub(super) fn declared_paging(
        &mut self,
        successes: &[(Statuses, Node<'d>)],
    ) -> Option<DeclaredPaging<'d>> {
        let tools = [
            "x-speakeasy-pagination",
            "x-fern-pagination",
            "x-ms-pageable",
            "x-pagination",
        ];
        let Some(node) = tools.iter().find_map(|key| self.node.get(key)) else {
            return self.marked_paging(successes.first()?.1);
        };
        let found = match node.key() {
            _ if node.as_flag() == Some(false) => Some(unpaged(node)),
            "x-speakeasy-pagination" => of_speakeasy(node),
            "x-ms-pageable" => of_autorest(node, self.node),
            // This key has no agreed form, so any other is left to the guess.
            "x-pagination" => return of_fern(node).filter(|it| it.items.is_some()),
            key if node.as_flag() == Some(true) => self.api.root.get(key).and_then(of_fern),
            _ => of_fern(node),
        };
        found.or_else(|| {
            let text = format!(
                "`{}` was dropped, because Stone has no such paging",
                node.key()
            );
            self.notes.warn_dropped(node, text);
            Some(unpaged(node))
        })
    }

    /// The paging that Stainless's keys give, each of which says what one field is for.
    fn marked_paging(&mut self, success: Node<'d>) -> Option<DeclaredPaging<'d>> {
        let mut marks: Vec<(Node<'d>, Vec<&'d str>)> = Vec::new();
        for listed in self.node.items_at("parameters") {
            let parameter = self.api.converter.dereference(listed)?;
            let mark = parameter
                .get(STAINLESS)
                .or_else(|| parameter.get("schema")?.get(STAINLESS));
            marks.extend(mark.zip(parameter.text_at("name").map(|it| vec![it])));
        }
        if let Some(body) = self.node.get("requestBody") {
            self.add_marks(body, 1, &mut marks);
        }
        // Without a mark in the request, the guess finds the same fields.
        let mut paging = unpaged(marks.first()?.0);
        self.add_marks(success, 2, &mut marks);
        let path = |purpose: &str| {
            let mut all = marks.iter();
            Some(
                all.find(|it| it.0.text_at("purpose") == Some(purpose))?
                    .1
                    .clone(),
            )
        };
        let (kind, param) = [
            (PagingKind::Cursor, "next_cursor_param"),
            (PagingKind::After, "next_cursor_id_param"),
            (PagingKind::Offset, "offset_count_param"),
            (PagingKind::Number, "page_number_param"),
        ]
        .into_iter()
        .find_map(|(kind, purpose)| Some((kind, path(purpose)?.pop())))?;
        match kind {
            PagingKind::Cursor => paging.next = Some(path("next_cursor_field")?),
            PagingKind::After => paging.next = Some(vec!["id"]),
            PagingKind::Offset => paging.bound = path("offset_total_count_field"),
            _ => paging.bound = path("total_page_count_field"),
        }
        (paging.kind, paging.param) = (Some(kind), param);
        (paging.items, paging.more) = (path("items"), path("has_next_page"));
        Some(paging)
    }

    /// Adds the marks on the properties of a request's or a response's body, down to `depth`.
    fn add_marks(
        &mut self,
        owner: Node<'d>,
        depth: usize,
        marks: &mut Vec<(Node<'d>, Vec<&'d str>)>,
    ) {
        let converter = &mut *self.api.converter;
        let all = converter
            .dereference(owner)
            .into_iter()
            .flat_map(|it| it.entries_at("content"));
        let mut level = vec![(
            Vec::from_iter(all.filter_map(|it| it.get("schema")).take(1)),
            Vec::new(),
        )];
        for _ in 0..depth {
            for (schemas, path) in std::mem::take(&mut level) {
                let merged = converter.expanded(&SchemaSet::all(schemas));
                if !converter.spend(merged.properties.len(), owner) {
                    return;
                }
                for (key, schemas) in &merged.properties {
                    let mark = schemas.iter().find_map(|it| it.get(STAINLESS));
                    let inner = || [&path[..], &[*key]].concat();
                    marks.extend(mark.map(|it| (it, inner())));
                    level.extend((depth > 1).then(|| (schemas.clone(), inner())));
                }
            }
        }
    }
}
