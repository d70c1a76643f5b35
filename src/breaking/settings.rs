//! Compares what routes take from their namespaces or from `stone_cfg`: servers, retries and
//! timeouts. A change there is reported once, not for each route.

use super::comparison::Comparison;
use super::location::Location;
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::{Api, Builtin};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::http::{RoutePlan, Server};

/// The nearest annotation of one of these kinds, and its level: 0 for the route, 1 for its
/// namespace and 2 for `stone_cfg`.
fn source(api: &Api, plan: &RoutePlan<'_>, kinds: &[Builtin]) -> Option<(usize, Span)> {
    api.settings_of(plan.route)
        .enumerate()
        .find_map(|(level, notes)| {
            Some((level, kinds.iter().find_map(|kind| notes.find(*kind))?.span))
        })
}

pub(super) fn quoted(text: Option<&str>) -> String {
    text.map_or("none".to_owned(), |text| format!("`{}`", clip(text)))
}

impl<'a> Comparison<'a> {
    /// The break "ASPECT of X was A and is now B", where X is the route, its namespace or the API,
    /// whichever has the annotations of these kinds. Each array has the old side first.
    pub(super) fn changed_setting(
        &self,
        aspect: &str,
        kinds: &[Builtin],
        plans: [&RoutePlan<'a>; 2],
        [was, is]: [String; 2],
    ) -> Change {
        let apis = <[&Api; 2]>::from(self.apis());
        let sources = [0, 1].map(|side| source(apis[side], plans[side], kinds));
        let routes = [0, 1].map(|side| Location::of_route(apis[side], plans[side].route));
        let namespace = |side: usize| &apis[side][apis[side][plans[side].route].namespace];
        let level = sources
            .iter()
            .flatten()
            .map(|(level, _)| *level)
            .min()
            .unwrap_or(0);
        let spans = [0, 1].map(|side| match sources[side] {
            _ if level == 0 => routes[side].span,
            Some((_, span)) => span,
            None => match apis[side].config.filter(|_| level == 2) {
                Some(config) => apis[side][config].span,
                None => namespace(side).span,
            },
        });
        let subject = match level {
            0 => self.name(routes[0], routes[1]),
            1 => format!("the namespace `{}`", clip(&namespace(1).name)),
            _ => "the API".to_owned(),
        };
        let what = format!("{aspect} of {subject} was {was} and is now {is}");
        Change::new(Code::ChangedEndpoint, spans[0], Some(spans[1]), what)
    }

    pub(super) fn servers(&mut self, routes: [Location<'a>; 2], plans: [&RoutePlan<'a>; 2]) {
        let ([old, new], kinds) = (plans, &[Builtin::Server]);
        if old.servers == new.servers {
            return;
        }
        let (old_api, new_api) = self.apis();
        if source(old_api, old, kinds)
            .or(source(new_api, new, kinds))
            .is_none()
        {
            let hosts = plans.map(|plan| quoted(plan.server().map(|it| it.name)));
            return self.compare_aspect("the host", routes, hosts);
        }
        // Without a server, old callers give a base URL of their own.
        let Some((default, others)) = old.servers.split_first() else {
            return;
        };
        let remains = |server: &Server<'_>| new.servers.iter().any(|it| it.url == server.url);
        if new.server().is_none_or(|it| it.url != default.url) {
            let urls = plans.map(|plan| quoted(plan.server().map(|it| &*it.url)));
            let change = self.changed_setting("the default server", kinds, plans, urls);
            self.record(match remains(default) {
                true => change.changes_meaning("old and new clients call different servers"),
                false => change.advice("keep the old one as another `http.Server`"),
            });
        }
        for gone in others.iter().filter(|it| !remains(it)) {
            let states = [quoted(Some(&gone.url)), "gone".to_owned()];
            let change = self.changed_setting("a server", kinds, plans, states);
            self.record(change.changes_meaning("old callers that chose it must choose another"));
        }
    }

    /// Warns if old clients repeat a call that may now be carried out twice.
    pub(super) fn retries(&mut self, routes: [Location<'a>; 2], plans: [&RoutePlan<'a>; 2]) {
        let [old, new] = plans;
        let keys = plans.map(|plan| plan.retries.key_header);
        let has_same_key =
            matches!(keys, [Some(one), Some(other)] if one.eq_ignore_ascii_case(other));
        if !old.retries.idempotent
            || old.method != new.method
            || has_same_key
            || new.is_idempotent_without_key(self.apis().1)
        {
            return;
        }
        let change = if keys == [None, None] {
            let states = ["idempotent", "not idempotent"].map(String::from);
            self.changed(Code::ChangedMeaning, "", routes, states)
        } else {
            let kinds = &[Builtin::IdempotencyKey];
            self.changed_setting("the idempotency key", kinds, plans, keys.map(quoted))
        };
        self.record(change.changes_meaning("old callers retry a call that is not safe to repeat"));
    }

    pub(super) fn timeouts(&mut self, plans: [&RoutePlan<'a>; 2]) {
        // One that depends on the argument comes with the protocol's host, which is compared.
        let [old, new] = plans.map(|plan| {
            let timeout = plan.timeout.as_ref().filter(|it| it.plus.is_none());
            timeout.map(|it| it.seconds)
        });
        if old == new {
            return;
        }
        let texts = [old, new].map(|it| it.map_or("none".to_owned(), |it| format!("{it} s")));
        let change = self.changed_setting("the timeout", &[Builtin::Timeout], plans, texts);
        self.record(change.changes_meaning(match new > old {
            true => "old clients may give up before the answer comes",
            false => "a slow call that used to succeed may time out",
        }));
    }
}
