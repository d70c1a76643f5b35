//! One namespace's file.

use std::cell::RefCell;

use serde::Serialize;

use super::layout::Layout;
use super::routes::RouteItem;
use super::types::{AliasItem, EnumItem, StructItem};
use crate::backends::Failure;
use crate::backends::clients::model::{Model, Module};
use crate::backends::templates::Templates;
use crate::diagnostics::Diagnostic;
use crate::ir::{Named, NamespaceId, TypeId};

/// Writes the names, types and docs of one file.
pub struct Writer<'m, 'a> {
    pub model: &'m Model<'a>,
    pub layout: &'m Layout,
    /// None for code outside the crate.
    pub home: Option<NamespaceId>,
    /// The path of the module that holds the namespaces.
    pub root: &'m str,
    /// The namespaces that are compiled whenever this one is.
    pub needs: Vec<NamespaceId>,
    pub warnings: RefCell<Vec<Diagnostic>>,
}

#[derive(Serialize)]
struct ModuleContext<'m> {
    namespace: &'m str,
    module: &'m str,
    doc: String,
    routes: Vec<RouteItem<'m>>,
    aliases: Vec<AliasItem<'m>>,
    structs: Vec<StructItem<'m>>,
    enums: Vec<EnumItem<'m>>,
}

/// The other namespaces whose types a module names, in its routes too.
pub fn needs(model: &Model<'_>, module: &Module<'_>) -> Vec<NamespaceId> {
    let mut found = module.type_imports.clone();
    for route in module.plans.iter().map(|plan| &model.api[plan.route]) {
        for ty in [&route.arg, &route.result, &route.error] {
            ty.for_each_named(&mut |named| found.push(model.namespace_of(named)));
        }
    }
    found.retain(|namespace| {
        *namespace != module.namespace && !model.module_name(*namespace).is_empty()
    });
    found.sort_by_key(|namespace| model.module_name(*namespace));
    found.dedup();
    found
}

/// The module's name, its text, and the warnings.
pub fn render(
    model: &Model<'_>,
    layout: &Layout,
    module: &Module<'_>,
    templates: &Templates,
) -> Result<(String, String, Vec<Diagnostic>), Failure> {
    let (home, needs) = (Some(module.namespace), needs(model, module));
    let writer = Writer {
        model,
        layout,
        home,
        root: "super",
        needs,
        warnings: RefCell::default(),
    };
    let (namespace, mut methods) = (&model.api[module.namespace], module.method_scope.clone());
    let context = ModuleContext {
        namespace: &namespace.name,
        module: &module.name,
        doc: writer.comment("//!", &namespace.notes, &[]),
        routes: module
            .plans
            .iter()
            .map(|plan| writer.route(plan, &mut methods))
            .collect(),
        aliases: module.aliases.iter().map(|id| writer.alias(*id)).collect(),
        structs: module
            .types
            .iter()
            .filter_map(|id| writer.structure(*id))
            .collect(),
        enums: module
            .types
            .iter()
            .filter_map(|id| writer.enumeration(*id))
            .collect(),
    };
    let text = templates.render("namespace.rs.tera", &context)?;
    Ok((module.name.clone(), text, writer.warnings.take()))
}

impl Writer<'_, '_> {
    pub fn path(&self, namespace: NamespaceId, name: &str) -> String {
        if self.home == Some(namespace) {
            name.to_owned()
        } else {
            [
                self.root,
                "::",
                self.model.module_name(namespace),
                "::",
                name,
            ]
            .concat()
        }
    }

    pub fn reference(&self, named: Named) -> String {
        self.path(self.model.namespace_of(named), self.model.type_name(named))
    }

    /// The struct of a type's fields. With subtypes, its own name is that of their enum.
    pub fn fields_type(&self, id: TypeId) -> String {
        let name = self
            .layout
            .bases
            .get(&id)
            .map_or(self.model.type_name(Named::Type(id)), String::as_str);
        self.path(self.model.api[id].namespace, name)
    }
}
