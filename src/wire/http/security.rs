//! Which credentials a route takes: the schemes that a spec declares, and those of a protocol.

use std::sync::LazyLock;

use indexmap::IndexMap;

use super::RoutePlan;
use crate::diagnostics::{Code, Diagnostic, Fix, Suggester, Suggestion};
use crate::ir::builtin::{Auth, KeyPlace, SchemeKind, SecurityScheme};
use crate::ir::{Api, Applied, BuiltinValue, Notes, canonical};
use crate::source::Span;
use crate::support::text::{clip, one_of};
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

fn namespace_notes(api: &Api) -> impl Iterator<Item = &Notes> {
    api.config
        .iter()
        .chain(&api.order)
        .map(|id| &api[*id].notes)
}

fn declared(api: &Api) -> impl Iterator<Item = Applied<'_, SecurityScheme>> {
    namespace_notes(api).flat_map(|notes| {
        notes.all(|value| match value {
            BuiltinValue::Scheme(scheme) => Some(&**scheme),
            _ => None,
        })
    })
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
            declared(self.api)
                .map(|it| (it.value.name.as_str(), it))
                .collect()
        })
    }

    /// Where the spec declares the scheme with this name.
    pub(crate) fn scheme_span(&self, name: &str) -> Option<Span> {
        self.schemes().get(name).map(|it| it.span)
    }

    /// What the `http.Auth` and `http.Public` of one route or namespace ask for. Empty if it has neither.
    pub(crate) fn requirements(&self, notes: &'a Notes) -> Vec<Requirement<'a>> {
        let credential = |name: &String| {
            Some(Credential {
                scheme: self.schemes().get(name.as_str())?.value,
                preset: None,
            })
        };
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

/// Replaces the protocol's credentials by those that the nearest `http.Auth` or `http.Public` gives.
pub(super) fn apply<'a>(wire: &Wire<'a>, plan: &mut RoutePlan<'a>) {
    let mut levels = wire
        .api
        .settings_of(plan.route)
        .map(|it| wire.requirements(it));
    let Some(security) = levels.find(|it| !it.is_empty()) else {
        return;
    };
    plan.security = security;
    (plan.declares_security, plan.scope) = (true, None);
}

/// Reports schemes with one name, and each `http.Auth` that does not fit the schemes.
pub(super) fn check(wire: &Wire<'_>, errors: &mut Vec<Diagnostic>) {
    let (api, mut seen) = (wire.api, IndexMap::new());
    for scheme in declared(api) {
        if let Some(first) =
            seen.insert(canonical(&scheme.name.replace(['.', '-'], "")), scheme.span)
        {
            let error = Diagnostic::new(
                Code::BadHttpAuth,
                scheme.span,
                format!("there is a scheme named like `{}` already", scheme.name),
            );
            errors.push(
                error
                    .related(first, "this one")
                    .help("rename one; names must differ in more than case and punctuation"),
            );
        }
    }
    let suggester = Suggester::default();
    let all_notes = namespace_notes(api).chain(api.routes.values().map(|route| &route.notes));
    errors.extend(
        all_notes
            .flat_map(auths)
            .filter_map(|auth| check_auth(wire.schemes(), auth, &suggester)),
    );
}

fn check_auth(
    schemes: &Schemes<'_>,
    auth: Applied<'_, Auth>,
    suggester: &Suggester,
) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::new(Code::BadHttpAuth, auth.span, message);
    let mut used: Vec<(Credential<'_>, Span)> = Vec::new();
    for name in &auth.schemes {
        let Some(scheme) = schemes.get(name.as_str()) else {
            let help = match schemes.is_empty() {
                true => "declare it on `stone_cfg`, with `http.ApiKey`, `http.Bearer`, `http.Basic` or `http.OAuth2`".to_owned(),
                false => format!("use {}", one_of(schemes.keys())),
            };
            let near = suggest(suggester, auth.span, name, schemes.keys().copied());
            return Some(
                error(format!("there is no scheme `{}`", clip(name)))
                    .help(help)
                    .suggest(near),
            );
        };
        let credential = Credential {
            scheme: scheme.value,
            preset: None,
        };
        let (place, key) = credential.place();
        let shares = |(other, _): &&(Credential<'_>, Span)| {
            other.place().0 == place && other.place().1.eq_ignore_ascii_case(key)
        };
        if let Some((other, span)) = used.iter().find(shares) {
            let message = format!(
                "`{name}` and `{}` cannot be sent together, because both use `{key}`",
                other.name()
            );
            return Some(
                error(message)
                    .related(*span, "declared here")
                    .help("give each an `http.Auth` of its own, so that either will do"),
            );
        }
        used.push((credential, scheme.span));
    }
    let (known, span) = used
        .iter()
        .find_map(|(it, span)| match &it.scheme.kind {
            SchemeKind::OAuth2 { scopes, .. } => Some((&scopes[..], *span)),
            _ => None,
        })
        .unzip();
    let known = || known.into_iter().flatten().map(|(name, _)| name.as_str());
    let scope = auth
        .scopes
        .iter()
        .find(|scope| known().all(|it| it != *scope))?;
    Some(match span {
        None => error("only an OAuth 2 scheme has scopes".to_owned()).help("remove `scopes`"),
        Some(span) => error(format!("the scheme has no scope `{}`", clip(scope)))
            .related(span, "declared here")
            .help("add it to the scheme's `scopes`")
            .suggest(suggest(suggester, auth.span, scope, known())),
    })
}

/// A fix for the string `wrong` in the annotation at `span`.
fn suggest<'k>(
    suggester: &Suggester,
    span: Span,
    wrong: &str,
    known: impl Iterator<Item = &'k str>,
) -> Option<Suggestion> {
    let fix = |near: &str| Fix::replace_part(span, format!("\"{wrong}\""), format!("\"{near}\""));
    Suggestion::among(&suggester.nearest(wrong, known), fix)
}
