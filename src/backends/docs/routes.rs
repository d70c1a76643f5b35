//! A route's section of a page.

use serde::Serialize;

use super::markup::indented_json;
use super::messages::Part;
use super::site::Page;
use crate::ir::{FieldId, Value};
use crate::support::limits::DOCS_REPEATED_MEMBERS;
use crate::support::text::list;
use crate::wire::http::{FieldPath, Paging, PagingKind, Requirement, RoutePlan, Selector};

/// The templates' variable `route`.
#[derive(Serialize)]
pub(super) struct RouteEntry {
    name: String,
    anchor: String,
    method: String,
    url: String,
    deprecated: bool,
    preview: bool,
    successor: String,
    doc: String,
    facts: Vec<Fact>,
    /// The request, the response and the error, where there is something to say.
    parts: Vec<Part>,
    /// A `curl` command, or the request that a webhook is.
    curl: String,
    status: u16,
    /// An example of the result's JSON.
    response: String,
}

/// One labelled line about a route, such as its credentials.
#[derive(Serialize)]
struct Fact {
    label: &'static str,
    text: String,
}

impl Page<'_> {
    pub(super) fn route_entry(&self, plan: &RoutePlan<'_>) -> RouteEntry {
        let (format, route) = (self.format, &self.api[plan.route]);
        let base_url = self.model.package.base_url_of(plan).unwrap_or_default();
        let (status, response) = self
            .response_sample(plan)
            .unwrap_or((plan.success().status, String::new()));
        let (url, request) = match &plan.signature {
            Some(signature) => (
                format.text("to your URL"),
                format.block("http", &self.delivery(plan, signature)),
            ),
            None => (
                format.code(&format!("{base_url}{}", plan.path)),
                format.block("sh", &self.curl(plan)),
            ),
        };
        RouteEntry {
            name: format.text(&route.label()),
            anchor: self.route_anchor(plan.route),
            method: format.text(method_label(plan)),
            url,
            deprecated: route.deprecated,
            preview: route.notes.is_preview(),
            successor: plan
                .successor
                .map(|id| self.route_link(id))
                .unwrap_or_default(),
            doc: self.prose(&route.notes),
            facts: self.facts(plan),
            parts: self.parts(plan),
            curl: request,
            status,
            response,
        }
    }

    /// The status and the body of a successful response, for an example of the result.
    fn response_sample(&self, plan: &RoutePlan<'_>) -> Option<(u16, String)> {
        let ty = &self.api[plan.route].result;
        let mut value = self.sample(ty).filter(|_| !self.api.is_void(ty))?;
        self.wire.remove_write_only(ty, &mut value);
        let (response, value) = plan.result_for(value)?;
        let json = |value| self.format.block("json", &indented_json(&value));
        let body = match response.message.body.items() {
            Some(stream) => Some(self.format.block(
                "text",
                stream.text(stream.items_in(&value), 0, false).trim_end(),
            )),
            None if response.message.json_header.is_some() => Some(json(value)),
            None => response.message.split(&value).json.map(json),
        };
        Some((response.status, body.unwrap_or_default()))
    }

    fn facts(&self, plan: &RoutePlan<'_>) -> Vec<Fact> {
        let route = &self.api[plan.route];
        let describe = |requirement: &Requirement<'_>| {
            let scopes = requirement.scopes.iter().filter(|_| plan.declares_security);
            let scopes: Vec<String> = scopes.map(|it| self.short_code(it)).collect();
            let words = self.format.text(&requirement.description());
            match scopes.is_empty() {
                true => words,
                false => format!("{words} with {}", list(&scopes, "and")),
            }
        };
        let has_rules = plan.challenge.is_some() || plan.declares_security;
        let credentials = plan.security.iter().filter(|_| has_rules).map(describe);
        let retries = match plan.retries.key_header {
            Some(header) => format!("safe to repeat with the same {}", self.short_code(header)),
            None if plan.retries.idempotent => "safe to repeat".to_owned(),
            None => String::new(),
        };
        let timeout = plan.timeout.as_ref().map(|timeout| {
            let plus = timeout
                .plus
                .as_ref()
                .map(|it| format!(" more than {}", self.short_code(&it.key)));
            format!(
                "may take {} seconds{}",
                timeout.seconds,
                plus.unwrap_or_default()
            )
        });
        let others = plan
            .servers
            .iter()
            .skip(1)
            .filter(|_| self.model.package.uses_hosts);
        let others: Vec<String> = others
            .map(|it| {
                format!("{} {}", self.format.text(it.name), self.short_code(&it.url))
                    .trim_start()
                    .to_owned()
            })
            .collect();
        let attribute = |(field, value): &(FieldId, Value)| {
            let name = self.api[*field].name.as_str();
            let is_unset = *value == Value::Null
                || (*value == Value::Bool(false)
                    && self.api[*field].default.as_ref() == Some(value));
            let is_shown_already = plan.used_attributes.contains(&name);
            (self.wire.view.shows_attr(*field) && !is_unset && !is_shown_already)
                .then(|| self.short_code(&format!("{name} = {}", self.literal(value))))
        };
        let attributes: Vec<String> = route
            .attrs
            .iter()
            .filter_map(attribute)
            .chain(self.annotations(&route.notes))
            .collect();
        let facts = [
            (
                "Signature",
                plan.signature
                    .as_ref()
                    .map(|it| self.signature(it))
                    .unwrap_or_default(),
            ),
            ("Told apart by", self.selectors(plan)),
            ("Credentials", list(&credentials.collect::<Vec<_>>(), "or")),
            (
                "Scope",
                plan.scope
                    .map(|scope| self.short_code(scope))
                    .unwrap_or_default(),
            ),
            (
                "Paging",
                plan.paging
                    .as_ref()
                    .map(|paging| self.paging(paging))
                    .unwrap_or_default(),
            ),
            ("Retries", retries),
            ("Time", timeout.unwrap_or_default()),
            ("Other servers", others.join(", ")),
            ("Attributes", attributes.join(" ")),
        ];
        facts
            .into_iter()
            .filter(|(_, text)| !text.is_empty())
            .map(|(label, text)| Fact { label, text })
            .collect()
    }

    /// The constants that tell a route from others on its URL, or a webhook from the other webhooks.
    fn selectors(&self, plan: &RoutePlan<'_>) -> String {
        let words = |it: &Selector| {
            format!(
                "{} being {} in the {}",
                self.short_code(&it.name),
                self.short_code(&it.text),
                it.place.name()
            )
        };
        match &plan.selectors[..] {
            [] if plan.shares_url => {
                "having none of the constants of the other routes on this URL".to_owned()
            }
            all => list(
                &all.iter()
                    .take(DOCS_REPEATED_MEMBERS)
                    .map(words)
                    .collect::<Vec<_>>(),
                "and",
            ),
        }
    }

    fn paging(&self, paging: &Paging<'_>) -> String {
        let code =
            |path: &Option<FieldPath<'_>>| path.as_ref().map(|it| self.short_code(&it.to_string()));
        let param = paging
            .param
            .as_ref()
            .map(|it| self.short_code(&it.key))
            .unwrap_or_default();
        let (cursor, bound) = (code(&paging.cursor), code(&paging.bound));
        let more = code(&paging.more).map(|more| format!("{more} is false"));
        let empty = || "a page is empty".to_owned();
        let (step, until) = match paging.kind {
            PagingKind::Cursor => {
                let to = paging.next.map_or_else(
                    || "back".to_owned(),
                    |next| format!("to {}", self.route_link(next)),
                );
                (
                    format!(
                        "send the response's {} {to} as {param}",
                        cursor.unwrap_or_default()
                    ),
                    more,
                )
            }
            PagingKind::After => (
                format!(
                    "send the last item's {} as {param}",
                    cursor.unwrap_or_default()
                ),
                Some(more.unwrap_or_else(empty)),
            ),
            PagingKind::Offset => (
                format!("add each page's number of items to {param}"),
                Some(bound.map_or_else(empty, |it| format!("it reaches {it}"))),
            ),
            PagingKind::Number => (
                format!("count {param} up from {}", paging.first),
                Some(bound.map_or_else(empty, |it| format!("it reaches {it}"))),
            ),
            PagingKind::Link => {
                let header = || {
                    format!(
                        "{} link in the header {}",
                        self.format.code("next"),
                        self.format.code("Link")
                    )
                };
                (
                    format!("call the response's {}", cursor.unwrap_or_else(header)),
                    None,
                )
            }
        };
        format!(
            "{step}, until {}",
            until.as_deref().unwrap_or("there is none")
        )
    }
}

/// The word in front of a route's URL.
pub(super) fn method_label<'a>(plan: &RoutePlan<'a>) -> &'a str {
    plan.signature.as_ref().map_or(plan.method, |_| "WEBHOOK")
}
