//! Routes and their plans, as template values.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tera::Value;

use super::{ContextBuilder, data};
use crate::wire::http::{Body, Message, Paging, Parameter, RoutePlan};

/// The lists made from parts that many plans share, by the part's address. Without this, routes
/// that share a wide type would each have a copy of its members.
#[derive(Default)]
pub(super) struct SharedLists(Mutex<FxHashMap<usize, Value>>);

impl SharedLists {
    fn get<T: ?Sized>(&self, part: &T, make: impl FnOnce() -> Value) -> Value {
        let mut lists = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let address = std::ptr::from_ref(part).addr();
        lists.entry(address).or_insert_with(make).clone()
    }
}

impl ContextBuilder<'_> {
    pub(crate) fn route(&self, plan: &RoutePlan<'_>) -> Value {
        let (api, route) = (self.api, &self.api[plan.route]);
        noted!(self, &route.notes, {
            id: api.qualified_route(plan.route),
            name: route.name.as_str(),
            version: route.version,
            namespace: api[route.namespace].name.as_str(),
            arg: self.type_use(&route.arg),
            result: self.type_use(&route.result),
            error: self.type_use(&route.error),
            deprecated: route.deprecated,
            successor: plan.successor.map(|id| api.qualified_route(id)),
            attrs: data(&api.attrs_json(plan.route, &self.model.wire.view)),
            http: self.plan(plan),
        })
    }

    fn plan(&self, plan: &RoutePlan<'_>) -> Value {
        let auth = plan.credentials.iter().map(|credential| credential.name);
        let errors = plan.errors().map(|error| {
            let tags = || self.list(error.tags().iter().map(|tag| &**tag));
            record! {status: error.status, tags: self.plan_lists.get(error.tags(), tags)}
        });
        record! {
            method: plan.method,
            base_url: self.model.package.base_url_of(plan),
            path: plan.path.to_string(),
            auth: self.list(auth),
            scope: plan.scope,
            request: self.message(&plan.request),
            status: plan.success().status,
            response: self.message(&plan.success().message),
            errors: self.list(errors),
            wraps_errors: plan.envelope().is_some(),
            idempotent: plan.retries.idempotent,
            paging: plan.paging.as_ref().map(|paging| self.paging(paging)),
        }
    }

    fn message(&self, message: &Message<'_>) -> Value {
        let fields = match &message.body {
            Body::Object(record) => self.plan_lists.get(&**record, || {
                let owner = self.api.type_behind(message.ty);
                self.list(owner.into_iter().flat_map(|id| self.fields(id, record)))
            }),
            other => self.list(other.field().and_then(|it| self.field(it.id))),
        };
        record! {
            parameters: self.list(message.parameters.iter().map(|it| self.parameter(it))),
            json_header: message.json_header,
            body: message.body.name(),
            media_type: message.media_type(),
            fields: fields,
        }
    }

    fn parameter(&self, parameter: &Parameter<'_>) -> Value {
        record! {
            name: &*parameter.name,
            place: parameter.place.name(),
            field: self.field(parameter.field),
            required: parameter.required,
            list_style: parameter.list_style.map(|style| style.name()),
        }
    }

    fn paging(&self, paging: &Paging<'_>) -> Value {
        record! {
            items: paging.items.as_ref().and_then(|it| self.field(it.id)),
            cursor: self.field(paging.cursor.id),
            more: paging.more.as_ref().and_then(|it| self.field(it.id)),
            next: paging.next.map(|id| self.api.qualified_route(id)),
            param: self.field(paging.param.id),
        }
    }
}
