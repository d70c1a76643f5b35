//! The model of a client: its modules, what each one contains, and the name of everything.
//!
//! How values and routes are sent is not decided here, but in `model.wire`.

use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Naming, Scope};
use super::order;
use super::package::Package;
use crate::backends::options::Options;
use crate::backends::{Failure, Request};
use crate::diagnostics::Diagnostic;
use crate::ir::*;
use crate::support::{graph, threads};
use crate::wire::Wire;
use crate::wire::http::{Conventions, RoutePlan};

/// A client, with its names in one language. Call `finish` before using anything made from it.
pub(crate) struct Model<'a> {
    pub api: &'a Api,
    pub wire: &'a Wire<'a>,
    pub package: Package,
    /// For the options that only one language has.
    pub options: Options,
    /// What the protocol adds to every route.
    pub conventions: Conventions,
    /// The permissions that the client is generated for.
    pub permissions: Vec<String>,
    /// A module for each namespace that has something visible, sorted by the namespace's name.
    pub modules: Vec<Module<'a>>,
    naming: &'a Naming,
    module_indexes: FxHashMap<NamespaceId, usize>,
    type_names: FxHashMap<Named, String>,
    annotation_names: FxHashMap<AnnotationTypeId, String>,
    method_names: FxHashMap<RouteId, String>,
    /// The names of each type's own members. Built on first use, by whichever thread needs them.
    member_names: Vec<OnceLock<FxHashMap<FieldId, String>>>,
    /// A number for each module. Modules in the same import cycle share one.
    import_cycles: Vec<usize>,
    warnings: Mutex<Vec<Diagnostic>>,
    /// The first thing that was asked for by name and has none.
    unnamed: OnceLock<String>,
}

/// The part of a client that one namespace becomes.
pub(crate) struct Module<'a> {
    pub namespace: NamespaceId,
    pub name: String,
    /// The aliases, each after those that it names.
    pub aliases: Vec<AliasId>,
    /// The structs and unions, each after its parent if that is in this module too.
    pub types: Vec<TypeId>,
    pub annotation_types: Vec<AnnotationTypeId>,
    /// The routes that a client calls.
    pub plans: Vec<RoutePlan<'a>>,
    /// The routes with `http.Webhook`, which have no methods.
    pub webhooks: Vec<RoutePlan<'a>>,
    /// The other namespaces that its types and aliases name, inherited members included, in the
    /// order of the modules.
    pub type_imports: Vec<NamespaceId>,
    /// The names of its types. Clone it to allocate more names at module level.
    pub type_scope: Scope,
    /// The names of its methods. Clone it to allocate more, such as those of page iterators.
    pub method_scope: Scope,
}

/// The API as a client sees it. `schema.Ignore` hides nothing here.
pub(crate) fn wire<'a>(request: &Request<'a>) -> Result<Wire<'a>, Failure> {
    Ok(Wire::new(request.api, request.view(|_, _| {})?))
}

impl<'a> Model<'a> {
    /// Lays out the modules and allocates their names.
    pub(crate) fn new(
        package: Package,
        request: &Request<'_>,
        wire: &'a Wire<'a>,
        naming: &'a Naming,
    ) -> Result<Self, Failure> {
        let api = wire.api;
        let mut plans = wire.plans(package.protocol)?;
        if let Some(globs) = request.options.given(&super::IDEMPOTENT) {
            let globs: Vec<String> = globs.split(',').map(|it| it.trim().to_owned()).collect();
            let safe = matching_routes(api, &globs)?;
            for plan in &mut plans {
                plan.retries.idempotent |= safe.contains(&plan.route);
            }
        }
        let mut plans = plans.into_iter().peekable();
        let mut webhooks = wire.webhooks().into_iter().peekable();
        let warnings = wire.protocol_warnings(package.protocol);
        let mut model = Self {
            api,
            wire,
            conventions: wire.conventions(package.protocol),
            package,
            options: request.options.clone(),
            permissions: request.selection.permissions.clone(),
            naming,
            modules: Vec::new(),
            module_indexes: FxHashMap::default(),
            type_names: FxHashMap::default(),
            annotation_names: FxHashMap::default(),
            method_names: FxHashMap::default(),
            member_names: api.types.iter().map(|_| OnceLock::new()).collect(),
            import_cycles: Vec::new(),
            warnings: Mutex::new(warnings),
            unnamed: OnceLock::new(),
        };
        let (alias_depths, annotation_types) = (
            order::alias_depths(api),
            visible_annotation_types(wire, request),
        );
        for namespace in api
            .order
            .iter()
            .copied()
            .chain(api.config.filter(|config| is_imported(api, *config)))
        {
            let own = [&mut plans, &mut webhooks].map(|all| {
                std::iter::from_fn(|| all.next_if(|plan| api[plan.route].namespace == namespace))
                    .collect()
            });
            model.add_module(namespace, own, &alias_depths, &annotation_types);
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
        // One thread renders a whole module, so a large module's member names are made in parallel
        // here.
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
        [plans, webhooks]: [Vec<RoutePlan<'a>>; 2],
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
        if named.is_empty()
            && annotation_types.is_empty()
            && plans.is_empty()
            && webhooks.is_empty()
        {
            return;
        }
        // Hidden definitions get names too, so that a name does not depend on what is selected.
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
            plans,
            webhooks,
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
        self.import_cycles = graph::components(&imports);
        for (index, imports) in imports.into_iter().enumerate() {
            self.modules[index].type_imports = imports
                .into_iter()
                .map(|other| self.modules[other].namespace)
                .collect();
        }
    }

    /// Renders every module, on several threads if the client is large.
    pub(crate) fn map_modules<R: Send>(
        &self,
        render: impl Fn(&Module<'a>) -> R + Sync + Send,
    ) -> Vec<R> {
        threads::map_largest_first(
            &self.modules,
            self.type_names.len() > 100,
            |module| module.types.len(),
            render,
        )
    }

    /// True if the package has a server.
    pub(crate) fn has_server(&self) -> bool {
        self.options.get(&super::SERVER) == "true"
    }

    /// True if a struct's value may lack this field although the spec requires it. A response has no
    /// write-only field, and a server's caller may have no permission for an omitted one.
    pub(crate) fn may_lack(&self, field: FieldId) -> bool {
        let is_in_struct = || {
            self.api[field]
                .owner
                .is_some_and(|it| self.api[it].is_struct())
        };
        let is_omitted =
            self.has_server() && self.wire.permission(field).is_some() && is_in_struct();
        is_omitted || self.wire.is_write_only(field)
    }

    /// The webhooks of all modules.
    pub(crate) fn webhooks(&self) -> impl Iterator<Item = &RoutePlan<'a>> {
        self.modules.iter().flat_map(|module| &module.webhooks)
    }

    /// True if the package has a definition of this type or alias.
    pub(crate) fn defines(&self, named: Named) -> bool {
        self.wire.view.shows(named) && self.type_names.contains_key(&named)
    }

    pub(crate) fn namespace_of(&self, named: Named) -> NamespaceId {
        match named {
            Named::Type(id) => self.api[id].namespace,
            Named::Alias(id) => self.api[id].namespace,
        }
    }

    /// The name of a namespace's module.
    pub(crate) fn module_name(&self, namespace: NamespaceId) -> &str {
        let index = self.module_indexes.get(&namespace);
        let name = index.map(|index| &self.modules[*index].name);
        self.expect_name(name, || self.api[namespace].name.clone())
    }

    /// The name of a struct, a union or an alias within its module.
    pub(crate) fn type_name(&self, named: Named) -> &str {
        self.expect_name(self.type_names.get(&named), || self.api.qualified(named))
    }

    /// The name of an annotation type within its module.
    pub(crate) fn annotation_name(&self, id: AnnotationTypeId) -> &str {
        self.expect_name(self.annotation_names.get(&id), || {
            self.api.annotation_name(id)
        })
    }

    /// The name of a route's method.
    pub(super) fn method_name(&self, id: RouteId) -> &str {
        self.expect_name(self.method_names.get(&id), || self.api.qualified_route(id))
    }

    /// A field's or a tag's name. An inherited member has the same name in every descendant.
    pub(crate) fn member_name(&self, id: FieldId) -> &str {
        let owner = self.api[id].owner;
        let name = owner.and_then(|owner| self.own_member_names(owner).get(&id));
        self.expect_name(name, || self.api[id].name.clone())
    }

    /// Unwraps the result of looking up the name of `what`. A miss is a bug in stonec. It gives a
    /// placeholder, so that printing code needs no error path, and it makes `finish` fail.
    pub(super) fn expect_name<'n>(
        &self,
        name: Option<&'n String>,
        what: impl FnOnce() -> String,
    ) -> &'n str {
        name.map_or_else(
            || {
                self.unnamed.get_or_init(what);
                "<unnamed>"
            },
            String::as_str,
        )
    }

    /// Records something that the language cannot express.
    pub(crate) fn warn(&self, warning: Diagnostic) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        warnings.push(warning);
    }

    /// Returns the warnings in source order, or fails if a name was missing.
    pub(crate) fn finish(&self) -> Result<Vec<Diagnostic>, Failure> {
        if let Some(what) = self.unnamed.get() {
            return Err(format!(
                "the output refers to `{what}`, which has no name in it; this is a bug in stonec"
            )
            .into());
        }
        let mut guard = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let mut warnings = std::mem::take(&mut *guard);
        warnings.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        // An inherited member is described again in each descendant.
        warnings.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
        Ok(warnings)
    }

    /// The name of the catch-all tag, which no other tag gets.
    pub(super) fn catch_all_name(&self) -> String {
        Scope::default().allocate(self.naming.tags, CATCH_ALL)
    }

    /// The names of an annotation type's parameters, in order.
    pub(super) fn param_names(&self, id: AnnotationTypeId) -> Vec<String> {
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
            if !def.is_struct() && !def.is_enum() {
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

    /// True if the two modules are in one import cycle, so that neither can be loaded first.
    pub(super) fn import_each_other(&self, a: NamespaceId, b: NamespaceId) -> bool {
        let cycle = |namespace| {
            self.module_indexes
                .get(&namespace)
                .map(|index| self.import_cycles[*index])
        };
        a != b && cycle(a) == cycle(b)
    }

    /// The route for a README's first call: the simplest one that has examples.
    pub(crate) fn first_call(&self) -> Option<(&Module<'a>, &RoutePlan<'a>)> {
        let api = self.api;
        // Many routes may share one type, whose examples are then encoded only once.
        let known: Vec<OnceLock<bool>> = api.types.iter().map(|_| OnceLock::new()).collect();
        let has_example = |ty: &Type| {
            api.type_behind(ty).is_some_and(|id| {
                *known[index_of(id)].get_or_init(|| self.wire.examples(id).next().is_some())
            })
        };
        let awkwardness = |(_, plan): &(&Module<'a>, &RoutePlan<'a>)| {
            let route = &api[plan.route];
            let streams = [&plan.request, &plan.success().message]
                .iter()
                .any(|message| {
                    message.body.is_raw()
                        || message.body.is_form()
                        || message.body.items().is_some()
                });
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
            .flat_map(|module| module.plans.iter().map(move |plan| (module, plan)))
            .min_by_key(awkwardness)
    }
}

impl<'a> Module<'a> {
    /// The routes that a client calls, and then the webhooks.
    pub(crate) fn all_plans(&self) -> impl Iterator<Item = &RoutePlan<'a>> {
        self.plans.iter().chain(&self.webhooks)
    }

    /// The module's aliases, then its structs and unions.
    pub(crate) fn named(&self) -> impl Iterator<Item = Named> {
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

/// The annotation types that the client defines: all of them, or with `--route` only those that
/// are applied to something visible.
fn visible_annotation_types(wire: &Wire<'_>, request: &Request<'_>) -> FxHashSet<AnnotationTypeId> {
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
