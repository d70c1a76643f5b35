//! The contract and the samples: the two JSON documents that a generated server interprets.
//!
//! They are the same for every language, apart from the syntax of regexes, so a language only embeds
//! them. A key that is left out is false, empty or none. A "schema" is a position in `schemas`. Values
//! of the spec, and integers of 64 bits, are given as JSON text in a string, so that no parser
//! rounds them.

mod requests;
mod responses;
mod samples;
mod schemas;

use std::collections::BTreeSet;

use indexmap::IndexMap;
use serde_json::Value as Json;

use self::schemas::Schemas;
use crate::backends::Failure;
use crate::backends::clients::model::Model;
use crate::backends::clients::patterns::RegexEngine;
use crate::wire::http::{
    Credential, FailureBody, Protocol, RoutePlan, SchemeKind, Segment, Selector,
};

/// What a language needs for its server, besides its types and the model's plans.
pub(crate) struct Server<'a> {
    /// The JSON text of the routes and the rules.
    pub contract: String,
    /// The JSON text of the answers that the sample handlers give.
    pub samples: String,
    /// In the order of the contract's `schemes`.
    pub verifiers: Vec<Verifier<'a>>,
}

/// A function that the user supplies, to check the credentials of one scheme.
pub(crate) struct Verifier<'a> {
    /// The scheme's name. A language derives the function's name from it.
    pub name: &'a str,
    /// True if it takes a name and a password, and not one secret.
    pub takes_login: bool,
    /// True for the token that `rpc` routes may have. Without a verifier, that token is ignored.
    pub is_optional: bool,
    /// What it checks, as plain text, such as "a bearer token".
    pub description: String,
}

/// The schemes that routes name, by their name and whether the protocol supplies them.
type Schemes<'a> = IndexMap<(&'a str, bool), Credential<'a>>;

/// Describes the server. Fails if `engine` cannot express a pattern, because a server must check all.
pub(crate) fn server<'a>(model: &Model<'a>, engine: RegexEngine) -> Result<Server<'a>, Failure> {
    let mut plans: Vec<&RoutePlan<'a>> = model.modules.iter().flat_map(|it| &it.plans).collect();
    plans.sort_by_cached_key(|plan| plan.path.match_order());
    let requirements = plans.iter().flat_map(|plan| &plan.security);
    let mut schemes: Schemes<'a> = requirements
        .flat_map(|it| &it.credentials)
        .map(|it| ((it.name(), it.preset.is_some()), *it))
        .collect();
    // A declared scheme comes first, so that it keeps its name if the protocol's has the same.
    schemes.sort_by_cached_key(|(name, is_preset), _| (*is_preset, *name));
    let protocol = model.package.protocol;
    let is_optional = |it: &Credential<'_>| it.preset.is_some() && protocol == Protocol::Rpc;

    let mut schemas = Schemas::new(model, engine);
    let routes = list(plans.iter().map(|it| route(&mut schemas, &schemes, it)));
    let servers = plans.iter().flat_map(|plan| &plan.servers);
    let base_paths: BTreeSet<&str> = servers.map(|it| it.base_path()).collect();
    let contract = record([
        // A request's path may start with the first of these that fits, or with none.
        (
            "base_paths",
            list(base_paths.into_iter().rev().filter(|it| !it.is_empty())),
        ),
        ("request_id_header", protocol.request_id_header().into()),
        // A failure is plain text, and not `application/problem+json`.
        (
            "fails_in_text",
            (protocol.failure_body() == FailureBody::Text).into(),
        ),
        ("permissions", list(model.permissions.iter().cloned())),
        (
            "schemes",
            list(schemes.values().map(|it| scheme(*it, is_optional(it)))),
        ),
        // In the order in which their paths are tried.
        ("routes", routes),
        ("schemas", schemas.finish()?),
    ]);
    let verifier = |it: &Credential<'a>| Verifier {
        name: it.name(),
        takes_login: it.scheme.kind == SchemeKind::Basic,
        is_optional: is_optional(it),
        description: it.description(),
    };
    Ok(Server {
        contract: contract.to_string(),
        samples: samples::samples(model).to_string(),
        verifiers: schemes.values().map(verifier).collect(),
    })
}

/// An object without the entries that are null, false or an empty list.
fn record<'k>(entries: impl IntoIterator<Item = (&'k str, Json)>) -> Json {
    let says_nothing = |value: &Json| match value {
        Json::Null | Json::Bool(false) => true,
        Json::Array(items) => items.is_empty(),
        _ => false,
    };
    let entries = entries.into_iter();
    entries.filter(|(_, value)| !says_nothing(value)).collect()
}

fn list(items: impl IntoIterator<Item = impl Into<Json>>) -> Json {
    items.into_iter().collect()
}

fn scheme(credential: Credential<'_>, is_optional: bool) -> Json {
    let (place, parameter) = credential.place();
    let is_key = matches!(credential.scheme.kind, SchemeKind::ApiKey { .. });
    record([
        ("name", credential.name().into()),
        // The secret follows `prefix`, in any case, in this header, query parameter or cookie.
        ("place", place.name().into()),
        ("parameter", parameter.into()),
        ("prefix", credential.prefix().into()),
        // The secret is the base64 of a name, a colon and a password.
        (
            "takes_login",
            (credential.scheme.kind == SchemeKind::Basic).into(),
        ),
        ("is_optional", is_optional.into()),
        // Its part of `WWW-Authenticate` in a 401.
        (
            "challenge",
            (!is_key).then(|| credential.prefix().trim_end()).into(),
        ),
    ])
}

fn route<'a>(schemas: &mut Schemas<'_, 'a>, schemes: &Schemes<'a>, plan: &RoutePlan<'a>) -> Json {
    let (model, api) = (schemas.model, schemas.model.api);
    let route = &api[plan.route];
    let segment = |segment: &Segment| match segment {
        Segment::Text(text) => record([("text", text.as_str().into())]),
        Segment::Parameter(name) => record([("parameter", name.as_str().into())]),
    };
    let needed = plan.security.iter().filter(|it| !it.credentials.is_empty());
    let requirements = needed.clone().map(|requirement| {
        let position =
            |it: &Credential<'a>| schemes.get_index_of(&(it.name(), it.preset.is_some()));
        record([
            (
                "schemes",
                list(requirement.credentials.iter().map(position)),
            ),
            ("scopes", list(requirement.scopes.iter().copied())),
        ])
    });
    let needs: Vec<String> = needed.map(|it| it.description()).collect();
    let challenge = plan.served_challenge();
    let selector = |it: &Selector| {
        record([
            ("place", it.place.name().into()),
            ("name", it.name.as_str().into()),
            ("text", it.text.as_str().into()),
        ])
    };
    let attributes = serde_json::to_value(api.attrs_json(plan.route, &model.wire.view));
    let mut schema = |ty, span| (!api.is_void(ty)).then(|| schemas.of(ty, span, None));
    let [_, result_span, error_span] = route.type_spans;
    let (result, error) = (
        schema(&route.result, result_span),
        schema(&route.error, error_span),
    );
    record([
        ("id", api.qualified_route(plan.route).into()),
        ("method", plan.method.into()),
        ("template", plan.path.to_string().into()),
        // Text is compared with the path as it was sent. A parameter is one or more characters other
        // than `/`, as many as can be.
        ("segments", list(plan.path.segments.iter().map(segment))),
        // Routes with one method and one outline share a URL. A request means the one whose
        // `selectors` it all has, and of several the one with most.
        (
            "outline",
            plan.shares_url.then(|| plan.path.outline()).into(),
        ),
        // The text of a query's or a form's parameter, or the JSON of a key of the body.
        ("selectors", list(plan.selectors.iter().map(selector))),
        ("attributes", attributes.unwrap_or_default()),
        // Any one will do. `schemes` are positions in the contract's `schemes`.
        ("security", list(requirements)),
        ("allows_anonymous", plan.allows_anonymous().into()),
        // What `security` asks for, in words for a 401.
        (
            "needs",
            (!needs.is_empty()).then(|| needs.join(" or ")).into(),
        ),
        // The JSON text that the protocol has as the body of a 401.
        (
            "challenge",
            challenge.map(|it| it.body().to_string()).into(),
        ),
        ("request", requests::request(schemas, plan)),
        // The schemas of the whole result and the whole error, unless they are `Void`.
        ("result", result.into()),
        ("error", error.into()),
        ("results", responses::results(schemas, plan)),
        ("errors", responses::errors(schemas, plan)),
    ])
}
