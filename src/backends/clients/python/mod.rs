//! `--backend python`: a package for Python 3.10 and later, built on httpx.
//!
//! A namespace becomes three modules, each loaded on first use: its public classes (`models`), a
//! private table of their codecs in `_wire` (`tables`), and its routes in `_routes` (`routes`).

mod choices;
mod codecs;
mod dicts;
mod docs;
mod enums;
mod fields;
mod file;
mod inputs;
mod keywords;
mod literals;
mod manifest;
mod models;
mod names;
mod package;
mod readme;
mod routes;
mod server;
mod settings;
mod tables;
mod tangles;
mod values;
mod webhooks;

use serde::Serialize;

use self::file::PythonFile;
use self::literals::{Constructor, string};
use self::names::Derived;
use super::language::{self, Language};
use super::literal::Literal;
use super::model::Model;
use super::names::Naming;
use super::package::Package;
use super::patterns::RegexEngine;
use crate::backends::options::OptionSpec;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Request};
use crate::ir::Type;
use crate::support::threads;

pub(crate) const BACKEND: Backend = language::backend::<PythonFile<'static, 'static>>();

impl<'a> Language<'a> for PythonFile<'_, 'a> {
    const NAME: &'static str = "python";
    const SUMMARY: &'static str = "A Python client package, blocking and async";
    const TEMPLATES: &'static [(&'static str, &'static str)] = sources!("templates/", ".tera":
        "README.md", "pyproject.toml", "__init__.py", "_client.py", "modules.py", "models.py",
        "definitions.py", "wire.py", "records.py", "unions.py", "routes.py", "enums.py",
        "_keywords.py", "typed_dicts.py", "dicts.py", "_settings.py", "_webhooks.py",
        "server.py", "_contract.py");
    const NAMING: &'static Naming = &names::NAMING;
    const REGEX: RegexEngine = RegexEngine::Python;
    const OPTIONS: &'static [OptionSpec] = language::WITH_SERVER;

    fn package(request: &Request<'_>) -> Result<Package, String> {
        manifest::package(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        package::files(model, templates)
    }

    fn model(&self) -> &Model<'a> {
        self.names.model
    }

    fn type_of(&self, ty: &Type) -> String {
        self.hint(ty, None)
    }

    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => literals::boolean(true),
            Literal::Count(count) => count.to_string(),
            Literal::Small(number) => number.to_string(),
            Literal::Integer(number) => number.to_string(),
            Literal::Float(number) => literals::float(*number),
            Literal::Text(text) => string(text),
            // The runtime's enumerations are `typing.Literal` types.
            Literal::Word { word, .. } => string(word),
            Literal::List(items) => literals::list(items.iter().filter_map(|it| self.literal(it))),
            Literal::Record(record) => Constructor::runtime(record.name)
                .keywords(self.entries(record))
                .end(),
            Literal::Codec(ty, span) => self.codec(ty, *span, None),
            Literal::Field(field) => string(self.model().member_name(field.id)),
            Literal::Route(id) => self.names.route_constant(*id),
            Literal::Exception(id) => self.derived(Derived::Exception(*id)),
        })
    }
}

/// Renders `items` in batches, because a template's context takes many times the memory of the
/// text that is made from it.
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
