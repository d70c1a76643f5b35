//! `--backend csharp`: a library for .NET 10 that needs only the base class library.
//!
//! Each type is a public record or enum, and an internal class called its shape. The shape lists
//! the type's members for the runtime, and converts between the record and their values.

mod client;
mod docs;
mod enums;
mod file;
mod literals;
mod names;
mod nuget;
mod project;
mod readme;
mod routes;
mod shapes;
mod structs;
mod unions;
mod webhooks;

use self::file::CSharpFile;
use super::language::{self, Language};
use super::literal::Literal;
use super::model::Model;
use super::names::Naming;
use super::package::Package;
use super::patterns::{Dialect, RegexEngine};
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Request};
use crate::ir::Type;

pub(crate) const BACKEND: Backend = language::backend::<CSharpFile<'_, '_>>();

impl<'a> Language<'a> for CSharpFile<'_, 'a> {
    const NAME: &'static str = "csharp";
    const SUMMARY: &'static str = "A C# client, as a library for .NET 10";
    const TEMPLATES: &'static [(&'static str, &'static str)] = sources!("templates/", ".tera":
        "README.md", "project.csproj", "header.cs", "client.cs", "types.cs", "routes.cs",
        "shapes.cs", "webhooks.cs");
    const NAMING: &'static Naming = &names::NAMING;
    const REGEX: RegexEngine = RegexEngine::Translated {
        dialect: Dialect::DotNet,
        name: ".NET",
    };

    fn package(request: &Request<'_>) -> Result<Package, String> {
        nuget::package(request)
    }

    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
        project::files(model, templates)
    }

    fn model(&self) -> &Model<'a> {
        self.model
    }

    fn type_of(&self, ty: &Type) -> String {
        self.type_expression(ty)
    }

    fn literal(&self, value: &Literal<'_>) -> Option<String> {
        Some(self.expression(value))
    }
}
