//! The statuses of a route's result and error, and the responses that follow from them.

use std::sync::Arc;

use super::{ERROR_STATUS, Message, Outcome, Response, StatusTag};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::StatusRange;
use crate::ir::{Api, FieldId, Notes, Route, Type, TypeId};
use crate::source::Span;
use crate::wire::{Payload, Shape, Style, Wire};

/// The lowest status of a failure.
const FIRST_FAILURE: u16 = 400;

impl<'a> Wire<'a> {
    /// The statuses of a tag of a route's error, or of its result under `http.ByStatus`.
    pub(crate) fn status_range(&self, tag: FieldId) -> StatusRange {
        let given = self.api[tag].notes.http_status();
        given.map_or(StatusRange::only(ERROR_STATUS), |range| *range)
    }

    /// The status that a server sends with this tag, unless it has a reason for another of its range.
    pub(crate) fn error_status(&self, tag: FieldId) -> u16 {
        let range = self.status_range(tag);
        if range.width() == 0 {
            return range.first;
        }
        let siblings = self.api[tag]
            .owner
            .into_iter()
            .flat_map(|id| self.api.all_fields(id));
        usual_status(
            range,
            &siblings.map(|it| self.status_range(it)).collect::<Vec<_>>(),
        )
    }

    /// The union that `ty` is, if statuses name its tags.
    pub(crate) fn by_status(&self, ty: &Type) -> Option<TypeId> {
        match self.api.resolve(ty) {
            (Type::Named(id), false) if is_by_status(self.api, *id) => Some(*id),
            _ => None,
        }
    }
}

fn is_by_status(api: &Api, id: TypeId) -> bool {
    !api[id].is_struct() && api.inherited_notes(id).any(Notes::is_by_status)
}

/// A status of `range` that no narrower one of `all` has. One that a client retries comes last.
fn usual_status(range: StatusRange, all: &[StatusRange]) -> u16 {
    let is_free = |status: &u16| {
        !all.iter()
            .any(|it| it.width() < range.width() && it.statuses().contains(status))
    };
    let first = if range == StatusRange::ANY {
        FIRST_FAILURE
    } else {
        range.first
    };
    (first..=range.last)
        .filter(is_free)
        .min_by_key(|status| *status == 429)
        .unwrap_or(first)
}

/// The responses of a route's result and error, before a protocol or `http.Route` changes them.
pub(super) fn responses<'a>(
    wire: &Wire<'a>,
    route: &'a Route,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Response<'a>> {
    let (api, [_, result_span, error_span]) = (wire.api, route.type_spans);
    let mut responses = by_tag(wire, &route.result, result_span, true, errors);
    if responses.is_empty() {
        let message = Message::json(api, &route.result, result_span);
        responses.push(Response {
            other_statuses: &[200..=299],
            ..Response::new(Outcome::Result, 200, message)
        });
    }
    if wire.by_status(&route.error).is_some() {
        responses.extend(by_tag(wire, &route.error, error_span, false, errors));
        return responses;
    }
    let mut by_status = api
        .type_behind(&route.error)
        .map(|id| wire.tags_by_status(id))
        .unwrap_or_default();
    if by_status.is_empty() && !api.is_void(&route.error) {
        by_status.insert(StatusRange::only(ERROR_STATUS), Arc::default());
    }
    let ranges: Vec<StatusRange> = by_status.keys().copied().collect();
    responses.extend(by_status.into_iter().map(|(range, tags)| {
        let message = Message::json(api, &route.error, error_span);
        Response {
            range,
            ..Response::new(
                Outcome::Error { tags },
                usual_status(range, &ranges),
                message,
            )
        }
    }));
    responses
}

/// A response for each tag of `ty`, if statuses name its tags. Results keep the order of the tags,
/// and errors are sorted by status.
fn by_tag<'a>(
    wire: &Wire<'a>,
    ty: &Type,
    span: Span,
    is_result: bool,
    errors: &mut Vec<Diagnostic>,
) -> Vec<Response<'a>> {
    let api = wire.api;
    let Some((id, Shape::Union(union))) = wire.by_status(ty).map(|id| (id, wire.shape(id))) else {
        return Vec::new();
    };
    let Style::Tagged(key) = union.style else {
        return Vec::new();
    };
    if is_result && union.members.is_empty() {
        let error = Diagnostic::new(
            Code::BadHttpStatus,
            span,
            format!("`{}` has no tag, so no status is a success", api[id].name),
        );
        errors.push(error.help("give it a tag with `http.Status(200)`"));
    }
    // There are only so many ranges of one width. A union with more tags is reported already.
    let members = union
        .members
        .iter()
        .filter(|it| api[it.field].notes.http_status().is_some())
        .take(1000);
    let ranges: Vec<StatusRange> = members
        .clone()
        .map(|it| wire.status_range(it.field))
        .collect();
    let mut responses = Vec::new();
    for (member, range) in members.zip(ranges.iter().copied()) {
        let field = &api[member.field];
        if is_result != (range.last < FIRST_FAILURE) {
            let (role, wanted) = if is_result {
                ("result", "200 to 399")
            } else {
                ("error", "400 to 599")
            };
            let message = format!(
                "a route's {role} has statuses from {wanted}, unlike the tag `{}`",
                field.name
            );
            let error =
                Diagnostic::new(Code::BadHttpStatus, span, message).related(field.span, "this tag");
            errors.push(error.help("use one union for the result, and another for the error"));
        }
        let outcome = match is_result {
            true => Outcome::Result,
            false => Outcome::Error {
                tags: Arc::new([member.tag.clone()]),
            },
        };
        let is_nested = !matches!(member.payload, Payload::Flattened(_));
        responses.push(Response {
            range,
            tag: Some(StatusTag {
                field: member.field,
                key,
                name: member.tag.clone(),
                is_nested,
            }),
            ..Response::new(
                outcome,
                usual_status(range, &ranges),
                Message::json(api, &field.ty, field.type_span),
            )
        });
    }
    if !is_result {
        responses.sort_by_key(|it| (it.range == StatusRange::ANY, it.range));
    }
    responses
}

/// Reports the tags whose statuses do not suit their union.
pub(super) fn check(wire: &Wire<'_>, errors: &mut Vec<Diagnostic>) {
    let api = wire.api;
    for (id, def) in api.types.iter().filter(|(_, def)| !def.is_struct()) {
        if is_by_status(api, id) {
            check_by_status(wire, id, errors);
            continue;
        }
        let given = def
            .fields
            .iter()
            .filter_map(|tag| api[*tag].notes.http_status());
        for status in given.filter(|it| it.last < FIRST_FAILURE) {
            let error = Diagnostic::new(
                Code::BadValue,
                status.span,
                "the status of an error must be at least 400",
            );
            errors
                .push(error.help("change it, or give the union `http.ByStatus` if it is a result"));
        }
    }
}

fn check_by_status(wire: &Wire<'_>, id: TypeId, errors: &mut Vec<Diagnostic>) {
    let api = wire.api;
    let error = |span, message: String| Diagnostic::new(Code::BadHttpStatus, span, message);
    if !matches!(wire.shape(id), Shape::Union(union) if matches!(union.style, Style::Tagged(_))) {
        let message = format!(
            "`http.ByStatus` needs a union with tags, unlike `{}`",
            api[id].name
        );
        return errors
            .push(error(api[id].span, message).help("make it a plain `union` or `union_closed`"));
    }
    let mut given = Vec::new();
    for tag in api.all_fields(id).map(|it| &api[it]) {
        match tag.notes.http_status() {
            Some(range) => given.push((range, tag)),
            None => errors.push(
                error(tag.span, format!("the tag `{}` has no status", tag.name))
                    .help("give it `http.Status` or `http.AnyStatus`"),
            ),
        }
    }
    // The narrowest range wins, so only two of one width can be in doubt.
    given.sort_by_key(|(range, _)| (range.width(), range.first));
    for pair in given.windows(2) {
        let ((first, first_tag), (second, tag)) = (pair[0], pair[1]);
        if first.width() == second.width() && second.first <= first.last {
            let status = if *second == StatusRange::ANY {
                "any other status".to_owned()
            } else {
                format!("the status {}", second.first)
            };
            let message = format!("`{}` and `{}` both have {status}", tag.name, first_tag.name);
            errors.push(
                error(second.span, message)
                    .related(first.span, "the other one")
                    .help("give one another status, or make their types one choice under one tag"),
            );
        }
    }
}
