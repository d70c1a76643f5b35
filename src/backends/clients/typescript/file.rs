//! Prints one source file: it tracks the file's imports, and builds its template's context.

use std::cell::RefCell;

use serde::Serialize;

use super::naming::{VARIABLES, route_variable};
use super::routes::RouteItem;
use super::types::{AliasItem, TypeItem};
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::ir::{Named, NamespaceId};

/// The context of `namespace.ts.tera`.
#[derive(Serialize)]
pub(super) struct ModuleContext<'m> {
    namespace: &'m str,
    doc: String,
    uses_runtime: bool,
    imports: Vec<Import<'m>>,
    routes: Vec<RouteItem<'m>>,
    aliases: Vec<AliasItem<'m>>,
    types: Vec<TypeItem<'m>>,
}

/// The line `import * as NAME from "./MODULE.js"`.
#[derive(Serialize)]
struct Import<'m> {
    module: &'m str,
    name: String,
}

/// Prints the expressions and docs of one file, and collects the imports that they need.
pub(super) struct TypeScriptFile<'m, 'a> {
    pub model: &'m Model<'a>,
    /// The module that the file defines. `None` for code outside the package, such as a README's
    /// example, which imports every namespace that it names.
    module: Option<&'m Module<'a>>,
    variables: RefCell<Scope>,
    imports: RefCell<Vec<(NamespaceId, String)>>,
}

/// The context for one namespace's file.
pub(super) fn context<'m, 'a>(model: &'m Model<'a>, module: &'m Module<'a>) -> ModuleContext<'m> {
    let file = TypeScriptFile::new(model, Some(module), Scope::default());
    let namespace = &model.api[module.namespace];
    let doc = file.comment(&namespace.notes, &["@module"], 0);
    let routes: Vec<_> = module.plans.iter().map(|plan| file.route(plan)).collect();
    let aliases = module.aliases.iter().map(|id| file.alias(*id)).collect();
    let types = module.types.iter().map(|id| file.definition(*id)).collect();
    let import = |(id, name)| Import {
        module: model.module_name(id),
        name,
    };
    let mut imports: Vec<_> = file.into_imports().into_iter().map(import).collect();
    imports.sort_by_key(|import| import.module);
    ModuleContext {
        namespace: &namespace.name,
        doc,
        uses_runtime: !routes.is_empty() || module.named().next().is_some(),
        imports,
        routes,
        aliases,
        types,
    }
}

impl<'m, 'a> TypeScriptFile<'m, 'a> {
    /// `variables` contains the names that imports must avoid.
    pub(super) fn new(
        model: &'m Model<'a>,
        module: Option<&'m Module<'a>>,
        mut variables: Scope,
    ) -> Self {
        for plan in module.iter().flat_map(|module| &module.plans) {
            variables.take(&route_variable(model, plan.route));
        }
        Self {
            model,
            module,
            variables: variables.into(),
            imports: RefCell::default(),
        }
    }

    /// True if this file defines the namespace, so that its names need no import.
    pub(super) fn defines(&self, namespace: NamespaceId) -> bool {
        self.module.is_some_and(|it| it.namespace == namespace)
    }

    /// Imports a namespace, unless it already is, and returns its variable.
    pub(super) fn import(&self, namespace: NamespaceId) -> String {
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

    /// Each imported namespace and its variable, in order of first use.
    pub(super) fn into_imports(self) -> Vec<(NamespaceId, String)> {
        self.imports.into_inner()
    }

    /// How this file refers to a type, or to the constant of the same name.
    pub(super) fn reference(&self, named: Named) -> String {
        let (namespace, name) = (self.model.namespace_of(named), self.model.type_name(named));
        if self.defines(namespace) {
            name.to_owned()
        } else {
            [&self.import(namespace), ".", name].concat()
        }
    }

    /// How this file refers to a built-in class, which a type of the spec may shadow.
    pub(super) fn global(&self, name: &str) -> String {
        let is_shadowed = self
            .module
            .is_some_and(|module| module.type_scope.contains(name));
        [if is_shadowed { "globalThis." } else { "" }, name].concat()
    }
}
