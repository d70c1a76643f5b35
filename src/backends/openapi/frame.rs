//! The part of a document that a template writes: info, hosts and security.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::backends::options::BaseUrl;
use crate::backends::templates::Templates;
use crate::backends::{Backend, Failure, Request};
use crate::support::json;
use crate::support::tree::{Node, Object};
use crate::wire::http::{AUTHORIZE_URL, RoutePlan, TOKEN_URL};

/// The template's variables. Users' templates rely on them, so none may be renamed or removed.
#[derive(Serialize)]
struct Context<'a> {
    title: String,
    version: &'a str,
    protocol: &'a str,
    base_url: Option<BaseUrl<'a>>,
    /// OpenAPI 3's server objects. There is at least one.
    servers: Node<'a>,
    security: Vec<Scheme<'a>>,
    authorize_url: &'a str,
    token_url: &'a str,
}

#[derive(Serialize)]
struct Scheme<'a> {
    name: &'a str,
    /// The scopes that routes need, each with an empty description.
    scopes: BTreeMap<&'a str, &'a str>,
}

/// Renders the backend's template, and parses the result.
pub(super) fn render(
    backend: &Backend,
    request: &Request<'_>,
    plans: &[RoutePlan<'_>],
    base_url: Option<BaseUrl<'_>>,
    servers: Node<'_>,
) -> Result<Object<'static>, Failure> {
    let mut schemes: BTreeMap<(u8, &str), BTreeMap<&str, &str>> = BTreeMap::new();
    for plan in plans {
        for credential in plan.security.iter().flat_map(|it| &it.credentials) {
            let Some(preset) = credential.preset else {
                continue;
            };
            schemes
                .entry((preset.order, credential.name()))
                .or_default()
                .extend(plan.scope.map(|scope| (scope, "")));
        }
    }
    let protocol = request.options.protocol(request.api);
    let context = Context {
        title: request.options.title(request.api),
        version: request.options.version(),
        protocol: protocol.name(),
        base_url,
        servers,
        security: schemes
            .into_iter()
            .map(|((_, name), scopes)| Scheme { name, scopes })
            .collect(),
        authorize_url: AUTHORIZE_URL,
        token_url: TOKEN_URL,
    };
    let name = backend.templates[0].0;
    let text = Templates::load(backend.templates, request.templates)?.render(name, &context)?;
    match json::parse::<serde_json::Value>(&text).map(Node::from) {
        Ok(Node::Object(frame)) => Ok(frame),
        Ok(_) => Err(format!("the template `{name}` must write a JSON object").into()),
        Err(error) => {
            let line = text[..error.offset].split('\n').count();
            Err(format!(
                "the template `{name}` wrote broken JSON: {}, in line {line} of its output",
                error.message
            )
            .into())
        }
    }
}

/// Makes the frame declare OpenAPI 3.2. Templates need not know of that version, and under an older
/// one the rest of the document would be invalid.
pub(super) fn declare_3_2(frame: &mut Object<'_>) {
    let declared = frame.get("openapi").and_then(Node::as_text);
    if !declared.is_some_and(|it| it.starts_with("3.2.")) {
        frame.set("openapi", "3.2.0");
    }
}

/// Adds `content` to the frame. Objects are merged key by key; otherwise the frame's value stays.
pub(super) fn merge<'s>(mut frame: Object<'s>, content: Object<'s>) -> Object<'s> {
    let framed = frame.0.len();
    for (key, value) in content.0 {
        match (
            frame.0[..framed].iter_mut().find(|(name, _)| *name == key),
            value,
        ) {
            (Some((_, Node::Object(kept))), Node::Object(added)) => {
                *kept = merge(std::mem::take(kept), added)
            }
            (Some(_), _) => {}
            (None, value) => frame.push(key, value),
        }
    }
    frame
}
