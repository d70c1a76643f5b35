//! What a route takes from its own annotations, its namespace's or those of `stone_cfg`: its servers,
//! its timeout and its idempotency key.

use super::{Protocol, RoutePlan, Server, Timeout};
use crate::ir::{Api, BuiltinValue, Notes};

fn servers_in(notes: &Notes) -> Vec<Server<'_>> {
    let declared = notes.all(|value| match value {
        BuiltinValue::Server(server) => Some(server),
        _ => None,
    });
    declared
        .map(|it| Server {
            name: it.value.name.as_deref().unwrap_or_default(),
            url: it.url.clone(),
        })
        .collect()
}

/// The servers of the whole API, the default first: those of `stone_cfg`, or else the protocol's.
/// Without either, they are those that all the namespaces with routes agree on.
pub(crate) fn servers(api: &Api, protocol: Protocol) -> Vec<Server<'_>> {
    let of_config = api
        .config
        .map(|id| servers_in(&api[id].notes))
        .filter(|it| !it.is_empty());
    let agreed = || {
        let mut each = api
            .own_namespaces()
            .filter(|it| !it.routes.is_empty())
            .map(|it| servers_in(&it.notes));
        let first = each.next()?;
        each.all(|other| other == first).then_some(first)
    };
    let found = of_config.or_else(|| Some(vec![protocol.default_server()?]));
    found.or_else(agreed).unwrap_or_default()
}

/// It must run after the route's method is known, which says whether it needs a key.
pub(super) fn apply<'a>(api: &'a Api, plan: &mut RoutePlan<'a>) {
    let id = plan.route;
    if let Some(servers) = api
        .settings_of(id)
        .map(servers_in)
        .find(|it| !it.is_empty())
    {
        plan.servers = servers;
    }
    if let Some(seconds) = api.settings_of(id).find_map(Notes::timeout) {
        plan.timeout = Some(Timeout {
            seconds: *seconds,
            plus: None,
        });
    }
    let inherits = !plan.retries.idempotent;
    let mut levels = api
        .settings_of(id)
        .take(if inherits { usize::MAX } else { 1 });
    plan.retries.key_header = levels
        .find_map(Notes::idempotency_key)
        .map(|it| it.value.as_str());
    plan.retries.idempotent |= plan.retries.key_header.is_some();
}
