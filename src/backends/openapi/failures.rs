//! `server=true`: the failures of a generated server, beside each operation's own responses.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;

use super::operation::Operations;
use super::responses::wrapped;
use super::statuses::wider_keys;
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::media_type::JSON;
use crate::wire::http::{FailureBody, Outcome, Protocol, RoutePlan, ServerFailure};

type Failure = (&'static ServerFailure, FailureBody);

/// Adds failures to the operations of one document, and tracks the components that they refer to.
pub(super) struct Failures<'s> {
    operations: &'s Operations<'s>,
    protocol: Protocol,
    /// The key and the pointer of the schema of problem details.
    problem: (String, String),
    used: Mutex<Used>,
}

#[derive(Default)]
struct Used {
    responses: BTreeMap<(u16, &'static str), Failure>,
    problem: bool,
}

impl<'s> Failures<'s> {
    pub(super) fn new(operations: &'s Operations<'s>, protocol: Protocol) -> Self {
        Self {
            operations,
            protocol,
            problem: operations.lowering.free_key("server.-Problem"),
            used: Mutex::default(),
        }
    }

    fn used(&self) -> std::sync::MutexGuard<'_, Used> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_oas2(&self) -> bool {
        self.operations.lowering.is_oas2()
    }

    /// Adds the failures of `plans` to the operation that stands for them.
    pub(super) fn add(&self, operation: &mut Object<'s>, plans: &[&'s RoutePlan<'s>]) {
        let mut by_status = BTreeMap::<u16, Vec<Failure>>::new();
        for failure in plans
            .iter()
            .flat_map(|it| it.server_failures(self.protocol))
        {
            let same = by_status.entry(failure.0.status).or_default();
            same.extend((!same.contains(&failure)).then_some(failure));
        }
        let Some(Node::Object(mut own)) = operation.get("responses").cloned() else {
            return;
        };
        let declared = own.clone();
        spell_out_other_statuses(&mut own, plans);
        let mut all = own.clone();
        for (status, failures) in &by_status {
            let key = status.to_string();
            let found = wider_keys(&key)
                .into_iter()
                .find_map(|it| match own.get(&it) {
                    Some(Node::Object(response)) => Some(response.clone()),
                    _ => None,
                });
            all.set(key, self.response(found, failures, plans));
        }
        // The routes on a shared URL are restored from `x-stone-routes`.
        if plans.len() == 1 && self.operations.lowering.writes_extensions() {
            mark_changes(&mut all, &declared);
        }
        all.0.sort_by(|a, b| a.0.cmp(&b.0));
        operation.set("responses", all);
        if self.is_oas2() && plans[0].method != "HEAD" {
            add_produced(operation, by_status.values().flatten());
        }
    }

    /// The response for one status: `own` if the operation has one for it, and these failures.
    fn response(
        &self,
        own: Option<Object<'s>>,
        failures: &[Failure],
        plans: &[&'s RoutePlan<'s>],
    ) -> Object<'s> {
        let (first, plan) = (failures[0], plans[0]);
        let (mut response, rest) = match own {
            None if plan.method == "HEAD" => return object! {"description": first.0.description},
            None if failures.len() == 1 => return self.reference(first),
            None => (self.alone(first), &failures[1..]),
            // Only a protocol's rejections are references.
            Some(own) if own.has("$ref") => {
                let mut all = plans.iter().flat_map(|it| &it.responses);
                let found = all.find_map(|it| match it.outcome {
                    Outcome::Rejection(rejection) if it.status == first.0.status => {
                        Some((rejection, it))
                    }
                    _ => None,
                });
                let Some((rejection, response)) = found else {
                    return own;
                };
                let media_type = response.message.media_type();
                let is_described = |it: &Failure| Some(it.1.media_type()) == media_type;
                if failures.iter().all(is_described) {
                    return own;
                }
                (self.operations.rejection(rejection, response), failures)
            }
            Some(own) => (own, failures),
        };
        for failure in rest {
            self.widen(&mut response, *failure, plan);
        }
        response
    }

    /// Makes a response describe a failure too.
    fn widen(&self, response: &mut Object<'s>, (failure, body): Failure, plan: &RoutePlan<'_>) {
        let media_type = body.media_type();
        let sentence = format!("Or, as {}: {}", code(media_type), failure.description);
        append_paragraph(response, &sentence);
        // These tell of the route's error alone.
        response.split_off(|key| key.starts_with("x-stone-"));
        if let Some(headers) = object_in(response, "headers") {
            for (_, header) in &mut headers.0 {
                if let Node::Object(header) = header {
                    header.split_off(|key| key == "required" || key == "x-stone-required");
                }
            }
        }
        if self.is_oas2() {
            if response.has("schema") {
                response.set("schema", Object::default());
                self.operations.warn_oas2(
                    self.operations.api[plan.route].span,
                    "an error that shares its status with a failure of the server is written as \
                     any value: OpenAPI 2 has one schema for each status",
                );
            }
            return;
        }
        // OpenAPI cannot make a response's body optional, so an error without one stays so.
        let Some(content) = object_in(response, "content") else {
            return;
        };
        let schema = self.schema(body);
        let Some(media) = object_in(content, media_type) else {
            return content.push(media_type, object! {"schema": schema});
        };
        if let Some(own) = media.remove("schema") {
            let either = object! {"anyOf": vec![own, schema.into()]};
            media.0.insert(0, ("schema".into(), either.into()));
        }
    }

    fn reference(&self, failure: Failure) -> Object<'s> {
        let (status, name) = (failure.0.status, failure.0.name);
        self.used().responses.insert((status, name), failure);
        let folder = if self.is_oas2() { "" } else { "components/" };
        object! {"$ref": format!("#/{folder}responses/{name}")}
    }

    /// The response that is only this failure.
    fn alone(&self, (failure, body): Failure) -> Object<'s> {
        let mut response = object! {"description": failure.description};
        let (mut header, schema) = (object! {"type": "string"}, self.schema(body));
        if self.is_oas2() {
            response.push("schema", schema);
        } else {
            header = object! {"schema": header};
            let media = object! {"schema": schema};
            response.push("content", object! {(body.media_type()): media});
        }
        response.set_some("headers", failure.header.map(|it| object! {it: header}));
        response
    }

    fn schema(&self, body: FailureBody) -> Object<'s> {
        match body {
            FailureBody::Problem => {
                self.used().problem = true;
                object! {"$ref": self.problem.1.clone()}
            }
            FailureBody::Text => object! {"type": "string"},
            FailureBody::Wrapped(envelope) => wrapped(envelope, object! {"type": "object"}),
        }
    }

    /// Adds the shared responses and the schema that the operations refer to.
    pub(super) fn define(&self, responses: &mut Object<'s>, definitions: &mut Object<'s>) {
        let used = std::mem::take(&mut self.used().responses);
        for failure in used.into_values() {
            responses.push(failure.0.name, self.alone(failure));
        }
        if self.used().problem {
            definitions.push(self.problem.0.clone(), problem());
            definitions.0.sort_by(|a, b| a.0.cmp(&b.0));
        }
    }
}

fn object_in<'o, 's>(owner: &'o mut Object<'s>, key: &str) -> Option<&'o mut Object<'s>> {
    match owner.0.iter_mut().find(|it| it.0 == key) {
        Some((_, Node::Object(object))) => Some(object),
        _ => None,
    }
}

/// Gives keys to the statuses that a protocol lets a handler choose for an error. Otherwise a
/// failure with such a status would be all that the operation says of it.
fn spell_out_other_statuses(responses: &mut Object<'_>, plans: &[&RoutePlan<'_>]) {
    for error in plans.iter().flat_map(|it| it.errors()) {
        for status in error.other_statuses.iter().cloned().flatten() {
            let key = status.to_string();
            if !responses.has(&key)
                && let Some(response) = responses.get(&error.status.to_string()).cloned()
            {
                responses.push(key, response);
            }
        }
    }
}

/// For `import`: notes in each response that is not as declared what the route has under its key.
fn mark_changes<'s>(responses: &mut Object<'s>, declared: &Object<'s>) {
    for (key, node) in &mut responses.0 {
        let own = declared.get(key);
        if own != Some(node)
            && let Node::Object(response) = node
            && !response.has("$ref")
        {
            let own = own.map(|it| (key.clone(), it.clone()));
            response.push("x-stone-own", Object::from_iter(own));
        }
    }
}

/// Adds the failures' media types to OpenAPI 2's `produces`, whose default is JSON.
fn add_produced<'f>(operation: &mut Object<'_>, failures: impl Iterator<Item = &'f Failure>) {
    let mut types: IndexSet<String> = match operation.get("produces") {
        Some(Node::List(own)) => (own.iter().filter_map(Node::as_text))
            .map(str::to_owned)
            .collect(),
        _ => [JSON.to_owned()].into(),
    };
    types.extend(failures.map(|it| it.1.media_type().to_owned()));
    operation.set("produces", Node::list(types));
}

fn problem() -> Object<'static> {
    let text = |description: &'static str| object! {"type": "string", "description": description};
    object! {
        "type": "object",
        "description": "Why the server failed a request, as in RFC 9457.",
        "properties": object! {
            "title": text("The name of the status."),
            "status": object! {"type": "integer", "format": "int32"},
            "detail": text("What is wrong, for people."),
            "rule": text("The first rule that is broken, such as `max_length`."),
            "path": text("The value that breaks it, such as `$.items[0].name`."),
        },
        "required": Node::list(["title", "status"]),
    }
}
