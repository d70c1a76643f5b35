//! Finds a request's credentials, and has the user's verifiers judge them.

use base64::Engine as _;
use percent_encoding::percent_decode;

use super::contract::{Place, Route, Scheme};
use super::parameters::{Text, cookies, pairs};
use super::{Caller, Context, Failure};
use crate::runtime::wire::BASE64;

/// Those of one request. Each scheme's verifier runs at most once.
pub struct Credentials<'a> {
    context: &'a Context,
    verdicts: Vec<(usize, Option<Caller>)>,
}

impl<'a> Credentials<'a> {
    pub fn new(context: &'a Context) -> Self {
        let verdicts = Vec::new();
        Self { context, verdicts }
    }

    /// The caller by the first requirement that is met, or the route's 401 or 403.
    pub async fn caller_of(&mut self, route: &Route) -> Result<Option<Caller>, Failure> {
        let (mut is_refused, mut lacking) = (false, None);
        for requirement in &route.security {
            let mut given = Vec::new();
            for &at in &requirement.schemes {
                let secrets = self.secrets(at)?;
                given.extend((!secrets.is_empty()).then_some((at, secrets)));
            }
            if given.len() < requirement.schemes.len() {
                continue;
            }
            let mut callers = Vec::new();
            for (at, secrets) in &given {
                callers.extend(self.verify(*at, secrets).await?);
            }
            is_refused |= callers.len() < given.len();
            if callers.len() < given.len() || callers.iter().any(Caller::is_ignored) {
                continue;
            }
            let Some(caller) = callers.into_iter().reduce(together) else {
                continue;
            };
            let mut scopes = requirement.scopes.iter();
            match scopes.find(|wanted| !caller.scopes().iter().any(|it| it == *wanted)) {
                Some(scope) => lacking = lacking.or(Some(scope)),
                None => return Ok(Some(caller)),
            }
        }
        if let Some(scope) = lacking {
            let detail = format!("this route needs the scope `{scope}`");
            return Err(Failure::refusal(403, "scope", detail));
        }
        match is_refused || !route.allows_anonymous {
            true => Err(self.unauthorized(route, is_refused)),
            false => Ok(None),
        }
    }

    /// Keeps a caller whom no route on the URL would admit from having the body read.
    pub async fn admit_to_any(&mut self, positions: &[usize]) -> Result<(), Failure> {
        let mut worst: Option<Failure> = None;
        for &at in positions {
            match self
                .caller_of(&self.context.app().contract.routes[at])
                .await
            {
                Ok(_) => return Ok(()),
                Err(failure) if !matches!(failure.rule(), Some("credentials" | "scope")) => {
                    return Err(failure);
                }
                Err(refusal)
                    if worst
                        .as_ref()
                        .is_none_or(|it| it.status() < refusal.status()) =>
                {
                    worst = Some(refusal);
                }
                Err(_) => {}
            }
        }
        worst.map_or(Ok(()), Err)
    }

    fn scheme(&self, at: usize) -> &'static Scheme {
        &self.context.app().contract.schemes[at]
    }

    fn unauthorized(&self, route: &Route, is_refused: bool) -> Failure {
        let mut words = Vec::new();
        for at in route.security.iter().flat_map(|it| &it.schemes) {
            words.extend(self.scheme(*at).challenge.filter(|it| !words.contains(it)));
        }
        let detail = match is_refused {
            true => "the credentials are not valid".to_owned(),
            false => format!("this route needs {}", route.needs),
        };
        let failure = Failure::refusal(401, "credentials", detail);
        match words.is_empty() {
            true => failure,
            false => failure.with_header("WWW-Authenticate", &words.join(", ")),
        }
    }

    /// What follows the scheme's prefix, each time that the request has it.
    fn secrets(&self, at: usize) -> Result<Vec<Vec<u8>>, Failure> {
        let (scheme, context, mut found) = (self.scheme(at), self.context, Vec::new());
        let mut add = |text: &[u8]| match text.split_at_checked(scheme.prefix.len()) {
            Some((start, secret @ [_, ..]))
                if start.eq_ignore_ascii_case(scheme.prefix.as_bytes()) =>
            {
                found.push(secret.to_vec());
            }
            _ => {}
        };
        match scheme.place {
            Place::Header => context
                .lines(scheme.parameter)
                .for_each(|it| add(it.trim_ascii())),
            Place::Cookie => cookies(context, scheme.parameter).for_each(add),
            _ => {
                for (name, text) in pairs(context.query())? {
                    if let (Text::Escaped(bytes), true) = (text, name == scheme.parameter) {
                        add(&Vec::from_iter(percent_decode(&bytes)));
                    }
                }
            }
        }
        Ok(found)
    }

    async fn verify(&mut self, at: usize, secrets: &[Vec<u8>]) -> Result<Option<Caller>, Failure> {
        if let Some((_, verdict)) = self.verdicts.iter().find(|(own, _)| *own == at) {
            return Ok(verdict.clone());
        }
        let verdict = match arguments(self.scheme(at), secrets) {
            Some([first, second]) => {
                self.context
                    .app()
                    .verifiers
                    .verify(at, &first, &second)
                    .await?
            }
            None => None,
        };
        self.verdicts.push((at, verdict.clone()));
        Ok(verdict)
    }
}

/// `None` for credentials that are malformed, or that come several times and differ.
fn arguments(scheme: &Scheme, secrets: &[Vec<u8>]) -> Option<[String; 2]> {
    let secret = secrets
        .first()
        .filter(|first| secrets.iter().all(|it| it == *first))?;
    if !scheme.takes_login {
        return Some([str::from_utf8(secret).ok()?.to_owned(), String::new()]);
    }
    let login = String::from_utf8(BASE64.decode(secret).ok()?).ok()?;
    let (name, password) = login.split_once(':')?;
    Some([name.to_owned(), password.to_owned()])
}

/// The first one's identity, with the scopes and the permissions of both.
fn together(first: Caller, second: Caller) -> Caller {
    let first = first.with_scopes(second.scopes());
    first.with_permissions(second.permissions())
}
