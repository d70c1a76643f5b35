//! The package's README, with a first call that works against the mock server.

use serde::Serialize;

use super::file::{FileKind, PythonFile};
use super::literals::{self, Constructor};
use super::names::Names;
use crate::backends::clients::model::Module;
use crate::backends::markdown::{self, Markup};
use crate::ir::{Named, Type};
use crate::wire::http::{Protocol, RoutePlan};

/// The variable `readme` of `README.md.tera`.
#[derive(Serialize)]
pub(crate) struct Readme {
    title: String,
    is_dropbox: bool,
    namespaces: Vec<Namespace>,
    call: Option<FirstCall>,
}

#[derive(Serialize)]
struct Namespace {
    module: String,
    summary: Option<String>,
}

#[derive(Serialize)]
struct FirstCall {
    imports: Vec<String>,
    /// The client's variable, named so that it shadows no import.
    client: String,
    method: String,
    arguments: Vec<String>,
    uses_app: bool,
    downloads: bool,
}

pub(super) fn of(names: &Names<'_, '_>, root: &str) -> Readme {
    let (model, api) = (names.model, names.model.api);
    let title = markdown::escape(&model.package.title);
    let namespaces = model.modules.iter().map(|module| {
        let doc = api[module.namespace]
            .notes
            .doc
            .as_ref()
            .map(|doc| markdown::render(api, doc, Markup::Rendered));
        let summary = doc.map(|text| text.lines().next().unwrap_or_default().replace('|', r"\|"));
        Namespace {
            module: [root, ".", &module.name].concat(),
            summary,
        }
    });
    Readme {
        title,
        is_dropbox: model.package.protocol == Protocol::Dropbox,
        namespaces: namespaces.collect(),
        call: model
            .first_call()
            .and_then(|(module, plan)| first_call(names, module, plan)),
    }
}

fn first_call(
    names: &Names<'_, '_>,
    module: &Module<'_>,
    plan: &RoutePlan<'_>,
) -> Option<FirstCall> {
    let (model, mut file) = (names.model, PythonFile::new(names, FileKind::Example));
    let (arg, mut imports, mut arguments) = (&model.api[plan.route].arg, Vec::new(), Vec::new());
    if !model.api.is_void(arg) {
        let example = model
            .api
            .type_behind(arg)
            .and_then(|id| model.wire.valid_examples(id).next());
        arguments.push(match example.and_then(|(id, _)| file.example(id)) {
            Some(written) => written,
            None => {
                file = PythonFile::new(names, FileKind::Example);
                sample(&file, arg, &mut imports)?
            }
        });
    }
    arguments.extend(plan.uploads().then(|| literals::bytes(b"Hello")));
    imports.extend(
        file.into_imports()
            .modules
            .into_iter()
            .map(|import| import.name),
    );
    let mut client = "client".to_owned();
    while imports.contains(&client) {
        client.push('_');
    }
    Some(FirstCall {
        imports,
        client,
        method: [&module.name, ".", model.method_name(plan.route)].concat(),
        arguments,
        uses_app: plan.needs_app(),
        downloads: plan.downloads(),
    })
}

/// An argument for a route whose spec gives no example that can be written out.
fn sample(file: &PythonFile<'_, '_>, arg: &Type, imports: &mut Vec<String>) -> Option<String> {
    let model = file.names.model;
    let data = literals::json(&model.wire.sample(arg)?);
    let form = match (arg, model.api.resolve(arg).0) {
        (_, Type::Named(id)) => file.named(Named::Type(*id)),
        (Type::Alias(id), _) if model.defines(Named::Alias(*id)) => file.named(Named::Alias(*id)),
        (_, Type::Any | Type::Boolean | Type::Float(_) | Type::Integer(_) | Type::String(_)) => {
            return Some(data);
        }
        _ => return None,
    };
    imports.push("from_json".to_owned());
    Some(Constructor::new("from_json").arg(form).arg(data).end())
}
