//! The server's module, with a class of handlers for each namespace, and its contract and runtime.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::{FileKind, Imports, PythonFile};
use super::literals::{Constructor, string};
use super::names::NAMING;
use super::package::file;
use crate::backends::clients::describe::{self, Verifier};
use crate::backends::clients::language::Language;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::{Case, Scope};
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::wire::http::RoutePlan;

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/python/server/", ".py":
    "__init__", "api", "app", "argument", "binding", "bodies", "checker", "compiler", "connection",
    "contract", "credentials", "failures", "faults", "json_text", "multipart", "parameters",
    "pruning", "readers", "replies", "router", "rules", "samples", "scalars", "schemas", "sources",
    "streams", "text_trees", "threads", "timers", "writers");

/// What the package's README says about the server.
#[derive(Serialize)]
pub(super) struct Summary {
    module: String,
    /// The names of the verifiers that it cannot be made without.
    verifiers: Vec<String>,
}

/// The context of `server.py.tera`.
#[derive(Serialize)]
struct Server {
    doc: Option<String>,
    imports: Imports,
    namespaces: Vec<Namespace>,
    verifiers: Vec<Check>,
    needs_verifiers: bool,
}

#[derive(Serialize)]
struct Namespace {
    /// Its attribute in `Handlers`.
    name: String,
    /// The start of the names of its three classes.
    class: String,
    doc: Option<String>,
    handlers: Vec<Handler>,
}

#[derive(Serialize)]
struct Handler {
    method: String,
    doc: Option<String>,
    arg: Option<String>,
    uploads: bool,
    /// The hint of what it returns.
    answer: String,
}

#[derive(Serialize)]
struct Check {
    name: String,
    doc: Option<String>,
    takes_login: bool,
    is_optional: bool,
}

/// The context of `_contract.py.tera`.
#[derive(Serialize)]
struct Contract {
    contract: String,
    samples: String,
    /// Each route's id and its `Method`.
    methods: Vec<[String; 2]>,
}

/// The name of the server's module. A namespace keeps its own, because programs may use it already.
fn module_name(model: &Model<'_>) -> String {
    let mut modules = Scope::ignoring_case();
    for module in &model.modules {
        modules.take(&module.name);
    }
    modules.allocate(NAMING.modules, "server")
}

pub(super) fn files(
    templates: &Templates,
    docs: &Docs<'_, '_>,
) -> Result<(Summary, Vec<File>), Failure> {
    let (model, root) = (docs.names.model, docs.package);
    let described = describe::server(model, PythonFile::REGEX)?;
    let with_routes = || model.modules.iter().filter(|it| !it.plans.is_empty());
    let mut printer = PythonFile::new(docs.names, FileKind::Private);
    let mut classes = Scope::default();
    let namespaces = with_routes().map(|it| namespace(docs, &mut printer, it, &mut classes));
    let namespaces = namespaces.collect();
    let mut names = Scope::default();
    let verifiers = described.verifiers.iter().map(|it| check(it, &mut names));
    let server = Server {
        doc: docstring(&format!("A server for {}.", model.package.title), 0),
        imports: printer.into_imports(),
        namespaces,
        verifiers: verifiers.collect(),
        needs_verifiers: described.verifiers.iter().any(|it| !it.is_optional),
    };
    let printer = PythonFile::new(docs.names, FileKind::Private);
    let plans = with_routes().flat_map(|module| module.plans.iter().map(move |it| (module, it)));
    let contract = Contract {
        contract: json_string(&described.contract),
        samples: json_string(&described.samples),
        methods: plans.map(|(it, plan)| method(&printer, it, plan)).collect(),
    };
    let needed = server.verifiers.iter().filter(|it| !it.is_optional);
    let summary = Summary {
        module: module_name(model),
        verifiers: needed.map(|it| it.name.clone()).collect(),
    };
    let mut files = vec![
        file(
            format!("{root}/{}.py", summary.module),
            templates.render("server.py.tera", &server)?,
        ),
        file(
            format!("{root}/_contract.py"),
            templates.render("_contract.py.tera", &contract)?,
        ),
    ];
    for (name, text) in RUNTIME {
        files.push(file(
            format!("{root}/_runtime/server/{name}"),
            (*text).to_owned(),
        ));
    }
    Ok((summary, files))
}

/// A literal in single quotes, so that JSON's many double quotes need no escapes.
fn json_string(json: &str) -> String {
    let mut text = String::with_capacity(json.len() + 2);
    text.push('\'');
    for c in json.chars() {
        match c {
            '\'' => text.push_str(r"\'"),
            _ => super::literals::push_char(&mut text, c),
        }
    }
    text + "'"
}

fn check(verifier: &Verifier<'_>, names: &mut Scope) -> Check {
    Check {
        name: names.allocate(NAMING.fields, verifier.name),
        doc: docstring(&format!("Checks {}.", verifier.description), 4),
        takes_login: verifier.takes_login,
        is_optional: verifier.is_optional,
    }
}

fn namespace(
    docs: &Docs<'_, '_>,
    printer: &mut PythonFile<'_, '_>,
    module: &Module<'_>,
    classes: &mut Scope,
) -> Namespace {
    let model = docs.names.model;
    printer.enter_class(module.plans.iter().map(|it| model.method_name(it.route)));
    let handlers = module.plans.iter().map(|it| handler(docs, printer, it));
    Namespace {
        name: module.name.clone(),
        class: classes.allocate(NAMING.types, &Case::Pascal.apply(&module.name)),
        doc: docs.of(&model.api[module.namespace].notes, 4),
        handlers: handlers.collect(),
    }
}

fn handler(docs: &Docs<'_, '_>, printer: &PythonFile<'_, '_>, plan: &RoutePlan<'_>) -> Handler {
    let (model, api) = (docs.names.model, docs.names.model.api);
    let route = &api[plan.route];
    let mut text = docs.text(&route.notes) + &format!("\n``{} {}``", plan.method, plan.path);
    if plan.has_errors() {
        text += &format!(
            "\nIts ``RouteError`` takes ``{}``.",
            api.describe(&route.error)
        );
    }
    let result = || match api.is_void(&route.result) {
        true => "None".to_owned(),
        false => printer.type_of(&route.result),
    };
    let answer = match api.stream_behind(&route.result) {
        Some(list) => format!("Items[{}]", printer.type_of(&list.item)),
        None if plan.downloads() => format!("Download[{}]", result()),
        None => result(),
    };
    Handler {
        method: model.method_name(plan.route).to_owned(),
        doc: docstring(&text, 8),
        arg: (!api.is_void(&route.arg)).then(|| printer.type_of(&route.arg)),
        uploads: plan.uploads(),
        answer,
    }
}

fn method(printer: &PythonFile<'_, '_>, module: &Module<'_>, plan: &RoutePlan<'_>) -> [String; 2] {
    let (model, api) = (printer.model(), printer.model().api);
    let (route, spans) = (&api[plan.route], api[plan.route].type_spans);
    let codec = |ty, span| (!api.is_void(ty)).then(|| printer.codec(ty, span, None));
    let method = Constructor::new("Method")
        .arg(string(&module.name))
        .arg(string(model.method_name(plan.route)))
        .keyword("arg", codec(&route.arg, spans[0]))
        .keyword("result", codec(&route.result, spans[1]))
        .keyword("error", codec(&route.error, spans[2]))
        .keyword("item", plan.stream().and_then(|it| codec(it.item, it.span)));
    [string(&api.qualified_route(plan.route)), method.end()]
}
