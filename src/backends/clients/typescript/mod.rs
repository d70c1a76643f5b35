//! `--backend typescript`: an npm package of ES modules that call the API with `fetch`.
//!
//! Each type is an interface or a union, plus a constant of the same name that describes it to the
//! runtime. Each route is a constant too. No constant does any work until it is used, so a bundler
//! can drop the unused ones.

mod choices;
mod docs;
mod expressions;
mod fields;
mod file;
mod inputs;
mod literals;
mod naming;
mod package;
mod readme;
mod routes;
mod types;

use serde::Serialize;

use self::file::TypeScriptFile;
use self::inputs::Inputs;
use super::language::{self, Language};
use super::literal::Literal;
use super::model::Model;
use super::names::Naming;
use super::package::Package;
use super::patterns::{Dialect, RegexEngine};
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Request};
use crate::ir::Type;

pub(crate) const BACKEND: Backend = language::backend::<TypeScriptFile<'_, '_>>();

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/typescript/", ".ts":
    "attempt", "call", "choices", "client", "codec", "codings", "constraints", "digits",
    "dispatcher", "endpoint", "enums", "errors", "failure", "fields", "headers", "index", "json",
    "narrowing", "parameters", "primitives", "ranking", "redaction", "redirects", "request",
    "response", "routes", "rules", "shape", "signals", "streams", "structs", "text", "timestamps",
    "unions", "untagged");

/// The context of the templates that are rendered once for the whole package.
#[derive(Serialize)]
struct PackageContext<'a> {
    package: &'a Package,
    /// The version in the form that npm requires.
    version: String,
    modules: Vec<&'a str>,
    readme: readme::Readme,
}

impl<'a> Language<'a> for TypeScriptFile<'_, 'a> {
    const NAME: &'static str = "typescript";
    const SUMMARY: &'static str = "A TypeScript client package, for Node and browsers";
    const TEMPLATES: &'static [(&'static str, &'static str)] = sources!("templates/", ".tera":
        "README.md", "package.json", "tsconfig.json", "index.ts", "namespace.ts", "inputs.ts");
    const NAMING: &'static Naming = &naming::NAMING;
    const REGEX: RegexEngine = RegexEngine::Translated {
        dialect: Dialect::Ecma,
        name: "JavaScript",
    };

    fn package(request: &Request<'_>) -> Result<Package, String> {
        package::new(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        let context = PackageContext {
            package: &model.package,
            version: package::version(&model.package)?,
            modules: model.modules.iter().map(|it| it.name.as_str()).collect(),
            readme: readme::context(model),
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
            let text = templates.render(&format!("{name}.tera"), &context)?;
            files.push(file([folder, name].concat(), text));
        }
        files.push(file(".gitignore".into(), "/dist\n/node_modules\n".into()));
        for &(name, text) in RUNTIME {
            files.push(file(format!("src/runtime/{name}"), text.into()));
        }
        let inputs = Inputs::find(model);
        let namespaces = model.map_modules(|module| {
            let path = |suffix: &str| format!("src/namespaces/{}{suffix}.ts", module.name);
            let context = file::context(model, module, &inputs);
            let text = templates.render("namespace.ts.tera", &context)?;
            let mut files = vec![file(path(""), text)];
            if let Some(context) = inputs::context(model, module, &inputs) {
                let text = templates.render("inputs.ts.tera", &context)?;
                files.push(file(path(file::INPUTS_SUFFIX), text));
            }
            Ok::<_, Failure>(files)
        });
        for namespace in namespaces {
            files.extend(namespace?);
        }
        Ok(files)
    }

    fn model(&self) -> &Model<'a> {
        self.model
    }

    fn type_of(&self, ty: &Type) -> String {
        self.type_with(ty, &|named| self.reference(named))
    }

    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => "true".to_owned(),
            Literal::Count(count) => count.to_string(),
            Literal::Small(number) => number.to_string(),
            Literal::Integer(number) => literals::integer(*number),
            Literal::Float(number) => format!("{number:?}"),
            Literal::Text(text) => literals::string(text),
            Literal::Word { word, .. } => literals::string(word),
            Literal::List(items) => literals::array(items.iter().filter_map(|it| self.literal(it))),
            Literal::Record(record) => self.record_literal(record).unwrap_or_else(|| "{}".into()),
            Literal::Codec(ty, span) => self.shape_of(ty, *span, None),
            Literal::Field(field) => literals::string(&naming::field_name(self.model, field.id)),
            Literal::Route(id) => naming::route_variable(self.model, *id).into_owned(),
            // Every route throws the same class, `RouteError`.
            Literal::Exception(_) => return None,
        })
    }
}
