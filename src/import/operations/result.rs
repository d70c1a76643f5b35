//! Combines an operation's success responses into the route's result.

use rustc_hash::FxHashSet;

use super::RouteBuilder;
use super::content::{Encoding, Side};
use super::errors::tag_for;
use super::keys::Object;
use crate::import::document::Node;
use crate::import::model::{Binding, Body, Member, Origin, Struct, Ty};
use crate::import::notes::{Notes, WRITE_ONLY};
use crate::import::words;
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// A response's status. A range such as `2XX` gives its first status, and `default` gives `None`.
pub(super) fn status_of(response: Node<'_>) -> Option<u16> {
    response
        .key()
        .replace(['X', 'x'], "0")
        .parse()
        .ok()
        .filter(|status| (100..600).contains(status))
}

/// True if a response is for one status, not for a range or `default`.
pub(super) fn is_exact(response: Node<'_>) -> bool {
    response.key().parse::<u16>().is_ok()
}

/// Warns if a response has `links`.
pub(super) fn report_links(response: Node<'_>, notes: &mut Notes) {
    if let Some(links) = response
        .get("links")
        .filter(|links| links.entries().len() > 0)
    {
        notes.warn_dropped(
            links,
            "`links` has no equivalent in Stone, so it was dropped",
        );
    }
}

/// An operation's success responses: the 2xx ones, or else the 3xx ones, or else `default`. Exact
/// statuses come before ranges.
pub(super) fn successes(operation: Node<'_>) -> Vec<Node<'_>> {
    let of_class = |class: Option<u16>| -> Vec<Node<'_>> {
        let is_in = |it: &Node<'_>| {
            status_of(*it).map(|status| status / 100) == class
                && (class.is_some() || it.key() == "default")
        };
        operation.entries_at("responses").filter(is_in).collect()
    };
    let mut found = [Some(2), Some(3), None]
        .into_iter()
        .map(of_class)
        .find(|found| !found.is_empty())
        .unwrap_or_default();
    found.sort_by_key(|response| (!is_exact(*response), status_of(*response)));
    found
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The type of the route's result. Also sets the success status in `binding`.
    pub(crate) fn result(&mut self, binding: &mut Binding) -> Ty {
        for invalid in self
            .node
            .entries_at("responses")
            .filter(|it| status_of(*it).is_none())
        {
            if invalid.key() != "default" && !invalid.key().starts_with("x-") {
                self.notes.warn_dropped(
                    invalid,
                    format!(
                        "`{}` is not an HTTP status, so the response was dropped",
                        clip(invalid.key())
                    ),
                );
            }
        }
        let mut responses = Vec::new();
        for entry in successes(self.node) {
            // A status without anything under it is still the route's status.
            let found = match entry.is_null() {
                true => Some((entry, self.enclosing)),
                false => self.component(entry, words::type_name),
            };
            let Some((response, enclosing)) = found else {
                continue;
            };
            let status = status_of(entry).unwrap_or(200);
            let may_have_body = self.node.key() != "head" && !matches!(status, 204 | 205 | 304);
            let content = may_have_body
                .then(|| self.content(response, Side::Response))
                .flatten();
            let mut schemas = response.entries_at("content").chain([response]);
            if let Some(schema) = schemas.find_map(|it| it.get("schema"))
                && !may_have_body
                && self.node.key() != "head"
            {
                let text = format!("the body was dropped, because a {status} response has none");
                self.notes.warn_dropped(schema, text);
            }
            self.report_unread(Object::Response, response);
            report_links(response, &mut self.notes);
            responses.push((entry, status, response, enclosing, content));
        }
        let main = responses
            .iter()
            .position(|candidate| candidate.4.is_some())
            .unwrap_or(0);
        let kept = responses.get(main).map(|(entry, ..)| entry.key());
        for other in self
            .node
            .entries_at("responses")
            .filter(|it| Some(it.key()) != kept)
        {
            if status_of(other).is_some_and(|status| status < 400) {
                self.notes.warn_dropped(
                    other,
                    format!(
                        "the status {} was dropped, because a route has only one success status",
                        other.key()
                    ),
                );
            }
        }
        let Some(&(entry, status, response, enclosing, content)) = responses.get(main) else {
            return Ty::Void;
        };
        binding.status = status;
        if !is_exact(entry) {
            self.notes.warn_dropped(
                entry,
                format!(
                    "`{}` was imported as {status}, because a route has only one success status",
                    entry.key()
                ),
            );
        }
        let mut record = Struct {
            fields: self.headers(response),
            ..Struct::default()
        };
        let Some(content) = content else {
            return self.message_struct(record, "Result", "result");
        };
        let is_plain = content.encoding == Encoding::Json && self.restored("result_body").is_none();
        let is_whole = is_plain && record.fields.is_empty() && self.restored("result").is_none();
        if is_plain
            && !is_whole
            && responses.len() == 1
            && enclosing == self.enclosing
            && self.flatten(&mut record, content, true)
        {
            return self.message_struct(record, "Result", "result");
        }
        let mut field = match is_whole {
            true => Member {
                ty: self.body_type(content, enclosing, "Result"),
                ..Member::default()
            },
            false => self.body_field(content, enclosing, "result_body"),
        };
        let mut bodies = vec![Member {
            ty: field.ty.clone(),
            ..tag_for(status)
        }];
        for (_, status, _, enclosing, content) in &responses[main + 1..] {
            let Some(content) =
                content.filter(|content| is_plain && content.encoding == Encoding::Json)
            else {
                continue;
            };
            let ty = self.body_type(
                content,
                *enclosing,
                super::errors::phrase(*status).unwrap_or("Result"),
            );
            bodies.extend(bodies.iter().all(|body| body.ty != ty).then(|| Member {
                ty,
                ..tag_for(*status)
            }));
        }
        if bodies.len() > 1 {
            let id = self.define_for_route("Outcome");
            self.api.converter.model.defs[id].body = Body::untagged(bodies);
            field.ty = Ty::Named(id);
        }
        if responses.iter().any(|candidate| candidate.4.is_none()) {
            field.ty = field.ty.or_null();
        }
        if is_whole {
            let description = self
                .overriding_description(entry)
                .or(response.text_at("description"));
            self.describe_result(&field.ty, description);
            return field.ty;
        }
        self.always_send(&mut field, &[WRITE_ONLY]);
        record.fields.push(field);
        self.message_struct(record, "Result", "result")
    }

    fn describe_result(&mut self, ty: &Ty, description: Option<&str>) {
        let description = description.filter(|text| text.split(' ').count() > 2);
        if let (Ty::Named(id), Some(description)) = (ty, description)
            && let def = &mut self.api.converter.model.defs[*id]
            && matches!(def.origin, Origin::Route { .. })
            && def.notes.doc.is_empty()
        {
            def.notes.add_paragraph(description);
        }
    }

    fn headers(&mut self, response: Node<'d>) -> Vec<Member<'d>> {
        let (mut fields, mut seen) = (
            Vec::new(),
            FxHashSet::from_iter((!self.api.is_generated).then(|| "content-type".to_owned())),
        );
        for entry in response.entries_at("headers") {
            if !seen.insert(entry.key().to_ascii_lowercase()) {
                let name = clip(entry.key());
                let text = format!("the header `{name}` was dropped, because it is already given");
                self.notes.warn_dropped(entry, text);
            } else if let Some((header, enclosing)) = self.component(entry, |_| String::new()) {
                let mut made =
                    self.parameter(header, entry.key(), ParameterPlace::Header, enclosing);
                self.override_description(entry, &mut made);
                let made = made.into_iter();
                let is_required = header.is_set("x-stone-required");
                fields.extend(made.map(|field| Member {
                    is_optional: field.is_optional && !is_required,
                    ..field
                }));
            }
        }
        fields
    }
}
