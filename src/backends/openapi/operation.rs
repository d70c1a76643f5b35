//! What an operation has in both versions of OpenAPI.

use heck::ToLowerCamelCase;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::backends::markdown::{self, code};
use crate::backends::schema::{Lowering, append_paragraph};
use crate::ir::{Api, Builtin, Named, RouteId};
use crate::source::Span;
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{
    Body, Credential, ERROR_STATUS, Message, Parameter, ParameterPlace, Path, Protocol, Response,
    RoutePlan, Scheme,
};

pub const JSON: &str = "application/json";
pub const RAW: &str = "application/octet-stream";

/// The answers that any Dropbox route can give: status, name and description.
const SHARED_RESPONSES: [(&str, &str, &str); 3] = [
    (
        "400",
        "BadRequest",
        "The request was malformed. The body says why, as plain text.",
    ),
    (
        "401",
        "Unauthorized",
        "The credentials are missing, invalid or expired.",
    ),
    (
        "429",
        "RateLimited",
        "Too many requests. Wait as `Retry-After` or `error.retry_after` says.",
    ),
];

pub struct Operations<'s> {
    pub api: &'s Api,
    pub lowering: &'s Lowering<'s>,
    ids: FxHashMap<RouteId, String>,
    /// No `base-url` overrides the routes' own hosts.
    uses_hosts: bool,
    has_shared_responses: bool,
}

pub fn scheme_name(credential: &Credential) -> Option<&'static str> {
    (credential.scheme != Scheme::Anonymous).then_some(credential.name)
}

/// `filesListFolderV2`. They differ in more than case, because generators change it.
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
    pub fn new(lowering: &'s Lowering<'s>, plans: &[RoutePlan<'_>], uses_hosts: bool) -> Self {
        let has_shared_responses = plans.iter().any(|plan| plan.envelope().is_some());
        Self {
            api: lowering.api,
            lowering,
            ids: operation_ids(lowering.api, plans),
            uses_hosts,
            has_shared_responses,
        }
    }

    /// `path` is the spelling that the document uses for the plan's path.
    pub fn operation(&self, plan: &'s RoutePlan<'s>, path: &'s Path) -> Object<'s> {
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
            (route.deprecated || api[route.namespace].notes.has(Builtin::Deprecated))
                .then_some(true),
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
        let own_url = plan
            .server
            .clone()
            .filter(|it| self.uses_hosts && Some(it) != Protocol::Dropbox.default_server().as_ref())
            .map(|it| it.url);
        match lowering.is_oas2() {
            true => self.add_request_oas2(&mut operation, plan, path, own_url),
            false => self.add_request_oas3(&mut operation, plan, path, own_url),
        }
        operation.push("responses", self.responses(plan));
        operation.push(
            "security",
            Node::list(
                plan.credentials
                    .iter()
                    .map(|auth| requirement(auth, plan.scope)),
            ),
        );
        self.add_origin(&mut operation, plan);
        // Extensions go last, and the notes have added some.
        let extensions = operation.split_off(|key| key.starts_with("x-"));
        operation.0.extend(extensions.0);
        operation
    }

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
        if lowering.writes_extensions() && route.notes.has(Builtin::Route) {
            operation.push("x-stone-http", self.taken_apart(plan));
        }
        lowering.extend(operation, "x-stone-paged", || {
            let paging = plan.paging.as_ref()?;
            let mut data =
                object! {"cursor": &api[paging.cursor.id].name, "param": &api[paging.param.id].name};
            // go-swagger takes any object with the key `items` for a schema.
            data.set_some("list", paging.items.as_ref().map(|items| &api[items.id].name));
            data.set_some("next", paging.next.map(|next| api[next].label()));
            data.set_some("more", paging.more.as_ref().map(|more| &api[more.id].name));
            Some(data)
        });
    }

    /// The structs that a REST route spreads over its messages, and the fields that are whole bodies.
    fn taken_apart(&self, plan: &RoutePlan<'_>) -> Object<'s> {
        let (api, route, mut data) = (self.api, &self.api[plan.route], Object::default());
        let sides = [
            (["arg", "arg_body"], &route.arg, &plan.request),
            (
                ["result", "result_body"],
                &route.result,
                &plan.success().message,
            ),
        ];
        for ([whole, body], ty, message) in sides {
            let id = api
                .type_behind(ty)
                .filter(|_| !matches!(message.body, Body::Json));
            data.set_some(whole, id.map(|id| api.qualified(Named::Type(id))));
            if let Some(field) = message.body.field() {
                data.push(body, &api[field.id].name);
            }
        }
        data
    }

    fn responses(&self, plan: &'s RoutePlan<'s>) -> Object<'s> {
        let is_oas2 = self.lowering.is_oas2();
        let mut success = object! {"description": "Success."};
        success.set_all(if is_oas2 {
            self.success_oas2(plan)
        } else {
            self.success_oas3(plan)
        });
        let mut responses = Object::from_iter([(plan.success().status.to_string(), success)]);
        for error in plan.errors() {
            responses.push(error.status.to_string(), self.error_response(plan, error));
        }
        for (status, name, _) in SHARED_RESPONSES
            .iter()
            .filter(|_| plan.envelope().is_some())
        {
            let pointer = format!(
                "#/{}responses/{name}",
                if is_oas2 { "" } else { "components/" }
            );
            if !responses.has(status) {
                responses.push(*status, object! {"$ref": pointer});
            }
        }
        responses.0.sort_by(|a, b| a.0.cmp(&b.0));
        responses
    }

    fn error_response(&self, plan: &'s RoutePlan<'s>, error: &Response<'_>) -> Object<'s> {
        let route = &self.api[plan.route];
        let schema = self.lowering.schema(&route.error, route.type_spans[2]);
        let mut description = match error.tags().iter().map(|tag| code(tag)).collect::<Vec<_>>() {
            tags if plan.errors().count() > 1 || error.status != ERROR_STATUS => {
                format!("The error {}.", list(&tags, "or"))
            }
            _ => "An error of this route.".to_owned(),
        };
        if plan.method == "HEAD" {
            let mut response = object! {"description": description};
            self.lowering
                .extend(&mut response, "x-stone-schema", || schema);
            return response;
        }
        if plan.envelope().is_some() {
            description.push_str(" The same body may come with the status 403 or 404.");
        }
        self.response(
            description,
            JSON,
            if plan.envelope().is_some() {
                envelope(schema)
            } else {
                schema
            },
        )
    }

    fn response(
        &self,
        description: impl Into<Node<'s>>,
        media_type: &'static str,
        schema: Object<'s>,
    ) -> Object<'s> {
        match self.lowering.is_oas2() {
            true => object! {"description": description, "schema": schema},
            false => {
                object! {"description": description, "content": object! {media_type: object! {"schema": schema}}}
            }
        }
    }

    pub fn shared_responses(&self) -> Object<'s> {
        let response = |&(status, name, description): &(&str, &'static str, &'static str)| {
            let mut response = match status {
                "400" => self.response(description, "text/plain", object! {"type": "string"}),
                _ => self.response(description, JSON, envelope(object! {"type": "object"})),
            };
            if status == "429" {
                let seconds = object! {"type": "integer"};
                let mut header = if self.lowering.is_oas2() {
                    seconds
                } else {
                    object! {"schema": seconds}
                };
                header.push("description", "Seconds to wait.");
                response.push("headers", object! {"Retry-After": header});
            }
            (name, response)
        };
        SHARED_RESPONSES
            .iter()
            .filter(|_| self.has_shared_responses)
            .map(response)
            .collect()
    }

    /// The schema of a body that is JSON, and whether the body must be there.
    pub fn json_body(&self, message: &'s Message<'s>, at: Span) -> Option<(Object<'s>, bool)> {
        match &message.body {
            Body::Json => Some((
                self.lowering.schema(message.ty, at),
                !self.api.is_nullable(message.ty),
            )),
            Body::Object(record) => Some((self.lowering.partial(record, at), true)),
            Body::Field(field) => Some((
                self.lowering.member(field.id),
                !self.api.is_optional(&self.api[field.id]),
            )),
            Body::None
            | Body::Bytes(_)
            | Body::Stream
            | Body::Form
            | Body::Multipart
            | Body::Text => None,
        }
    }

    /// A parameter's name, its place, and whether it is required.
    pub fn parameter_head(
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

fn requirement<'s>(auth: &Credential, scope: Option<&'s str>) -> Object<'s> {
    let scopes = scope.filter(|_| matches!(auth.scheme, Scheme::OAuth2 { .. }));
    scheme_name(auth)
        .map(|name| (name, Node::list(scopes)))
        .into_iter()
        .collect()
}

/// How Dropbox wraps an error.
fn envelope(error: Object<'_>) -> Object<'_> {
    object! {
        "type": "object",
        "properties": object! {
            "error_summary": object! {"type": "string"},
            "error": error,
            "user_message": object! {"description": "A message to show to the user, when there is one."},
        },
        "required": Node::list(["error_summary", "error"]),
    }
}
