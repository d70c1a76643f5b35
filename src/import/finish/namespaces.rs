//! Assigns each definition its namespace, so that no two namespaces import each other.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::import::model::{Body, DefId, Model, NamespaceId, Placement, Ty};
use crate::support::graph;

const SHARED: &str = "common";
/// Built-in namespaces, which a namespace with the same name would hide.
const BUILT_IN: [&str; 3] = ["http", "json", "schema"];

/// Which namespaces use a definition.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Users {
    None,
    One(NamespaceId),
    Several,
}

/// Moves definitions to their final namespaces, and decides which namespaces get a file.
pub(super) fn assign(model: &mut Model<'_>) {
    move_to_users(model);
    move_subtypes_to_parents(model);
    break_import_cycles(model);
    let mut is_used = vec![false; model.namespaces.len()];
    let destinations = model
        .defs
        .iter()
        .filter(|def| def.is_live)
        .map(|def| def.namespace);
    destinations
        .chain(model.routes.iter().map(|route| route.namespace))
        .for_each(|id| is_used[id] = true);
    for (namespace, is_used) in model.namespaces.values_mut().zip(is_used) {
        namespace.is_written = is_used
            || !namespace.annotation_types.is_empty()
            || !namespace.notes.comments.is_empty();
    }
    add_api_notes(model);
    let has_several = model
        .namespaces
        .values()
        .filter(|namespace| namespace.is_written)
        .count()
        + usize::from(!model.settings.is_empty())
        > 1;
    for id in 0..model.namespaces.len() {
        let namespace = &model.namespaces[id];
        if has_several && !namespace.is_restored && BUILT_IN.contains(&namespace.name.as_str()) {
            model.namespaces[id].name = free_name(model, &format!("{}_types", namespace.name));
        }
    }
}

fn free_name(model: &Model<'_>, wanted: &str) -> String {
    let numbered = (2_usize..).map(|number| format!("{wanted}_{number}"));
    let mut names = [wanted.to_owned()].into_iter().chain(numbered);
    names
        .find(|name| !model.namespaces.contains_key(name))
        .unwrap_or_default()
}

fn new_shared_namespace(model: &mut Model<'_>) -> NamespaceId {
    let id = model.namespace(&free_name(model, SHARED));
    model.namespaces[id].notes.doc = "Types that several namespaces use.".to_owned();
    id
}

/// Moves each OpenAPI type to the namespace that uses it, or to the shared one if several do.
fn move_to_users(model: &mut Model<'_>) {
    let mut pending: Vec<(DefId, Users)> = Vec::new();
    for route in &model.routes {
        pending.extend(
            route
                .ids()
                .into_iter()
                .map(|id| (id, Users::One(route.namespace))),
        );
    }
    for def in model
        .defs
        .iter()
        .filter(|def| def.is_live && def.placement != Placement::ByUse)
    {
        pending.extend(
            def.body
                .ids()
                .into_iter()
                .map(|id| (id, Users::One(def.namespace))),
        );
    }
    let mut users = vec![Users::None; model.defs.len()];
    while let Some((id, user)) = pending.pop() {
        let joined = if users[id] == Users::None || users[id] == user {
            user
        } else {
            Users::Several
        };
        if model.defs[id].placement == Placement::ByUse && joined != users[id] {
            users[id] = joined;
            pending.extend(
                model.defs[id]
                    .body
                    .ids()
                    .into_iter()
                    .map(|used| (used, joined)),
            );
        }
    }
    let shared = users
        .contains(&Users::Several)
        .then(|| new_shared_namespace(model));
    let only = model.routes.first().map(|route| route.namespace);
    let only = only.filter(|only| model.routes.iter().all(|route| route.namespace == *only));
    for (def, users) in model
        .defs
        .iter_mut()
        .zip(users)
        .filter(|(def, _)| def.placement == Placement::ByUse)
    {
        let destination = match users {
            Users::None => only,
            Users::One(namespace) => Some(namespace),
            Users::Several => shared,
        };
        def.namespace = destination.unwrap_or(def.namespace);
    }
}

/// Moves subtypes to their parent's namespace.
fn move_subtypes_to_parents(model: &mut Model<'_>) {
    for id in 0..model.defs.len() {
        let entries = model.defs[id]
            .body
            .subtypes()
            .into_iter()
            .flat_map(|subtypes| &subtypes.entries);
        for child in entries
            .filter_map(|entry| model.struct_or_union(&entry.ty))
            .collect::<Vec<_>>()
        {
            model.defs[child].namespace = model.defs[id].namespace;
        }
    }
}

/// Breaks each import cycle by moving the definitions that cause it to a new namespace.
fn break_import_cycles(model: &mut Model<'_>) {
    let mut uses: Vec<(NamespaceId, DefId)> = Vec::new();
    for def in model.defs.iter().filter(|def| def.is_live) {
        uses.extend(def.body.ids().into_iter().map(|id| (def.namespace, id)));
    }
    uses.extend(
        model
            .routes
            .iter()
            .flat_map(|route| route.ids().into_iter().map(|id| (route.namespace, id))),
    );
    uses.retain(|(from, id)| model.defs[*id].namespace != *from);
    let imports: IndexSet<_> = uses
        .iter()
        .map(|(from, id)| (*from, model.defs[*id].namespace))
        .collect();
    let components = components(model.namespaces.len(), &imports);
    // A cycle of three or more namespaces is only a warning, so a restored spec keeps it.
    let is_forbidden = |(from, to): &&(NamespaceId, NamespaceId)| {
        components[*from] == components[*to]
            && (!model.namespaces[*from].is_restored || imports.contains(&(*to, *from)))
    };
    let cyclic: FxHashSet<usize> = imports
        .iter()
        .filter(is_forbidden)
        .map(|(from, _)| components[*from])
        .collect();
    let mut shared_namespaces = vec![None; components.len()];
    uses.retain(|(from, id)| {
        cyclic.contains(&components[*from])
            && components[*from] == components[model.defs[*id].namespace]
    });
    let mut pending: Vec<(usize, DefId)> = uses
        .into_iter()
        .rev()
        .map(|(from, id)| (components[from], id))
        .collect();
    while let Some((component, id)) = pending.pop() {
        let former = model.defs[id].namespace;
        if components.get(former) != Some(&component) {
            continue;
        }
        model.defs[id].namespace =
            *shared_namespaces[component].get_or_insert_with(|| new_shared_namespace(model));
        pending.extend(
            model.defs[id]
                .body
                .ids()
                .into_iter()
                .map(|used| (component, used)),
        );
        if model.defs[id].is_fixed() {
            let def = &model.defs[id];
            let alias = model.define(
                def.name.clone(),
                def.origin.clone(),
                (former, Placement::Fixed),
                def.span,
            );
            (model.defs[alias].body, model.defs[alias].is_live) =
                (Body::Alias(Ty::Named(id)), true);
        }
    }
}

/// Finds the strongly connected components of a graph. Returns a representative of each node's
/// component.
fn components(count: usize, edges: &IndexSet<(usize, usize)>) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let mut components = vec![None; count];
    for start in graph::walk(count, |node, found| found.extend(&forward[node]))
        .order
        .into_iter()
        .rev()
    {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if components[node].is_none() {
                components[node] = Some(start);
                pending.extend(&backward[node]);
            }
        }
    }
    components.into_iter().flatten().collect()
}

/// Puts each API's overall doc and comments on a namespace that is written anyway, if there is one.
fn add_api_notes(model: &mut Model<'_>) {
    for (destination, mut api_notes) in std::mem::take(&mut model.api_notes) {
        let others = model
            .namespaces
            .get_index_of(SHARED)
            .into_iter()
            .chain(0..model.namespaces.len());
        let id = [destination]
            .into_iter()
            .chain(others)
            .find(|id| model.namespaces[*id].is_written)
            .unwrap_or(destination);
        let namespace = &mut model.namespaces[id];
        if api_notes.doc != namespace.notes.doc && !namespace.notes.doc.is_empty() {
            api_notes.add_paragraph(&namespace.notes.doc);
        }
        api_notes.merge_from(std::mem::take(&mut namespace.notes));
        (namespace.notes, namespace.is_written) = (api_notes, true);
    }
}
