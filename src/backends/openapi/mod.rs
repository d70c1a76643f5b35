//! `--backend oas2` and `--backend oas3`.

mod frame;
mod oas2;
mod oas3;
mod operation;

use indexmap::IndexMap;

use self::operation::Operations;
use super::options::{BASE_URL, FORMAT, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};
use super::schema::{
    ALIASES, Dialect, EXTENSIONS, INHERITANCE, Lowering, NAMES, REF_SIBLINGS, STRICT, Settings,
};
use super::{Backend, Failure, Generated, Request, document};
use crate::ir::View;
use crate::support::threads;
use crate::support::tree::{Node, Object, object};
use crate::wire::Wire;
use crate::wire::http::Endpoint;

const DEFINITIONS: OptionSpec = OptionSpec::choice(
    "definitions",
    &["reachable", "all"],
    "Which types are defined; all, in a spec without routes",
);

/// Those of both versions, and the one that only this version has.
const fn options(own: OptionSpec) -> [OptionSpec; 12] {
    [
        TITLE,
        VERSION,
        BASE_URL,
        PROTOCOL,
        FORMAT,
        DEFINITIONS,
        NAMES,
        ALIASES,
        INHERITANCE,
        own,
        EXTENSIONS,
        TEMPLATES,
    ]
}

pub const OAS2: Backend = Backend {
    name: "oas2",
    summary: "OpenAPI 2.0 (Swagger)",
    options: &options(REF_SIBLINGS),
    templates: &[("oas2.json.tera", include_str!("oas2.json.tera"))],
    run: |request| run(request, Dialect::Oas2),
};

pub const OAS3: Backend = Backend {
    name: "oas3",
    summary: "OpenAPI 3.1",
    options: &options(STRICT),
    templates: &[("oas3.json.tera", include_str!("oas3.json.tera"))],
    run: |request| run(request, Dialect::Oas3),
};

fn run(request: &Request<'_>, dialect: Dialect) -> Result<Generated, Failure> {
    let (api, options) = (request.api, request.options);
    let wire = Wire::new(api, request.view(View::hide_ignored)?);
    let endpoints = wire.endpoints(options.protocol(api))?;
    let lowering = Lowering::new(&wire, Settings::new(dialect, options), None);
    let operations = Operations::new(&lowering, &endpoints, options.given(&BASE_URL).is_none());

    let mut content =
        object! {"tags": tags(&lowering, &endpoints), "paths": paths(&operations, &endpoints)};
    let wants_all = options.get(&DEFINITIONS) == "all" || api.sorted_routes().next().is_none();
    let definitions = lowering.definitions(if wants_all {
        lowering.every_named()
    } else {
        Vec::new()
    });
    let responses = operations.shared_responses();
    let backend = if dialect == Dialect::Oas2 {
        content.set_filled("responses", responses);
        content.push("definitions", definitions);
        &OAS2
    } else {
        let mut components = Object::default();
        components.set_filled("responses", responses);
        components.push("schemas", definitions);
        content.push("components", components);
        &OAS3
    };
    let document = frame::merge(frame::render(backend, request, &endpoints)?, content);
    Ok(Generated {
        output: document::write("openapi", document, options)?,
        warnings: lowering.take_warnings(),
    })
}

/// One for each namespace that has an operation.
fn tags<'s>(lowering: &'s Lowering<'_>, endpoints: &[Endpoint<'_>]) -> Node<'s> {
    let mut namespaces: Vec<_> = endpoints
        .iter()
        .map(|endpoint| lowering.api[endpoint.route].namespace)
        .collect();
    namespaces.dedup();
    Node::list(namespaces.into_iter().map(|id| {
        let mut tag = object! {"name": &lowering.api[id].name};
        lowering.describe_with(&mut tag, &lowering.api[id].notes, false);
        tag
    }))
}

/// Paths that differ only in their parameters' names are one path to OpenAPI, spelt as the first is.
fn paths<'s>(operations: &Operations<'s>, endpoints: &'s [Endpoint<'s>]) -> Object<'s> {
    let mut items: IndexMap<String, Vec<&Endpoint<'s>>> = IndexMap::new();
    for endpoint in endpoints {
        items
            .entry(endpoint.path.outline())
            .or_default()
            .push(endpoint);
    }
    let items: Vec<Vec<&Endpoint<'s>>> = items.into_values().collect();
    Object(threads::map(&items, items.len() > 32, |sharing| {
        let path = &sharing[0].path;
        let operation = |endpoint: &&'s Endpoint<'s>| {
            (
                endpoint.method.to_ascii_lowercase(),
                operations
                    .lowering
                    .finished(operations.operation(endpoint, path), 3),
            )
        };
        (
            path.to_string().into(),
            Object::from_iter(sharing.iter().map(operation)).into(),
        )
    }))
}
