//! Moves what most routes have in common, such as their credentials or their error, to their
//! namespace or to `stone_cfg`.

use std::hash::Hash;

use indexmap::IndexMap;

use crate::import::model::{Model, NamespaceId, Ty};
use crate::import::notes::Annotation;
use crate::ir::CONFIG_NAMESPACE;

/// The annotations that replace each other: a route inherits a group only if it has none of it.
const GROUPS: [&[&str]; 2] = [&["http.Server"], &["http.Auth", "http.Public"]];

/// The most frequent of `values`, and how many more it has than `inherited`.
fn most_common<'v, T: Eq + Hash>(
    values: impl Iterator<Item = &'v T>,
    inherited: Option<&T>,
) -> Option<(&'v T, usize)> {
    let mut counts: IndexMap<&T, usize> = IndexMap::new();
    values.for_each(|value| *counts.entry(value).or_default() += 1);
    let (best, count) = counts.iter().rev().max_by_key(|it| *it.1)?;
    let others = counts.iter().find(|it| Some(*it.0) == inherited);
    Some((*best, count - others.map_or(0, |it| *it.1)))
}

/// The positions of the routes that inherit settings, which webhooks do not.
fn heirs(model: &Model<'_>) -> Vec<usize> {
    let all = 0..model.routes.len();
    all.filter(|at| !model.routes[*at].is_webhook()).collect()
}

/// Those positions for each namespace.
fn routes_by_namespace(model: &Model<'_>) -> IndexMap<NamespaceId, Vec<usize>> {
    let mut all: IndexMap<NamespaceId, Vec<usize>> = IndexMap::new();
    for at in heirs(model) {
        all.entry(model.routes[at].namespace).or_default().push(at);
    }
    all
}

/// Moves servers and credentials. A route cannot undo what it inherits, so nothing is put above
/// one that has none.
pub(super) fn hoist(model: &mut Model<'_>) {
    let heirs = heirs(model);
    for group in GROUPS {
        let is_member = |it: &mut Annotation| group.contains(&it.name.as_str());
        let own: Vec<Vec<Annotation>> = (model.routes.iter_mut())
            .map(|route| match route.is_webhook() {
                true => Vec::new(),
                false => route.notes.annotations.extract_if(.., is_member).collect(),
            })
            .collect();
        let all = || heirs.iter().map(|at| &own[*at]);
        let of_api = most_common(all(), None)
            .filter(|it| (it.1 > 1 || heirs.len() == 1) && !all().any(Vec::is_empty))
            .map(|it| it.0);
        model.settings.extend(of_api.into_iter().flatten().cloned());
        for (id, routes) in routes_by_namespace(model) {
            let values = || routes.iter().map(|at| &own[*at]);
            let of_namespace = most_common(values(), of_api)
                .filter(|it| it.1 > 1 && !values().any(Vec::is_empty))
                .map(|it| it.0);
            let annotations = &mut model.namespaces[id].notes.annotations;
            annotations.extend(of_namespace.into_iter().flatten().cloned());
            for &at in &routes {
                if Some(&own[at]) != of_namespace.or(of_api) {
                    let annotations = &mut model.routes[at].notes.annotations;
                    annotations.extend_from_slice(&own[at]);
                }
            }
        }
    }
}

/// Uses `http.Errors` where most routes have the same error, and gives `stone_cfg` its
/// annotations. Names must be final.
pub(super) fn complete(model: &mut Model<'_>) {
    let errors: Vec<Ty> = model.routes.iter().map(|it| it.types[2].clone()).collect();
    let by_namespace = routes_by_namespace(model);
    let usual = |model: &Model<'_>, routes: &[usize]| match most_common(
        routes.iter().map(|at| &errors[*at]),
        None,
    )? {
        (Ty::Named(id), count) if count > 1 && 2 * count > routes.len() => {
            Some(*id).filter(|id| model.defs[*id].notes.has("http.ByStatus"))
        }
        _ => None,
    };
    let annotation = |model: &Model<'_>, id: usize, from: Option<NamespaceId>| {
        let def = &model.defs[id];
        let name = match Some(def.namespace) == from {
            true => def.name.clone(),
            false => format!("{}.{}", model.namespaces[def.namespace].name, def.name),
        };
        Annotation::new("http.Errors", [("", name.as_str().into())])
    };
    let of_api = usual(model, &heirs(model)).filter(|_| by_namespace.len() > 1);
    let added = of_api.map(|id| annotation(model, id, None));
    model.settings.extend(added);
    for (namespace, routes) in by_namespace {
        let own = usual(model, &routes).filter(|id| Some(*id) != of_api);
        let added = own.map(|id| annotation(model, id, Some(namespace)));
        model.namespaces[namespace].notes.annotations.extend(added);
        let inherited = own.or(of_api).map(Ty::Named);
        for at in routes {
            model.routes[at].omits_error = Some(&errors[at]) == inherited.as_ref();
        }
    }
    if !model.settings.is_empty() {
        let id = model.namespace(CONFIG_NAMESPACE);
        let config = &mut model.namespaces[id];
        config.notes.annotations.append(&mut model.settings);
        config.is_written = true;
    }
}
