//! Routes, as their template takes them.

use serde::Serialize;

use super::docs::{DEPRECATED, layout};
use super::file::{STONE, TRANSPORT, Writer};
use super::layout::free_name;
use super::literals::{entries, flag, nil_pointer, string};
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, RouteId, Type};
use crate::source::Span;
use crate::wire::http::{Body, Message, Paging, Parameter, ParameterPlace, RoutePlan};

#[derive(Serialize)]
pub struct Routes<'m> {
    namespace: &'m str,
    client: String,
    constructor: String,
    routes: Vec<Route<'m>>,
}

#[derive(Serialize)]
struct Route<'m> {
    doc: String,
    name: &'m str,
    variable: String,
    arg: Option<String>,
    result: Option<String>,
    uploads: bool,
    downloads: bool,
    iterators: Vec<PageIterator>,
    /// Those of the runtime's `Route`, each key padded as `gofmt` aligns it.
    settings: Vec<String>,
}

#[derive(Serialize)]
struct PageIterator {
    doc: String,
    name: String,
    /// `Pages` or `Items`.
    function: &'static str,
    ty: String,
    next: String,
}

impl<'m> Writer<'m, '_> {
    pub fn routes(&self, module: &Module<'_>) -> Option<Routes<'m>> {
        if module.plans.is_empty() {
            return None;
        }
        self.use_standard("context");
        self.use_own(STONE);
        self.use_own(TRANSPORT);
        let (place, mut methods) = (
            self.layout.place(module.namespace),
            module.method_scope.clone(),
        );
        Some(Routes {
            namespace: &self.model.api[module.namespace].name,
            client: self.qualify(module.namespace, &place.client),
            constructor: self.qualify(module.namespace, &place.constructor),
            routes: module
                .plans
                .iter()
                .map(|plan| self.route(plan, &mut methods))
                .collect(),
        })
    }

    fn variable(&self, id: RouteId) -> String {
        [
            "route",
            &self.layout.place(self.model.api[id].namespace).prefix,
            self.model.method_name(id),
        ]
        .concat()
    }

    fn route(&self, plan: &RoutePlan<'_>, methods: &mut Scope) -> Route<'m> {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        if plan.uploads() {
            self.use_standard("io");
        }
        Route {
            doc: self.route_doc(plan),
            name: self.model.method_name(plan.route),
            variable: self.variable(plan.route),
            arg: unless_void(&route.arg),
            result: unless_void(&route.result),
            uploads: plan.uploads(),
            downloads: plan.downloads(),
            iterators: plan
                .paging
                .as_ref()
                .map(|it| self.iterators(plan, it, methods))
                .unwrap_or_default(),
            settings: self.settings(plan),
        }
    }

    fn deprecation(&self, plan: &RoutePlan<'_>) -> Option<String> {
        let route = &self.model.api[plan.route];
        match plan.successor {
            Some(successor) => Some(format!("{DEPRECATED} use {}.", self.route_link(successor))),
            None => route
                .deprecated
                .then(|| format!("{DEPRECATED} the API may drop it.")),
        }
    }

    fn failure_doc(&self, id: RouteId) -> Option<String> {
        let api = self.model.api;
        let value = match &api[id].error {
            ty if api.is_void(ty) => return None,
            ty @ (Type::Named(_) | Type::Alias(_)) => {
                let mut link = String::from(if self.is_struct(ty) {
                    "a pointer to "
                } else {
                    ""
                });
                ty.for_each_named(&mut |named: Named| link.push_str(&self.type_link(named)));
                link
            }
            ty => Writer::new(self.layout, self.home).type_of(ty),
        };
        Some(format!("is a [stone.RouteError] of {value}."))
    }

    fn route_doc(&self, plan: &RoutePlan<'_>) -> String {
        let (api, id) = (self.model.api, plan.route);
        let more = [
            plan.scope
                .map(|scope| format!("It needs the scope {scope}.")),
            self.failure_doc(id)
                .map(|failure| format!("Its own error {failure}")),
            plan.downloads()
                .then(|| "The caller must close the download.".to_owned()),
            self.deprecation(plan),
        ];
        let more: Vec<&str> = more.iter().flatten().map(String::as_str).collect();
        self.comment(
            self.model.method_name(id),
            &api[id].notes,
            &format!("calls {}.", api.qualified_route(id)),
            &more,
            "",
        )
    }

    fn iterators(
        &self,
        plan: &RoutePlan<'_>,
        paging: &Paging<'_>,
        methods: &mut Scope,
    ) -> Vec<PageIterator> {
        self.use_standard("iter");
        let (api, id) = (self.model.api, plan.route);
        let later = paging
            .next
            .and_then(|next| self.failure_doc(next))
            .map(|it| format!("A later page's own error {it}"));
        let notes = [later, self.deprecation(plan)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("\n");
        let item = paging.item_type(api);
        let kinds = [
            ("Pages", "each page", Some(&api[id].result)),
            ("Items", "the items of each page", item),
        ];
        let iterator = |(function, what, ty): (&'static str, &str, Option<&Type>)| {
            let ty = self.type_of(ty?);
            let (name, route) = (
                free_name(methods, [self.model.method_name(id), function].concat()),
                self.route_link(id),
            );
            let doc = format!(
                "{name} yields {what} of {route}, fetched when it is needed. An error ends it.\n{notes}"
            );
            Some(PageIterator {
                doc: layout(&doc, ""),
                name,
                function,
                ty,
                next: self.variable(paging.next.unwrap_or(id)),
            })
        };
        kinds.into_iter().filter_map(iterator).collect()
    }

    fn settings(&self, plan: &RoutePlan<'_>) -> Vec<String> {
        let (package, route) = (&self.model.package, &self.model.api[plan.route]);
        let base_url = package.base_url_of(plan);
        let settings = [
            (
                "Name:",
                Some(string(&self.model.api.qualified_route(plan.route))),
            ),
            ("Method:", Some(string(plan.method))),
            ("BaseURL:", base_url.map(string)),
            ("Path:", Some(string(&plan.path.to_string()))),
            ("Bearer:", flag(plan.accepts_token())),
            ("Basic:", flag(plan.accepts_app())),
            ("Idempotent:", flag(plan.retries.idempotent)),
            (
                "Status:",
                plan.success()
                    .distinct_status()
                    .map(|status| status.to_string()),
            ),
            (
                "Arg:",
                self.message(&plan.request, &route.arg, route.type_spans[0]),
            ),
            (
                "Result:",
                self.message(&plan.success().message, &route.result, route.type_spans[1]),
            ),
            ("Failure:", self.failure(plan)),
            (
                "Paging:",
                plan.paging.as_ref().map(|paging| self.paging(paging)),
            ),
        ];
        let width = settings
            .iter()
            .filter(|(_, value)| value.is_some())
            .map(|(key, _)| key.len())
            .max()
            .unwrap_or(0);
        settings
            .into_iter()
            .filter_map(|(key, value)| Some(format!("{key:width$} {}", value?)))
            .collect()
    }

    fn message(&self, message: &Message<'_>, ty: &Type, at: Span) -> Option<String> {
        let api = self.model.api;
        let key_of = |field: FieldId| self.model.wire.key_of(ty, field).map(string);
        let (body, field) = match message.body {
            Body::None => (None, None),
            Body::Json | Body::Object(_) => (Some("JSON"), None),
            Body::Field(crate::wire::http::KeyedField { id: field, .. }) => {
                (Some("JSON"), Some(field))
            }
            Body::Stream => (Some("Stream"), None),
            Body::Bytes(crate::wire::http::KeyedField { id: field, .. }) => {
                (Some("Bytes"), Some(field))
            }
            Body::Form | Body::Multipart | Body::Text => (
                Some(if matches!(message.body, Body::Multipart) {
                    "Multipart"
                } else {
                    "Form"
                }),
                None,
            ),
        };
        let parameters: Vec<String> = message
            .parameters
            .iter()
            .map(|it| self.parameter(it, key_of(it.field)))
            .collect();
        let settings = entries([
            (
                "Type",
                (!api.is_void(ty))
                    .then(|| nil_pointer(&self.type_of(ty)))
                    .flatten(),
            ),
            ("Rules", self.rules(ty, at)),
            ("Header", message.json_header.map(|header| string(header))),
            ("Body", body.map(|body| format!("transport.{body}"))),
            ("Key", field.and_then(key_of)),
            (
                "Parameters",
                (!parameters.is_empty())
                    .then(|| format!("[]transport.Parameter{{{}}}", parameters.join(", "))),
            ),
        ]);
        (!settings.is_empty()).then(|| format!("transport.Message{{{settings}}}"))
    }

    fn parameter(&self, parameter: &Parameter<'_>, key: Option<String>) -> String {
        let place = match parameter.place {
            ParameterPlace::Path => "transport.InPath",
            ParameterPlace::Query => "transport.InQuery",
            ParameterPlace::Header => "transport.InHeader",
            ParameterPlace::Form => "transport.InForm",
        };
        let settings = entries([
            ("Key", key),
            ("Name", Some(string(&parameter.name))),
            ("Place", Some(place.to_owned())),
            (
                "Join",
                parameter
                    .separator()
                    .map(|separator| string(&separator.to_string())),
            ),
            (
                "Literal",
                flag(parameter.is_literal && parameter.place == ParameterPlace::Header),
            ),
        ]);
        format!("{{{settings}}}")
    }

    fn failure(&self, plan: &RoutePlan<'_>) -> Option<String> {
        let route = &self.model.api[plan.route];
        let statuses: Vec<String> = plan.error_statuses().iter().map(u16::to_string).collect();
        (!statuses.is_empty()).then(|| {
            let settings = entries([
                (
                    "New",
                    Some(format!(
                        "transport.NewError[{}]",
                        self.type_of(&route.error)
                    )),
                ),
                ("Rules", self.rules(&route.error, route.type_spans[2])),
                (
                    "Statuses",
                    Some(format!("[]int{{{}}}", statuses.join(", "))),
                ),
                ("Wrapped", flag(plan.envelope().is_some())),
            ]);
            format!("transport.Failure{{{settings}}}")
        })
    }

    fn paging(&self, paging: &Paging<'_>) -> String {
        let name = |field: FieldId| string(self.model.member_name(field));
        let settings = entries([
            ("Items", paging.items.as_ref().map(|it| it.id).map(name)),
            ("Cursor", Some(name(paging.cursor.id))),
            ("More", paging.more.as_ref().map(|it| it.id).map(name)),
            ("Param", Some(name(paging.param.id))),
            (
                "EndsByDefault",
                flag(paging.ends_by_default(self.model.api)),
            ),
        ]);
        format!("transport.Paging{{{settings}}}")
    }
}
