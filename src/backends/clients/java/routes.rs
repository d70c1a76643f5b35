//! A namespace's routes, and the exceptions that they throw, as their templates take them.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, Writer};
use super::literals::{call, string, string_or_null};
use super::names::{Class, MEMBER};
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, RouteId, Type};
use crate::source::Span;
use crate::wire::http::{Body, Message, Paging, ParameterPlace, RoutePlan};

#[derive(Serialize)]
pub struct RoutesFile<'m> {
    name: &'m str,
    namespace: String,
    route_class: String,
    transport: String,
    future: String,
    routes: Vec<Route<'m>>,
    header: Header,
}

#[derive(Serialize)]
struct Route<'m> {
    name: &'m str,
    async_name: String,
    /// The method that describes it to the runtime.
    describer: String,
    doc: String,
    deprecated: bool,
    parameters: String,
    arg: &'static str,
    content: &'static str,
    /// None for `void`.
    result: Option<String>,
    boxed_result: String,
    iterators: Vec<PageIterator>,
    /// The arguments of the runtime's `Route`, and the calls that complete it.
    address: [String; 5],
    settings: Vec<String>,
}

#[derive(Serialize)]
struct PageIterator {
    name: String,
    /// `pages` or `items`.
    kind: &'static str,
    ty: String,
}

#[derive(Serialize)]
pub struct ExceptionFile<'m> {
    name: &'m str,
    base: String,
    error: String,
    header: Header,
}

impl<'m> Writer<'m, '_> {
    pub fn exception(&mut self, class: Class, error: &Type) -> ExceptionFile<'m> {
        self.nested.take("Details");
        let (base, error) = (self.runtime("RouteException"), self.boxed(error));
        ExceptionFile {
            name: self.names.of(class),
            base,
            error,
            header: self.header(),
        }
    }

    pub fn routes(&self, module: &Module<'_>) -> RoutesFile<'m> {
        let mut scope = module.method_scope.clone();
        RoutesFile {
            name: self.names.of(Class::Routes(module.namespace)),
            namespace: docs::code(&self.model.api[module.namespace].name),
            route_class: self.runtime("Route"),
            transport: self.runtime("Transport"),
            future: self.import("java.util.concurrent", "CompletableFuture"),
            routes: module
                .plans
                .iter()
                .map(|plan| self.route(plan, &mut scope))
                .collect(),
            header: self.header(),
        }
    }

    /// It takes no parameter, and has a character that no route's method has.
    fn describer(&self, id: RouteId) -> String {
        ["route_", self.model.method_name(id)].concat()
    }

    fn route(&self, plan: &RoutePlan<'_>, scope: &mut Scope) -> Route<'m> {
        let (model, id) = (self.model, plan.route);
        let (api, route, name) = (model.api, &model.api[id], model.method_name(id));
        let (uploads, downloads) = (plan.uploads(), plan.downloads());
        let mut beside =
            |suffix: &str| scope.allocate(MEMBER, &[name.trim_end_matches('_'), suffix].concat());
        let arg = (!api.is_void(&route.arg)).then(|| self.type_of(&route.arg) + " arg");
        let content = uploads.then(|| self.runtime("Upload") + " content");
        let boxed_result = match self.boxed(&route.result) {
            result if downloads => format!("{}<{result}>", self.runtime("Download")),
            result => result,
        };
        let paging = plan.paging.as_ref();
        let item = paging
            .and_then(|paging| paging.item_type(api))
            .map(|item| ("Items", "items", self.boxed(item)));
        let async_name = beside("Async");
        let iterators = paging
            .map(|_| ("Pages", "pages", boxed_result.clone()))
            .into_iter()
            .chain(item);
        let iterators = iterators.map(|(suffix, kind, ty)| PageIterator {
            name: beside(suffix),
            kind,
            ty: format!("{}<{ty}>", self.runtime("Pages")),
        });
        let base_url = model.package.base_url_of(plan);
        Route {
            name,
            async_name,
            describer: self.describer(id),
            doc: self.route_doc(plan),
            deprecated: route.deprecated,
            arg: if arg.is_some() { "arg" } else { "null" },
            content: if uploads { "content" } else { "null" },
            parameters: arg
                .into_iter()
                .chain(content)
                .collect::<Vec<_>>()
                .join(", "),
            result: (downloads || !api.is_void(&route.result)).then(|| boxed_result.clone()),
            iterators: iterators.collect(),
            boxed_result,
            address: [
                string(&api.qualified_route(id)),
                string(plan.method),
                string_or_null(base_url),
                string(&plan.path.to_string()),
                plan.success().status.to_string(),
            ],
            settings: self.settings(plan, paging),
        }
    }

    fn route_doc(&self, plan: &RoutePlan<'_>) -> String {
        let route = &self.model.api[plan.route];
        let mut prose = self.prose(&route.notes);
        prose.extend(
            plan.scope
                .map(|scope| format!("\nNeeds the scope {}.", docs::code(scope))),
        );
        let throws = Class::exception_of(self.model.api, plan.route).map(|class| {
            format!(
                "@throws {} if the route answers with its own error",
                self.mention(class)
            )
        });
        let successor = plan.successor;
        let successor = successor.map(|id| format!("@deprecated Use {}.", self.route_link(id)));
        comment(
            &prose,
            &throws.into_iter().chain(successor).collect::<Vec<_>>(),
            4,
        )
    }

    fn settings(&self, plan: &RoutePlan<'_>, paging: Option<&Paging<'_>>) -> Vec<String> {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let flags = [
            ("takesToken()", plan.accepts_token()),
            ("takesApp()", plan.accepts_app()),
            ("idempotent()", plan.retries.idempotent),
        ];
        let mut settings: Vec<String> = flags
            .iter()
            .filter(|(_, is_on)| *is_on)
            .map(|it| it.0.to_owned())
            .collect();
        let request = self.message(&plan.request, &route.arg, route.type_spans[0]);
        settings.extend(request.iter().map(|setting| ["request.", setting].concat()));
        let response = self.message(&plan.success().message, &route.result, route.type_spans[1]);
        settings.extend(
            response
                .iter()
                .map(|setting| ["response.", setting].concat()),
        );
        if let Some(class) = Class::exception_of(api, plan.route) {
            let shape = self.shape_of(&route.error, route.type_spans[2]);
            let start = [
                shape,
                self.class(class) + "::new",
                plan.envelope().is_some().to_string(),
            ];
            settings.push(call(
                "error",
                start
                    .into_iter()
                    .chain(plan.error_statuses().iter().map(u16::to_string)),
            ));
        }
        if let Some(paging) = paging {
            let keys = [
                paging.items.as_ref().map(|it| it.id),
                Some(paging.cursor.id),
                paging.more.as_ref().map(|it| it.id),
            ]
            .map(|field| self.key_of(&route.result, field));
            let param = self.key_of(
                &api[paging.next.unwrap_or(plan.route)].arg,
                Some(paging.param.id),
            );
            let next = paging
                .next
                .map(|id| ["this::", &self.describer(id)].concat());
            settings.push(call(
                "paging",
                keys.into_iter()
                    .chain([param, next.unwrap_or_else(|| "null".to_owned())]),
            ));
        }
        settings
    }

    /// A field's key in a struct, or `null`.
    fn key_of(&self, ty: &Type, field: Option<FieldId>) -> String {
        string_or_null(field.and_then(|field| self.model.wire.key_of(ty, field)))
    }

    fn message(&self, message: &Message<'_>, ty: &Type, at: Span) -> Vec<String> {
        let (api, route) = (self.model.api, self.runtime("Route"));
        if api.is_void(ty) && !matches!(message.body, Body::Stream) {
            return Vec::new();
        }
        let (body, field) = match message.body {
            Body::None => ("NONE", None),
            Body::Json | Body::Object(_) => ("JSON", None),
            Body::Field(crate::wire::http::KeyedField { id: field, .. }) => ("JSON", Some(field)),
            Body::Stream => ("STREAM", None),
            Body::Bytes(crate::wire::http::KeyedField { id: field, .. }) => ("BYTES", Some(field)),
            Body::Form | Body::Multipart | Body::Text => (
                if matches!(message.body, Body::Multipart) {
                    "MULTIPART"
                } else {
                    "FORM"
                },
                None,
            ),
        };
        let mut settings = vec![call(
            "of",
            [
                self.shape_of(ty, at),
                [&route, ".Body.", body].concat(),
                self.key_of(ty, field),
            ],
        )];
        settings.extend(
            message
                .json_header
                .map(|header| call("inHeader", [string(header)])),
        );
        for parameter in &message.parameters {
            let place = match parameter.place {
                ParameterPlace::Path => "PATH",
                ParameterPlace::Query => "QUERY",
                ParameterPlace::Header => "HEADER",
                ParameterPlace::Form => "FORM",
            };
            let arguments = [
                [&route, ".Place.", place].concat(),
                string(&parameter.name),
                self.key_of(ty, Some(parameter.field)),
                string_or_null(parameter.separator().map(String::from).as_deref()),
                parameter.is_literal.to_string(),
            ];
            settings.push(call("parameter", arguments));
        }
        settings
    }
}
