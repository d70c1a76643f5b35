//! Parameters and bodies in OpenAPI 3.

use super::operation::Operations;
use super::{paging, webhooks};
use crate::backends::schema::append_paragraph;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::FieldId;
use crate::support::tree::{Node, Object, object};
use crate::wire::JsonKind;
use crate::wire::http::media_type::{BYTES, JSON, TEXT};
use crate::wire::http::{
    Body, Encoding, ListStyle, Message, Parameter, ParameterPlace, Path, RoutePlan,
};

impl<'s> Operations<'s> {
    /// Adds the route's parameters and its body to an operation.
    pub(super) fn add_request_oas3(
        &self,
        operation: &mut Object<'s>,
        plan: &'s RoutePlan<'s>,
        path: &'s Path,
    ) {
        let request = &plan.request;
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
            node.set_all(self.json_header_oas3("argument", request, true));
            node
        });
        let key = self.idempotency_key(plan).map(|mut node| {
            node.push("schema", object! {"type": "string"});
            node
        });
        operation.set_filled(
            "parameters",
            Node::list(
                parameters
                    .chain(argument)
                    .chain(key)
                    .chain(self.signature_parameters(plan)),
            ),
        );
        let required = request.requires_body(self.api);
        let body = |mut content: Object<'s>| {
            if let Some((_, Node::Object(media))) = content.0.first_mut() {
                self.use_webhook_schema(media, plan);
                if plan.signature.is_none() && request.body.is_json() {
                    self.adapt_to_request(media, request);
                }
            }
            let mut body = object! {"required": required, "content": content};
            body.set_some("description", webhooks::body_description(plan));
            body
        };
        let content = self.content(request, paging::counter(plan));
        operation.set_some("requestBody", content.map(body));
    }

    /// The body and the headers of a response.
    pub(super) fn response_oas3(&self, message: &'s Message<'s>) -> Object<'s> {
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
            .map(|header| (header, self.json_header_oas3("result", message, false)));
        let mut response = Object::default();
        response.set_filled("headers", Object::from_iter(headers.chain(result)));
        response.set_some("content", self.content(message, None));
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

    /// A message's body, under its media type. `named` is a field that an extension refers to by its
    /// name in the spec, which a form does not otherwise have.
    fn content(&self, message: &'s Message<'s>, named: Option<FieldId>) -> Option<Object<'s>> {
        let media_type = message.media_type()?;
        let media = match &message.body {
            Body::Items(stream) => self.stream_media(stream),
            Body::Json => self.json_media(message),
            Body::Form | Body::Multipart => self.form(message, named),
            _ => object! {"schema": self.body(message)?},
        };
        Some(object! {media_type: media})
    }

    fn json_media(&self, message: &'s Message<'s>) -> Object<'s> {
        let mut media = object! {"schema": self.lowering.schema(message.ty, message.span)};
        media.set_filled("examples", self.lowering.body_examples(message.ty));
        media
    }

    /// Makes a media type object that of a request. Tools skip an example that has a read-only field.
    fn adapt_to_request(&self, media: &mut Object<'s>, request: &Message<'_>) {
        self.allow_null(media, request);
        let Some(Node::Object(mut examples)) = media.remove("examples") else {
            return;
        };
        for (_, example) in &mut examples.0 {
            if let Node::Object(example) = example
                && let Some(whole) = example.get("value").map(Node::to_json)
            {
                let mut sent = whole.clone();
                self.lowering.wire.remove_unsent(request, &mut sent);
                example.set_some("value", (sent != whole).then_some(sent));
            }
        }
        media.push("examples", examples);
    }

    /// Adds `null` to the schema of a request's JSON, if a generated server takes it for `{}`.
    fn allow_null(&self, media: &mut Object<'s>, request: &Message<'_>) {
        let lowering = self.lowering;
        if lowering.is_served()
            && lowering.wire.accepts_null_for_object(request)
            && let Some(usual) = media.get("schema").cloned()
        {
            let branches = vec![usual.clone(), object! {"type": "null"}.into()];
            media.set("schema", object! {"anyOf": branches});
            lowering.extend(media, "x-stone-schema", || usual);
        }
    }

    fn json_header_oas3(
        &self,
        noun: &str,
        message: &'s Message<'s>,
        is_request: bool,
    ) -> Object<'s> {
        let description = format!("The {noun}, as JSON with all non-ASCII characters escaped.");
        let mut media = self.json_media(message);
        if is_request {
            self.adapt_to_request(&mut media, message);
        }
        let content = object! {JSON: media};
        object! {"required": true, "description": description, "content": content}
    }

    fn form(&self, message: &'s Message<'s>, named: Option<FieldId>) -> Object<'s> {
        let (mut properties, mut encodings) = (Object::default(), Object::default());
        let mut required = Vec::new();
        for part in message.parameters_in(ParameterPlace::Form) {
            let mut schema = self.value_oas3(part);
            let mut encoding = Object::default();
            if part.is_file {
                schema = schema.split_off(|key| {
                    matches!(key, "description" | "deprecated" | "minItems" | "maxItems")
                        || key.starts_with("x-")
                });
                let binary = self.binary(part.media_type);
                schema.set_all(match part.list_style {
                    Some(_) => object! {"type": "array", "items": binary},
                    None => binary,
                });
            }
            let is_multipart = matches!(message.body, Body::Multipart);
            encoding.set_some("contentType", self.part_type(part, is_multipart));
            // A form repeats a list's name unless it says otherwise.
            if part.list_style != Some(ListStyle::Repeated) {
                encoding.set_all(self.style(part));
            }
            if part.separator() == Some('\t') {
                let mut text = schema.split_off(|key| matches!(key, "description" | "deprecated"));
                self.describe_tabs(&mut text, schema);
                text.push("type", "string");
                schema = text;
            }
            self.add_style_extension(&mut schema, part);
            self.lowering.extend(&mut schema, "x-stone-field", || {
                let name = &self.api[part.field].name;
                (named == Some(part.field) && *name != part.name).then_some(name)
            });
            properties.push(&*part.name, schema);
            encodings
                .0
                .extend((!encoding.is_empty()).then(|| ((&*part.name).into(), encoding.into())));
            required.extend(part.required.then_some(&*part.name));
        }
        let mut schema = object! {"type": "object", "properties": properties};
        schema.set_filled("required", Node::list(required));
        // A server ignores the parts of read-only fields, which no schema here lists.
        let has_unlisted = message
            .left_out
            .iter()
            .any(|it| it.place == ParameterPlace::Form);
        if self.lowering.is_served() && !has_unlisted {
            schema.push("additionalProperties", false);
        }
        let mut media = object! {"schema": schema};
        media.set_filled("encoding", encodings);
        media
    }

    /// The `contentType` of a form's part, if it is not plain text. A part that is a `string` would
    /// be `text/plain`, whatever its `contentMediaType`.
    fn part_type(&self, part: &Parameter<'s>, is_multipart: bool) -> Option<String> {
        let declared = part.media_type.filter(|_| is_multipart);
        if part.encoding == Encoding::Json {
            return Some(declared.unwrap_or(JSON).to_owned());
        }
        if !part.is_file && !part.has_files {
            return declared.map(str::to_owned);
        }
        let kinds = self.lowering.wire.kinds(&self.api[part.field].ty);
        let is_text =
            |it: &JsonKind| matches!(it, JsonKind::String | JsonKind::Number | JsonKind::Boolean);
        let of_file = declared.unwrap_or(BYTES);
        Some(match part.is_choice && kinds.iter().any(is_text) {
            true => format!("{of_file}, {TEXT}"),
            false => of_file.to_owned(),
        })
    }

    /// The schema of a parameter or of a form's part.
    fn value_oas3(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        match (parameter.encoding, parameter.is_clearable) {
            (Encoding::Plain, _) => self.plain_schema(parameter),
            (Encoding::Json, true) => self.lowering.member(parameter.field),
            (_, false) => self.lowering.given_member(parameter.field),
            (Encoding::Deep, true) => {
                let mut value = self.lowering.given_member(parameter.field);
                let mut schema = value
                    .split_off(|key| matches!(key, "description" | "deprecated" | "x-stone-null"));
                let empty = object! {"type": "string", "enum": Node::list([""])};
                schema.push("anyOf", Node::list([value, empty]));
                append_paragraph(&mut schema, "An empty value clears it.");
                schema
            }
        }
    }

    /// The keywords that say how a list or a nested value is written.
    fn style(&self, parameter: &Parameter<'_>) -> Object<'s> {
        let (style, explode) = match parameter.list_style {
            _ if parameter.encoding == Encoding::Deep && self.has_brackets(parameter) => {
                ("deepObject", true)
            }
            None | Some(ListStyle::Joined('\t')) => return Object::default(),
            Some(ListStyle::Repeated) => ("form", true),
            Some(ListStyle::Joined(' ')) => ("spaceDelimited", false),
            Some(ListStyle::Joined('|')) => ("pipeDelimited", false),
            Some(ListStyle::Joined(_)) => ("form", false),
        };
        object! {"style": style, "explode": explode}
    }

    /// Records a style that the standard keywords do not tell.
    fn add_style_extension(&self, node: &mut Object<'s>, parameter: &Parameter<'_>) {
        let is_untold = match parameter.encoding {
            Encoding::Plain => false,
            Encoding::Deep => !self.has_brackets(parameter),
            Encoding::Json => parameter.media_type.is_some(),
        };
        self.lowering.extend(node, "x-stone-style", || {
            parameter.encoding.name().filter(|_| is_untold)
        });
    }

    /// OpenAPI 3 has no style for tabs. Tools would send a list wrongly, so it becomes a string.
    fn describe_tabs(&self, node: &mut Object<'s>, list: Object<'s>) {
        append_paragraph(node, "A list, with a tab between its items.");
        self.lowering
            .extend(node, "x-stone-collection-format", || "tsv");
        self.lowering.extend(node, "x-stone-schema", || list);
    }

    fn parameter_oas3(&self, parameter: &'s Parameter<'s>) -> Object<'s> {
        let mut schema = self.value_oas3(parameter);
        let mut node = schema.split_off(|key| matches!(key, "description" | "deprecated"));
        if matches!(
            parameter.place,
            ParameterPlace::Query | ParameterPlace::Cookie
        ) {
            node.set_all(self.style(parameter));
        }
        if parameter.separator() == Some('\t') {
            self.describe_tabs(&mut node, schema);
            schema = object! {"type": "string"};
        }
        match parameter.encoding {
            Encoding::Json => node.push("content", object! {JSON: object! {"schema": schema}}),
            Encoding::Plain | Encoding::Deep => node.push("schema", schema),
        }
        self.add_style_extension(&mut node, parameter);
        node
    }
}
