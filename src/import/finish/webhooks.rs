//! Makes constants of what tells webhooks apart, and writes a signature that they share once.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::directions::{is_foreign, reach};
use super::names::NameTable;
use super::openness::Listing;
use crate::import::model::{DefId, Member, Model, NamespaceId, Style, Ty};
use crate::import::notes::{Annotation, Literal, WEBHOOK};

/// The structs that can be the outermost object of a webhook's body.
fn bodies(model: &Model<'_>) -> Vec<DefId> {
    let hooks = model
        .routes
        .iter()
        .filter(|it| it.is_webhook() && is_foreign(model, it));
    let mut ids = Vec::new();
    for argument in hooks.filter_map(|it| model.struct_or_union(&it.types[0])) {
        let field = model
            .all_members(argument)
            .find(|it| it.notes.has("http.Body"));
        let Some(id) = field.map_or(Some(argument), |it| model.struct_or_union(&it.ty)) else {
            continue;
        };
        match model.defs[id].body.style() {
            Some(Style::Choice) => ids.extend(
                model
                    .all_members(id)
                    .filter_map(|it| model.plain_struct(&it.ty)),
            ),
            Some(_) => {}
            None => ids.push(id),
        }
    }
    ids.sort_unstable();
    ids.dedup();
    ids
}

/// Makes a constant of each enum of one string whose key has another value in another webhook.
/// One that was optional is then required, so a struct that other routes use stays as it is.
pub(super) fn fix_constants(model: &mut Model<'_>) {
    let only_value = |field: &Member<'_>| {
        let is_string = field.place.is_none() && !model.resolve(&field.ty).1;
        let mut listing = Listing::of(model, &field.ty).filter(|it| it.has_strings && is_string)?;
        let value = listing.values.pop().filter(|_| listing.values.is_empty())?;
        Some((field.wire.clone()?, value))
    };
    let (mut found, mut values) = (
        Vec::new(),
        FxHashMap::<String, FxHashSet<String>>::default(),
    );
    for id in bodies(model) {
        for (at, field) in model.defs[id].body.members().iter().enumerate() {
            if let Some((key, value)) = only_value(field) {
                values.entry(key.clone()).or_default().insert(value.clone());
                found.push((id, at, key, value));
            }
        }
    }
    if found.is_empty() {
        return;
    }
    let calls = model.routes.iter().filter(|it| !it.is_webhook());
    let is_shared = reach(model, calls.flat_map(|it| it.ids()).collect(), None);
    for (id, at, key, value) in found {
        let field = &mut model.defs[id].body.members_mut()[at];
        if values[&key].len() > 1 && !(field.is_optional && is_shared[id]) {
            if std::mem::take(&mut field.is_optional) {
                field
                    .notes
                    .add_comment("This was optional, but it tells the webhooks apart.");
            }
            field.ty = Ty::Const(Literal::Text(value));
        }
    }
}

/// Declares an annotation for each signature that several webhooks of a namespace spell out.
/// Names must be final.
pub(super) fn share_signatures(model: &mut Model<'_>) {
    let mut groups: IndexMap<(NamespaceId, Annotation), Vec<(usize, usize)>> = IndexMap::new();
    for (at, route) in model
        .routes
        .iter()
        .enumerate()
        .filter(|it| is_foreign(model, it.1))
    {
        let mut all = route.notes.annotations.iter().enumerate();
        if let Some((position, it)) = all.find(|it| it.1.name == WEBHOOK && !it.1.args.is_empty()) {
            groups
                .entry((route.namespace, it.clone()))
                .or_default()
                .push((at, position));
        }
    }
    let mut tables: FxHashMap<NamespaceId, NameTable> = FxHashMap::default();
    for ((namespace, annotation), uses) in groups.into_iter().filter(|it| it.1.len() > 1) {
        let table = tables
            .entry(namespace)
            .or_insert_with(|| names_in(model, namespace));
        let is_signed = annotation.args[0].1 != "none".into();
        let word = if is_signed { "Signed" } else { "Unverified" };
        let name = table.take_first_free(vec![format!("{word}Webhook")], "");
        for (at, position) in uses {
            model.routes[at].notes.annotations[position] = Annotation::new(&name, []);
        }
        model.namespaces[namespace]
            .annotations
            .push((name, annotation));
    }
}

fn names_in(model: &Model<'_>, namespace: NamespaceId) -> NameTable {
    let defs = model
        .defs
        .iter()
        .filter(|it| it.is_live && it.namespace == namespace);
    let routes = model.routes.iter().filter(|it| it.namespace == namespace);
    let mut table = NameTable::default();
    table.reserve(defs.map(|it| &*it.name).chain(routes.map(|it| &*it.name)));
    table
}
