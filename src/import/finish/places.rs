//! Gives each definition its namespace, so that no two namespaces import each other.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use crate::import::model::{Body, DefId, Model, NamespaceId, Placing, Ty};
use crate::support::graph;

const SHARED: &str = "common";
/// A spec's own namespace would hide these.
const BUILT_IN: [&str; 3] = ["http", "json", "schema"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Users {
    None,
    One(NamespaceId),
    Several,
}

pub fn settle(model: &mut Model<'_>) {
    follow_users(model);
    keep_families_together(model);
    untangle(model);
    let mut is_used = vec![false; model.namespaces.len()];
    let homes = model
        .defs
        .iter()
        .filter(|def| def.is_live)
        .map(|def| def.namespace);
    homes
        .chain(model.routes.iter().map(|route| route.namespace))
        .for_each(|id| is_used[id] = true);
    for (namespace, is_used) in model.namespaces.values_mut().zip(is_used) {
        namespace.is_written = is_used || !namespace.annotation_types.is_empty();
    }
    add_prefaces(model);
    let has_company = model
        .namespaces
        .values()
        .filter(|namespace| namespace.is_written)
        .count()
        > 1;
    for id in 0..model.namespaces.len() {
        let namespace = &model.namespaces[id];
        if has_company && !namespace.is_restored && BUILT_IN.contains(&namespace.name.as_str()) {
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

/// A part of an API goes where it is used, and into the shared namespace if that is in several.
fn follow_users(model: &mut Model<'_>) {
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
        .filter(|def| def.is_live && def.placing != Placing::ByUse)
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
        if model.defs[id].placing == Placing::ByUse && joined != users[id] {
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
        .filter(|(def, _)| def.placing == Placing::ByUse)
    {
        let home = match users {
            Users::None => only,
            Users::One(namespace) => Some(namespace),
            Users::Several => shared,
        };
        def.namespace = home.unwrap_or(def.namespace);
    }
}

fn keep_families_together(model: &mut Model<'_>) {
    for id in 0..model.defs.len() {
        let entries = model.defs[id]
            .body
            .subtypes()
            .into_iter()
            .flat_map(|subtypes| &subtypes.entries);
        for child in entries
            .filter_map(|entry| model.behind(&entry.ty))
            .collect::<Vec<_>>()
        {
            model.defs[child].namespace = model.defs[id].namespace;
        }
    }
}

/// Where namespaces would import each other, what they need of each other moves to a new one.
fn untangle(model: &mut Model<'_>) {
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
    let circles = circles(model.namespaces.len(), &imports);
    // A longer circle is only a warning, and a spec that had one gets it back.
    let must_go = |(from, to): &&(NamespaceId, NamespaceId)| {
        circles[*from] == circles[*to]
            && (!model.namespaces[*from].is_restored || imports.contains(&(*to, *from)))
    };
    let tangled: FxHashSet<usize> = imports
        .iter()
        .filter(must_go)
        .map(|(from, _)| circles[*from])
        .collect();
    let mut refuges = vec![None; circles.len()];
    uses.retain(|(from, id)| {
        tangled.contains(&circles[*from]) && circles[*from] == circles[model.defs[*id].namespace]
    });
    let mut pending: Vec<(usize, DefId)> = uses
        .into_iter()
        .rev()
        .map(|(from, id)| (circles[from], id))
        .collect();
    while let Some((circle, id)) = pending.pop() {
        let former = model.defs[id].namespace;
        if circles.get(former) != Some(&circle) {
            continue;
        }
        model.defs[id].namespace =
            *refuges[circle].get_or_insert_with(|| new_shared_namespace(model));
        pending.extend(
            model.defs[id]
                .body
                .ids()
                .into_iter()
                .map(|used| (circle, used)),
        );
        if model.defs[id].is_promised() {
            let def = &model.defs[id];
            let alias = model.define(
                def.name.clone(),
                def.origin.clone(),
                (former, Placing::Promised),
                def.place,
            );
            (model.defs[alias].body, model.defs[alias].is_live) =
                (Body::Alias(Ty::Named(id)), true);
        }
    }
}

/// For each node, one node that stands for all those which it reaches and which reach it.
fn circles(count: usize, edges: &IndexSet<(usize, usize)>) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let mut circles = vec![None; count];
    for start in graph::walk(count, |node, found| found.extend(&forward[node]))
        .order
        .into_iter()
        .rev()
    {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if circles[node].is_none() {
                circles[node] = Some(start);
                pending.extend(&backward[node]);
            }
        }
    }
    circles.into_iter().flatten().collect()
}

/// What a document says of the whole API does not get a file of its own, if there is another.
fn add_prefaces(model: &mut Model<'_>) {
    for (home, mut preface) in std::mem::take(&mut model.prefaces) {
        let others = model
            .namespaces
            .get_index_of(SHARED)
            .into_iter()
            .chain(0..model.namespaces.len());
        let id = [home]
            .into_iter()
            .chain(others)
            .find(|id| model.namespaces[*id].is_written)
            .unwrap_or(home);
        let namespace = &mut model.namespaces[id];
        if preface.doc != namespace.notes.doc && !namespace.notes.doc.is_empty() {
            preface.add_paragraph(&namespace.notes.doc);
        }
        preface.absorb(std::mem::take(&mut namespace.notes));
        (namespace.notes, namespace.is_written) = (preface, true);
    }
}
