//! Parameters and bodies in OpenAPI 3.1.

use super::operation::Operations;
use crate::backends::schema::append_paragraph;
use crate::diagnostics::{Code, Diagnostic};
use crate::support::tree::{Node, Object, object};
use crate::wire::http::media_type::{BYTES, JSON};
use crate::wire::http::{Body, ListStyle, Message, Parameter, ParameterPlace, Path, RoutePlan};

/// The schema of raw content. Validators ignore `format`, but generators need it to use a stream.
fn binary() -> Object<'static> {
    object! {"type": "string", "format": "binary", "contentMediaType": BYTES}
}

impl<'s> Operations<'s> {
    /// Adds the route's own server, its parameters and its body to an operation.
    pub(super) fn add_request_oas3(
        &self,
        operation: &mut Object<'s>,
        plan: &'s RoutePlan<'s>,
        path: &'s Path,
        own_url: Option<&'s str>,
    ) {
        let request = &plan.request;
        operation.set_filled(
            "servers",
            Node::list(own_url.map(|url| object! {"url": url})),
        );
        let outside_body = request
            .parameters
            .iter()
            .filter(|parameter| parameter.place != ParameterPlace::Form);
        let parameters = outside_body.map(|parameter| {
            self.warn_if_ignored(parameter, &["Accept", "Authorization", "Content-Type"]);
            let mut node = self.parameter_head(parameter, plan, path);
            node.set_all(self.parameter_oas3(parameter));
            node
        });
        let argument = request.json_header.map(|header| {
            let mut node = object! {"name": header, "in": "header"};
            node.set_all(self.json_header_oas3("argument", request));
            node
        });
        operation.set_filled("parameters", Node::list(parameters.chain(argument)));
        let required = request.requires_body(self.api);
        let body = |content: Object<'s>| object! {"required": required, "content": content};
        operation.set_some("requestBody", self.content(request).map(body));
    }

    /// The body and the headers of a successful response.
    pub(super) fn success_oas3(&self, message: &'s Message<'s>) -> Object<'s> {
        let headers = message.parameters.iter().map(|header| {
            self.warn_if_ignored(header, &["Content-Type"]);
            let mut node = self.parameter_oas3(header);
            node.push("required", header.required);
            self.lowering
                .extend(&mut node, "x-stone-field", || &self.api[header.field].name);
            (&*header.name, node)
        });
        let result = message
            .json_header
            .map(|header| (header, self.json_header_oas3("result", message)));
        let mut response = Object::default();
        response.set_filled("headers", Object::from_iter(headers.chain(result)));
        response.set_some("content", self.content(message));
        response
    }

    fn warn_if_ignored(&self, parameter: &Parameter<'_>, headers: &[&str]) {
        if parameter.place == ParameterPlace::Header
            && headers
                .iter()
                .any(|header| header.eq_ignore_ascii_case(&parameter.name))
        {
            let message = format!(
                "OpenAPI 3 tells tools to ignore the header `{}` here",
                parameter.name
            );
            let warning = Diagnostic::new(
                Code::DroppedKeyword,
                self.api[parameter.field].span,
                message,
            );
            self.lowering
                .warn(warning.help("describe it in the route's doc as well"));
        }
    }

    /// A message's body, under its media type.
    fn content(&self, message: &'s Message<'s>) -> Option<Object<'s>> {
        let media_type = message.media_type()?;
        let media = match message.body {
            Body::Json => self.json_media(message),
            Body::Bytes(_) | Body::Raw(_) | Body::Stream => object! {"schema": binary()},
            Body::Form | Body::Multipart => {
                let parts: Vec<_> = message.parameters_in(ParameterPlace::Form).collect();
                let mut media = object! {"schema": self.form(&parts)};
                // A part that is a `string` would be `text/plain`, whatever its `contentMediaType`.
                let files = parts.iter().filter(|part| part.is_file);
                let encodings = files.map(|file| (&*file.name, object! {"contentType": BYTES}));
                media.set_filled("encoding", Object::from_iter(encodings));
                media
            }
            Body::Object(_) | Body::Field(_) | Body::None | Body::Text => {
                object! {"schema": self.json_body(message)?}
            }
        };
        Some(object! {media_type: media})
    }

    fn json_media(&self, message: &'s Message<'s>) -> Object<'s> {
        let mut media = object! {"schema": self.lowering.schema(message.ty, message.span)};
        media.set_filled("examples", self.lowering.body_examples(message.ty));
        media
    }

    fn json_header_oas3(&self, noun: &str, message: &'s Message<'s>) -> Object<'s> {
        let description = format!("The {noun}, as JSON with all non-ASCII characters escaped.");
        let content = object! {JSON: self.json_media(message)};
        object! {"required": true, "description": description, "content": content}
    }

    fn form(&self, parts: &[&'s Parameter<'s>]) -> Object<'s> {
        let property = |part: &&'s Parameter<'s>| {
            let mut schema = self.lowering.parameter(part.field);
            if part.is_file {
                schema = schema.split_off(|key| {
                    matches!(key, "description" | "deprecated" | "minItems" | "maxItems")
                        || key.starts_with("x-")
                });
                schema.set_all(if part.list_style.is_some() {
                    object! {"type": "array", "items": binary()}
                } else {
                    binary()
                });
            }
            (&*part.name, schema)
        };
        let mut schema =
            object! {"type": "object", "properties": Object::from_iter(parts.iter().map(property))};
        schema.set_filled(
            "required",
            Node::list(
                parts
                    .iter()
                    .filter(|part| part.required)
                    .map(|part| &*part.name),
            ),
        );
        schema
    }

    fn parameter_oas3(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut schema = self.lowering.parameter(parameter.field);
        let mut node = schema.split_off(|key| matches!(key, "description" | "deprecated"));
        match parameter
            .list_style
            .filter(|_| parameter.place == ParameterPlace::Query)
        {
            None => {}
            Some(ListStyle::Repeated) => node.set_all(object! {"style": "form", "explode": true}),
            Some(ListStyle::Joined(' ')) => {
                node.set_all(object! {"style": "spaceDelimited", "explode": false})
            }
            Some(ListStyle::Joined('|')) => {
                node.set_all(object! {"style": "pipeDelimited", "explode": false})
            }
            // OpenAPI 3 has no style for tabs. Tools would send a list wrongly, so it is a string.
            Some(ListStyle::Joined('\t')) => {
                append_paragraph(&mut node, "A list, with a tab between its items.");
                self.lowering
                    .extend(&mut node, "x-stone-collection-format", || "tsv");
                self.lowering
                    .extend(&mut node, "x-stone-schema", || std::mem::take(&mut schema));
                schema = object! {"type": "string"};
            }
            Some(ListStyle::Joined(_)) => node.set_all(object! {"style": "form", "explode": false}),
        }
        node.push("schema", schema);
        node
    }
}
