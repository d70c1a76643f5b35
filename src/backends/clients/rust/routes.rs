//! The template variables for a route: its methods, and its description for the runtime.

use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::first_release::{PagingVariables, RouteVariables};
use super::naming::FUNCTIONS;
use crate::backends::clients::language::Language;
use crate::backends::clients::names::Scope;
use crate::ir::{RouteId, Type};
use crate::wire::http::{Paging, RoutePlan};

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
    paging: Option<PagesMethod<'m>>,
    #[serde(flatten)]
    first_release: RouteVariables,
}

/// The method that returns a stream of pages.
#[derive(Serialize)]
struct PagesMethod<'m> {
    method: String,
    /// The error type of the route that returns the first page.
    first_error: String,
    /// The error type of the route that returns later pages, if it differs from `first_error`.
    next_error: Option<String>,
    items: Option<ItemsMethod<'m>>,
    #[serde(flatten)]
    first_release: PagingVariables,
}

/// The method that returns a stream of the items of all pages.
#[derive(Serialize)]
struct ItemsMethod<'m> {
    method: String,
    /// The page's field that has the items.
    field: &'m str,
    /// The type of one item.
    ty: String,
    is_optional: bool,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of one route. The names of its paging methods are allocated in `methods`.
    pub(super) fn route(&self, plan: &RoutePlan<'_>, methods: &mut Scope) -> RouteItem<'m> {
        let (model, id) = (self.model, plan.route);
        let (route, description) = (&model.api[id], self.describe_route(plan));
        let scope = |scope| format!("Needs the scope {}.", docs::code(scope));
        let advice = |successor| format!("Use {} instead.", self.route_link(successor));
        let remarks = [plan.scope.map(scope), plan.successor.map(advice)];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        let paging = plan.paging.as_ref();
        RouteItem {
            name: model.method_name(id),
            constant: self.route_constant(id),
            description: self.record(&description, true),
            doc: self.member_comment(&route.notes, &remarks),
            deprecated: route.deprecated,
            successor: plan.successor.map(|id| model.method_name(id)),
            arg: self.type_unless_void(&route.arg),
            result: self.type_of(&route.result),
            error: self.type_unless_void(&route.error),
            uploads: plan.uploads(),
            downloads: plan.downloads(),
            paging: paging.map(|paging| self.pages_method(id, paging, methods)),
            first_release: RouteVariables::new(self, description),
        }
    }

    /// The name of the `static` that describes a route.
    pub(super) fn route_constant(&self, id: RouteId) -> String {
        self.model.method_name(id).to_ascii_uppercase()
    }

    fn type_unless_void(&self, ty: &Type) -> Option<String> {
        (!self.model.api.is_void(ty)).then(|| self.type_of(ty))
    }

    fn pages_method(
        &self,
        id: RouteId,
        paging: &Paging<'_>,
        methods: &mut Scope,
    ) -> PagesMethod<'m> {
        let (model, api) = (self.model, self.model.api);
        let mut method = |suffix: &str| {
            methods.allocate(FUNCTIONS, &format!("{}_{suffix}", model.method_name(id)))
        };
        let error_type = |route: RouteId| {
            self.type_unless_void(&api[route].error)
                .unwrap_or_else(|| "std::convert::Infallible".to_owned())
        };
        let first_error = error_type(id);
        let items = paging.items.as_ref().zip(paging.item_type(api));
        PagesMethod {
            method: method("pages"),
            next_error: paging.next.map(error_type).filter(|it| *it != first_error),
            first_error,
            items: items.map(|(field, item)| ItemsMethod {
                method: method("items"),
                field: model.member_name(field.id),
                ty: self.type_of(item),
                is_optional: api.is_optional(&api[field.id]),
            }),
            first_release: PagingVariables::new(self, paging),
        }
    }
}
