//! The `unused-type` lint: types that no route uses, directly or through other types.

use super::written::{self, namespace_of, noun};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, DocTarget, Entity, Named, Notes, id_at, index_of};
use crate::support::graph;
use crate::support::text::count;

/// Reports the outermost unused types. A spec without routes gets no warnings.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    if api.routes.is_empty() {
        return;
    }
    let mut reach = Reachability::new(api);
    reach.mark_from(reach.roots());

    // A namespace that no route uses at all is treated as a library, such as one of event types.
    let mut serves_routes: Vec<bool> = api
        .namespaces
        .values()
        .map(|namespace| !namespace.routes.is_empty())
        .collect();
    for named in written::declarations(api).filter(|it| reach.is_reached[reach.node(*it)]) {
        serves_routes[index_of(namespace_of(api, named))] = true;
    }
    let is_library = |named: &Named| {
        let namespace = namespace_of(api, *named);
        !serves_routes[index_of(namespace)] || api[namespace].is_builtin
    };
    let libraries = written::declarations(api).filter(is_library);
    reach.mark_from(libraries.map(|named| reach.node(named)).collect());

    for node in reach.outermost_first() {
        let (named, others) = (
            reach.named(node),
            reach.mark_from(vec![node]).checked_sub(1),
        );
        let Some(others) = others else { continue };
        let message = format!(
            "no route uses the {} `{}`",
            noun(api, named),
            api.name_of(named)
        );
        let label = if others > 0 {
            format!("this also leaves {} unused", count(others, "other type"))
        } else {
            String::new()
        };
        found.push(
            Diagnostic::new(Code::UnusedType, api.span_of(named), message)
                .label(label)
                .help("use it, remove it, or keep it with `# stonec: allow(unused-type)` above it"),
        );
    }
}

/// Which types are used or already reported. The graph's nodes are the structs and unions, then the
/// aliases.
struct Reachability<'a> {
    api: &'a Api,
    /// True from the start for what lowering made, which is never reported.
    is_reached: Vec<bool>,
    /// Each node and a node that its text names, sorted by the first.
    edges: Vec<(usize, usize)>,
}

impl<'a> Reachability<'a> {
    fn new(api: &'a Api) -> Self {
        let mut reach = Self {
            api,
            is_reached: vec![true; api.types.len() + api.aliases.len()],
            edges: Vec::with_capacity(api.type_uses.len()),
        };
        for named in written::declarations(api) {
            let node = reach.node(named);
            reach.is_reached[node] = false;
        }
        for it in &api.type_uses {
            let user = match it.user {
                Entity::Alias(id) => Named::Alias(id),
                Entity::Type(id) => Named::Type(id),
                Entity::Field(id) if let Some(owner) = api[id].owner => Named::Type(owner),
                _ => continue,
            };
            reach.edges.push((reach.node(user), reach.node(it.used)));
        }
        reach.edges.sort_by_key(|(user, _)| *user);
        reach
    }

    fn node(&self, named: Named) -> usize {
        match named {
            Named::Type(id) => index_of(id),
            Named::Alias(id) => self.api.types.len() + index_of(id),
        }
    }

    fn named(&self, node: usize) -> Named {
        node.checked_sub(self.api.types.len())
            .map_or(Named::Type(id_at(node)), |alias| Named::Alias(id_at(alias)))
    }

    fn roots(&self) -> Vec<usize> {
        let api = self.api;
        let config =
            written::declarations(api).filter(|it| Some(namespace_of(api, *it)) == api.config);
        let of_routes = api
            .type_uses
            .iter()
            .filter(|it| matches!(it.user, Entity::Route(_) | Entity::Namespace(_)));
        let roots = config.chain(of_routes.map(|it| it.used));
        let mut roots: Vec<usize> = roots.map(|named| self.node(named)).collect();
        for route in api.routes.values() {
            self.add_mentions(&route.notes, &mut roots);
        }
        api.own_namespaces()
            .for_each(|namespace| self.add_mentions(&namespace.notes, &mut roots));
        roots
    }

    /// Marks the nodes in `pending` and all that they reach. Returns how many were not yet marked.
    fn mark_from(&mut self, mut pending: Vec<usize>) -> usize {
        let mut marked = 0;
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut self.is_reached[node], true) {
                marked += 1;
                self.add_successors(node, &mut pending);
            }
        }
        marked
    }

    /// The unmarked nodes, each before those that it uses, so that only the cause is reported.
    fn outermost_first(&self) -> Vec<usize> {
        let walk = graph::walk(self.is_reached.len(), |node, successors| {
            if !self.is_reached[node] {
                self.add_successors(node, successors);
            }
        });
        walk.order
            .into_iter()
            .rev()
            .filter(|node| !self.is_reached[*node])
            .collect()
    }

    fn add_successors(&self, node: usize, nodes: &mut Vec<usize>) {
        let (api, named) = (self.api, self.named(node));
        self.add_mentions(written::notes_of(api, named), nodes);
        let later = &self.edges[self.edges.partition_point(|(user, _)| *user < node)..];
        let own = later.iter().take_while(|(user, _)| *user == node);
        nodes.extend(own.map(|(_, used)| *used));
        if let Named::Type(id) = named {
            let entries = api[id].subtypes.iter().flat_map(|it| &it.entries);
            let children = entries.map(|entry| entry.child);
            nodes.extend(children.chain(api[id].parent).map(index_of));
            written::members(api, &api[id])
                .for_each(|field| self.add_mentions(&field.notes, nodes));
        }
    }

    /// Adds the types that a doc refers to. They count as used, because removing one would break
    /// the doc.
    fn add_mentions(&self, notes: &Notes, nodes: &mut Vec<usize>) {
        let mentioned = notes
            .doc
            .iter()
            .flat_map(|doc| &doc.refs)
            .filter_map(|mention| match mention.target {
                DocTarget::Type(id) => Some(id),
                DocTarget::Field(id) => self.api[id].owner,
                _ => mention.generic,
            });
        nodes.extend(mentioned.map(|id| self.node(written::declaration_of(self.api, id))));
    }
}
