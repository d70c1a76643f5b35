//! Routes, as the namespace's template takes them.

use serde::Serialize;

use super::docs;
use super::expressions::{ANY, optional, string};
use super::module::Writer;
use super::naming::FUNCTIONS;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, RouteId, Type};
use crate::source::Span;
use crate::wire::http::{Body, Message, Paging, Parameter, ParameterPlace, RoutePlan};

#[derive(Serialize)]
pub struct RouteItem<'m> {
    name: &'m str,
    /// The name of its `Endpoint`.
    constant: String,
    doc: String,
    deprecated: bool,
    successor: Option<&'m str>,
    arg: Option<String>,
    result: String,
    error: Option<String>,
    uploads: bool,
    downloads: bool,
    /// Where it differs from the runtime's `Endpoint::USUAL`, less the request and the response.
    settings: Vec<(&'static str, String)>,
    messages: Vec<MessageItem>,
    paging: Option<PagingItem<'m>>,
}

#[derive(Serialize)]
struct MessageItem {
    side: &'static str,
    settings: Vec<(&'static str, String)>,
    parameters: Vec<ParameterItem>,
}

#[derive(Serialize)]
struct ParameterItem {
    key: String,
    name: String,
    place: &'static str,
    join: String,
    is_literal: bool,
}

#[derive(Serialize)]
struct PagingItem<'m> {
    method: String,
    /// The error of the route, and of its twin where that has another.
    first_error: String,
    next_error: Option<String>,
    next: String,
    cursor: String,
    param: String,
    more: String,
    items: Option<Items<'m>>,
}

#[derive(Serialize)]
struct Items<'m> {
    method: String,
    field: &'m str,
    ty: String,
    is_optional: bool,
}

fn settings<const N: usize>(
    entries: [(&'static str, Option<String>); N],
) -> Vec<(&'static str, String)> {
    entries
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect()
}

fn flag(value: bool, usual: bool) -> Option<String> {
    (value != usual).then(|| value.to_string())
}

impl<'m> Writer<'m, '_> {
    pub fn route(&self, plan: &RoutePlan<'_>, methods: &mut Scope) -> RouteItem<'m> {
        let (model, id) = (self.model, plan.route);
        let (api, route) = (model.api, &model.api[id]);
        let (uploads, downloads) = (plan.uploads(), plan.downloads());
        let base_url = model.package.base_url_of(plan);
        let successor = plan.successor;
        let scope = plan
            .scope
            .map(|scope| format!("Needs the scope {}.", docs::code(scope)));
        let advice = successor.map(|id| format!("Use {} instead.", self.route_link(id)));
        let (statuses, error_rule) = (
            plan.error_statuses(),
            self.rule_of(&route.error, route.type_spans[2]),
        );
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
            constant: self.constant(id),
            doc: self.comment(
                "    ///",
                &route.notes,
                &scope.into_iter().chain(advice).collect::<Vec<_>>(),
            ),
            deprecated: route.deprecated,
            successor: successor.map(|id| model.method_name(id)),
            arg: self.unless_void(&route.arg),
            result: self.type_of(&route.result),
            error: self.unless_void(&route.error),
            uploads,
            downloads,
            settings: settings([
                ("name", Some(string(&api.qualified_route(id)))),
                (
                    "method",
                    (plan.method != "POST").then(|| string(plan.method)),
                ),
                ("base_url", base_url.map(|url| optional(Some(string(url))))),
                ("path", Some(string(&plan.path.to_string()))),
                ("takes_token", flag(plan.accepts_token(), true)),
                ("takes_app", flag(plan.accepts_app(), false)),
                ("idempotent", flag(plan.retries.idempotent, false)),
                (
                    "status",
                    plan.success()
                        .distinct_status()
                        .map(|status| status.to_string()),
                ),
                (
                    "error_statuses",
                    (!statuses.is_empty()).then(|| format!("&{statuses:?}")),
                ),
                ("error_rule", (error_rule != ANY).then_some(error_rule)),
                ("wraps_errors", flag(plan.envelope().is_some(), false)),
            ]),
            messages: messages
                .into_iter()
                .filter(|it| !it.settings.is_empty() || !it.parameters.is_empty())
                .collect(),
            paging: plan
                .paging
                .as_ref()
                .map(|paging| self.paging(id, paging, methods)),
        }
    }

    fn constant(&self, id: RouteId) -> String {
        self.model.method_name(id).to_ascii_uppercase()
    }

    fn unless_void(&self, ty: &Type) -> Option<String> {
        (!self.model.api.is_void(ty)).then(|| self.type_of(ty))
    }

    /// The key that a field has in the JSON of `owner`, as a literal.
    fn key_of(&self, owner: &Type, field: FieldId) -> String {
        string(self.model.wire.key_of(owner, field).unwrap_or_default())
    }

    fn message(
        &self,
        side: &'static str,
        message: &Message<'_>,
        ty: &Type,
        at: Span,
    ) -> MessageItem {
        let body = match message.body {
            Body::Json | Body::Object(_) => None,
            Body::None => Some("None".to_owned()),
            Body::Field(crate::wire::http::KeyedField { id: field, .. }) => {
                Some(format!("Field({})", self.key_of(ty, field)))
            }
            Body::Stream => Some("Stream".to_owned()),
            Body::Bytes(crate::wire::http::KeyedField { id: field, .. }) => {
                Some(format!("Bytes({})", self.key_of(ty, field)))
            }
            Body::Form | Body::Multipart | Body::Text => Some(
                if matches!(message.body, Body::Multipart) {
                    "Multipart"
                } else {
                    "Form"
                }
                .to_owned(),
            ),
        };
        let settings = settings([
            (
                "rule",
                Some(self.rule_of(ty, at)).filter(|rule| rule != ANY),
            ),
            (
                "header",
                message
                    .json_header
                    .map(|header| optional(Some(string(header)))),
            ),
            ("body", body.map(|body| format!("rt::Body::{body}"))),
        ]);
        MessageItem {
            side,
            settings,
            parameters: message
                .parameters
                .iter()
                .map(|it| self.parameter(ty, it))
                .collect(),
        }
    }

    fn parameter(&self, owner: &Type, parameter: &Parameter<'_>) -> ParameterItem {
        ParameterItem {
            key: self.key_of(owner, parameter.field),
            name: string(&parameter.name),
            place: match parameter.place {
                ParameterPlace::Path => "Path",
                ParameterPlace::Query => "Query",
                ParameterPlace::Header => "Header",
                ParameterPlace::Form if parameter.is_file => "File",
                ParameterPlace::Form => "Form",
            },
            join: optional(
                parameter
                    .separator()
                    .map(|separator| string(&separator.to_string())),
            ),
            is_literal: parameter.is_literal,
        }
    }

    fn paging(&self, id: RouteId, paging: &Paging<'_>, methods: &mut Scope) -> PagingItem<'m> {
        let (model, api) = (self.model, self.model.api);
        let (route, later) = (&api[id], &api[paging.next.unwrap_or(id)]);
        let mut method = |suffix: &str| {
            methods.allocate(FUNCTIONS, &format!("{}_{suffix}", model.method_name(id)))
        };
        let error = |ty: &Type| {
            self.unless_void(ty)
                .unwrap_or_else(|| "std::convert::Infallible".to_owned())
        };
        let more = paging.more.as_ref().map(|it| it.id).map(|field| {
            format!(
                "({}, {})",
                self.key_of(&route.result, field),
                !paging.ends_by_default(api)
            )
        });
        PagingItem {
            method: method("pages"),
            first_error: error(&route.error),
            next_error: Some(error(&later.error)).filter(|next| *next != error(&route.error)),
            next: optional(
                paging
                    .next
                    .map(|id| format!("&self::{}", self.constant(id))),
            ),
            cursor: self.key_of(&route.result, paging.cursor.id),
            param: self.key_of(&later.arg, paging.param.id),
            more: optional(more),
            items: paging
                .items
                .as_ref()
                .map(|it| it.id)
                .zip(paging.item_type(api))
                .map(|(field, item)| {
                    let (ty, is_optional) = (self.type_of(item), api.is_optional(&api[field]));
                    Items {
                        method: method("items"),
                        field: model.member_name(field),
                        ty,
                        is_optional,
                    }
                }),
        }
    }
}
