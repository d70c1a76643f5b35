//! Which credentials a route takes: the schemes that a spec declares, and those of a protocol.

use std::sync::LazyLock;

use indexmap::IndexMap;

use rustc_hash::FxHashMap;

use super::RoutePlan;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::{Auth, KeyPlace, SchemeKind, SecurityScheme};
use crate::ir::{Annotation, Applied, BuiltinValue, Notes};
use crate::source::Span;
use crate::support::text::clip;
use crate::wire::Wire;

/// The schemes that a spec declares, by name: those of `stone_cfg` first, then by namespace.
pub(super) type Schemes<'a> = IndexMap<&'a str, Applied<'a, SecurityScheme>>;

/// One scheme, as routes use it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Credential<'a> {
    pub scheme: &'a SecurityScheme,
    /// Set if the scheme comes from the protocol, not from the spec.
    pub preset: Option<&'static Preset>,
}

/// What is known about a scheme of a protocol.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Preset {
    /// Its position in a list of the protocol's schemes.
    pub order: u8,
    /// What messages and docs call it, such as "a user's token".
    pub description: &'static str,
}

/// Credentials that are sent together. Without any, it stands for an anonymous call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Requirement<'a> {
    pub credentials: Vec<Credential<'a>>,
    /// The scopes that its OAuth token needs.
    pub scopes: Vec<&'a str>,
}

impl<'a> Credential<'a> {
    /// Any bearer token, which the `rpc` protocol accepts.
    pub(super) fn bearer() -> Self {
        static SCHEME: LazyLock<SecurityScheme> = LazyLock::new(|| SecurityScheme {
            name: "bearer".to_owned(),
            kind: SchemeKind::Bearer,
            env: None,
        });
        Self {
            scheme: &SCHEME,
            preset: Some(&Preset {
                order: 0,
                description: "a bearer token",
            }),
        }
    }

    pub(crate) fn name(self) -> &'a str {
        &self.scheme.name
    }

    /// Where the credential is sent, and under which name.
    pub(crate) fn place(self) -> (KeyPlace, &'a str) {
        match &self.scheme.kind {
            SchemeKind::ApiKey { place, name, .. } => (*place, name),
            _ => (KeyPlace::Header, "Authorization"),
        }
    }

    /// The text that comes before the secret, such as `Bearer `.
    pub(crate) fn prefix(self) -> &'a str {
        match &self.scheme.kind {
            SchemeKind::ApiKey { prefix, .. } => prefix,
            SchemeKind::Bearer | SchemeKind::OAuth2 { .. } => "Bearer ",
            SchemeKind::Basic => "Basic ",
        }
    }

    /// The word for the kind of scheme, in users' templates and in the clients' runtimes.
    pub(crate) fn kind_name(self) -> &'static str {
        match self.scheme.kind {
            SchemeKind::ApiKey { .. } => "api_key",
            SchemeKind::Bearer => "bearer",
            SchemeKind::Basic => "basic",
            SchemeKind::OAuth2 { .. } => "oauth2",
        }
    }

    /// What messages and docs call it, as plain text.
    pub(crate) fn description(self) -> String {
        let (place, name) = self.place();
        match (self.preset, &self.scheme.kind) {
            (Some(preset), _) => preset.description.to_owned(),
            (_, SchemeKind::ApiKey { .. }) if place == KeyPlace::Query => {
                format!("a key in the query parameter {name}")
            }
            (_, SchemeKind::ApiKey { .. }) => format!("a key in the {} {name}", place.name()),
            (_, SchemeKind::Bearer) => "a bearer token".to_owned(),
            (_, SchemeKind::Basic) => "a name and a password".to_owned(),
            (_, SchemeKind::OAuth2 { .. }) => "an OAuth 2 token".to_owned(),
        }
    }
}

impl<'a> Requirement<'a> {
    pub(super) fn of(credential: Credential<'a>) -> Self {
        Self {
            credentials: vec![credential],
            scopes: Vec::new(),
        }
    }

    /// The names of its schemes joined by `+`, or `none`.
    pub(crate) fn name(&self) -> String {
        let names: Vec<&str> = self.credentials.iter().map(|it| it.name()).collect();
        if names.is_empty() {
            "none".to_owned()
        } else {
            names.join("+")
        }
    }

    /// What messages and docs call it, as plain text.
    pub(crate) fn description(&self) -> String {
        let parts: Vec<String> = self.credentials.iter().map(|it| it.description()).collect();
        if parts.is_empty() {
            "none".to_owned()
        } else {
            parts.join(" and ")
        }
    }
}

fn auths(notes: &Notes) -> impl Iterator<Item = Applied<'_, Auth>> {
    notes.all(|value| match value {
        BuiltinValue::Auth(auth) => Some(auth),
        _ => None,
    })
}

impl<'a> Wire<'a> {
    fn schemes(&self) -> &Schemes<'a> {
        self.shared.schemes.get_or_init(|| {
            let entry = |(_, annotation, value): (_, &Annotation, &'a SecurityScheme)| {
                let span = annotation.span;
                (value.name.as_str(), Applied { value, span })
            };
            self.api.schemes().map(entry).collect()
        })
    }

    /// The scheme that the spec declares with this name.
    pub(crate) fn declared_credential(&self, name: &str) -> Option<Credential<'a>> {
        Some(Credential {
            scheme: self.schemes().get(name)?.value,
            preset: None,
        })
    }

    /// Where the spec declares the scheme with this name.
    pub(crate) fn scheme_span(&self, name: &str) -> Option<Span> {
        self.schemes().get(name).map(|it| it.span)
    }

    /// What the `http.Auth` and `http.Public` of one route or namespace ask for. Empty if it has neither.
    pub(crate) fn requirements(&self, notes: &'a Notes) -> Vec<Requirement<'a>> {
        let credential = |name: &String| self.declared_credential(name);
        let requirement = |auth: Applied<'a, Auth>| Requirement {
            credentials: auth.value.schemes.iter().filter_map(credential).collect(),
            scopes: auth.value.scopes.iter().map(String::as_str).collect(),
        };
        let anonymous = notes.is_public().then(Requirement::default);
        auths(notes).map(requirement).chain(anonymous).collect()
    }

    /// Every scheme that the spec declares, whether or not a route takes it.
    pub(crate) fn declared_credentials(&self) -> impl Iterator<Item = Credential<'a>> {
        self.schemes().values().map(|it| Credential {
            scheme: it.value,
            preset: None,
        })
    }
}

/// Reports a route whose idempotency key would replace one of its credentials.
pub(super) fn check_key_header(wire: &Wire<'_>, plan: &RoutePlan<'_>) -> Option<Diagnostic> {
    let header = plan.retries.key_header?;
    let mut credentials = plan.security.iter().flat_map(|it| &it.credentials);
    let credential = credentials.find(
        |it| matches!(it.place(), (KeyPlace::Header, name) if name.eq_ignore_ascii_case(header)),
    )?;
    let message = format!(
        "this route has both its credentials and its idempotency key in `{}`",
        clip(header)
    );
    let mut error = Diagnostic::new(Code::BadHttpAuth, wire.api[plan.route].span, message);
    let scheme = wire.schemes().get(credential.name());
    let declared = scheme.filter(|_| credential.preset.is_none());
    error
        .related
        .extend(declared.map(|it| (it.span, "the scheme".to_owned())));
    Some(error.help("give `http.IdempotencyKey` another `header`"))
}

/// Reports each `http.Auth` whose schemes cannot be sent together. Lowering has checked their names.
pub(super) fn check(wire: &Wire<'_>, errors: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let of_namespaces = api.namespaces.values().map(|it| &it.notes);
    let all = of_namespaces.chain(api.routes.values().map(|it| &it.notes));
    errors.extend(
        all.flat_map(auths)
            .filter_map(|it| check_auth(wire.schemes(), it)),
    );
}

fn check_auth(schemes: &Schemes<'_>, auth: Applied<'_, Auth>) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::new(Code::BadHttpAuth, auth.span, message);
    let mut places = FxHashMap::default();
    for scheme in auth
        .schemes
        .iter()
        .filter_map(|it| schemes.get(it.as_str()))
    {
        let credential = Credential {
            scheme: scheme.value,
            preset: None,
        };
        let (place, key) = credential.place();
        let compared = match place {
            KeyPlace::Header => key.to_ascii_lowercase(),
            KeyPlace::Query | KeyPlace::Cookie => key.to_owned(),
        };
        let Some(other) = places.insert((place.name(), compared), scheme) else {
            continue;
        };
        let (name, other_name) = (clip(&scheme.name), clip(&other.name));
        return Some(match scheme.name == other.name {
            true => error(format!("this names `{name}` twice")).help("remove it from `also`"),
            false => error(format!(
                "`{other_name}` and `{name}` cannot be sent together, because both use `{}`",
                clip(key)
            ))
            .related(other.span, "declared here")
            .help("give each an `http.Auth` of its own, so that either will do"),
        });
    }
    None
}
