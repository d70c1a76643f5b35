//! A route's section of a page.

use serde::Serialize;

use super::markup::indented_json;
use super::messages::Part;
use super::site::Page;
use crate::ir::{FieldId, Value};
use crate::support::text::list;
use crate::wire::http::{KeyedField, Paging, Requirement, RoutePlan};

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
        let result = self
            .sample(&route.result)
            .filter(|_| !self.api.is_void(&route.result));
        let shown = result.and_then(|mut value| {
            self.wire.remove_write_only(&route.result, &mut value);
            let (response, value) = plan.result_for(value)?;
            let json = match response.message.json_header {
                Some(_) => Some(value),
                None => response.message.split(&value).json,
            };
            Some((response.status, json))
        });
        let (status, result) = shown.unwrap_or((plan.success().status, None));
        RouteEntry {
            name: format.text(&route.label()),
            anchor: self.route_anchor(plan.route),
            method: format.text(plan.method),
            url: format.code(&format!("{base_url}{}", plan.path)),
            deprecated: route.deprecated,
            preview: route.notes.is_preview(),
            successor: plan
                .successor
                .map(|id| self.route_link(id))
                .unwrap_or_default(),
            doc: self.prose(&route.notes),
            facts: self.facts(plan),
            parts: self.parts(plan),
            curl: format.block("sh", &self.curl(plan)),
            status,
            response: result
                .map(|value| format.block("json", &indented_json(&value)))
                .unwrap_or_default(),
        }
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

    fn paging(&self, paging: &Paging<'_>) -> String {
        let key = |field: &KeyedField<'_>| self.short_code(&field.key);
        let to = paging.next.map_or_else(
            || "back".to_owned(),
            |next| format!("to {}", self.route_link(next)),
        );
        let until = paging.more.as_ref().map_or_else(
            || "there is none".to_owned(),
            |more| format!("{} is false", key(more)),
        );
        format!(
            "send the response's {} {to} as {}, until {until}",
            key(&paging.cursor),
            key(&paging.param)
        )
    }
}
