//! One namespace's file: the context of its template, and what it imports on the way.

use std::cell::RefCell;

use serde::Serialize;

use super::naming::{VARIABLES, route_variable};
use super::routes::RouteItem;
use super::types::{AliasItem, TypeItem};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::diagnostics::Diagnostic;
use crate::ir::{Named, NamespaceId};

#[derive(Serialize)]
pub struct ModuleContext<'m> {
    namespace: &'m str,
    doc: String,
    uses_runtime: bool,
    imports: Vec<Import<'m>>,
    routes: Vec<RouteItem<'m>>,
    aliases: Vec<AliasItem<'m>>,
    types: Vec<TypeItem<'m>>,
}

#[derive(Serialize)]
struct Import<'m> {
    module: &'m str,
    name: String,
}

/// Writes the expressions and docs of one file.
pub struct Writer<'m, 'a> {
    pub model: &'m Model<'a>,
    /// `None` for code outside the package, which imports every namespace that it names.
    home: Option<&'m Module<'a>>,
    variables: RefCell<Scope>,
    imports: RefCell<Vec<(NamespaceId, String)>>,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

pub fn context<'m, 'a>(
    model: &'m Model<'a>,
    module: &'m Module<'a>,
) -> (ModuleContext<'m>, Vec<Diagnostic>) {
    let writer = Writer::new(model, Some(module), Scope::default());
    let doc = writer.comment(&model.api[module.namespace].notes, &["@module"], 0);
    let routes: Vec<_> = module.plans.iter().map(|plan| writer.route(plan)).collect();
    let aliases = module.aliases.iter().map(|id| writer.alias(*id)).collect();
    let types = module
        .types
        .iter()
        .map(|id| writer.definition(*id))
        .collect();
    let imports = writer.imports.take().into_iter();
    let mut imports: Vec<_> = imports
        .map(|(id, name)| Import {
            module: model.module_name(id),
            name,
        })
        .collect();
    imports.sort_by_key(|import| import.module);
    let uses_runtime = !routes.is_empty() || module.named().next().is_some();
    let namespace = &model.api[module.namespace].name;
    (
        ModuleContext {
            namespace,
            doc,
            uses_runtime,
            imports,
            routes,
            aliases,
            types,
        },
        writer.warnings.take(),
    )
}

impl<'m, 'a> Writer<'m, 'a> {
    pub fn new(model: &'m Model<'a>, home: Option<&'m Module<'a>>, mut variables: Scope) -> Self {
        for plan in home.iter().flat_map(|module| &module.plans) {
            variables.take(&route_variable(model, plan.route));
        }
        Self {
            model,
            home,
            variables: variables.into(),
            imports: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    pub fn is_home(&self, namespace: NamespaceId) -> bool {
        self.home
            .is_some_and(|module| module.namespace == namespace)
    }

    /// The variable that holds a namespace, which is imported from now on.
    pub fn import(&self, namespace: NamespaceId) -> String {
        let mut imports = self.imports.borrow_mut();
        if let Some((_, name)) = imports.iter().find(|(id, _)| *id == namespace) {
            return name.clone();
        }
        let name = self
            .variables
            .borrow_mut()
            .allocate(VARIABLES, self.model.module_name(namespace));
        imports.push((namespace, name.clone()));
        name
    }

    pub fn imported(&self) -> Vec<(NamespaceId, String)> {
        self.imports.borrow().clone()
    }

    /// Both the type and its constant.
    pub fn reference(&self, named: Named) -> String {
        let (namespace, name) = (self.model.namespace_of(named), self.model.type_name(named));
        if self.is_home(namespace) {
            name.to_owned()
        } else {
            [&self.import(namespace), ".", name].concat()
        }
    }

    /// A built-in class, which a type of the spec may hide.
    pub fn global(&self, name: &str) -> String {
        let is_hidden = self
            .home
            .is_some_and(|module| module.type_scope.holds(name));
        [if is_hidden { "globalThis." } else { "" }, name].concat()
    }
}
