//! `--backend go`: a module on the standard library, with a package for each namespace.
//!
//! Types are plain structs and sealed interfaces. The runtime walks them by reflection, guided by a table of static
//! data, which keeps the generated code small and quick to compile. The templates write what `gofmt` would: nothing
//! that it aligns stands on adjacent lines.

mod docs;
mod file;
mod layout;
mod literals;
mod naming;
mod root;
mod routes;
mod rules;
mod types;

use serde::Serialize;

use self::file::{Import, Writer};
use self::layout::Layout;
use super::model::{self, Model, Module};
use super::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};

const TEMPLATES: &[(&str, &str)] = sources!("templates/":
    "README.md.tera", "go.mod.tera", "root.go.tera", "header.go.tera", "types.go.tera", "table.go.tera",
    "routes.go.tera", "names.go.tera");

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/go/":
    "stone/errors.go", "stone/stone.go",
    "internal/transport/attempt.go", "internal/transport/call.go", "internal/transport/pages.go",
    "internal/transport/request.go", "internal/transport/response.go", "internal/transport/route.go",
    "internal/wire/json.go", "internal/wire/read.go", "internal/wire/rules.go", "internal/wire/table.go",
    "internal/wire/time.go", "internal/wire/unions.go", "internal/wire/write.go");

/// The module path under which the runtime's packages import each other here.
const RUNTIME_MODULE: &str = "example.com/client";

pub const BACKEND: Backend = Backend {
    name: "go",
    summary: "A Go client module",
    options: super::OPTIONS,
    templates: TEMPLATES,
    run,
};

#[derive(Serialize)]
struct Header<'a> {
    doc: String,
    package: &'a str,
    /// The standard library's, then the module's own.
    imports: Vec<Vec<Import>>,
}

fn run(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let model = Model::of_package(
        Package::with_module_path(request)?,
        request,
        &wire,
        &naming::NAMING,
    )?;
    naming::check_module_path(&model.package.name)?;
    let templates = Templates::load(TEMPLATES, request.templates)?;
    let layout = Layout::new(&model);

    let mut files = root::files(&layout, &templates)?;
    for (path, text) in RUNTIME {
        files.push(text_file(
            (*path).to_owned(),
            text.replace(RUNTIME_MODULE, &model.package.name),
        ));
    }
    let mut untranslated = Vec::new();
    let rendered = model.map_modules(|module| {
        let writer = Writer::new(&layout, Some(module.namespace));
        module_files(&writer, module, &templates).map(|files| (files, writer.warnings.into_inner()))
    });
    for result in rendered {
        let (more, warnings) = result?;
        files.extend(more);
        untranslated.extend(warnings);
    }
    Ok(Generated {
        output: Output::Package(files),
        warnings: untranslated,
    })
}

fn text_file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}

/// A Go file whose header imports what `writer` has used since the last one.
fn source_file(
    writer: &Writer<'_, '_>,
    templates: &Templates,
    (path, package, doc): (String, &str, String),
    body: &str,
) -> Result<File, Failure> {
    let header = templates.render(
        "header.go.tera",
        &Header {
            doc,
            package,
            imports: writer.take_imports(),
        },
    )?;
    let (header, body) = (header.trim_end(), body.trim());
    Ok(text_file(
        path,
        [
            header,
            if body.is_empty() { "" } else { "\n\n" },
            body,
            "\n",
        ]
        .concat(),
    ))
}

fn module_files(
    writer: &Writer<'_, '_>,
    module: &Module<'_>,
    templates: &Templates,
) -> Result<Vec<File>, Failure> {
    let place = writer.layout.place(module.namespace);
    let (folder, package) = match &place.circle {
        Some(circle) => (format!("internal/{circle}/{}_", module.name), circle),
        None => (format!("{}/", module.name), &module.name),
    };
    let mut files = Vec::new();
    let mut add = |name: &str, doc: String, body: String| {
        source_file(
            writer,
            templates,
            ([&folder, name].concat(), package, doc),
            &body,
        )
        .map(|file| files.push(file))
    };
    let doc = writer.package_doc(module);
    let own_doc = if place.circle.is_some() {
        String::new()
    } else {
        doc.clone()
    };
    add(
        "types.go",
        own_doc,
        templates.render("types.go.tera", &writer.types(module))?,
    )?;
    if let Some(table) = writer.table(module) {
        add(
            "table.go",
            String::new(),
            templates.render("table.go.tera", &table)?,
        )?;
    }
    if let Some(routes) = writer.routes(module) {
        add(
            "routes.go",
            String::new(),
            templates.render("routes.go.tera", &routes)?,
        )?;
    }
    if let Some(names) = writer.public_names(module) {
        let body = templates.render("names.go.tera", &names)?;
        files.push(source_file(
            writer,
            templates,
            (format!("{}/names.go", module.name), &module.name, doc),
            &body,
        )?);
    }
    Ok(files)
}
