//! The backends, which turn an `Api` and options into files.
//!
//! A backend does no I/O: it returns its files in memory, and `disk` writes them.

#[macro_use]
mod clients;
mod docs;
mod document;
mod generator;
mod ir;
mod jsonschema;
pub(crate) mod markdown;
mod openapi;
pub(crate) mod options;
mod schema;
pub(crate) mod stone_host;
pub(crate) mod templates;
pub(crate) mod user;

pub(crate) use self::clients::names::Case;
pub(crate) use self::generator::Generator;
use self::options::{OptionSpec, Options};
use self::templates::{Replacements, TemplateErrors};
use crate::diagnostics::{Diagnostic, did_you_mean};
use crate::ir::{Api, Selection, View};
use crate::source::Sources;
use crate::support::pretty::Pieces;
use crate::support::text::{clip, one_of};

/// The description of a built-in backend. Use a `Generator` to run it.
pub(crate) struct Backend {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// The name and source of each built-in template that `templates=FOLDER` can replace.
    pub templates: &'static [(&'static str, &'static str)],
    run: fn(&Request<'_>) -> Result<Generated, Failure>,
}

/// Every built-in backend, in the order that `stonec backends` lists them.
pub(crate) const BACKENDS: &[Backend] = &[
    openapi::OAS2,
    openapi::OAS3,
    jsonschema::BACKEND,
    clients::python::BACKEND,
    clients::typescript::BACKEND,
    clients::go::BACKEND,
    clients::rust::BACKEND,
    clients::java::BACKEND,
    clients::csharp::BACKEND,
    docs::BACKEND,
    ir::BACKEND,
];

/// The input to one run of a backend.
pub(crate) struct Request<'a> {
    pub api: &'a Api,
    /// The files that `api` was compiled from.
    pub sources: &'a Sources,
    pub options: &'a Options,
    pub selection: &'a Selection,
    /// The user's replacements for built-in templates, by name.
    pub templates: Replacements<'a>,
}

/// The result of a successful run of a backend.
pub(crate) struct Generated {
    pub output: Output,
    /// Warnings about parts of the spec that the output format cannot express. They depend on the
    /// options, so `stonec check` does not report them.
    pub warnings: Vec<Diagnostic>,
}

/// What a backend generates.
pub(crate) enum Output {
    /// A single file, which can also go to standard output.
    Document(Document),
    /// The files of a folder.
    Package(Vec<File>),
}

/// A single-file output.
pub(crate) struct Document {
    /// The file name to use when the output path is a folder.
    pub path: String,
    pub pieces: Pieces,
}

/// One file of a package.
pub(crate) struct File {
    /// The path relative to the package's folder, with `/` separators.
    pub path: String,
    pub contents: Vec<u8>,
}

/// Why a backend generated nothing.
pub(crate) enum Failure {
    /// An option or a selection is invalid.
    Usage(String),
    /// The spec has errors that are specific to this backend.
    Spec(Vec<Diagnostic>),
    /// A template, or the manifest of a custom backend, has errors.
    Template(TemplateErrors),
}

impl Backend {
    /// Finds a built-in backend by name. The error message lists the valid names.
    pub(crate) fn named(name: &str) -> Result<&'static Self, String> {
        BACKENDS
            .iter()
            .find(|backend| backend.name == name)
            .ok_or_else(|| {
                let names = || BACKENDS.iter().map(|backend| backend.name);
                let near = did_you_mean(name, names())
                    .map(|near| format!("; {near}"))
                    .unwrap_or_else(|| ".".to_owned());
                format!(
                    "there is no backend `{}`{near} Use {}",
                    clip(name),
                    one_of(names())
                )
            })
    }
}

impl Request<'_> {
    /// The visible part of the API. `hide_first` lets a backend hide more before the user's
    /// selection is applied.
    fn view(&self, hide_first: fn(&mut View, &Api)) -> Result<View, Failure> {
        let mut view = View::default();
        view.hide_omitted(self.api, &self.selection.permissions);
        hide_first(&mut view, self.api);
        view.select(self.api, self.selection)?;
        Ok(view)
    }
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Usage(message)
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(errors: Vec<Diagnostic>) -> Self {
        Self::Spec(errors)
    }
}
