//! The credentials that a client has, and which of them a call sends.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use reqwest::header::HeaderMap;

use super::{
    BoxError, Fault, OAuth, Place, Requirement, Route, Scheme, SchemeKind, SecurityScheme,
};

/// Gives a credential before each attempt.
pub type Provider<T> = Arc<dyn Fn() -> BoxFuture<'static, Result<T, BoxError>> + Send + Sync>;

/// The schemes of a route that declares none. They have no name, because they have no setting of
/// their own.
static BEARER: SecurityScheme = SecurityScheme {
    kind: SchemeKind::Bearer,
    parameter: "Authorization",
    prefix: "Bearer ",
    ..SecurityScheme::DEFAULT
};
static BASIC: SecurityScheme = SecurityScheme {
    kind: SchemeKind::Basic,
    prefix: "Basic ",
    ..BEARER
};

pub fn provider<T, F>(provide: impl Fn() -> F + Send + Sync + 'static) -> Provider<T>
where
    F: Future<Output = Result<T, BoxError>> + Send + 'static,
{
    Arc::new(move || Box::pin(provide()))
}

/// A provider that always gives `value`.
pub fn fixed<T: Clone + Send + Sync + 'static>(value: T) -> Provider<T> {
    provider(move || std::future::ready(Ok(value.clone())))
}

/// What a client has for one scheme.
#[derive(Clone)]
pub enum Credential {
    /// A key or a token.
    Secret(Provider<String>),
    /// A name and a password.
    Login(Provider<(String, String)>),
    OAuth(OAuth),
}

type ByScheme = BTreeMap<&'static str, Credential>;

/// All the credentials of a client.
#[derive(Clone, Default)]
pub struct Credentials {
    pub token: Option<Credential>,
    /// True if `token` comes from the client that this one is derived from.
    pub inherits_token: bool,
    pub app: Option<Credential>,
    pub given: ByScheme,
    /// Read once, so that derived clients share the tokens that these credentials fetch.
    environment: Option<Arc<ByScheme>>,
}

/// The credentials that one attempt sends.
#[derive(Default)]
pub struct Chosen {
    pub credentials: Vec<(&'static SecurityScheme, Credential)>,
    pub scopes: &'static [&'static str],
}

fn schemes_of(requirement: &Requirement) -> impl Iterator<Item = &'static SecurityScheme> {
    let named = |name: &&str| crate::API.schemes.iter().find(|it| it.name == *name);
    requirement.schemes.iter().filter_map(named)
}

impl SecurityScheme {
    /// The header that has the credential, unless that is in the query.
    pub(super) fn header(&self) -> Option<&'static str> {
        match self.place {
            Place::Header => Some(self.parameter),
            Place::Cookie => Some("Cookie"),
            _ => None,
        }
    }

    fn is_in(&self, headers: &HeaderMap) -> bool {
        self.header().is_some_and(|it| headers.contains_key(it))
    }

    fn read_environment(&self) -> Option<Credential> {
        let variable = |suffix: &str| {
            let value = std::env::var([self.env, suffix].concat()).ok();
            value.filter(|it| !it.is_empty())
        };
        match self.kind {
            _ if self.env.is_empty() => None,
            SchemeKind::ApiKey | SchemeKind::Bearer => {
                Some(Credential::Secret(fixed(variable("")?)))
            }
            // Some APIs take a key as the name, without a password, or the other way round.
            SchemeKind::Basic => match (variable("_USERNAME"), variable("_PASSWORD")) {
                (None, None) => None,
                (name, password) => Some(Credential::Login(fixed((
                    name.unwrap_or_default(),
                    password.unwrap_or_default(),
                )))),
            },
            SchemeKind::Oauth2 => Some(Credential::OAuth(OAuth::from_variables(variable))),
        }
    }

    /// How a caller can give the credentials, for an error message.
    fn advice(&self) -> String {
        let (setting, env) = (self.setting, self.env);
        let variables = match self.kind {
            _ if env.is_empty() => return format!("the setting `{setting}`"),
            SchemeKind::ApiKey | SchemeKind::Bearer => env.to_owned(),
            SchemeKind::Basic => format!("{env}_USERNAME and {env}_PASSWORD"),
            SchemeKind::Oauth2 => format!(
                "{env}_ACCESS_TOKEN, or {env}_CLIENT_ID with {env}_CLIENT_SECRET or \
                 {env}_REFRESH_TOKEN"
            ),
        };
        format!("the setting `{setting}` (or {variables} in the environment)")
    }
}

impl Credentials {
    pub fn read_environment(&mut self) {
        let read = |it: &SecurityScheme| Some((it.name, it.read_environment()?));
        self.environment
            .get_or_insert_with(|| Arc::new(crate::API.schemes.iter().filter_map(read).collect()));
    }

    /// The settings of an OAuth scheme. It has the environment's credentials if it was given none.
    pub fn oauth(&self, scheme: &SecurityScheme) -> OAuth {
        let find = |all: &ByScheme| match all.get(scheme.name) {
            Some(Credential::OAuth(oauth)) => Some(oauth.clone()),
            _ => None,
        };
        let given = find(&self.given).unwrap_or_default();
        match self.environment.as_deref().and_then(find) {
            Some(found) if given.is_empty() => given.with_credentials_of(found),
            _ => given,
        }
    }

    fn given_for(&self, scheme: &SecurityScheme) -> Option<Credential> {
        let plain = match scheme.kind {
            SchemeKind::ApiKey => &None,
            SchemeKind::Bearer | SchemeKind::Oauth2 => &self.token,
            SchemeKind::Basic => &self.app,
        };
        let is_usable = |it: &&_| !matches!(it, Credential::OAuth(oauth) if !oauth.is_usable());
        let own = self.given.get(scheme.name).filter(is_usable);
        own.or(plain.as_ref()).cloned()
    }

    fn in_environment(&self, scheme: &SecurityScheme) -> Option<Credential> {
        if scheme.kind != SchemeKind::Oauth2 {
            return self.environment.as_ref()?.get(scheme.name).cloned();
        }
        let oauth = self.oauth(scheme);
        oauth.is_usable().then_some(Credential::OAuth(oauth))
    }

    /// The credentials for a route that takes those of its protocol.
    fn for_protocol(&self, route: &Route) -> Option<(&'static SecurityScheme, Credential)> {
        let preset = crate::API.schemes.iter().find(|it| it.is_token);
        let oauth = preset.and_then(|it| match self.given.get(it.name)? {
            Credential::OAuth(oauth) => Some((it, oauth)),
            _ => None,
        });
        let takes_app = route.credentials.contains(&Scheme::Basic);
        route.credentials.iter().find_map(|scheme| match scheme {
            Scheme::Bearer => self.token.clone().map(|it| (&BEARER, it)).or_else(|| {
                // An app needs no token for a route that takes its key and secret.
                let (preset, oauth) = oauth?;
                let serves = oauth.is_usable() && (oauth.has_token() || !takes_app);
                serves.then(|| (preset, Credential::OAuth(oauth.clone())))
            }),
            Scheme::Basic => {
                let of_oauth = || Some(Credential::Login(fixed(oauth?.1.app()?)));
                Some((&BASIC, self.app.clone().or_else(of_oauth)?))
            }
        })
    }

    /// Chooses what to send. `extra` are the caller's headers, and `fields` those of the argument.
    /// With `may_lack`, something else may add the credentials that are missing.
    pub fn choose(
        &self,
        route: &Route,
        extra: &HeaderMap,
        fields: &HeaderMap,
        may_lack: bool,
    ) -> Result<Chosen, Fault> {
        if route.security.is_empty() {
            return Ok(Chosen {
                credentials: self.for_protocol(route).into_iter().collect(),
                scopes: &[],
            });
        }
        // What the client has for a requirement, and whether that is enough.
        let gather = |requirement: &Requirement, uses_environment: bool| {
            let (mut credentials, mut is_met) = (Vec::new(), true);
            for scheme in schemes_of(requirement) {
                let may_look = uses_environment && !scheme.is_in(extra);
                let fallback = || may_look.then(|| self.in_environment(scheme)).flatten();
                match self.given_for(scheme).or_else(fallback) {
                    Some(credential) => credentials.push((scheme, credential)),
                    None => is_met &= scheme.is_in(extra) || (may_look && scheme.is_in(fields)),
                }
            }
            let scopes = requirement.scopes;
            (
                Chosen {
                    credentials,
                    scopes,
                },
                is_met,
            )
        };
        let ways = |uses_environment| {
            let all = route.security.iter();
            all.map(move |it| gather(it, uses_environment))
        };
        if let Some((chosen, _)) = ways(false).chain(ways(true)).find(|(_, is_met)| *is_met) {
            return Ok(chosen);
        }
        if route.allows_anonymous {
            return Ok(Chosen::default());
        }
        if may_lack {
            let partial = ways(true).find(|(it, _)| !it.credentials.is_empty());
            return Ok(partial.unwrap_or_default().0);
        }
        let advice = |it| Vec::from_iter(schemes_of(it).map(SecurityScheme::advice)).join(" and ");
        let advice = Vec::from_iter(route.security.iter().map(advice)).join(", or ");
        Err(Fault::new(format!("needs credentials: give the client {advice}")).at(route.name))
    }
}
