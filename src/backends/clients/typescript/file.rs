//! Prints one source file: it tracks the file's imports, and builds its template's context.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::inputs::{Inputs, Side};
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
    imports: Vec<Import>,
    routes: Vec<RouteItem<'m>>,
    aliases: Vec<AliasItem<'m>>,
    types: Vec<TypeItem<'m>>,
}

/// The line `import * as NAME from "./MODULE.js"`.
#[derive(Serialize)]
pub(super) struct Import {
    module: String,
    name: String,
}

/// Prints the expressions and docs of one file, and collects the imports that they need.
pub(super) struct TypeScriptFile<'m, 'a> {
    pub model: &'m Model<'a>,
    /// The module that the file defines. `None` for code outside the package, such as a README's
    /// example, which imports every namespace that it names.
    module: Option<&'m Module<'a>>,
    variables: RefCell<Scope>,
    /// Each imported namespace's position in order of first use, and its variable.
    imports: RefCell<FxHashMap<NamespaceId, (usize, String)>>,
    /// The namespace whose input types the file defines.
    pub inputs_of: Option<NamespaceId>,
    /// Whose input types the file defines or names.
    pub side: Side,
    input_imports: RefCell<FxHashSet<NamespaceId>>,
}

/// The context for one namespace's file.
pub(super) fn context<'m, 'a>(
    model: &'m Model<'a>,
    module: &'m Module<'a>,
    inputs: &Inputs,
) -> ModuleContext<'m> {
    let file = TypeScriptFile::new(model, Some(module), Scope::default());
    let namespace = &model.api[module.namespace];
    let doc = file.comment(&namespace.notes, &["@module"], 0);
    let routes: Vec<_> = module
        .plans
        .iter()
        .map(|plan| file.route(plan, inputs))
        .collect();
    let mut aliases: Vec<_> = module.aliases.iter().map(|id| file.alias(*id)).collect();
    let mut types = Vec::with_capacity(module.types.len());
    for id in &module.types {
        match file.as_alias(*id) {
            Some(alias) => aliases.push(alias),
            None => types.push(file.definition(*id)),
        }
    }
    let imports = file.import_lines();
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
            inputs_of: None,
            side: Side::Caller,
            input_imports: RefCell::default(),
        }
    }

    /// True if this file defines the namespace, so that its names need no import.
    pub(super) fn defines(&self, namespace: NamespaceId) -> bool {
        self.module.is_some_and(|it| it.namespace == namespace)
    }

    /// Imports a namespace, unless it already is, and returns its variable.
    pub(super) fn import(&self, namespace: NamespaceId) -> String {
        let mut imports = self.imports.borrow_mut();
        if let Some((_, name)) = imports.get(&namespace) {
            return name.clone();
        }
        let name = self
            .variables
            .borrow_mut()
            .allocate(VARIABLES, self.model.module_name(namespace));
        let position = imports.len();
        imports.insert(namespace, (position, name.clone()));
        name
    }

    /// Each imported namespace and its variable, in order of first use.
    pub(super) fn into_imports(self) -> Vec<(NamespaceId, String)> {
        let mut imports: Vec<_> = self.imports.into_inner().into_iter().collect();
        imports.sort_by_key(|(_, (position, _))| *position);
        imports
            .into_iter()
            .map(|(id, (_, name))| (id, name))
            .collect()
    }

    /// Imports a namespace's input types, and returns their variable. No other name has a `$`.
    pub(super) fn import_inputs(&self, namespace: NamespaceId) -> String {
        self.input_imports.borrow_mut().insert(namespace);
        ["$", self.model.module_name(namespace)].concat()
    }

    /// All the imports, sorted by module.
    pub(super) fn import_lines(self) -> Vec<Import> {
        let (model, suffix) = (self.model, self.side.file_suffix());
        let inputs = self.input_imports.take().into_iter().map(|id| Import {
            module: [model.module_name(id), suffix].concat(),
            name: ["$", model.module_name(id)].concat(),
        });
        let namespaces = self.into_imports().into_iter().map(|(id, name)| Import {
            module: model.module_name(id).to_owned(),
            name,
        });
        let mut imports: Vec<_> = namespaces.chain(inputs).collect();
        imports.sort_by(|a, b| a.module.cmp(&b.module));
        imports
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

    /// How this file refers to a built-in type, which a type of the spec may shadow.
    pub(super) fn global(&self, name: &str) -> String {
        let is_shadowed = self
            .module
            .is_some_and(|module| module.type_scope.contains(name));
        [if is_shadowed { "globalThis." } else { "" }, name].concat()
    }
}
