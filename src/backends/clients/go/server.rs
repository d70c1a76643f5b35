//! The server's package: an interface for each namespace, two sets of handlers that implement it,
//! and the contract that the runtime interprets.

use serde::Serialize;

use super::docs::comment_lines;
use super::file::{GoFile, STONE};
use super::layout::Layout;
use super::literals::string;
use super::naming::{EXPORTED, NAMING, free_name};
use super::text_file;
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::wire::http::RoutePlan;

/// The exported names that `server.go.tera` declares for any spec.
const DECLARED: &str = "Call CallOf Caller Failure Handlers Limits Middleware New Options \
    Response Route SampleHandlers Stream Verifiers";

/// The variables of `server.go.tera`.
#[derive(Serialize)]
struct Server<'s> {
    namespaces: &'s [Names<'s>],
    verifiers: Vec<Verifier>,
    needs_verifiers: bool,
    has_streams: bool,
}

#[derive(Serialize)]
struct Verifier {
    doc: String,
    name: String,
    takes_login: bool,
    is_optional: bool,
}

/// What the package declares for a namespace that has routes.
#[derive(Serialize)]
struct Names<'m> {
    namespace: &'m str,
    /// Its field in `Handlers`.
    field: String,
    interface: String,
    unimplemented: String,
    samples: String,
}

/// The variables of `handlers.go.tera`.
#[derive(Serialize)]
struct Handlers<'s> {
    names: &'s Names<'s>,
    handlers: Vec<Handler<'s>>,
}

#[derive(Serialize)]
struct Handler<'m> {
    doc: String,
    name: &'m str,
    /// The route's id, as a literal.
    id: String,
    /// The argument's Go type, unless it is `Void`.
    arg: Option<String>,
    uploads: bool,
    /// The Go type that it returns beside an error, if any.
    result: Option<String>,
    error: Option<ErrorFunction>,
    /// The `transport.Codec` of each of its types that is not `Void`, after its name in the runtime.
    codecs: Vec<(&'static str, String)>,
}

/// The function that makes a route's own error.
#[derive(Serialize)]
struct ErrorFunction {
    name: String,
    ty: String,
}

/// The variables of `contract.go.tera`, which are literals.
#[derive(Serialize)]
struct Contract {
    contract: String,
    samples: String,
}

/// The name of the server's package. A namespace keeps its own, because programs may use it already.
pub(super) fn package_name(model: &Model<'_>) -> String {
    let mut packages = Scope::ignoring_case();
    for module in &model.modules {
        packages.take(&module.name);
    }
    packages.allocate(NAMING.modules, "server")
}

pub(super) fn files(layout: &Layout<'_, '_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let (model, file) = (layout.model, GoFile::new(layout, None));
    let (described, package) = (describe::server(model, GoFile::REGEX)?, package_name(model));
    let mut files = Vec::new();
    let mut add = |name: &str, doc: &str, code: String| {
        let text = file.finish(templates, &package, doc, &code);
        text.map(|text| files.push(text_file(format!("{package}/{name}.go"), text)))
    };
    let (mut scope, mut fields) = (Scope::default(), Scope::default());
    for name in DECLARED.split(' ') {
        scope.take(name);
    }
    let modules = || model.modules.iter().filter(|it| !it.plans.is_empty());
    let names = modules().map(|it| names_of(model, it, &mut scope, &mut fields));
    let namespaces: Vec<Names<'_>> = names.collect();

    for (module, names) in modules().zip(&namespaces) {
        file.import_standard("context");
        file.import_standard("io");
        file.import_server();
        let handler = |plan| file.handler(plan, names, &mut scope);
        let handlers = module.plans.iter().map(handler).collect();
        let code = templates.render("handlers.go.tera", &Handlers { names, handlers })?;
        // With the namespace last, Go would take one called `linux` or `test` for a condition.
        add(&format!("{}_handlers", module.name), "", code)?;
    }

    let mut methods = Scope::default();
    let verifiers = described.verifiers.iter();
    let mut plans = modules().flat_map(|it| &it.plans);
    let server = Server {
        namespaces: &namespaces,
        verifiers: verifiers.map(|it| verifier(it, &mut methods)).collect(),
        needs_verifiers: described.verifiers.iter().any(|it| !it.is_optional),
        has_streams: plans.any(|it| it.stream().is_some()),
    };
    for path in ["context", "log/slog", "net/http"] {
        file.import_standard(path);
    }
    file.import_server();
    if server.has_streams {
        file.import_standard("iter");
        file.import(STONE);
    }
    let doc = format!("Package {package} serves the {}.", model.package.title);
    let code = templates.render("server.go.tera", &server)?;
    add("server", &comment_lines(&doc, ""), code)?;

    file.import_server();
    let contract = Contract {
        contract: string(&described.contract),
        samples: string(&described.samples),
    };
    let code = templates.render("contract.go.tera", &contract)?;
    add("contract", "", code)?;
    Ok(files)
}

fn names_of<'m>(
    model: &'m Model<'_>,
    module: &Module<'_>,
    scope: &mut Scope,
    fields: &mut Scope,
) -> Names<'m> {
    let namespace = &model.api[module.namespace].name;
    let field = fields.allocate(EXPORTED, namespace);
    let mut name = |suffix| free_name(scope, format!("{field}{suffix}"));
    Names {
        namespace,
        interface: name("Handlers"),
        unimplemented: name("Unimplemented"),
        samples: name("Samples"),
        field,
    }
}

fn verifier(verifier: &describe::Verifier<'_>, methods: &mut Scope) -> Verifier {
    let name = methods.allocate(EXPORTED, &format!("verify_{}", verifier.name));
    let mut doc = format!("{name} checks {}.", verifier.description);
    if verifier.is_optional {
        doc += " It refuses one by returning no caller. If this is nil, tokens are ignored.";
    }
    Verifier {
        doc: comment_lines(&doc, "\t"),
        name,
        takes_login: verifier.takes_login,
        is_optional: verifier.is_optional,
    }
}

impl<'m> GoFile<'m, '_> {
    fn handler(&self, plan: &RoutePlan<'_>, names: &Names<'_>, scope: &mut Scope) -> Handler<'m> {
        let (api, name) = (self.model.api, self.model.method_name(plan.route));
        let (route, id) = (&api[plan.route], api.qualified_route(plan.route));
        let unless_void = |ty| (!api.is_void(ty)).then(|| self.type_of(ty));
        let error = unless_void(&route.error).map(|ty| ErrorFunction {
            name: free_name(scope, [&names.field, name, "Error"].concat()),
            ty,
        });
        let more = [
            Some(format!("It serves {} {}.", plan.method, plan.path)),
            (error.as_ref()).map(|it| format!("[{}] makes its own error.", it.name)),
        ];
        let more: Vec<&str> = more.iter().flatten().map(String::as_str).collect();
        let [arg_span, result_span, error_span] = route.type_spans;
        let types = [
            ("Arg", &route.arg, arg_span),
            ("Result", &route.result, result_span),
            ("Error", &route.error, error_span),
        ];
        let item = plan.stream().map(|it| ("Item", it.item, it.span));
        let types = types.into_iter().chain(item);
        let codecs = types.filter(|(_, ty, _)| !api.is_void(ty));
        let codec = |(key, ty, span)| Some((key, self.literal(&Literal::Codec(ty, span))?));
        Handler {
            doc: self.comment(name, &route.notes, &format!("handles {id}."), &more, "\t"),
            name,
            id: string(&id),
            arg: unless_void(&route.arg),
            uploads: plan.uploads(),
            result: match plan.downloads() {
                true => {
                    let download = self.runtime_name(STONE, "Download");
                    Some(format!("*{download}[{}]", self.type_of(&route.result)))
                }
                false => unless_void(&route.result),
            },
            error,
            codecs: codecs.filter_map(codec).collect(),
        }
    }
}
