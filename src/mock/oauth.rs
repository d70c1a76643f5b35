//! Serves the token and authorisation URLs of OAuth 2 schemes, by their paths. It checks the form of
//! a request and keeps no state, so any client, code or refresh token is valid.

use std::collections::BTreeSet;

use hyper::StatusCode;
use hyper::header::{AUTHORIZATION, CACHE_CONTROL, HeaderValue, LOCATION};
use hyper::http::request::Parts;
use serde_json::json;

use super::body;
use super::body::Incoming;
use super::reply::{self, Reply};
use crate::wire::http::{Given, ParameterPlace, RoutePlan, SchemeKind, percent_encode};

const TOKEN_SECONDS: u32 = 3600;

/// The paths of the endpoints that the routes' schemes name.
#[derive(Default)]
pub(super) struct Endpoints {
    token: BTreeSet<String>,
    authorize: BTreeSet<String>,
}

fn path_of(url: &str) -> String {
    let path = match url.split_once("://").filter(|_| !url.starts_with('/')) {
        Some((_, rest)) => rest.find('/').map_or("/", |start| &rest[start..]),
        None => url,
    };
    path.split('?').take(1).collect()
}

impl Endpoints {
    pub(super) fn of(plans: &[RoutePlan<'_>]) -> Self {
        let mut endpoints = Self::default();
        for credential in plans
            .iter()
            .flat_map(|plan| &plan.security)
            .flat_map(|it| &it.credentials)
        {
            if let SchemeKind::OAuth2 {
                token_url,
                authorize_url,
                ..
            } = &credential.scheme.kind
            {
                endpoints.token.extend(token_url.as_deref().map(path_of));
                endpoints
                    .authorize
                    .extend(authorize_url.as_deref().map(path_of));
            }
        }
        endpoints
    }

    /// The response, if the request is for one of the endpoints.
    pub(super) async fn respond(&self, head: &Parts, body: &mut Incoming) -> Option<Reply> {
        let (path, mut given) = (head.uri.path(), Given::default());
        let outcome = match head.method.as_str() {
            "POST" if self.token.contains(path) => {
                let text = body::text(&head.headers, body)
                    .await
                    .map_err(|it| it.message);
                text.and_then(|text| given.add_pairs(ParameterPlace::Form, &text))
                    .and_then(|()| token(head, &given))
            }
            "GET" if self.authorize.contains(path) => given
                .add_pairs(ParameterPlace::Form, head.uri.query().unwrap_or_default())
                .and_then(|()| authorize(&given)),
            _ => return None,
        };
        let mut reply = outcome.unwrap_or_else(|problem| {
            refusal(StatusCode::BAD_REQUEST, "invalid_request", &problem)
        });
        reply
            .headers_mut()
            .insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
        Some(reply)
    }
}

fn refusal(status: StatusCode, error: &str, description: &str) -> Reply {
    reply::json(
        status,
        &json!({"error": error, "error_description": description}),
    )
}

fn required(given: &Given, name: &str) -> Result<String, String> {
    let text = given
        .text(ParameterPlace::Form, name)
        .filter(|it| !it.is_empty());
    text.ok_or_else(|| format!("`{name}` is missing"))
}

fn token(head: &Parts, given: &Given) -> Result<Reply, String> {
    let mut answer = json!({"access_token": "mock-access-token", "token_type": "Bearer", "expires_in": TOKEN_SECONDS});
    let proof = match required(given, "grant_type")?.as_str() {
        "client_credentials" => None,
        "refresh_token" => Some("refresh_token"),
        "authorization_code" => Some("code"),
        _ => {
            let known = "use `client_credentials`, `refresh_token` or `authorization_code`";
            return Ok(refusal(
                StatusCode::BAD_REQUEST,
                "unsupported_grant_type",
                known,
            ));
        }
    };
    if let Some(name) = proof {
        required(given, name)?;
        answer["refresh_token"] = "mock-refresh-token".into();
    }
    let is_known = head.headers.contains_key(AUTHORIZATION) || required(given, "client_id").is_ok();
    Ok(match is_known {
        true => reply::json(StatusCode::OK, &answer),
        false => refusal(
            StatusCode::UNAUTHORIZED,
            "invalid_client",
            "send `client_id`, or HTTP Basic credentials",
        ),
    })
}

/// Agrees at once. Without a `redirect_uri`, it shows the code, as Dropbox does.
fn authorize(given: &Given) -> Result<Reply, String> {
    const CODE: &str = "mock-code";
    required(given, "client_id")?;
    let Ok(target) = required(given, "redirect_uri") else {
        return Ok(reply::text(StatusCode::OK, CODE));
    };
    let state = required(given, "state").map(|it| format!("&state={}", percent_encode(&it)));
    let separator = if target.contains('?') { '&' } else { '?' };
    let location = format!(
        "{target}{separator}code={CODE}{}",
        state.unwrap_or_default()
    );
    let location =
        HeaderValue::try_from(location).map_err(|_| "`redirect_uri` is not a URL".to_owned())?;
    let mut reply = reply::empty(StatusCode::FOUND);
    reply.headers_mut().insert(LOCATION, location);
    Ok(reply)
}
