//! `--backend python`: a package for Python 3.10 and later, on httpx.
//!
//! A namespace becomes three modules, each loaded on first use: its public classes, a private table of how they
//! travel (`_wire`), and its routes (`_routes`).

mod docs;
mod file;
mod literals;
mod models;
mod names;
mod readme;
mod routes;
mod tables;

use serde::Serialize;

use self::docs::{Docs, docstring};
use self::file::Import;
use self::names::{NAMING, Names, is_keyword};
use super::model::{self, Model, Module};
use super::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};
use crate::formats::pattern::Pattern;
use crate::support::text::clip;
use crate::support::threads;

const TEMPLATES: &[(&str, &str)] = sources!("templates/":
    "README.md.tera", "pyproject.toml.tera", "__init__.py.tera", "_client.py.tera", "modules.py.tera", "models.py.tera",
    "definitions.py.tera", "wire.py.tera", "records.py.tera", "unions.py.tera", "routes.py.tera");

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/python/":
    "__init__.py", "asynchronous.py", "bases.py", "blocking.py", "calls.py", "codec.py", "containers.py", "convert.py",
    "errors.py", "linking.py", "models.py", "notes.py", "primitives.py", "records.py", "registry.py", "requests.py",
    "responses.py", "routes.py", "times.py", "unions.py", "uploads.py", "wire.py");

pub const BACKEND: Backend = Backend {
    name: "python",
    summary: "A Python client package, blocking and async",
    options: super::OPTIONS,
    templates: TEMPLATES,
    run,
};

/// The context of the files that a package has once.
#[derive(Serialize)]
struct PackageContext<'a> {
    package: &'a Package,
    /// The name that users install.
    distribution: &'a str,
    /// The name that users import.
    root: &'a str,
    doc: Option<String>,
    namespaces: Vec<Import>,
    /// The lower-case names that the package exports.
    exports: Vec<Import>,
    with_routes: Vec<Import>,
    base_url: Option<String>,
    permissions: String,
    readme: readme::Readme,
}

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let load = || Templates::load(TEMPLATES, request.templates);
    let (model, templates) = threads::beside(request.api.is_large(), load, || {
        Model::new(request, &wire, &NAMING)
    });
    let (model, templates) = (model?, templates?);
    let package = &model.package;
    let distribution = package.name.trim_start_matches('@').replace('/', "-");
    let root = import_name(&distribution)?;
    let names = Names::new(&model);
    let docs = Docs {
        names: &names,
        package: &root,
    };
    let (files, modules) = threads::beside(
        request.api.is_large(),
        || model.map_modules(|module| render(&templates, &docs, module)),
        || package_files(request, &templates, &docs, &distribution),
    );
    let mut files = files?;
    for rendered in modules {
        files.extend(rendered?);
    }
    Ok(Generated {
        output: Output::Package(files),
        warnings: Vec::new(),
    })
}

/// The files that a package has once.
fn package_files(
    request: &Request<'_>,
    templates: &Templates,
    docs: &Docs<'_>,
    distribution: &str,
) -> Result<Vec<File>, Failure> {
    let (names, root) = (docs.names, docs.package);
    let (model, package) = (names.model, &names.model.package);
    check_version(&package.version)?;
    let modules = || model.modules.iter().map(|module| module.name.as_str());
    let with_routes = model
        .modules
        .iter()
        .filter(|module| !module.plans.is_empty());
    let context = PackageContext {
        package,
        distribution,
        root,
        doc: docstring(&format!("A client for {}.", package.title), 0),
        namespaces: Import::sorted(modules()),
        exports: Import::sorted(modules().chain(["from_json", "to_json", "walk"])),
        with_routes: Import::sorted(with_routes.map(|module| module.name.as_str())),
        base_url: package.base_url.as_deref().map(literals::string),
        permissions: literals::list(
            request
                .selection
                .permissions
                .iter()
                .map(|name| literals::string(name)),
        ),
        readme: readme::of(names, root),
    };
    let mut files = Vec::new();
    let inside = format!("{root}/");
    for (folder, name) in [
        ("", "README.md"),
        ("", "pyproject.toml"),
        (&inside, "__init__.py"),
        (&inside, "_client.py"),
    ] {
        files.push(file(
            [folder, name].concat(),
            templates.render(&format!("{name}.tera"), &context)?,
        ));
    }
    let markers = ["py.typed", "_routes/__init__.py", "_wire/__init__.py"];
    files.extend(markers.map(|name| file(format!("{root}/{name}"), String::new())));
    files.extend(
        RUNTIME
            .iter()
            .map(|(name, text)| file(format!("{root}/_runtime/{name}"), (*text).to_owned())),
    );
    Ok(files)
}

fn render<'m>(
    templates: &Templates,
    docs: &'m Docs<'m>,
    module: &Module<'_>,
) -> Result<Vec<File>, Failure> {
    let path = |folder: &str| format!("{}/{folder}{}.py", docs.package, module.name);
    let mut files = vec![
        file(
            path(""),
            templates.render("models.py.tera", &models::models(templates, docs, module)?)?,
        ),
        file(
            path("_wire/"),
            templates.render(
                "wire.py.tera",
                &tables::table(templates, docs.names, module)?,
            )?,
        ),
    ];
    if !module.plans.is_empty() {
        files.push(file(
            path("_routes/"),
            templates.render("routes.py.tera", &routes::routes(docs, module))?,
        ));
    }
    Ok(files)
}

/// Renders `items` a few at a time, since a context takes many times the memory of the text that it gives.
fn render_each<T: Serialize + Sync>(
    templates: &Templates,
    name: &str,
    items: &[T],
) -> Result<String, Failure> {
    #[derive(Serialize)]
    struct Batch<'a, T> {
        items: &'a [T],
    }
    let batches: Vec<Batch<'_, T>> = items.chunks(64).map(|items| Batch { items }).collect();
    let texts = threads::map(&batches, batches.len() > 4, |batch| {
        templates.render(name, batch)
    });
    Ok(texts.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

fn file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}

fn import_name(distribution: &str) -> Result<String, String> {
    let name = distribution.replace(['-', '.'], "_").to_ascii_lowercase();
    if is_keyword(&name) || matches!(name.as_str(), "anyio" | "httpx" | "typing_extensions") {
        return Err(format!(
            "Python could not import a package named `{name}`; use `--option package={name}-client`"
        ));
    }
    Ok(name)
}

fn check_version(version: &str) -> Result<(), String> {
    const PEP_440: &str = concat!(
        r"(?ai)\d+(\.\d+)*([-.]?(a|b|c|rc|alpha|beta|pre|preview)[-.]?\d*)?",
        r"(-\d+|[-.]?(post|rev|r)[-.]?\d*)?([-.]?dev[-.]?\d*)?(\+[a-z\d]+([-.][a-z\d]+)*)?"
    );
    if Pattern::new(PEP_440).is_ok_and(|pattern| pattern.matches(version) == Ok(true)) {
        return Ok(());
    }
    Err(format!(
        "pip does not take the version `{}`; write one such as `1.2.0rc1`",
        clip(version)
    ))
}
