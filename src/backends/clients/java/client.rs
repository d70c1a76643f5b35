//! The template variables of the client class and of the README, with its first call.

use serde::Serialize;
use serde_json::Value as Json;

use super::builder::SchemeRow;
use super::docs;
use super::file::{Header, JavaFile};
use super::literals::{call, constant, long, string};
use super::names::{BUILDER, CLIENT, Class, MEMBER};
use crate::backends::clients::names::Scope;
use crate::backends::markdown;
use crate::ir::{IntWidth, Named, NamespaceId, Type, TypeId};
use crate::wire::http::{Protocol, RoutePlan};
use crate::wire::{Shape, Union};

#[derive(Serialize)]
pub(super) struct ClientFile {
    title: String,
    builder: String,
    transport: String,
    groups: Vec<Group>,
    header: Header,
}

/// The routes of one namespace, and the client's method that returns them.
#[derive(Serialize)]
struct Group {
    accessor: String,
    class: String,
    namespace: String,
}

#[derive(Serialize)]
pub(super) struct Readme {
    title: String,
    is_dropbox: bool,
    call: Option<FirstCall>,
    stream: Option<FirstStream>,
    webhook: Option<FirstWebhook>,
    schemes: Vec<SchemeRow>,
    /// Each Java package, and what it is about.
    packages: Vec<(String, String)>,
}

#[derive(Serialize)]
struct FirstCall {
    imports: Vec<String>,
    call: String,
    /// The builder's calls that give the credentials.
    credentials: Vec<String>,
    uses_app: bool,
    downloads: bool,
    has_result: bool,
}

#[derive(Serialize)]
struct FirstStream {
    /// An expression for the stream, after `client.`.
    call: String,
    imports: Vec<String>,
}

#[derive(Serialize)]
struct FirstWebhook {
    record: String,
    has_value: bool,
}

fn markdown_text(text: &str) -> String {
    markdown::escape(text).replace('|', r"\|")
}

impl JavaFile<'_, '_> {
    /// The client's method for each namespace that has routes.
    fn accessors(&self) -> Vec<(NamespaceId, String)> {
        let modules = &self.model.modules;
        let wanted: Vec<&str> = modules
            .iter()
            .map(|module| self.model.api[module.namespace].name.as_str())
            .collect();
        let named = modules
            .iter()
            .zip(Scope::default().allocate_all(MEMBER, &wanted));
        named
            .filter(|(module, _)| !module.plans.is_empty())
            .map(|(module, name)| (module.namespace, name))
            .collect()
    }

    pub(super) fn client(&self) -> ClientFile {
        let group = |(id, accessor)| Group {
            accessor,
            class: self.class(Class::Routes(id)),
            namespace: docs::code(&self.model.api[id].name),
        };
        ClientFile {
            title: docs::escape(&self.model.package.title),
            builder: match self.names.builder.has_builder(self.model) {
                true => BUILDER.to_owned(),
                false => self.runtime("ClientBuilder"),
            },
            transport: self.runtime("Transport"),
            groups: self.accessors().into_iter().map(group).collect(),
            header: self.header(),
        }
    }

    pub(super) fn readme(&self) -> Readme {
        let model = self.model;
        let packages = model.modules.iter().map(|module| {
            let summary = model.api[module.namespace]
                .notes
                .doc
                .as_ref()
                .map(markdown::summary)
                .unwrap_or_default();
            (
                self.names.package(model, module.namespace),
                markdown_text(&summary),
            )
        });
        Readme {
            title: markdown_text(&model.package.title),
            is_dropbox: model.package.protocol == Protocol::Dropbox,
            call: (model.first_call()).and_then(|(_, plan)| self.first_call(plan)),
            stream: JavaFile::new(model, self.names, None).first_stream(),
            webhook: model.webhooks().next().map(|plan| FirstWebhook {
                record: self.names.webhook(model, plan.route).to_owned(),
                has_value: !model.api.is_void(&model.api[plan.route].arg),
            }),
            // This comes after the call, so that it adds nothing to its imports.
            schemes: self.scheme_rows(markdown_text),
            packages: packages.collect(),
        }
    }

    fn first_stream(&self) -> Option<FirstStream> {
        let mut plans = self.model.modules.iter().flat_map(|module| &module.plans);
        let (plan, stream) = plans.find_map(|plan| Some((plan, plan.stream()?)))?;
        let FirstCall {
            mut call, imports, ..
        } = self.first_call(plan)?;
        if let Some(field) = &stream.field {
            call.extend([".", &self.names.field(self.model, field.id), "()"]);
        }
        Some(FirstStream { call, imports })
    }

    fn first_call(&self, plan: &RoutePlan<'_>) -> Option<FirstCall> {
        let model = self.model;
        let (api, route) = (model.api, &model.api[plan.route]);
        for (package, name) in [
            (&*self.names.root, CLIENT),
            ("java.lang", "System"),
            ("java.lang", "Exception"),
        ] {
            self.import(package, name);
        }
        let mut arguments = Vec::new();
        if !api.is_void(&route.arg) {
            arguments.push(self.value(&route.arg, &model.wire.sample(&route.arg)?)?);
        }
        arguments.extend(
            plan.uploads()
                .then(|| self.runtime("Upload") + ".of(\"Hello\".getBytes())"),
        );
        let (_, accessor) = self
            .accessors()
            .into_iter()
            .find(|(id, _)| *id == route.namespace)?;
        let credentials = match plan.security.first() {
            Some(way) if plan.declares_security => {
                let example = |(name, kind)| self.example_credentials(name, kind);
                let schemes = way.credentials.iter().map(|it| (it.name(), it.kind_name()));
                schemes.map(example).collect()
            }
            _ if plan.needs_app() => vec![r#"app("your key", "your secret")"#.to_owned()],
            _ => vec![r#"token("your-token")"#.to_owned()],
        };
        Some(FirstCall {
            credentials,
            call: call(
                &[&accessor, "().", model.method_name(plan.route)].concat(),
                arguments,
            ),
            imports: self.header().imports,
            uses_app: plan.needs_app(),
            downloads: plan.downloads(),
            has_result: !api.is_void(&route.result),
        })
    }

    /// A Java expression for the value in `json`, as a user would write it. A struct or a union
    /// always has one.
    fn value(&self, ty: &Type, json: &Json) -> Option<String> {
        let optional = |method: &str| self.import("java.util", "Optional") + method;
        Some(match (self.model.api.resolve(ty), json) {
            ((_, true), Json::Null) => optional(".empty()"),
            ((inner, true), _) => call(&optional(".of"), [self.value(inner, json)?]),
            ((Type::Named(id), _), _) => self.constructed(*id, json).unwrap_or_else(|| {
                call(
                    &(self.named(Named::Type(*id)) + ".CODEC.fromJson"),
                    [string(&json.to_string())],
                )
            }),
            ((Type::List(list), _), Json::Array(items)) => {
                let items: Option<Vec<String>> = items
                    .iter()
                    .map(|item| self.value(&list.item, item))
                    .collect();
                call(&(self.import("java.util", "List") + ".of"), items?)
            }
            ((Type::Const(value), _), _) => constant(value),
            ((Type::String(rules), _), Json::String(text)) if rules.is_decimal => {
                call(&["new ", &self.boxed(ty)].concat(), [string(text)])
            }
            ((Type::Integer(_), _), Json::String(digits)) => {
                self.value(ty, &Json::Number(digits.parse().ok()?))?
            }
            ((Type::String(_), _), Json::String(text)) => string(text),
            ((Type::File, _), _) => self.runtime("HttpFile") + ".of(\"Hello\".getBytes())",
            ((Type::Boolean, _), _) => json.to_string(),
            ((Type::Float(_), _), _) => format!("{:?}", json.as_f64()?),
            ((Type::Integer(integer), _), _) => match (integer.width, json.as_i64()?) {
                (IntWidth::Int32, number) => number.to_string(),
                (IntWidth::UInt64, number) => {
                    call(&(self.boxed(ty) + ".valueOf"), [long(number.into())])
                }
                (_, number) => format!("{number}L"),
            },
            _ => return None,
        })
    }

    /// An enum's constant, a choice's member, or a call of a small struct's constructor.
    fn constructed(&self, id: TypeId, json: &Json) -> Option<String> {
        let record = match self.model.wire.shape(id) {
            Shape::Record(record) => record,
            Shape::Union(union) => return self.member_value(id, union, json),
            Shape::Family(_) => return None,
        };
        let required = record
            .properties
            .iter()
            .filter(|property| property.required);
        let values =
            required.map(|it| self.value(&self.model.api[it.field].ty, json.get(&*it.key)?));
        let values =
            (record.properties.len() < 20).then(|| values.collect::<Option<Vec<_>>>())??;
        Some(call(
            &["new ", &self.named(Named::Type(id))].concat(),
            values,
        ))
    }

    /// The member of an enum or a choice that `json` is, if it can be only one.
    fn member_value(&self, id: TypeId, union: &Union<'_>, json: &Json) -> Option<String> {
        let (model, api) = (self.model, self.model.api);
        let within = |name: &str| [&self.named(Named::Type(id)), ".", name].concat();
        if api[id].is_enum() {
            let mut members = union.members.iter();
            let member = members.find(|it| union.value_of(it).to_json() == *json)?;
            return Some(within(self.names.member(model, member.field)));
        }
        model.wire.choice(union)?;
        let [member] = model.wire.candidates(union, json)[..] else {
            return None;
        };
        let ty = &api[member.field].ty;
        let Some(record) = self.names.record_of(member.field) else {
            return self.value(ty, json);
        };
        let value = match api.resolve(ty).0 {
            Type::Const(_) => None,
            _ => Some(self.value(ty, json)?),
        };
        Some(call(&["new ", &within(record)].concat(), value))
    }
}
