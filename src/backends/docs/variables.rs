//! The shell variables from which the `curl` commands read credentials.

use std::collections::BTreeMap;

use heck::ToShoutySnakeCase;
use serde::Serialize;

use super::markup::Format;
use crate::wire::http::{Credential, RoutePlan, SchemeKind};

pub(super) const IDEMPOTENCY_KEY: &str = "IDEMPOTENCY_KEY";

/// A variable, as the first page explains it.
#[derive(Serialize)]
pub(super) struct Variable {
    name: String,
    text: String,
}

/// The credentials that a route's command sends. Of a protocol's, a token says most about the caller.
pub(super) fn credentials<'p, 'a>(plan: &'p RoutePlan<'a>) -> &'p [Credential<'a>] {
    let all = plan
        .security
        .iter()
        .map(|it| &it.credentials[..])
        .filter(|it| !it.is_empty());
    let is_app =
        |it: &&[Credential<'_>]| it[0].preset.is_some() && it[0].scheme.kind == SchemeKind::Basic;
    all.min_by_key(is_app).unwrap_or_default()
}

/// The variable with the secret, or those with the name and the password. Clients read the same ones.
pub(super) fn of(credential: Credential<'_>) -> (String, Option<String>) {
    let own_name = || credential.name().to_shouty_snake_case();
    let start = credential.scheme.env.clone().unwrap_or_else(own_name);
    match (&credential.scheme.kind, credential.preset) {
        (SchemeKind::Basic, Some(_)) => ("APP_KEY".to_owned(), Some("APP_SECRET".to_owned())),
        (_, Some(_)) => ("TOKEN".to_owned(), None),
        (SchemeKind::Basic, None) => (format!("{start}_USERNAME"), Some(start + "_PASSWORD")),
        (SchemeKind::OAuth2 { .. }, None) => (start + "_ACCESS_TOKEN", None),
        (SchemeKind::Bearer | SchemeKind::ApiKey { .. }, None) => (start, None),
    }
}

/// The variables that the commands read because of the spec's annotations, by name.
pub(super) fn declared<'p, 'a: 'p>(
    plans: impl Iterator<Item = &'p RoutePlan<'a>>,
    format: Format,
) -> Vec<Variable> {
    let mut all = BTreeMap::new();
    for plan in plans {
        for credential in credentials(plan).iter().filter(|it| it.preset.is_none()) {
            match of(*credential) {
                (user, Some(password)) => all.extend([
                    (user, "a user's name".to_owned()),
                    (password, "their password".to_owned()),
                ]),
                (secret, None) => all.extend([(secret, credential.description())]),
            }
        }
        let text = "any new text for each call, and the same text to repeat one";
        all.extend(
            plan.retries
                .key_header
                .map(|_| (IDEMPOTENCY_KEY.to_owned(), text.to_owned())),
        );
    }
    let variable = |(name, text): (String, String)| Variable {
        name: format.code(&name),
        text: format.text(&text),
    };
    all.into_iter().map(variable).collect()
}
