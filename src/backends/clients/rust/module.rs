//! Renders the file of one namespace.

use serde::Serialize;

use super::choices::ChoiceItem;
use super::enums::EnumItem;
use super::file::RustFile;
use super::first_release::with_later_fields;
use super::layout::Layout;
use super::plain_enums::PlainEnumItem;
use super::routes::RouteItem;
use super::structs::StructItem;
use crate::backends::Failure;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::{Model, Module};
use crate::backends::templates::Templates;
use crate::ir::{AliasId, Named, NamespaceId};

const TEMPLATE: &str = "namespace.rs.tera";
const IMPORT: &str = "use crate::runtime as rt;";

/// The variables of `namespace.rs.tera`.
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

/// The variables of the templates whose output follows that of `namespace.rs.tera`. They print
/// what a user's copy of that template may not know.
#[derive(Serialize)]
struct LaterContext<'m> {
    structs: Vec<StructItem<'m>>,
    plain_enums: Vec<PlainEnumItem<'m>>,
    choices: Vec<ChoiceItem<'m>>,
}

#[derive(Serialize)]
struct AliasItem<'m> {
    name: &'m str,
    doc: String,
    target: String,
    rule: String,
    stream: Option<StreamAlias>,
}

/// An alias of a stream is generic over the error, because several routes may return it.
#[derive(Serialize)]
struct StreamAlias {
    /// The name of the type parameter.
    error: &'static str,
    target: String,
}

/// The other namespaces whose types a module names, in its types, routes or webhooks.
pub(super) fn dependencies(model: &Model<'_>, module: &Module<'_>) -> Vec<NamespaceId> {
    let mut found = module.type_imports.clone();
    for route in module.all_plans().map(|plan| &model.api[plan.route]) {
        for ty in [&route.arg, &route.result, &route.error] {
            ty.for_each_named(&mut |named| found.push(model.namespace_of(named)));
        }
    }
    found.retain(|namespace| *namespace != module.namespace);
    found.sort_by_key(|namespace| model.module_name(*namespace));
    found.dedup();
    found
}

/// The text of a module's file.
pub(super) fn render(
    model: &Model<'_>,
    layout: &Layout,
    module: &Module<'_>,
    templates: &Templates,
) -> Result<String, Failure> {
    let dependencies = dependencies(model, module);
    let file = RustFile {
        model,
        layout,
        namespace: Some(module.namespace),
        root: "super",
        dependencies: &dependencies,
    };
    let (namespace, mut methods) = (&model.api[module.namespace], module.method_scope.clone());
    let (plans, types) = (module.plans.iter(), || module.types.iter());
    let is_replaced = templates.is_replaced(TEMPLATE);
    let (structs, newer_structs) = types()
        .filter_map(|id| file.structure(*id, is_replaced))
        .partition(|item| item.fits_first_release());
    let context = ModuleContext {
        namespace: &namespace.name,
        module: &module.name,
        doc: file.comment("//!", &namespace.notes, &[]),
        routes: plans.map(|plan| file.route(plan, &mut methods)).collect(),
        aliases: module
            .aliases
            .iter()
            .map(|id| file.alias(*id, module))
            .collect(),
        structs,
        enums: types().filter_map(|id| file.enumeration(*id)).collect(),
    };
    let mut text = templates.render(TEMPLATE, &context)?;
    if is_replaced {
        text = with_later_fields(&text);
    }
    let later = LaterContext {
        structs: newer_structs,
        plain_enums: types().filter_map(|id| file.plain_enum(*id)).collect(),
        choices: types().filter_map(|id| file.choice(*id)).collect(),
    };
    let parts = [
        ("structs.rs.tera", later.structs.len()),
        ("enums.rs.tera", later.plain_enums.len()),
        ("choices.rs.tera", later.choices.len()),
    ];
    for (template, _) in parts.into_iter().filter(|(_, count)| *count > 0) {
        if !imports_runtime(&text) {
            text.extend(["\n", IMPORT, "\n"]);
        }
        text.push_str(&templates.render(template, &later)?);
    }
    Ok(text)
}

/// True if a module has the import. The indented one in its submodule `rules` does not count.
fn imports_runtime(text: &str) -> bool {
    let before_rules = text.split_once("mod rules").map_or(text, |it| it.0);
    let unindented = before_rules.lines().map(str::trim);
    unindented
        .chain(text.lines())
        .any(|line| line.starts_with(IMPORT))
}

impl<'m> RustFile<'m, '_> {
    fn alias(&self, id: AliasId, module: &Module<'_>) -> AliasItem<'m> {
        let alias = &self.model.api[id];
        let stream = self.model.api.stream_behind(&alias.target).map(|list| {
            // The parameter would hide a type of the same name. No type is called `E_`.
            let is_taken = module.type_scope.contains("E");
            let error = if is_taken { "E_" } else { "E" };
            StreamAlias {
                error,
                target: self.stream_type(list, Some(error)),
            }
        });
        AliasItem {
            name: self.model.type_name(Named::Alias(id)),
            doc: self.item_comment(&alias.notes),
            target: self.type_of(&alias.target),
            rule: self.alias_rule(id),
            stream,
        }
    }
}
