//! `--backend typescript`: an npm package of ES modules, on `fetch`.
//!
//! Each type is an interface or a union, beside a constant of the same name that describes it to the runtime. Each
//! route is a constant too. None does any work until it is used, so a bundler drops those that are not.

mod docs;
mod expressions;
mod literals;
mod module;
mod naming;
mod readme;
mod routes;
mod types;

use serde::Serialize;

use super::model::{self, Model};
use super::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};
use crate::support::text::clip;

const TEMPLATES: &[(&str, &str)] = sources!("templates/":
    "README.md.tera", "package.json.tera", "tsconfig.json.tera", "index.ts.tera", "namespace.ts.tera");

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/typescript/":
    "attempt.ts", "call.ts", "client.ts", "codec.ts", "endpoint.ts", "errors.ts", "index.ts", "json.ts",
    "primitives.ts", "redaction.ts", "request.ts", "response.ts", "routes.ts", "shape.ts", "structs.ts",
    "timestamps.ts", "unions.ts");

pub const BACKEND: Backend = Backend {
    name: "typescript",
    summary: "A TypeScript client package, for Node and browsers",
    options: super::OPTIONS,
    templates: TEMPLATES,
    run,
};

/// The context of the files that a package has once.
#[derive(Serialize)]
struct PackageContext<'a> {
    package: &'a Package,
    version: String,
    modules: Vec<&'a str>,
    readme: readme::Readme,
}

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let model = Model::new(request, &wire, &naming::NAMING)?;
    let templates = Templates::load(TEMPLATES, request.templates)?;
    let package = &model.package;
    if package.name.contains(|c: char| c.is_ascii_uppercase()) {
        return Err(format!(
            "npm takes no capitals in a package's name, as in `{}`",
            clip(&package.name)
        )
        .into());
    }
    let context = PackageContext {
        package,
        version: package.semantic_version("npm")?,
        modules: model
            .modules
            .iter()
            .map(|module| module.name.as_str())
            .collect(),
        readme: readme::of(&model),
    };

    let file = |path: String, text: String| File {
        path,
        contents: text.into_bytes(),
    };
    let mut files = Vec::new();
    for (folder, name) in [
        ("", "README.md"),
        ("", "package.json"),
        ("", "tsconfig.json"),
        ("src/", "index.ts"),
    ] {
        files.push(file(
            [folder, name].concat(),
            templates.render(&format!("{name}.tera"), &context)?,
        ));
    }
    files.push(file(
        ".gitignore".to_owned(),
        "/dist\n/node_modules\n".to_owned(),
    ));
    files.extend(
        RUNTIME
            .iter()
            .map(|(name, text)| file(format!("src/runtime/{name}"), (*text).to_owned())),
    );

    let mut warnings = Vec::new();
    let rendered = model.map_modules(|module| {
        let (context, warnings) = module::context(&model, module);
        let text = templates.render("namespace.ts.tera", &context)?;
        Ok::<_, Failure>((
            file(format!("src/namespaces/{}.ts", module.name), text),
            warnings,
        ))
    });
    for result in rendered {
        let (file, found) = result?;
        files.push(file);
        warnings.extend(found);
    }
    Ok(Generated {
        output: Output::Package(files),
        warnings,
    })
}
