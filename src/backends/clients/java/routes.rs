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
    routes: Vec<Route<'m>>,
    header: Header,
}

#[derive(Serialize)]
struct Route<'m> {
    name: &'m str,
    async_name: String,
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
    error: String,
    header: Header,
}

impl<'m> JavaFile<'m, '_> {
    pub(super) fn exception(&mut self, class: Class, error: &Type) -> ExceptionFile<'m> {
        self.nested.take("Details");
        let (base, error) = (self.runtime("RouteException"), self.boxed(error));
        ExceptionFile {
            name: self.names.of(self.model, class),
            base,
            error,
            header: self.header(),
        }
    }

    pub(super) fn routes(&self, module: &Module<'_>) -> RoutesFile<'m> {
        let mut scope = module.method_scope.clone();
        RoutesFile {
            name: self.names.of(self.model, Class::Routes(module.namespace)),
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
            .and_then(|paging| paging.item_type(api))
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
