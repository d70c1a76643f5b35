//! Converts an operation's error responses to a union with one tag per status. The union is
//! untagged, so each body is sent exactly as before.

use super::RouteBuilder;
use super::content::{Encoding, Side};
use super::keys::Object;
use super::result::{is_exact, report_links, status_of, successes};
use crate::import::document::Node;
use crate::import::model::{Body, Member, Origin, Ty};
use crate::import::words;

/// An error with more tags than this is not named after them, nor shared between namespaces.
const MAX_TAGS_IN_NAME: usize = 3;

/// The tag name for a common HTTP status.
pub(super) fn phrase(status: u16) -> Option<&'static str> {
    Some(match status {
        200 => "ok",
        201 => "created",
        202 => "accepted",
        206 => "partial_content",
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

/// A void tag named after an HTTP status.
pub(super) fn tag_for<'d>(status: u16) -> Member<'d> {
    Member {
        name: phrase(status).map_or_else(|| format!("status_{status}"), str::to_owned),
        ..Member::default()
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The type of the route's error.
    pub(crate) fn error(&mut self) -> Ty {
        let has_other_success = successes(self.node)
            .iter()
            .any(|success| success.key() != "default");
        let is_failure = |entry: &Node<'d>| match status_of(*entry) {
            Some(status) => status >= 400,
            None => entry.key() == "default" && has_other_success,
        };
        let mut entries: Vec<Node<'d>> = self
            .node
            .entries_at("responses")
            .filter(is_failure)
            .collect();
        entries.sort_by_key(|entry| (!is_exact(*entry), status_of(*entry).unwrap_or(u16::MAX)));
        let (mut tags, mut taken) = (Vec::new(), Vec::new());
        for entry in entries {
            let class =
                status_of(entry).map_or(500..600, |status| status..status / 100 * 100 + 100);
            let Some(status) = class.into_iter().find(|status| !taken.contains(status)) else {
                let text = format!("`{}` was dropped, because no status is left", entry.key());
                self.notes.warn_dropped(entry, text);
                continue;
            };
            let Some(mut tag) = self.failure(entry, status) else {
                continue;
            };
            if !is_exact(entry) {
                // A range without a body needs no tag: clients already report any error status.
                if tag.ty == Ty::Void {
                    self.notes.comments.append(&mut tag.notes.comments);
                    continue;
                }
                tag.name = match status_of(entry) {
                    Some(400) => "client_error",
                    Some(_) => "server_error",
                    None => "unexpected",
                }
                .to_owned();
                tag.notes.warn_widened(
                    entry,
                    format!(
                        "`{}` was imported as {status}, because each error tag has exactly one \
                         status",
                        entry.key()
                    ),
                );
            }
            taken.push(status);
            tags.push(tag);
        }
        if tags.is_empty() {
            return Ty::Void;
        }
        let (id, model) = (
            self.define_for_route("Error"),
            &mut self.api.converter.model,
        );
        let stem = match tags.len() <= MAX_TAGS_IN_NAME {
            true => tags
                .iter()
                .map(|tag| words::pascal(&tag.name))
                .collect::<Vec<_>>()
                .join("Or"),
            false => words::pascal(&model.namespaces[model.defs[id].namespace].name),
        };
        let shared_name = Some(format!(
            "{}Error",
            stem.strip_suffix("Error").unwrap_or(&stem)
        ));
        (model.defs[id].origin, model.defs[id].body) = (
            Origin::Route {
                shared_name,
                is_shared: false,
            },
            Body::untagged(tags),
        );
        Ty::Named(id)
    }

    /// The tag for one error response.
    fn failure(&mut self, entry: Node<'d>, status: u16) -> Option<Member<'d>> {
        let (response, enclosing) = self.component(entry, words::type_name)?;
        let (mut tag, first_comment) = (tag_for(status), self.notes.comments.len());
        let content = (self.node.key() != "head")
            .then(|| self.content(response, Side::Response))
            .flatten();
        match content {
            Some(content) if content.encoding == Encoding::Json => {
                let word = if enclosing == self.enclosing {
                    phrase(status).unwrap_or("Failure")
                } else {
                    "Body"
                };
                tag.ty = self.body_type(content, enclosing, word);
            }
            Some(content) => {
                self.notes.comments.truncate(first_comment);
                tag.notes.warn_dropped(
                    content.media,
                    "this error's body was dropped, because Stone sends errors only as JSON",
                );
            }
            None => {}
        }
        self.report_unread(Object::Response, response);
        tag.notes
            .comments
            .extend(self.notes.comments.drain(first_comment..));
        tag.notes
            .annotate("http.Status", [u64::from(status).into()]);
        let description = self
            .overriding_description(entry)
            .or(response.text_at("description"));
        tag.notes.add_paragraph(
            description
                .filter(|text| words::snake(text, "") != tag.name)
                .unwrap_or_default(),
        );
        report_links(response, &mut tag.notes);
        if let Some(headers) = response
            .get("headers")
            .filter(|headers| headers.entries().len() > 0)
        {
            tag.notes.warn_dropped(
                headers,
                "this error's headers were dropped, because only a result can have header fields",
            );
        }
        self.api.converter.spend_on(&tag, response).then_some(tag)
    }
}
