//! An operation's responses, and the rejections that all operations share.

use std::collections::BTreeMap;

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::support::limits::DESCRIBED_TAGS;
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{ERROR_STATUS, Envelope, Outcome, Rejection, Response, RoutePlan};

impl<'s> Operations<'s> {
    /// The responses of one route, by status.
    pub(super) fn responses(&self, plan: &'s RoutePlan<'s>) -> Object<'s> {
        let is_oas2 = self.lowering.is_oas2();
        let mut responses = Object::default();
        for response in &plan.responses {
            let status = response.status.to_string();
            // The route's own error comes before a rejection that has the same status.
            if responses.has(&status) {
                continue;
            }
            let described = match response.outcome {
                Outcome::Result => {
                    let mut success = object! {"description": "Success."};
                    success.set_all(match is_oas2 {
                        true => self.success_oas2(&response.message),
                        false => self.success_oas3(&response.message),
                    });
                    success
                }
                Outcome::Error { .. } => self.error(plan, response),
                Outcome::Rejection(rejection) => {
                    let folder = if is_oas2 { "" } else { "components/" };
                    object! {"$ref": format!("#/{folder}responses/{}", rejection.name)}
                }
            };
            responses.push(status, described);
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

    fn error(&self, plan: &RoutePlan<'_>, error: &'s Response<'s>) -> Object<'s> {
        let schema = self.lowering.schema(error.message.ty, error.message.span);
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
        self.failure(description, error, schema)
    }

    fn rejection(&self, rejection: &'static Rejection, response: &'s Response<'s>) -> Object<'s> {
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
            Some(_) if self.lowering.is_oas2() => described.push("schema", schema),
            Some(media_type) => {
                described.push("content", object! {media_type: object! {"schema": schema}});
            }
        }
        described
    }
}

/// The schema of an envelope with `error` inside.
fn wrapped<'s>(envelope: &Envelope, error: Object<'s>) -> Object<'s> {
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
