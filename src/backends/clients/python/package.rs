//! The layout of a Python package: which files it contains.

use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::Import;
use super::literals::{self, string};
use super::manifest::{distribution_name, import_name};
use super::names::Names;
use super::settings::Settings;
use super::webhooks::{self, Webhooks};
use super::{keywords, models, readme, routes, server, tables};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::package::Package;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{RouteId, Type};
use crate::support::threads;

const RUNTIME: &[(&str, &str)] = sources!("../../../../runtimes/python/", ".py":
    "__init__", "annotated", "arguments", "asynchronous", "bases", "blocking", "bodies", "calls",
    "choices", "code_flow", "codec", "connections", "constraints", "containers", "convert",
    "credentials", "defaults", "enums", "errors", "failures", "fetching", "fields", "file_bodies",
    "files", "framing", "headers", "hints", "hooks", "linking", "links", "models", "multipart",
    "numerals", "oauth", "paging", "parameters", "primitives", "proofs", "proxies", "ranking",
    "records", "redirects", "registry", "requests", "responses", "routes", "saving", "settings",
    "signatures", "sockets", "stream_reader", "streaming", "streams", "times", "token_requests",
    "unions", "uploads", "webhook_types", "webhooks", "wire");

/// The classes that every package exports.
const CLASSES: [&str; 30] = [
    "Annotation",
    "ApiError",
    "AsyncClient",
    "AsyncDownload",
    "Authorization",
    "BadRequest",
    "CallOptions",
    "Client",
    "Conflict",
    "DecodeError",
    "Download",
    "Error",
    "File",
    "FileLike",
    "Forbidden",
    "HttpError",
    "NotFound",
    "OAuth2",
    "OAuthError",
    "RateLimited",
    "RequestInfo",
    "ResponseError",
    "ResponseInfo",
    "ServerError",
    "Timeout",
    "Tokens",
    "TransportError",
    "Unauthorized",
    "Unprocessable",
    "ValidationError",
];

/// The template context of the files that belong to no namespace.
#[derive(Serialize)]
struct PackageContext<'a> {
    package: &'a Package,
    /// The name that users install.
    distribution: &'a str,
    /// The name that users import.
    root: &'a str,
    doc: Option<String>,
    namespaces: Vec<Import>,
    /// The classes that the package exports, sorted.
    classes: Vec<&'a str>,
    /// The lower-case names that the package exports.
    exports: Vec<Import>,
    /// The namespaces that have routes.
    with_routes: Vec<Import>,
    base_url: Option<String>,
    /// True if routes have servers of their own, although the package has no base URL.
    has_only_servers: bool,
    permissions: String,
    settings: Settings,
    has_settings: bool,
    has_streams: bool,
    webhooks: Option<Webhooks>,
    server: Option<server::Summary>,
    readme: readme::Readme,
}

/// Every file of the package.
pub(super) fn files(model: &Model<'_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let names = Names::new(model);
    let docs = Docs {
        names: &names,
        package: &import_name(&model.package),
    };
    let server = model.has_server().then(|| server::files(templates, &docs));
    let (server, server_files) = server.transpose()?.unzip();
    let (files, modules) = threads::beside(
        model.api.is_large(),
        || model.map_modules(|module| namespace_files(templates, &docs, module)),
        || common_files(templates, &docs, server),
    );
    let mut files = files?;
    files.extend(server_files.into_iter().flatten());
    for rendered in modules {
        files.extend(rendered?);
    }
    Ok(files)
}

/// The files that belong to no namespace, including the runtime.
fn common_files(
    templates: &Templates,
    docs: &Docs<'_, '_>,
    server: Option<server::Summary>,
) -> Result<Vec<File>, Failure> {
    let (names, root) = (docs.names, docs.package);
    let (model, package) = (names.model, &names.model.package);
    let modules = || model.modules.iter().map(|module| module.name.as_str());
    let with_routes = model.modules.iter().filter(|it| !it.plans.is_empty());
    let (settings, webhooks) = (Settings::new(names), Webhooks::new(names));
    let functions = webhooks.iter().flat_map(|it| [&*it.verify, &*it.sign]);
    let functions = functions.chain(["from_json", "to_json", "walk"]);
    let mut context = PackageContext {
        package,
        distribution: &distribution_name(package),
        root,
        doc: docstring(&format!("A client for {}.", package.title), 0),
        namespaces: Import::sorted(modules()),
        classes: CLASSES.to_vec(),
        exports: Import::sorted(modules().chain(functions)),
        with_routes: Import::sorted(with_routes.map(|module| module.name.as_str())),
        base_url: package.base_url.as_deref().map(string),
        has_only_servers: package.uses_hosts && package.base_url.is_none(),
        has_settings: settings.has_any(),
        settings,
        has_streams: has_streams(model),
        webhooks,
        server,
        permissions: literals::list(model.permissions.iter().map(|name| string(name))),
        readme: readme::of(names, root, takes_keywords(templates, docs)?),
    };
    let mut files = Vec::new();
    if context.has_settings {
        let text = templates.render("_settings.py.tera", &context)?;
        files.push(file(format!("{root}/_settings.py"), text));
    }
    if context.has_settings && !takes_settings(templates, names, &context)? {
        context.settings.clear();
        context.has_settings = false;
    }
    let rejections = context.settings.rejections.iter();
    context.classes.extend(rejections.map(|it| it.name));
    context
        .classes
        .extend(context.has_streams.then_some("Stream"));
    if let Some(webhooks) = &context.webhooks {
        context.classes.extend(webhooks::CLASSES);
        check_exports_webhooks(templates, model, &context)?;
        let table = webhooks.table(names, &context.permissions);
        let text = templates.render("_webhooks.py.tera", &table)?;
        files.push(file(format!("{root}/_webhooks.py"), text));
    }
    context.classes.sort_unstable();
    let inside = format!("{root}/");
    for (folder, name) in [
        ("", "README.md"),
        ("", "pyproject.toml"),
        (&inside, "__init__.py"),
        (&inside, "_client.py"),
    ] {
        let text = templates.render(&format!("{name}.tera"), &context)?;
        files.push(file([folder, name].concat(), text));
    }
    let keywords = keywords::module(templates, names)?;
    files.extend(keywords.map(|text| file(format!("{root}/_keywords.py"), text)));
    let markers = ["py.typed", "_routes/__init__.py", "_wire/__init__.py"];
    files.extend(markers.map(|name| file(format!("{root}/{name}"), String::new())));
    for (name, text) in RUNTIME {
        files.push(file(format!("{root}/_runtime/{name}"), (*text).to_owned()));
    }
    Ok(files)
}

/// False if the user's `_client.py.tera` is older than `_settings.py`. The client then does without
/// what the protocol adds, but it cannot do without the schemes that the spec declares.
fn takes_settings(
    templates: &Templates,
    names: &Names<'_, '_>,
    context: &PackageContext<'_>,
) -> Result<bool, Failure> {
    const NAME: &str = "_client.py.tera";
    if !templates.is_replaced(NAME) || templates.render(NAME, context)?.contains("SCHEMES") {
        return Ok(true);
    }
    let api = names.model.api;
    let mut plans = names.model.modules.iter().flat_map(|it| &it.plans);
    let Some(plan) = plans.find(|it| !names.needed_schemes(it).is_empty()) else {
        return Ok(false);
    };
    let message = format!(
        "your `{NAME}` does not give the client the credentials that `{}` needs",
        api.qualified_route(plan.route)
    );
    Err(outdated(names.model, plan.route, message))
}

/// Fails if the user's `__init__.py.tera` is older than webhooks.
fn check_exports_webhooks(
    templates: &Templates,
    model: &Model<'_>,
    context: &PackageContext<'_>,
) -> Result<(), Failure> {
    const NAME: &str = "__init__.py.tera";
    let is_old =
        templates.is_replaced(NAME) && !templates.render(NAME, context)?.contains("._webhooks");
    let Some(plan) = model.webhooks().next().filter(|_| is_old) else {
        return Ok(());
    };
    let message = format!(
        "your `{NAME}` does not export the function that verifies the webhook `{}`",
        model.api.qualified_route(plan.route)
    );
    Err(outdated(model, plan.route, message))
}

/// The error for a replaced template that lacks what a route needs.
fn outdated(model: &Model<'_>, route: RouteId, message: String) -> Failure {
    let error = Diagnostic::new(Code::BadTemplate, model.api[route].span, message)
        .help("get today's template with `stonec templates`, and repeat your changes");
    Failure::Spec(vec![error])
}

/// True if a route or a type has a stream. Only a result, an alias and a field can be one.
fn has_streams(model: &Model<'_>) -> bool {
    let api = model.api;
    let results = api.routes.values().map(|it| &it.result);
    let mut types = results
        .chain(api.aliases.values().map(|it| &it.target))
        .chain(api.fields.values().map(|it| &it.ty));
    types.any(|ty| matches!(ty, Type::List(list) if list.stream.is_some()))
}

/// False if the user's `routes.py.tera` is older than keywords, which the README then avoids.
fn takes_keywords(templates: &Templates, docs: &Docs<'_, '_>) -> Result<bool, Failure> {
    if !templates.is_replaced("routes.py.tera") {
        return Ok(true);
    }
    let Some((module, _)) = docs.names.model.first_call() else {
        return Ok(false);
    };
    let text = templates.render("routes.py.tera", &routes::routes(docs, module))?;
    Ok(text.contains("_arguments.split"))
}

fn namespace_files(
    templates: &Templates,
    docs: &Docs<'_, '_>,
    module: &Module<'_>,
) -> Result<Vec<File>, Failure> {
    let path = |folder: &str| format!("{}/{folder}{}.py", docs.package, module.name);
    let models = templates.render("models.py.tera", &models::models(templates, docs, module)?)?;
    let table = templates.render(
        "wire.py.tera",
        &tables::table(templates, docs.names, module)?,
    )?;
    let mut files = vec![file(path(""), models), file(path("_wire/"), table)];
    if !module.plans.is_empty() {
        let routes = templates.render("routes.py.tera", &routes::routes(docs, module))?;
        files.push(file(path("_routes/"), routes));
    }
    Ok(files)
}

pub(super) fn file(path: String, text: String) -> File {
    File {
        path,
        contents: text.into_bytes(),
    }
}
