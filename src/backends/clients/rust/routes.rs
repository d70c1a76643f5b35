//! The template variables for a route: its methods, and its description for the runtime.

use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::first_release::{PagingVariables, RouteVariables};
use super::naming::FUNCTIONS;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, RouteId, Type, Value};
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
    paging: Option<PagesMethod>,
    #[serde(flatten)]
    first_release: RouteVariables,
}

/// The method that returns a stream of pages.
#[derive(Serialize)]
struct PagesMethod {
    method: String,
    /// The error type of the route that returns the first page.
    first_error: String,
    /// The error type of the route that returns later pages, if it differs from `first_error`.
    next_error: Option<String>,
    items: Option<ItemsMethod>,
    #[serde(flatten)]
    first_release: PagingVariables,
}

/// The method that returns a stream of the items of all pages.
#[derive(Serialize)]
struct ItemsMethod {
    method: String,
    /// The page's field that has the items, or the call of its getter.
    field: String,
    /// The type of one item.
    ty: String,
    is_optional: bool,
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
            result: self.type_of(&route.result),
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

    fn type_unless_void(&self, ty: &Type) -> Option<String> {
        (!self.model.api.is_void(ty)).then(|| self.type_of(ty))
    }

    /// The runtime makes a later page's argument as JSON, so it needs what the argument's type
    /// would add: the keys that are always written, and the cursor's form.
    fn add_next_argument(&self, record: &mut Entries<'_>, paging: &Paging<'_>) {
        let (wire, api) = (self.model.wire, self.model.api);
        let (Some(cursor), Some(param)) = (&paging.cursor, &paging.param) else {
            return;
        };
        let arg = paging.next.and_then(|id| api.type_behind(&api[id].arg));
        let properties = arg.and_then(|id| wire.shape(id).record()).into_iter();
        let keys: serde_json::Map<_, _> = properties
            .flat_map(|it| it.always_written())
            .filter(|it| it.field != param.id && !wire.is_read_only(it.field))
            .map(|it| {
                let value = self.constant_of(it.field).map(|value| value.to_json());
                (it.key.to_string(), value.unwrap_or_default())
            })
            .collect();
        let keys = (!keys.is_empty()).then(|| serde_json::Value::Object(keys).to_string());
        let kinds = |id: FieldId| wire.kinds(api.resolve(&api[id].ty).0);
        let converts = kinds(cursor.field.id) != kinds(param.id);
        record.extend([
            ("next_keys", keys.map(Literal::text)),
            ("converts_cursor", Literal::flag(converts)),
        ]);
    }

    /// The code that takes the list `items` from a page, and whether that gives an `Option` or a
    /// `Clearable`.
    fn items_access(&self, page: &Type, items: FieldId) -> (String, bool) {
        let (api, name) = (self.model.api, self.model.member_name(items));
        if matches!(&api[items].default, Some(Value::List(list)) if !list.is_empty()) {
            let page = api
                .type_behind(page)
                .and_then(|id| self.structure(id, false));
            if let Some(getter) = page.as_ref().and_then(|page| page.getter_name(name)) {
                return (format!("{getter}()"), false);
            }
        }
        let is_optional = api.is_optional(&api[items]) || self.model.wire.is_write_only(items);
        (name.to_owned(), is_optional)
    }

    fn pages_method(&self, id: RouteId, paging: &Paging<'_>, methods: &mut Scope) -> PagesMethod {
        let (model, api) = (self.model, self.model.api);
        let mut method = |suffix: &str| {
            methods.allocate(FUNCTIONS, &format!("{}_{suffix}", model.method_name(id)))
        };
        let error_type = |route: RouteId| {
            self.type_unless_void(&api[route].error)
                .unwrap_or_else(|| "std::convert::Infallible".to_owned())
        };
        let first_error = error_type(id);
        let items = paging.items.as_ref().zip(paging.item);
        PagesMethod {
            method: method("pages"),
            next_error: paging.next.map(error_type).filter(|it| *it != first_error),
            first_error,
            items: items.map(|(field, item)| {
                let (field, is_optional) = self.items_access(&api[id].result, field.field.id);
                ItemsMethod {
                    method: method("items"),
                    field,
                    ty: self.type_of(item),
                    is_optional,
                }
            }),
            first_release: PagingVariables::new(self, paging),
        }
    }
}
