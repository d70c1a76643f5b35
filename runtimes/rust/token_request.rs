//! Asks an OAuth 2 token endpoint for tokens.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use base64::Engine as _;
use reqwest::header::{ACCEPT, CONTENT_TYPE};
use reqwest::{StatusCode, Url};
use serde_json::Value;

use super::codings::{codings_of, decompressed};
use super::content::{chunks, collect};
use super::json_text::parse;
use super::parameters::escaped;
use super::secrets::Secrets;
use super::wire::BASE64;
use super::{BoxError, Client, Error, Fault, OAuth, SecurityScheme};

const MAX_RESPONSE_BYTES: usize = 1 << 20;
const MAX_CODE_BYTES: usize = 100;

/// What a token endpoint has issued.
#[derive(Clone)]
#[non_exhaustive]
pub struct Tokens {
    /// The token that calls send.
    pub access_token: String,
    /// The token to store, with which a client fetches access tokens.
    pub refresh_token: Option<String>,
    /// How long the access token lasts, if the server says.
    pub expires_in: Option<Duration>,
    /// The scopes that were granted, separated by spaces, if the server says.
    pub scope: Option<String>,
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens")
            .field("expires_in", &self.expires_in)
            .field("scope", &self.scope)
            .finish_non_exhaustive()
    }
}

/// Why a client got no token. It never has the response's body, which may contain secrets.
#[derive(Clone, Debug)]
pub struct OAuthError {
    problem: &'static str,
    status: Option<StatusCode>,
    code: Option<String>,
    cause: Option<Arc<dyn std::error::Error + Send + Sync>>,
}

impl OAuthError {
    /// The status of the token endpoint's response, if there was one.
    pub fn status(&self) -> Option<StatusCode> {
        self.status
    }

    /// The server's `error` code, such as `invalid_grant`.
    pub fn code(&self) -> Option<&str> {
        self.code.as_deref()
    }

    pub(super) fn caused_by(problem: &'static str, cause: impl Into<BoxError>) -> Self {
        Self {
            problem,
            status: None,
            code: None,
            cause: Some(cause.into().into()),
        }
    }
}

impl fmt::Display for OAuthError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.problem)?;
        if let Some(status) = self.status {
            write!(f, ": HTTP {}", status.as_u16())?;
        }
        self.code().map_or(Ok(()), |code| write!(f, " {code}"))
    }
}

impl std::error::Error for OAuthError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.cause.as_deref()?)
    }
}

/// The token endpoint. `route_url` stands in for a base URL that neither the client nor the API has.
pub fn url(
    client: &Client,
    scheme: &SecurityScheme,
    oauth: &OAuth,
    route_url: &str,
) -> Result<Url, Fault> {
    let text = oauth.token_url.as_deref().unwrap_or(scheme.token_url);
    let parsed = if text.starts_with('/') {
        let own = client.settings.base_url.as_deref().unwrap_or_default();
        let mut bases = [own, crate::API.base_url, route_url].into_iter();
        let base = bases.find_map(|it| Url::parse(it).ok());
        let base = base.ok_or_else(|| Fault::new("must be given to the client").at("base_url"))?;
        // Joining would read `//name` as another host.
        Url::parse(&(base.origin().ascii_serialization() + text))
    } else {
        Url::parse(text)
    };
    let is_web =
        |url: &Url| matches!(url.scheme(), "http" | "https") && !url.authority().contains('@');
    parsed.ok().filter(is_web).ok_or_else(|| {
        let fault = Fault::new("must be a path, or an http or https URL without credentials");
        fault.at("token_url").at(scheme.setting)
    })
}

/// Sends `form` with the app's credentials, once.
pub async fn send<'a>(
    client: &Client,
    oauth: &'a OAuth,
    url: Url,
    mut form: Vec<(&'a str, &'a str)>,
) -> Result<Tokens, OAuthError> {
    let mut secrets = Secrets::default();
    secrets.extend(oauth.secrets());
    let is_secret = |(name, _): &&(&str, &str)| matches!(*name, "code" | "code_verifier");
    secrets.extend(form.iter().filter(is_secret).map(|it| it.1.to_owned()));
    let mut request = (client.http.post(url))
        .header(ACCEPT, "application/json")
        .header(CONTENT_TYPE, "application/x-www-form-urlencoded");
    match oauth.app() {
        Some((id, secret)) => {
            let (id, secret) = (escaped(&id), escaped(&secret));
            secrets.extend([BASE64.encode(format!("{id}:{secret}"))]);
            request = request.basic_auth(id, Some(secret));
        }
        None => form.extend(oauth.grant.client_id.as_deref().map(|id| ("client_id", id))),
    }
    let request = request.body(encoded(&form));
    let (limit, mut status) = (client.settings.timeout, None);
    let exchange = async {
        let response = request.send().await.map_err(Error::transport)?;
        status = Some(response.status());
        let codings = codings_of(response.headers()).unwrap_or_default();
        let body = chunks(response, limit);
        let mut body = codings.into_iter().rev().fold(body, decompressed);
        collect(&mut body, MAX_RESPONSE_BYTES).await
    };
    let body = tokio::time::timeout(limit, exchange).await;
    let body = body.unwrap_or(Err(Error::Timeout(limit)));
    let body = body.map_err(|cause| OAuthError {
        status,
        ..OAuthError::caused_by("the token request failed", cause)
    })?;
    let json = (body.len() < MAX_RESPONSE_BYTES).then(|| parse(&body).ok());
    let json = json.flatten().unwrap_or_default();
    let is_success = status.is_some_and(|it| it.is_success());
    tokens_in(&json).filter(|_| is_success).ok_or_else(|| {
        let is_code = |it: &&str| it.len() <= MAX_CODE_BYTES && is_printable(it);
        let code = json["error"].as_str().filter(is_code);
        OAuthError {
            problem: if is_success {
                "the token endpoint sent no bearer token"
            } else {
                "the token request failed"
            },
            status,
            code: code.map(|it| secrets.hide_in(it.to_owned())),
            cause: None,
        }
    })
}

/// A query, or a form's body.
pub fn encoded(pairs: &[(&str, &str)]) -> String {
    let pair = |(name, text): &(&str, &str)| format!("{name}={}", escaped(text));
    Vec::from_iter(pairs.iter().map(pair)).join("&")
}

fn is_printable(text: &str) -> bool {
    let is_allowed = |byte| matches!(byte, b' '..=b'~');
    !text.is_empty() && text.trim() == text && text.bytes().all(is_allowed)
}

fn tokens_in(json: &Value) -> Option<Tokens> {
    let text = |key: &str| json[key].as_str().filter(|it| !it.is_empty());
    let kind = &json["token_type"];
    if !kind.is_null() && !kind.as_str()?.eq_ignore_ascii_case("bearer") {
        return None;
    }
    // Some servers send the number in a string.
    let seconds = (json["expires_in"].as_f64()).or_else(|| text("expires_in")?.parse().ok());
    Some(Tokens {
        access_token: text("access_token").filter(|it| is_printable(it))?.into(),
        refresh_token: text("refresh_token").map(str::to_owned),
        expires_in: seconds.and_then(|it| Duration::try_from_secs_f64(it.max(0.0)).ok()),
        scope: text("scope").map(str::to_owned),
    })
}
