//! The `unused-type` lint: types that no route uses, directly or through other types.

use super::{namespace_of, noun};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, DocTarget, Named, Notes, id_at, index_of};
use crate::support::graph;
use crate::support::text::count;

/// Reports the outermost unused types. A spec without routes gets no warnings.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    if api.routes.is_empty() {
        return;
    }
    let mut reach = Reachability {
        api,
        is_reached: vec![false; api.types.len() + api.aliases.len()],
    };
    reach.mark_from(reach.roots());

    // A namespace that no route uses at all is treated as a library, such as one of event types.
    let mut serves_routes: Vec<bool> = api
        .namespaces
        .values()
        .map(|namespace| !namespace.routes.is_empty())
        .collect();
    for node in (0..reach.is_reached.len()).filter(|node| reach.is_reached[*node]) {
        serves_routes[index_of(namespace_of(api, reach.named(node)))] = true;
    }
    let is_library = |node: &usize| {
        let namespace = namespace_of(api, reach.named(*node));
        !serves_routes[index_of(namespace)] || api[namespace].is_builtin
    };
    reach.mark_from((0..reach.is_reached.len()).filter(is_library).collect());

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
    is_reached: Vec<bool>,
}

impl Reachability<'_> {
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
        let mut roots: Vec<usize> = api
            .config
            .iter()
            .flat_map(|id| api[*id].named())
            .map(|it| self.node(it))
            .collect();
        for route in api.routes.values() {
            for ty in [&route.arg, &route.result, &route.error] {
                ty.for_each_named(&mut |named| roots.push(self.node(named)));
            }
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
        self.add_mentions(api.notes_of(named), nodes);
        match named {
            Named::Alias(id) => api[id]
                .target
                .for_each_named(&mut |named| nodes.push(self.node(named))),
            Named::Type(id) => {
                let children = api[id]
                    .subtypes
                    .iter()
                    .flat_map(|subtypes| &subtypes.entries)
                    .map(|entry| entry.child);
                nodes.extend(children.chain(api[id].parent).map(index_of));
                for field in api[id].fields.iter().map(|field| &api[*field]) {
                    field
                        .ty
                        .for_each_named(&mut |named| nodes.push(self.node(named)));
                    self.add_mentions(&field.notes, nodes);
                }
            }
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
                _ => None,
            });
        nodes.extend(mentioned.map(index_of));
    }
}
