//! Converts responses to the tags of an `http.ByStatus` union: an operation's errors, and its
//! successes if they differ.

use rustc_hash::FxHashSet;

use super::RouteBuilder;
use super::content::Side;
use super::result::{Answer, Statuses};
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Origin, Style, Ty};
use crate::import::notes::{Literal, Notes};
use crate::import::schemas::SchemaSet;
use crate::import::{restore, words};
use crate::wire::TAG_KEY;

/// An error with more tags than this is not named after them, nor shared between namespaces.
const MAX_TAGS_IN_NAME: usize = 3;

/// The tag name for a common HTTP status.
fn phrase(status: u16) -> Option<&'static str> {
    Some(match status {
        200 => "ok",
        201 => "created",
        202 => "accepted",
        204 => "no_content",
        206 => "partial_content",
        301 => "moved",
        302 => "found",
        303 => "see_other",
        304 => "not_modified",
        400 => "bad_request",
        401 => "unauthorized",
        402 => "payment_required",
        403 => "forbidden",
        404 => "not_found",
        405 => "method_not_allowed",
        406 => "not_acceptable",
        408 => "request_timeout",
        409 => "conflict",
        410 => "gone",
        412 => "precondition_failed",
        413 => "content_too_large",
        415 => "unsupported_media_type",
        422 => "unprocessable",
        423 => "locked",
        429 => "too_many_requests",
        500 => "server_error",
        501 => "not_implemented",
        502 => "bad_gateway",
        503 => "unavailable",
        504 => "gateway_timeout",
        _ => return None,
    })
}

/// The name of the tag for some statuses, unless it needs their number.
fn word_for(statuses: Statuses) -> Option<&'static str> {
    Some(match statuses {
        Statuses::One(status) => phrase(status)?,
        Statuses::Class(2) => "success",
        Statuses::Class(3) => "redirect",
        Statuses::Class(4) => "client_error",
        Statuses::Class(_) => "server_failure",
        Statuses::Others => "unexpected",
    })
}

fn annotate_status(statuses: Statuses, notes: &mut Notes) {
    let first = ("", Literal::from(u64::from(statuses.first())));
    match statuses {
        Statuses::One(_) => notes.annotate_by_name("http.Status", [first]),
        Statuses::Class(_) => {
            let last = ("through", u64::from(statuses.first() + 99).into());
            notes.annotate_by_name("http.Status", [first, last]);
        }
        Statuses::Others => notes.annotate("http.AnyStatus", []),
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The type of the route's error, which has a tag for each of `failures`.
    pub(super) fn error(&mut self, failures: &[(Statuses, Node<'d>)]) -> Ty {
        let mut tags = Vec::new();
        for &(statuses, entry) in failures {
            // What is lost of a response is noted on its tag.
            let first_comment = self.notes.comments.len();
            let Some(answer) = self.answer(statuses, entry) else {
                continue;
            };
            let mut tag = self.tag(&answer, Side::Error);
            let comments = self.notes.comments.drain(first_comment..);
            tag.notes.comments.extend(comments);
            tags.extend(self.api.converter.spend_on(&tag, entry).then_some(tag));
        }
        if tags.is_empty() {
            return Ty::Void;
        }
        let model = &self.api.converter.model;
        let stem = match &tags[..] {
            [only] if only.notes.has("http.AnyStatus") => "Api".to_owned(),
            few if few.len() <= MAX_TAGS_IN_NAME => {
                let names = few.iter().map(|tag| words::pascal(&tag.name));
                names.collect::<Vec<_>>().join("Or")
            }
            _ => words::pascal(&model.namespaces[model.defs[self.enclosing].namespace].name),
        };
        let id = self.by_status("Error", tags, true);
        let name = format!("{}Error", stem.strip_suffix("Error").unwrap_or(&stem));
        self.share(id, name, false);
        Ty::Named(id)
    }

    /// Lets equal definitions of several routes become one, which is then called `name`.
    /// `is_shared` gives it that name in any case.
    pub(super) fn share(&mut self, id: DefId, name: String, is_shared: bool) {
        self.api.converter.model.defs[id].origin = Origin::Route {
            shared_name: Some(name),
            is_shared,
        };
    }

    /// Defines an `http.ByStatus` union, whose name is the route's plus `suffix`.
    pub(super) fn by_status(&mut self, suffix: &str, tags: Vec<Member<'d>>, closed: bool) -> DefId {
        let id = self.define_for_route(suffix);
        let def = &mut self.api.converter.model.defs[id];
        def.body = Body::union(Style::Tagged(TAG_KEY), closed, tags);
        def.notes.annotate("http.ByStatus", []);
        id
    }

    /// The tag for one response.
    pub(super) fn tag(&mut self, answer: &Answer<'d>, side: Side) -> Member<'d> {
        let word = word_for(answer.statuses);
        let numbered = || format!("status_{}", answer.statuses.first());
        let name = word.map_or_else(numbered, str::to_owned);
        let ty = self.response_type(answer, side, word.unwrap_or("Response"));
        let mut notes = Notes::default();
        annotate_status(answer.statuses, &mut notes);
        let description = self.description(answer);
        let description = description.filter(|text| words::snake(text, "") != name);
        notes.add_paragraph(description.unwrap_or_default());
        Member {
            name,
            ty,
            notes,
            ..Member::default()
        }
    }

    /// Restores the result or the error of a generated operation, if it is an `http.ByStatus` union.
    pub(super) fn restore_by_status(&mut self, side: Side) -> Option<Ty> {
        let is_error = side == Side::Error;
        let union = self.node.get("x-stone-by-status")?;
        let union = union.get(if is_error { "error" } else { "result" })?;
        let (mut tags, mut seen, outer) = (Vec::new(), FxHashSet::default(), self.split);
        for entry in restore::own_responses(self.node) {
            let (Some(data), Some(statuses)) = (entry.get("x-stone-tag"), Statuses::of(entry))
            else {
                continue;
            };
            let wire = data.text_at("name")?;
            if statuses.is_failure() != is_error || !seen.insert(wire) {
                continue;
            }
            self.split = entry.get("x-stone-http");
            let answer = self.answer(statuses, entry)?;
            let ty = match entry.get("x-stone-schema") {
                Some(schema) => self.nested_body(SchemaSet::of(schema), self.enclosing, wire),
                None => self.response_type(&answer, side, wire),
            };
            let name = data.text_at("field").unwrap_or(wire);
            let mut notes = restore::describe(&mut self.api.converter.model, entry);
            if ["error", "result"]
                .map(|it| format!("The {it} `{wire}`."))
                .contains(&notes.doc)
            {
                notes.doc.clear();
            }
            restore::restore_status(data, &mut notes);
            tags.push(Member {
                name: restore::legal_member(name),
                wire: Some(wire.to_owned()),
                ty,
                notes,
                ..Member::default()
            });
        }
        self.split = outer;
        let (id, name) = (
            self.by_status("Outcome", tags, union.is_set("closed")),
            union.text_at("name")?,
        );
        Some(Ty::Named(restore::adopt(
            self.api.converter,
            id,
            name,
            self.node,
        )))
    }
}
