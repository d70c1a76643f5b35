//! The variables of `routes.go.tera`: a namespace's client, its methods and their descriptions.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs::{DEPRECATED, DEPRECATION, comment_lines};
use super::file::{GoFile, STONE, TRANSPORT};
use super::literals::exported;
use super::naming::free_name;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{Named, RouteId, Type};
use crate::wire::http::{Paging, RoutePlan};

/// The longest part of a route's description that a later route prints again. It refers to a longer
/// one, so that many routes that share a wide type do not each repeat its members.
const LONGEST_REPEATED: usize = 400;

/// The route that first printed each long part, by the part's key and text. The key keeps a route
/// from referring to its own request for its response, which Go rejects as a cycle.
type Printed = FxHashMap<(String, String), RouteId>;

#[derive(Serialize)]
pub(super) struct Routes<'m> {
    namespace: &'m str,
    client: String,
    constructor: String,
    /// The method that returns a derived client.
    derive: String,
    routes: Vec<Route<'m>>,
}

#[derive(Serialize)]
struct Route<'m> {
    doc: String,
    name: &'m str,
    /// The name of the variable that describes the route to the runtime.
    variable: String,
    /// The argument's Go type, unless it is `Void`.
    arg: Option<String>,
    /// The result's Go type, unless it is `Void`.
    result: Option<String>,
    uploads: bool,
    downloads: bool,
    iterators: Vec<PageIterator>,
    /// The lines of the `transport.Route` literal, without their commas.
    settings: Vec<String>,
}

/// A method that yields a paged route's pages, or their items.
#[derive(Serialize)]
struct PageIterator {
    doc: String,
    name: String,
    /// The runtime's function that it calls: `Pages` or `Items`.
    function: &'static str,
    /// The Go type that it yields.
    ty: String,
    /// The variable of the route that fetches the pages after the first.
    next: String,
}

/// A sentence on the credentials that the spec gives a route.
fn needs(plan: &RoutePlan<'_>) -> Option<String> {
    if !plan.declares_security {
        return None;
    }
    let ways = plan.security.iter().filter(|it| !it.credentials.is_empty());
    let ways: Vec<String> = ways
        .map(|it| match &it.scopes[..] {
            [] => it.description(),
            scopes => format!("{} (scopes: {})", it.description(), scopes.join(", ")),
        })
        .collect();
    Some(match (ways.is_empty(), plan.allows_anonymous()) {
        (true, _) => "It needs no credentials.".to_owned(),
        (false, true) => format!("It can take {}.", ways.join(", or ")),
        (false, false) => format!("It needs {}.", ways.join(", or ")),
    })
}

impl<'m> GoFile<'m, '_> {
    /// The template's variables, or `None` if the module has no routes.
    pub(super) fn routes(&self, module: &Module<'_>) -> Option<Routes<'m>> {
        if module.plans.is_empty() {
            return None;
        }
        self.import_standard("context");
        self.import(STONE);
        self.import(TRANSPORT);
        self.import_api();
        let package = self.layout.package(module.namespace);
        let (mut methods, mut printed) = (module.method_scope.clone(), Printed::default());
        Some(Routes {
            namespace: &self.model.api[module.namespace].name,
            client: self.qualify(module.namespace, &package.client),
            constructor: self.qualify(module.namespace, &package.constructor),
            routes: module
                .plans
                .iter()
                .map(|plan| self.route(plan, &mut methods, &mut printed))
                .collect(),
            // It is named last, so that it displaces no method of a route.
            derive: free_name(&mut methods, "With".to_owned()),
        })
    }

    fn variable(&self, id: RouteId) -> String {
        let package = self.layout.package(self.model.api[id].namespace);
        ["route", &package.prefix, self.model.method_name(id)].concat()
    }

    fn route(&self, plan: &RoutePlan<'_>, methods: &mut Scope, printed: &mut Printed) -> Route<'m> {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        if plan.uploads() {
            self.import_standard("io");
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
            settings: self.settings(plan, printed),
        }
    }

    pub(super) fn deprecation(&self, plan: &RoutePlan<'_>) -> Option<String> {
        let route = &self.model.api[plan.route];
        match plan.successor {
            Some(successor) => Some(format!("{DEPRECATED} use {}.", self.route_link(successor))),
            None => route.deprecated.then(|| DEPRECATION.to_owned()),
        }
    }

    /// The end of a sentence that gives the Go type of a route's error, unless that is `Void`.
    fn error_doc(&self, id: RouteId) -> Option<String> {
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
            // A comment must not add imports, so a scratch file prints the type.
            ty => GoFile::new(self.layout, self.namespace).type_of(ty),
        };
        Some(format!("is a [stone.RouteError] of {value}."))
    }

    fn route_doc(&self, plan: &RoutePlan<'_>) -> String {
        let (api, id) = (self.model.api, plan.route);
        let more = [
            plan.scope
                .map(|scope| format!("It needs the scope {scope}.")),
            needs(plan),
            self.error_doc(id)
                .map(|error| format!("Its own error {error}")),
            plan.downloads()
                .then(|| "The caller must close the download.".to_owned()),
            plan.results()
                .any(|it| it.message.body.is_file())
                .then(|| "The caller must close the file.".to_owned()),
            plan.stream()
                .map(|_| "The caller must range over the stream, or close it.".to_owned()),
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
        self.import_standard("iter");
        let (api, id) = (self.model.api, plan.route);
        let later = paging
            .next
            .and_then(|next| self.error_doc(next))
            .map(|it| format!("A later page's own error {it}"));
        let notes = [later, self.deprecation(plan)]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("\n");
        let item = paging.item;
        let kinds = [
            ("Pages", "each page", Some(&api[id].result)),
            ("Items", "the items of each page", item),
        ];
        let iterator = |(function, what, ty): (&'static str, &str, Option<&Type>)| {
            let ty = self.type_of(ty?);
            let name = free_name(methods, [self.model.method_name(id), function].concat());
            let route = self.route_link(id);
            let doc = format!(
                "{name} yields {what} of {route}, fetching pages as needed. \
                 It stops after an error.\n{notes}"
            );
            Some(PageIterator {
                doc: comment_lines(&doc, ""),
                name,
                function,
                ty,
                next: self.variable(paging.next.unwrap_or(id)),
            })
        };
        kinds.into_iter().filter_map(iterator).collect()
    }

    /// The fields of the route's `transport.Route`, one for each line, aligned as `gofmt` wants.
    fn settings(&self, plan: &RoutePlan<'_>, printed: &mut Printed) -> Vec<String> {
        let entries = self.entries(&self.describe_route(plan)).into_iter();
        let field = |(key, mut value): (&str, String)| {
            let key = exported(key);
            if value.len() > LONGEST_REPEATED {
                let part = (key.clone(), value.clone());
                let first = *printed.entry(part).or_insert(plan.route);
                if first != plan.route {
                    value = format!("{}.{key}", self.variable(first));
                }
            }
            (key + ":", value)
        };
        let fields: Vec<(String, String)> = entries.map(field).collect();
        let width = fields.iter().map(|(key, _)| key.len()).fold(0, usize::max);
        let line = |(key, value): (String, String)| format!("{key:width$} {value}");
        fields.into_iter().map(line).collect()
    }
}
