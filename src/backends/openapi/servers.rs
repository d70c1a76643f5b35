//! The servers of a document, and those of a route that has others.

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::backends::options::BaseUrl;
use crate::backends::schema::{Lowering, append_paragraph};
use crate::ir::{Builtin, Notes};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Protocol, RoutePlan, Server, servers};

/// The servers of the whole API, the default first.
pub(super) struct Servers<'s> {
    list: Vec<Server<'s>>,
    /// Where the spec declares them. `None` if they come from the protocol.
    span: Option<Span>,
}

fn first_server<'n>(mut levels: impl Iterator<Item = &'n Notes>) -> Option<Span> {
    levels.find_map(|notes| Some(notes.find(Builtin::Server)?.span))
}

/// OpenAPI 3's server objects. A protocol's names for its servers are of no use to a reader.
fn objects<'s>(list: &[Server<'s>], is_declared: bool) -> Node<'s> {
    Node::list(list.iter().map(|server| {
        let mut node = object! {"url": server.url.clone()};
        let has_name = is_declared && !server.name.is_empty();
        node.set_some("description", has_name.then_some(server.name));
        node
    }))
}

impl<'s> Servers<'s> {
    pub(super) fn of(lowering: &'s Lowering<'s>, protocol: Protocol) -> Self {
        let api = lowering.api;
        let with_routes = api.own_namespaces().filter(|it| !it.routes.is_empty());
        let with_routes = with_routes.filter(|_| protocol == Protocol::Rpc);
        let levels = api.config.iter().map(|id| &api[*id]).chain(with_routes);
        Self {
            list: servers(api, protocol),
            span: first_server(levels.map(|it| &it.notes)),
        }
    }

    pub(super) fn default_url(&self) -> Option<&str> {
        self.list.first().map(|server| &*server.url)
    }

    pub(super) fn objects(&self) -> Node<'s> {
        objects(&self.list, self.span.is_some())
    }
}

impl<'s> Operations<'s> {
    /// Marks the one unnamed server of a spec, which looks like one from the option `base-url`.
    pub(super) fn mark_sole_server(&self, document: &mut Object<'s>) {
        let declared = self.servers.as_ref().filter(|it| it.span.is_some());
        if declared.is_some_and(|it| matches!(&it.list[..], [only] if only.name.is_empty())) {
            self.lowering
                .extend(document, "x-stone-declares-server", || true);
        }
    }

    /// Adds what `host` and `basePath` cannot say to an OpenAPI 2 document.
    pub(super) fn add_servers_oas2(&self, document: &mut Object<'s>) {
        let Some(
            servers @ Servers {
                list,
                span: Some(span),
            },
        ) = &self.servers
        else {
            return;
        };
        let has_no_host = |it: &Server<'_>| BaseUrl::parse(&it.url).is_none();
        match &list[..] {
            [first, ..] if has_no_host(first) => {
                self.warn_oas2(*span, "the server is dropped: OpenAPI 2 has no such host")
            }
            [_, _, ..] => self.warn_oas2(
                *span,
                "the servers after the first are dropped: OpenAPI 2 has only one",
            ),
            [only] if !only.name.is_empty() => {}
            _ => return,
        }
        self.lowering
            .extend(document, "x-stone-servers", || servers.objects());
    }

    /// Adds a route's servers to its operation, if they are not the document's.
    pub(super) fn add_own_servers(&self, operation: &mut Object<'s>, plan: &'s RoutePlan<'s>) {
        let differs = self
            .servers
            .as_ref()
            .is_some_and(|it| it.list != plan.servers);
        let Some(first) = plan.server().filter(|_| differs) else {
            return;
        };
        let (lowering, span) = (
            self.lowering,
            first_server(self.api.settings_of(plan.route)),
        );
        if !lowering.is_oas2() {
            return operation.push("servers", objects(&plan.servers, span.is_some()));
        }
        let url = code(&first.url);
        if self.servers.as_ref().and_then(Servers::default_url) != Some(&first.url) {
            append_paragraph(
                operation,
                &format!("This route is served at {url}, not at the document's host."),
            );
            lowering.extend(operation, "x-stone-host", || first.url.split('/').nth(2));
        }
        if let Some(span) = span {
            self.warn_oas2(
                span,
                "the server is dropped: OpenAPI 2 has one for all routes",
            );
            lowering.extend(operation, "x-stone-servers", || {
                objects(&plan.servers, true)
            });
        }
    }
}
