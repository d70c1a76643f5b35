//! The server's module: the traits that a user implements, and the contract that they serve.

use serde::Serialize;

use super::docs;
use super::file::RustFile;
use super::layout::Layout;
use super::literals::string;
use super::naming::{FUNCTIONS, NAMING};
use crate::backends::Failure;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::backends::templates::Templates;
use crate::diagnostics::{Code, Diagnostic};
use crate::wire::http::RoutePlan;

/// The variables of `server.rs.tera`.
#[derive(Serialize)]
struct ServerContext<'m> {
    /// The API's title, as Markdown.
    title: String,
    namespaces: Vec<Namespace<'m>>,
    verifiers: Vec<Verifier>,
    needs_verifiers: bool,
    /// JSON, as a string literal.
    contract: String,
    samples: String,
}

/// A namespace that has routes.
#[derive(Serialize)]
struct Namespace<'m> {
    module: &'m str,
    handlers: Vec<Handler<'m>>,
}

#[derive(Serialize)]
struct Handler<'m> {
    name: &'m str,
    /// The route's qualified name in the spec, as a string literal.
    id: String,
    doc: String,
    /// The argument's type, unless it is `Void`.
    arg: Option<String>,
    uploads: bool,
    /// The result's type. That of a download is a pair with its content.
    result: String,
    /// The error's type, unless it is `Void`.
    error: Option<String>,
    /// The rules of the argument, the result and the error.
    rules: [String; 3],
}

#[derive(Serialize)]
struct Verifier {
    name: String,
    /// What it checks, as Markdown.
    description: String,
    takes_login: bool,
    is_optional: bool,
}

/// The name of the server's module and Cargo feature, if there is a server. A namespace keeps its
/// own name, because programs may use it already.
pub(super) fn module_name(model: &Model<'_>) -> Option<String> {
    model.has_server().then(|| {
        let mut modules = Scope::default();
        for module in &model.modules {
            modules.take(&module.name);
        }
        modules.allocate(NAMING.modules, "server")
    })
}

/// Fails if a user's template has made a manifest that cannot turn the server on.
pub(super) fn expect_feature(model: &Model<'_>, manifest: &str) -> Result<(), Failure> {
    let has_feature = |name: &String| {
        let mut keys = manifest.lines().filter_map(|line| line.split_once('='));
        keys.any(|(key, _)| key.trim() == name)
    };
    let Some(name) = module_name(model).filter(|it| !has_feature(it)) else {
        return Ok(());
    };
    let message = format!("your `Cargo.toml.tera` does not have the server's feature `{name}`");
    let Some(plan) = model.modules.iter().flat_map(|it| &it.plans).next() else {
        return Err(Failure::Usage(message));
    };
    let error = Diagnostic::new(Code::BadTemplate, model.api[plan.route].span, message)
        .help("get today's template with `stonec templates`, and repeat your changes");
    Err(Failure::Spec(vec![error]))
}

/// The text of the server's module.
pub(super) fn render(
    model: &Model<'_>,
    layout: &Layout,
    templates: &Templates,
) -> Result<String, Failure> {
    let described = describe::server(model, RustFile::REGEX)?;
    let file = RustFile::at_root(model, layout, "crate");
    let with_routes = model.modules.iter().filter(|it| !it.plans.is_empty());
    let mut names = Scope::default();
    let verifiers = described.verifiers.iter().map(|it| Verifier {
        name: names.allocate(FUNCTIONS, it.name),
        description: docs::line(&it.description),
        takes_login: it.takes_login,
        is_optional: it.is_optional,
    });
    let context = ServerContext {
        title: docs::line(&model.package.title),
        namespaces: with_routes.map(|it| file.handlers(it)).collect(),
        verifiers: verifiers.collect(),
        needs_verifiers: described.verifiers.iter().any(|it| !it.is_optional),
        contract: string(&described.contract),
        samples: string(&described.samples),
    };
    templates.render("server.rs.tera", &context)
}

impl<'m> RustFile<'m, '_> {
    fn handlers(&self, module: &'m Module<'_>) -> Namespace<'m> {
        Namespace {
            module: &module.name,
            handlers: module.plans.iter().map(|it| self.handler(it)).collect(),
        }
    }

    fn handler(&self, plan: &RoutePlan<'_>) -> Handler<'m> {
        let (model, route) = (self.model, &self.model.api[plan.route]);
        let place = docs::code(&format!("{} {}", plan.method, plan.path));
        let types = [&route.arg, &route.result, &route.error];
        Handler {
            name: model.method_name(plan.route),
            id: string(&model.api.qualified_route(plan.route)),
            doc: self.comment("        ///", &route.notes, &[place]),
            arg: self.type_unless_void(&route.arg),
            uploads: plan.uploads(),
            result: match self.type_of(&route.result) {
                result if plan.downloads() => format!("({result}, crate::File)"),
                result => result,
            },
            error: self.type_unless_void(&route.error),
            rules: [0, 1, 2].map(|at| self.rule_of(types[at], route.type_spans[at], None)),
        }
    }
}
