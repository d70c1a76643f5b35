//! Parameters and bodies in OpenAPI 2.0.

use indexmap::IndexSet;

use super::operation::Operations;
use super::webhooks;
use crate::backends::markdown::code;
use crate::backends::schema::append_paragraph;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::text::list;
use crate::support::tree::{Node, Object, object};
use crate::wire::http::media_type::JSON;
use crate::wire::http::{Encoding, Message, Outcome, Parameter, ParameterPlace, Path, RoutePlan};

impl<'s> Operations<'s> {
    /// Adds the route's parameters, its body and its media types to an operation.
    pub(super) fn add_request_oas2(
        &self,
        operation: &mut Object<'s>,
        plan: &'s RoutePlan<'s>,
        path: &'s Path,
    ) {
        let request = &plan.request;
        let (mut parameters, mut cookies) =
            (Vec::with_capacity(request.parameters.len() + 1), Vec::new());
        for parameter in request.parameters.iter() {
            let mut node = self.parameter_head(parameter, plan, path);
            node.set_all(self.simple_schema(parameter));
            match parameter.place {
                ParameterPlace::Cookie => cookies.push(node),
                _ => parameters.push(node),
            }
        }
        if !cookies.is_empty() {
            self.add_cookies(&mut parameters, request, cookies);
        }
        parameters.extend(request.json_header.map(|header| {
            let mut node = object! {"name": header, "in": "header", "required": true};
            node.set_all(self.json_header_oas2("argument", request));
            node
        }));
        parameters.extend(self.idempotency_key(plan).map(|mut node| {
            node.push("type", "string");
            node
        }));
        parameters.extend(self.signature_parameters(plan));
        parameters.extend(self.body(request).map(|schema| {
            let required = request.requires_body(self.api);
            let mut body =
                object! {"name": "body", "in": "body", "required": required, "schema": schema};
            self.use_webhook_schema(&mut body, plan);
            body.set_some("description", webhooks::body_description(plan));
            body
        }));
        // JSON is the document's default in both directions.
        let consumes = request.media_type().filter(|it| *it != JSON);
        operation.set_filled("consumes", Node::list(consumes));
        operation.set_filled("produces", Node::list(self.produces(plan)));
        operation.set_filled("parameters", Node::list(parameters));
    }

    /// The media types of all of a route's responses. There are none if all are plain JSON.
    fn produces(&self, plan: &'s RoutePlan<'s>) -> Vec<&'s str> {
        let own = (plan.responses.iter()).filter(|it| !matches!(it.outcome, Outcome::Rejection(_)));
        let bodies = own.filter_map(|it| Some((it.message.media_type()?, &it.message)));
        if bodies.clone().all(|(media_type, _)| media_type == JSON) {
            return Vec::new();
        }
        let mut types: IndexSet<&str> = bodies.clone().map(|(media_type, _)| media_type).collect();
        let is_chosen = |it: &Message<'_>| {
            it.declared_type.is_some() || it.body.is_file() || it.body.items().is_some()
        };
        let mut chosen = bodies.filter(|(_, message)| is_chosen(message)).peekable();
        // Beside raw bytes, a failure is JSON.
        if chosen.peek().is_none() || plan.envelope().is_some() {
            types.insert(JSON);
        }
        for (media_type, message) in chosen.filter(|_| types.len() > 1) {
            let problem = "OpenAPI 2 lists media types for a whole operation";
            self.warn_oas2(
                message.span,
                &format!("`{media_type}` is not tied to its status: {problem}"),
            );
        }
        types.into_iter().collect()
    }

    /// Records a response's own media type, which `produces` does not tell.
    pub(super) fn add_media_type_oas2(&self, response: &mut Object<'s>, message: &Message<'s>) {
        self.lowering.extend(response, "x-stone-media-type", || {
            message.media_type().and(message.declared_type)
        });
    }

    /// Describes the cookies of a request in its header `Cookie`.
    fn add_cookies(
        &self,
        parameters: &mut Vec<Object<'s>>,
        request: &Message<'_>,
        cookies: Vec<Object<'s>>,
    ) {
        let (mut names, mut required) = (Vec::new(), false);
        for cookie in request.parameters_in(ParameterPlace::Cookie) {
            names.push(code(&cookie.name));
            required |= cookie.required;
            self.warn_oas2(
                self.api[cookie.field].span,
                "the field is written as part of the header `Cookie`: OpenAPI 2 has no cookies",
            );
        }
        let mut others =
            (request.parameters.iter()).filter(|it| it.place != ParameterPlace::Cookie);
        let index = others
            .position(|it| it.is_header("Cookie"))
            .unwrap_or_else(|| {
                parameters.push(
                    object! {"name": "Cookie", "in": "header", "required": false, "type": "string"},
                );
                parameters.len() - 1
            });
        let header = &mut parameters[index];
        header.set_some("required", required.then_some(true));
        let noun = if names.len() == 1 {
            "cookie"
        } else {
            "cookies"
        };
        append_paragraph(header, &format!("Has the {noun} {}.", list(&names, "and")));
        self.lowering
            .extend(header, "x-stone-cookies", || Node::list(cookies));
    }

    /// The body and the headers of a response.
    pub(super) fn response_oas2(&self, message: &'s Message<'s>) -> Object<'s> {
        let mut response = Object::default();
        response.set_some("schema", self.body(message));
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
        self.add_media_type_oas2(&mut response, message);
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

    /// A nested value. OpenAPI 2 makes it a string, so the schema is in an extension.
    fn nested_oas2(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let field = &self.api[parameter.field];
        let (mut node, ty) = (
            object! {"type": "string"},
            code(&self.api.describe(&field.ty)),
        );
        node.set_some(
            "description",
            field.notes.doc.as_ref().map(|it| self.lowering.prose(it)),
        );
        let sentence = match parameter.encoding {
            Encoding::Json => format!("{ty}, as JSON."),
            _ => {
                let example = code(&format!("{}[key][0]=value", parameter.name));
                format!("{ty}, with a parameter for each value in it, as in {example}.")
            }
        };
        append_paragraph(&mut node, &sentence);
        node.push("x-schema", self.lowering.given_member(parameter.field));
        self.warn_oas2(
            field.span,
            "the field is written as a string: OpenAPI 2 has no nested parameters",
        );
        node
    }

    /// A part of a form that is, or may be, one or more files.
    fn file_oas2(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut whole = self.plain_schema(parameter);
        let mut schema = whole.split_off(|key| key == "description" || key.starts_with("x-"));
        schema.push("type", "file");
        if let Some(Node::Object(items)) = whole.remove("items")
            && parameter.has_files
        {
            // The items say that they are `http.File`, or what else they may be.
            self.lowering.extend(&mut schema, "x-stone-items", || items);
        }
        if parameter.list_style.is_some() {
            append_paragraph(&mut schema, "Several files may be sent under this name.");
            self.lowering
                .extend(&mut schema, "x-stone-repeated", || true);
            if parameter.has_files && !parameter.is_choice {
                let at = self.api[parameter.field].span;
                self.warn_oas2(
                    at,
                    "the field is written as one file: OpenAPI 2 has no lists of files",
                );
            }
        }
        schema
    }

    fn simple_schema(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut schema = match parameter.encoding {
            _ if parameter.is_file || parameter.has_files => self.file_oas2(parameter),
            Encoding::Plain => self.text_oas2(parameter),
            Encoding::Deep if !self.has_brackets(parameter) => self.text_oas2(parameter),
            Encoding::Deep | Encoding::Json => self.nested_oas2(parameter),
        };
        self.lowering
            .extend(&mut schema, "x-stone-style", || parameter.encoding.name());
        if let Some(media_type) = parameter.media_type {
            append_paragraph(
                &mut schema,
                &format!("Its media type is {}.", code(media_type)),
            );
            self.lowering
                .extend(&mut schema, "x-stone-media-type", || media_type);
            let at = self.api[parameter.field].span;
            self.warn_oas2(
                at,
                "the media type is dropped: OpenAPI 2 has none for a form's part",
            );
        }
        schema
    }

    fn text_oas2(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut schema = self.plain_schema(parameter);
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
