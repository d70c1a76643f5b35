//! `--backend oas2` and `--backend oas3`: an OpenAPI document, from the routes' plans and the types'
//! schemas. A template writes the document's frame, and the rest is merged into it.

mod copies;
mod failures;
mod frame;
mod message;
mod oas2;
mod oas3;
mod operation;
mod paging;
mod responses;
mod security;
mod servers;
mod shared;
mod statuses;
mod streams;
mod webhooks;

use indexmap::IndexMap;

use self::failures::Failures;
use self::operation::Operations;
use self::servers::Servers;
use super::options::{BASE_URL, BaseUrl, FORMAT, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};
use super::schema::{
    ALIASES, Dialect, EXTENSIONS, INHERITANCE, Lowering, NAMES, OPENAPI, REF_SIBLINGS, SERVER,
    STRICT, Settings,
};
use super::{Backend, Failure, Generated, Request, document};
use crate::ir::View;
use crate::support::threads;
use crate::support::tree::{Node, Object, object};
use crate::wire::Wire;
use crate::wire::http::RoutePlan;

const DEFINITIONS: OptionSpec = OptionSpec::choice(
    "definitions",
    &["reachable", "all"],
    "Which types are defined; all, in a spec without routes",
);

/// The options that both versions have, with those that only this version has.
macro_rules! options {
    ($($own:expr),*) => {
        &[
            TITLE, VERSION, BASE_URL, PROTOCOL, FORMAT, DEFINITIONS, NAMES, ALIASES, INHERITANCE,
            $($own,)* SERVER, EXTENSIONS, TEMPLATES,
        ]
    };
}

pub(super) const OAS2: Backend = Backend {
    name: "oas2",
    summary: "OpenAPI 2.0 (Swagger)",
    options: options!(REF_SIBLINGS),
    templates: &[("oas2.json.tera", include_str!("oas2.json.tera"))],
    run: |request| run(request, Dialect::Oas2),
};

pub(super) const OAS3: Backend = Backend {
    name: "oas3",
    summary: "OpenAPI 3.1 or 3.2",
    options: options!(STRICT, OPENAPI),
    templates: &[("oas3.json.tera", include_str!("oas3.json.tera"))],
    run: |request| run(request, Dialect::Oas3),
};

fn run(request: &Request<'_>, dialect: Dialect) -> Result<Generated, Failure> {
    let (api, options) = (request.api, request.options);
    let wire = Wire::new(api, request.view(View::hide_ignored)?);
    let plans = wire.plans(options.protocol(api))?;
    let lowering = Lowering::new(&wire, Settings::new(dialect, options), None);
    let webhooks = wire.webhooks();
    let for_webhooks = webhooks.first().and_then(|_| lowering.for_webhooks());
    let wants_all = options.get(&DEFINITIONS) == "all" || api.sorted_routes().next().is_none();
    let for_requests = lowering.for_requests([&plans, &webhooks], wants_all);
    copies::count(&lowering, &plans, &webhooks)?;
    let (servers, given_url) = (
        Servers::of(&lowering, options.protocol(api)),
        options.base_url()?,
    );
    let default_url = servers.default_url().map(str::to_owned);
    let base_url = given_url.or_else(|| BaseUrl::parse(default_url.as_deref()?));
    let server_objects = match (given_url, &default_url) {
        (None, Some(_)) => servers.objects(),
        _ => {
            let url = given_url.map(|it| it.url).filter(|url| !url.is_empty());
            Node::list([object! {"url": url.unwrap_or("/")}])
        }
    };
    let requests = (for_requests.as_ref())
        .map(|it| Operations::new(&it.lowering, None, [&plans, &webhooks], None, None));
    let mut operations = Operations::new(
        &lowering,
        for_webhooks.as_ref(),
        [&plans, &webhooks],
        given_url.is_none().then_some(servers),
        base_url,
    );
    operations.requests = requests.as_ref();
    let failures =
        (options.get(&SERVER) == "true").then(|| Failures::new(&operations, options.protocol(api)));

    let mut content = Object::default();
    let security = api.config.map(|id| wire.requirements(&api[id].notes));
    if let Some(security) = security.filter(|it| !it.is_empty()) {
        operations.add_security(&mut content, &security, true);
    }
    content.push("tags", tags(&lowering));
    content.push("paths", paths(&operations, failures.as_ref(), &plans));
    // Redoc and others know this extension from before OpenAPI 3.1.
    let key = if lowering.is_oas2() {
        "x-webhooks"
    } else {
        "webhooks"
    };
    content.set_filled(key, operations.webhooks(&webhooks));
    let schemes = operations.declared_schemes();
    let copies = for_webhooks.as_ref().map(|it| it.copies(&lowering));
    let roots = if wants_all {
        lowering.every_named()
    } else {
        Vec::new()
    };
    let mut definitions = match &for_requests {
        Some(requests) => requests.definitions(&lowering, roots),
        None => lowering.definitions(roots),
    };
    if let Some(copies) = copies {
        definitions.0.extend(copies.0);
        definitions.0.sort_by(|a, b| a.0.cmp(&b.0));
    }
    let mut responses = operations.shared_responses(&plans);
    if let Some(failures) = &failures {
        failures.define(&mut responses, &mut definitions);
    }
    operations.mark_sole_server(&mut content);
    let backend = if dialect == Dialect::Oas2 {
        operations.add_servers_oas2(&mut content);
        content.set_filled("securityDefinitions", schemes);
        content.set_filled("responses", responses);
        content.push("definitions", definitions);
        &OAS2
    } else {
        let mut components = Object::default();
        components.set_filled("securitySchemes", schemes);
        components.set_filled("responses", responses);
        components.push("schemas", definitions);
        content.push("components", components);
        &OAS3
    };
    let mut frame = frame::render(backend, request, &plans, base_url, server_objects)?;
    if lowering.is_oas3_2() {
        frame::declare_3_2(&mut frame);
    }
    let document = frame::merge(frame, content);
    let output = document::write("openapi", document, options)?;
    let mut warnings = wire.protocol_warnings(options.protocol(api));
    warnings.extend(lowering.take_warnings());
    warnings.extend(for_webhooks.iter().flat_map(Lowering::take_warnings));
    warnings.extend(
        for_requests
            .iter()
            .flat_map(|it| it.lowering.take_warnings()),
    );
    Ok(Generated { output, warnings })
}

/// A tag for each namespace that has an operation.
fn tags<'s>(lowering: &'s Lowering<'_>) -> Node<'s> {
    let routes = lowering.api.sorted_routes();
    let shown = routes.filter(|id| lowering.wire.view.shows_route(*id));
    let mut namespaces: Vec<_> = shown.map(|id| lowering.api[id].namespace).collect();
    namespaces.dedup();
    Node::list(namespaces.into_iter().map(|id| {
        let mut tag = object! {"name": &lowering.api[id].name};
        lowering.describe_with(&mut tag, &lowering.api[id].notes, false);
        tag
    }))
}

/// The path items. OpenAPI treats paths that differ only in their parameters' names as one, so such
/// routes share the first one's spelling.
fn paths<'s>(
    operations: &Operations<'s>,
    failures: Option<&Failures<'s>>,
    plans: &'s [RoutePlan<'s>],
) -> Object<'s> {
    let mut items: IndexMap<String, Vec<&RoutePlan<'s>>> = IndexMap::new();
    for plan in plans {
        items.entry(plan.path.outline()).or_default().push(plan);
    }
    let items: Vec<Vec<&RoutePlan<'s>>> = items.into_values().collect();
    Object(threads::map(&items, items.len() > 32, |sharing| {
        let path = &sharing[0].path;
        let mut by_method: IndexMap<&str, Vec<&'s RoutePlan<'s>>> = IndexMap::new();
        for plan in sharing {
            by_method.entry(plan.method).or_default().push(*plan);
        }
        let operation = |(method, plans): (&str, Vec<&'s RoutePlan<'s>>)| {
            let mut operation = operations.shared_operation(&plans, path);
            if let Some(failures) = failures {
                failures.add(&mut operation, &plans);
            }
            if let Some(requests) = operations.requests {
                requests.lowering.want_all_in(&operation);
            }
            (
                method.to_ascii_lowercase(),
                operations.lowering.finished(operation, 3),
            )
        };
        (
            path.to_string().into(),
            Object::from_iter(by_method.into_iter().map(operation)).into(),
        )
    }))
}
