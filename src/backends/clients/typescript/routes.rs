//! Routes, as the namespace's template takes them.

use std::borrow::Cow;

use serde::Serialize;

use super::docs::{self, DEPRECATED};
use super::literals::{self, array, flag, object, string};
use super::module::Writer;
use super::naming::{field_name, route_variable};
use crate::ir::{FieldId, Type};
use crate::source::Span;
use crate::wire::http::{Body, Endpoint, Message, Paging, Parameter, Place};

#[derive(Serialize)]
pub struct RouteItem<'m> {
    name: &'m str,
    variable: Cow<'m, str>,
    doc: String,
    /// `Route`, `PagedRoute` or `ListRoute`.
    interface: &'static str,
    type_arguments: Vec<String>,
    /// The runtime's `Endpoint`, less the request and the response.
    settings: Vec<Setting>,
    messages: Vec<MessageItem>,
}

#[derive(Serialize)]
struct Setting {
    key: &'static str,
    value: String,
}

#[derive(Serialize)]
struct MessageItem {
    side: &'static str,
    settings: Vec<Setting>,
    parameters: Vec<String>,
}

fn settings<const N: usize>(entries: [(&'static str, Option<String>); N]) -> Vec<Setting> {
    entries
        .into_iter()
        .filter_map(|(key, value)| Some(Setting { key, value: value? }))
        .collect()
}

impl<'m> Writer<'m, '_> {
    pub fn route(&self, endpoint: &Endpoint<'_>) -> RouteItem<'m> {
        let (model, id) = (self.model, endpoint.route);
        let (api, route) = (model.api, &model.api[id]);
        let paging = endpoint.paging;
        let item = paging
            .and_then(|paging| paging.item_type(api))
            .map(|item| self.type_of(item));
        let base_url = model.package.base_url_of(endpoint);
        let auth = [
            endpoint.takes_token().then(|| string("bearer")),
            endpoint.takes_app().then(|| string("basic")),
        ];
        let arg = if api.is_void(&route.arg) {
            Some("none")
        } else {
            self.may_omit_arg(endpoint).then_some("empty")
        };
        let messages = [
            self.message(
                "request",
                &endpoint.request,
                &route.arg,
                route.type_spans[0],
            ),
            self.message(
                "response",
                &endpoint.response,
                &route.result,
                route.type_spans[1],
            ),
        ];
        RouteItem {
            name: model.method_name(id),
            variable: route_variable(model, id),
            doc: self.route_doc(endpoint),
            interface: match (paging, &item) {
                (None, _) => "Route",
                (_, None) => "PagedRoute",
                _ => "ListRoute",
            },
            type_arguments: self.signature(endpoint).into_iter().chain(item).collect(),
            settings: settings([
                ("name", Some(string(&api.qualified_route(id)))),
                ("method", Some(string(&endpoint.method))),
                ("baseUrl", base_url.as_deref().map(string)),
                ("path", Some(string(&endpoint.path.to_string()))),
                ("auth", Some(array(auth.into_iter().flatten()))),
                ("arg", arg.map(string)),
                ("idempotent", flag(endpoint.idempotent)),
                (
                    "status",
                    endpoint.unusual_success().map(|status| status.to_string()),
                ),
                ("error", self.error(endpoint)),
                ("paging", paging.map(|paging| self.paging(paging))),
            ]),
            messages: messages.into_iter().flatten().collect(),
        }
    }

    fn route_doc(&self, endpoint: &Endpoint<'_>) -> String {
        let route = &self.model.api[endpoint.route];
        let scope = endpoint
            .scope
            .map(|scope| format!("Needs the scope {}.", docs::code(scope)));
        let deprecation = match endpoint.successor {
            Some(successor) => Some(format!("{DEPRECATED} Use {}.", self.route_link(successor))),
            None => route.deprecated.then(|| DEPRECATED.to_owned()),
        };
        let more: Vec<&str> = scope
            .iter()
            .chain(&deprecation)
            .map(String::as_str)
            .collect();
        self.comment(&route.notes, &more, 0)
    }

    /// The arguments, the result and the error.
    fn signature(&self, endpoint: &Endpoint<'_>) -> [String; 3] {
        let (api, route) = (self.model.api, &self.model.api[endpoint.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        let label = if self.may_omit_arg(endpoint) {
            "arg?"
        } else {
            "arg"
        };
        let arg = unless_void(&route.arg).map(|ty| format!("{label}: {ty}"));
        let content = endpoint
            .request
            .streams()
            .then(|| "content: $.Content".to_owned());
        let result = match unless_void(&route.result) {
            result if endpoint.response.streams() => {
                format!("$.Download<{}>", result.as_deref().unwrap_or("undefined"))
            }
            result => result.unwrap_or_else(|| "void".to_owned()),
        };
        [
            array(arg.into_iter().chain(content)),
            result,
            unless_void(&route.error).unwrap_or_else(|| "never".to_owned()),
        ]
    }

    fn may_omit_arg(&self, endpoint: &Endpoint<'_>) -> bool {
        !endpoint.request.streams()
            && self
                .model
                .wire
                .empty_struct(&self.model.api[endpoint.route].arg)
                .is_some()
    }

    fn message(
        &self,
        side: &'static str,
        message: &Message<'_>,
        ty: &Type,
        at: Span,
    ) -> Option<MessageItem> {
        if self.model.api.is_void(ty) && !message.streams() {
            return None;
        }
        let key_of = |field: FieldId| self.model.wire.key_of(ty, field).map(string);
        let (body, field) = match message.body {
            Body::None => (None, None),
            Body::Json(_) | Body::Rest(_) => (Some("json"), None),
            Body::Field(field) => (Some("json"), Some(field)),
            Body::Raw(None) => (Some("stream"), None),
            Body::Raw(field) => (Some("bytes"), field),
            Body::Form { multipart } => (Some(if multipart { "multipart" } else { "form" }), None),
        };
        let settings = settings([
            ("shape", Some(self.shape_of(ty, at))),
            (
                "header",
                message.in_header.map(|header| string(header.name)),
            ),
            ("body", body.map(string)),
            ("key", field.and_then(key_of)),
        ]);
        let parameters = message
            .parameters
            .iter()
            .map(|parameter| self.parameter(parameter, key_of(parameter.field)));
        Some(MessageItem {
            side,
            settings,
            parameters: parameters.collect(),
        })
    }

    fn parameter(&self, parameter: &Parameter<'_>, key: Option<String>) -> String {
        let place = match parameter.place {
            Place::Path => "path",
            Place::Query => "query",
            Place::Header => "header",
            Place::Form => "form",
        };
        object([
            (
                "field",
                Some(string(&field_name(self.model, parameter.field))),
            ),
            ("key", key),
            ("name", Some(string(&parameter.name))),
            ("place", Some(string(place))),
            (
                "join",
                parameter
                    .separator()
                    .map(|separator| string(&separator.to_string())),
            ),
            (
                "literal",
                flag(parameter.is_literal && parameter.place == Place::Header),
            ),
        ])
    }

    fn error(&self, endpoint: &Endpoint<'_>) -> Option<String> {
        let route = &self.model.api[endpoint.route];
        let statuses = endpoint.error_statuses();
        (!statuses.is_empty()).then(|| {
            object([
                (
                    "shape",
                    Some(self.shape_of(&route.error, route.type_spans[2])),
                ),
                ("statuses", Some(array(statuses.iter().map(u16::to_string)))),
                ("wrapped", flag(endpoint.wraps_errors)),
            ])
        })
    }

    fn paging(&self, paging: Paging) -> String {
        let name = |field: FieldId| literals::string(&field_name(self.model, field));
        object([
            ("items", paging.items.map(name)),
            ("cursor", Some(name(paging.cursor))),
            ("more", paging.more.map(name)),
            (
                "next",
                paging
                    .next
                    .map(|id| route_variable(self.model, id).into_owned()),
            ),
            ("param", Some(name(paging.param))),
        ])
    }
}
