//! Finds the types and routes that are reachable from a given set of them.

use rustc_hash::FxHashSet;

use super::View;
use crate::ir::{Api, Doc, DocRef, DocTarget, Named, NamespaceId, Notes, RouteId, Type};

/// The result of a [`Traversal`].
#[derive(Default)]
pub(crate) struct Reached {
    pub named: FxHashSet<Named>,
    pub routes: FxHashSet<RouteId>,
}

/// A graph traversal through visible members, parents and subtypes. It always starts from the types
/// of `stone_cfg`, as well as from what is added to it.
pub(super) struct Traversal<'a> {
    api: &'a Api,
    view: &'a View,
    follows_docs: bool,
    pending: Vec<Named>,
    reached: Reached,
}

impl<'a> Traversal<'a> {
    /// A traversal that ignores docs.
    pub(super) fn through_types(api: &'a Api, view: &'a View) -> Self {
        let pending = api
            .config
            .iter()
            .flat_map(|config| api[*config].named())
            .collect();
        Self {
            api,
            view,
            follows_docs: false,
            pending,
            reached: Reached::default(),
        }
    }

    /// A traversal that also follows references to types and routes in the docs of types, members
    /// and aliases.
    pub(super) fn through_types_and_docs(api: &'a Api, view: &'a View) -> Self {
        Self {
            follows_docs: true,
            ..Self::through_types(api, view)
        }
    }

    /// Adds a type or an alias as a starting point.
    pub(super) fn add(&mut self, named: Named) {
        self.pending.push(named);
    }

    /// Adds a route, and its argument, result and error types as starting points.
    pub(super) fn add_route(&mut self, id: RouteId) {
        if self.reached.routes.insert(id) {
            self.add_types_of(id);
        }
    }

    /// Adds the types that the doc of a route or a namespace refers to. A reference to a route adds
    /// that route's types but not the route.
    pub(super) fn add_mentioned_types(&mut self, notes: &Notes, namespace: NamespaceId) {
        self.add_mentions(notes, namespace, Self::add_types_of);
    }

    /// Runs the traversal.
    pub(super) fn finish(mut self) -> Reached {
        let (api, view) = (self.api, self.view);
        while let Some(named) = self.pending.pop() {
            match named {
                _ if !self.reached.named.insert(named) => {}
                Named::Alias(id) => {
                    self.add_type(&api[id].target);
                    self.add_mentions(&api[id].notes, api[id].namespace, Self::add_route);
                }
                Named::Type(id) => {
                    let def = &api[id];
                    let children = def
                        .subtypes
                        .iter()
                        .flat_map(|subtypes| &subtypes.entries)
                        .map(|entry| entry.child);
                    self.pending
                        .extend(children.chain(def.parent).map(Named::Type));
                    self.add_mentions(&def.notes, def.namespace, Self::add_route);
                    for &field in def.fields.iter().filter(|field| view.shows_field(**field)) {
                        self.add_type(&api[field].ty);
                        self.add_mentions(&api[field].notes, def.namespace, Self::add_route);
                    }
                }
            }
        }
        self.reached
    }

    fn add_type(&mut self, ty: &Type) {
        ty.for_each_named(&mut |named| self.pending.push(named));
    }

    fn add_types_of(&mut self, id: RouteId) {
        let route = &self.api[id];
        [&route.arg, &route.result, &route.error]
            .into_iter()
            .for_each(|ty| self.add_type(ty));
    }

    fn add_mentions(
        &mut self,
        notes: &Notes,
        namespace: NamespaceId,
        on_route: fn(&mut Self, RouteId),
    ) {
        let Some(doc) = notes.doc.as_ref().filter(|_| self.follows_docs) else {
            return;
        };
        for mention in &doc.refs {
            match mention.target {
                DocTarget::Type(id) => self.add(Named::Type(id)),
                DocTarget::Route(id) => on_route(self, id),
                _ => self
                    .pending
                    .extend(type_before_field(self.api, doc, mention, namespace)),
            }
        }
    }
}

/// The `Type` in ``:field:`Type.name` ``. It differs from the field's owner if the field is
/// inherited.
fn type_before_field(
    api: &Api,
    doc: &Doc,
    mention: &DocRef,
    current: NamespaceId,
) -> Option<Named> {
    let (path, _) = doc.text[mention.range.clone()]
        .strip_prefix(":field:`")?
        .rsplit_once('.')?;
    match path.split_once('.') {
        Some((namespace, name)) => find_named(api, api.find_namespace(namespace)?, name),
        None => find_named(api, current, path),
    }
}

/// The struct, union or alias called `name` in `namespace`.
pub(super) fn find_named(api: &Api, namespace: NamespaceId, name: &str) -> Option<Named> {
    let (types, aliases) = (&api[namespace].types, &api[namespace].aliases);
    let found = types
        .binary_search_by_key(&name, |id| &api[*id].name)
        .map(|at| Named::Type(types[at]));
    found
        .or_else(|_| {
            aliases
                .binary_search_by_key(&name, |id| &api[*id].name)
                .map(|at| Named::Alias(aliases[at]))
        })
        .ok()
}
