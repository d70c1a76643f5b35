//! A namespace's routes: each one's description for the runtime, and its methods on the blocking
//! and the async client.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::{FileKind, Imports, PythonFile};
use super::literals::string;
use super::names::{Derived, NAMING};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::wire::http::RoutePlan;

/// The context of `routes.py.tera`.
#[derive(Serialize)]
pub(crate) struct Routes {
    doc: Option<String>,
    imports: Imports,
    routes: Vec<Route>,
    has_deprecations: bool,
    has_pages: bool,
    has_uploads: bool,
}

#[derive(Serialize)]
struct Route {
    method: String,
    constant: String,
    /// The arguments of the runtime's `Route`.
    binding: Vec<String>,
    doc: Option<String>,
    deprecation: Option<String>,
    arg: Option<String>,
    /// The class of an argument that has no required fields, which callers may leave out.
    empty_arg: Option<String>,
    result: String,
    uploads: bool,
    downloads: bool,
    paging: Option<Pages>,
}

#[derive(Serialize)]
struct Pages {
    constant: String,
    /// The expression that builds the runtime's `Paging`.
    binding: String,
    iterators: Vec<PageIterator>,
}

#[derive(Serialize)]
struct PageIterator {
    method: String,
    /// `pages` or `items`.
    over: &'static str,
    element: String,
}

pub(super) fn routes(docs: &Docs<'_, '_>, module: &Module<'_>) -> Routes {
    let model = docs.names.model;
    let mut file = PythonFile::new(docs.names, FileKind::Private);
    file.enter_class(module.plans.iter().map(|it| model.method_name(it.route)));
    let mut methods = module.method_scope.clone();
    let plans = module.plans.iter();
    let routes: Vec<Route> = plans
        .map(|it| route(docs, &file, it, &mut methods))
        .collect();
    Routes {
        doc: docs.of(&model.api[module.namespace].notes, 4),
        imports: file.into_imports(),
        has_deprecations: routes.iter().any(|route| route.deprecation.is_some()),
        has_pages: routes.iter().any(|route| route.paging.is_some()),
        has_uploads: routes.iter().any(|route| route.uploads),
        routes,
    }
}

/// `methods` has the names of the module's methods. Those of page iterators are added to it.
fn route(
    docs: &Docs<'_, '_>,
    file: &PythonFile<'_, '_>,
    plan: &RoutePlan<'_>,
    methods: &mut Scope,
) -> Route {
    let (model, api) = (file.model(), file.model().api);
    let route = &api[plan.route];
    let mut record = file.describe_route(plan);
    // Paging can refer to a later route, so it is a constant of its own after all the routes.
    let paging = record.take("paging").and_then(|it| file.literal(&it));
    // If all routes share a base URL, `_client.py.tera` prints it. A copy here would override the
    // default in a user's replacement for that template.
    if !model.package.uses_hosts {
        record.take("base_url");
    }
    let entries = file.entries(&record).into_iter();
    let binding = entries.map(|(key, value)| [key, "=", &value].concat());
    let deprecation = route.deprecated.then(|| {
        let successor = plan.successor;
        let advice = successor.map(|id| {
            format!(
                "; use {}.{}",
                model.module_name(api[id].namespace),
                model.method_name(id)
            )
        });
        string(&format!(
            "{} is deprecated{}",
            api.qualified_route(plan.route),
            advice.unwrap_or_default()
        ))
    });
    let mut printed = Route {
        method: model.method_name(plan.route).to_owned(),
        constant: file.names.route_constant(plan.route),
        binding: binding.collect(),
        doc: doc(docs, plan),
        deprecation,
        arg: (!api.is_void(&route.arg)).then(|| file.type_of(&route.arg)),
        empty_arg: model.wire.empty_struct(&route.arg).map(|id| file.class(id)),
        result: if api.is_void(&route.result) {
            "None".to_owned()
        } else {
            file.type_of(&route.result)
        },
        uploads: plan.uploads(),
        downloads: plan.downloads(),
        paging: None,
    };
    if let Some(binding) = paging {
        let mut iterator = |over, element| PageIterator {
            method: methods.allocate(NAMING.methods, &format!("{}_{over}", printed.method)),
            over,
            element,
        };
        let mut iterators = vec![iterator("pages", printed.result.clone())];
        let item = plan.paging.as_ref().and_then(|it| it.item_type(api));
        iterators.extend(item.map(|item| iterator("items", file.type_of(item))));
        printed.paging = Some(Pages {
            constant: iterators[0].method.to_ascii_uppercase(),
            binding,
            iterators,
        });
    }
    printed
}

fn doc(docs: &Docs<'_, '_>, plan: &RoutePlan<'_>) -> Option<String> {
    let route = &docs.names.model.api[plan.route];
    let mut text = docs.text(&route.notes);
    text += &format!("\n``{} {}``", plan.method, plan.path);
    if let Some(scope) = plan.scope {
        text += &format!(", with the scope ``{scope}``");
    }
    if plan.has_errors() {
        let exception = docs.names.derived(Derived::Exception(plan.route));
        text += &format!("\nRaises {}.", docs.link("exc", route.namespace, exception));
    }
    docstring(&text, 8)
}
