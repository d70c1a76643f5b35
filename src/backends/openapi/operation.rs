//! The parts of an operation that are the same in both versions of OpenAPI.

use heck::ToLowerCamelCase;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backends::markdown;
use crate::backends::schema::{Lowering, append_paragraph};
use crate::ir::{Api, Named, RouteId};
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{
    Body, KeyedField, Message, Parameter, ParameterPlace, Path, Requirement, RoutePlan, Server,
};

/// Writes the operations of one document.
pub(super) struct Operations<'s> {
    pub api: &'s Api,
    pub lowering: &'s Lowering<'s>,
    ids: FxHashMap<RouteId, String>,
    /// The server that the document names. It is `None` if `base-url` overrides all servers.
    default_server: Option<Server<'s>>,
}

/// An id for each route, such as `filesListFolderV2`. The ids differ in more than case, because
/// generators change their case.
fn operation_ids(api: &Api, plans: &[RoutePlan<'_>]) -> FxHashMap<RouteId, String> {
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
    let mut ids: Vec<(RouteId, String)> = plans.iter().map(natural).collect();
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
        plans: &[RoutePlan<'_>],
        default_server: Option<Server<'s>>,
    ) -> Self {
        Self {
            api: lowering.api,
            lowering,
            ids: operation_ids(lowering.api, plans),
            default_server,
        }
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
        let servers = plan.server().zip(self.default_server.as_ref());
        let own_url = servers.and_then(|(own, default)| (own != default).then_some(&*own.url));
        match lowering.is_oas2() {
            true => self.add_request_oas2(&mut operation, plan, path, own_url),
            false => self.add_request_oas3(&mut operation, plan, path, own_url),
        }
        operation.push("responses", self.responses(plan));
        operation.push(
            "security",
            Node::list(plan.security.iter().map(requirement)),
        );
        self.add_origin(&mut operation, plan);
        // Extensions go last, and the notes have added some.
        let extensions = operation.split_off(|key| key.starts_with("x-"));
        operation.0.extend(extensions.0);
        operation
    }

    /// Adds the extensions from which `import` restores the route.
    fn add_origin(&self, operation: &mut Object<'s>, plan: &RoutePlan<'_>) {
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
            plan.retries.idempotent.then_some(true)
        });
        if lowering.writes_extensions() && route.notes.http_route().is_some() {
            operation.push("x-stone-http", self.split_types(plan));
        }
        lowering.extend(operation, "x-stone-paged", || {
            let paging = plan.paging.as_ref()?;
            let name = |field: &KeyedField<'_>| &api[field.id].name;
            let mut data = object! {"cursor": name(&paging.cursor), "param": name(&paging.param)};
            // go-swagger takes any object with the key `items` for a schema.
            data.set_some("list", paging.items.as_ref().map(name));
            data.set_some("next", paging.next.map(|next| api[next].label()));
            data.set_some("more", paging.more.as_ref().map(name));
            Some(data)
        });
    }

    /// For `import`: the structs that a REST route splits into parameters, and the fields that are
    /// whole bodies.
    fn split_types(&self, plan: &RoutePlan<'_>) -> Object<'s> {
        let (api, mut data) = (self.api, Object::default());
        let sides = [
            ("arg", "arg_body", &plan.request),
            ("result", "result_body", &plan.success().message),
        ];
        for (whole, body, message) in sides {
            let id = api.type_behind(message.ty);
            let id = id.filter(|_| !matches!(message.body, Body::Json));
            data.set_some(whole, id.map(|id| api.qualified(Named::Type(id))));
            data.set_some(body, message.body.field().map(|field| &api[field.id].name));
        }
        data
    }

    /// The schema of a message's body, if that is JSON.
    pub(super) fn json_body(&self, message: &'s Message<'s>) -> Option<Object<'s>> {
        match &message.body {
            Body::Json => Some(self.lowering.schema(message.ty, message.span)),
            Body::Object(record) => Some(self.lowering.partial(record, message.span)),
            Body::Field(field) => Some(self.lowering.member(field.id)),
            Body::None
            | Body::Bytes(_)
            | Body::Raw(_)
            | Body::Stream
            | Body::Form
            | Body::Multipart
            | Body::Text => None,
        }
    }

    /// A parameter's name, its place, and whether it is required.
    pub(super) fn parameter_head(
        &self,
        parameter: &'s Parameter<'s>,
        plan: &RoutePlan<'_>,
        path: &'s Path,
    ) -> Object<'s> {
        let in_shared_path = plan
            .path
            .parameters()
            .zip(path.parameters())
            .find(|(own, _)| *own == parameter.name);
        let (name, place) = match parameter.place {
            ParameterPlace::Path => (
                in_shared_path.map_or(&*parameter.name, |(_, shared)| shared),
                "path",
            ),
            ParameterPlace::Query => (&*parameter.name, "query"),
            ParameterPlace::Header => (&*parameter.name, "header"),
            ParameterPlace::Cookie => (&*parameter.name, "cookie"),
            ParameterPlace::Form => (&*parameter.name, "formData"),
        };
        let mut head = object! {"name": name, "in": place, "required": parameter.required};
        head.set_some("allowEmptyValue", parameter.allow_empty.then_some(true));
        let field = &self.api[parameter.field].name;
        self.lowering.extend(&mut head, "x-stone-field", || {
            (field != name).then_some(field)
        });
        head
    }
}

fn requirement<'s>(requirement: &Requirement<'s>) -> Object<'s> {
    let scopes = |credential: &crate::wire::http::Credential<'s>| {
        let is_oauth = matches!(
            credential.scheme.kind,
            crate::wire::http::SchemeKind::OAuth2 { .. }
        );
        Node::list(requirement.scopes.iter().copied().filter(|_| is_oauth))
    };
    requirement
        .credentials
        .iter()
        .map(|it| (it.name(), scopes(it)))
        .collect()
}
