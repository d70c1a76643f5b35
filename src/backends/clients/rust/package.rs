//! The crate as a whole: its name, and the list of its files.

use serde::Serialize;

use super::layout::Layout;
use super::readme::{self, Readme};
use super::{docs, module, naming};
use crate::backends::clients::model::Model;
use crate::backends::clients::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File, Request};
use crate::support::text::clip;

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/rust/", ".rs":
    "call", "client", "content", "description", "error", "fault", "first_release", "macros", "mod",
    "pages", "record", "redaction", "request", "response", "rule", "timestamp", "union", "wire");

/// The variables of `README.md.tera`, `Cargo.toml.tera` and `lib.rs.tera`.
#[derive(Serialize)]
struct CrateContext<'a> {
    package: &'a Package,
    /// The crate's name in a `use` declaration.
    crate_name: String,
    version: String,
    /// The API's title, as Markdown.
    title: String,
    features: Vec<Feature<'a>>,
    readme: Readme,
}

/// The Cargo feature of one namespace.
#[derive(Serialize)]
struct Feature<'a> {
    name: &'a str,
    /// The features that this one turns on.
    needs: Vec<&'a str>,
    has_routes: bool,
    /// The first sentence of the namespace's doc, as Markdown.
    summary: String,
}

/// Reads the options, and rejects a name that a crate cannot have.
pub(super) fn from_options(request: &Request<'_>) -> Result<Package, String> {
    let package = Package::new(request)?;
    let name = crate_name(&package);
    if name.contains(['@', '.']) || naming::is_keyword(&name) || naming::is_dependency(&name) {
        return Err(format!(
            "Cargo cannot call this crate `{}`; write a name such as `library-api`",
            clip(&package.name)
        ));
    }
    Ok(package)
}

fn crate_name(package: &Package) -> String {
    package.name.replace('-', "_")
}

/// Every file of the crate.
pub(super) fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let layout = Layout::new(model);
    let context = context(model, &layout)?;
    let file = |path: String, text: String| File {
        path,
        contents: text.into_bytes(),
    };
    let mut files = vec![file(".gitignore".to_owned(), "/target\n".to_owned())];
    for (folder, name) in [("", "README.md"), ("", "Cargo.toml"), ("src/", "lib.rs")] {
        let text = templates.render(&format!("{name}.tera"), &context)?;
        files.push(file([folder, name].concat(), text));
    }
    for (name, text) in RUNTIME {
        files.push(file(format!("src/runtime/{name}"), (*text).to_owned()));
    }
    let texts = model.map_modules(|module| module::render(model, &layout, module, templates));
    for (module, text) in model.modules.iter().zip(texts) {
        files.push(file(format!("src/{}.rs", module.name), text?));
    }
    Ok(files)
}

fn context<'m>(model: &'m Model<'_>, layout: &Layout) -> Result<CrateContext<'m>, String> {
    let (package, crate_name) = (&model.package, crate_name(&model.package));
    let features = model.modules.iter().map(|module| Feature {
        name: &module.name,
        needs: module::dependencies(model, module)
            .into_iter()
            .map(|namespace| model.module_name(namespace))
            .collect(),
        has_routes: !module.plans.is_empty(),
        summary: docs::summary(&model.api[module.namespace].notes),
    });
    Ok(CrateContext {
        package,
        version: package.semantic_version("Cargo")?,
        title: docs::line(&package.title),
        features: features.collect(),
        readme: readme::of(model, layout, &crate_name),
        crate_name,
    })
}
