//! The layout of a Python package: its name and version, and which files it contains.

use fancy_regex::Regex;
use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::Import;
use super::literals::{self, string};
use super::names::{Names, is_keyword};
use super::{models, readme, routes, tables};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::support::text::clip;
use crate::support::threads;

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/python/", ".py":
    "__init__", "annotated", "asynchronous", "bases", "blocking", "calls", "codec", "constraints",
    "containers", "convert", "errors", "linking", "models", "primitives", "records", "registry",
    "requests", "responses", "routes", "times", "unions", "uploads", "wire");

/// The template context of the files that belong to no namespace.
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
    /// The namespaces that have routes.
    with_routes: Vec<Import>,
    base_url: Option<String>,
    permissions: String,
    readme: readme::Readme,
}

/// Rejects a name that Python could not import, and a version that pip would not accept.
pub(super) fn check(package: &Package) -> Result<(), String> {
    let name = import_name(package);
    if is_keyword(&name) || matches!(name.as_str(), "anyio" | "httpx" | "typing_extensions") {
        return Err(format!(
            "Python could not import a package named `{name}`; use `--option package={name}-client`"
        ));
    }
    if !is_pep_440(&package.version) {
        return Err(format!(
            "pip does not accept the version `{}`; write one such as `1.2.0rc1`",
            clip(&package.version)
        ));
    }
    Ok(())
}

fn is_pep_440(version: &str) -> bool {
    const PEP_440: &str = concat!(
        r"^[0-9]+(\.[0-9]+)*([-.]?(a|b|c|rc|alpha|beta|pre|preview)[-.]?[0-9]*)?",
        r"(-[0-9]+|[-.]?(post|rev|r)[-.]?[0-9]*)?([-.]?dev[-.]?[0-9]*)?",
        r"(\+[a-z0-9]+([-.][a-z0-9]+)*)?$"
    );
    // Most versions are only numbers, which saves compiling the regex.
    version
        .split('.')
        .all(|part| part.parse::<u64>().is_ok() && !part.starts_with('+'))
        || Regex::new(PEP_440)
            .and_then(|regex| regex.is_match(&version.to_ascii_lowercase()))
            .unwrap_or(false)
}

/// The name that users install.
fn distribution_name(package: &Package) -> String {
    package.name.trim_start_matches('@').replace('/', "-")
}

/// The name that users import.
fn import_name(package: &Package) -> String {
    distribution_name(package)
        .replace(['-', '.'], "_")
        .to_ascii_lowercase()
}

/// Every file of the package.
pub(super) fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let names = Names::new(model);
    let docs = Docs {
        names: &names,
        package: &import_name(&model.package),
    };
    let (files, modules) = threads::beside(
        model.api.is_large(),
        || model.map_modules(|module| namespace_files(templates, &docs, module)),
        || common_files(templates, &docs),
    );
    let mut files = files?;
    for rendered in modules {
        files.extend(rendered?);
    }
    Ok(files)
}

/// The files that belong to no namespace, including the runtime.
fn common_files(templates: &Templates, docs: &Docs<'_, '_>) -> Result<Vec<File>, Failure> {
    let (names, root) = (docs.names, docs.package);
    let (model, package) = (names.model, &names.model.package);
    let modules = || model.modules.iter().map(|module| module.name.as_str());
    let with_routes = model.modules.iter().filter(|it| !it.plans.is_empty());
    let context = PackageContext {
        package,
        distribution: &distribution_name(package),
        root,
        doc: docstring(&format!("A client for {}.", package.title), 0),
        namespaces: Import::sorted(modules()),
        exports: Import::sorted(modules().chain(["from_json", "to_json", "walk"])),
        with_routes: Import::sorted(with_routes.map(|module| module.name.as_str())),
        base_url: package.base_url.as_deref().map(string),
        permissions: literals::list(model.permissions.iter().map(|name| string(name))),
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
        let text = templates.render(&format!("{name}.tera"), &context)?;
        files.push(file([folder, name].concat(), text));
    }
    let markers = ["py.typed", "_routes/__init__.py", "_wire/__init__.py"];
    files.extend(markers.map(|name| file(format!("{root}/{name}"), String::new())));
    for (name, text) in RUNTIME {
        files.push(file(format!("{root}/_runtime/{name}"), (*text).to_owned()));
    }
    Ok(files)
}

fn namespace_files(
    templates: &Templates,
    docs: &Docs<'_, '_>,
    module: &Module<'_>,
) -> Result<Vec<File>, Failure> {
    let path = |folder: &str| format!("{}/{folder}{}.py", docs.package, module.name);
    let models = templates.render("models.py.tera", &models::models(templates, docs, module)?)?;
    let table = templates.render(
        "wire.py.tera",
        &tables::table(templates, docs.names, module)?,
    )?;
    let mut files = vec![file(path(""), models), file(path("_wire/"), table)];
    if !module.plans.is_empty() {
        let routes = templates.render("routes.py.tera", &routes::routes(docs, module))?;
        files.push(file(path("_routes/"), routes));
    }
    Ok(files)
}

fn file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}
