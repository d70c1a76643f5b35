//! The package's README, with a first call that the mock server answers.

use serde::Serialize;

use super::file::{File, Kind};
use super::literals::{self, Constructor};
use super::names::Names;
use crate::backends::clients::model::Module;
use crate::backends::markdown::{self, Markup};
use crate::ir::{Named, Type};
use crate::wire::http::{Body, Protocol, RoutePlan};

#[derive(Serialize)]
pub struct Readme {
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
    /// The client's variable, which hides none of the imports.
    client: String,
    method: String,
    arguments: Vec<String>,
    uses_app: bool,
    downloads: bool,
}

pub fn of<'m>(names: &'m Names<'m>, root: &str) -> Readme {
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

fn first_call<'m>(
    names: &'m Names<'m>,
    module: &Module<'_>,
    plan: &RoutePlan<'_>,
) -> Option<FirstCall> {
    let (model, mut file) = (names.model, File::new(names, Kind::Example));
    let (arg, mut imports, mut arguments) = (&model.api[plan.route].arg, Vec::new(), Vec::new());
    if !model.api.is_void(arg) {
        let example = model
            .api
            .type_behind(arg)
            .and_then(|id| model.wire.valid_examples(id).next());
        arguments.push(match example.and_then(|(id, _)| file.example(id)) {
            Some(written) => written,
            None => {
                file = File::new(names, Kind::Example);
                sample(&mut file, arg, &mut imports)?
            }
        });
    }
    arguments.extend(matches!(plan.request.body, Body::Stream).then(|| literals::bytes(b"Hello")));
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
        downloads: matches!(plan.success().message.body, Body::Stream),
    })
}

/// An argument for a route whose spec gives no example that can be written out.
fn sample(file: &mut File<'_>, arg: &Type, imports: &mut Vec<String>) -> Option<String> {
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
