//! The template variables for the examples in a crate's README.

use serde::Serialize;
use serde_json::Value as Json;

use super::file::RustFile;
use super::layout::Layout;
use super::literals::string;
use crate::backends::clients::model::{Model, Module};
use crate::ir::{Named, Type, TypeForm};
use crate::wire::http::{Protocol, RoutePlan};
use crate::wire::{Shape, Union};

#[derive(Serialize)]
pub(crate) struct Readme {
    is_dropbox: bool,
    call: Option<Call>,
    /// A call of a route that returns a stream.
    stream: Option<Call>,
    webhook: Option<Webhook>,
}

#[derive(Serialize)]
struct Webhook {
    variant: String,
    has_arg: bool,
}

#[derive(Serialize)]
struct Call {
    module: String,
    method: String,
    arg: Option<String>,
    uses_app: bool,
    /// The builder's calls that give credentials, if the route declares its schemes.
    credentials: Option<Vec<String>>,
    uploads: bool,
    downloads: bool,
    /// The result's field that is a stream.
    stream_field: Option<String>,
}

/// The README's variables. Its example refers to the crate as `crate_name`.
pub(super) fn of(model: &Model<'_>, layout: &Layout, crate_name: &str) -> Readme {
    let file = RustFile::at_root(model, layout, crate_name);
    let call = |(module, plan): (&Module<'_>, &RoutePlan<'_>)| {
        let stream_field = plan.stream().and_then(|it| it.field.as_ref());
        let ty = &model.api[plan.route].arg;
        Some(Call {
            module: module.name.clone(),
            method: model.method_name(plan.route).to_owned(),
            arg: if model.api.is_void(ty) {
                None
            } else {
                Some(file.value(ty, &model.wire.sample(ty)?, false)?)
            },
            uses_app: plan.needs_app(),
            credentials: plan.declares_security.then(|| {
                let first = plan.security.iter().take(1).flat_map(|it| &it.credentials);
                let example = |name| Some(layout.schemes.get(name)?.example(crate_name));
                first.filter_map(|it| example(it.name())).collect()
            }),
            uploads: plan.uploads(),
            downloads: plan.downloads(),
            stream_field: stream_field.map(|it| model.member_name(it.id).to_owned()),
        })
    };
    let modules = model.modules.iter();
    let plans = modules.flat_map(|module| module.plans.iter().map(move |plan| (module, plan)));
    let streams = plans.filter(|(_, plan)| plan.stream().is_some());
    let simplest = streams.min_by_key(|(_, plan)| {
        let route = &model.api[plan.route];
        let arg = model.api.type_behind(&route.arg);
        (
            route.deprecated,
            arg.map(|id| model.api.all_fields(id).count()),
        )
    });
    let webhook = model
        .webhooks()
        .min_by_key(|plan| model.api[plan.route].deprecated);
    Readme {
        is_dropbox: model.package.protocol == Protocol::Dropbox,
        call: model.first_call().and_then(call),
        stream: simplest.and_then(call),
        webhook: webhook.map(|plan| Webhook {
            variant: layout.webhooks[&plan.route].clone(),
            has_arg: !model.api.is_void(&model.api[plan.route].arg),
        }),
    }
}

impl RustFile<'_, '_> {
    /// The expression that a user would write for `json`. A struct gets only its required fields.
    /// `takes_str` is true where a `&str` is accepted for a `String`.
    fn value(&self, ty: &Type, json: &Json, takes_str: bool) -> Option<String> {
        let (api, (resolved, is_nullable)) = (self.model.api, self.model.api.resolve(ty));
        Some(match (resolved, json) {
            _ if is_nullable => "None".to_owned(),
            (Type::Named(id), _) => {
                let name = self.reference(Named::Type(*id));
                let arguments = match self.model.wire.shape(*id) {
                    Shape::Record(record) => (record
                        .properties
                        .iter()
                        .filter(|property| property.required))
                    .map(|property| {
                        self.value(&api[property.field].ty, json.get(&*property.key)?, true)
                    })
                    .collect::<Option<Vec<_>>>(),
                    Shape::Union(union) => match self.variant_for(union, json) {
                        Some(variant) => return Some(format!("{name}::{variant}")),
                        None => None,
                    },
                    Shape::Family(_) => None,
                };
                match arguments {
                    Some(arguments) => format!("{name}::new({})", arguments.join(", ")),
                    None => format!(
                        "{}::serde_json::from_str::<{name}>({:?})?",
                        self.root,
                        json.to_string()
                    ),
                }
            }
            (Type::Const(value), _) => self.value(value.base_type(), json, takes_str)?,
            (Type::String(rules), Json::String(text)) if rules.is_decimal => {
                format!("{}.parse::<{}::Decimal>()?", string(text), self.root)
            }
            (Type::Integer(_), Json::String(digits)) => digits.clone(),
            (Type::String(_), Json::String(text)) => {
                string(text) + if takes_str { "" } else { ".to_owned()" }
            }
            (Type::Boolean | Type::Integer(_), _) => json.to_string(),
            (Type::Float(_), _) => format!("{:?}", json.as_f64()?),
            (Type::Bytes, _) => r#"b"Hello".to_vec()"#.to_owned(),
            (Type::File, _) => format!(r#"{}::File::from_bytes("Hello")"#, self.root),
            (Type::Timestamp(_), _) => "std::time::SystemTime::now().into()".to_owned(),
            (Type::List(list), Json::Array(items)) => {
                let items = items.iter().map(|item| self.value(&list.item, item, false));
                format!("vec![{}]", items.collect::<Option<Vec<_>>>()?.join(", "))
            }
            (Type::Map(map), Json::Object(entries)) => {
                let entry = |(key, item)| {
                    Some(format!(
                        "({key:?}.to_owned(), {})",
                        self.value(&map.value, item, false)?
                    ))
                };
                format!(
                    "[{}].into()",
                    entries
                        .iter()
                        .map(entry)
                        .collect::<Option<Vec<_>>>()?
                        .join(", ")
                )
            }
            (Type::Any, _) => format!("{:?}.parse()?", json.to_string()),
            _ => return None,
        })
    }

    /// The variant of an `enum` or a choice for `json`, if only one can have it.
    fn variant_for(&self, union: &Union<'_>, json: &Json) -> Option<String> {
        let model = self.model;
        let left = match union.form {
            TypeForm::Plain => return None,
            TypeForm::Enum => (union.members.iter())
                .filter(|it| union.value_of(it).to_json() == *json)
                .collect(),
            TypeForm::Choice => model.wire.candidates(union, json),
        };
        let [member] = left[..] else {
            return None;
        };
        let (id, name) = (member.field, model.member_name(member.field));
        if union.form == TypeForm::Enum || self.constant_of(id).is_some() {
            return Some(name.to_owned());
        }
        let value = self.value(&model.api[id].ty, json, false)?;
        Some(match self.layout.boxed.contains(&id) {
            true => format!("{name}(Box::new({value}))"),
            false => format!("{name}({value})"),
        })
    }
}
