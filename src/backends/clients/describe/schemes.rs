//! The records that tell a runtime about an API's security schemes.

use indexmap::IndexMap;

use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::wire::http::{Credential, SchemeKind};

/// The name of the protocol's own OAuth scheme among a client's settings.
const PROTOCOL_OAUTH: &str = "oauth";

/// A scheme whose credentials a client takes.
pub(crate) struct SchemeSetting<'a> {
    /// The name that routes' requirements use. A language derives its setting's name from it.
    pub name: &'a str,
    pub credential: Credential<'a>,
}

/// Every scheme that the spec declares, and then the protocol's OAuth scheme if a route takes it.
pub(crate) fn schemes<'a>(model: &Model<'a>) -> Vec<SchemeSetting<'a>> {
    let mut all: IndexMap<&str, Credential<'a>> = model
        .wire
        .declared_credentials()
        .map(|it| (it.name(), it))
        .collect();
    let plans = model.modules.iter().flat_map(|module| &module.plans);
    let mut used = plans
        .flat_map(|plan| &plan.security)
        .flat_map(|it| &it.credentials);
    if let Some(preset) =
        used.find(|it| it.preset.is_some() && matches!(it.scheme.kind, SchemeKind::OAuth2 { .. }))
    {
        // A declared name starts with a letter, so the second one is always free.
        let is_taken = all
            .keys()
            .any(|name| crate::ir::canonical(&name.replace(['.', '-'], "")) == PROTOCOL_OAUTH);
        all.insert(if is_taken { "_oauth" } else { PROTOCOL_OAUTH }, *preset);
    }
    all.into_iter()
        .map(|(name, credential)| SchemeSetting { name, credential })
        .collect()
}

/// The record `SecurityScheme`.
pub(crate) fn scheme<'a>(model: &Model<'_>, setting: &SchemeSetting<'a>) -> Entries<'a> {
    let (credential, scheme) = (setting.credential, setting.credential.scheme);
    let (place, parameter) = credential.place();
    let (token_url, authorize_url) = match &scheme.kind {
        SchemeKind::OAuth2 {
            token_url,
            authorize_url,
            ..
        } => (token_url.as_deref(), authorize_url.as_deref()),
        _ => (None, None),
    };
    let added = model
        .conventions
        .authorize_parameters
        .iter()
        .filter(|_| credential.preset.is_some());
    let added: Vec<String> = added
        .map(|(name, value)| format!("{name}={value}"))
        .collect();
    let authorize_url = authorize_url.map(|url| match added.is_empty() {
        true => url.to_owned(),
        false => format!("{url}?{}", added.join("&")),
    });
    Entries::new(
        "SecurityScheme",
        [
            ("name", Some(Literal::text(setting.name))),
            (
                "kind",
                Some(Literal::Word {
                    set: "SchemeKind",
                    word: credential.kind_name(),
                }),
            ),
            // `prefix` and the secret are sent as the header, query parameter or cookie `parameter`.
            (
                "place",
                Some(Literal::Word {
                    set: "Place",
                    word: place.name(),
                }),
            ),
            ("parameter", Some(Literal::text(parameter))),
            (
                "prefix",
                Some(credential.prefix())
                    .filter(|it| !it.is_empty())
                    .map(Literal::text),
            ),
            // The environment variable, or the start of the names of several.
            ("env", scheme.env.as_deref().map(Literal::text)),
            // One that starts with `/` is on the origin of the client's base URL. Either URL may
            // have a query already.
            ("token_url", token_url.map(Literal::text)),
            ("authorize_url", authorize_url.map(Literal::text)),
            // Its token is the client's own, for routes whose `credentials` has `bearer`.
            ("is_token", Literal::flag(credential.preset.is_some())),
        ],
    )
}
