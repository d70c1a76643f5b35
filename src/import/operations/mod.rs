//! Converts OpenAPI operations to REST routes.

mod argument;
mod builder;
mod clashes;
mod content;
mod errors;
mod events;
mod form;
mod keys;
mod labels;
mod metadata;
mod naming;
mod paging;
mod parameters;
mod path;
mod result;
mod security;
mod servers;
mod settings;
mod signatures;
mod stream_end;
mod stream_switch;
mod streams;
mod values;
mod webhooks;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::clashes::Keys;
use self::content::Side;
use self::keys::Object;
pub(super) use self::naming::api_name;
use self::naming::{Names, Namespaces, Operation};
use self::path::Url;
use self::stream_switch::Delivery;
use super::dialect::Dialect;
use super::document::{ByValue, Node};
use super::finish::NameTable;
use super::model::{Binding, DefId, NamespaceId, Origin, Placement, Route, Sample, Ty};
use super::notes::Notes;
use super::schemas::{Converter, describe_standard};
use super::{restore, words};
use crate::source::Span;
use crate::support::limits::ROUTES_ON_ONE_PATH;
use crate::support::text::clip;

const METHODS: [&str; 9] = [
    "get", "head", "post", "put", "patch", "delete", "options", "trace", "query",
];

/// What has been converted so far, across all documents of one import.
#[derive(Default)]
struct SeenRoutes<'d> {
    /// The operations, keyed by method and by path without parameter names.
    urls: FxHashMap<(&'d str, String), Vec<(Node<'d>, Keys)>>,
    route_names: FxHashMap<NamespaceId, NameTable>,
    /// The operations of the webhooks and callbacks that have each name.
    webhooks: FxHashMap<&'d str, Vec<Node<'d>>>,
    /// The `x-stone-attrs` of each route.
    attributes: Vec<Option<Node<'d>>>,
    schemes: security::Schemes<'d>,
}

/// Converts the operations of one document.
struct ApiConverter<'c, 'd> {
    converter: &'c mut Converter<'d>,
    root: Node<'d>,
    is_v2: bool,
    /// True if stonec generated the document.
    is_generated: bool,
    /// The doc and warnings that concern the whole API.
    api_notes: Notes,
    defaults: settings::Defaults,
    /// The type of each JSON body, with its media type as written.
    json_bodies: Vec<(Ty, &'d str)>,
}

/// Builds the route for one operation.
struct RouteBuilder<'a, 'c, 'd> {
    api: &'a mut ApiConverter<'c, 'd>,
    node: Node<'d>,
    /// The operation's path item, followed by the path items that its `$ref` leads through.
    path_items: &'a [Node<'d>],
    /// A placeholder definition that the route's types are named after. It is never written.
    enclosing: DefId,
    notes: Notes,
    samples: Vec<(Ty, Sample<'d>)>,
    merge_patch: Option<Span>,
    /// True if the request has a header such as `If-None-Match`.
    is_conditional: bool,
    /// The response whose stream is not to be read as a whole body.
    stream_in: Option<Node<'d>>,
    /// The `x-stone-http` of the operation, or of the response that is being restored.
    split: Option<Node<'d>>,
}

/// Adds a route to the model for each operation of the documents at `roots`.
pub(super) fn convert<'d>(converter: &mut Converter<'d>, roots: impl Iterator<Item = Node<'d>>) {
    let mut seen = SeenRoutes::default();
    for root in roots {
        let (is_v2, is_generated) = (
            converter.documents.file(root).dialect == Dialect::OpenApi2,
            converter.generated.contains(root),
        );
        let mut api_notes = metadata::api_notes(root);
        Object::Document.report_unread(root, is_v2, &mut api_notes);
        ApiConverter {
            converter,
            root,
            is_v2,
            is_generated,
            api_notes,
            defaults: settings::Defaults::default(),
            json_bodies: Vec::new(),
        }
        .convert(&mut seen);
    }
    converter.model.settings.extend(seen.schemes.declarations());
    restore::restore_attributes(&mut converter.model, &seen.attributes);
}

impl<'d> ApiConverter<'_, 'd> {
    fn convert(mut self, seen: &mut SeenRoutes<'d>) {
        let mut operations = Vec::new();
        for entry in self
            .root
            .entries_at("paths")
            .filter(|entry| !entry.is_null() && !entry.key().starts_with("x-"))
            .chain(restore::webhooks_in(self.root))
        {
            if !entry.is_map() {
                self.api_notes.warn_malformed(entry, "an object");
                continue;
            }
            let Some(items) = self.converter.reference_chain(entry).map(Rc::<[_]>::from) else {
                continue;
            };
            if !self
                .converter
                .spend(items.iter().map(|it| it.entries().len()).sum(), entry)
            {
                return;
            }
            for item in items.iter() {
                Object::PathItem.report_unread(*item, self.is_v2, &mut self.api_notes);
            }
            let found = items.iter().rev().flat_map(|item| item.entries());
            let found = found.filter(|node| node.is_map() && METHODS.contains(&node.key()));
            let found = found.flat_map(|node| restore::own_operations(self.converter, node));
            operations.extend(found.map(|node| (entry, Rc::clone(&items), node)));
        }
        let nodes: Vec<Node<'d>> = operations.iter().map(|it| it.2).collect();
        self.read_defaults(&nodes, &mut seen.schemes);
        let destination = self.converter.destination(self.root).0;
        let listed = operations.iter().map(|(entry, _, node)| Operation {
            path: entry.key(),
            node: *node,
        });
        let fallback = &self.converter.model.namespaces[destination].name;
        let (names, namespaces) = naming::name_all(&listed.collect::<Vec<_>>(), fallback);
        let mut callbacks = Vec::new();
        for ((entry, items, node), names) in operations.into_iter().zip(names) {
            if !self.converter.spend(1, node) {
                return;
            }
            let namespace = match node.text_at("x-stone-namespace") {
                Some(name) => restore::namespace(&mut self.converter.model, name),
                None => self.converter.model.namespace(&names.namespace),
            };
            let routes = self.routes(entry, &items, node, (namespace, names), seen);
            for route in routes.into_iter().flatten() {
                seen.attributes.push(node.get("x-stone-attrs"));
                self.converter.model.routes.push(route);
            }
            if !self.is_generated {
                callbacks.extend(self.callbacks(node, namespace));
            }
        }
        self.add_webhooks(callbacks, seen);
        if !self.is_generated {
            self.converter.drain_queue();
            labels::keep_charset(&mut self.converter.model, &self.json_bodies);
        }
        self.describe_namespaces(&namespaces);
        if !self.is_generated {
            self.converter
                .model
                .api_notes
                .push((destination, self.api_notes));
        }
    }

    fn describe_namespaces(&mut self, namespaces: &Namespaces<'_>) {
        for tag in self.root.items_at("tags") {
            let (model, name) = (
                &mut self.converter.model,
                tag.get("name").and_then(Node::scalar_text).unwrap_or("api"),
            );
            let (name, notes) = match self.is_generated {
                true => (name.to_owned(), restore::describe(model, tag)),
                false => {
                    let used = namespaces.of_tag(name).map(str::to_owned);
                    (
                        used.unwrap_or_else(|| words::namespace_name(name)),
                        describe_standard(tag),
                    )
                }
            };
            model
                .namespaces
                .get_mut(&name)
                .into_iter()
                .for_each(|namespace| namespace.notes.merge_from(notes.clone()));
        }
    }

    /// The operation's route, and a second if it may also stream.
    fn routes(
        &mut self,
        entry: Node<'d>,
        path_items: &[Node<'d>],
        node: Node<'d>,
        (namespace, names): (NamespaceId, Names),
        seen: &mut SeenRoutes<'d>,
    ) -> Option<Vec<Route<'d>>> {
        let mut notes = Notes::default();
        let webhook = restore::restore_webhook(self.converter, node);
        let Url { path, query } = match Url::of(entry, &mut notes) {
            _ if matches!(node.key(), "trace" | "query") => Err(format!(
                "Stone does not support {}",
                node.key().to_ascii_uppercase()
            )),
            _ if let Some(webhook) = &webhook => Ok(Url {
                path: webhook.path(),
                query: Vec::new(),
            }),
            url => url,
        }
        .map_err(|reason| self.report_dropped(entry, node, namespace, &reason))
        .ok()?;
        // The receiver chooses a webhook's URL, so only its name can be taken.
        let url = match webhook {
            Some(_) => entry.key().to_owned(),
            None => path.outline(),
        };
        let earlier = seen.urls.entry((node.key(), url)).or_default();
        let is_copy = |(other, _): &(Node<'d>, Keys)| {
            other.span().file != node.span().file && ByValue(*other) == ByValue(node)
        };
        if !self.converter.spend(earlier.len(), node) || earlier.iter().any(is_copy) {
            return None;
        }
        let is_generated = self.is_generated && node.has("x-stone-name");
        let name = seen
            .route_names
            .entry(namespace)
            .or_default()
            .take_first_free(vec![names.route.clone()], "_");
        // Another document may have had a route of that name.
        let stem = match name == names.route {
            true => names.stem,
            false => words::type_name(&name),
        };
        let enclosing = self.converter.model.define(
            stem,
            Origin::ROUTE,
            (namespace, Placement::ByUse),
            node.span(),
        );
        let mut route = Route {
            name,
            version: 1,
            namespace,
            is_deprecated: node.is_set("deprecated"),
            ..Route::default()
        };
        let is_rpc = is_generated
            && restore::restore_route(self.converter, &mut route, node, &path, enclosing);
        if !is_generated {
            route.notes = metadata::describe_operation(node, path_items);
            Object::Operation.report_unread(node, self.is_v2, &mut route.notes);
        }
        self.add_settings(node, path_items, &mut seen.schemes, &mut route.notes);
        let mut builder = RouteBuilder::new(self, node, path_items, enclosing, notes);
        if is_rpc {
            builder.api.claim(earlier, entry, node, &route)?;
            builder.complete_rpc(&mut route.types);
            return Some(vec![route]);
        }
        let mut binding = Binding {
            method: node.key().to_ascii_uppercase(),
            path,
            names_fields: is_generated,
            status: 200,
            also: Vec::new(),
        };
        route.types[0] = builder.argument(&mut binding, query);
        builder.api.claim(earlier, entry, node, &route)?;
        let (successes, failures) = builder.responses();
        let has_room = earlier.len() < ROUTES_ON_ONE_PATH;
        let mut streamed = None;
        let result = match builder.stream_offer(&successes) {
            None => builder.restore_by_status(Side::Response),
            Some(offer) => match builder.delivery(offer, &route.types[0], entry.key()) {
                Delivery::Streamed => {
                    builder.report_unstreamed(offer, &successes);
                    Some(builder.stream_result(offer, &successes, &mut binding, &mut route.notes))
                }
                Delivery::Both(switch) if has_room => {
                    earlier.extend(earlier.last().cloned());
                    let names = seen.route_names.entry(namespace).or_default();
                    streamed =
                        Some(builder.streamed_route(&route, &binding, names, offer, &successes));
                    route.switch = Some(switch);
                    None
                }
                _ => None,
            },
        };
        let result = result.unwrap_or_else(|| builder.result(&successes, &mut binding));
        if !builder.api.is_generated {
            route.paging = builder.declared_paging(&successes);
        }
        let error = match is_generated {
            true => builder.restore_error(),
            false => builder.error(&failures),
        };
        route.notes.merge_from(builder.notes);
        if let Some(streamed) = &mut streamed {
            streamed.types[2] = error.clone();
        }
        let mut route = Route {
            types: [std::mem::take(&mut route.types[0]), result, error],
            binding: Some(binding),
            samples: builder.samples,
            merge_patch: builder.merge_patch,
            ..route
        };
        webhook.into_iter().for_each(|it| it.apply(&mut route));
        Some([route].into_iter().chain(streamed).collect())
    }

    /// Adds the operation `node` to the `earlier` ones of its method and path. Drops it, and returns
    /// `None`, if a server could not tell its route from theirs.
    fn claim(
        &mut self,
        earlier: &mut Vec<(Node<'d>, Keys)>,
        entry: Node<'d>,
        node: Node<'d>,
        route: &Route<'d>,
    ) -> Option<()> {
        self.converter.drain_queue();
        let query = Keys::of(&self.converter.model, &route.types[0]);
        let steps = earlier.iter().map(|it| it.1.steps() + query.steps());
        self.converter.spend(steps.sum(), node).then_some(())?;
        // The routes of one generated document have been told apart before.
        let is_sibling = |it: Node<'d>| self.is_generated && it.span().file == node.span().file;
        let differs = |it: &(Node<'d>, Keys)| is_sibling(it.0) || it.1.differs_from(&query);
        if earlier.len() < ROUTES_ON_ONE_PATH && earlier.iter().all(differs) {
            earlier.push((node, query));
            return Some(());
        }
        let reason = "an earlier operation has the same method and path";
        self.report_dropped(entry, node, route.namespace, reason);
        None
    }

    fn report_dropped(&mut self, entry: Node<'d>, node: Node<'d>, home: NamespaceId, reason: &str) {
        let (method, path) = (node.key().to_ascii_uppercase(), clip(entry.key()));
        let notes = &mut self.converter.model.namespaces[home].notes;
        notes.warn_dropped(node, format!("`{method} {path}` was dropped: {reason}"));
    }
}
