//! What a route's hover says about how it is sent, most of which its own lines may not show.

use crate::backends::markdown::code;
use crate::ir::{Api, Named, Type};
use crate::support::limits::HOVER_LINES;
use crate::support::text::clip;
use crate::wire::http::{ERROR_STATUS, Requirement, Response, RoutePlan};

/// The method and path, and then what the spec says of credentials, statuses and the error.
pub(super) fn paragraphs(api: &Api, plan: &RoutePlan<'_>) -> Vec<String> {
    let route = &api[plan.route];
    let mut paragraphs = vec![match &plan.signature {
        Some(signature) => format!(
            "A webhook, with the signature {}",
            code(signature.kind.name())
        ),
        None => code(&format!("{} {}", plan.method, plan.path)),
    }];
    if let Some(end) = plan.stream().and_then(|it| it.end) {
        paragraphs.push(format!("Its stream ends with {}", code(&clip(end))));
    }
    if plan.declares_security {
        let each = plan.security.iter().map(requirement);
        paragraphs.push(format!("Credentials: {}", joined(each, ", or ")));
    }
    let inherited = match route.error {
        Type::Named(id) => Some(Named::Type(id)),
        Type::Alias(id) => Some(Named::Alias(id)),
        _ => None,
    };
    if let Some(named) = inherited.filter(|_| route.omits_error) {
        let error = code(&clip(&api.qualified(named)));
        paragraphs.push(format!("Error: {error}, from `http.Errors`"));
    }
    let responses = || plan.results().chain(plan.errors());
    let is_usual = |it: &Response<'_>| {
        it.tag.is_none() && it.range.width() == 0 && [200, ERROR_STATUS].contains(&it.status)
    };
    if !responses().all(is_usual) {
        let each = responses().map(|it| status(api, it));
        paragraphs.push(format!("Statuses: {}", joined(each, ", ")));
    }
    paragraphs
}

fn requirement(it: &Requirement<'_>) -> String {
    let names = it.credentials.iter().map(|it| code(&clip(it.name())));
    let scopes = it.scopes.iter().map(|it| code(&clip(it)));
    match (&it.credentials[..], &it.scopes[..]) {
        ([], _) => "none".to_owned(),
        (_, []) => joined(names, " and "),
        _ => format!("{} ({})", joined(names, " and "), joined(scopes, ", ")),
    }
}

fn status(api: &Api, response: &Response<'_>) -> String {
    let meaning = match &response.tag {
        Some(tag) => code(&clip(&api[tag.field].name)),
        None if response.is_error() => "error".to_owned(),
        None => "result".to_owned(),
    };
    format!("{} ({meaning})", response.range)
}

/// Joins as many items as a hover has room for.
fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut items: Vec<String> = items.take(HOVER_LINES + 1).collect();
    if let Some(last) = items.get_mut(HOVER_LINES) {
        *last = "...".to_owned();
    }
    items.join(separator)
}
