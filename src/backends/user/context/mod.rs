//! The spec as the templates of users' backends see it. Users rely on every key, so none may be
//! renamed or removed, and `docs/templates.md` lists them all.
//!
//! Values are shared and never copied, so giving each render the whole spec costs nothing.
//! Definitions refer to each other by id, because Tera's values cannot form a cycle.

/// Makes a template value from `name: value` pairs, with its keys in that order.
macro_rules! record {
    ($($key:ident: $value:expr),* $(,)?) => {
        $crate::backends::user::context::record([$((stringify!($key), tera::Value::from($value))),*])
    };
}

/// Like `record!`, followed by the keys for a declaration's doc and annotations.
macro_rules! noted {
    ($builder:expr, $notes:expr, {$($key:ident: $value:expr),* $(,)?}) => {{
        let own = [$((stringify!($key), tera::Value::from($value))),*];
        $crate::backends::user::context::record(own.into_iter().chain($builder.notes($notes)))
    }};
}

mod notes;
mod routes;
mod types;

use std::sync::OnceLock;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use tera::{Error, Kwargs, TeraResult, Value};

use crate::backends::clients::copies::Repeats;
use crate::backends::clients::model::{self, Model, Module};
use crate::backends::clients::names::{Case, Naming, Rule};
use crate::backends::clients::order;
use crate::backends::clients::package::Package;
use crate::backends::{Failure, Request};
use crate::diagnostics::Diagnostic;
use crate::diagnostics::did_you_mean;
use crate::ir::{Api, Named, NamespaceId};
use crate::support::text::{clip, one_of};
use crate::support::threads;

/// A placeholder that `Model` needs. Users' templates make their own names.
const NAMING: Naming = {
    let rule = Rule {
        case: Case::Pascal,
        is_reserved: |_| false,
    };
    Naming {
        modules: rule,
        types: rule,
        fields: rule,
        tags: rule,
        methods: rule,
    }
};
/// The arguments that `lookup` takes, each with the key that it matches.
const LOOKUPS: [(&str, &str); 4] = [
    ("namespace", "name"),
    ("type", "id"),
    ("alias", "id"),
    ("route", "id"),
];
/// Lists longer than this are converted on several threads.
const MANY: usize = 100;

/// The variables that every template of a user's backend gets.
pub(super) struct Spec {
    api: Value,
    pub namespaces: Value,
    pub types: Value,
    aliases: Value,
    pub routes: Value,
    /// An index for each of `LOOKUPS`, built on first use.
    indexes: [OnceLock<FxHashMap<String, Value>>; 4],
}

/// Converts the model to template values.
struct ContextBuilder<'a> {
    api: &'a Api,
    model: &'a Model<'a>,
    no_items: Value,
    shared: types::Shared,
    plan_lists: routes::SharedLists,
}

impl Default for Spec {
    fn default() -> Self {
        let [api, namespaces, types, aliases, routes] = std::array::from_fn(|_| Value::none());
        Self {
            api,
            namespaces,
            types,
            aliases,
            routes,
            indexes: Default::default(),
        }
    }
}

impl Spec {
    /// The context, and the warnings about how the spec was read.
    pub(super) fn new(request: &Request<'_>) -> Result<(Self, Vec<Diagnostic>), Failure> {
        let wire = model::wire(request)?;
        let model = Model::new(Package::new(request)?, request, &wire, &NAMING)?;
        model.count_copies(Repeats::Members)?;
        let (api, package) = (request.api, &model.package);
        let builder = ContextBuilder {
            api,
            model: &model,
            no_items: Vec::<Value>::new().into(),
            shared: types::Shared::new(api),
            plan_lists: Default::default(),
        };
        let imports = model.map_modules(|module| builder.imports(module));
        let import_cycles = builder.import_cycles(&imports);
        let modules: Vec<_> = model
            .modules
            .iter()
            .zip(imports.iter().zip(&import_cycles))
            .collect();
        let namespaces = threads::map(
            &modules,
            api.types.len() > MANY,
            |(module, (imports, cycle))| builder.namespace(module, imports, cycle),
        );
        let all = |key: &'static str| {
            let lists = namespaces
                .iter()
                .filter_map(|namespace| namespace.get_from_path(key)?.as_array());
            Value::from(lists.flatten().cloned().collect::<Vec<Value>>())
        };
        let api = record! {
            title: package.title.as_str(),
            version: package.version.as_str(),
            base_url: package.base_url.as_deref(),
            protocol: package.protocol.name(),
        };
        let (types, aliases, routes) = (all("types"), all("aliases"), all("routes"));
        let warnings = model.finish()?;
        let spec = Self {
            api,
            types,
            aliases,
            routes,
            namespaces: namespaces.into(),
            indexes: Default::default(),
        };
        Ok((spec, warnings))
    }

    pub(super) fn variables(&self) -> [(&'static str, Value); 5] {
        let Self {
            api,
            namespaces,
            types,
            aliases,
            routes,
            ..
        } = self;
        let variables = [
            ("api", api),
            ("namespaces", namespaces),
            ("types", types),
            ("aliases", aliases),
            ("routes", routes),
        ];
        variables.map(|(name, value)| (name, value.clone()))
    }

    /// The template function `lookup`, which finds a definition by its id.
    pub(super) fn lookup(&self, kwargs: &Kwargs) -> TeraResult<Value> {
        let mut arguments = kwargs.iter();
        let only = arguments.next().filter(|_| arguments.next().is_none());
        let position = |noun: &str| LOOKUPS.iter().position(|(known, _)| *known == noun);
        let Some((which, wanted)) =
            only.and_then(|(noun, wanted)| Some((position(noun.as_str()?)?, wanted)))
        else {
            let nouns = one_of(LOOKUPS.map(|(noun, _)| noun));
            return Err(Error::message(format!(
                "`lookup` takes one argument: {nouns}"
            )));
        };
        let (noun, key) = LOOKUPS[which];
        let Some(wanted) = wanted.as_str() else {
            return Err(Error::message(format!(
                "`lookup` takes the {noun}'s `{key}`, and this is {}",
                wanted.name()
            )));
        };
        let index = self.indexes[which].get_or_init(|| {
            let list = [&self.namespaces, &self.types, &self.aliases, &self.routes][which];
            let entry = |value: &Value| {
                Some((
                    value.get_from_path(key)?.as_str()?.to_owned(),
                    value.clone(),
                ))
            };
            list.as_array()
                .into_iter()
                .flatten()
                .filter_map(entry)
                .collect()
        });
        index.get(wanted).cloned().ok_or_else(|| {
            let near = did_you_mean(wanted, index.keys().map(String::as_str))
                .map(|near| format!("; {near}"));
            Error::message(format!(
                "there is no {noun} `{}`{}",
                clip(wanted),
                near.unwrap_or_default()
            ))
        })
    }
}

impl ContextBuilder<'_> {
    fn namespace(&self, module: &Module<'_>, imports: &[NamespaceId], cycle: &Value) -> Value {
        let (api, namespace) = (self.api, &self.api[module.namespace]);
        let types = threads::map(&module.types, module.types.len() > MANY, |id| {
            self.definition(*id)
        });
        let routes = threads::map(&module.plans, module.plans.len() > MANY, |plan| {
            self.route(plan)
        });
        noted!(self, &namespace.notes, {
            name: namespace.name.as_str(),
            imports: self.list(imports.iter().map(|id| api[*id].name.as_str())),
            circle: cycle.clone(),
            types: types,
            aliases: self.list(module.aliases.iter().map(|id| self.alias(*id))),
            routes: routes,
            webhooks: self.list(module.webhooks.iter().map(|plan| self.route(plan))),
        })
    }

    /// The other namespaces that a module uses, directly or through an alias, sorted by name.
    fn imports(&self, module: &Module<'_>) -> Vec<NamespaceId> {
        let (api, mut pending) = (self.api, Vec::new());
        module.named().for_each(|named| {
            order::for_each_dependency(self.model.wire, named, &mut |other| pending.push(other))
        });
        for route in module.all_plans().map(|plan| &api[plan.route]) {
            [&route.arg, &route.result, &route.error]
                .iter()
                .for_each(|ty| ty.for_each_named(&mut |named| pending.push(named)));
        }
        let mut seen = FxHashSet::default();
        while let Some(named) = pending.pop() {
            if let (true, Named::Alias(id)) =
                (self.model.defines(named) && seen.insert(named), named)
            {
                api[id]
                    .target
                    .for_each_named(&mut |inner| pending.push(inner));
            }
        }
        let mut others: FxHashSet<NamespaceId> = seen
            .into_iter()
            .map(|named| self.model.namespace_of(named))
            .collect();
        others.remove(&module.namespace);
        let mut imports = Vec::from_iter(others);
        imports.sort_by_key(|id| &api[*id].name);
        imports
    }

    /// For each module, the names of the namespaces in its import cycle, its own included.
    fn import_cycles(&self, imports: &[Vec<NamespaceId>]) -> Vec<Value> {
        let modules = &self.model.modules;
        let positions: FxHashMap<NamespaceId, usize> = modules
            .iter()
            .map(|module| module.namespace)
            .zip(0..)
            .collect();
        let successors = |ids: &Vec<NamespaceId>| {
            ids.iter()
                .filter_map(|id| positions.get(id).copied())
                .collect()
        };
        let numbers =
            crate::support::graph::components(&imports.iter().map(successors).collect::<Vec<_>>());
        let mut members = vec![Vec::new(); modules.len()];
        for (module, number) in modules.iter().zip(&numbers) {
            members[*number].push(self.api[module.namespace].name.as_str());
        }
        let members: Vec<Value> = members.into_iter().map(Value::from).collect();
        numbers
            .into_iter()
            .map(|number| members[number].clone())
            .collect()
    }

    fn list<T: Into<Value>>(&self, items: impl IntoIterator<Item = T>) -> Value {
        let items: Vec<Value> = items.into_iter().map(Into::into).collect();
        if items.is_empty() {
            self.no_items.clone()
        } else {
            items.into()
        }
    }
}

fn record(entries: impl IntoIterator<Item = (&'static str, Value)>) -> Value {
    entries.into_iter().collect::<IndexMap<_, _>>().into()
}

/// Plain data, such as a default or an example.
fn data(value: &impl serde::Serialize) -> Value {
    Value::try_from_serializable(value).unwrap_or_else(|_| Value::none())
}
