//! Routes and their plans, as template values.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tera::Value;

use super::{ContextBuilder, data};
use crate::wire::http::{
    Body, Credential, Message, Paging, Parameter, Requirement, RoutePlan, SchemeKind,
};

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
        let auth = plan.security.iter().map(Requirement::name);
        let security = plan.security.iter().map(|requirement| {
            let schemes = requirement.credentials.iter().map(|it| self.scheme(*it));
            record! {schemes: self.list(schemes), scopes: self.list(requirement.scopes.iter().copied())}
        });
        let responses = plan
            .results()
            .chain(plan.errors().filter(|it| it.tag.is_some()));
        let responses = responses.map(|it| {
            record! {
                status: it.status,
                first: it.range.first,
                last: it.range.last,
                is_error: it.is_error(),
                tag: it.tag.as_ref().map(|tag| &*tag.name),
                type: self.type_use(it.message.ty),
                message: self.message(&it.message),
            }
        });
        let errors = plan.errors().map(|error| {
            let tags = || self.list(error.tags().iter().map(|tag| &**tag));
            record! {status: error.status, first: error.range.first, last: error.range.last, tags: self.plan_lists.get(error.tags(), tags)}
        });
        record! {
            method: plan.method,
            base_url: self.model.package.base_url_of(plan),
            path: plan.path.to_string(),
            auth: self.list(auth),
            scope: plan.scope,
            security: self.list(security),
            responses: self.list(responses),
            idempotency_key: plan.retries.key_header,
            timeout: plan.timeout.as_ref().map(|it| it.seconds),
            request: self.message(&plan.request),
            status: plan.success().status,
            response: self.message(&plan.success().message),
            errors: self.list(errors),
            wraps_errors: plan.envelope().is_some(),
            idempotent: plan.retries.idempotent,
            paging: plan.paging.as_ref().map(|paging| self.paging(paging)),
        }
    }

    fn scheme(&self, credential: Credential<'_>) -> Value {
        let (place, parameter) = credential.place();
        let (token_url, authorize_url) = match &credential.scheme.kind {
            SchemeKind::OAuth2 {
                token_url,
                authorize_url,
                ..
            } => (token_url.as_deref(), authorize_url.as_deref()),
            _ => (None, None),
        };
        record! {
            name: credential.name(),
            kind: credential.kind_name(),
            place: place.name(),
            parameter: parameter,
            prefix: credential.prefix(),
            env: credential.scheme.env.as_deref(),
            token_url: token_url,
            authorize_url: authorize_url,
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
            encoding: parameter.encoding.name(),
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
