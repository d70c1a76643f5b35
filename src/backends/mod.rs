//! Backends: an `Api` and options in, files out. None does any I/O.

#[macro_use]
mod clients;
mod docs;
mod document;
mod generator;
mod ir;
mod jsonschema;
pub mod markdown;
mod openapi;
pub mod options;
mod schema;
mod templates;
pub mod user;

pub use self::clients::names::Case;
pub use self::generator::Generator;
use self::options::{OptionSpec, Options};
use self::templates::{Faults, Replacements};
use crate::diagnostics::{Diagnostic, did_you_mean};
use crate::ir::{Api, Selection, View};
use crate::support::pretty::Pieces;
use crate::support::text::{clip, one_of};

/// A built-in backend. A `Generator` runs one, or a user's.
pub struct Backend {
    pub name: &'static str,
    pub summary: &'static str,
    pub options: &'static [OptionSpec],
    /// The built-in templates, by name, that `templates=FOLDER` can replace.
    pub templates: &'static [(&'static str, &'static str)],
    run: fn(&Request<'_>) -> Result<Generated, Failure>,
}

pub const BACKENDS: &[Backend] = &[
    openapi::OAS2,
    openapi::OAS3,
    jsonschema::BACKEND,
    clients::python::BACKEND,
    clients::typescript::BACKEND,
    clients::go::BACKEND,
    clients::rust::BACKEND,
    clients::java::BACKEND,
    docs::BACKEND,
    ir::BACKEND,
];

pub struct Request<'a> {
    pub api: &'a Api,
    pub options: &'a Options,
    pub selection: &'a Selection,
    /// The user's replacements for built-in templates, by name.
    pub templates: Replacements<'a>,
}

pub struct Generated {
    pub output: Output,
    /// What the target could not say. They depend on the options, so `check` does not show them.
    pub warnings: Vec<Diagnostic>,
}

pub enum Output {
    /// One file, which may as well go to standard output.
    Document(Document),
    /// The files of a folder.
    Package(Vec<File>),
}

pub struct Document {
    /// Its name in a folder.
    pub path: String,
    pub pieces: Pieces,
}

pub struct File {
    /// Relative, with `/` between its parts.
    pub path: String,
    pub contents: Vec<u8>,
}

pub enum Failure {
    /// An option or a selection is at fault.
    Usage(String),
    Spec(Vec<Diagnostic>),
    /// A template, or the manifest of a user's backend, is at fault.
    Template(Faults),
}

impl Backend {
    pub fn named(name: &str) -> Result<&'static Self, String> {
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
    /// What the selection leaves, once `hide_first` has hidden more.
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
