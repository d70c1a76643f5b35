//! The package's README, with a first call that works against the mock server.

use serde::Serialize;

use super::file::{FileKind, PythonFile};
use super::keywords::Keywords;
use super::literals::{self, Constructor};
use super::names::Names;
use crate::backends::clients::model::Module;
use crate::backends::markdown::{self, Markup};
use crate::ir::{ExampleBody, ExampleId, Named, Type};
use crate::wire::http::{Protocol, RoutePlan};

/// The variable `readme` of `README.md.tera`.
#[derive(Serialize)]
pub(crate) struct Readme {
    title: String,
    is_dropbox: bool,
    namespaces: Vec<Namespace>,
    call: Option<FirstCall>,
    stream: Option<FirstCall>,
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
    /// The client's keywords for the declared schemes that the route takes.
    credentials: Vec<String>,
    downloads: bool,
    has_stream: bool,
    /// The result's field that is the stream, unless that is the whole result.
    stream_field: Option<String>,
}

/// The first call passes keywords only if the methods are known to have them.
pub(super) fn of(names: &Names<'_, '_>, root: &str, has_keywords: bool) -> Readme {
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
    let plans = model.modules.iter();
    let mut plans = plans.flat_map(|module| module.plans.iter().map(move |plan| (module, plan)));
    let streamed = plans.find(|(_, plan)| plan.stream().is_some());
    Readme {
        stream: streamed.and_then(|(module, plan)| first_call(names, module, plan, has_keywords)),
        title,
        is_dropbox: model.package.protocol == Protocol::Dropbox,
        namespaces: namespaces.collect(),
        call: model
            .first_call()
            .and_then(|(module, plan)| first_call(names, module, plan, has_keywords)),
    }
}

fn first_call(
    names: &Names<'_, '_>,
    module: &Module<'_>,
    plan: &RoutePlan<'_>,
    has_keywords: bool,
) -> Option<FirstCall> {
    let (model, mut file) = (names.model, PythonFile::new(names, FileKind::Example));
    let (arg, mut imports, mut arguments) = (&model.api[plan.route].arg, Vec::new(), Vec::new());
    let mut content = literals::bytes(b"Hello");
    if !model.api.is_void(arg) {
        let example = model
            .api
            .type_behind(arg)
            .and_then(|id| model.wire.valid_examples(id).next());
        let keywords = Keywords::of(model, plan).filter(|_| has_keywords);
        let written = example.and_then(|(id, _)| match keywords {
            Some(keywords) => keyword_arguments(&file, keywords, id),
            None => Some(vec![file.example(id)?]),
        });
        if written.is_some() && keywords.is_some() {
            content.insert_str(0, "content=");
        }
        arguments = match written {
            Some(written) => written,
            None => {
                file = PythonFile::new(names, FileKind::Example);
                vec![sample(&file, arg, &mut imports)?]
            }
        };
    }
    arguments.extend(plan.uploads().then_some(content));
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
    let schemes = names.needed_schemes(plan).into_iter().next();
    let schemes = schemes.unwrap_or_default();
    Some(FirstCall {
        imports,
        client,
        method: [&module.name, ".", model.method_name(plan.route)].concat(),
        arguments,
        uses_app: plan.needs_app(),
        credentials: schemes.iter().map(|it| it.example()).collect(),
        downloads: plan.downloads(),
        has_stream: plan.stream().is_some(),
        stream_field: plan
            .stream()
            .and_then(|it| it.field.as_ref())
            .map(|it| model.member_name(it.id).to_owned()),
    })
}

/// An example's fields as keywords.
fn keyword_arguments(
    file: &PythonFile<'_, '_>,
    keywords: Keywords,
    id: ExampleId,
) -> Option<Vec<String>> {
    let model = file.names.model;
    let ExampleBody::Fields(entries) = &model.api[id].body else {
        return None;
    };
    let argument = |(field, value): (_, String)| [keywords.name(model, field), value].join("=");
    Some(
        file.field_values(entries)?
            .into_iter()
            .map(argument)
            .collect(),
    )
}

/// An argument for a route whose spec gives no example that can be written out.
fn sample(file: &PythonFile<'_, '_>, arg: &Type, imports: &mut Vec<String>) -> Option<String> {
    let model = file.names.model;
    if matches!(model.api.resolve(arg).0, Type::File) {
        return Some(literals::bytes(b"Hello"));
    }
    let data = literals::json(&model.wire.sample(arg)?);
    let form = match (arg, model.api.resolve(arg).0) {
        (_, Type::Named(id)) => file.named(Named::Type(*id)),
        (Type::Alias(id), _) if model.defines(Named::Alias(*id)) => file.named(Named::Alias(*id)),
        (_, Type::Integer(integer)) if integer.as_string => return Some(data.replace('"', "")),
        (_, Type::String(text)) if text.is_decimal => return None,
        (
            _,
            Type::Any
            | Type::Boolean
            | Type::Const(_)
            | Type::Float(_)
            | Type::Integer(_)
            | Type::String(_),
        ) => {
            return Some(data);
        }
        _ => return None,
    };
    imports.push("from_json".to_owned());
    Some(Constructor::new("from_json").arg(form).arg(data).end())
}
