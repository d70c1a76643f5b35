//! The parts of a route's section that describe its request, its results and its errors.

use serde::Serialize;

use super::members::{Member, Role, Row, record_members};
use super::site::Page;
use crate::ir::{FieldId, StreamFormat, Type};
use crate::support::limits::DOCS_REPEATED_MEMBERS;
use crate::support::text::list;
use crate::wire::Direction;
use crate::wire::http::{
    Body, Encoding, ListStyle, Message, Parameter, ParameterPlace, Response, RoutePlan,
    StatusRange, Stream,
};

/// The description of a route's request, response or error.
#[derive(Serialize)]
pub(super) struct Part {
    title: &'static str,
    #[serde(rename = "type")]
    ty: String,
    note: String,
    members: Vec<Row>,
    subtypes: Vec<Row>,
}

impl Page<'_> {
    pub(super) fn parts(&self, plan: &RoutePlan<'_>) -> Vec<Part> {
        let request = Part {
            title: "Request",
            ..self.message(plan.request_direction(), &plan.request, "")
        };
        let mut parts = vec![request];
        if plan.success().tag.is_none() {
            let statuses: Vec<String> = plan.results().map(|it| it.status.to_string()).collect();
            let lead = format!("Status {}.", list(&statuses, "or"));
            parts.push(self.message(Direction::Response, &plan.success().message, &lead));
        }
        parts.extend(plan.results().filter_map(|it| self.result_by_status(it)));
        parts.extend(self.error(plan).or_else(|| self.error_by_status(plan)));
        parts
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
            Body::Items(ref stream) => &self.stream_note(stream),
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
            Body::Items(stream) if stream.field.is_none() => {
                let part = self.whole_of(title, direction, stream, &note);
                return Part {
                    ty: self.resolved_words(ty),
                    ..part
                };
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

    fn stream_note(&self, stream: &Stream<'_>) -> String {
        let kind = match (stream.format, &stream.named) {
            (StreamFormat::Lines, _) => "A stream with one JSON value on each line.",
            (_, Some(_)) => {
                "Server-sent events. Each has one of these names, and its value as the data."
            }
            _ if stream.is_text => "Server-sent events, each with plain text as its data.",
            _ => "Server-sent events, each with JSON as its data.",
        };
        let end = stream
            .end
            .map(|it| format!(" It ends with {}.", self.short_code(it)));
        kind.to_owned() + &end.unwrap_or_default()
    }

    /// A part with the members of a stream's item.
    fn whole_of(
        &self,
        title: &'static str,
        direction: Direction,
        stream: &Stream<'_>,
        note: &[&str],
    ) -> Part {
        let Some(named) = &stream.named else {
            return self.whole(title, direction, stream.item, note, |_, _| {});
        };
        let rows = named.events.iter().map(|it| {
            self.row(
                Member {
                    field: it.field,
                    name: &it.name,
                    role: Role::Tag(None),
                },
                None,
            )
        });
        self.part(title, stream.item, note, rows, std::iter::empty())
    }

    fn media_type_note(&self, message: &Message<'_>) -> String {
        let declared = message.declared_type.map(|it| self.short_code(it));
        declared
            .map(|it| format!("Its type is {it}."))
            .unwrap_or_default()
    }

    /// The part for a result whose status names a tag.
    fn result_by_status(&self, response: &Response<'_>) -> Option<Part> {
        let tag = &self.api[response.tag.as_ref()?.field];
        let summary = self.format.text(&super::prose::summary(&tag.notes));
        let lead = format!(
            "Status {}: {}. {summary}",
            response.range,
            self.short_code(&tag.name)
        );
        Some(self.message(Direction::Response, &response.message, lead.trim_end()))
    }

    /// The part for an error whose statuses name its tags. It has only a row for each, because all
    /// routes usually share the error.
    fn error_by_status(&self, plan: &RoutePlan<'_>) -> Option<Part> {
        plan.errors().next()?.tag.as_ref()?;
        let row = |response: &Response<'_>| {
            let (field, message) = (response.tag.as_ref()?.field, &response.message);
            let mut row = self.row(
                Member {
                    field,
                    name: &self.api[field].name,
                    role: Role::Tag(None),
                },
                None,
            );
            let header = |it: &Parameter<'_>| {
                format!(
                    "{} in the header {}",
                    self.short_code(&it.key),
                    self.short_code(&it.name)
                )
            };
            let media_type = message.declared_type.map(|it| self.short_code(it));
            let headers = message
                .parameters
                .iter()
                .take(DOCS_REPEATED_MEMBERS)
                .map(header);
            row.rules.splice(
                ..0,
                [status_rule(response.range)]
                    .into_iter()
                    .chain(media_type)
                    .chain(headers),
            );
            Some(row)
        };
        let note = ["The status says which of these it is. The body is its value, without a tag."];
        let (ty, rows) = (&self.api[plan.route].error, plan.errors().filter_map(row));
        Some(self.part("Errors", ty, &note, rows, std::iter::empty()))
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
                row.rules
                    .insert(0, status_rule(self.wire.status_range(member.field)));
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

fn status_rule(range: StatusRange) -> String {
    match range {
        StatusRange::ANY => "any other status".to_owned(),
        range => format!("status {range}"),
    }
}
