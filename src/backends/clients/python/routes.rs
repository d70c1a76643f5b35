//! A namespace's routes: how each travels, and its methods on the two clients.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::{File, Imports, Kind};
use super::literals::{self, Constructor, string};
use super::names::{Derived, NAMING, Names};
use super::tables::codec;
use crate::backends::clients::model::Module;
use crate::ir::{FieldId, RouteId, Type};
use crate::wire::http::{Body, Endpoint, Message, Paging, Parameter, Place, dropbox_base_url};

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
            .endpoints
            .iter()
            .map(|endpoint| model.method_name(endpoint.route)),
    );
    let mut routes = Vec::with_capacity(module.endpoints.len());
    for endpoint in &module.endpoints {
        let mut route = route(docs, &mut file, endpoint);
        let mut name =
            |over: &str| scope.allocate(NAMING.methods, &format!("{}_{over}", route.method));
        route.paging = endpoint.paging.map(|paging| {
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

fn route(docs: &Docs<'_>, file: &mut File<'_>, endpoint: &Endpoint<'_>) -> Route {
    let (names, model, api) = (docs.names, docs.names.model, docs.names.model.api);
    let route = &api[endpoint.route];
    let empty_arg = model.wire.empty_struct(&route.arg).map(|id| file.class(id));
    let deprecation = route.deprecated.then(|| {
        let successor = endpoint.successor;
        let advice = successor.map(|id| {
            format!(
                "; use {}.{}",
                model.module_name(api[id].namespace),
                model.method_name(id)
            )
        });
        string(&format!(
            "{} is deprecated{}",
            api.qualified_route(endpoint.route),
            advice.unwrap_or_default()
        ))
    });
    Route {
        method: model.method_name(endpoint.route).to_owned(),
        constant: constant(names, endpoint.route),
        binding: binding(file, endpoint),
        doc: doc(docs, endpoint),
        deprecation,
        arg: (!api.is_void(&route.arg)).then(|| file.hint(&route.arg)),
        empty_arg,
        result: if api.is_void(&route.result) {
            "None".to_owned()
        } else {
            file.hint(&route.result)
        },
        uploads: endpoint.request.streams(),
        downloads: endpoint.response.streams(),
        paging: None,
    }
}

fn doc(docs: &Docs<'_>, endpoint: &Endpoint<'_>) -> Option<String> {
    let route = &docs.names.model.api[endpoint.route];
    let mut text = docs.text(&route.notes);
    text += &format!("\n``{} {}``", endpoint.method, endpoint.path);
    if let Some(scope) = endpoint.scope {
        text += &format!(", with the scope ``{scope}``");
    }
    if !endpoint.errors.is_empty() {
        let exception = docs.names.derived(Derived::Exception(endpoint.route));
        text += &format!("\nRaises {}.", docs.link("exc", route.namespace, exception));
    }
    docstring(&text, 8)
}

fn binding(file: &mut File<'_>, endpoint: &Endpoint<'_>) -> Vec<String> {
    let (names, api) = (file.names, file.names.model.api);
    let route = &api[endpoint.route];
    let mut arguments = vec![
        string(&api.qualified_route(endpoint.route)),
        string(&endpoint.method),
        string(&endpoint.path.to_string()),
        message(names, &route.arg, &endpoint.request),
        message(names, &route.result, &endpoint.response),
    ];
    if !endpoint.errors.is_empty() {
        let failure = Constructor::new("_r.Failure")
            .arg(codec(names, &route.error))
            .arg(file.derived(Derived::Exception(endpoint.route)))
            .arg(literals::list(
                endpoint.error_statuses().iter().map(u16::to_string),
            ));
        arguments.push(failure.flag("wrapped", endpoint.wraps_errors).end());
    }
    let schemes = [
        ("bearer", endpoint.takes_token()),
        ("basic", endpoint.takes_app()),
    ];
    let schemes = schemes
        .into_iter()
        .filter(|(_, taken)| *taken)
        .map(|(scheme, _)| string(scheme));
    let keywords = [
        (
            "status",
            (endpoint.status != 200).then(|| endpoint.status.to_string()),
        ),
        (
            "base_url",
            names
                .model
                .package
                .uses_hosts
                .then(|| string(&dropbox_base_url(endpoint.host))),
        ),
        ("auth", Some(literals::list(schemes))),
        (
            "idempotent",
            endpoint.idempotent.then(|| literals::boolean(true)),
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
        Body::Json(_) | Body::Rest(_) => ("json", None),
        Body::Field(field) => ("field", Some(field)),
        Body::Raw(Some(field)) => ("bytes", Some(field)),
        Body::Raw(None) => ("stream", None),
        Body::Form { multipart } => (if multipart { "multipart" } else { "form" }, None),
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
        .keyword(
            "header",
            message.in_header.map(|header| string(header.name)),
        )
        .keyword(
            "parameters",
            (!parameters.is_empty()).then(|| literals::list(parameters)),
        )
        .end()
}

fn parameter(key: &str, parameter: &Parameter<'_>) -> String {
    let place = match parameter.place {
        Place::Path => "path",
        Place::Query => "query",
        Place::Header => "header",
        Place::Form if parameter.is_file => "file",
        Place::Form => "form",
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

fn paging_binding(names: &Names<'_>, paging: Paging) -> String {
    let attribute = |field: FieldId| string(names.model.member_name(field));
    Constructor::new("_r.Paging")
        .keyword("cursor", Some(attribute(paging.cursor)))
        .keyword("param", Some(attribute(paging.param)))
        .keyword("items", paging.items.map(attribute))
        .keyword("more", paging.more.map(attribute))
        .keyword("twin", paging.next.map(|id| constant(names, id)))
        .end()
}
