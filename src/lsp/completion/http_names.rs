//! The names that the strings of `http.Auth` and `http.Errors` can have.

use rustc_hash::FxHashSet;

use crate::ir::Entity;
use crate::lsp::scope::Scope;

/// The names that fit the parameter, most likely first. `earlier` are the call's strings so far.
pub(super) fn for_parameter(
    scope: Scope<'_>,
    parameter: &str,
    earlier: &[&str],
) -> Vec<(String, Entity)> {
    let api = scope.api;
    let earlier: FxHashSet<&str> = earlier.iter().copied().collect();
    let named = |entity| (api.entity_name(entity).to_owned(), entity);
    match parameter {
        "type" => error_types(scope),
        "scopes" => {
            // With keywords, the scheme may come after its scopes.
            let is_named = api.schemes().any(|(.., it)| earlier.contains(&*it.name));
            let schemes = api.schemes();
            let schemes = schemes.filter(|(.., it)| !is_named || earlier.contains(&*it.name));
            let scopes = schemes.flat_map(|(id, _, it)| {
                (0..)
                    .take(it.scopes().len())
                    .map(move |at| Entity::Scope(id, at))
            });
            let unused = scopes.filter(|it| !earlier.contains(api.entity_name(*it)));
            unused.map(named).collect()
        }
        _ => {
            let unused = api
                .schemes()
                .filter(|(.., it)| !earlier.contains(&*it.name));
            unused.map(|(id, ..)| named(Entity::Scheme(id))).collect()
        }
    }
}

/// The types of every namespace, imported or not. Those of the file's own come first.
fn error_types(scope: Scope<'_>) -> Vec<(String, Entity)> {
    let api = scope.api;
    let own = scope.own.filter(|id| Some(*id) != api.config);
    let others = api.order.iter().copied().filter(|id| Some(*id) != own);
    let mut names = Vec::new();
    for namespace in own.into_iter().chain(others) {
        let prefix = match Some(namespace) == own {
            true => String::new(),
            false => format!("{}.", api[namespace].name),
        };
        let types = scope.declared(namespace).filter(|entity| match *entity {
            Entity::Type(id) => api[id].params.is_empty(),
            other => matches!(other, Entity::Alias(_)),
        });
        names.extend(types.map(|it| (format!("{prefix}{}", api.entity_name(it)), it)));
    }
    names
}
