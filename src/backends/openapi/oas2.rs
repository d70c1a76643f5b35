//! Parameters and bodies in OpenAPI 2.0.

use super::operation::Operations;
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::tree::{Node, Object, object};
use crate::wire::http::{Message, Parameter, Path, RoutePlan, media_type};

impl<'s> Operations<'s> {
    /// Adds the route's own server, its parameters and its body to an operation.
    pub(super) fn add_request_oas2(
        &self,
        operation: &mut Object<'s>,
        plan: &'s RoutePlan<'s>,
        path: &'s Path,
        own_url: Option<&'s str>,
    ) {
        let request = &plan.request;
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
            node.set_all(self.json_header_oas2("argument", request));
            node
        }));
        let (body, response) = (&request.body, &plan.success().message);
        parameters.extend(self.body_oas2(request).map(|schema| {
            let required = request.requires_body(self.api);
            object! {"name": "body", "in": "body", "required": required, "schema": schema}
        }));
        // JSON is the document's default in both directions, and errors are always JSON.
        let consumes = request
            .media_type()
            .filter(|_| !body.is_json() || request.is_patch);
        operation.set_filled("consumes", Node::list(consumes));
        let produces = response.media_type().filter(|_| !response.body.is_json());
        operation.set_some(
            "produces",
            produces.map(|it| Node::list([it, media_type::JSON])),
        );
        operation.set_filled("parameters", Node::list(parameters));
    }

    /// The schema of a body. A form has none, because its parts are parameters.
    fn body_oas2(&self, message: &'s Message<'s>) -> Option<Object<'s>> {
        // For raw content, `type: file` would mean the same, but openapi-spec-validator rejects it.
        let binary = || object! {"type": "string", "format": "binary"};
        self.json_body(message)
            .or_else(|| message.body.is_raw().then(binary))
    }

    /// The body and the headers of a successful response.
    pub(super) fn success_oas2(&self, message: &'s Message<'s>) -> Object<'s> {
        let mut response = Object::default();
        response.set_some("schema", self.body_oas2(message));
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
            .map(|header| (header, self.json_header_oas2("result", message)));
        response.set_filled("headers", Object::from_iter(headers.chain(result)));
        response
    }

    /// A header that carries JSON. OpenAPI 2 makes it a string, so the schema is in an extension.
    fn json_header_oas2(&self, noun: &str, message: &'s Message<'s>) -> Object<'s> {
        let description = format!(
            "The {noun}, {}, as JSON with all non-ASCII characters escaped.",
            code(&self.api.describe(message.ty))
        );
        let schema = self.lowering.schema(message.ty, message.span);
        object! {"type": "string", "description": description, "x-schema": schema}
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

    /// Removes the keywords that OpenAPI 2 allows only in a body.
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
