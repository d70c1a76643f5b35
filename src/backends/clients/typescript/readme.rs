//! The context of a package's README: an example call, and the list of namespaces.

use serde::Serialize;
use serde_json::Value as Json;

use super::choices::keeps_digits;
use super::client::{self, SchemeItem};
use super::file::TypeScriptFile;
use super::literals::{self, object, string};
use super::naming::field_name;
use crate::backends::clients::model::Model;
use crate::backends::clients::names::Scope;
use crate::backends::markdown;
use crate::ir::{Named, Type, TypeForm};
use crate::wire::http::{Protocol, RoutePlan};
use crate::wire::{Payload, Record, Shape, Strictness, Style};

#[derive(Serialize)]
pub(crate) struct Readme {
    title: String,
    is_dropbox: bool,
    call: Option<FirstCall>,
    /// A call of a route whose result is a stream.
    stream: Option<FirstCall>,
    /// The name of one of the webhooks, as a literal.
    webhook: Option<String>,
    namespaces: Vec<Namespace>,
    schemes: Vec<SchemeItem>,
}

#[derive(Serialize)]
struct Namespace {
    module: String,
    summary: String,
}

#[derive(Serialize)]
struct FirstCall {
    /// Each import: its variable, then its module.
    imports: Vec<(String, String)>,
    route: String,
    arguments: Vec<String>,
    uses_app: bool,
    /// The entries of `credentials`, if the route takes schemes of the spec.
    credentials: Vec<String>,
    is_public: bool,
    downloads: bool,
    /// The expression for the stream in `result`, if it has one.
    stream: Option<String>,
}

pub(super) fn context(model: &Model<'_>) -> Readme {
    let namespaces = model.modules.iter().map(|module| {
        let summary = model.api[module.namespace]
            .notes
            .doc
            .as_ref()
            .map(markdown::summary)
            .unwrap_or_default();
        Namespace {
            module: module.name.clone(),
            summary: markdown::escape(&summary).replace('|', r"\|"),
        }
    });
    let schemes = client::schemes(model);
    Readme {
        title: markdown::escape(&model.package.title),
        is_dropbox: model.package.protocol == Protocol::Dropbox,
        call: model
            .first_call()
            .and_then(|(_, plan)| first_call(model, plan, &schemes)),
        stream: (model.modules.iter().flat_map(|module| &module.plans))
            .filter(|plan| plan.stream().is_some())
            .find_map(|plan| first_call(model, plan, &schemes)),
        webhook: (model.webhooks().next())
            .map(|plan| string(&model.api.qualified_route(plan.route))),
        namespaces: namespaces.collect(),
        schemes,
    }
}

fn first_call(
    model: &Model<'_>,
    plan: &RoutePlan<'_>,
    schemes: &[SchemeItem],
) -> Option<FirstCall> {
    let (api, route) = (model.api, &model.api[plan.route]);
    let mut variables = Scope::default();
    for name in ["client", "result", "console", "error"] {
        variables.take(name);
    }
    let file = TypeScriptFile::new(model, None, variables);
    let mut arguments = Vec::new();
    if !api.is_void(&route.arg) {
        arguments.push(file.value(&route.arg, &model.wire.sample(&route.arg)?)?);
    }
    arguments.extend(plan.uploads().then(|| string("Hello")));
    let route = [
        &file.import(route.namespace),
        ".",
        model.method_name(plan.route),
    ]
    .concat();
    let imports = file
        .into_imports()
        .into_iter()
        .map(|(id, name)| (name, model.module_name(id).to_owned()))
        .collect();
    let uses_app = plan.needs_app();
    let needed = plan.security.iter().take(1).flat_map(|it| &it.credentials);
    let credentials = needed
        .filter_map(|it| schemes.iter().find(|scheme| scheme.name == it.name()))
        .map(|scheme| match scheme.kind {
            "basic" => format!(
                r#"{}: {{ username: "you", password: "your password" }}"#,
                scheme.setting
            ),
            "api_key" => format!(r#"{}: "your-key""#, scheme.setting),
            _ => format!(r#"{}: "your-token""#, scheme.setting),
        });
    Some(FirstCall {
        imports,
        route,
        arguments,
        uses_app,
        credentials: credentials.filter(|_| plan.declares_security).collect(),
        is_public: plan.declares_security && plan.allows_anonymous(),
        downloads: plan.downloads(),
        stream: plan.stream().map(|stream| match &stream.field {
            Some(field) => format!("result.{}", field_name(model, field.id)),
            None => "result".to_owned(),
        }),
    })
}

impl TypeScriptFile<'_, '_> {
    /// The value that `json` encodes, as a user would write it. This never fails for a struct or a
    /// union, which can fall back on `fromJson`.
    fn value(&self, ty: &Type, json: &Json) -> Option<String> {
        match (self.model.api.resolve(ty), json) {
            ((_, true), Json::Null) => Some("null".to_owned()),
            ((Type::Named(id), _), _) => self
                .named_value(self.model.wire.shape(*id), json)
                .or_else(|| {
                    Some(format!(
                        "{}.fromJson({})",
                        self.reference(Named::Type(*id)),
                        literals::json(json)
                    ))
                }),
            ((Type::List(list), _), Json::Array(items)) => items
                .iter()
                .map(|item| self.value(&list.item, item))
                .collect::<Option<Vec<_>>>()
                .map(literals::array),
            ((Type::Map(map), _), Json::Object(entries)) => {
                let entry =
                    |(key, item)| Some((String::as_str(key), Some(self.value(&map.value, item)?)));
                entries
                    .iter()
                    .map(entry)
                    .collect::<Option<Vec<_>>>()
                    .map(object)
            }
            ((Type::Timestamp(format), _), _) => format
                .standard_name()
                .map(|_| format!("new Date({})", literals::json(json))),
            ((Type::Integer(_), _), Json::String(digits)) => {
                digits.parse().ok().map(literals::integer)
            }
            ((Type::File, _), _) => Some(r#"new Blob(["Hello"])"#.to_owned()),
            ((Type::Bytes, _), _) => Some(format!(
                "Uint8Array.from(atob({}), (byte) => byte.charCodeAt(0))",
                literals::json(json)
            )),
            _ => Some(literals::json(json)),
        }
    }

    fn named_value(&self, shape: &Shape<'_>, json: &Json) -> Option<String> {
        let api = self.model.api;
        let Shape::Union(union) = shape else {
            return if let Shape::Record(record) = shape {
                self.record_value(record, json)
            } else {
                None
            };
        };
        let wire = self.model.wire;
        if let Some(choice) = wire.choice(union) {
            let member = wire.candidates(union, json).into_iter().find(|member| {
                let violations = wire.validate_field(member.field, json, Strictness::Strict);
                violations.is_empty()
            })?;
            return match keeps_digits(self.model, choice, member) {
                true => Some(literals::json(json)),
                false => self.value(&api[member.field].ty, json),
            };
        }
        if union.form == TypeForm::Enum {
            return Some(literals::json(json));
        }
        let member = union.member(match union.style {
            Style::Tagged(key) => json.get(key)?.as_str()?,
            Style::Enum => json.as_str()?,
            Style::Untagged => return None,
        })?;
        let (field, payload) = (&api[member.field], json.get(&*member.tag));
        let value = match member.payload {
            Payload::Void => None,
            Payload::Flattened(id) => Some(self.named_value(self.model.wire.shape(id), json)?),
            Payload::Nested => Some(self.value(&field.ty, payload?)?),
        };
        Some(object([
            ("tag", Some(string(&field.name))),
            ("value", value),
        ]))
    }

    /// A struct's value, without the fields that equal their defaults.
    fn record_value(&self, record: &Record<'_>, json: &Json) -> Option<String> {
        let (api, wire) = (self.model.api, self.model.wire);
        let mut entries = Vec::new();
        for property in &record.properties {
            let owner = api[property.field].owner?;
            if api.lineage(owner).any(|id| api[id].subtypes.is_some()) {
                return None;
            }
            let default = wire.default(property.field).map(|value| value.to_json());
            if let Some(item) = json
                .get(&*property.key)
                .filter(|item| Some(*item) != default.as_ref())
            {
                entries.push((
                    field_name(self.model, property.field),
                    self.value(&api[property.field].ty, item)?,
                ));
            }
        }
        Some(object(
            entries
                .iter()
                .map(|(name, value)| (name.as_ref(), Some(value.clone()))),
        ))
    }
}
