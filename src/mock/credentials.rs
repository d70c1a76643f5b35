//! Checks that a request has the credentials that its route needs. Only their form is checked, so
//! any token or key is valid.

use hyper::StatusCode;
use hyper::header::{HeaderValue, WWW_AUTHENTICATE};
use hyper::http::request::Parts;

use super::argument::cookies;
use super::reply::{self, Reply};
use crate::support::text::list;
use crate::wire::Wire;
use crate::wire::http::{Credential, Given, KeyPlace, ParameterPlace, RoutePlan, SchemeKind};

/// The 401 for a request that meets none of the route's requirements.
pub(super) fn challenge(wire: &Wire<'_>, plan: &RoutePlan<'_>, head: &Parts) -> Option<Reply> {
    let mut all = plan.security.iter();
    if all.any(|it| {
        it.credentials
            .iter()
            .all(|credential| is_given(*credential, head))
    }) {
        return None;
    }
    Some(unauthorized(wire, plan))
}

/// The route's 401, with the kinds of `Authorization` header that it takes.
pub(super) fn unauthorized(wire: &Wire<'_>, plan: &RoutePlan<'_>) -> Reply {
    let mut reply = match plan.challenge.filter(|_| !plan.declares_security) {
        Some(challenge) => reply::json(reply::status_code(challenge.status), &challenge.body()),
        None => reply::error_with_status(wire, plan, 401).unwrap_or_else(|| {
            let wanted: Vec<String> = plan
                .security
                .iter()
                .filter(|it| !it.credentials.is_empty())
                .map(|it| it.description())
                .collect();
            let text = match wanted.is_empty() {
                true => "the credentials are not valid".to_owned(),
                false => format!("this route needs {}", list(&wanted, "or")),
            };
            reply::text(StatusCode::UNAUTHORIZED, &text)
        }),
    };
    let credentials = plan.security.iter().flat_map(|it| &it.credentials);
    for credential in credentials.filter(|it| !matches!(it.scheme.kind, SchemeKind::ApiKey { .. }))
    {
        if let Ok(word) = HeaderValue::try_from(credential.prefix().trim_end()) {
            reply.headers_mut().append(WWW_AUTHENTICATE, word);
        }
    }
    reply
}

fn is_given(credential: Credential<'_>, head: &Parts) -> bool {
    let (place, name) = credential.place();
    let prefix = credential.prefix();
    let has_secret = |text: &str| {
        text.len() > prefix.len()
            && text
                .get(..prefix.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(prefix))
    };
    match place {
        KeyPlace::Header => head
            .headers
            .get_all(name)
            .iter()
            .any(|it| it.to_str().is_ok_and(has_secret)),
        KeyPlace::Cookie => cookies(&head.headers).any(|(key, text)| {
            key == name
                && has_secret(&percent_encoding::percent_decode_str(text).decode_utf8_lossy())
        }),
        KeyPlace::Query => {
            let mut given = Given::default();
            drop(given.add_pairs(ParameterPlace::Query, head.uri.query().unwrap_or_default()));
            given
                .text(ParameterPlace::Query, name)
                .is_some_and(|text| has_secret(&text))
        }
    }
}
