//! `--backend go`: a Go module with a package for each namespace. It needs only the standard
//! library.
//!
//! Types are plain structs and sealed interfaces. The runtime walks them by reflection, guided by a
//! table of static data, which keeps the generated code small and quick to compile.
//!
//! The output must be exactly what `gofmt` would print. The templates therefore separate with blank
//! lines whatever `gofmt` would align, such as a struct's fields.

mod aliases;
mod choices;
mod conversions;
mod docs;
mod enums;
mod fields;
mod file;
mod layout;
mod literals;
mod module_path;
mod naming;
mod root;
mod routes;
mod runtime;
mod server;
mod settings;
mod table;
mod types;
mod values;
mod webhooks;

use self::file::GoFile;
use self::layout::Layout;
use super::language;
use super::model::{Model, Module};
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File};

pub(crate) const BACKEND: Backend = language::backend::<GoFile<'_, '_>>();

const TEMPLATES: &[(&str, &str)] = sources!("templates/":
    "README.md.tera", "go.mod.tera", "root.go.tera", "header.go.tera", "types.go.tera",
    "table.go.tera", "routes.go.tera", "names.go.tera", "enums.go.tera", "choices.go.tera",
    "settings.go.tera", "api.go.tera", "webhooks.go.tera", "server.go.tera", "handlers.go.tera",
    "contract.go.tera");

/// Every file of the Go module.
fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let layout = Layout::new(model);
    let mut files = root::files(&layout, templates)?;
    files.extend(runtime::files(model));
    for rendered in model.map_modules(|module| namespace_files(&layout, module, templates)) {
        files.extend(rendered?);
    }
    if model.has_server() {
        files.extend(server::files(&layout, templates)?);
    }
    Ok(files)
}

fn text_file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}

/// The files that one namespace becomes.
fn namespace_files(
    layout: &Layout<'_, '_>,
    module: &Module<'_>,
    templates: &Templates,
) -> Result<Vec<File>, Failure> {
    let file = GoFile::new(layout, Some(module.namespace));
    let (name, doc) = (&module.name, file.package_doc(module));
    // In an import cycle, the package's doc goes with the public aliases in `names.go`.
    let (path_prefix, package, types_doc) = match &layout.package(module.namespace).import_cycle {
        Some(shared) => (format!("internal/{shared}/{name}_"), shared, ""),
        None => (format!("{name}/"), name, doc.as_str()),
    };
    let mut files = Vec::new();
    let mut add = |path: String, package: &str, doc: &str, code: String| {
        let text = file.finish(templates, package, doc, &code);
        text.map(|text| files.push(text_file(path, text)))
    };
    let types = file.types(module, templates.is_replaced("types.go.tera"));
    let code = templates.render("types.go.tera", &types)?;
    add(format!("{path_prefix}types.go"), package, types_doc, code)?;
    // Enums and choices have templates of their own, so that a user's copy of `types.go.tera` need
    // not know of them.
    if let Some(enums) = file.enums(module) {
        let code = templates.render("enums.go.tera", &enums)?;
        add(format!("{path_prefix}enums.go"), package, "", code)?;
    }
    if let Some(choices) = file.choices(module) {
        let code = templates.render("choices.go.tera", &choices)?;
        add(format!("{path_prefix}choices.go"), package, "", code)?;
    }
    if let Some(table) = file.table(module) {
        let code = templates.render("table.go.tera", &table)?;
        add(format!("{path_prefix}table.go"), package, "", code)?;
    }
    if let Some(routes) = file.routes(module) {
        let code = templates.render("routes.go.tera", &routes)?;
        add(format!("{path_prefix}routes.go"), package, "", code)?;
    }
    if let Some(names) = file.public_names(module) {
        let code = templates.render("names.go.tera", &names)?;
        add(format!("{name}/names.go"), name, &doc, code)?;
    }
    if let Some(enums) = file.public_enums(module) {
        let code = templates.render("enums.go.tera", &enums)?;
        add(format!("{name}/enums.go"), name, "", code)?;
    }
    Ok(files)
}
