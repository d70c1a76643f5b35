//! A namespace's routes: how each travels, and its methods on the two clients.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::{File, Imports, Kind};
use super::literals::{self, Constructor, string};
use super::names::{Derived, NAMING, Names};
use super::tables::codec;
use crate::backends::clients::model::Module;
use crate::ir::{FieldId, RouteId, Type};
use crate::wire::http::{Body, Message, Paging, Parameter, ParameterPlace, RoutePlan};

#[derive(Serialize)]
pub struct Routes {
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
    /// Makes the argument where the caller gives none.
    empty_arg: Option<String>,
    result: String,
    uploads: bool,
    downloads: bool,
    paging: Option<Pages>,
}

#[derive(Serialize)]
struct Pages {
    constant: String,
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

pub fn routes<'m>(docs: &'m Docs<'m>, module: &Module<'_>) -> Routes {
    let (names, model) = (docs.names, docs.names.model);
    let (mut file, mut scope) = (File::new(names, Kind::Table), module.method_scope.clone());
    file.enter_class(
        module
            .plans
            .iter()
            .map(|plan| model.method_name(plan.route)),
    );
    let mut routes = Vec::with_capacity(module.plans.len());
    for plan in &module.plans {
        let mut route = route(docs, &mut file, plan);
        let mut name =
            |over: &str| scope.allocate(NAMING.methods, &format!("{}_{over}", route.method));
        route.paging = plan.paging.as_ref().map(|paging| {
            let mut iterators = vec![PageIterator {
                method: name("pages"),
                over: "pages",
                element: route.result.clone(),
            }];
            if let Some(item) = paging.item_type(model.api) {
                iterators.push(PageIterator {
                    method: name("items"),
                    over: "items",
                    element: file.hint(item),
                });
            }
            Pages {
                constant: iterators[0].method.to_ascii_uppercase(),
                binding: paging_binding(names, paging),
                iterators,
            }
        });
        routes.push(route);
    }
    Routes {
        doc: docs.of(&model.api[module.namespace].notes, 4),
        imports: file.into_imports(),
        has_deprecations: routes.iter().any(|route| route.deprecation.is_some()),
        has_pages: routes.iter().any(|route| route.paging.is_some()),
        has_uploads: routes.iter().any(|route| route.uploads),
        routes,
    }
}

fn constant(names: &Names<'_>, id: RouteId) -> String {
    names.model.method_name(id).to_ascii_uppercase()
}

fn route(docs: &Docs<'_>, file: &mut File<'_>, plan: &RoutePlan<'_>) -> Route {
    let (names, model, api) = (docs.names, docs.names.model, docs.names.model.api);
    let route = &api[plan.route];
    let empty_arg = model.wire.empty_struct(&route.arg).map(|id| file.class(id));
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
    Route {
        method: model.method_name(plan.route).to_owned(),
        constant: constant(names, plan.route),
        binding: binding(file, plan),
        doc: doc(docs, plan),
        deprecation,
        arg: (!api.is_void(&route.arg)).then(|| file.hint(&route.arg)),
        empty_arg,
        result: if api.is_void(&route.result) {
            "None".to_owned()
        } else {
            file.hint(&route.result)
        },
        uploads: plan.uploads(),
        downloads: plan.downloads(),
        paging: None,
    }
}

fn doc(docs: &Docs<'_>, plan: &RoutePlan<'_>) -> Option<String> {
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

fn binding(file: &mut File<'_>, plan: &RoutePlan<'_>) -> Vec<String> {
    let (names, api) = (file.names, file.names.model.api);
    let route = &api[plan.route];
    let mut arguments = vec![
        string(&api.qualified_route(plan.route)),
        string(plan.method),
        string(&plan.path.to_string()),
        message(names, &route.arg, &plan.request),
        message(names, &route.result, &plan.success().message),
    ];
    if plan.has_errors() {
        let failure = Constructor::new("_r.Failure")
            .arg(codec(names, &route.error))
            .arg(file.derived(Derived::Exception(plan.route)))
            .arg(literals::list(
                plan.error_statuses().iter().map(u16::to_string),
            ));
        arguments.push(failure.flag("wrapped", plan.envelope().is_some()).end());
    }
    let schemes = [
        ("bearer", plan.accepts_token()),
        ("basic", plan.accepts_app()),
    ];
    let schemes = schemes
        .into_iter()
        .filter(|(_, taken)| *taken)
        .map(|(scheme, _)| string(scheme));
    let keywords = [
        (
            "status",
            (plan.success().status != 200).then(|| plan.success().status.to_string()),
        ),
        (
            "base_url",
            names
                .model
                .package
                .uses_hosts
                .then(|| plan.server.as_ref().map(|it| string(&it.url)))
                .flatten(),
        ),
        ("auth", Some(literals::list(schemes))),
        (
            "idempotent",
            plan.retries.idempotent.then(|| literals::boolean(true)),
        ),
    ];
    arguments.extend(
        keywords
            .into_iter()
            .filter_map(|(name, value)| Some(format!("{name}={}", value?))),
    );
    arguments
}

fn message(names: &Names<'_>, ty: &Type, message: &Message<'_>) -> String {
    let model = names.model;
    let key_of = |field: FieldId| model.wire.key_of(ty, field).map(string);
    let (body, field) = match message.body {
        Body::None => ("none", None),
        Body::Json | Body::Object(_) => ("json", None),
        Body::Field(crate::wire::http::KeyedField { id: field, .. }) => ("field", Some(field)),
        Body::Bytes(crate::wire::http::KeyedField { id: field, .. }) => ("bytes", Some(field)),
        Body::Stream => ("stream", None),
        Body::Form | Body::Multipart | Body::Text => (
            if matches!(message.body, Body::Multipart) {
                "multipart"
            } else {
                "form"
            },
            None,
        ),
    };
    let parameters: Vec<String> = message
        .parameters
        .iter()
        .filter_map(|own| Some(parameter(&key_of(own.field)?, own)))
        .collect();
    Constructor::new("_r.Message")
        .arg(codec(names, ty))
        .arg(string(body))
        .keyword("key", field.and_then(key_of))
        .keyword("header", message.json_header.map(|header| string(header)))
        .keyword(
            "parameters",
            (!parameters.is_empty()).then(|| literals::list(parameters)),
        )
        .end()
}

fn parameter(key: &str, parameter: &Parameter<'_>) -> String {
    let place = match parameter.place {
        ParameterPlace::Path => "path",
        ParameterPlace::Query => "query",
        ParameterPlace::Header => "header",
        ParameterPlace::Form if parameter.is_file => "file",
        ParameterPlace::Form => "form",
    };
    Constructor::new("_r.Parameter")
        .arg(key)
        .arg(string(place))
        .arg(string(&parameter.name))
        .keyword(
            "separator",
            parameter
                .separator()
                .map(|separator| string(&separator.to_string())),
        )
        .end()
}

fn paging_binding(names: &Names<'_>, paging: &Paging<'_>) -> String {
    let attribute = |field: FieldId| string(names.model.member_name(field));
    Constructor::new("_r.Paging")
        .keyword("cursor", Some(attribute(paging.cursor.id)))
        .keyword("param", Some(attribute(paging.param.id)))
        .keyword(
            "items",
            paging.items.as_ref().map(|it| it.id).map(attribute),
        )
        .keyword("more", paging.more.as_ref().map(|it| it.id).map(attribute))
        .keyword("twin", paging.next.map(|id| constant(names, id)))
        .end()
}
