//! `--backend jsonschema`: a JSON Schema 2020-12 document for some or all of the spec's types.

use super::options::{FORMAT, OptionSpec, TITLE};
use super::schema::{ALIASES, Dialect, EXTENSIONS, INHERITANCE, Lowering, NAMES, STRICT, Settings};
use super::{Backend, Failure, Generated, Request, document};
use crate::ir::{Named, View};
use crate::support::tree::object;
use crate::wire::{Copies, Wire};

const ROOT: OptionSpec = OptionSpec::text(
    "root",
    "ns.Name[,...]",
    "The types to describe; all by default",
);

pub(super) const BACKEND: Backend = Backend {
    name: "jsonschema",
    summary: "JSON Schema 2020-12",
    options: &[
        ROOT,
        TITLE,
        FORMAT,
        NAMES,
        ALIASES,
        INHERITANCE,
        EXTENSIONS,
        STRICT,
    ],
    templates: &[],
    run,
};

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = Wire::new(request.api, request.view(View::hide_ignored)?);
    let mut roots: Vec<Named> = Vec::new();
    for name in request
        .options
        .given(&ROOT)
        .into_iter()
        .flat_map(|names| names.split(','))
        .map(str::trim)
    {
        let root = request.api.named(name)?;
        if !wire.view.shows(root) {
            return Err(format!(
                "the root `{name}` is left out, by `schema.Ignore` or by the selection"
            )
            .into());
        }
        roots.extend((!roots.contains(&root)).then_some(root));
    }
    let top = (roots.len() == 1).then(|| roots[0]);
    let lowering = Lowering::new(
        &wire,
        Settings::new(Dialect::JsonSchema, request.options),
        top,
    );

    lowering.count_copies(&mut Copies::new(&wire))?;

    let mut schema = object! {"$schema": "https://json-schema.org/draft/2020-12/schema"};
    schema.set_some(
        "title",
        request
            .options
            .given(&TITLE)
            .or(top.map(|top| request.api.name_of(top))),
    );
    if let Some(top) = top {
        schema.set_all(lowering.top_schema(top));
    }
    let definitions = lowering.definitions(match roots.len() {
        0 => lowering.every_named(),
        1 => Vec::new(),
        _ => roots,
    });
    if top.is_none() || !definitions.is_empty() {
        schema.push("$defs", definitions);
    }
    Ok(Generated {
        output: document::write("schema", schema, request.options)?,
        warnings: lowering.take_warnings(),
    })
}
