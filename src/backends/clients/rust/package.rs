//! The crate as a whole: the list of its files, and the variables of those at its root.

use serde::Serialize;

use super::file::RustFile;
use super::first_release::with_later_exports;
use super::layout::Layout;
use super::manifest::{crate_name, with_later_dependencies};
use super::readme::{self, Readme};
use super::settings::Settings;
use super::webhooks::WebhookItem;
use super::{docs, module, runtime, server};
use crate::backends::clients::model::Model;
use crate::backends::clients::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};

/// The variables of `README.md.tera`, `Cargo.toml.tera`, `lib.rs.tera` and `settings.rs.tera`.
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
    settings: Settings<'a>,
    /// The name of the server's module and Cargo feature, if the crate has one.
    server: Option<String>,
}

/// The variables of `webhooks.rs.tera`.
#[derive(Serialize)]
struct WebhooksContext<'a> {
    webhooks: Vec<WebhookItem<'a>>,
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
        let text = match name {
            "Cargo.toml" => {
                server::expect_feature(model, &text)?;
                with_later_dependencies(text)
            }
            "lib.rs" => {
                with_later_exports(text)
                    + &templates.render("settings.rs.tera", &context)?
                    + &optional_items(model, &layout, templates)?
            }
            _ => text,
        };
        files.push(file([folder, name].concat(), text));
    }
    let server = context.server.as_deref();
    if let Some(name) = server {
        let text = server::render(model, &layout, templates)?;
        files.push(file(format!("src/{name}.rs"), text));
    }
    for (name, text) in runtime::files(model, layout.has_streams, server) {
        files.push(file(format!("src/runtime/{name}"), text));
    }
    let texts = model.map_modules(|module| module::render(model, &layout, module, templates));
    for (module, text) in model.modules.iter().zip(texts) {
        files.push(file(format!("src/{}.rs", module.name), text?));
    }
    Ok(files)
}

/// The end of `lib.rs`, which only an API with streams, webhooks or a server has.
fn optional_items(
    model: &Model<'_>,
    layout: &Layout,
    templates: &Templates,
) -> Result<String, Failure> {
    let mut text = String::new();
    if layout.has_streams {
        text.push_str("\npub use runtime::streams::EventStream;\n");
    }
    let file = RustFile::at_root(model, layout, "crate");
    let webhooks: Vec<_> = model.webhooks().map(|plan| file.webhook(plan)).collect();
    if !webhooks.is_empty() {
        text.push_str(&templates.render("webhooks.rs.tera", &WebhooksContext { webhooks })?);
    }
    if let Some(name) = server::module_name(model) {
        text.push_str(&format!(
            "\n#[cfg(feature = \"{name}\")]\npub mod {name};\n"
        ));
    }
    Ok(text)
}

fn context<'m>(model: &'m Model<'_>, layout: &'m Layout) -> Result<CrateContext<'m>, String> {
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
        settings: Settings::new(model, layout),
        server: server::module_name(model),
        crate_name,
    })
}
