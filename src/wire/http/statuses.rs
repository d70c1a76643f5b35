//! The statuses of a route's result and error, and the responses that follow from them.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Body, ERROR_STATUS, Message, Outcome, Response, RoutePlan, StatusTag};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::builtin::StatusRange;
use crate::ir::{Api, Builtin, FieldId, Notes, Route, Type, TypeId};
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
        match self.api[tag].owner {
            Some(id) if range.width() > 0 => self.narrowest(id).usual_status(range),
            _ => range.first,
        }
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

/// True for a status whose response never has a body.
pub(super) fn is_bodiless(status: u16) -> bool {
    matches!(status, 204 | 205 | 304)
}

/// For each status, the width of the narrowest range that has it among those of a union.
pub(super) struct Narrowest(Vec<u16>);

impl Narrowest {
    pub(super) fn of(ranges: impl Iterator<Item = StatusRange>) -> Self {
        let mut widths = vec![u16::MAX; usize::from(StatusRange::ANY.last) + 1];
        for range in ranges.collect::<BTreeSet<_>>() {
            for width in &mut widths[range.first.into()..=range.last.into()] {
                *width = range.width().min(*width);
            }
        }
        Self(widths)
    }

    /// The statuses of `range` that no narrower one has.
    fn free(&self, range: StatusRange) -> impl Iterator<Item = u16> {
        let statuses = range.statuses();
        statuses.filter(move |status| self.0[usize::from(*status)] >= range.width())
    }

    /// The status that a server sends for `range`. A redirect is never one for an error, and one that
    /// a client retries comes last.
    fn usual_status(&self, range: StatusRange) -> u16 {
        let first = match range {
            StatusRange::ANY => FIRST_FAILURE,
            _ => range.first,
        };
        let mut free = self.free(range).filter(|status| *status >= first);
        match free.next() {
            Some(429) => free.next().unwrap_or(429),
            found => found.unwrap_or(first),
        }
    }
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
    responses.extend(by_status.into_iter().map(|(range, tags)| {
        let message = Message::json(api, &route.error, error_span);
        let status = match api.type_behind(&route.error) {
            Some(id) if range.width() > 0 => wire.narrowest(id).usual_status(range),
            _ => range.first,
        };
        Response {
            range,
            ..Response::new(Outcome::Error { tags }, status, message)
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
    if let (Type::Named(id), true) = api.resolve(ty)
        && is_by_status(api, *id)
    {
        let message = format!(
            "no status stands for `null`, so `{}` cannot be nullable here",
            api[*id].name
        );
        let help = "remove the `?`, and give the union a void tag";
        errors.push(Diagnostic::new(Code::BadHttpStatus, span, message).help(help));
    }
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
    // A tag without a status is reported with its union.
    let members = union.members.iter();
    let members = members.filter_map(|it| Some((it, *api[it.field].notes.http_status()?)));
    let (mut responses, mut is_reported, narrowest) = (Vec::new(), false, wire.narrowest(id));
    for (member, range) in members {
        let field = &api[member.field];
        if is_result != (range.last < FIRST_FAILURE) && !std::mem::replace(&mut is_reported, true) {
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
                narrowest.usual_status(range),
                Message::json(api, &field.ty, field.type_span),
            )
        });
    }
    if !is_result {
        responses.sort_by_key(|it| (it.range == StatusRange::ANY, it.range));
    }
    responses
}

/// Reports a tag of an RPC route's result that has a value, and a status that cannot carry one.
pub(super) fn check_bodiless(api: &Api, plan: &RoutePlan<'_>, errors: &mut Vec<Diagnostic>) {
    for response in plan.results() {
        if let Some(tag) = &response.tag
            && response.range.width() == 0
            && is_bodiless(response.status)
            && !matches!(response.message.body, Body::None)
            && !matches!(api.resolve(response.message.ty).0, Type::Unresolved)
        {
            let message = format!("a {} response has no body", response.status);
            errors.push(
                Diagnostic::new(Code::BadHttpStatus, api[tag.field].type_span, message)
                    .related(api[plan.route].span, "in this route")
                    .help("remove the tag's type, or change its status; only a route with `http.Route` sends fields in headers"),
            );
        }
    }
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
            // Its arguments are wrong, which lowering has reported.
            None if tag.notes.find(Builtin::Status).is_some() => {}
            None => errors.push(
                error(tag.span, format!("the tag `{}` has no status", tag.name))
                    .help("give it `http.Status` or `http.AnyStatus`"),
            ),
        }
    }
    let narrowest = wire.narrowest(id);
    for (range, tag) in given
        .iter()
        .filter(|(it, _)| narrowest.free(**it).next().is_none())
    {
        let message = format!("narrower tags take every status of `{}`", tag.name);
        errors.push(error(range.span, message).help("remove this tag, or widen its range"));
    }
    // The narrowest range wins, so only two of one width can be in doubt.
    given.sort_by_key(|(range, _)| (range.width(), range.first));
    for pair in given.windows(2) {
        let ((first, first_tag), (second, tag)) = (pair[0], pair[1]);
        if first.width() == second.width() && second.first <= first.last {
            let status = if *second == StatusRange::ANY {
                "`http.AnyStatus`".to_owned()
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
