//! Routes, and how they travel.

use tera::Value;

use super::{Writer, data};
use crate::ir::Type;
use crate::wire::http::{Auth, Body, Endpoint, Message, Paging, Parameter, Place};

impl Writer<'_> {
    pub(super) fn route(&self, endpoint: &Endpoint<'_>) -> Value {
        let (api, route) = (self.api, &self.api[endpoint.route]);
        noted!(self, &route.notes, {
            id: api.qualified_route(endpoint.route),
            name: route.name.as_str(),
            version: route.version,
            namespace: api[route.namespace].name.as_str(),
            arg: self.type_use(&route.arg),
            result: self.type_use(&route.result),
            error: self.type_use(&route.error),
            deprecated: route.deprecated,
            successor: endpoint.successor.map(|id| api.qualified_route(id)),
            attrs: data(&api.attrs_json(endpoint.route, &self.model.wire.view)),
            http: self.endpoint(endpoint),
        })
    }

    fn endpoint(&self, endpoint: &Endpoint<'_>) -> Value {
        let route = &self.api[endpoint.route];
        let auth = endpoint.auth.iter().map(|auth| match auth {
            Auth::None => "none",
            Auth::Bearer => "bearer",
            Auth::User => "user",
            Auth::Team => "team",
            Auth::App => "app",
        });
        let errors = endpoint.errors.iter().map(|error| {
            record! {status: error.status, tags: self.list(error.tags.iter().map(|tag| &**tag))}
        });
        record! {
            method: &*endpoint.method,
            base_url: self.model.package.base_url_of(endpoint),
            path: endpoint.path.to_string(),
            auth: self.list(auth),
            scope: endpoint.scope,
            request: self.message(&endpoint.request, &route.arg),
            status: endpoint.status,
            response: self.message(&endpoint.response, &route.result),
            errors: self.list(errors),
            wraps_errors: endpoint.wraps_errors,
            idempotent: endpoint.idempotent,
            paging: endpoint.paging.map(|paging| self.paging(paging)),
        }
    }

    fn message(&self, message: &Message<'_>, ty: &Type) -> Value {
        let (body, fields) = match &message.body {
            Body::None => ("none", None),
            Body::Json(_) => ("json", None),
            Body::Rest(record) => (
                "object",
                self.api.type_behind(ty).map(|id| self.fields(id, record)),
            ),
            Body::Field(field) => ("field", self.field(*field).map(|field| vec![field])),
            Body::Raw(Some(field)) => ("bytes", self.field(*field).map(|field| vec![field])),
            Body::Raw(None) => ("stream", None),
            Body::Form { multipart } => (if *multipart { "multipart" } else { "form" }, None),
        };
        record! {
            parameters: self.list(message.parameters.iter().map(|parameter| self.parameter(parameter))),
            json_header: message.in_header.map(|header| header.name),
            body: body,
            fields: self.list(fields.unwrap_or_default()),
        }
    }

    fn parameter(&self, parameter: &Parameter<'_>) -> Value {
        let place = match parameter.place {
            Place::Path => "path",
            Place::Query => "query",
            Place::Header => "header",
            Place::Form => "form",
        };
        record! {
            name: &*parameter.name,
            place: place,
            field: self.field(parameter.field),
            required: parameter.required,
            list_style: parameter.list_style.map(|style| style.name()),
        }
    }

    fn paging(&self, paging: Paging) -> Value {
        record! {
            items: paging.items.and_then(|id| self.field(id)),
            cursor: self.field(paging.cursor),
            more: paging.more.and_then(|id| self.field(id)),
            next: paging.next.map(|id| self.api.qualified_route(id)),
            param: self.field(paging.param),
        }
    }
}
