//! `--backend oas2` and `--backend oas3`: an OpenAPI document, from the routes' plans and the types'
//! schemas. A template writes the document's frame, and the rest is merged into it.

mod frame;
mod oas2;
mod oas3;
mod operation;
mod responses;

use indexmap::IndexMap;

use self::operation::Operations;
use super::options::{BASE_URL, FORMAT, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};
use super::schema::{
    ALIASES, Dialect, EXTENSIONS, INHERITANCE, Lowering, NAMES, REF_SIBLINGS, STRICT, Settings,
};
use super::{Backend, Failure, Generated, Request, document};
use crate::ir::{Type, View};
use crate::support::threads;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Body, RoutePlan};
use crate::wire::{Copies, Counted, Part, Wire};

const DEFINITIONS: OptionSpec = OptionSpec::choice(
    "definitions",
    &["reachable", "all"],
    "Which types are defined; all, in a spec without routes",
);

/// The options that both versions have, with the one that only this version has.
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

pub(super) const OAS2: Backend = Backend {
    name: "oas2",
    summary: "OpenAPI 2.0 (Swagger)",
    options: &options(REF_SIBLINGS),
    templates: &[("oas2.json.tera", include_str!("oas2.json.tera"))],
    run: |request| run(request, Dialect::Oas2),
};

pub(super) const OAS3: Backend = Backend {
    name: "oas3",
    summary: "OpenAPI 3.1",
    options: &options(STRICT),
    templates: &[("oas3.json.tera", include_str!("oas3.json.tera"))],
    run: |request| run(request, Dialect::Oas3),
};

fn run(request: &Request<'_>, dialect: Dialect) -> Result<Generated, Failure> {
    let (api, options) = (request.api, request.options);
    let wire = Wire::new(api, request.view(View::hide_ignored)?);
    let plans = wire.plans(options.protocol(api))?;
    let lowering = Lowering::new(&wire, Settings::new(dialect, options), None);
    count_copies(&lowering, &plans)?;
    let default_server = crate::wire::http::servers(api, options.protocol(api))
        .into_iter()
        .next();
    let default_server = default_server.filter(|_| options.given(&BASE_URL).is_none());
    let operations = Operations::new(&lowering, &plans, default_server);

    let mut content =
        object! {"tags": tags(&lowering, &plans), "paths": paths(&operations, &plans)};
    let wants_all = options.get(&DEFINITIONS) == "all" || api.sorted_routes().next().is_none();
    let definitions = lowering.definitions(if wants_all {
        lowering.every_named()
    } else {
        Vec::new()
    });
    let responses = operations.shared_responses(&plans);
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
    let document = frame::merge(frame::render(backend, request, &plans)?, content);
    let output = document::write("openapi", document, options)?;
    let mut warnings = wire.protocol_warnings(options.protocol(api));
    warnings.extend(lowering.take_warnings());
    Ok(Generated { output, warnings })
}

/// Fails if the definitions and the operations would repeat too much of the spec.
fn count_copies(lowering: &Lowering<'_>, plans: &[RoutePlan<'_>]) -> Counted {
    let (api, mut copies) = (lowering.api, Copies::new(lowering.wire));
    lowering.count_copies(&mut copies)?;
    for message in plans.iter().flat_map(RoutePlan::messages) {
        let span = message.span;
        copies.add_fields(message.parameters.iter().map(|it| it.field), span)?;
        for ty in message.parameters.iter().map(|it| &api[it.field].ty) {
            copies.add_alias_text(ty, span)?;
            let item = match api.resolve(ty).0 {
                Type::List(list) => &list.item,
                other => other,
            };
            if let Some(union) = api.type_behind(item) {
                copies.add_part(union, Part::Members, span)?;
            }
        }
        match (&message.body, api.type_behind(message.ty)) {
            (Body::Object(record), _) => {
                copies.add_fields(record.properties.iter().map(|it| it.field), span)?
            }
            (Body::Field(field), _) => copies.add_fields([field.id].into_iter(), span)?,
            (body, Some(id))
                if !lowering.is_oas2() && (body.is_json() || message.json_header.is_some()) =>
            {
                copies.add_part(id, Part::Examples, span)?
            }
            _ => {}
        }
        lowering.count_dissolved(message.ty, span, &mut copies)?;
    }
    Ok(())
}

/// A tag for each namespace that has an operation.
fn tags<'s>(lowering: &'s Lowering<'_>, plans: &[RoutePlan<'_>]) -> Node<'s> {
    let mut namespaces: Vec<_> = plans
        .iter()
        .map(|plan| lowering.api[plan.route].namespace)
        .collect();
    namespaces.dedup();
    Node::list(namespaces.into_iter().map(|id| {
        let mut tag = object! {"name": &lowering.api[id].name};
        lowering.describe_with(&mut tag, &lowering.api[id].notes, false);
        tag
    }))
}

/// The path items. OpenAPI treats paths that differ only in their parameters' names as one, so such
/// routes share the first one's spelling.
fn paths<'s>(operations: &Operations<'s>, plans: &'s [RoutePlan<'s>]) -> Object<'s> {
    let mut items: IndexMap<String, Vec<&RoutePlan<'s>>> = IndexMap::new();
    for plan in plans {
        items.entry(plan.path.outline()).or_default().push(plan);
    }
    let items: Vec<Vec<&RoutePlan<'s>>> = items.into_values().collect();
    Object(threads::map(&items, items.len() > 32, |sharing| {
        let path = &sharing[0].path;
        let operation = |plan: &&'s RoutePlan<'s>| {
            (
                plan.method.to_ascii_lowercase(),
                operations
                    .lowering
                    .finished(operations.operation(plan, path), 3),
            )
        };
        (
            path.to_string().into(),
            Object::from_iter(sharing.iter().map(operation)).into(),
        )
    }))
}
