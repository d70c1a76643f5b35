//! What a route takes from its own annotations, its namespace's or those of `stone_cfg`: its servers,
//! its credentials, its timeout and its idempotency key.

use super::{Protocol, Requirement, RoutePlan, Server, Timeout};
use crate::ir::{Api, BuiltinValue, Notes, index_of};
use crate::wire::Wire;

/// What the annotations of one route or namespace say. Those of a namespace are read only once,
/// however many routes it has.
pub(super) struct Settings<'a> {
    servers: Vec<Server<'a>>,
    security: Vec<Requirement<'a>>,
    seconds: Option<f64>,
    key_header: Option<&'a str>,
}

impl<'a> Settings<'a> {
    fn read(wire: &Wire<'a>, notes: &'a Notes) -> Self {
        Self {
            servers: servers_in(notes),
            security: wire.requirements(notes),
            seconds: notes.timeout().map(|it| *it),
            key_header: notes.idempotency_key().map(|it| it.value.as_str()),
        }
    }
}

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
pub(super) fn apply<'a>(wire: &Wire<'a>, plan: &mut RoutePlan<'a>) {
    let (api, route) = (wire.api, &wire.api[plan.route]);
    let of_namespaces = wire.shared.settings.get_or_init(|| {
        let all = api.namespaces.values();
        all.map(|it| Settings::read(wire, &it.notes)).collect()
    });
    let own = Settings::read(wire, &route.notes);
    let levels = || {
        let namespaces = [route.namespace].into_iter().chain(api.config);
        let inherited = namespaces.map(|id| &of_namespaces[index_of(id)]);
        [&own].into_iter().chain(inherited)
    };
    if let Some(nearest) = levels().find(|it| !it.servers.is_empty()) {
        plan.servers.clone_from(&nearest.servers);
    }
    if let Some(nearest) = levels().find(|it| !it.security.is_empty()) {
        plan.security.clone_from(&nearest.security);
        (plan.declares_security, plan.scope) = (true, None);
    }
    if let Some(seconds) = levels().find_map(|it| it.seconds) {
        plan.timeout = Some(Timeout {
            seconds,
            plus: None,
        });
    }
    plan.retries.key_header = match plan.retries.idempotent {
        true => own.key_header,
        false => levels().find_map(|it| it.key_header),
    };
    plan.retries.idempotent |= plan.retries.key_header.is_some();
}
