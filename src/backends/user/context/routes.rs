//! Routes and their plans, as template values.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tera::Value;

use super::{ContextBuilder, data};
use crate::wire::http::{
    Body, Credential, FieldPath, Message, Paging, PagingKind, Parameter, Requirement, RoutePlan,
    SchemeKind, Signature, Stream,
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
            selectors: self.list(plan.selectors.iter().map(|it| record! {place: it.place.name(), name: it.name.as_str(), text: it.text.as_str()})),
            signature: plan.signature.as_deref().map(signature),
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
            stream: message.body.items().map(|it| self.stream(it)),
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

    fn stream(&self, stream: &Stream<'_>) -> Value {
        let events = stream.named.as_ref().map(|named| {
            self.list(named.events.iter().map(|it| record! {name: &*it.name, data: it.data.name(), type: self.type_use(&self.api[it.field].ty)}))
        });
        record! {
            item: self.type_use(stream.item),
            end: stream.end,
            is_text: stream.is_text,
            events: events,
        }
    }

    fn paging(&self, paging: &Paging<'_>) -> Value {
        let field = |path: &Option<FieldPath<'_>>| self.field(path.as_ref()?.field.id);
        let parents = |path: &Option<FieldPath<'_>>| {
            self.list(
                path.iter()
                    .flat_map(|it| &it.parents)
                    .filter_map(|it| self.field(it.id)),
            )
        };
        // A template that knows only cursors must not take a key or a URL for one.
        let source = |kind: PagingKind| field(&paging.cursor).filter(|_| paging.kind == kind);
        record! {
            kind: paging.kind.name(),
            items: field(&paging.items),
            item: paging.item.map(|it| self.type_use(it)),
            cursor: source(PagingKind::Cursor),
            key: source(PagingKind::After),
            url: source(PagingKind::Link),
            more: field(&paging.more),
            bound: field(&paging.bound),
            items_in: parents(&paging.items),
            cursor_in: parents(&paging.cursor),
            more_in: parents(&paging.more),
            bound_in: parents(&paging.bound),
            first: paging.first,
            next: paging.next.map(|id| self.api.qualified_route(id)),
            param: paging.param.as_ref().and_then(|it| self.field(it.id)),
        }
    }
}

fn signature(signature: &Signature<'_>) -> Value {
    record! {
        kind: signature.kind.name(),
        header: signature.header,
        prefix: signature.prefix,
        id_header: signature.id_header.as_deref(),
        timestamp_header: signature.timestamp_header.as_deref(),
    }
}
