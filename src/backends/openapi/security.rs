//! The security schemes that a spec declares, and the requirements of its routes. The frame has
//! the schemes of a protocol.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::support::tree::{Node, Object, object};
use crate::wire::Wire;
use crate::wire::http::{Credential, KeyPlace, Requirement, RoutePlan, SchemeKind};

/// Another key for each declared scheme that has the name of a different scheme of the protocol.
pub(super) fn renamed_schemes<'s>(
    wire: &Wire<'s>,
    plans: &[RoutePlan<'s>],
) -> FxHashMap<&'s str, String> {
    let declared: FxHashMap<&str, Credential<'s>> = wire
        .declared_credentials()
        .map(|it| (it.name(), it))
        .collect();
    let is_bearer = |it: Credential<'_>| it.scheme.kind == SchemeKind::Bearer;
    let clashes = |preset: &&Credential<'s>| {
        let namesake = declared.get(preset.name());
        namesake.is_some_and(|it| !(is_bearer(*it) && is_bearer(**preset)))
    };
    let of_protocol = plans.iter().filter(|plan| !plan.declares_security);
    let presets = of_protocol.flat_map(|plan| plan.security.iter().flat_map(|it| &it.credentials));
    let names: FxHashSet<&str> = presets.filter(clashes).map(|it| it.name()).collect();
    let renamed = |name: &'s str| {
        let mut keys = (2..).map(|number: usize| format!("{name}{number}"));
        Some((name, keys.find(|key| !declared.contains_key(&**key))?))
    };
    names.into_iter().filter_map(renamed).collect()
}

/// An OAuth 2 scheme's URLs: where a user authorises an app, and where tokens come from.
fn urls_of(credential: Credential<'_>) -> [Option<&str>; 2] {
    match &credential.scheme.kind {
        SchemeKind::OAuth2 {
            token_url,
            authorize_url,
            ..
        } => [authorize_url.as_deref(), token_url.as_deref()],
        _ => [None, None],
    }
}

fn scopes_of(credential: Credential<'_>) -> Object<'_> {
    match &credential.scheme.kind {
        SchemeKind::OAuth2 { scopes, .. } => scopes.iter().map(|(a, b)| (a, b)).collect(),
        _ => Object::default(),
    }
}

impl<'s> Operations<'s> {
    /// True for an OAuth 2 scheme whose URLs can be written; OpenAPI 2 needs their host. To OpenAPI,
    /// any other is only a bearer token.
    fn has_flow(&self, credential: Credential<'_>) -> bool {
        let urls = urls_of(credential);
        let is_relative = urls.iter().flatten().any(|url| url.starts_with('/'));
        urls[1].is_some() && !(is_relative && self.origin.is_none() && self.lowering.is_oas2())
    }

    fn scheme_key(&self, credential: Credential<'s>) -> std::borrow::Cow<'s, str> {
        match self.renamed_schemes.get(credential.name()) {
            Some(key) if credential.preset.is_none() => key.clone().into(),
            _ => credential.name().into(),
        }
    }

    /// Adds `security` to the document or to an operation.
    pub(super) fn add_security(
        &self,
        target: &mut Object<'s>,
        requirements: &[Requirement<'s>],
        is_declared: bool,
    ) {
        let is_public = matches!(requirements, [only] if only.credentials.is_empty());
        let requirements = if is_public && is_declared {
            &[]
        } else {
            requirements
        };
        let listed = |has_scopes: &dyn Fn(Credential<'_>) -> bool| {
            Node::list(requirements.iter().map(|requirement| {
                let entry = |it: &Credential<'s>| {
                    let scopes = requirement.scopes.iter().filter(|_| has_scopes(*it));
                    (self.scheme_key(*it), Node::list(scopes.copied()))
                };
                Object::from_iter(requirement.credentials.iter().map(entry))
            }))
        };
        let all = listed(&|it| matches!(it.scheme.kind, SchemeKind::OAuth2 { .. }));
        // OpenAPI 2 allows scopes only for a scheme with a flow.
        let allowed =
            (self.lowering.is_oas2() && is_declared).then(|| listed(&|it| self.has_flow(it)));
        match allowed.filter(|allowed| *allowed != all) {
            None => target.push("security", all),
            Some(allowed) => {
                target.push("security", allowed);
                self.lowering.extend(target, "x-stone-security", || all);
            }
        }
    }

    /// Every scheme that the spec declares.
    pub(super) fn declared_schemes(&self) -> Object<'s> {
        let lowering = self.lowering;
        let entry = |credential: Credential<'s>| {
            let mut scheme = match (&credential.scheme.kind, lowering.is_oas2()) {
                (SchemeKind::ApiKey { .. }, _) => self.api_key(credential),
                (SchemeKind::Basic, true) => object! {"type": "basic"},
                (SchemeKind::Basic, false) => object! {"type": "http", "scheme": "basic"},
                (_, true) if self.has_flow(credential) => self.oauth_oas2(credential),
                (_, false) if self.has_flow(credential) => oauth_oas3(credential),
                (SchemeKind::Bearer | SchemeKind::OAuth2 { .. }, _) => self.bearer(credential),
            };
            lowering.extend(&mut scheme, "x-stone-name", || credential.name());
            lowering.extend(&mut scheme, "x-stone-env", || {
                credential.scheme.env.as_ref()
            });
            (self.scheme_key(credential), scheme)
        };
        lowering.wire.declared_credentials().map(entry).collect()
    }

    fn warn_of_scheme(&self, credential: Credential<'_>, message: &str) {
        if let Some(span) = self.lowering.wire.scheme_span(credential.name()) {
            self.warn_oas2(span, message);
        }
    }

    fn api_key(&self, credential: Credential<'s>) -> Object<'s> {
        let ((place, name), prefix) = (credential.place(), credential.prefix());
        let mut scheme = object! {"type": "apiKey", "in": place.name(), "name": name};
        let sent_as = |before: &str| format!("A key, sent as {}.", code(&format!("{before}KEY")));
        if place == KeyPlace::Cookie && self.lowering.is_oas2() {
            let description = sent_as(&format!("{name}={prefix}"));
            scheme.set_all(object! {"in": "header", "name": "Cookie", "description": description});
            self.lowering.extend(&mut scheme, "x-stone-cookie", || name);
            self.warn_of_scheme(
                credential,
                "the key is written as the header `Cookie`: OpenAPI 2 has no cookies",
            );
        } else if !prefix.is_empty() {
            scheme.push("description", sent_as(prefix));
        }
        self.lowering.extend(&mut scheme, "x-stone-prefix", || {
            (!prefix.is_empty()).then_some(prefix)
        });
        scheme
    }

    fn bearer(&self, credential: Credential<'s>) -> Object<'s> {
        let (lowering, is_oauth) = (self.lowering, credential.scheme.kind != SchemeKind::Bearer);
        let mut scheme = object! {"type": "http", "scheme": "bearer"};
        if lowering.is_oas2() {
            scheme = object! {
                "type": "apiKey",
                "in": "header",
                "name": "Authorization",
                "description": "A token, sent as `Bearer TOKEN`.",
            };
            let reason = match urls_of(credential) {
                [_, Some(_)] => "needs a host for its URLs, and the API has none",
                [_, None] => "has no bearer scheme",
            };
            self.warn_of_scheme(
                credential,
                &format!("the token is written as an API key: OpenAPI 2 {reason}"),
            );
        }
        lowering.extend(&mut scheme, "x-stone-kind", || {
            (is_oauth || lowering.is_oas2()).then(|| credential.kind_name())
        });
        lowering.extend(&mut scheme, "x-stone-scopes", || scopes_of(credential));
        self.add_written_urls(&mut scheme, urls_of(credential));
        scheme
    }

    /// OpenAPI 2 has one flow for a scheme, and no relative URLs.
    fn oauth_oas2(&self, credential: Credential<'s>) -> Object<'s> {
        let urls = urls_of(credential);
        let flow = urls[0].map_or("application", |_| "accessCode");
        let mut scheme = object! {"type": "oauth2", "flow": flow};
        for (key, url) in ["authorizationUrl", "tokenUrl"].into_iter().zip(urls) {
            let origin = |url: &str| self.origin.as_deref().filter(|_| url.starts_with('/'));
            scheme.set_some(
                key,
                url.map(|url| [origin(url).unwrap_or_default(), url].concat()),
            );
        }
        scheme.push("scopes", scopes_of(credential));
        self.add_written_urls(
            &mut scheme,
            urls.map(|url| url.filter(|it| it.starts_with('/'))),
        );
        scheme
    }

    fn add_written_urls(&self, scheme: &mut Object<'s>, urls: [Option<&'s str>; 2]) {
        self.lowering
            .extend(scheme, "x-stone-authorize-url", || urls[0]);
        self.lowering
            .extend(scheme, "x-stone-token-url", || urls[1]);
    }
}

/// The scheme with every flow that its URLs allow.
fn oauth_oas3<'s>(credential: Credential<'s>) -> Object<'s> {
    let urls = urls_of(credential);
    let flow = |[authorize_url, token_url]: [Option<&'s str>; 2]| {
        let mut flow = Object::default();
        flow.set_some("authorizationUrl", authorize_url);
        flow.set_some("tokenUrl", token_url);
        flow.push("scopes", scopes_of(credential));
        flow
    };
    let flows = match urls {
        [Some(_), _] => object! {
            "authorizationCode": flow(urls),
            "clientCredentials": flow([None, urls[1]]),
        },
        [None, _] => object! {"clientCredentials": flow(urls)},
    };
    object! {"type": "oauth2", "flows": flows}
}
