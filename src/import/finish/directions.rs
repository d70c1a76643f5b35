//! Finds the definitions that requests hold, and those that responses hold.

use crate::import::model::{DefId, Model, Route};
use crate::import::notes::{READ_ONLY, WRITE_ONLY};

/// For each definition, whether a message can hold a value of it at some depth. The routes of a
/// document that stonec generated do not count, because its types are restored as they were.
pub(super) struct Held {
    by_request: Vec<bool>,
    by_response: Vec<bool>,
}

impl Held {
    pub(super) fn of(model: &Model<'_>) -> Self {
        let (mut arguments, mut answers) = (Vec::new(), Vec::new());
        for route in model.routes.iter().filter(|route| is_foreign(model, route)) {
            let [argument, result, error] = &route.types;
            // The API writes a webhook's argument, and its user the answer.
            let (asked, answered) = match route.is_webhook() {
                true => (&mut answers, &mut arguments),
                false => (&mut arguments, &mut answers),
            };
            argument.add_ids(asked);
            result.add_ids(answered);
            error.add_ids(answered);
        }
        Self {
            by_request: reach(model, arguments, Some(READ_ONLY)),
            by_response: reach(model, answers, Some(WRITE_ONLY)),
        }
    }

    pub(super) fn by_request(&self, id: DefId) -> bool {
        self.by_request.get(id) == Some(&true)
    }

    pub(super) fn by_response(&self, id: DefId) -> bool {
        self.by_response.get(id) == Some(&true)
    }
}

/// True if the route is from a document that stonec did not generate.
pub(super) fn is_foreign(model: &Model<'_>, route: &Route<'_>) -> bool {
    !model.namespaces[route.namespace].is_restored
}

/// For each definition, whether it is one of `pending` or is used by one, directly or not. Fields
/// with the annotation `skipped` are not followed.
pub(super) fn reach(
    model: &Model<'_>,
    mut pending: Vec<DefId>,
    skipped: Option<&str>,
) -> Vec<bool> {
    let mut is_reached = vec![false; model.defs.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            let body = &model.defs[id].body;
            body.add_ids(&mut pending, |field| {
                skipped.is_none_or(|mark| !field.notes.has(mark))
            });
        }
    }
    is_reached
}
