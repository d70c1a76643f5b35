//! An operation's responses, and the rejections that all operations share.

use std::collections::BTreeMap;

use super::operation::Operations;
use super::statuses::{Keyed, keyed};
use super::streams;
use crate::backends::markdown::code;
use crate::backends::schema::{append_paragraph, status_data};
use crate::diagnostics::{Code, Diagnostic};
use crate::support::limits::DESCRIBED_TAGS;
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{
    Body, ERROR_STATUS, Envelope, Message, Outcome, Rejection, Response, RoutePlan, StatusTag,
};

impl<'s> Operations<'s> {
    /// The responses of one route, by status.
    pub(super) fn responses(&self, plan: &'s RoutePlan<'s>) -> Object<'s> {
        let is_oas2 = self.lowering.is_oas2();
        let mut responses = Object::default();
        for Keyed {
            response,
            mut keys,
            is_exact,
        } in keyed(plan, is_oas2)
        {
            if let Outcome::Rejection(_) = response.outcome {
                // The route's own error comes before a rejection that has the same status.
                keys.retain(|key| !responses.has(key));
            }
            let Some(last) = keys.pop() else { continue };
            let mut described = match response.outcome {
                Outcome::Rejection(rejection) => {
                    let folder = if is_oas2 { "" } else { "components/" };
                    object! {"$ref": format!("#/{folder}responses/{}", rejection.name)}
                }
                _ if let Some(tag) = &response.tag => self.tagged(plan, response, tag),
                Outcome::Result => self.result(plan, &response.message),
                Outcome::Error { .. } => self.error(plan, response),
            };
            if !is_exact {
                self.note_inexact(&mut described, response);
            }
            for key in keys {
                responses.push(key, described.clone());
            }
            responses.push(last, described);
        }
        responses.0.sort_by(|a, b| a.0.cmp(&b.0));
        responses
    }

    /// The definitions of the rejections that any of the routes has, by name.
    pub(super) fn shared_responses(&self, plans: &'s [RoutePlan<'s>]) -> Object<'s> {
        let mut found = BTreeMap::new();
        for response in plans.iter().flat_map(|plan| &plan.responses) {
            if let Outcome::Rejection(rejection) = response.outcome {
                let key = (response.status, rejection.name);
                found
                    .entry(key)
                    .or_insert_with(|| self.rejection(rejection, response));
            }
        }
        found
            .into_iter()
            .map(|((_, name), it)| (name, it))
            .collect()
    }

    /// A response with the headers and the body of `message`.
    fn laid_out(&self, description: impl Into<Node<'s>>, message: &'s Message<'s>) -> Object<'s> {
        let mut described = object! {"description": description};
        described.set_all(match self.lowering.is_oas2() {
            true => self.response_oas2(message),
            false => self.response_oas3(message),
        });
        described
    }

    fn result(&self, plan: &RoutePlan<'s>, message: &'s Message<'s>) -> Object<'s> {
        let mut described = match message.body.items() {
            Some(stream) => self.laid_out(streams::description(stream), message),
            None => self.laid_out("Success.", message),
        };
        self.describe_paging(&mut described, plan, message);
        self.add_stream_origin(&mut described, message);
        described
    }

    /// The response for one tag of a union with `http.ByStatus`.
    fn tagged(
        &self,
        plan: &RoutePlan<'_>,
        response: &'s Response<'s>,
        tag: &'s StatusTag<'s>,
    ) -> Object<'s> {
        let (lowering, field, message) = (self.lowering, &self.api[tag.field], &response.message);
        let description = match &field.notes.doc {
            Some(doc) => lowering.prose(doc),
            None if response.is_error() => format!("The error {}.", code(&tag.name)),
            None => format!("The result {}.", code(&tag.name)),
        };
        let mut described = self.laid_out(description, message);
        lowering.extend(&mut described, "x-stone-tag", || {
            let mut data = object! {"name": &*tag.name};
            data.set_some("field", (field.name != tag.name).then_some(&field.name));
            data.set_all(status_data(response.range));
            data
        });
        lowering.extend(&mut described, "x-stone-http", || {
            self.split_type("result", "result_body", message)
        });
        if plan.method == "HEAD" && response.is_error() && !self.api.is_void(message.ty) {
            lowering.extend(&mut described, "x-stone-schema", || {
                lowering.schema(message.ty, message.span)
            });
        }
        described
    }

    /// Says in words which statuses a response has, and warns that its keys do not.
    fn note_inexact(&self, described: &mut Object<'s>, response: &Response<'_>) {
        let range = response.range;
        let sentence = format!("It has each status from {range} that no other response has.");
        append_paragraph(described, &sentence);
        let status = |it: &StatusTag<'_>| Some(self.api[it.field].notes.http_status()?.span);
        let at = response.tag.as_ref().and_then(status);
        let at = at.unwrap_or(response.message.span);
        let problem = format!("the statuses {range} are not listed exactly");
        if self.lowering.is_oas2() {
            return self.warn_oas2(at, &format!("{problem}: OpenAPI 2 has no ranges"));
        }
        let message = format!("{problem}: OpenAPI's ranges are whole classes");
        let help = "use a whole class, such as 400 through 499; narrower tags still win";
        self.lowering
            .warn(Diagnostic::new(Code::DroppedKeyword, at, message).help(help));
    }

    fn error(&self, plan: &RoutePlan<'_>, error: &'s Response<'s>) -> Object<'s> {
        let has_statuses = plan.errors().count() > 1 || error.status != ERROR_STATUS;
        let mut description = if has_statuses && error.tags().len() <= DESCRIBED_TAGS {
            let tags: Vec<String> = error.tags().iter().map(|tag| code(tag)).collect();
            format!("The error {}.", list(&tags, "or"))
        } else {
            "An error of this route.".to_owned()
        };
        let others = error.other_statuses.iter().cloned().flatten();
        let others: Vec<String> = others.map(|status| status.to_string()).collect();
        if !others.is_empty() {
            let others = list(&others, "or");
            description += &format!(" The same body may come with the status {others}.");
        }
        if matches!(error.message.body, Body::Raw(_)) {
            return self.laid_out(description, &error.message);
        }
        let schema = self.lowering.schema(error.message.ty, error.message.span);
        self.failure(description, error, schema)
    }

    pub(super) fn rejection(
        &self,
        rejection: &'static Rejection,
        response: &'s Response<'s>,
    ) -> Object<'s> {
        let json_type = if response.message.body.is_json() {
            "object"
        } else {
            "string"
        };
        let mut described =
            self.failure(rejection.description, response, object! {"type": json_type});
        if let Some(name) = rejection.retry_header {
            let mut header = object! {"type": "integer"};
            if !self.lowering.is_oas2() {
                header = object! {"schema": header};
            }
            header.push("description", "Seconds to wait.");
            described.push("headers", object! {name: header});
        }
        described
    }

    /// An error or a rejection, whose value has the schema `value`.
    fn failure(
        &self,
        description: impl Into<Node<'s>>,
        response: &'s Response<'s>,
        value: Object<'s>,
    ) -> Object<'s> {
        let mut described = object! {"description": description};
        let schema = match response.envelope {
            Some(envelope) => wrapped(envelope, value),
            None => value,
        };
        match response.message.media_type() {
            // The response to a HEAD has no body, but `import` still needs the error's type.
            None => self
                .lowering
                .extend(&mut described, "x-stone-schema", || schema),
            Some(_) if self.lowering.is_oas2() => {
                described.push("schema", schema);
                self.add_media_type_oas2(&mut described, &response.message);
            }
            Some(media_type) => {
                described.push("content", object! {media_type: object! {"schema": schema}});
            }
        }
        described
    }
}

/// The schema of an envelope with `error` inside.
pub(super) fn wrapped<'s>(envelope: &Envelope, error: Object<'s>) -> Object<'s> {
    let Envelope {
        error: key,
        summary,
        user_message,
    } = *envelope;
    let for_user = object! {"description": "A message to show to the user, when there is one."};
    object! {
        "type": "object",
        "properties": object! {
            summary: object! {"type": "string"},
            key: error,
            user_message: for_user,
        },
        "required": Node::list([summary, key]),
    }
}
