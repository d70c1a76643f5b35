//! The view model of a client: which modules there are, what each holds, and what it is all called.
//! How anything travels is `model.wire`'s to say.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Naming, Scope};
use super::order;
use super::package::Package;
use crate::backends::{Failure, Request};
use crate::ir::*;
use crate::support::threads;
use crate::wire::Wire;
use crate::wire::http::{Body, Endpoint};

pub struct Model<'a> {
    pub api: &'a Api,
    pub wire: &'a Wire<'a>,
    pub package: Package,
    /// Sorted by the namespace's name. A namespace with nothing to show has none.
    pub modules: Vec<Module<'a>>,
    naming: &'a Naming,
    module_indexes: FxHashMap<NamespaceId, usize>,
    type_names: FxHashMap<Named, String>,
    annotation_names: FxHashMap<AnnotationTypeId, String>,
    method_names: FxHashMap<RouteId, String>,
    /// By type, for its own members. Built on first use, on whichever thread renders it.
    member_names: Vec<OnceLock<FxHashMap<FieldId, String>>>,
    module_circles: Vec<usize>,
}

pub struct Module<'a> {
    pub namespace: NamespaceId,
    pub name: String,
    /// Each after the aliases that it names.
    pub aliases: Vec<AliasId>,
    /// Each after its parent, where that is in this module too.
    pub types: Vec<TypeId>,
    pub annotation_types: Vec<AnnotationTypeId>,
    pub endpoints: Vec<Endpoint<'a>>,
    /// The other namespaces that its types and aliases name, inherited members included. In module order.
    pub type_imports: Vec<NamespaceId>,
    /// Its types' names. Clone it to allocate more at module level.
    pub type_scope: Scope,
    /// Its methods' names. Clone it to allocate more beside them, such as those of page iterators.
    pub method_scope: Scope,
}

/// The API as a client sees it. `schema.Ignore` hides nothing here.
pub fn wire<'a>(request: &Request<'a>) -> Result<Wire<'a>, Failure> {
    Ok(Wire::new(request.api, request.view(|_, _| {})?))
}

impl<'a> Model<'a> {
    pub fn new(
        request: &Request<'_>,
        wire: &'a Wire<'a>,
        naming: &'a Naming,
    ) -> Result<Self, Failure> {
        Self::of_package(Package::new(request)?, request, wire, naming)
    }

    pub fn of_package(
        package: Package,
        request: &Request<'_>,
        wire: &'a Wire<'a>,
        naming: &'a Naming,
    ) -> Result<Self, Failure> {
        let api = wire.api;
        let mut endpoints = wire.endpoints(package.protocol)?.into_iter().peekable();
        let mut model = Self {
            api,
            wire,
            package,
            naming,
            modules: Vec::new(),
            module_indexes: FxHashMap::default(),
            type_names: FxHashMap::default(),
            annotation_names: FxHashMap::default(),
            method_names: FxHashMap::default(),
            member_names: api.types.iter().map(|_| OnceLock::new()).collect(),
            module_circles: Vec::new(),
        };
        let (alias_depths, annotation_types) = (
            order::alias_depths(api),
            shown_annotation_types(wire, request),
        );
        for namespace in api
            .order
            .iter()
            .copied()
            .chain(api.config.filter(|config| is_imported(api, *config)))
        {
            let own = std::iter::from_fn(|| {
                endpoints.next_if(|endpoint| api[endpoint.route].namespace == namespace)
            });
            model.add_module(namespace, own.collect(), &alias_depths, &annotation_types);
        }
        let wanted: Vec<&str> = model
            .modules
            .iter()
            .map(|module| api[module.namespace].name.as_str())
            .collect();
        for (module, name) in model
            .modules
            .iter_mut()
            .zip(Scope::ignoring_case().allocate_all(naming.modules, &wanted))
        {
            module.name = name;
        }
        model.link_modules();
        // Every language needs these, and would ask for those of a large module from one thread.
        for module in model
            .modules
            .iter()
            .filter(|module| module.types.len() > 200)
        {
            threads::map(&module.types, true, |id| model.own_member_names(*id));
        }
        Ok(model)
    }

    fn add_module(
        &mut self,
        namespace: NamespaceId,
        endpoints: Vec<Endpoint<'a>>,
        alias_depths: &[usize],
        shown: &FxHashSet<AnnotationTypeId>,
    ) {
        let (api, view) = (self.api, &self.wire.view);
        let named: Vec<Named> = api[namespace]
            .named()
            .filter(|named| view.shows(*named))
            .collect();
        let annotation_types: Vec<AnnotationTypeId> = api[namespace]
            .annotation_types
            .iter()
            .copied()
            .filter(|id| shown.contains(id))
            .collect();
        if named.is_empty() && annotation_types.is_empty() && endpoints.is_empty() {
            return;
        }
        // Over the whole namespace, so that a name does not depend on what is selected.
        let (mut type_scope, mut method_scope) = (Scope::default(), Scope::default());
        let (all_named, all_kinds) = (|| api[namespace].named(), &api[namespace].annotation_types);
        let wanted: Vec<&str> = all_named()
            .map(|named| api.name_of(named))
            .chain(all_kinds.iter().map(|id| api[*id].name.as_str()))
            .collect();
        let mut names = type_scope
            .allocate_all(self.naming.types, &wanted)
            .into_iter();
        self.type_names.extend(all_named().zip(&mut names));
        self.annotation_names
            .extend(all_kinds.iter().copied().zip(names));
        let method = |id: &RouteId| {
            if api[*id].version == 1 {
                api[*id].name.clone()
            } else {
                format!("{}_v{}", api[*id].name, api[*id].version)
            }
        };
        let wanted: Vec<String> = api[namespace].routes.iter().map(method).collect();
        self.method_names.extend(
            api[namespace]
                .routes
                .iter()
                .copied()
                .zip(method_scope.allocate_all(self.naming.methods, &wanted)),
        );

        let mut aliases: Vec<AliasId> = api[namespace]
            .aliases
            .iter()
            .copied()
            .filter(|id| view.shows(Named::Alias(*id)))
            .collect();
        aliases.sort_by_key(|id| alias_depths[index_of(*id)]);
        let types: Vec<TypeId> = api[namespace]
            .types
            .iter()
            .copied()
            .filter(|id| view.shows(Named::Type(*id)))
            .collect();
        let (name, types, type_imports) =
            (String::new(), order::parents_first(api, &types), Vec::new());
        self.module_indexes.insert(namespace, self.modules.len());
        self.modules.push(Module {
            namespace,
            name,
            aliases,
            types,
            annotation_types,
            endpoints,
            type_imports,
            type_scope,
            method_scope,
        });
    }

    fn link_modules(&mut self) {
        let imports_of = |(index, module): (usize, &Module<'_>)| {
            let mut found = FxHashSet::default();
            for named in module.named() {
                order::for_each_dependency(self.wire, named, &mut |other| {
                    found.extend(self.module_indexes.get(&self.namespace_of(other)))
                });
            }
            let mut imports: Vec<usize> =
                found.into_iter().filter(|other| *other != index).collect();
            imports.sort_unstable();
            imports
        };
        let imports: Vec<Vec<usize>> = self.modules.iter().enumerate().map(imports_of).collect();
        self.module_circles = order::circles(&imports);
        for (index, imports) in imports.into_iter().enumerate() {
            self.modules[index].type_imports = imports
                .into_iter()
                .map(|other| self.modules[other].namespace)
                .collect();
        }
    }

    /// Renders every module, on several threads where that pays.
    pub fn map_modules<R: Send>(&self, render: impl Fn(&Module<'a>) -> R + Sync + Send) -> Vec<R> {
        threads::map_largest_first(
            &self.modules,
            self.type_names.len() > 100,
            |module| module.types.len(),
            render,
        )
    }

    /// Whether the package defines it.
    pub fn holds(&self, named: Named) -> bool {
        self.wire.view.shows(named) && self.type_names.contains_key(&named)
    }

    pub fn namespace_of(&self, named: Named) -> NamespaceId {
        match named {
            Named::Type(id) => self.api[id].namespace,
            Named::Alias(id) => self.api[id].namespace,
        }
    }

    /// Empty for a namespace that has no module.
    pub fn module_name(&self, namespace: NamespaceId) -> &str {
        self.module_indexes
            .get(&namespace)
            .map_or("", |index| &self.modules[*index].name)
    }

    pub fn type_name(&self, named: Named) -> &str {
        self.type_names.get(&named).map_or("", String::as_str)
    }

    pub fn annotation_name(&self, id: AnnotationTypeId) -> &str {
        self.annotation_names.get(&id).map_or("", String::as_str)
    }

    pub fn method_name(&self, id: RouteId) -> &str {
        self.method_names.get(&id).map_or("", String::as_str)
    }

    /// A field's or a tag's name. An inherited one has the same in every descendant.
    pub fn member_name(&self, id: FieldId) -> &str {
        self.api[id]
            .owner
            .and_then(|owner| self.own_member_names(owner).get(&id))
            .map_or("", String::as_str)
    }

    /// The name of the catch-all tag, which no other tag gets.
    pub fn catch_all_name(&self) -> String {
        Scope::default().allocate(self.naming.tags, CATCH_ALL)
    }

    /// The names of an annotation type's parameters, in order.
    pub fn param_names(&self, id: AnnotationTypeId) -> Vec<String> {
        let wanted: Vec<&str> = self.api[id]
            .params
            .iter()
            .map(|param| self.api[*param].name.as_str())
            .collect();
        Scope::default().allocate_all(self.naming.fields, &wanted)
    }

    fn own_member_names(&self, id: TypeId) -> &FxHashMap<FieldId, String> {
        let (api, def) = (self.api, &self.api[id]);
        self.member_names[index_of(id)].get_or_init(|| {
            let mut scope = Scope::default();
            if !def.is_struct() {
                scope.take(&self.catch_all_name());
            }
            for name in api
                .lineage(id)
                .skip(1)
                .flat_map(|ancestor| self.own_member_names(ancestor).values())
            {
                scope.take(name);
            }
            let wanted: Vec<&str> = def
                .fields
                .iter()
                .map(|field| api[*field].name.as_str())
                .collect();
            let rule = if def.is_struct() {
                self.naming.fields
            } else {
                self.naming.tags
            };
            def.fields
                .iter()
                .copied()
                .zip(scope.allocate_all(rule, &wanted))
                .collect()
        })
    }

    /// Whether each of two modules' types lead to the other's, so that neither can simply load first.
    pub fn import_each_other(&self, a: NamespaceId, b: NamespaceId) -> bool {
        let circle = |namespace| {
            self.module_indexes
                .get(&namespace)
                .map(|index| self.module_circles[*index])
        };
        a != b && circle(a) == circle(b)
    }

    /// The route for a README's first call: the plainest one that has something to show.
    pub fn first_call(&self) -> Option<(&Module<'a>, &Endpoint<'a>)> {
        let api = self.api;
        let has_example = |ty: &Type| {
            api.type_behind(ty)
                .is_some_and(|id| self.wire.examples(id).next().is_some())
        };
        let awkwardness = |(_, endpoint): &(&Module<'a>, &Endpoint<'a>)| {
            let route = &api[endpoint.route];
            let streams = [&endpoint.request, &endpoint.response]
                .iter()
                .any(|message| matches!(message.body, Body::Raw(_) | Body::Form { .. }));
            let fields = api
                .type_behind(&route.arg)
                .map_or(0, |id| api.all_fields(id).count());
            let lacks_example = !api.is_void(&route.arg) && !has_example(&route.arg);
            (
                lacks_example,
                route.deprecated,
                streams,
                !has_example(&route.result),
                fields,
            )
        };
        self.modules
            .iter()
            .flat_map(|module| {
                module
                    .endpoints
                    .iter()
                    .map(move |endpoint| (module, endpoint))
            })
            .min_by_key(awkwardness)
    }
}

impl Module<'_> {
    /// Its aliases, then its structs and unions.
    pub fn named(&self) -> impl Iterator<Item = Named> {
        self.aliases
            .iter()
            .map(|id| Named::Alias(*id))
            .chain(self.types.iter().map(|id| Named::Type(*id)))
    }
}

fn is_imported(api: &Api, namespace: NamespaceId) -> bool {
    api.own_namespaces()
        .any(|other| other.imports.contains(&namespace))
}

/// All of the spec's own, or under `--route` those that something shown carries.
fn shown_annotation_types(wire: &Wire<'_>, request: &Request<'_>) -> FxHashSet<AnnotationTypeId> {
    let api = wire.api;
    if request.selection.routes.is_empty() {
        return api.annotation_types.iter().map(|(id, _)| id).collect();
    }
    let named = api.all_named().filter(|named| wire.view.shows(*named));
    let is_shown = |(id, field): &(FieldId, &Field)| {
        wire.view.shows_field(*id)
            && field
                .owner
                .is_some_and(|owner| wire.view.shows(Named::Type(owner)))
    };
    let notes = named.map(|named| api.notes_of(named)).chain(
        api.fields
            .iter()
            .filter(is_shown)
            .map(|(_, field)| &field.notes),
    );
    notes
        .flat_map(Notes::custom)
        .map(|annotation| annotation.kind)
        .collect()
}
