//! The template variables of a namespace's routes, and of the exceptions that they throw.

use serde::Serialize;

use super::docs::{self, comment};
use super::file::{Header, JavaFile};
use super::literals::setter;
use super::names::{Class, MEMBER};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{RouteId, Type};
use crate::wire::http::RoutePlan;

#[derive(Serialize)]
pub(super) struct RoutesFile<'m> {
    name: &'m str,
    namespace: String,
    route_class: String,
    transport: String,
    future: String,
    /// The runtime's class for a result with its response.
    response: String,
    routes: Vec<Route<'m>>,
    header: Header,
}

#[derive(Serialize)]
struct Route<'m> {
    name: &'m str,
    async_name: String,
    /// The methods that also return the response's status and headers.
    response_name: String,
    response_async_name: String,
    /// The private method that describes the route to the runtime.
    describer: String,
    doc: String,
    deprecated: bool,
    parameters: String,
    /// The expressions that pass the argument and the upload: a parameter's name, or `null`.
    arg: &'static str,
    content: &'static str,
    /// The blocking method's return type. `None` for `void`.
    result: Option<String>,
    boxed_result: String,
    iterators: Vec<PageIterator>,
    /// The arguments of the constructor of the runtime's `Route`.
    address: Vec<String>,
    /// The setter calls for the rest of the route's description.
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
pub(super) struct ExceptionFile<'m> {
    name: &'m str,
    base: String,
    /// True for a failure of any route, and false for a route's own error.
    is_rejection: bool,
    error: String,
    header: Header,
}

impl<'m> JavaFile<'m, '_> {
    pub(super) fn exception(&mut self, class: Class, error: &Type) -> ExceptionFile<'m> {
        self.nested.take("Details");
        let is_rejection = matches!(class, Class::Rejection(_));
        let base = match is_rejection {
            true => self.runtime("HttpException") + ".Rejection",
            false => self.runtime("RouteException"),
        };
        let error = self.boxed(error);
        ExceptionFile {
            name: self.names.of(self.model, class),
            base,
            is_rejection,
            error,
            header: self.header(),
        }
    }

    pub(super) fn routes(&self, module: &Module<'_>) -> RoutesFile<'m> {
        let mut scope = module.method_scope.clone();
        let (route_class, transport) = (self.runtime("Route"), self.runtime("Transport"));
        let future = self.import("java.util.concurrent", "CompletableFuture");
        let plans = module.plans.iter();
        let mut routes: Vec<_> = plans.map(|plan| self.route(plan, &mut scope)).collect();
        // These come last, so that they take no name from a method that programs already call.
        for route in &mut routes {
            let stem = route.name.trim_end_matches('_');
            route.response_name = scope.allocate(MEMBER, &[stem, "WithResponse"].concat());
            route.response_async_name =
                scope.allocate(MEMBER, &[stem, "WithResponseAsync"].concat());
        }
        RoutesFile {
            name: self.names.of(self.model, Class::Routes(module.namespace)),
            namespace: docs::code(&self.model.api[module.namespace].name),
            route_class,
            transport,
            future,
            response: self.runtime("RouteResponse"),
            routes,
            header: self.header(),
        }
    }

    /// The name of the private method that describes a route to the runtime. It cannot clash with
    /// a route's own method, whose name never has `_` in the middle.
    pub(super) fn describer(&self, id: RouteId) -> String {
        ["route_", self.model.method_name(id)].concat()
    }

    fn route(&self, plan: &RoutePlan<'_>, scope: &mut Scope) -> Route<'m> {
        let (model, id) = (self.model, plan.route);
        let (api, route, name) = (model.api, &model.api[id], model.method_name(id));
        let (uploads, downloads) = (plan.uploads(), plan.downloads());
        let mut with_suffix =
            |suffix: &str| scope.allocate(MEMBER, &[name.trim_end_matches('_'), suffix].concat());
        let arg = (!api.is_void(&route.arg)).then(|| self.type_of(&route.arg) + " arg");
        let content = uploads.then(|| self.runtime("Upload") + " content");
        let boxed_result = match self.boxed(&route.result) {
            result if downloads => format!("{}<{result}>", self.runtime("Download")),
            result => result,
        };
        let paging = plan.paging.as_ref();
        let item = paging
            .and_then(|paging| paging.item)
            .map(|item| ("Items", "items", self.boxed(item)));
        let async_name = with_suffix("Async");
        let iterators = paging
            .map(|_| ("Pages", "pages", boxed_result.clone()))
            .into_iter()
            .chain(item);
        let iterators = iterators.map(|(suffix, kind, ty)| PageIterator {
            name: with_suffix(suffix),
            kind,
            ty: format!("{}<{ty}>", self.runtime("Pages")),
        });
        let (address, settings) = self.description(plan);
        Route {
            name,
            async_name,
            response_name: String::new(),
            response_async_name: String::new(),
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
            address,
            settings,
        }
    }

    fn route_doc(&self, plan: &RoutePlan<'_>) -> String {
        let route = &self.model.api[plan.route];
        let mut prose = self.prose(&route.notes);
        prose.extend(
            plan.scope
                .map(|scope| format!("\nNeeds the scope {}.", docs::code(scope))),
        );
        prose.extend(self.credentials_prose(plan));
        if plan.stream().is_some() {
            prose.push_str(
                "\nThe call returns when the stream starts. Read it to its end, or close it.",
            );
        }
        let throws = Class::exception_of(self.model.api, plan.route).map(|class| {
            format!(
                "@throws {} if the route responds with its own error",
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

    /// Says which of the builder's credentials a route takes, if the spec declares them.
    fn credentials_prose(&self, plan: &RoutePlan<'_>) -> Option<String> {
        if !plan.declares_security {
            return None;
        }
        let ways = plan.security.iter().filter(|it| !it.credentials.is_empty());
        let ways = ways.map(|way| {
            let schemes = way.credentials.iter();
            let methods = schemes.map(|it| docs::code(self.names.builder.of_scheme(it.name())));
            let scopes: Vec<String> = way.scopes.iter().map(|it| docs::code(it)).collect();
            let methods = methods.collect::<Vec<_>>().join(" and ");
            match scopes.len() {
                0 => methods,
                1 => format!("{methods} with the scope {}", scopes[0]),
                _ => format!("{methods} with the scopes {}", scopes.join(", ")),
            }
        });
        let ways = ways.collect::<Vec<_>>().join(", or ");
        Some(match (ways.is_empty(), plan.allows_anonymous()) {
            (true, _) => "\nNeeds no credentials.".to_owned(),
            (_, true) => format!("\nSends the credentials {ways} if the client has them."),
            _ => format!("\nNeeds the credentials {ways}."),
        })
    }

    /// The route's description for the runtime: the constructor's arguments, and the setter calls.
    fn description(&self, plan: &RoutePlan<'_>) -> (Vec<String>, Vec<String>) {
        let mut record = self.describe_route(plan);
        // Users' copies of the template pass these five values to the constructor, in this order.
        // The status is there even when it is an ordinary one, which the record leaves out.
        let mut address = Vec::from(["name", "method", "base_url", "path"].map(|key| {
            let printed = record.take(key).and_then(|value| self.literal(&value));
            printed.unwrap_or_else(|| "null".to_owned())
        }));
        record.take("status");
        address.push(plan.success().status.to_string());
        let entries = self.entries(&record).into_iter();
        let settings = entries.map(|(key, arguments)| setter(key, &arguments));
        (address, settings.collect())
    }
}
