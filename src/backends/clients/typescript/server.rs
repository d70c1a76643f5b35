//! The server's entry point, with an interface of handlers for each namespace, and its contract.
//!
//! Their own variables start with `$` and a capital, because `$` and a module's name is taken.

use serde::Serialize;

use super::docs;
use super::file::{Import, TypeScriptFile};
use super::inputs::{Inputs, Side};
use super::literals::{self, string};
use super::naming::NAMING;
use crate::backends::Failure;
use crate::backends::clients::describe::{self, Verifier};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::{Case, Scope};
use crate::backends::templates::Templates;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Type;
use crate::wire::http::RoutePlan;

/// The context of `server.ts.tera`.
#[derive(Serialize)]
struct Server {
    uses_runtime: bool,
    imports: Vec<Import>,
    namespaces: Vec<Namespace>,
    verifiers: Vec<Check>,
    needs_verifiers: bool,
}

#[derive(Serialize)]
struct Namespace {
    /// Its property in `Handlers`.
    name: String,
    interface: String,
    doc: String,
    handlers: Vec<Handler>,
}

#[derive(Serialize)]
struct Handler {
    name: String,
    doc: String,
    /// True if it may run without a caller.
    is_public: bool,
    arg: Option<String>,
    uploads: bool,
    result: String,
    error: Option<String>,
}

#[derive(Serialize)]
struct Check {
    name: String,
    description: String,
    takes_login: bool,
    is_optional: bool,
}

/// The context of `contract.ts.tera`. All but the imports are literals.
#[derive(Serialize)]
struct Contract {
    uses_runtime: bool,
    imports: Vec<Import>,
    contract: String,
    samples: String,
    verifiers: String,
    methods: Vec<String>,
}

/// The name that the server is imported by. A namespace keeps its own, because programs may use it.
pub(super) fn entry_name(model: &Model<'_>) -> String {
    let mut modules = Scope::ignoring_case();
    for module in &model.modules {
        modules.take(&module.name);
    }
    modules.allocate(NAMING.modules, "server")
}

/// Fails if a replaced manifest would leave the server impossible to import.
pub(super) fn expect_exported(model: &Model<'_>, manifest: &str) -> Result<(), Failure> {
    let first = model.modules.iter().flat_map(|it| &it.plans).next();
    let Some(plan) = first.filter(|_| !manifest.contains("server.js")) else {
        return Ok(());
    };
    let message = format!(
        "your `package.json.tera` does not export the server that handles `{}`",
        model.api.qualified_route(plan.route)
    );
    let error = Diagnostic::new(Code::BadTemplate, model.api[plan.route].span, message)
        .help("get today's template with `stonec templates`, and repeat your changes");
    Err(Failure::Spec(vec![error]))
}

/// The path and the text of each file, apart from the runtime's.
pub(super) fn files(
    model: &Model<'_>,
    templates: &Templates,
    inputs: &Inputs,
) -> Result<[(&'static str, String); 2], Failure> {
    let described = describe::server(model, TypeScriptFile::REGEX)?;
    let modules: Vec<_> = (model.modules.iter().filter(|it| !it.plans.is_empty())).collect();
    let file = printer(
        model,
        &["createApp", "samples", "streamed", "unimplemented"],
    );
    let (mut properties, mut interfaces) = (Scope::default(), Scope::default());
    let namespace = |module: &&Module<'_>| Namespace {
        name: properties.allocate(NAMING.fields, &module.name),
        interface: interfaces.allocate(NAMING.types, &Case::Pascal.apply(&module.name)),
        doc: file.comment(&model.api[module.namespace].notes, &[], 0),
        handlers: (module.plans.iter().map(|it| file.handler(it, inputs))).collect(),
    };
    let namespaces: Vec<Namespace> = modules.iter().map(namespace).collect();
    let mut names = Scope::default();
    let verifiers: Vec<Check> =
        (described.verifiers.iter().map(|it| check(it, &mut names))).collect();

    let codecs = printer(model, &[]);
    let plans = modules.iter().zip(&namespaces).flat_map(|(module, it)| {
        module
            .plans
            .iter()
            .map(move |plan| (it.name.as_str(), plan))
    });
    let (methods, shapes): (Vec<_>, Vec<_>) =
        plans.map(|(name, it)| codecs.method(name, it)).unzip();
    let contract = Contract {
        uses_runtime: shapes.contains(&true),
        imports: codecs.import_lines(),
        contract: json_string(&described.contract),
        samples: json_string(&described.samples),
        verifiers: literals::array(verifiers.iter().map(|it| string(&it.name))),
        methods,
    };
    let handlers = namespaces.iter().flat_map(|it| &it.handlers);
    let uses_runtime = handlers
        .flat_map(|it| it.arg.iter().chain(&it.error).chain([&it.result]))
        .any(|it| it.contains("$."));
    let server = Server {
        uses_runtime,
        imports: file.import_lines(),
        needs_verifiers: verifiers.iter().any(|it| !it.is_optional),
        namespaces,
        verifiers,
    };
    Ok([
        (
            "src/server.ts",
            templates.render("server.ts.tera", &server)?,
        ),
        (
            "src/contract.ts",
            templates.render("contract.ts.tera", &contract)?,
        ),
    ])
}

/// Prints a file that has the variables `own`.
fn printer<'m, 'a>(model: &'m Model<'a>, own: &[&str]) -> TypeScriptFile<'m, 'a> {
    let mut variables = Scope::default();
    for name in own {
        variables.take(name);
    }
    let mut file = TypeScriptFile::new(model, None, variables);
    file.side = Side::Handler;
    file
}

/// A literal in single quotes, so that JSON's many double quotes need no escapes.
fn json_string(json: &str) -> String {
    let escaped = json.replace('\\', r"\\").replace('\'', r"\'");
    let escaped = escaped.replace('\u{2028}', r"\u2028");
    format!("'{}'", escaped.replace('\u{2029}', r"\u2029"))
}

fn check(verifier: &Verifier<'_>, names: &mut Scope) -> Check {
    Check {
        name: names.allocate(NAMING.fields, verifier.name),
        description: docs::plain(&verifier.description),
        takes_login: verifier.takes_login,
        is_optional: verifier.is_optional,
    }
}

impl TypeScriptFile<'_, '_> {
    fn handler(&self, plan: &RoutePlan<'_>, inputs: &Inputs) -> Handler {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let unless_void = |ty: &Type| (!api.is_void(ty)).then(|| self.type_of(ty));
        let result = || unless_void(&route.result).unwrap_or_else(|| "void".to_owned());
        Handler {
            name: self.model.method_name(plan.route).to_owned(),
            doc: self.route_doc(plan, 2),
            is_public: plan.allows_anonymous(),
            arg: (!api.is_void(&route.arg)).then(|| self.argument_type(plan, inputs)),
            uploads: plan.uploads(),
            result: match api.stream_behind(&route.result) {
                Some(list) => format!("$Server.Items<{}>", self.type_of(&list.item)),
                None if plan.downloads() => format!("$Server.Download<{}>", result()),
                None => result(),
            },
            error: unless_void(&route.error),
        }
    }

    /// The runtime's record `Method`, and whether it uses the client's runtime.
    fn method(&self, namespace: &str, plan: &RoutePlan<'_>) -> (String, bool) {
        let (api, route) = (self.model.api, &self.model.api[plan.route]);
        let shape = |ty, span| (!api.is_void(ty)).then(|| self.shape_of(ty, span, None));
        let shapes = [
            ("arg", shape(&route.arg, route.type_spans[0])),
            ("result", shape(&route.result, route.type_spans[1])),
            ("error", shape(&route.error, route.type_spans[2])),
            ("item", plan.stream().and_then(|it| shape(it.item, it.span))),
        ];
        let uses_runtime = shapes
            .iter()
            .flat_map(|it| &it.1)
            .any(|it| it.contains("$."));
        let names = [
            ("id", Some(string(&api.qualified_route(plan.route)))),
            ("namespace", Some(string(namespace))),
            ("name", Some(string(self.model.method_name(plan.route)))),
        ];
        (
            literals::object(names.into_iter().chain(shapes)),
            uses_runtime,
        )
    }
}
