//! Checks what a response with a declared status contains.

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::client::Reply;
use super::findings::{Fault, rule_words};
use super::response::{Unread, declared};
use super::walk::{self, Part, Reading};
use super::{Probe, secrets};
use crate::diagnostics::Code;
use crate::ir::{CATCH_ALL, FieldId, Type};
use crate::support::text::clip;
use crate::wire::http::{Body, Response, RoutePlan, media_type};
use crate::wire::{Decoder, Direction, Shape, Step, Strictness, Style, Violation, Wire, path_text};

/// The most faults that are taken from one response.
const FAULTS: usize = 20;
/// Headers that a server or a proxy may add to any response.
const USUAL_HEADERS: [&str; 9] = [
    "Cache-Control",
    "Content-Encoding",
    "Content-Length",
    "Content-Type",
    "Date",
    "ETag",
    "Server",
    "Vary",
    "X-Request-Id",
];

impl<'a> Probe<'a> {
    /// The faults in a reply that has the status of `response`. `None` if it cannot be checked.
    pub(super) fn faults_in(
        &self,
        plan: &RoutePlan<'a>,
        response: &Response<'a>,
        reply: &Reply,
    ) -> Option<Vec<Fault>> {
        let faults = self.faults_for(&self.wire, plan, response, reply)?;
        if let Some(public) = self
            .public
            .as_ref()
            .filter(|_| !faults.is_empty() && self.may_lack_permissions(plan))
        {
            let plan = public.plan(plan.route, self.protocol);
            let response = declared(public, &plan, reply.status);
            let others = response.and_then(|it| self.faults_for(public, &plan, it, reply));
            return others.filter(Vec::is_empty).or(Some(faults));
        }
        Some(faults)
    }

    /// `wire` is the caller's view, which `plan` is of.
    fn faults_for(
        &self,
        wire: &Wire<'a>,
        plan: &RoutePlan<'a>,
        response: &Response<'a>,
        reply: &Reply,
    ) -> Option<Vec<Fault>> {
        let (message, status) = (&response.message, reply.status);
        let is_bare_error =
            response.is_error() && response.tag.is_none() && matches!(message.body, Body::None);
        let untagged = Vec::from_iter(
            response
                .is_error()
                .then(|| plan.untagged_errors(wire))
                .into_iter()
                .flatten(),
        );
        let untagged: Vec<FieldId> = match wire.api.type_behind(message.ty).map(|id| wire.shape(id))
        {
            Some(Shape::Union(union)) => {
                let own = untagged.iter().filter(|it| it.status == status);
                own.filter_map(|it| Some(union.members.get(it.index)?.field))
                    .collect()
            }
            _ => Vec::new(),
        };
        // The status alone tells these errors.
        if is_bare_error
            || untagged
                .iter()
                .any(|it| wire.api.is_void(&wire.api[*it].ty))
        {
            return Some(Vec::new());
        }
        let bad = |kind: &str, words: &str, span| {
            Fault::new(
                Code::BadResponse,
                kind,
                format!("answered {status} with a response that {words}"),
                span,
            )
        };
        let value = match reply.value(wire, response) {
            Ok(value) => value,
            Err(Unread::Unchecked) => return None,
            Err(Unread::Malformed(words, span)) => {
                return Some(vec![bad(&rule_words(&words), &words, span)]);
            }
            Err(Unread::MediaType(wanted)) => {
                let words = match reply.header("Content-Type") {
                    None => format!("has no `Content-Type`, but must be `{wanted}`"),
                    Some(found) if self.secrets().are_in(&found) => format!("is not `{wanted}`"),
                    Some(found) => format!(
                        "is `{}`, not `{wanted}`",
                        clip(&media_type::essence(&found))
                    ),
                };
                return Some(vec![bad("media type", &words, message.span)]);
            }
        };
        let leaks = self.leaks(wire, plan, response, reply, &value);
        let mut violations = self.violations(wire, response, &value);
        violations.retain(|(_, it)| !leaks.iter().any(|leak| walk::overlap(&leak.path, &it.path)));
        if violations.is_empty() && leaks.is_empty() {
            return Some(Vec::from_iter(wrong_status(
                wire, response, &untagged, status, &value,
            )));
        }
        // Under `http.ByStatus`, the value is that of a tag, which may be redacted itself.
        let whole = Part {
            path: Vec::new(),
            ty: message.ty,
            field: response.tag.as_ref().map(|it| it.field),
        };
        let hidden = match whole.is_redacted(wire.api) {
            true => vec![whole],
            false => secrets::redacted(&self.whole, message.ty, &value),
        };
        let mut faults: Vec<Fault> = leaks.iter().map(|it| self.leaked(it, &hidden)).collect();
        for (code, violation) in violations.into_iter().take(FAULTS) {
            let (path, found) = (
                &violation.path,
                walk::at(&value, &violation.path).unwrap_or(&Json::Null),
            );
            // A message has no more of an object than its tag, and no more of a list than its size.
            let is_single = !(found.is_object() || found.is_array()) || violation.in_key;
            let is_secret = is_single
                && (hidden.iter().any(|it| path.starts_with(&it.path))
                    || (!violation.in_key && self.secrets().are_in_value(found))
                    || matches!(path.last(), Some(Step::Key(key)) if violation.in_key && self.secrets().are_in(key)));
            let rule = if is_secret {
                "breaks this rule, with a value that is not shown"
            } else {
                &violation.message
            };
            let mut parameters = message.parameters.iter();
            let header =
                parameters.find(|it| matches!(&path[..], [Step::Key(key)] if *key == it.key));
            let place = header.map_or_else(|| self.shown(path, &hidden), |it| it.describe());
            let mut fault = Fault::new(
                code,
                &rule_words(rule),
                format!("answered {status} with a response in which {place} {rule}"),
                violation.rule,
            );
            if let (Some(Step::Key(key)), Code::UndeclaredMember, true) =
                (path.last(), code, violation.in_key)
            {
                fault.detail = clip(key);
            }
            faults.push(fault);
        }
        Some(faults)
    }

    /// What a strict reader has against a response's value. A server may write the tag `other`.
    fn violations(
        &self,
        wire: &Wire<'a>,
        response: &Response<'a>,
        value: &Json,
    ) -> Vec<(Code, Violation)> {
        let check = |strictness| {
            let decoder = Decoder {
                strictness,
                direction: Some(Direction::Response),
            };
            wire.validate(response.message.ty, response.message.span, value, decoder)
        };
        let strict = check(Strictness::Strict);
        let lenient = if strict.is_empty() {
            Vec::new()
        } else {
            check(Strictness::Lenient)
        };
        let fatal: FxHashSet<_> = lenient.iter().map(|it| (&it.path, it.rule)).collect();
        let has_other = |path: &[Step]| {
            walk::at(value, path)
                .is_some_and(|found| secrets::any_leaf(found, &mut |leaf| *leaf == CATCH_ALL))
        };
        let with_code = |violation: Violation| match self.is_about_unknown(&violation) {
            _ if fatal.contains(&(&violation.path, violation.rule)) => {
                Some((Code::BadResponse, violation))
            }
            true if !violation.in_key && has_other(&violation.path) => None,
            true => Some((Code::UndeclaredMember, violation)),
            false => Some((Code::BadResponse, violation)),
        };
        strict.into_iter().filter_map(with_code).collect()
    }

    /// The members in a reply that the caller must not get. `value` is the reply as the caller reads it.
    fn leaks(
        &self,
        wire: &Wire<'a>,
        plan: &RoutePlan<'a>,
        response: &Response<'a>,
        reply: &Reply,
        value: &Json,
    ) -> Vec<Part<'a>> {
        let (api, whole) = (wire.api, &self.whole);
        let is_leak = |part: &Part<'a>, value: &Json| {
            let is_field = part.is_in_struct(api);
            let is_barred =
                |field| !wire.view.shows_field(field) || (is_field && wire.is_write_only(field));
            part.field.is_some_and(is_barred) && !(is_field && value.is_null())
        };
        let reading = Reading::Mildest(wire, Direction::Response);
        let mut leaks = walk::find(whole, response.message.ty, value, reading, &is_leak);
        // The caller's plan has no place for the headers and the body that it must not get.
        let whole_plan = whole.plan(plan.route, self.protocol);
        let Some(message) = declared(whole, &whole_plan, reply.status).map(|it| &it.message) else {
            return leaks;
        };
        let headers = message.parameters.iter().chain(message.left_out.iter());
        let headers = headers.filter(|it| {
            reply.header(&it.name).is_some()
                && !it.is_connection_header()
                && !USUAL_HEADERS.iter().any(|name| it.is_header(name))
        });
        let has_body = !matches!(reply.body.trim_ascii(), b"" | b"null" | b"{}");
        let body = message
            .body
            .field()
            .filter(|_| has_body && matches!(response.message.body, Body::None));
        for (field, key) in headers
            .map(|it| (it.field, &it.key))
            .chain(body.map(|it| (it.id, &it.key)))
        {
            let part = Part {
                path: vec![Step::Key(key.to_string())],
                ty: &api[field].ty,
                field: Some(field),
            };
            leaks.extend(is_leak(&part, &true.into()).then_some(part));
        }
        let mut seen = FxHashSet::default();
        leaks.retain(|it| seen.len() < 1000 && (seen.insert(it.path.clone())));
        leaks
    }

    fn leaked(&self, leak: &Part<'a>, hidden: &[Part<'a>]) -> Fault {
        let (api, place) = (self.wire.api, self.shown(&leak.path, hidden));
        let field = leak.field.map(|id| &api[id]);
        let (name, span) = field
            .map(|it| (it.name.as_str(), it.span))
            .unwrap_or_default();
        let is_omitted = |id: &FieldId| !self.wire.view.shows_field(*id);
        match leak
            .field
            .filter(is_omitted)
            .and_then(|id| self.wire.permission(id))
        {
            Some(permission) => {
                let words = format!(
                    "answered with `{name}` at {place}, which needs the permission `{permission}`"
                );
                Fault {
                    advice: Some(format!(
                        "if these credentials have it, pass `--permission {permission}`"
                    )),
                    ..Fault::new(Code::LeakedMember, permission, words, span)
                }
            }
            None => Fault::new(
                Code::LeakedMember,
                "write-only",
                format!("answered with the write-only `{name}` at {place}"),
                span,
            ),
        }
    }

    /// A path in a response, without the keys that are secret and short enough to print.
    fn shown(&self, path: &[Step], hidden: &[Part<'a>]) -> String {
        let outer = hidden.iter().find(|it| path.starts_with(&it.path));
        let steps = path.iter().enumerate().map(|(index, step)| match step {
            Step::Key(key)
                if outer.is_some_and(|it| index >= it.path.len()) || self.secrets().are_in(key) =>
            {
                Step::Key("***".to_owned())
            }
            _ => step.clone(),
        });
        let cut = if path.len() > 12 { "..." } else { "" };
        path_text(&Vec::from_iter(steps.take(12))) + cut
    }
}

/// The fault if a valid error has another status than that of its tag. `untagged` are the members
/// that the status allows, if the error is an untagged union.
fn wrong_status(
    wire: &Wire<'_>,
    response: &Response<'_>,
    untagged: &[FieldId],
    status: u16,
    value: &Json,
) -> Option<Fault> {
    let is_named = response.is_error()
        && response.tag.is_none()
        && response.range.statuses().contains(&status);
    let ty: &Type = response.message.ty;
    let Shape::Union(union) = wire.shape(wire.api.type_behind(ty).filter(|_| is_named)?) else {
        return None;
    };
    let decoder = Decoder {
        strictness: Strictness::Lenient,
        direction: Some(Direction::Response),
    };
    let fits = |field: FieldId| wire.fits_field(field, value, decoder);
    let member = match union.style {
        Style::Tagged(key) => union.member(value.as_str().or(value[key].as_str())?),
        Style::Enum => union.member(
            &value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned),
        ),
        Style::Untagged if untagged.is_empty() || untagged.iter().any(|it| fits(*it)) => None,
        Style::Untagged => union.members.iter().find(|it| fits(it.field)),
    }?;
    let range = wire.status_range(member.field);
    let is_allowed = range.statuses().contains(&status)
        || response
            .other_statuses
            .iter()
            .any(|it| it.contains(&status));
    (!is_allowed).then(|| {
        let words = format!(
            "answered {status} with the error `{}`, whose status is {range}",
            member.tag
        );
        Fault::new(
            Code::UndeclaredStatus,
            "of a tag",
            words,
            wire.api[member.field].span,
        )
    })
}
