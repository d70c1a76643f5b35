//! `--backend rust`: a crate on serde and reqwest, with a module and a Cargo feature for each namespace.
//!
//! Each type has a table that describes it to the runtime, in place of derived impls, which would take several times
//! as long to compile.

mod docs;
mod expressions;
mod layout;
mod module;
mod naming;
mod readme;
mod routes;
mod types;

use serde::Serialize;

use self::layout::Layout;
use super::model::{self, Model};
use super::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};
use crate::support::text::clip;

const TEMPLATES: &[(&str, &str)] =
    sources!("templates/": "README.md.tera", "Cargo.toml.tera", "lib.rs.tera", "namespace.rs.tera");

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/rust/":
    "call.rs", "client.rs", "content.rs", "endpoint.rs", "error.rs", "fault.rs", "macros.rs", "mod.rs", "pages.rs",
    "record.rs", "redaction.rs", "request.rs", "response.rs", "rule.rs", "timestamp.rs", "union.rs", "wire.rs");

pub const BACKEND: Backend = Backend {
    name: "rust",
    summary: "A Rust client crate, on serde and reqwest",
    options: super::OPTIONS,
    templates: TEMPLATES,
    run,
};

/// The context of the files that a crate has once.
#[derive(Serialize)]
struct CrateContext<'a> {
    package: &'a Package,
    /// As `use` spells it.
    crate_name: String,
    version: String,
    /// As Markdown.
    title: String,
    features: Vec<Feature<'a>>,
    readme: readme::Readme,
}

#[derive(Serialize)]
struct Feature<'a> {
    name: &'a str,
    needs: Vec<&'a str>,
    has_routes: bool,
    /// As Markdown.
    summary: String,
}

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let model = Model::new(request, &wire, &naming::NAMING)?;
    let templates = Templates::load(TEMPLATES, request.templates)?;
    let (package, layout) = (&model.package, Layout::new(&model));
    let crate_name = package.name.replace('-', "_");
    if crate_name.contains(['@', '.'])
        || naming::is_keyword(&crate_name)
        || naming::is_crate(&crate_name)
    {
        let name = clip(&package.name);
        return Err(format!(
            "Cargo cannot call this crate `{name}`; write a name such as `library-api`"
        )
        .into());
    }
    let features = model.modules.iter().map(|module| Feature {
        name: &module.name,
        needs: module::needs(&model, module)
            .into_iter()
            .map(|namespace| model.module_name(namespace))
            .collect(),
        has_routes: !module.plans.is_empty(),
        summary: docs::summary(&model.api[module.namespace].notes),
    });
    let context = CrateContext {
        package,
        version: package.semantic_version("Cargo")?,
        title: docs::line(&package.title),
        features: features.collect(),
        readme: readme::of(&model, &layout, &crate_name),
        crate_name,
    };

    let file = |path: String, text: String| File {
        path,
        contents: text.into_bytes(),
    };
    let mut files = vec![file(".gitignore".to_owned(), "/target\n".to_owned())];
    for (folder, name) in [("", "README.md"), ("", "Cargo.toml"), ("src/", "lib.rs")] {
        files.push(file(
            [folder, name].concat(),
            templates.render(&format!("{name}.tera"), &context)?,
        ));
    }
    files.extend(
        RUNTIME
            .iter()
            .map(|(name, text)| file(format!("src/runtime/{name}"), (*text).to_owned())),
    );

    let mut warnings = Vec::new();
    for result in model.map_modules(|module| module::render(&model, &layout, module, &templates)) {
        let (name, text, found) = result?;
        files.push(file(format!("src/{name}.rs"), text));
        warnings.extend(found);
    }
    Ok(Generated {
        output: Output::Package(files),
        warnings,
    })
}
