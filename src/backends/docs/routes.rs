//! A route's section of a page.

use serde::Serialize;

use super::markup::indented_json;
use super::members::{Member, Role, Row, record_members};
use super::site::Page;
use crate::ir::{FieldId, Type, Value};
use crate::support::limits::DOCS_REPEATED_MEMBERS;
use crate::support::text::list;
use crate::wire::Direction;
use crate::wire::http::{
    Body, Encoding, KeyedField, ListStyle, Message, Paging, Parameter, ParameterPlace, Requirement,
    Response, RoutePlan, StatusRange,
};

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

/// The description of a route's request, response or error.
#[derive(Serialize)]
struct Part {
    title: &'static str,
    #[serde(rename = "type")]
    ty: String,
    note: String,
    members: Vec<Row>,
    subtypes: Vec<Row>,
}

impl Page<'_> {
    pub(super) fn route_entry(&self, plan: &RoutePlan<'_>) -> RouteEntry {
        let (format, route) = (self.format, &self.api[plan.route]);
        let base_url = self.model.package.base_url_of(plan).unwrap_or_default();
        let request = self.message(Direction::Request, &plan.request, "");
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
        let mut parts = vec![request];
        if plan.success().tag.is_none() {
            let statuses: Vec<String> = plan.results().map(|it| it.status.to_string()).collect();
            let lead = format!("Status {}.", list(&statuses, "or"));
            parts.push(self.message(Direction::Response, &plan.success().message, &lead));
        }
        parts.extend(plan.responses.iter().filter_map(|it| self.by_status(it)));
        parts.extend(self.error(plan));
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
            parts,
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

    fn message(&self, direction: Direction, message: &Message<'_>, lead: &str) -> Part {
        let title = match direction {
            Direction::Request => "Request",
            Direction::Response => "Response",
        };
        let ty = message.ty;
        let in_header = message
            .json_header
            .map(|it| format!("JSON in the header {}.", self.format.code(it)));
        let body = match message.body {
            _ if message.is_patch => "A JSON merge patch: a key that is left out keeps its value.",
            Body::None => "No body.",
            Body::Json | Body::Object(_) | Body::Field(_) => "A JSON body.",
            _ if message.body.is_file() => "The body is a file.",
            Body::Raw(_) if !message.body.is_raw() => "A plain-text body.",
            Body::Bytes(_) | Body::Raw(_) | Body::Stream => "The body is raw content.",
            Body::Multipart => "A multipart form.",
            Body::Form => "A URL-encoded form.",
            Body::Text => "A plain-text body.",
        };
        let media_type = self.media_type_note(message);
        let note = [
            lead,
            in_header.as_deref().unwrap_or_default(),
            body,
            &media_type,
        ];
        let in_body = |field: FieldId| {
            let role = Role::Parameter {
                required: !self.api.is_optional(&self.api[field]),
            };
            let mut row = self.row(
                Member {
                    field,
                    name: &self.api[field].name,
                    role,
                },
                None,
            );
            row.rules.retain(|rule| rule != "base64");
            row.rules.insert(0, "the whole body".to_owned());
            row
        };
        let rest: Box<dyn Iterator<Item = Row>> = match &message.body {
            Body::Object(record) => {
                let sent =
                    record_members(record).filter(|it| self.wire.is_sent(it.field, direction));
                Box::new(sent.map(|member| self.row(member, None)))
            }
            body if let Some(field) = body.field() => Box::new(std::iter::once(in_body(field.id))),
            Body::None | Body::Form | Body::Multipart if message.json_header.is_none() => {
                Box::new(std::iter::empty())
            }
            _ => return self.whole(title, direction, ty, &note, |_, _| {}),
        };
        let mut part = self.part(title, ty, &note, rest, std::iter::empty());
        // Parameters are never cut short, because nothing else says where they are sent.
        part.members.splice(
            ..0,
            message
                .parameters
                .iter()
                .map(|parameter| self.parameter(parameter)),
        );
        part
    }

    fn parameter(&self, parameter: &Parameter<'_>) -> Row {
        let role = Role::Parameter {
            required: parameter.required,
        };
        let mut row = self.row(
            Member {
                field: parameter.field,
                name: &parameter.name,
                role,
            },
            None,
        );
        let place = match parameter.place {
            ParameterPlace::Path => "in the path",
            ParameterPlace::Query => "in the query",
            ParameterPlace::Header => "a header",
            ParameterPlace::Cookie => "a cookie",
            ParameterPlace::Form if parameter.is_file => "a file in the form",
            ParameterPlace::Form => "in the form",
        };
        let style = parameter.list_style.map(|style| match style {
            ListStyle::Joined(' ') => "joined by spaces".to_owned(),
            ListStyle::Joined('\t') => "joined by tabs".to_owned(),
            ListStyle::Joined(separator) => {
                format!("joined by {}", self.format.code(&separator.to_string()))
            }
            ListStyle::Repeated => "once for each item".to_owned(),
        });
        let style = style.or_else(|| match parameter.encoding {
            Encoding::Plain => None,
            Encoding::Deep => Some(format!(
                "as {}",
                self.short_code(&format!("{}[key]=value", parameter.name))
            )),
            Encoding::Json => Some("as JSON text".to_owned()),
        });
        row.rules
            .retain(|rule| !(parameter.is_file && rule.ends_with("base64")));
        row.rules
            .splice(..0, [place.to_owned()].into_iter().chain(style));
        row
    }

    fn media_type_note(&self, message: &Message<'_>) -> String {
        let declared = message.declared_type.map(|it| self.short_code(it));
        declared
            .map(|it| format!("Its type is {it}."))
            .unwrap_or_default()
    }

    /// The part for a response whose status names a tag.
    fn by_status(&self, response: &Response<'_>) -> Option<Part> {
        let tag = &self.api[response.tag.as_ref()?.field];
        let lead = match response.range {
            StatusRange::ANY => "Any other status".to_owned(),
            range => format!("Status {range}"),
        };
        let summary = self.format.text(&super::prose::summary(&tag.notes));
        let lead = format!("{lead}: {}. {summary}", self.short_code(&tag.name));
        let part = self.message(Direction::Response, &response.message, lead.trim_end());
        Some(Part {
            title: if response.is_error() {
                "Error"
            } else {
                part.title
            },
            ..part
        })
    }

    fn error(&self, plan: &RoutePlan<'_>) -> Option<Part> {
        let error = plan.errors().next().filter(|it| it.tag.is_none())?;
        let others = plan
            .errors()
            .flat_map(|it| it.other_statuses.iter().cloned().flatten());
        let mut ranges: Vec<StatusRange> = plan
            .errors()
            .map(|it| it.range)
            .chain(others.map(StatusRange::only))
            .collect();
        ranges.sort_by_key(|it| (*it == StatusRange::ANY, *it));
        ranges.dedup();
        let statuses: Vec<String> = ranges.iter().map(ToString::to_string).collect();
        let status = format!("Status {}.", list(&statuses, "or"));
        let body = match (error.envelope, &error.message.body) {
            (Some(envelope), _) => format!(
                "The error is under {}, beside {}.",
                self.format.code(envelope.error),
                self.format.code(envelope.summary)
            ),
            (None, Body::None) => "No body.".to_owned(),
            (None, Body::Raw(_)) => "The body is the error itself.".to_owned(),
            (None, _) => "A JSON body.".to_owned(),
        };
        let add_status = |member: Member<'_>, row: &mut Row| {
            if plan.errors().count() > 1 {
                row.rules.insert(
                    0,
                    format!("status {}", self.wire.status_range(member.field)),
                );
            }
        };
        let media_type = self.media_type_note(&error.message);
        let (ty, note) = (error.message.ty, [&*status, &body, &media_type]);
        Some(self.whole("Errors", Direction::Response, ty, &note, add_status))
    }

    /// A part that is one JSON value. `amend` can add to the row of each member.
    fn whole(
        &self,
        title: &'static str,
        direction: Direction,
        ty: &Type,
        note: &[&str],
        amend: impl Fn(Member<'_>, &mut Row),
    ) -> Part {
        let id = self.api.type_behind(ty);
        let rules = self.rules(ty, &Default::default()).join("; ");
        let shape = match id {
            Some(id) => self.shape_note(id),
            None if rules.is_empty() => rules,
            None => format!("Constraints: {rules}."),
        };
        let row = |member| {
            let mut row = self.row(member, None);
            amend(member, &mut row);
            row
        };
        let members = id.into_iter().flat_map(|id| self.members_of(id));
        let members = members
            .filter(|it| self.wire.is_sent(it.field, direction))
            .map(row);
        self.part(
            title,
            ty,
            &[note, &[&shape]].concat(),
            members,
            id.into_iter().flat_map(|id| self.subtypes(id)),
        )
    }

    fn part(
        &self,
        title: &'static str,
        ty: &Type,
        note: &[&str],
        mut members: impl Iterator<Item = Row>,
        mut subtypes: impl Iterator<Item = Row>,
    ) -> Part {
        let first =
            |rows: &mut dyn Iterator<Item = Row>| rows.take(DOCS_REPEATED_MEMBERS).collect();
        let or_null = if self.api.is_nullable(ty) {
            " or null"
        } else {
            ""
        };
        let mut part = Part {
            title,
            ty: if self.api.is_void(ty) {
                String::new()
            } else {
                self.resolved_words(ty) + or_null
            },
            note: note
                .iter()
                .copied()
                .filter(|sentence| !sentence.is_empty())
                .collect::<Vec<_>>()
                .join(" "),
            members: first(&mut members),
            subtypes: first(&mut subtypes),
        };
        if members.next().or_else(|| subtypes.next()).is_some() {
            part.note += &format!(
                " The first {DOCS_REPEATED_MEMBERS} are here, and all under {}.",
                self.type_words(ty)
            );
        }
        part
    }
}
