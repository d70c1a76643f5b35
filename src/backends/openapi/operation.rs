//! The parts of an operation that are the same in both versions of OpenAPI.

use heck::ToLowerCamelCase;
use rustc_hash::{FxHashMap, FxHashSet};

use super::security::renamed_schemes;
use super::servers::Servers;
use crate::backends::markdown;
use crate::backends::options::BaseUrl;
use crate::backends::schema::{Lowering, append_paragraph};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, Named, RouteId, TypeKind};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Body, Message, Path, RoutePlan};

/// Writes the operations of one document.
pub(super) struct Operations<'s> {
    pub api: &'s Api,
    pub lowering: &'s Lowering<'s>,
    /// The schemas for webhooks' bodies, if any differ from the usual ones.
    pub for_webhooks: Option<&'s Lowering<'s>>,
    /// Writes the routes' requests, if their schemas differ from those of responses.
    pub requests: Option<&'s Self>,
    ids: FxHashMap<RouteId, String>,
    /// The servers that the document names. It is `None` if `base-url` overrides all servers.
    pub servers: Option<Servers<'s>>,
    /// The scheme and the host of the base URL, if it has them.
    pub origin: Option<String>,
    pub renamed_schemes: FxHashMap<&'s str, String>,
}

/// An id for each route, such as `filesListFolderV2`. The ids differ in more than case, because
/// generators change their case.
fn operation_ids(api: &Api, plans: [&[RoutePlan<'_>]; 2]) -> FxHashMap<RouteId, String> {
    let natural = |plan: &RoutePlan<'_>| {
        let route = &api[plan.route];
        let version = if route.version == 1 {
            String::new()
        } else {
            format!(" v{}", route.version)
        };
        let id =
            format!("{} {}{version}", api[route.namespace].name, route.name).to_lower_camel_case();
        (
            plan.route,
            if id.is_empty() { "call".to_owned() } else { id },
        )
    };
    let mut ids: Vec<(RouteId, String)> = plans.into_iter().flatten().map(natural).collect();
    let mut taken = FxHashSet::default();
    let repeats: Vec<&mut String> = ids
        .iter_mut()
        .map(|(_, id)| id)
        .filter(|id| !taken.insert(id.to_lowercase()))
        .collect();
    let mut next_number: FxHashMap<String, usize> = FxHashMap::default();
    for id in repeats {
        let number = next_number.entry(id.to_lowercase()).or_insert(2);
        while !taken.insert(format!("{id}{number}").to_lowercase()) {
            *number += 1;
        }
        id.push_str(&number.to_string());
    }
    ids.into_iter().collect()
}

impl<'s> Operations<'s> {
    pub(super) fn new(
        lowering: &'s Lowering<'s>,
        for_webhooks: Option<&'s Lowering<'s>>,
        [plans, webhooks]: [&[RoutePlan<'s>]; 2],
        servers: Option<Servers<'s>>,
        base_url: Option<BaseUrl<'_>>,
    ) -> Self {
        Self {
            api: lowering.api,
            lowering,
            for_webhooks,
            requests: None,
            ids: operation_ids(lowering.api, [plans, webhooks]),
            servers,
            origin: base_url.and_then(|it| Some(format!("{}://{}", it.scheme?, it.host?))),
            renamed_schemes: renamed_schemes(lowering.wire, plans),
        }
    }

    /// Warns of something that only OpenAPI 3 can say.
    pub(super) fn warn_oas2(&self, at: Span, message: &str) {
        let warning = Diagnostic::new(Code::DroppedKeyword, at, message.to_owned());
        self.lowering
            .warn(warning.help("`--backend oas3` can describe it"));
    }

    /// A route's operation. `path` is the route's path with the parameter names that the document
    /// uses for it.
    pub(super) fn operation(&self, plan: &'s RoutePlan<'s>, path: &'s Path) -> Object<'s> {
        let (api, lowering, route) = (self.api, self.lowering, &self.api[plan.route]);
        let summary = route
            .notes
            .doc
            .as_ref()
            .map(markdown::summary)
            .filter(|summary| !summary.is_empty());
        let mut operation = object! {
            "operationId": self.ids[&plan.route].clone(),
            "tags": Node::list([&api[route.namespace].name]),
            "summary": summary.unwrap_or_else(|| api.qualified_route(plan.route)),
        };
        lowering.describe_with(&mut operation, &route.notes, true);
        operation.set_some(
            "deprecated",
            (route.deprecated || api[route.namespace].notes.is_deprecated()).then_some(true),
        );
        if let Some(successor) = plan.successor {
            append_paragraph(
                &mut operation,
                &format!(
                    "Deprecated: use `{}` instead.",
                    api.qualified_route(successor)
                ),
            );
        }
        self.add_own_servers(&mut operation, plan);
        match lowering.is_oas2() {
            true => self.add_request_oas2(&mut operation, plan, path),
            false => {
                let requests = self.requests.filter(|_| plan.signature.is_none());
                (requests.unwrap_or(self)).add_request_oas3(&mut operation, plan, path)
            }
        }
        operation.push("responses", self.responses(plan));
        let is_declared = plan.declares_security || plan.signature.is_some();
        self.add_security(&mut operation, &plan.security, is_declared);
        self.add_origin(&mut operation, plan);
        // Extensions go last, and the notes have added some.
        let extensions = operation.split_off(|key| key.starts_with("x-"));
        operation.0.extend(extensions.0);
        operation
    }

    /// Adds the extensions from which `import` restores the route.
    fn add_origin(&self, operation: &mut Object<'s>, plan: &RoutePlan<'s>) {
        let (api, lowering, route) = (self.api, self.lowering, &self.api[plan.route]);
        lowering.extend(operation, "x-stone-name", || &route.name);
        lowering.extend(operation, "x-stone-namespace", || {
            &api[route.namespace].name
        });
        lowering.extend(operation, "x-stone-version", || route.version);
        lowering.extend(operation, "x-stone-deprecated-by", || {
            plan.successor.map(|by| api[by].label())
        });
        lowering.extend(operation, "x-stone-attrs", || {
            api.attrs_json(plan.route, &lowering.wire.view)
        });
        lowering.extend(operation, "x-stone-idempotent", || {
            let needs_key = plan.retries.key_header.is_some() && !route.notes.is_idempotent();
            (plan.retries.idempotent && !needs_key).then_some(true)
        });
        lowering.extend(operation, "x-stone-idempotency-key", || {
            plan.retries.key_header
        });
        lowering.extend(operation, "x-stone-timeout", || {
            // One that depends on the argument comes from the protocol.
            let timeout = plan.timeout.as_ref().filter(|it| it.plus.is_none());
            timeout.map(|it| it.seconds)
        });
        lowering.extend(operation, "x-stone-by-status", || {
            let union = |(key, ty)| {
                let id = lowering.wire.by_status(ty)?;
                let is_closed = api[id].kind != TypeKind::Union;
                Some((
                    key,
                    object! {"name": api.qualified(Named::Type(id)), "closed": is_closed},
                ))
            };
            let sides = [("result", &route.result), ("error", &route.error)];
            Object::from_iter(sides.into_iter().filter_map(union))
        });
        lowering.extend(operation, "x-stone-webhook", || self.webhook_origin(plan));
        let is_split = route.notes.http_route().is_some() || plan.signature.is_some();
        if lowering.writes_extensions() && is_split {
            operation.push("x-stone-http", self.split_types(plan));
        }
        lowering.extend(operation, "x-stone-paged", || self.paging_origin(plan));
    }

    /// For `import`: the structs that a REST route splits into parameters, and the fields that are
    /// whole bodies.
    fn split_types(&self, plan: &RoutePlan<'_>) -> Object<'s> {
        let (mut data, success) = (
            self.split_type("arg", "arg_body", &plan.request),
            plan.success(),
        );
        if success.tag.is_none() {
            data.set_all(self.split_type("result", "result_body", &success.message));
            let has_others = plan.results().nth(1).is_some();
            data.set_some("status", has_others.then_some(u32::from(success.status)));
        }
        data
    }

    /// The struct that a message is made from, under `whole`, and its body's field, under `body`.
    pub(super) fn split_type(
        &self,
        whole: &'static str,
        body: &'static str,
        message: &Message<'_>,
    ) -> Object<'s> {
        let (api, mut data) = (self.api, Object::default());
        let id = api.type_behind(message.ty);
        let id = id.filter(|_| !matches!(message.body, Body::Json));
        data.set_some(whole, id.map(|id| api.qualified(Named::Type(id))));
        data.set_some(body, message.body.field().map(|field| &api[field.id].name));
        data
    }
}
