//! The credentials of a run: the user's headers, and the variables of the spec's schemes.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use heck::ToShoutySnakeCase;
use hyper::header::{HeaderName, HeaderValue};
use rustc_hash::FxHashMap;

use crate::support::text::list;
use crate::wire::Wire;
use crate::wire::http::{
    Credential, KeyPlace, Parameter, ParameterPlace, Requirement, RoutePlan, SchemeKind,
};

/// How the names of the variables with an OAuth client's id and secret end.
const OAUTH_CLIENT: [&str; 2] = ["_CLIENT_ID", "_CLIENT_SECRET"];

/// One credential as it is sent.
#[derive(Clone)]
pub(super) struct Proof {
    pub place: KeyPlace,
    pub name: String,
    /// The text before the secret, such as `Bearer `.
    pub prefix: String,
    pub secret: String,
    /// The variable that stands for the secret in a command.
    pub variable: String,
    /// With Basic credentials, `variable` has the name, and this one the password.
    pub password_variable: Option<String>,
}

/// Every credential that the user has given.
pub(crate) struct Credentials {
    headers: Vec<Proof>,
    /// The schemes' variables that are set.
    variables: FxHashMap<String, String>,
}

/// The start of the names of a scheme's variables, followed by `end`.
fn variable(credential: Credential<'_>, end: &str) -> Option<String> {
    Some(format!("{}{end}", credential.scheme.env.as_ref()?))
}

/// How the names of the variables with a scheme's secret end.
fn endings(credential: Credential<'_>) -> &'static [&'static str] {
    match credential.scheme.kind {
        SchemeKind::ApiKey { .. } | SchemeKind::Bearer => &[""],
        SchemeKind::Basic => &["_USERNAME", "_PASSWORD"],
        SchemeKind::OAuth2 { .. } => &["_ACCESS_TOKEN"],
    }
}

impl Proof {
    /// The whole value of the header, the parameter or the cookie.
    pub(super) fn text(&self) -> String {
        [&*self.prefix, &self.secret].concat()
    }

    /// True if this header is where the scheme's credential goes, and starts as that does.
    fn meets(&self, credential: Credential<'_>) -> bool {
        let start = |prefix: &str| {
            self.secret
                .get(..prefix.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(prefix))
        };
        match credential.place() {
            (KeyPlace::Header, name) => {
                self.name.eq_ignore_ascii_case(name) && start(credential.prefix())
            }
            (KeyPlace::Cookie, name) => self.has_cookie(name),
            (KeyPlace::Query, _) => false,
        }
    }

    fn has_cookie(&self, name: &str) -> bool {
        let mut pairs = self
            .secret
            .split(';')
            .filter_map(|it| it.trim().split_once('='));
        self.name.eq_ignore_ascii_case("Cookie") && pairs.any(|it| it.0 == name)
    }
}

impl Credentials {
    /// Parses the values of `--header`. An error never repeats one.
    pub(crate) fn from_headers(lines: &[String]) -> Result<Self, String> {
        let mut headers: Vec<Proof> = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let parts = line
                .split_once(':')
                .map(|(name, value)| (name, value.trim()));
            let is_valid = |(name, value): &(&str, &str)| {
                HeaderName::try_from(*name).is_ok() && !value.is_empty() && is_header_text(value)
            };
            let Some((name, value)) = parts.filter(is_valid) else {
                return Err(format!(
                    "`--header` number {} must be `Name: value` in printable ASCII, quoted as one argument",
                    index + 1
                ));
            };
            if ["Content-Length", "Transfer-Encoding"]
                .iter()
                .any(|it| it.eq_ignore_ascii_case(name))
            {
                return Err(format!(
                    "`--header` cannot set `{name}`, which depends on each request"
                ));
            }
            let variable = format!("HEADER_{}", name.to_shouty_snake_case());
            let earlier = headers
                .iter()
                .filter(|it| it.name.to_shouty_snake_case() == name.to_shouty_snake_case());
            headers.push(Proof {
                place: KeyPlace::Header,
                name: name.to_owned(),
                prefix: String::new(),
                secret: value.to_owned(),
                variable: match earlier.count() {
                    0 => variable,
                    count => format!("{variable}_{}", count + 1),
                },
                password_variable: None,
            });
        }
        let variables = FxHashMap::default();
        Ok(Self { headers, variables })
    }

    /// Reads the variables of the spec's schemes. An empty one counts as unset.
    pub(crate) fn read_variables(
        &mut self,
        wire: &Wire<'_>,
        read: impl Fn(&str) -> Option<String>,
    ) -> Result<(), String> {
        for credential in wire.declared_credentials() {
            if matches!(credential.scheme.kind, SchemeKind::OAuth2 { .. }) {
                for name in OAUTH_CLIENT
                    .iter()
                    .filter_map(|end| variable(credential, end))
                {
                    let value = read(&name).filter(|it| !it.is_empty());
                    self.variables.extend(value.map(|it| (name, it)));
                }
            }
            for name in endings(credential)
                .iter()
                .filter_map(|end| variable(credential, end))
            {
                let Some(value) = read(&name).filter(|it| !it.is_empty()) else {
                    continue;
                };
                let fits = match credential.place().0 {
                    _ if credential.scheme.kind == SchemeKind::Basic => {
                        !(name.ends_with("_USERNAME") && value.contains(':'))
                    }
                    KeyPlace::Header => is_header_text(&value),
                    KeyPlace::Cookie => is_header_text(&value) && !value.contains(';'),
                    KeyPlace::Query => true,
                };
                if !fits {
                    return Err(format!(
                        "the variable `{name}` has a character that cannot be sent in its place"
                    ));
                }
                self.variables.insert(name, value);
            }
        }
        Ok(())
    }

    /// The id and the secret of an OAuth client, if the scheme's variables have those and no token.
    pub(super) fn oauth_client(&self, credential: Credential<'_>) -> Option<[&str; 2]> {
        let [id, secret] = OAUTH_CLIENT.map(|end| self.variables.get(&variable(credential, end)?));
        self.in_variables(credential)
            .is_none()
            .then_some([id?, secret?])
    }

    /// Uses a fetched token as if its variable had it. The error follows "because".
    pub(super) fn set_access_token(
        &mut self,
        credential: Credential<'_>,
        token: String,
    ) -> Result<(), String> {
        if token.is_empty() || !is_header_text(&token) {
            return Err("no header can hold the server's token".to_owned());
        }
        self.variables
            .extend(variable(credential, endings(credential)[0]).map(|name| (name, token)));
        Ok(())
    }

    /// The credential that a scheme's variables give.
    fn in_variables(&self, credential: Credential<'_>) -> Option<Proof> {
        let names = endings(credential)
            .iter()
            .map(|end| variable(credential, end));
        let names: Vec<String> = names.collect::<Option<_>>()?;
        let mut secret = self.variables.get(&names[0])?.clone();
        if let Some(name) = names.get(1) {
            let password = self.variables.get(name).map_or("", String::as_str);
            secret = STANDARD.encode(format!("{secret}:{password}"));
        }
        let (place, name) = credential.place();
        Some(Proof {
            place,
            name: name.to_owned(),
            prefix: credential.prefix().to_owned(),
            secret,
            variable: names[0].clone(),
            password_variable: names.get(1).cloned(),
        })
    }

    fn in_headers(&self, credential: Credential<'_>) -> bool {
        self.headers.iter().any(|it| it.meets(credential))
    }

    /// The first of a route's requirements that the headers meet, or else that the variables help to.
    fn requirement<'p, 'a>(&self, plan: &'p RoutePlan<'a>) -> Option<&'p Requirement<'a>> {
        let met = |uses_variables: bool| {
            let has = |it: &Credential<'_>| {
                self.in_headers(*it) || (uses_variables && self.in_variables(*it).is_some())
            };
            let mut all = plan.security.iter().filter(|it| !it.credentials.is_empty());
            all.find(|it| it.credentials.iter().all(has))
        };
        met(false).or_else(|| met(true))
    }

    /// True if the user has given credentials that the route takes.
    pub(super) fn suit(&self, plan: &RoutePlan<'_>) -> bool {
        self.requirement(plan).is_some()
    }

    /// What is sent with a route's requests. Of several headers with one name, those that the route
    /// takes are chosen, so that one run can have both a token and a password.
    pub(super) fn proofs(&self, plan: &RoutePlan<'_>) -> Vec<Proof> {
        let wanted = self.requirement(plan).map_or(&[][..], |it| &it.credentials);
        let from_variables = wanted.iter().filter(|it| !self.in_headers(**it));
        let mut proofs: Vec<Proof> = from_variables
            .filter_map(|it| self.in_variables(*it))
            .collect();
        for header in &self.headers {
            let is_displaced = wanted.iter().any(|it| {
                let (place, name) = it.place();
                place == KeyPlace::Header
                    && header.name.eq_ignore_ascii_case(name)
                    && !header.meets(*it)
            });
            let is_second = header.name.eq_ignore_ascii_case("Authorization")
                && proofs
                    .iter()
                    .any(|it| it.name.eq_ignore_ascii_case(&header.name));
            proofs.extend((!is_displaced && !is_second).then(|| header.clone()));
        }
        proofs
    }

    /// True if a credential or one of the user's headers may take the parameter's place.
    pub(super) fn replace(&self, plan: &RoutePlan<'_>, parameter: &Parameter<'_>) -> bool {
        let is_cookie = parameter.place == ParameterPlace::Cookie;
        let mut schemes = plan.security.iter().flat_map(|it| &it.credentials);
        let is_header = |it: &Proof| {
            parameter.is_header(&it.name) || (is_cookie && it.has_cookie(&parameter.name))
        };
        self.headers.iter().any(is_header)
            || schemes.any(|it| match it.place() {
                (KeyPlace::Header, name) => parameter.is_header(name),
                (place, name) => place.name() == parameter.place.name() && name == parameter.name,
            })
    }

    /// Every secret as the user gave it, and Basic credentials as they are sent.
    pub(super) fn secrets(&self, wire: &Wire<'_>) -> Vec<String> {
        let sent = wire
            .declared_credentials()
            .filter_map(|it| self.in_variables(it));
        let sent = sent.chain(self.headers.iter().cloned()).map(|it| it.secret);
        sent.chain(self.variables.values().cloned()).collect()
    }
}

fn is_header_text(text: &str) -> bool {
    text.is_ascii() && HeaderValue::try_from(text).is_ok()
}

/// How to give a route's credentials, such as "set `KEY`, or pass `--header 'X-Key: ...'`".
pub(super) fn advice(plan: &RoutePlan<'_>) -> String {
    let way = |credential: &Credential<'_>| {
        let names = endings(*credential)
            .iter()
            .filter_map(|end| variable(*credential, end));
        let names: Vec<String> = names.map(|it| format!("`{it}`")).collect();
        let (prefix, (place, name)) = (credential.prefix(), credential.place());
        let header = match place {
            KeyPlace::Header => Some(format!("pass `--header '{name}: {prefix}...'`")),
            KeyPlace::Cookie => Some(format!("pass `--header 'Cookie: {name}={prefix}...'`")),
            KeyPlace::Query => None,
        };
        let set = (!names.is_empty()).then(|| format!("set {}", list(&names, "and")));
        match Vec::from_iter(set.into_iter().chain(header)) {
            ways if ways.is_empty() => format!("give the scheme `{}` an `env`", credential.name()),
            ways => list(&ways, "or"),
        }
    };
    match plan.security.iter().find(|it| !it.credentials.is_empty()) {
        Some(first) => Vec::from_iter(first.credentials.iter().map(way)).join("; also "),
        None => "pass credentials with `--header`".to_owned(),
    }
}
