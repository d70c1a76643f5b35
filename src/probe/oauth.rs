//! Fetches OAuth 2 tokens by client credentials, but only from the server under test.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value as Json;

use super::client::{Client, Patience};
use super::request::Request;
use super::{Probe, Settings};
use crate::support::json;
use crate::wire::http::{Credential, SchemeKind, media_type, percent_encode};

/// The most bytes of a token's response.
const RESPONSE_BYTES: usize = 64 << 10;

impl Probe<'_> {
    /// Gets a token for each scheme that a tested route takes, if the user gave only a client's id
    /// and secret. A refresh token is never used, because the server may replace it.
    pub(crate) fn fetch_tokens(
        &mut self,
        client: &Client,
        settings: &Settings,
    ) -> Result<(), String> {
        for credential in self.wire.declared_credentials() {
            let tested = self
                .plans
                .iter()
                .filter(|it| settings.tests(it) && !self.credentials.suit(it));
            let uses = tested
                .flat_map(|it| &it.security)
                .filter(|it| it.credentials.contains(&credential));
            let uses: Vec<_> = uses.collect();
            let Some(pair) = self
                .credentials
                .oauth_client(credential)
                .filter(|_| !uses.is_empty())
            else {
                continue;
            };
            let scopes: BTreeSet<&str> = uses
                .iter()
                .flat_map(|it| it.scopes.iter().copied())
                .collect();
            let token = fetch(client, credential, pair, &Vec::from_iter(scopes).join(" "));
            let set = token.and_then(|token| self.credentials.set_access_token(credential, token));
            set.map_err(|reason| {
                let (name, env) = (
                    credential.name(),
                    credential.scheme.env.as_deref().unwrap_or_default(),
                );
                format!(
                    "cannot get a token for `{name}`, because {reason}; set `{env}_ACCESS_TOKEN`"
                )
            })?;
        }
        Ok(())
    }
}

/// The error follows "because".
fn fetch(
    client: &Client,
    credential: Credential<'_>,
    [id, secret]: [&str; 2],
    scope: &str,
) -> Result<String, String> {
    let SchemeKind::OAuth2 {
        token_url: Some(url),
        ..
    } = &credential.scheme.kind
    else {
        return Err("it has no `token_url`".to_owned());
    };
    let path = url.strip_prefix(client.origin()).unwrap_or(url);
    if !path.starts_with('/') {
        return Err("its `token_url` is not on the server under test".to_owned());
    }
    let mut form = "grant_type=client_credentials".to_owned();
    form.extend((!scope.is_empty()).then(|| format!("&scope={}", percent_encode(scope))));
    let mut request = Request {
        method: "POST".to_owned(),
        path: path.to_owned(),
        is_from_origin: true,
        body: form.into(),
        ..Request::default()
    };
    let basic = STANDARD.encode(format!("{}:{}", percent_encode(id), percent_encode(secret)));
    request.set_header("Authorization", &format!("Basic {basic}"));
    request.set_header("Content-Type", media_type::FORM);
    let patience = Patience {
        bytes: RESPONSE_BYTES,
        time: client.timeout,
    };
    let reply = client
        .send(&request, &[], &|_| patience)
        .map_err(|_| "the server did not answer")?;
    let body: Json = json::parse(&String::from_utf8_lossy(&reply.body)).unwrap_or_default();
    let token = body["access_token"]
        .as_str()
        .filter(|_| reply.status == 200);
    token
        .map(str::to_owned)
        .ok_or_else(|| format!("the server answered {} without one", reply.status))
}
