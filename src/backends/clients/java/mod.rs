//! `--backend java`: a Maven project for Java 17, on `java.net.http` and Jackson.
//!
//! Each type is a record, a sealed interface or an enum, with a constant that describes it to the
//! runtime on first use. The runtime does all encoding and decoding, which keeps thousands of
//! classes small and quick to compile.

mod builder;
mod choices;
mod client;
mod docs;
mod enums;
mod expressions;
mod fields;
mod file;
mod literals;
mod maven;
mod names;
mod project;
mod routes;
mod runtime;
mod shapes;
mod structs;
mod types;
mod unions;
mod webhooks;

use self::file::JavaFile;
use super::language::{self, Language};
use super::literal::Literal;
use super::model::Model;
use super::names::Naming;
use super::package::Package;
use super::patterns::RegexEngine;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Request};
use crate::formats::pattern::Dialect;
use crate::ir::Type;

pub(crate) const BACKEND: Backend = language::backend::<JavaFile<'_, '_>>();

impl<'a> Language<'a> for JavaFile<'_, 'a> {
    const NAME: &'static str = "java";
    const SUMMARY: &'static str = "A Java 17 client, as a Maven project";
    const TEMPLATES: &'static [(&'static str, &'static str)] = sources!("templates/", ".tera":
        "README.md", "pom.xml", "header.java", "parts.java", "client.java", "package-info.java",
        "alias.java", "struct.java", "subtypes.java", "union.java", "enum.java", "choice.java",
        "routes.java", "exception.java", "builder.java", "webhook.java", "webhooks.java");
    const NAMING: &'static Naming = &names::NAMING;
    const REGEX: RegexEngine = RegexEngine::Translated {
        dialect: Dialect::Java,
        name: "Java",
    };

    fn package(request: &Request<'_>) -> Result<Package, String> {
        maven::package(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        project::files(model, templates)
    }

    fn model(&self) -> &Model<'a> {
        self.model
    }

    fn type_of(&self, ty: &Type) -> String {
        self.unboxed(ty)
    }

    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        self.arguments("Route", value)
    }
}
