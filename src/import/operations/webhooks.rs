//! Converts `webhooks` and `callbacks` to routes with `http.Webhook`.

use rustc_hash::FxHashSet;

use super::content::{Encoding, Side, encoding_of};
use super::keys::Object;
use super::signatures::Signature;
use super::{ApiConverter, METHODS, RouteBuilder, SeenRoutes, metadata};
use crate::import::document::{ByValue, Node};
use crate::import::model::{Binding, Member, NamespaceId, Origin, Placement, Route, Struct, Ty};
use crate::import::notes::{Literal, WRITE_ONLY, is_writable};
use crate::import::schemas::SchemaSet;
use crate::import::{restore, words};
use crate::support::text::clip;
use crate::wire::http::{ParameterPlace, Path};

/// An operation that the API calls.
pub(super) struct Hook<'d> {
    /// Its key under `webhooks` or `callbacks`.
    name: &'d str,
    path_items: Vec<Node<'d>>,
    node: Node<'d>,
    /// The namespace of a callback's operation.
    namespace: Option<NamespaceId>,
}

/// What a webhook's event header is taken to be, if it has only an example.
struct EventNames {
    /// True if in most webhooks, the example is the start of the `operationId`. A document that
    /// follows this rule may still have a few wrong examples.
    follow_ids: bool,
    /// True if no two webhooks have the same example.
    are_distinct: bool,
    /// False if all have the same one.
    differ: bool,
}

/// True for a header such as `X-Event` or `X-Event-Type`, but not `X-Event-Id`.
fn names_event(header: &str) -> bool {
    let name = words::letters(header);
    let name = ["type", "name", "key"]
        .iter()
        .fold(&*name, |it, end| it.trim_end_matches(end));
    name.ends_with("event") || name.ends_with("topic")
}

/// The example of a parameter, if it is a string.
pub(super) fn example_of(parameter: Node<'_>) -> Option<&str> {
    let mut owners = [parameter].into_iter().chain(parameter.get("schema"));
    owners.find_map(|it| it.text_at("example"))
}

/// `issues` for the `operationId` `issues/opened`.
fn start_of_id(operation: Node<'_>) -> Option<String> {
    let start = operation.text_at("operationId")?.split('/').next()?;
    Some(words::snake(start, "")).filter(|it| !it.is_empty())
}

impl<'d> ApiConverter<'_, 'd> {
    /// The callbacks of `operation`, whose route is in `namespace`.
    pub(super) fn callbacks(
        &mut self,
        operation: Node<'d>,
        namespace: NamespaceId,
    ) -> Vec<Hook<'d>> {
        let mut hooks = Vec::new();
        for entry in operation.entries_at("callbacks") {
            let urls = self
                .converter
                .dereference(entry)
                .into_iter()
                .flat_map(Node::entries);
            for item in urls.filter(|it| !it.key().starts_with("x-")) {
                hooks.extend(self.hooks_in(entry.key(), item, Some(namespace)));
            }
        }
        hooks
    }

    fn hooks_in(
        &mut self,
        name: &'d str,
        item: Node<'d>,
        namespace: Option<NamespaceId>,
    ) -> Vec<Hook<'d>> {
        if !item.is_map() {
            self.api_notes.warn_malformed(item, "an object");
        }
        let path_items = self.converter.reference_chain(item).unwrap_or_default();
        let steps = path_items.iter().map(|it| 1 + it.entries().len()).sum();
        if !self.converter.spend(steps, item) {
            return Vec::new();
        }
        for item in &path_items {
            Object::PathItem.report_unread(*item, self.is_v2, &mut self.api_notes);
        }
        let nodes = path_items.iter().rev().flat_map(|it| it.entries());
        let hook = |node| Hook {
            name,
            path_items: path_items.clone(),
            node,
            namespace,
        };
        nodes
            .filter(|it| it.is_map() && METHODS.contains(&it.key()))
            .map(hook)
            .collect()
    }

    /// Adds a route for each of the document's webhooks, and for each of `callbacks`.
    pub(super) fn add_webhooks(&mut self, callbacks: Vec<Hook<'d>>, seen: &mut SeenRoutes<'d>) {
        let (root, mut hooks) = (self.root, Vec::new());
        for entry in root
            .entries_at("webhooks")
            .chain(root.entries_at("x-webhooks"))
            .filter(|it| !restore::has_webhook(*it))
        {
            hooks.extend(self.hooks_in(entry.key(), entry, None));
        }
        hooks.extend(callbacks);
        // Many operations may have the same callback.
        hooks.retain(|it| {
            let earlier = seen.webhooks.entry(it.name).or_default();
            let is_new = self.converter.spend(earlier.len(), it.node)
                && !earlier.iter().any(|other| {
                    other.key() == it.node.key() && ByValue(*other) == ByValue(it.node)
                });
            earlier.extend(is_new.then_some(it.node));
            is_new
        });
        let events = self.event_names(&hooks);
        for hook in &hooks {
            if let Some(route) = self.webhook(hook, &events, seen) {
                seen.attributes.push(None);
                self.converter.model.routes.push(route);
            }
        }
    }

    fn event_names(&mut self, hooks: &[Hook<'d>]) -> EventNames {
        let (mut examples, mut like_ids) = (Vec::new(), 0);
        for hook in hooks {
            let parameters = hook.node.items_at("parameters");
            let mut parameters = parameters.filter_map(|it| self.converter.dereference(it));
            let header = parameters.find(|it| it.text_at("name").is_some_and(names_event));
            if let Some(example) = header.and_then(example_of) {
                like_ids += usize::from(start_of_id(hook.node).as_deref() == Some(example));
                examples.push(example);
            }
        }
        let distinct = FxHashSet::from_iter(&examples).len();
        EventNames {
            follow_ids: 4 * like_ids > 3 * examples.len(),
            are_distinct: distinct == examples.len(),
            differ: distinct > 1,
        }
    }

    fn webhook(
        &mut self,
        hook: &Hook<'d>,
        events: &EventNames,
        seen: &mut SeenRoutes<'d>,
    ) -> Option<Route<'d>> {
        let (node, model) = (hook.node, &mut self.converter.model);
        let namespace = hook
            .namespace
            .unwrap_or_else(|| model.namespace("webhooks"));
        let body = node
            .get("requestBody")
            .and_then(|it| self.converter.dereference(it));
        let mut media_types = body
            .into_iter()
            .flat_map(|it| it.entries_at("content"))
            .peekable();
        let has_body = media_types.peek().is_some();
        let reason = match node.key() {
            "trace" | "query" => Some("Stone does not support its method"),
            "get" | "head" if has_body => Some("a GET or a HEAD has no body"),
            _ if has_body && !media_types.any(|it| encoding_of(it.key()) == Encoding::Json) => {
                Some("its body is not JSON")
            }
            _ => None,
        };
        let model = &mut self.converter.model;
        if let Some(reason) = reason {
            let text = format!(
                "the webhook `{}` was dropped, because {reason}",
                clip(hook.name)
            );
            model.namespaces[namespace].notes.warn_dropped(node, text);
            return None;
        }
        let id = node
            .text_at("operationId")
            .filter(|_| hook.namespace.is_some());
        let mut name = words::snake(id.unwrap_or(hook.name), "webhook");
        // The body's type often has the whole name.
        if let Some(short) = name.strip_suffix("_event") {
            name = short.to_owned();
        }
        if words::is_keyword(&name) {
            name.push_str("_webhook");
        }
        let names = vec![name.clone(), format!("{name}_webhook")];
        let name = seen
            .route_names
            .entry(namespace)
            .or_default()
            .take_first_free(names, "_");
        let home = (namespace, Placement::ByUse);
        let enclosing = model.define(words::type_name(&name), Origin::ROUTE, home, node.span());
        let mut notes = metadata::describe_operation(node, &hook.path_items);
        Object::Operation.report_unread(node, self.is_v2, &mut notes);
        for key in ["security", "servers", "callbacks"] {
            if let Some(value) = node
                .get(key)
                .filter(|it| it.items().len() + it.entries().len() > 0)
            {
                notes.warn_dropped(value, format!("`{key}` was dropped from a webhook"));
            }
        }
        let mut builder = RouteBuilder::new(self, node, &hook.path_items, enclosing, notes);
        let argument = builder.webhook_argument(hook.name, events);
        let mut binding = Binding {
            method: node.key().to_ascii_uppercase(),
            path: Path::parse("/").ok()?,
            names_fields: true,
            status: 200,
            also: Vec::new(),
        };
        let (successes, failures) = builder.responses();
        let types = [
            argument,
            builder.result(&successes, &mut binding),
            builder.error(&failures),
        ];
        let is_usual = binding.method == "POST" && binding.status == 200 && binding.also.is_empty();
        Some(Route {
            name,
            version: 1,
            namespace,
            notes: builder.notes,
            types,
            binding: (!is_usual).then_some(binding),
            is_deprecated: node.is_set("deprecated"),
            samples: builder.samples,
            ..Route::default()
        })
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The headers and the body of the webhook `name`. Also notes its signature.
    fn webhook_argument(&mut self, name: &str, events: &EventNames) -> Ty {
        let mut parameters = self.parameters();
        let is_header = |place: &str| place == "header";
        let headers = parameters.iter().filter(|it| is_header(it.0.0));
        let headers: Vec<(&str, Node<'d>)> =
            headers.map(|(key, it)| (key.1.as_str(), it.1)).collect();
        let signature = Signature::among(&headers, self.node, &mut self.notes);
        parameters.retain(|(place, name), _| {
            !is_header(place) || !(signature.has_header(name) || name == "content-type")
        });
        let mut record = Struct::default();
        for ((place, _), (_, node, enclosing)) in parameters {
            let key = node
                .get("name")
                .and_then(Node::scalar_text)
                .unwrap_or_default();
            if !is_header(place) {
                let key = clip(key);
                let text = format!(
                    "the parameter `{key}` was dropped, because a webhook has only headers and a body"
                );
                self.notes.warn_dropped(node, text);
                continue;
            }
            let mut fields = self.parameter(node, key, ParameterPlace::Header, enclosing);
            if let [field] = &mut fields[..]
                && names_event(key)
            {
                self.fix_event(field, node, name, events);
            }
            record.fields.append(&mut fields);
        }
        let is_event = self.api.converter.model.defs[self.enclosing]
            .name
            .ends_with("Event");
        let word = if is_event { "Payload" } else { "Event" };
        let body = self.node.get("requestBody");
        let body = body.and_then(|it| self.component(it, words::type_name));
        let mut label = None;
        if let Some((node, enclosing)) = body
            && let Some(content) = self.content(node, Side::Request)
        {
            if content.encoding != Encoding::Json {
                self.notes
                    .warn_dropped(node, "the body was dropped, because it is not JSON");
            } else if record.fields.is_empty() {
                return self.whole_body(content, enclosing, word);
            } else if enclosing == self.enclosing && self.flatten(&mut record, content, true) {
                label = content.label;
            } else {
                let mut field = self.body_field(content, enclosing, "arg_body");
                self.always_send(&mut field, &[WRITE_ONLY]);
                record.fields.push(field);
            }
        }
        self.message_struct(record, label, word, "arg")
    }

    /// Makes the event header `field` of the webhook `name` a constant, if its value is known.
    fn fix_event(
        &mut self,
        field: &mut Member<'d>,
        header: Node<'d>,
        name: &str,
        events: &EventNames,
    ) {
        let schemas = SchemaSet::all(Vec::from_iter(header.get("schema")));
        let listed = self.api.converter.expanded(&schemas).listed();
        let value = match listed.as_ref().map(|it| &it.1[..]) {
            Some([only]) => only.text().map(str::to_owned),
            _ => {
                let Some(example) = example_of(header).filter(|_| events.differ) else {
                    return;
                };
                let is_in_name = words::letters(name).starts_with(&words::letters(example));
                let (value, source) = match start_of_id(self.node).filter(|_| events.follow_ids) {
                    Some(start) if start != example => {
                        (start, "`operationId`, not from the example")
                    }
                    None if !is_in_name && !events.are_distinct => return,
                    _ => (example.to_owned(), "example"),
                };
                field
                    .notes
                    .add_comment(format!("This value is a guess from the {source}."));
                Some(value)
            }
        };
        if let Some(value) = value.filter(|it| is_writable(it)) {
            field.notes.take_constraints();
            (field.ty, field.is_optional, field.allows_null) =
                (Ty::Const(Literal::Text(value)), false, false);
            (field.given_default, field.given_example) = (None, None);
        }
    }
}
