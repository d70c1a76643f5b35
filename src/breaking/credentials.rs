//! Checks that a new route accepts the credentials of each old caller, and that they can still be
//! fetched.

use super::comparison::Comparison;
use super::location::Location;
use super::report::{Change, Report};
use super::settings::quoted;
use crate::diagnostics::Code;
use crate::ir::Builtin;
use crate::support::text::{clip, list};
use crate::wire::Wire;
use crate::wire::http::{Credential, KeyPlace, Requirement, RoutePlan, SchemeKind};

/// How many pairs of requirements one route may compare at no cost.
const FREE_PAIRS: usize = 100;

const ANNOTATIONS: &[Builtin] = &[Builtin::Auth, Builtin::Public];

/// True if a server cannot tell the two kinds of credential apart.
fn look_alike(one: Credential<'_>, other: Credential<'_>) -> bool {
    let ((place, name), (other_place, other_name)) = (one.place(), other.place());
    let has_same_name = match place {
        KeyPlace::Header => name.eq_ignore_ascii_case(other_name),
        KeyPlace::Query | KeyPlace::Cookie => name == other_name,
    };
    place == other_place && has_same_name && one.prefix() == other.prefix()
}

/// How a credential is sent, in words that differ unless two look alike.
fn form(credential: Credential<'_>) -> String {
    match (&credential.scheme.kind, credential.prefix()) {
        (SchemeKind::ApiKey { .. }, prefix) if !prefix.is_empty() => {
            format!("{} after `{}`", credential.description(), clip(prefix))
        }
        _ => credential.description(),
    }
}

fn describe(plan: &RoutePlan<'_>) -> String {
    let one = |it: &Requirement<'_>| match plan.declares_security && !it.credentials.is_empty() {
        true => format!("`{}`", clip(&it.name())),
        false => it.description(),
    };
    list(&plan.security.iter().map(one).collect::<Vec<_>>(), "or")
}

/// Where tokens come from and where a user authorises an app, as the spec writes them.
fn urls(credential: Credential<'_>) -> [Option<&str>; 2] {
    match &credential.scheme.kind {
        SchemeKind::OAuth2 {
            token_url,
            authorize_url,
            ..
        } => [token_url.as_deref(), authorize_url.as_deref()],
        _ => [None, None],
    }
}

/// A URL with the origin of the route's default server, if it has none of its own.
fn resolved(url: &str, plan: &RoutePlan<'_>) -> String {
    let server = plan.server().filter(|_| url.starts_with('/'));
    let origin = server.and_then(|it| it.url.strip_suffix(it.base_path()));
    [origin.unwrap_or_default(), url].concat()
}

impl<'a> Comparison<'a> {
    pub(super) fn credentials(&mut self, routes: [Location<'a>; 2], plans: [&RoutePlan<'a>; 2]) {
        let [old, new] = plans;
        if !old.declares_security && !new.declares_security {
            return self.protocol_credentials(routes, plans);
        }
        let pairs = (old.security.len() * new.security.len()).saturating_sub(FREE_PAIRS);
        if !self.spend_on_pairs(pairs, routes[0], routes[1]) {
            return;
        }
        for sent in &old.security {
            let is_sent = |wanted: &Credential<'a>| {
                sent.credentials
                    .iter()
                    .any(|it| self.succeeds(*it, *wanted))
            };
            let mut met: Vec<&Requirement<'a>> = new.security.iter().collect();
            met.retain(|it| it.credentials.iter().all(is_sent));
            let has_scopes =
                |it: &&&Requirement<'a>| it.scopes.iter().all(|it| sent.scopes.contains(it));
            let Some(nearest) = met.iter().find(has_scopes).or(met.first()) else {
                let change =
                    self.changed_setting("the credential", ANNOTATIONS, plans, plans.map(describe));
                self.record(change.advice(match sent.credentials.is_empty() {
                    true => "old callers may send none; keep `http.Public` beside `http.Auth`",
                    false => "keep the old one as another `http.Auth`",
                }));
                continue;
            };
            if !has_scopes(&nearest) {
                let scopes = [sent, *nearest]
                    .map(|it| quoted(Some(&*it.scopes.join(" ")).filter(|it| !it.is_empty())));
                let change = self.changed_setting("the scope", ANNOTATIONS, plans, scopes);
                self.record(change.advice("the tokens of old callers may not have it"));
            }
            for credential in sent.credentials.iter().copied() {
                let mut wanted = nearest.credentials.iter().copied();
                match wanted.find(|it| self.succeeds(credential, *it)) {
                    Some(successor) => {
                        self.forms([credential, successor], routes);
                        self.token_sources([credential, successor], sent, routes, plans);
                    }
                    // The route ignores it, but old clients fetch their token all the same.
                    None if credential.preset.is_none() => {
                        if let Some(kept) = self.decoder.declared_credential(credential.name()) {
                            self.token_sources([credential, kept], sent, routes, plans);
                        }
                    }
                    None => {}
                }
            }
        }
    }

    /// A protocol's credentials differ in whom they stand for, even where they look alike.
    fn protocol_credentials(&mut self, routes: [Location<'a>; 2], plans: [&RoutePlan<'a>; 2]) {
        let [old, new] = plans;
        let remains = |sent: &Requirement<'a>| {
            new.security
                .iter()
                .any(|it| it.credentials == sent.credentials)
        };
        if !old.security.iter().all(remains) {
            self.compare_aspect("the credential", routes, plans.map(describe));
        }
        if new.scope.is_some() && old.scope != new.scope {
            let scopes = plans.map(|plan| quoted(plan.scope));
            let change = self.changed(Code::ChangedEndpoint, "the scope", routes, scopes);
            self.record(change.advice("the tokens of old callers may not have it"));
        }
    }

    /// True if the new scheme stands for the old one: it has its name, or it has only been renamed.
    /// Two schemes of one spec are different, however alike they look.
    fn succeeds(&self, old: Credential<'a>, new: Credential<'a>) -> bool {
        if old.preset.is_some() || new.preset.is_some() {
            return look_alike(old, new);
        }
        let is_renamed = || {
            self.decoder.declared_credential(old.name()).is_none()
                && self.encoder.declared_credential(new.name()).is_none()
        };
        old.name() == new.name() || (look_alike(old, new) && is_renamed())
    }

    /// A break in a scheme. For one of a protocol, it is reported at the route.
    fn changed_scheme(
        &self,
        aspect: &str,
        schemes: [Credential<'a>; 2],
        routes: [Location<'a>; 2],
        [was, is]: [String; 2],
    ) -> Change {
        let spans = [(self.encoder, 0), (self.decoder, 1)].map(|(wire, side)| {
            let declared = wire.scheme_span(schemes[side].name());
            declared
                .filter(|_| schemes[side].preset.is_none())
                .unwrap_or(routes[side].span)
        });
        let what = format!(
            "{aspect}the scheme `{}` was {was} and is now {is}",
            clip(schemes[1].name())
        );
        Change::new(Code::ChangedEndpoint, spans[0], Some(spans[1]), what)
    }

    fn forms(&mut self, schemes: [Credential<'a>; 2], routes: [Location<'a>; 2]) {
        if !look_alike(schemes[0], schemes[1]) {
            let change = self.changed_scheme("", schemes, routes, schemes.map(form));
            self.record(change.advice("keep it, and add another scheme and another `http.Auth`"));
        }
    }

    /// Checks that old clients can still get an OAuth token with the scopes of `sent`.
    fn token_sources(
        &mut self,
        schemes: [Credential<'a>; 2],
        sent: &Requirement<'a>,
        routes: [Location<'a>; 2],
        plans: [&RoutePlan<'a>; 2],
    ) {
        let [old_urls, new_urls] = schemes.map(urls);
        for (at, aspect) in ["the token URL of ", "the `authorize_url` of "]
            .into_iter()
            .enumerate()
        {
            let (Some(old), new) = (old_urls[at], new_urls[at]) else {
                continue;
            };
            // A path that moves with its server is reported with that.
            if new
                .is_none_or(|new| new != old && resolved(new, plans[1]) != resolved(old, plans[0]))
            {
                let change =
                    self.changed_scheme(aspect, schemes, routes, [Some(old), new].map(quoted));
                self.record(change.advice("old clients get their tokens there"));
            }
        }
        if let (Some(_), SchemeKind::OAuth2 { scopes, .. }, None) =
            (old_urls[0], &schemes[1].scheme.kind, schemes[1].preset)
        {
            let is_gone = |scope: &&&str| scopes.iter().all(|(name, _)| name != **scope);
            for scope in sent.scopes.iter().filter(is_gone) {
                let states = [quoted(Some(scope)), "gone".to_owned()];
                let change = self.changed_scheme("a scope of ", schemes, routes, states);
                self.record(
                    change.changes_meaning("old clients ask for a scope that may be refused"),
                );
            }
        }
    }
}

/// Warns of the schemes whose settings or variables a regenerated client no longer has.
pub(super) fn compare_names(old: &Wire<'_>, new: &Wire<'_>, report: &mut Report) {
    for credential in old.declared_credentials() {
        let (name, kept) = (
            credential.name(),
            new.declared_credential(credential.name()),
        );
        let scheme = format!("the scheme `{}`", clip(name));
        let what = match kept {
            None => format!("{scheme} was removed or renamed"),
            Some(kept)
                if look_alike(credential, kept) && kept.kind_name() != credential.kind_name() =>
            {
                format!(
                    "{scheme} was {} and is now {}",
                    form(credential),
                    form(kept)
                )
            }
            Some(kept)
                if credential.scheme.env.is_some() && kept.scheme.env != credential.scheme.env =>
            {
                let [was, is] = [credential, kept].map(|it| quoted(it.scheme.env.as_deref()));
                format!("the `env` of {scheme} was {was} and is now {is}")
            }
            Some(_) => continue,
        };
        if let Some(span) = old.scheme_span(name) {
            report.add(
                Change::new(Code::ChangedClient, span, new.scheme_span(name), what),
                None,
            );
        }
    }
}
