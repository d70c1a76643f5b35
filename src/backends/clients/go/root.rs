//! The files at the root of the Go module: `go.mod`, the README, and the client for the whole API.

use serde::Serialize;

use super::file::{GoFile, Import, STONE, TRANSPORT};
use super::layout::Layout;
use super::naming::{EXPORTED, free_name, import_name, root_package};
use super::settings::{self, Scheme};
use super::{docs, server, text_file, webhooks};
use crate::backends::clients::names::Scope;
use crate::backends::clients::package::Package;
use crate::backends::markdown;
use crate::backends::templates::Templates;
use crate::backends::{Failure, File};
use crate::wire::http::{Protocol, RoutePlan};

/// The variables of `go.mod.tera`, `README.md.tera` and `root.go.tera`.
#[derive(Serialize)]
struct Root<'m> {
    package: &'m Package,
    /// The package's title, escaped for Markdown.
    title: String,
    /// The package's author, escaped for Markdown.
    author: Option<String>,
    is_dropbox: bool,
    namespaces: Vec<Namespace<'m>>,
    /// One for each namespace that has routes.
    clients: Vec<Client<'m>>,
    /// The method that returns a derived client.
    derive: String,
    schemes: &'m [Scheme<'m>],
    call: Option<FirstCall>,
    stream: Option<StreamExample>,
    webhook: Option<WebhookExample<'m>>,
    /// The name of the server's package, if there is one.
    server: Option<String>,
}

/// The README's example of a stream.
#[derive(Serialize)]
struct StreamExample {
    method: String,
    has_arg: bool,
    uploads: bool,
    /// The expression for the stream in `result`.
    stream: String,
}

/// The README's example of a webhook.
#[derive(Serialize)]
struct WebhookExample<'m> {
    /// The root package's name.
    root: &'m str,
    name: &'m str,
    has_value: bool,
}

#[derive(Serialize)]
struct Namespace<'m> {
    package: &'m str,
    summary: String,
}

/// A field of the root `Client`.
#[derive(Serialize)]
struct Client<'m> {
    namespace: &'m str,
    field: String,
    ty: String,
    constructor: String,
}

/// The README's example call.
#[derive(Serialize)]
struct FirstCall {
    imports: Vec<Vec<Import>>,
    /// The name under which the example imports the root package.
    root: String,
    method: String,
    arguments: Vec<String>,
    /// True if the route accepts only app credentials.
    uses_app: bool,
    /// The fields of `Credentials` that the route needs, if the spec declares its schemes.
    credentials: Vec<String>,
    has_result: bool,
    downloads: bool,
    /// The expression for the stream in `result`, if there is one.
    stream: Option<String>,
}

/// Renders the files.
pub(super) fn files(layout: &Layout<'_, '_>, templates: &Templates) -> Result<Vec<File>, Failure> {
    let (model, file) = (layout.model, GoFile::new(layout, None));
    let (package, name) = (&model.package, root_package(&model.package.name));
    let mut fields = Scope::default();
    let (mut namespaces, mut clients) = (Vec::new(), Vec::new());
    for module in &model.modules {
        let namespace = &model.api[module.namespace];
        let names = layout.package(module.namespace);
        let summary = namespace
            .notes
            .doc
            .as_ref()
            .map(markdown::summary)
            .unwrap_or_default();
        namespaces.push(Namespace {
            package: &module.name,
            summary: markdown::escape(&summary).replace('|', r"\|"),
        });
        let field = fields.allocate(EXPORTED, &namespace.name);
        clients.extend((!module.plans.is_empty()).then(|| Client {
            namespace: &namespace.name,
            field,
            ty: file.qualify(module.namespace, &names.client),
            constructor: file.qualify(module.namespace, &names.constructor),
        }));
    }
    file.import(STONE);
    let root = Root {
        package,
        title: markdown::escape(&package.title),
        author: author(package).map(|it| markdown::escape(&it)),
        is_dropbox: package.protocol == Protocol::Dropbox,
        namespaces,
        call: first_call(layout, &name, &clients),
        stream: stream_example(layout, &clients),
        webhook: model.webhooks().next().map(|plan| WebhookExample {
            root: &name,
            name: layout.webhook_name(plan.route),
            has_value: !model.api.is_void(&model.api[plan.route].arg),
        }),
        server: model.has_server().then(|| server::package_name(model)),
        clients,
        derive: free_name(&mut fields, "With".to_owned()),
        schemes: &layout.schemes,
    };
    let doc = docs::comment_lines(&package_doc(package, &name), "");
    let code = templates.render("root.go.tera", &root)?;
    // A user's copy of the template may be older than derived clients.
    if code.contains("transport.Settle(") {
        file.import(TRANSPORT);
    }
    let mut files = vec![
        text_file("go.mod".to_owned(), templates.render("go.mod.tera", &root)?),
        text_file(
            "README.md".to_owned(),
            templates.render("README.md.tera", &root)?,
        ),
        text_file(
            "client.go".to_owned(),
            file.finish(templates, &name, &doc, &code)?,
        ),
    ];
    files.extend(settings::files(layout, &name, templates)?);
    files.extend(webhooks::file(layout, &name, templates)?);
    Ok(files)
}

fn author(package: &Package) -> Option<String> {
    let author = package.publishing.author.as_ref()?;
    Some(match &author.email {
        Some(email) => format!("{} <{email}>", author.name),
        None => author.name.clone(),
    })
}

/// The root package's doc. It states the module's origin, for which `go.mod` has no place.
fn package_doc(package: &Package, name: &str) -> String {
    let (repository, license) = (&package.publishing.repository, &package.publishing.license);
    let paragraphs = [
        Some(format!(
            "Package {name} is a client for the {}.",
            package.title
        )),
        author(package).map(|it| format!("Its author is {it}.")),
        repository
            .as_ref()
            .map(|it| format!("Its source is at <{it}>.")),
        license
            .as_ref()
            .map(|it| format!("SPDX-License-Identifier: {it}")),
    ];
    paragraphs
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("\n")
}

/// The expression for a route's stream, given its result in the variable `result`.
fn stream_in_result(layout: &Layout<'_, '_>, plan: &RoutePlan<'_>) -> Option<String> {
    Some(match &plan.stream()?.field {
        Some(field) => ["result.", layout.model.member_name(field.id)].concat(),
        None => "result".to_owned(),
    })
}

/// The expression for a route's method, after the root client and a dot.
fn method(layout: &Layout<'_, '_>, clients: &[Client<'_>], plan: &RoutePlan<'_>) -> Option<String> {
    let (model, api) = (layout.model, layout.model.api);
    let namespace = &api[api[plan.route].namespace].name;
    let client = clients.iter().find(|it| it.namespace == namespace)?;
    Some([&client.field, ".", model.method_name(plan.route)].concat())
}

fn stream_example(layout: &Layout<'_, '_>, clients: &[Client<'_>]) -> Option<StreamExample> {
    let (model, api) = (layout.model, layout.model.api);
    let mut plans = model.modules.iter().flat_map(|module| &module.plans);
    let plan = plans.find(|plan| plan.stream().is_some())?;
    Some(StreamExample {
        method: method(layout, clients, plan)?,
        has_arg: !api.is_void(&api[plan.route].arg),
        uploads: plan.uploads(),
        stream: stream_in_result(layout, plan)?,
    })
}

fn first_call(
    layout: &Layout<'_, '_>,
    root_name: &str,
    clients: &[Client<'_>],
) -> Option<FirstCall> {
    let (model, file) = (layout.model, GoFile::new(layout, None));
    let (api, (_, plan)) = (model.api, model.first_call()?);
    let (route, downloads) = (&api[plan.route], plan.downloads());
    let mut arguments = Vec::new();
    if !api.is_void(&route.arg) {
        arguments.push(file.value(&route.arg, &model.wire.sample(&route.arg)?)?);
    }
    if plan.uploads() {
        file.import_standard("strings");
        arguments.push("strings.NewReader(\"Hello\")".to_owned());
    }
    let more: &[&str] = if downloads { &["io", "os"] } else { &[] };
    ["context", "fmt", "log"]
        .iter()
        .chain(more)
        .for_each(|path| file.import_standard(path));
    file.import(STONE);

    let mut imports = file.take_imports();
    let is_taken =
        model.modules.iter().any(|it| it.name == root_name) || import_name(root_name) != root_name;
    let root = if is_taken {
        format!("{root_name}_api")
    } else {
        root_name.to_owned()
    };
    let name = (model.package.name.rsplit('/').next() != Some(&root)).then(|| root.clone());
    imports.last_mut()?.insert(
        0,
        Import {
            name,
            path: model.package.name.clone(),
        },
    );
    let needed = plan.security.first().filter(|_| plan.declares_security);
    let is_needed = |scheme: &&Scheme<'_>| {
        needed.is_some_and(|it| it.credentials.iter().any(|it| it.name() == scheme.name))
    };
    let credentials = layout.schemes.iter().filter(is_needed);
    Some(FirstCall {
        imports,
        root,
        method: method(layout, clients, plan)?,
        arguments,
        uses_app: plan.needs_app(),
        credentials: credentials.map(Scheme::example).collect(),
        has_result: downloads || !api.is_void(&route.result),
        downloads,
        stream: stream_in_result(layout, plan),
    })
}
