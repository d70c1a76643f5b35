//! The template variables for a route: its methods, and its description for the runtime.

use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::first_release::RouteVariables;
use super::paging::PagesMethod;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::backends::clients::names::Scope;
use crate::ir::{Route, RouteId, Type};
use crate::wire::http::RoutePlan;

#[derive(Serialize)]
pub(super) struct RouteItem<'m> {
    name: &'m str,
    /// The name of the `static` that contains `description`.
    constant: String,
    /// An expression of the runtime's type `Route`.
    description: String,
    doc: String,
    deprecated: bool,
    successor: Option<&'m str>,
    /// The argument's type, unless it is `Void`.
    arg: Option<String>,
    result: String,
    /// The error's type, unless it is `Void`.
    error: Option<String>,
    uploads: bool,
    downloads: bool,
    paging: Option<PagesMethod>,
    #[serde(flatten)]
    first_release: RouteVariables,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of one route. The names of its paging methods are allocated in `methods`.
    pub(super) fn route(&self, plan: &RoutePlan<'_>, methods: &mut Scope) -> RouteItem<'m> {
        let (model, id) = (self.model, plan.route);
        let (route, mut description) = (&model.api[id], self.describe_route(plan));
        let scope = |scope| format!("Needs the scope {}.", docs::code(scope));
        let advice = |successor| format!("Use {} instead.", self.route_link(successor));
        let remarks = [
            self.credentials_remark(plan),
            plan.scope.map(scope),
            plan.successor.map(advice),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        let paging = plan.paging.as_ref();
        for (_, entry) in &mut description.entries {
            match (entry, paging) {
                (Literal::Record(record), Some(paging)) if record.name == "Paging" => {
                    self.add_next_argument(record, paging);
                }
                _ => {}
            }
        }
        RouteItem {
            name: model.method_name(id),
            constant: self.route_constant(id),
            description: self.record(&description, true),
            doc: self.member_comment(&route.notes, &remarks),
            deprecated: route.deprecated,
            successor: plan.successor.map(|id| model.method_name(id)),
            arg: self.type_unless_void(&route.arg),
            result: self.result_type(route),
            error: self.type_unless_void(&route.error),
            uploads: plan.uploads(),
            downloads: plan.downloads(),
            paging: paging.map(|paging| self.pages_method(id, paging, methods)),
            first_release: RouteVariables::new(self, description),
        }
    }

    /// What the docs say about the schemes that a route declares.
    fn credentials_remark(&self, plan: &RoutePlan<'_>) -> Option<String> {
        let link = |name: &str| {
            let method = &self.layout.schemes.get(name)?.setting;
            Some(format!("`{method}`"))
        };
        let declared = plan.security.iter().filter(|_| plan.declares_security);
        let ways = declared.filter(|it| !it.credentials.is_empty()).map(|way| {
            let settings = way.credentials.iter().filter_map(|it| link(it.name()));
            let scopes = Vec::from_iter(way.scopes.iter().map(|it| docs::code(it))).join(", ");
            Vec::from_iter(settings).join(" and ")
                + &match way.scopes.len() {
                    0 => String::new(),
                    1 => format!(" with the scope {scopes}"),
                    _ => format!(" with the scopes {scopes}"),
                }
        });
        let ways = Vec::from_iter(ways).join(", or ");
        Some(match (ways.is_empty(), plan.allows_anonymous()) {
            _ if !plan.declares_security => return None,
            (true, _) => "Needs no credentials.".to_owned(),
            (false, true) => format!("Sends the client's credentials for {ways}, if it has them."),
            (false, false) => format!("Needs the client's credentials for {ways}."),
        })
    }

    /// The name of the `static` that describes a route.
    pub(super) fn route_constant(&self, id: RouteId) -> String {
        self.model.method_name(id).to_ascii_uppercase()
    }

    pub(super) fn type_unless_void(&self, ty: &Type) -> Option<String> {
        (!self.model.api.is_void(ty)).then(|| self.type_of(ty))
    }

    /// The type of a route's result. A stream has the route's error too, which resuming may get.
    pub(super) fn result_type(&self, route: &Route) -> String {
        match self.model.api.stream_behind(&route.result) {
            Some(list) => self.stream_type(list, self.type_unless_void(&route.error).as_deref()),
            None => self.type_of(&route.result),
        }
    }
}
