//! OpenAPI's operations as REST routes.

mod argument;
mod content;
mod errors;
mod form;
mod frame;
mod naming;
mod parameters;
mod result;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::naming::api_name;
use super::dialect::Dialect;
use super::document::{Data, Node};
use super::finish::Table;
use super::model::{Binding, DefId, Member, NamespaceId, Origin, Placing, Route, Sample, Ty};
use super::notes::Notes;
use super::schemas::{Converter, describe_plainly};
use super::{own, words};
use crate::support::text::clip;
use crate::wire::http::Path;

const METHODS: [&str; 8] = [
    "get", "head", "post", "put", "patch", "delete", "options", "trace",
];
/// Past this many operations without a tag, their paths give them namespaces.
const MOST_UNTAGGED: usize = 50;

/// What holds for all documents of one import.
#[derive(Default)]
struct Seen<'d> {
    /// By method and outline of the path.
    urls: FxHashMap<(&'d str, String), Node<'d>>,
    route_names: FxHashMap<NamespaceId, Table>,
    attributes: Vec<Option<Node<'d>>>,
}

struct Api<'c, 'd> {
    converter: &'c mut Converter<'d>,
    root: Node<'d>,
    is_v2: bool,
    /// stonec wrote the document.
    is_own: bool,
    preface: Notes,
    /// Each is reported once, and not at every operation.
    spurned_media_types: FxHashSet<&'d str>,
}

/// One operation, while its route is made.
struct Binder<'a, 'c, 'd> {
    api: &'a mut Api<'c, 'd>,
    node: Node<'d>,
    /// The path's item, then those that its `$ref` leads through.
    path_items: &'a [Node<'d>],
    /// It is never written. The route's types are named after it.
    holder: DefId,
    notes: Notes,
    samples: Vec<(Ty, Sample<'d>)>,
}

pub fn convert<'d>(converter: &mut Converter<'d>, roots: impl Iterator<Item = Node<'d>>) {
    let mut seen = Seen::default();
    for root in roots {
        let (is_v2, is_own) = (
            converter.library.file(root).dialect == Dialect::OpenApi2,
            converter.own.wrote(root),
        );
        let preface = if is_own {
            Notes::default()
        } else {
            frame::preface(root)
        };
        Api {
            converter,
            root,
            is_v2,
            is_own,
            preface,
            spurned_media_types: FxHashSet::default(),
        }
        .convert(&mut seen);
    }
    own::restore_attributes(&mut converter.model, &seen.attributes);
}

impl<'d> Api<'_, 'd> {
    fn convert(mut self, seen: &mut Seen<'d>) {
        let mut operations = Vec::new();
        for entry in self
            .root
            .entries_at("paths")
            .filter(|entry| entry.is_map() && !entry.key().starts_with("x-"))
        {
            let Some(items) = self.converter.links_from(entry).map(Rc::<[_]>::from) else {
                continue;
            };
            let found = items.iter().rev().flat_map(|item| item.entries());
            let found = found.filter(|node| node.is_map() && METHODS.contains(&node.key()));
            operations.extend(found.map(|node| (entry, Rc::clone(&items), node)));
        }
        let untagged = operations
            .iter()
            .filter(|(.., node)| naming::tag_of(*node).is_none())
            .count();
        let home = self.converter.home(self.root).0;
        for (entry, items, node) in operations {
            if !self.converter.spend(1, node) {
                return;
            }
            let by_path = || naming::subject_of(entry.key()).filter(|_| untagged > MOST_UNTAGGED);
            let namespace = match (
                node.text_at("x-stone-namespace"),
                naming::tag_of(node).or_else(by_path),
            ) {
                (Some(name), _) => own::namespace(&mut self.converter.model, name),
                (_, Some(tag)) => self.converter.model.namespace(&words::namespace_name(tag)),
                _ => home,
            };
            if let Some(route) = self.route(entry, &items, node, namespace, seen) {
                seen.attributes.push(node.get("x-stone-attrs"));
                self.converter.model.routes.push(route);
            }
        }
        self.describe_namespaces();
        if !self.is_own {
            self.converter.model.prefaces.push((home, self.preface));
        }
    }

    fn describe_namespaces(&mut self) {
        for tag in self.root.items_at("tags") {
            let (model, name) = (
                &mut self.converter.model,
                tag.get("name").and_then(Node::spelling).unwrap_or("api"),
            );
            let (name, notes) = match self.is_own {
                true => (name.to_owned(), own::describe(model, tag)),
                false => (words::namespace_name(name), describe_plainly(tag)),
            };
            model
                .namespaces
                .get_mut(&name)
                .into_iter()
                .for_each(|namespace| namespace.notes.absorb(notes.clone()));
        }
    }

    fn route(
        &mut self,
        entry: Node<'d>,
        path_items: &[Node<'d>],
        node: Node<'d>,
        namespace: NamespaceId,
        seen: &mut Seen<'d>,
    ) -> Option<Route<'d>> {
        let mut notes = Notes::default();
        let path = match usable_path(entry, node, &mut notes, seen) {
            Ok(path) => path?,
            Err(reason) => {
                let text = format!(
                    "`{} {}` is left out: {reason}",
                    node.key().to_ascii_uppercase(),
                    clip(entry.key())
                );
                self.converter.model.namespaces[namespace]
                    .notes
                    .ignore(node, text);
                return None;
            }
        };
        let is_own = self.is_own && node.has("x-stone-name");
        let name = naming::route_name(
            node,
            &path,
            &self.converter.model.namespaces[namespace].name,
        );
        let name = seen
            .route_names
            .entry(namespace)
            .or_default()
            .grant(vec![name], "_");
        let holder = self.converter.model.define(
            words::type_name(&name),
            Origin::ROUTE,
            (namespace, Placing::ByUse),
            node.place(),
        );
        let mut route = Route {
            name,
            version: 1,
            namespace,
            is_deprecated: node.is_set("deprecated"),
            ..Route::default()
        };
        if is_own && own::restore_route(self.converter, &mut route, node, &path, holder) {
            return Some(route);
        }
        let mut binder = Binder {
            api: self,
            node,
            path_items,
            holder,
            notes,
            samples: Vec::new(),
        };
        let mut binding = Binding {
            method: node.key().to_ascii_uppercase(),
            path,
            names_fields: is_own,
            status: 200,
        };
        let (argument, result) = (binder.argument(&mut binding), binder.result(&mut binding));
        let error = if is_own {
            own::error_of(binder.api.converter, node, holder)
        } else {
            binder.error()
        };
        if !is_own {
            route.notes = frame::describe_operation(node, path_items, binder.api.root);
        }
        route.notes.absorb(binder.notes);
        Some(Route {
            types: [argument, result, error],
            binding: Some(binding),
            samples: binder.samples,
            ..route
        })
    }
}

/// `None` for an operation that another document has had already. The error says why there can be no route.
fn usable_path<'d>(
    entry: Node<'d>,
    node: Node<'d>,
    notes: &mut Notes,
    seen: &mut Seen<'d>,
) -> Result<Option<Path>, String> {
    if node.key() == "trace" {
        return Err("Stone has no TRACE".to_owned());
    }
    let path = Path::parse(&naming::legal_path(entry, notes))?;
    let url = (node.key(), path.outline());
    match seen.urls.get(&url) {
        Some(earlier)
            if earlier.place().file != node.place().file && Data(*earlier) == Data(node) =>
        {
            Ok(None)
        }
        Some(_) => Err("an earlier operation has the same method and path".to_owned()),
        None => {
            seen.urls.insert(url, node);
            Ok(Some(path))
        }
    }
}

impl<'d> Binder<'_, '_, 'd> {
    /// The end of a chain of `$ref`s, and what the types inside it are named after: the component, if it is one.
    fn component(
        &mut self,
        node: Node<'d>,
        name_of: fn(&str) -> String,
    ) -> Option<(Node<'d>, DefId)> {
        let target = self
            .api
            .converter
            .dereference(node)
            .filter(|target| target.is_map())?;
        let is_named = target != node
            && target.key().contains(char::is_alphabetic)
            && target.key() != "requestBody";
        Some((
            target,
            if is_named {
                self.define(name_of(target.key()), target)
            } else {
                self.holder
            },
        ))
    }

    /// From OpenAPI 3.1 on, a description beside a `$ref` replaces the component's.
    fn nearer_description(&mut self, node: Node<'d>) -> Option<&'d str> {
        let links =
            (self.is_v31() && node.has("$ref")).then(|| self.api.converter.links_from(node))??;
        links
            .split_last()?
            .1
            .iter()
            .find_map(|link| link.text_at("description"))
    }

    /// Gives the field that stands for the component at `node` its nearer description.
    fn redescribe(&mut self, node: Node<'d>, fields: &mut [Member<'d>]) {
        if let ([field], Some(description)) = (fields, self.nearer_description(node)) {
            description.trim().clone_into(&mut field.notes.doc);
        }
    }

    fn is_v31(&self) -> bool {
        self.api.converter.library.file(self.api.root).dialect == Dialect::OpenApi31
    }

    fn define(&mut self, name: String, at: Node<'d>) -> DefId {
        let model = &mut self.api.converter.model;
        model.define(
            name,
            Origin::ROUTE,
            (model.defs[self.holder].namespace, Placing::ByUse),
            at.place(),
        )
    }

    /// A type that is named after the route.
    fn define_own(&mut self, suffix: &str) -> DefId {
        self.define(
            format!(
                "{}{suffix}",
                self.api.converter.model.defs[self.holder].name
            ),
            self.node,
        )
    }

    /// What `x-stone-http` says under `key`.
    fn restored(&self, key: &str) -> Option<&'d str> {
        self.node.get("x-stone-http")?.text_at(key)
    }
}
