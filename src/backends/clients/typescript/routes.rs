//! Routes, as the namespace's template takes them.

use std::borrow::Cow;

use serde::Serialize;

use super::docs::{self, DEPRECATED};
use super::literals::{self, array, flag, object, string};
use super::module::Writer;
use super::naming::{field_name, route_variable};
use crate::ir::{FieldId, Type};
use crate::source::Span;
use crate::wire::http::{Body, Message, Paging, Parameter, ParameterPlace, RoutePlan};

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
    pub fn route(&self, plan: &RoutePlan<'_>) -> RouteItem<'m> {
        let (model, id) = (self.model, plan.route);
        let (api, route) = (model.api, &model.api[id]);
        let paging = plan.paging.as_ref();
        let item = paging
            .and_then(|paging| paging.item_type(api))
            .map(|item| self.type_of(item));
        let base_url = model.package.base_url_of(plan);
        let auth = [
            plan.accepts_token().then(|| string("bearer")),
            plan.accepts_app().then(|| string("basic")),
        ];
        let arg = if api.is_void(&route.arg) {
            Some("none")
        } else {
            self.may_omit_arg(plan).then_some("empty")
        };
        let messages = [
            self.message("request", &plan.request, &route.arg, route.type_spans[0]),
            self.message(
                "response",
                &plan.success().message,
                &route.result,
                route.type_spans[1],
            ),
        ];
        RouteItem {
            name: model.method_name(id),
            variable: route_variable(model, id),
            doc: self.route_doc(plan),
            interface: match (paging, &item) {
                (None, _) => "Route",
                (_, None) => "PagedRoute",
                _ => "ListRoute",
            },
            type_arguments: self.signature(plan).into_iter().chain(item).collect(),
            settings: settings([
                ("name", Some(string(&api.qualified_route(id)))),
                ("method", Some(string(plan.method))),
                ("baseUrl", base_url.map(string)),
                ("path", Some(string(&plan.path.to_string()))),
                ("auth", Some(array(auth.into_iter().flatten()))),
                ("arg", arg.map(string)),
                ("idempotent", flag(plan.retries.idempotent)),
                (
                    "status",
                    plan.success()
                        .distinct_status()
                        .map(|status| status.to_string()),
                ),
                ("error", self.error(plan)),
                ("paging", paging.map(|paging| self.paging(paging))),
            ]),
            messages: messages.into_iter().flatten().collect(),
        }
    }

    fn route_doc(&self, plan: &RoutePlan<'_>) -> String {
        let route = &self.model.api[plan.route];
        let scope = plan
            .scope
            .map(|scope| format!("Needs the scope {}.", docs::code(scope)));
        let deprecation = match plan.successor {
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
    fn signature(&self, plan: &RoutePlan<'_>) -> [String; 3] {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        let label = if self.may_omit_arg(plan) {
            "arg?"
        } else {
            "arg"
        };
        let arg = unless_void(&route.arg).map(|ty| format!("{label}: {ty}"));
        let content = plan.uploads().then(|| "content: $.Content".to_owned());
        let result = match unless_void(&route.result) {
            result if plan.downloads() => {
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

    fn may_omit_arg(&self, plan: &RoutePlan<'_>) -> bool {
        !plan.uploads()
            && self
                .model
                .wire
                .empty_struct(&self.model.api[plan.route].arg)
                .is_some()
    }

    fn message(
        &self,
        side: &'static str,
        message: &Message<'_>,
        ty: &Type,
        at: Span,
    ) -> Option<MessageItem> {
        if self.model.api.is_void(ty) && !matches!(message.body, Body::Stream) {
            return None;
        }
        let key_of = |field: FieldId| self.model.wire.key_of(ty, field).map(string);
        let (body, field) = match message.body {
            Body::None => (None, None),
            Body::Json | Body::Object(_) => (Some("json"), None),
            Body::Field(crate::wire::http::KeyedField { id: field, .. }) => {
                (Some("json"), Some(field))
            }
            Body::Stream => (Some("stream"), None),
            Body::Bytes(crate::wire::http::KeyedField { id: field, .. }) => {
                (Some("bytes"), Some(field))
            }
            Body::Form | Body::Multipart | Body::Text => (
                Some(if matches!(message.body, Body::Multipart) {
                    "multipart"
                } else {
                    "form"
                }),
                None,
            ),
        };
        let settings = settings([
            ("shape", Some(self.shape_of(ty, at))),
            ("header", message.json_header.map(|header| string(header))),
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
            ParameterPlace::Path => "path",
            ParameterPlace::Query => "query",
            ParameterPlace::Header => "header",
            ParameterPlace::Form => "form",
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
                flag(parameter.is_literal && parameter.place == ParameterPlace::Header),
            ),
        ])
    }

    fn error(&self, plan: &RoutePlan<'_>) -> Option<String> {
        let route = &self.model.api[plan.route];
        let statuses = plan.error_statuses();
        (!statuses.is_empty()).then(|| {
            object([
                (
                    "shape",
                    Some(self.shape_of(&route.error, route.type_spans[2])),
                ),
                ("statuses", Some(array(statuses.iter().map(u16::to_string)))),
                ("wrapped", flag(plan.envelope().is_some())),
            ])
        })
    }

    fn paging(&self, paging: &Paging<'_>) -> String {
        let name = |field: FieldId| literals::string(&field_name(self.model, field));
        object([
            ("items", paging.items.as_ref().map(|it| it.id).map(name)),
            ("cursor", Some(name(paging.cursor.id))),
            ("more", paging.more.as_ref().map(|it| it.id).map(name)),
            (
                "next",
                paging
                    .next
                    .map(|id| route_variable(self.model, id).into_owned()),
            ),
            ("param", Some(name(paging.param.id))),
        ])
    }
}
