//! Warns about the credentials that a route cannot describe. It supports only a bearer token.

use crate::import::document::Node;
use crate::import::notes::Notes;
use crate::support::text::{clip, list};

/// The most schemes or scopes that one warning names.
const MAX_NAMES: usize = 8;

fn schemes(root: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let components = root.get("components");
    (components
        .and_then(|it| it.get("securitySchemes"))
        .into_iter())
    .chain(root.get("securityDefinitions"))
}

fn has_flows(scheme: Node<'_>) -> bool {
    matches!(scheme.text_at("type"), Some("oauth2" | "openIdConnect"))
}

fn is_bearer(scheme: Node<'_>) -> bool {
    (scheme.text_at("scheme")).is_some_and(|name| name.eq_ignore_ascii_case("bearer"))
}

/// Warns about each security scheme that is more than a bearer token.
pub(super) fn report_schemes(root: Node<'_>, notes: &mut Notes) {
    for scheme in schemes(root).flat_map(Node::entries) {
        let lost = match has_flows(scheme) {
            true => format!("the flows and scopes of `{}` were", clip(scheme.key())),
            false if is_bearer(scheme) => continue,
            false => format!("the security scheme `{}` was", clip(scheme.key())),
        };
        notes.warn_dropped(
            scheme,
            format!("{lost} dropped, because routes support only a bearer token"),
        );
    }
}

/// Warns if an operation needs scopes, or accepts a credential that is no bearer token.
pub(super) fn report_needs<'d>(operation: Node<'d>, root: Node<'d>, notes: &mut Notes) {
    let own = operation.get("security");
    let alternatives = own
        .or(root.get("security"))
        .into_iter()
        .flat_map(Node::items);
    let needs = (alternatives.take(MAX_NAMES)).flat_map(|it| it.entries().take(MAX_NAMES));
    let is_token = |need: &Node<'d>| {
        let scheme = schemes(root).find_map(|all| all.get(need.key()));
        scheme.is_some_and(|scheme| has_flows(scheme) || is_bearer(scheme))
    };
    let mut report = |noun: &str, names: &mut dyn Iterator<Item = &str>, reason: &str| {
        let names = names.take(MAX_NAMES).map(|it| format!("`{}`", clip(it)));
        let mut names: Vec<String> = names.collect();
        names.sort();
        names.dedup();
        if !names.is_empty() {
            let (plural, verb) = if names.len() == 1 {
                ("", "was")
            } else {
                ("s", "were")
            };
            let names = list(&names, "and");
            let text = format!("the operation's {noun}{plural} {names} {verb} dropped, {reason}");
            notes.warn_dropped(own.unwrap_or(operation), text);
        }
    };
    let others = &mut needs.clone().filter(|it| !is_token(it)).map(Node::key);
    report(
        "credential",
        others,
        "because routes support only a bearer token",
    );
    let scopes = &mut needs.flat_map(Node::items).filter_map(Node::scalar_text);
    report("scope", scopes, "because a REST route has none");
}
