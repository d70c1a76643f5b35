//! Which Go package declares what, and the names that Go needs beyond those of the model.
//!
//! Go forbids import cycles. The namespaces of a cycle are declared together in one internal
//! package, and each namespace's own package exports its names again as type aliases.

use rustc_hash::{FxHashMap, FxHashSet};

use super::choices::{Form, forms_of};
use super::naming::{EXPORTED, free_name};
use super::settings::{self, Scheme};
use super::webhooks;
use crate::backends::clients::model::{Model, Module};
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, NamespaceId, RouteId, Type, TypeForm, TypeId};
use crate::support::graph;
use crate::wire::Shape;

/// The Go package of every namespace.
pub(super) struct Layout<'m, 'a> {
    pub model: &'m Model<'a>,
    /// The schemes that have fields in the root package's `Credentials`.
    pub schemes: Vec<Scheme<'a>>,
    packages: FxHashMap<NamespaceId, GoPackage>,
    /// For a struct or an enum, the choices whose interfaces it implements.
    memberships: FxHashMap<TypeId, Vec<TypeId>>,
    /// The choices that a type of another namespace implements.
    unsealed: FxHashSet<TypeId>,
    webhook_names: FxHashMap<RouteId, String>,
}

/// Where a namespace's names are declared, and the names that only Go needs.
#[derive(Default)]
pub(super) struct GoPackage {
    /// If the namespace is in an import cycle, the internal package that declares its names.
    pub import_cycle: Option<String>,
    /// What its names start with in that internal package. Empty outside a cycle.
    pub prefix: String,
    /// The name of the struct whose methods are the namespace's routes.
    pub client: String,
    /// The name of the function that returns a `client`.
    pub constructor: String,
    part_names: FxHashMap<(TypeId, Part), String>,
    base_methods: FxHashMap<TypeId, String>,
}

/// A declaration that a type needs beside its own: a struct, a named type or a constant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// One tag of a union, or one member of an enum or a choice.
    Tag(FieldId),
    /// The catch-all for an unknown tag or subtype.
    Other,
    /// The fields that all subtypes share.
    Base,
}

impl<'m, 'a> Layout<'m, 'a> {
    pub(super) fn new(model: &'m Model<'a>) -> Self {
        let namespaces = model.modules.iter().map(|module| module.namespace);
        let indexes: FxHashMap<NamespaceId, usize> = namespaces.zip(0..).collect();
        let imported_indexes = |module: &Module<'_>| {
            let imports = imports_of(model, module).into_iter();
            imports.filter_map(|it| indexes.get(&it).copied()).collect()
        };
        let imports: Vec<Vec<usize>> = model.modules.iter().map(imported_indexes).collect();
        let cycles = graph::components(&imports);
        let mut sizes = vec![0; cycles.len()];
        cycles.iter().for_each(|cycle| sizes[*cycle] += 1);

        let named = model.map_modules(|module| allocate_names(model, module));
        let mut packages = FxHashMap::default();
        for ((module, mut package), cycle) in model.modules.iter().zip(named).zip(cycles) {
            if sizes[cycle] > 1 {
                // `_circle` is in released paths, which users' output manifests list.
                package.import_cycle = Some(format!("{}_circle", model.modules[cycle].name));
                package.prefix = prefix(&module.name);
            }
            packages.insert(module.namespace, package);
        }
        let mut layout = Self {
            model,
            schemes: settings::schemes(model),
            packages,
            memberships: FxHashMap::default(),
            unsealed: FxHashSet::default(),
            webhook_names: webhooks::names(model),
        };
        let types = model.modules.iter().flat_map(|module| &module.types);
        for &id in types.filter(|id| model.api[**id].is_choice()) {
            layout.add_choice(id);
        }
        layout
    }

    fn add_choice(&mut self, choice: TypeId) {
        let (model, api) = (self.model, self.model.api);
        for (_, form) in forms_of(model, model.wire.shape(choice)) {
            if let Form::Direct(member) = form {
                self.memberships.entry(member).or_default().push(choice);
                if api[member].namespace != api[choice].namespace {
                    self.unsealed.insert(choice);
                }
            }
        }
    }

    /// The choices whose interfaces a struct or an enum implements.
    pub(super) fn choices_with(&self, id: TypeId) -> &[TypeId] {
        self.memberships.get(&id).map_or(&[], Vec::as_slice)
    }

    /// False for a choice whose marker is exported, because another package must implement it.
    pub(super) fn is_sealed(&self, id: TypeId) -> bool {
        !self.unsealed.contains(&id)
    }

    /// The method that marks the implementations of the interface of type `id`.
    pub(super) fn marker(&self, id: TypeId) -> String {
        let namespace = self.model.api[id].namespace;
        let name = self.model.type_name(Named::Type(id));
        if self.is_sealed(id) {
            return ["is", &self.package(namespace).prefix, name].concat();
        }
        // No field has a `_` inside its name, so none can have this one.
        ["Is", &prefix(self.model.module_name(namespace)), name].concat()
    }

    /// The package of a namespace that has a module.
    pub(super) fn package(&self, namespace: NamespaceId) -> &GoPackage {
        &self.packages[&namespace]
    }

    /// The unqualified name of a part of type `id`.
    pub(super) fn part_name(&self, id: TypeId, part: Part) -> &str {
        let api = self.model.api;
        let package = self.packages.get(&api[id].namespace);
        let name = package.and_then(|it| it.part_names.get(&(id, part)));
        self.model.expect_name(name, || {
            let owner = api.qualified(Named::Type(id));
            format!("{owner}.{}", part.suffix(self.model))
        })
    }

    /// The name of a webhook's struct in the root package.
    pub(super) fn webhook_name(&self, id: RouteId) -> &str {
        let (model, name) = (self.model, self.webhook_names.get(&id));
        model.expect_name(name, || model.api.qualified_route(id))
    }

    /// The name of the method that returns the fields which all subtypes of `id` share.
    pub(super) fn base_method(&self, id: TypeId) -> &str {
        let api = self.model.api;
        let package = self.packages.get(&api[id].namespace);
        let name = package.and_then(|it| it.base_methods.get(&id));
        self.model
            .expect_name(name, || api.qualified(Named::Type(id)))
    }
}

impl Part {
    /// What follows the type's name in the name of this part.
    fn suffix<'m>(self, model: &'m Model<'_>) -> &'m str {
        match self {
            Self::Tag(tag) => model.member_name(tag),
            Self::Other => "Other",
            Self::Base => "Base",
        }
    }
}

/// What keeps a module's exported names apart from those of other modules.
fn prefix(module: &str) -> String {
    let mut prefix = format!("{module}_");
    prefix[..1].make_ascii_uppercase();
    prefix
}

/// The parts of a type of this shape.
pub(super) fn parts_of(model: &Model<'_>, shape: &Shape<'_>) -> Vec<Part> {
    match shape {
        Shape::Record(_) => Vec::new(),
        Shape::Family(family) => [Part::Base]
            .into_iter()
            .chain(family.open.then_some(Part::Other))
            .collect(),
        Shape::Union(union) if union.form == TypeForm::Choice => forms_of(model, shape)
            .into_iter()
            .filter(|(_, form)| !matches!(form, Form::Direct(_)))
            .map(|(member, _)| Part::Tag(member.field))
            .chain(union.open.then_some(Part::Other))
            .collect(),
        Shape::Union(union) => union
            .members
            .iter()
            .map(|it| Part::Tag(it.field))
            .chain((union.open && union.form == TypeForm::Plain).then_some(Part::Other))
            .collect(),
    }
}

/// The namespaces that a module's Go code names, with repeats. It may also name one that it reaches
/// through these, which makes no further cycle.
fn imports_of(model: &Model<'_>, module: &Module<'_>) -> Vec<NamespaceId> {
    let api = model.api;
    let mut imports = module.type_imports.clone();
    let mut add = |ty: &Type| {
        ty.for_each_named(&mut |named| imports.push(model.namespace_of(named)));
    };
    for plan in &module.plans {
        let route = &api[plan.route];
        for ty in [&route.arg, &route.result, &route.error] {
            add(ty);
        }
        if let Some(item) = plan.paging.as_ref().and_then(|it| it.item) {
            add(item);
        }
    }
    // A struct has a method that converts it to each of its ancestors.
    let ancestors = module.types.iter().flat_map(|id| api.lineage(*id));
    imports.extend(ancestors.map(|id| api[id].namespace));
    imports
}

fn allocate_names(model: &Model<'_>, module: &Module<'_>) -> GoPackage {
    let mut scope = module.type_scope.clone();
    let wanted = if scope.contains("Client") {
        "RouteClient"
    } else {
        "Client"
    };
    let client = scope.allocate(EXPORTED, wanted);
    let mut package = GoPackage {
        constructor: scope.allocate(EXPORTED, &format!("New{client}")),
        client,
        ..GoPackage::default()
    };
    for &id in &module.types {
        for part in parts_of(model, model.wire.shape(id)) {
            let wanted = [model.type_name(Named::Type(id)), part.suffix(model)].concat();
            let name = if scope.take(&wanted) {
                wanted
            } else {
                free_name(&mut scope, wanted + "Case")
            };
            package.part_names.insert((id, part), name);
        }
        if model.api[id].subtypes.is_some() {
            package.base_methods.insert(id, base_method(model, id));
        }
    }
    package
}

/// A name for `Layout::base_method` that differs from that of every field of every subtype.
fn base_method(model: &Model<'_>, id: TypeId) -> String {
    let api = model.api;
    let entries = api[id].subtypes.iter().flat_map(|it| &it.entries);
    let owners = entries.map(|entry| entry.child).chain([id]);
    let mut scope = Scope::default();
    for field in owners.flat_map(|owner| &api[owner].fields) {
        scope.take(model.member_name(*field));
    }
    let wanted = ["As", model.type_name(Named::Type(id))].concat();
    free_name(&mut scope, wanted)
}
