//! `--backend rust`: a crate on serde and reqwest, with a module and a Cargo feature for each
//! namespace.
//!
//! Each type has a table that describes it to the runtime. Derived impls would take several times
//! as long to compile.

mod choices;
mod defaults;
mod docs;
mod enums;
mod expressions;
mod file;
mod first_release;
mod layout;
mod literals;
mod manifest;
mod module;
mod naming;
mod package;
mod paging;
mod plain_enums;
mod readme;
mod routes;
mod runtime;
mod server;
mod settings;
mod sizes;
mod structs;
mod webhooks;

use self::file::RustFile;
use super::language::{self, Language};
use super::literal::Literal;
use super::model::Model;
use super::names::Naming;
use super::package::Package;
use super::patterns::{Dialect, RegexEngine};
use crate::backends::options::OptionSpec;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Request};
use crate::ir::Type;

pub(crate) const BACKEND: Backend = language::backend::<RustFile<'_, '_>>();

impl<'a> Language<'a> for RustFile<'_, 'a> {
    const NAME: &'static str = "rust";
    const SUMMARY: &'static str = "A Rust client crate, on serde and reqwest";
    const TEMPLATES: &'static [(&'static str, &'static str)] = sources!("templates/", ".tera": "README.md", "Cargo.toml", "lib.rs", "namespace.rs",
            "structs.rs", "enums.rs", "choices.rs", "settings.rs", "webhooks.rs", "server.rs");
    const NAMING: &'static Naming = &naming::NAMING;
    const REGEX: RegexEngine = RegexEngine::Translated {
        dialect: Dialect::Rust,
        name: "`fancy-regex`",
    };
    const OPTIONS: &'static [OptionSpec] =
        &language::options_and::<{ super::OPTIONS.len() + 2 }>(&[sizes::BOX_LARGE, super::SERVER]);

    fn package(request: &Request<'_>) -> Result<Package, String> {
        manifest::package(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        package::files(model, templates)
    }

    fn model(&self) -> &Model<'a> {
        self.model
    }

    fn type_of(&self, ty: &Type) -> String {
        self.rust_type(ty)
    }

    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        self.rust_literal(value)
    }
}
