//! The variables of the README, with its first call.

use serde::Serialize;
use serde_json::Value as Json;

use super::client::variables;
use super::file::CSharpFile;
use super::literals::string;
use super::structs::plain_literal;
use crate::backends::markdown;
use crate::ir::Type;
use crate::wire::Shape;
use crate::wire::http::{Protocol, RoutePlan};

#[derive(Serialize)]
pub(super) struct Readme {
    title: String,
    is_dropbox: bool,
    has_webhooks: bool,
    call: Option<FirstCall>,
    schemes: Vec<SchemeRow>,
    /// Each namespace, and what it is about.
    namespaces: Vec<(String, String)>,
}

#[derive(Serialize)]
struct FirstCall {
    /// The options that give the credentials.
    credentials: Vec<String>,
    /// An expression for the task, after `client.`.
    call: String,
    downloads: bool,
    has_result: bool,
}

#[derive(Serialize)]
struct SchemeRow {
    option: String,
    description: String,
    variables: Vec<String>,
}

fn cell(text: &str) -> String {
    markdown::escape(text).replace('|', r"\|")
}

fn example_option(name: &str, kind: &str) -> String {
    let value = match kind {
        "oauth2" => r#"new() { AccessToken = "your-token" }"#,
        "basic" => r#"new("your name", "your password")"#,
        "bearer" => r#""your-token""#,
        _ => r#""your-key""#,
    };
    [name, " = ", value].concat()
}

impl CSharpFile<'_, '_> {
    pub(super) fn readme(&self) -> Readme {
        let model = self.model;
        let namespaces = model.modules.iter().map(|module| {
            let doc = model.api[module.namespace].notes.doc.as_ref();
            let summary = doc.map(markdown::summary).unwrap_or_default();
            (module.name.clone(), cell(&summary))
        });
        let schemes = self
            .option_names()
            .1
            .into_iter()
            .map(|(setting, name)| SchemeRow {
                option: example_option(&name, setting.credential.kind_name()),
                description: cell(&setting.credential.description()),
                variables: variables(&setting),
            });
        Readme {
            title: cell(&model.package.title),
            is_dropbox: model.package.protocol == Protocol::Dropbox,
            has_webhooks: model.webhooks().next().is_some(),
            call: model
                .first_call()
                .and_then(|(_, plan)| self.first_call(plan)),
            schemes: schemes.collect(),
            namespaces: namespaces.collect(),
        }
    }

    fn first_call(&self, plan: &RoutePlan<'_>) -> Option<FirstCall> {
        let (model, route) = (self.model, &self.model.api[plan.route]);
        let mut arguments = Vec::new();
        if !model.api.is_void(&route.arg) {
            arguments.push(self.value(&route.arg, &model.wire.sample(&route.arg)?)?);
        }
        let upload = || r#"new MemoryStream("Hello"u8.ToArray())"#.to_owned();
        arguments.extend(plan.uploads().then(upload));
        let credentials = match plan.security.first() {
            Some(way) if plan.declares_security => {
                let schemes = self.option_names().1.into_iter();
                schemes
                    .filter(|(it, _)| way.credentials.iter().any(|own| own.name() == it.name))
                    .map(|(it, name)| example_option(&name, it.credential.kind_name()))
                    .collect()
            }
            _ if plan.needs_app() => vec![example_option("App", "basic")],
            _ => vec![example_option("Token", "bearer")],
        };
        let (module, name) = (
            model.module_name(route.namespace),
            model.method_name(plan.route),
        );
        Some(FirstCall {
            credentials,
            call: format!("{module}.{name}Async({})", arguments.join(", ")),
            downloads: plan.downloads(),
            has_result: !model.api.is_void(&route.result),
        })
    }

    /// An expression for the value in `json`, as a user would write it. A named type always has one.
    fn value(&self, ty: &Type, json: &Json) -> Option<String> {
        match (self.model.api.resolve(ty).0, json) {
            (Type::List(list), Json::Array(items)) => {
                let items = items.iter().map(|item| self.value(&list.item, item));
                Some(format!(
                    "[{}]",
                    items.collect::<Option<Vec<_>>>()?.join(", ")
                ))
            }
            (Type::Named(id), _) => {
                let name = self.named(*id).replace("global::", "");
                let decoded =
                    || format!("ApiJson.Deserialize<{name}>({})", string(&json.to_string()));
                let Shape::Record(record) = self.model.wire.shape(*id) else {
                    return Some(decoded());
                };
                let required = record.properties.iter().filter(|it| it.required).map(|it| {
                    let value = self.value(&self.model.api[it.field].ty, json.get(&*it.key)?)?;
                    Some(format!("{} = {value}", self.field_name(*id, it.field)))
                });
                Some(match required.collect::<Option<Vec<_>>>() {
                    Some(fields) if fields.is_empty() => format!("new {name}()"),
                    Some(fields) => format!("new {name} {{ {} }}", fields.join(", ")),
                    None => decoded(),
                })
            }
            (other, _) => plain_literal(other, json),
        }
    }
}
