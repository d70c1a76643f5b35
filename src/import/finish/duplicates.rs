//! Merges duplicate definitions: those with the same preferred name and the same content.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostic;
use crate::import::model::{Body, Def, DefId, Model, Origin, Ty};
use crate::import::notes::Notes;

/// After this many rounds of refinement, definitions not yet proven equal count as different.
const MAX_ROUNDS: usize = 24;

/// Keeps one definition of each set of duplicates. The warnings of the others go to `found`.
pub(super) fn merge(model: &mut Model<'_>, found: &mut Vec<Diagnostic>) {
    let classes = classes(model);
    let mut keepers: FxHashMap<usize, DefId> = FxHashMap::default();
    for (id, def) in model.defs.iter().enumerate().filter(|(_, def)| def.is_live) {
        let keeper = keepers.entry(classes[id]).or_insert(id);
        if def.is_fixed() && !model.defs[*keeper].is_fixed() {
            *keeper = id;
        }
    }
    let keeper_of: Vec<DefId> = classes
        .iter()
        .zip(0..)
        .map(|(class, id)| *keepers.get(class).unwrap_or(&id))
        .collect();
    for (id, &keeper) in keeper_of
        .iter()
        .enumerate()
        .filter(|(id, keeper)| id != *keeper)
    {
        let Ok([def, kept]) = model.defs.get_disjoint_mut([id, keeper]) else {
            continue;
        };
        found.extend(def.warnings());
        kept.samples.append(&mut def.samples);
        match (&mut kept.origin, &def.origin) {
            (
                Origin::Inline {
                    enclosing,
                    is_shared,
                    ..
                },
                Origin::Inline {
                    enclosing: other, ..
                },
            ) => {
                *is_shared |= enclosing.map(|id| keeper_of[id]) != other.map(|id| keeper_of[id])
                    || kept.name != def.name;
            }
            (Origin::Route { is_shared, .. }, _) => *is_shared = true,
            _ => {}
        }
        def.is_live = def.is_fixed() && def.namespace != kept.namespace;
        (def.body, def.notes) = (Body::Alias(Ty::Named(keeper)), Notes::default());
    }
    model.redirect(|id| keeper_of[id]);
    for def in &mut model.defs {
        if let Origin::Inline {
            enclosing: Some(id),
            ..
        }
        | Origin::Variant { whole: id, .. } = &mut def.origin
        {
            *id = keeper_of[*id];
        }
    }
}

/// What duplicates must share besides their body, or `None` if the definition is never merged.
/// `is_nameless` says that its members can give it a name.
fn identity<'m>(
    model: &Model<'_>,
    def: &'m Def<'_>,
    is_nameless: bool,
) -> Option<impl Hash + Eq + use<'m>> {
    let restored_in = model.namespaces[def.namespace]
        .is_restored
        .then_some(def.namespace);
    let (name, qualifiers, title) = match &def.origin {
        _ if !def.is_live => return None,
        Origin::Declared { qualifiers } => (&def.name, Some(qualifiers), None),
        Origin::Variant { .. } => (&def.name, None, None),
        Origin::Route { shared_name, .. } => (shared_name.as_ref()?, None, None),
        Origin::Inline { title, .. } => (&def.name, None, title.as_ref()),
    };
    let name = Some(name).filter(|_| !is_nameless);
    Some((
        std::mem::discriminant(&def.origin),
        name,
        qualifiers,
        title,
        restored_in,
        &def.notes,
    ))
}

/// Maps each definition to the first one that is equivalent to it.
///
/// This is partition refinement: definitions that differ only in their references start in one
/// class and are split round by round, so two copies of a recursive type stay together.
fn classes(model: &mut Model<'_>) -> Vec<usize> {
    let edges: Vec<Vec<DefId>> = model.defs.iter().map(|def| def.body.ids()).collect();
    let is_nameless = |def| super::names::by_members(model, def).is_some();
    let is_nameless: Vec<bool> = model.defs.iter().map(is_nameless).collect();
    model
        .defs
        .iter_mut()
        .for_each(|def| def.body.for_each_id(&mut |id| *id = 0));
    let mut firsts = FxHashMap::default();
    let class_of = |(def, id): (_, DefId)| {
        identity(model, def, is_nameless[id])
            .map_or(id, |key| *firsts.entry((key, &def.body)).or_insert(id))
    };
    let mut classes: Vec<usize> = model.defs.iter().zip(0..).map(class_of).collect();
    drop(firsts);
    for (def, edges) in model.defs.iter_mut().zip(&edges) {
        let mut edges = edges.iter();
        def.body
            .for_each_id(&mut |id| *id = edges.next().copied().unwrap_or_default());
    }

    let mut has_duplicate = vec![false; classes.len()];
    for (id, &class) in classes
        .iter()
        .enumerate()
        .filter(|(id, class)| id != *class)
    {
        (has_duplicate[id], has_duplicate[class]) = (true, true);
    }
    let duplicates: Vec<DefId> = (0..classes.len()).filter(|id| has_duplicate[*id]).collect();
    let mut moved = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let mut firsts = FxHashMap::default();
        let mut split = |id: DefId| {
            let key: Vec<usize> = [&id]
                .into_iter()
                .chain(&edges[id])
                .map(|id| classes[*id])
                .collect();
            Some((id, *firsts.entry(key).or_insert(id))).filter(|(_, class)| *class != classes[id])
        };
        moved = duplicates.iter().filter_map(|id| split(*id)).collect();
        moved.iter().for_each(|(id, class)| classes[*id] = *class);
        if moved.is_empty() {
            return classes;
        }
    }
    split_all_users(
        moved.into_iter().map(|(id, _)| id).collect(),
        &edges,
        classes,
    )
}

/// Splits up the classes of the `pending` definitions, and of all that use them, directly or not.
fn split_all_users(
    mut pending: Vec<DefId>,
    edges: &[Vec<DefId>],
    classes: Vec<usize>,
) -> Vec<usize> {
    let mut users = vec![Vec::new(); edges.len()];
    edges
        .iter()
        .zip(0..)
        .for_each(|(used, id)| used.iter().for_each(|used| users[*used].push(id)));
    let mut is_split = vec![false; edges.len()];
    while let Some(id) = pending.pop() {
        is_split[classes[id]] = true;
        pending.append(&mut users[id]);
    }
    classes
        .iter()
        .zip(0..)
        .map(|(class, id)| if is_split[*class] { id } else { *class })
        .collect()
}
