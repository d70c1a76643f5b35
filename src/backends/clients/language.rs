//! The trait that a client language implements, and the steps that generate any client from it.

use super::copies::Repeats;
use super::describe;
use super::literal::{Entries, Literal};
use super::model::{self, Model};
use super::names::Naming;
use super::package::Package;
use super::patterns::RegexEngine;
use super::publishing::Publishing;
use crate::backends::options::OptionSpec;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, File, Generated, Output, Request};
use crate::ir::{Notes, Type};
use crate::source::Span;
use crate::support::threads;
use crate::wire::Constraints;
use crate::wire::http::RoutePlan;

/// A client language: its names, its type expressions, its literals and its files.
///
/// The implementing type prints one source file, so that it can collect that file's imports. It
/// decides nothing about HTTP or JSON: it prints the records that the provided methods return.
/// `'a` is the lifetime of the model, which cannot be shortened because the model caches shapes.
pub(crate) trait Language<'a> {
    /// The name that `--backend` takes.
    const NAME: &'static str;
    /// One line for `stonec backends`.
    const SUMMARY: &'static str;
    /// The built-in templates: each one's file name and text.
    const TEMPLATES: &'static [(&'static str, &'static str)];
    /// The case and the reserved words for each kind of name.
    const NAMING: &'static Naming;
    /// The engine that the runtime matches patterns with.
    const REGEX: RegexEngine;
    /// What the code repeats, which is limited.
    const REPEATS: Repeats = Repeats::Members;
    /// The backend's options. `options_and` adds to those of every client.
    const OPTIONS: &'static [OptionSpec] = super::OPTIONS;

    /// The package's name and version, from the options.
    fn package(request: &Request<'_>) -> Result<Package, String> {
        Package::new(request)
    }

    /// Every file of the package, including the runtime.
    fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure>;

    /// The model of the client that is being printed.
    fn model(&self) -> &Model<'a>;

    /// The language's type for values of `ty`.
    fn type_of(&self, ty: &Type) -> String;

    /// Prints a literal. `None` leaves it out of its record, for something that the runtime does
    /// not need because the language's types already say it.
    fn literal(&self, value: &Literal<'_>) -> Option<String>;

    /// The keys of a record, each with its printed value.
    fn entries(&self, record: &Entries<'_>) -> Vec<(&'static str, String)> {
        let print = |(key, value): &(&'static str, Literal<'_>)| Some((*key, self.literal(value)?));
        record.entries.iter().filter_map(print).collect()
    }

    /// The record that tells the runtime how to call a route.
    fn describe_route<'p>(&'p self, plan: &'p RoutePlan<'_>) -> Entries<'p>
    where
        'a: 'p,
    {
        describe::route(self.model(), plan)
    }

    /// The record that tells the runtime how to verify and read a webhook.
    fn describe_webhook<'p>(&'p self, plan: &'p RoutePlan<'_>) -> Entries<'p>
    where
        'a: 'p,
    {
        describe::webhook(self.model(), plan)
    }

    /// The record of the constraints that one declaration writes, if it has any to check. `ty` is
    /// written at `span`, and `notes` are those of the member or alias that has the type. Any type
    /// can have constraints, even an alias or a nullable one.
    fn describe_constraints<'c>(
        &self,
        ty: &'c Type,
        span: Span,
        notes: Option<&'c Notes>,
    ) -> Option<Entries<'c>> {
        let constraints = Constraints::declared(ty, span, notes);
        describe::constraints(self.model(), Self::REGEX, &constraints)
    }

    /// Like `describe_constraints`, with those of the aliases behind `ty` too. It is for a runtime
    /// that has no definitions of aliases.
    fn describe_all_constraints<'c>(
        &'c self,
        ty: &'c Type,
        span: Span,
        notes: Option<&'c Notes>,
    ) -> Option<Entries<'c>>
    where
        'a: 'c,
    {
        let constraints = self.model().wire.constraints(ty, span, notes);
        describe::constraints(self.model(), Self::REGEX, &constraints)
    }

    /// The record that tells the runtime how logs hide the member or alias that has these notes.
    fn describe_redaction<'r>(&self, notes: &'r Notes) -> Option<Entries<'r>> {
        let redactor = notes.redaction()?;
        Some(describe::redaction(self.model(), Self::REGEX, redactor))
    }
}

/// The options of every client, followed by those that not every language has. `N` counts them all.
pub(super) const fn options_and<const N: usize>(own: &[OptionSpec]) -> [OptionSpec; N] {
    let mut all = [super::PACKAGE; N];
    let (shared, rest) = all.split_at_mut(super::OPTIONS.len());
    shared.copy_from_slice(super::OPTIONS);
    rest.copy_from_slice(own);
    all
}

/// The options of a language that has a server, and nothing else of its own.
pub(super) const WITH_SERVER: &[OptionSpec] =
    &options_and::<{ super::OPTIONS.len() + 1 }>(&[super::SERVER]);

/// The backend that generates clients in a language.
pub(crate) const fn backend<L: Language<'static>>() -> Backend {
    Backend {
        name: L::NAME,
        summary: L::SUMMARY,
        options: L::OPTIONS,
        templates: L::TEMPLATES,
        run: generate::<L>,
    }
}

fn generate<L: Language<'static>>(request: &Request<'_>) -> Result<Generated, Failure> {
    let wire = model::wire(request)?;
    let (model, templates) = threads::beside(
        request.api.is_large(),
        || Templates::load(L::TEMPLATES, request.templates),
        || {
            let mut package = L::package(request)?;
            package.publishing = Publishing::new(request.options)?;
            Model::new(package, request, &wire, L::NAMING)
        },
    );
    let (model, templates) = (model?, templates?);
    model.count_copies(L::REPEATS)?;
    let files = L::files(&model, &templates)?;
    Ok(Generated {
        output: Output::Package(files),
        warnings: model.finish()?,
    })
}
