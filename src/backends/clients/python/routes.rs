//! A namespace's routes: each one's description for the runtime, and its methods on the blocking
//! and the async client.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::docs::{Docs, docstring};
use super::file::{FileKind, Import, Imports, PythonFile};
use super::keywords::Keywords;
use super::literals::{Constructor, string};
use super::names::{Derived, NAMING};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Module;
use crate::backends::clients::names::Scope;
use crate::ir::{Type, TypeId};
use crate::wire::Shape;
use crate::wire::http::RoutePlan;

/// The context of `routes.py.tera`.
#[derive(Serialize)]
pub(crate) struct Routes {
    doc: Option<String>,
    imports: Imports,
    routes: Vec<Route>,
    has_deprecations: bool,
    has_keywords: bool,
    has_pages: bool,
    has_uploads: bool,
}

#[derive(Serialize)]
struct Route {
    method: String,
    constant: String,
    /// The arguments of the runtime's `Route`.
    binding: Vec<String>,
    doc: Option<String>,
    deprecation: Option<String>,
    arg: Option<String>,
    /// The class of an argument that has no required fields, which callers may leave out.
    empty_arg: Option<String>,
    /// The `TypedDict` of the keywords that can stand for the argument.
    keywords: Option<String>,
    result: String,
    uploads: bool,
    downloads: bool,
    paging: Option<Pages>,
}

#[derive(Serialize)]
struct Pages {
    constant: String,
    /// The expression that builds the runtime's `Paging`.
    binding: String,
    iterators: Vec<PageIterator>,
}

#[derive(Serialize)]
struct PageIterator {
    method: String,
    /// `pages` or `items`.
    over: &'static str,
    element: String,
}

/// The names of the lists that a module has printed for its routes' errors.
#[derive(Default)]
struct MemberLists {
    /// By the error's type and its statuses.
    members: FxHashMap<(Option<TypeId>, Option<String>), String>,
    /// By their text, because a REST route lays out a tag's value differently from an RPC route.
    cases: FxHashMap<String, String>,
}

pub(super) fn routes(docs: &Docs<'_, '_>, module: &Module<'_>) -> Routes {
    let model = docs.names.model;
    let mut file = PythonFile::new(docs.names, FileKind::Private);
    file.enter_class(module.plans.iter().map(|it| model.method_name(it.route)));
    let mut methods = module.method_scope.clone();
    let mut lists = MemberLists::default();
    let plans = module.plans.iter();
    let routes: Vec<Route> = plans
        .map(|it| route(docs, &file, it, &mut methods, &mut lists))
        .collect();
    let has_keywords = routes.iter().any(|route| route.keywords.is_some());
    let mut imports = file.into_imports();
    if has_keywords {
        let (name, alias) = ("_keywords".to_owned(), "_fields".to_owned());
        imports.modules.insert(0, Import { name, alias });
    }
    Routes {
        doc: docs.of(&model.api[module.namespace].notes, 4),
        imports,
        has_keywords,
        has_deprecations: routes.iter().any(|route| route.deprecation.is_some()),
        has_pages: routes.iter().any(|route| route.paging.is_some()),
        has_uploads: routes.iter().any(|route| route.uploads),
        routes,
    }
}

/// `methods` has the names of the module's methods. Those of page iterators are added to it.
fn route(
    docs: &Docs<'_, '_>,
    file: &PythonFile<'_, '_>,
    plan: &RoutePlan<'_>,
    methods: &mut Scope,
    lists: &mut MemberLists,
) -> Route {
    let (model, api) = (file.model(), file.model().api);
    let route = &api[plan.route];
    let mut record = file.describe_route(plan);
    // Paging can refer to a later route, so it is a constant of its own after all the routes.
    let paging = record.take("paging").and_then(|it| file.literal(&it));
    // If all routes share a base URL, `_client.py.tera` prints it. A copy here would override the
    // default in a user's replacement for that template.
    if !model.package.uses_hosts {
        record.take("base_url");
    }
    let failure = match record.take("failure") {
        Some(Literal::Record(it)) => Some(("failure", failure(file, &route.error, it, lists))),
        _ => None,
    };
    let entries = file.entries(&record).into_iter().chain(failure);
    let binding = entries.map(|(key, value)| [key, "=", &value].concat());
    let deprecation = route.deprecated.then(|| {
        let successor = plan.successor;
        let advice = successor.map(|id| {
            format!(
                "; use {}.{}",
                model.module_name(api[id].namespace),
                model.method_name(id)
            )
        });
        string(&format!(
            "{} is deprecated{}",
            api.qualified_route(plan.route),
            advice.unwrap_or_default()
        ))
    });
    let mut printed = Route {
        method: model.method_name(plan.route).to_owned(),
        constant: file.names.route_constant(plan.route),
        binding: binding.collect(),
        doc: doc(docs, plan),
        deprecation,
        arg: (!api.is_void(&route.arg)).then(|| {
            if file.names.converts(&route.arg) {
                file.input_hint(&route.arg)
            } else {
                file.type_of(&route.arg)
            }
        }),
        keywords: Keywords::of(model, plan).map(|it| ["_fields.", &it.class(model)].concat()),
        empty_arg: empty_arg(file, plan).map(|id| file.class(id)),
        result: if api.is_void(&route.result) {
            "None".to_owned()
        } else {
            file.type_of(&route.result)
        },
        uploads: plan.uploads(),
        downloads: plan.downloads(),
        paging: None,
    };
    if let Some(binding) = paging {
        let mut iterator = |over, element| PageIterator {
            method: methods.allocate(NAMING.methods, &format!("{}_{over}", printed.method)),
            over,
            element,
        };
        let mut iterators = vec![iterator("pages", printed.result.clone())];
        let item = plan.paging.as_ref().and_then(|it| it.item);
        iterators.extend(item.map(|item| iterator("items", file.type_of(item))));
        printed.paging = Some(Pages {
            constant: iterators[0].method.to_ascii_uppercase(),
            binding,
            iterators,
        });
    }
    printed
}

/// Prints the record `Failure`. Routes that share an error share one list of its members or
/// cases, which the first of them names, because a replaced template has no other place for it.
fn failure(
    file: &PythonFile<'_, '_>,
    error: &Type,
    mut record: Entries<'_>,
    lists: &mut MemberLists,
) -> String {
    let cases = record.take("cases").and_then(|it| file.literal(&it));
    let cases = cases.map(|text| {
        if let Some(name) = lists.cases.get(&text) {
            return name.clone();
        }
        let name = format!("_CASES_{}", lists.cases.len() + 1);
        let definition = format!("({name} := {text})");
        lists.cases.insert(text, name);
        definition
    });
    let members = record.take("members");
    let entries = file.entries(&record);
    let members = members.and_then(|members| {
        let statuses = entries.iter().find(|(key, _)| *key == "statuses");
        let key = (
            file.model().api.type_behind(error),
            statuses.map(|it| it.1.clone()),
        );
        if let Some(name) = lists.members.get(&key) {
            return Some(name.clone());
        }
        let name = format!("_MEMBERS_{}", lists.members.len() + 1);
        let definition = format!("({name} := {})", file.literal(&members)?);
        lists.members.insert(key, name);
        Some(definition)
    });
    let call = Constructor::runtime(record.name).keywords(entries);
    call.keyword("members", members)
        .keyword("cases", cases)
        .end()
}

/// The argument's struct, if a call needs none of its fields.
fn empty_arg(file: &PythonFile<'_, '_>, plan: &RoutePlan<'_>) -> Option<TypeId> {
    let (wire, api) = (file.model().wire, file.model().api);
    let (&Type::Named(id), false) = api.resolve(&api[plan.route].arg) else {
        return None;
    };
    let Shape::Record(record) = wire.shape(id) else {
        return None;
    };
    // A path needs its fields even if they are read-only.
    let is_fixed = !plan.path.to_string().contains('{');
    let mut required = record.properties.iter().filter(|it| it.required);
    required
        .all(|it| is_fixed && wire.is_read_only(it.field))
        .then_some(id)
}

fn doc(docs: &Docs<'_, '_>, plan: &RoutePlan<'_>) -> Option<String> {
    let route = &docs.names.model.api[plan.route];
    let mut text = docs.text(&route.notes);
    text += &format!("\n``{} {}``", plan.method, plan.path);
    if let Some(scope) = plan.scope {
        text += &format!(", with the scope ``{scope}``");
    }
    let ways = docs.names.needed_schemes(plan).into_iter().map(|schemes| {
        let keywords = schemes.iter().map(|it| format!("``{}``", it.keyword));
        keywords.collect::<Vec<_>>().join(" with ")
    });
    let ways = ways.collect::<Vec<_>>().join(" or ");
    if !ways.is_empty() {
        let verb = match plan.allows_anonymous() {
            true => "May use",
            false => "Needs",
        };
        text += &format!("\n{verb} the client's {ways}.");
        let scopes = plan.security.iter().map(|it| &it.scopes);
        for scopes in scopes.filter(|it| !it.is_empty()) {
            text += &format!(" Scopes: ``{}``.", scopes.join(" "));
        }
    }
    if plan.stream().is_some() {
        text += "\nThe stream holds its connection until it has been read or closed.";
    }
    if plan.has_errors() {
        let exception = docs.names.derived(Derived::Exception(plan.route));
        text += &format!("\nRaises {}.", docs.link("exc", route.namespace, exception));
    }
    docstring(&text, 8)
}
