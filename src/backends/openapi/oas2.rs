//! Parameters and bodies in OpenAPI 2.0.

use super::operation::{JSON, Operations, RAW};
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Type;
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Body, Parameter, Path, RoutePlan};

fn binary() -> Object<'static> {
    object! {"type": "string", "format": "binary"}
}

impl<'s> Operations<'s> {
    pub fn add_request_oas2(
        &self,
        operation: &mut Object<'s>,
        plan: &'s RoutePlan<'s>,
        path: &'s Path,
        own_url: Option<String>,
    ) {
        let (request, at) = (&plan.request, self.api[plan.route].type_spans[0]);
        if let Some(url) = own_url {
            append_paragraph(
                operation,
                &format!("This route is served at `{url}`, not at the document's host."),
            );
            self.lowering.extend(operation, "x-stone-host", || {
                url.split('/').nth(2).map(str::to_owned)
            });
        }
        let parameter = |parameter: &'s Parameter<'s>| {
            let mut node = self.parameter_head(parameter, plan, path);
            node.set_all(self.simple_schema(parameter));
            node
        };
        let mut parameters: Vec<Object<'s>> = request.parameters.iter().map(parameter).collect();
        parameters.extend(request.json_header.map(|header| {
            let mut node = object! {"name": header, "in": "header", "required": true};
            node.set_all(self.json_header_oas2("argument", request.ty, at));
            node
        }));
        let raw = |field: Option<_>| {
            (
                binary(),
                field.is_none_or(|field| !self.api.is_optional(&self.api[field])),
            )
        };
        let (body, media_type) = match request.body {
            Body::Bytes(_) | Body::Stream => {
                (Some(raw(request.body.field().map(|it| it.id))), Some(RAW))
            }
            Body::Form | Body::Multipart => (None, request.body.media_type()),
            _ => (self.json_body(request, at), None),
        };
        parameters.extend(
            body.map(
                |(schema, required)| object! {"name": "body", "in": "body", "required": required, "schema": schema},
            ),
        );
        operation.set_filled("consumes", Node::list(media_type));
        operation.set_some(
            "produces",
            matches!(plan.success().message.body, Body::Bytes(_) | Body::Stream)
                .then(|| Node::list([RAW, JSON])),
        );
        operation.set_filled("parameters", Node::list(parameters));
    }

    pub fn success_oas2(&self, plan: &'s RoutePlan<'s>) -> Object<'s> {
        let (message, at) = (&plan.success().message, self.api[plan.route].type_spans[1]);
        let mut response = Object::default();
        // `type: file` would say the same, but openapi-spec-validator refuses it.
        let raw = matches!(message.body, Body::Bytes(_) | Body::Stream).then(binary);
        response.set_some(
            "schema",
            self.json_body(message, at)
                .map(|(schema, _)| schema)
                .or(raw),
        );
        let headers = message.parameters.iter().map(|header| {
            let mut node = self.simple_schema(header);
            self.lowering
                .extend(&mut node, "x-stone-field", || &self.api[header.field].name);
            self.lowering.extend(&mut node, "x-stone-required", || {
                header.required.then_some(true)
            });
            (&*header.name, node)
        });
        let result = message
            .json_header
            .map(|header| (header, self.json_header_oas2("result", message.ty, at)));
        response.set_filled("headers", Object::from_iter(headers.chain(result)));
        response
    }

    /// A header can only be a string here, so its schema stands in an extension.
    fn json_header_oas2(&self, noun: &str, ty: &'s Type, at: Span) -> Object<'s> {
        let description = format!(
            "The {noun}, {}, as JSON with all non-ASCII characters escaped.",
            code(&self.api.describe(ty))
        );
        object! {"type": "string", "description": description, "x-schema": self.lowering.schema(ty, at)}
    }

    fn simple_schema(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut schema = self.lowering.parameter(parameter.field);
        if parameter.is_file {
            schema = schema.split_off(|key| key == "description" || key.starts_with("x-"));
            schema.push("type", "file");
            if parameter.list_style.is_some() {
                append_paragraph(&mut schema, "Several files may be sent under this name.");
                self.lowering
                    .extend(&mut schema, "x-stone-repeated", || true);
            }
            return schema;
        }
        self.simplify(&mut schema, parameter);
        if schema.has("items") {
            schema.push(
                "collectionFormat",
                parameter.list_style.map_or("csv", |style| style.name()),
            );
        }
        schema
    }

    /// Leaves only what is allowed outside a body.
    fn simplify(&self, schema: &mut Object<'s>, parameter: &Parameter<'_>) {
        if let Some(Node::Object(link)) = schema.remove("externalDocs") {
            append_paragraph(
                schema,
                &format!(
                    "See <{}>.",
                    link.get("url").and_then(Node::as_text).unwrap_or_default()
                ),
            );
        }
        let mut dropped = schema.remove("readOnly").map(|_| "`readOnly`");
        if schema
            .get("type")
            .is_none_or(|json_type| json_type.as_text() == Some("object"))
        {
            dropped = schema
                .remove("type")
                .map(|_| "the type `object`")
                .or(dropped);
            schema.push("type", "string");
        }
        if let Some(dropped) = dropped {
            let message =
                format!("{dropped} is dropped: OpenAPI 2 does not allow it outside a body");
            self.lowering.warn(
                Diagnostic::new(
                    Code::DroppedKeyword,
                    self.api[parameter.field].span,
                    message,
                )
                .help("remove the annotation"),
            );
        }
        if let Some(Node::Object(mut items)) = schema.remove("items") {
            self.simplify(&mut items, parameter);
            // Items cannot have a description, so theirs joins the parameter's.
            if let Some(Node::Text(description)) = items.remove("description") {
                append_paragraph(schema, &description);
            }
            schema.push("items", items);
        }
    }
}
