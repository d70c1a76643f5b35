//! How a route's pages follow each other. OpenAPI has no keyword for that.

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::ir::FieldId;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{FieldPath, Message, Paging, PagingKind, RoutePlan};

impl<'s> Operations<'s> {
    /// For `import`: the arguments of the route's annotation for paging.
    pub(super) fn paging_origin(&self, plan: &RoutePlan<'s>) -> Option<Object<'s>> {
        let (api, paging) = (self.api, plan.paging.as_ref()?);
        let name = |path: &FieldPath<'_>| path.names(api);
        let (cursor, bound) = match paging.kind {
            PagingKind::After => ("key", "total"),
            PagingKind::Link => ("url", "total"),
            PagingKind::Number => ("cursor", "last"),
            PagingKind::Cursor | PagingKind::Offset => ("cursor", "total"),
        };
        let mut data = Object::default();
        if paging.kind != PagingKind::Cursor {
            data.push("kind", paging.kind.name());
        }
        data.set_some(cursor, paging.cursor.as_ref().map(name));
        data.set_some("param", paging.param.as_ref().map(|it| &api[it.id].name));
        // go-swagger takes any object with the key `items` for a schema.
        data.set_some("list", paging.items.as_ref().map(name));
        data.set_some("next", paging.next.map(|next| api[next].label()));
        data.set_some("more", paging.more.as_ref().map(name));
        data.set_some(bound, paging.bound.as_ref().map(name));
        if paging.kind == PagingKind::Number {
            data.set_some("first", api[plan.route].notes.paged().map(|it| it.first));
        }
        Some(data)
    }

    /// Tells the reader of a result how to get the next page.
    pub(super) fn describe_paging(
        &self,
        response: &mut Object<'s>,
        plan: &RoutePlan<'s>,
        message: &Message<'_>,
    ) {
        let Some(paging) = &plan.paging else { return };
        append_paragraph(response, &sentences(plan, paging).unwrap_or_default());
        let uses_header = paging.kind == PagingKind::Link && paging.cursor.is_none();
        if !uses_header || message.parameters.iter().any(|it| it.is_header("Link")) {
            return;
        }
        let mut header = object! {"type": "string"};
        if !self.lowering.is_oas2() {
            header = object! {"schema": header};
        }
        header.push("description", "Links to other pages, as in RFC 8288.");
        self.lowering.extend(&mut header, "x-stone-paged", || true);
        let mut headers = match response.remove("headers") {
            Some(Node::Object(headers)) => headers,
            _ => Object::default(),
        };
        headers.push("Link", header);
        response.push("headers", headers);
    }
}

/// The field of the argument that takes a key, an offset or a page's number.
pub(super) fn counter(plan: &RoutePlan<'_>) -> Option<FieldId> {
    let paging = plan
        .paging
        .as_ref()
        .filter(|it| it.kind != PagingKind::Cursor)?;
    Some(paging.param.as_ref()?.id)
}

/// There are none for a cursor, whose fields speak for themselves.
fn sentences(plan: &RoutePlan<'_>, paging: &Paging<'_>) -> Option<String> {
    let key = |path: &Option<FieldPath<'_>>| path.as_ref().map(|it| code(&it.to_string()));
    let param = paging.param.as_ref().map(|param| {
        let sent = plan
            .request
            .parameters
            .iter()
            .find(|it| it.field == param.id);
        code(sent.map_or(&*param.key, |it| &*it.name))
    });
    let (next, last) = match paging.kind {
        PagingKind::Cursor => return None,
        PagingKind::After => (
            format!(
                "send the last item's {} as {}",
                key(&paging.cursor)?,
                param?
            ),
            key(&paging.more).map(|it| format!("is empty, or has {it} false")),
        ),
        PagingKind::Offset => (
            format!("add the number of items to {}", param?),
            key(&paging.bound).map(|it| format!("is empty, or reaches {it}")),
        ),
        PagingKind::Number => (
            format!("add one to {}, which starts at {}", param?, paging.first),
            key(&paging.bound).map(|it| format!("has the number in {it}")),
        ),
        PagingKind::Link => (
            match key(&paging.cursor) {
                Some(field) => format!("call the URL in {field}"),
                None => "follow the `next` link in the header `Link`".to_owned(),
            },
            Some("has none".to_owned()),
        ),
    };
    let last = last.as_deref().unwrap_or("is empty");
    Some(format!("For the next page, {next}. The last page {last}."))
}
