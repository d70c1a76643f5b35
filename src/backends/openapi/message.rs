//! The parts of parameters and bodies that are the same in both versions of OpenAPI.

use super::operation::Operations;
use crate::backends::markdown;
use crate::backends::schema::{append_paragraph, binary};
use crate::support::tree::{Node, Object, object};
use crate::wire::JsonKind;
use crate::wire::http::media_type::BYTES;
use crate::wire::http::{Body, Content, Message, Parameter, ParameterPlace, Path, Raw, RoutePlan};

impl<'s> Operations<'s> {
    /// The header of a route's idempotency key as a parameter without a type, unless a field has it.
    pub(super) fn idempotency_key(&self, plan: &RoutePlan<'s>) -> Option<Object<'s>> {
        let name = plan.retries.key_header?;
        if plan.request.parameters.iter().any(|it| it.is_header(name)) {
            return None;
        }
        let description = "A value that is unique to this call. Send it again with each retry, so \
            that the call is carried out only once.";
        let mut parameter =
            object! {"name": name, "in": "header", "required": false, "description": description};
        self.lowering
            .extend(&mut parameter, "x-stone-idempotency-key", || true);
        Some(parameter)
    }

    /// The schema of a body that is not a form.
    pub(super) fn body(&self, message: &'s Message<'s>) -> Option<Object<'s>> {
        let lowering = self.lowering;
        match &message.body {
            Body::Json => Some(lowering.schema(message.ty, message.span)),
            Body::Items(stream) => Some(lowering.schema(stream.item, stream.span)),
            Body::Object(record) => Some(lowering.partial(record, message.span)),
            Body::Field(field) => Some(lowering.member(field.id)),
            Body::Raw(Raw {
                content: Content::Text,
                field,
            }) => Some(match field {
                Some(field) => lowering.given_member(field.id),
                None => lowering.text_body(message.ty, message.span),
            }),
            Body::Raw(Raw { content, field }) => {
                let mut schema = self.binary(message.declared_type);
                let doc = field
                    .as_ref()
                    .and_then(|it| self.api[it.id].notes.doc.as_ref());
                schema.set_some("description", doc.map(|doc| lowering.prose(doc)));
                let name = if *content == Content::File {
                    "http.File"
                } else {
                    "Bytes"
                };
                lowering.extend(&mut schema, "x-stone-type", || name);
                Some(schema)
            }
            Body::Bytes(_) | Body::Stream => Some(self.binary(message.declared_type)),
            Body::None | Body::Form | Body::Multipart | Body::Text => None,
        }
    }

    /// The schema of raw content. In OpenAPI 2, `type: file` would mean the same for a response, but
    /// openapi-spec-validator rejects it.
    pub(super) fn binary(&self, media_type: Option<&'s str>) -> Object<'s> {
        let mut schema = binary();
        let is_known = |it: &&str| !it.contains('*') && !self.lowering.is_oas2();
        schema.set_some(
            "contentMediaType",
            Some(media_type.unwrap_or(BYTES)).filter(is_known),
        );
        schema
    }

    /// The schema of a parameter that is plain text or files.
    pub(super) fn plain_schema(&self, parameter: &Parameter<'_>) -> Object<'s> {
        let mut schema = self.lowering.parameter(parameter.field);
        // A member's default need not be of the one type that OpenAPI 2 has, or plain text at all.
        let may_not_fit = |it: &Node<'_>| {
            self.lowering.is_oas2() || matches!(it, Node::Object(_) | Node::List(_))
        };
        if self.is_chosen(parameter) && schema.get("default").is_some_and(may_not_fit) {
            let default = schema.remove("default").unwrap_or_default();
            let text = markdown::code(&default.to_json().to_string());
            append_paragraph(&mut schema, &format!("Defaults to {text}."));
            schema.set_some(
                "x-stone-default",
                self.lowering.writes_extensions().then_some(default),
            );
        }
        schema
    }

    /// True if a parameter in the style `deep` can have brackets after its name.
    pub(super) fn has_brackets(&self, parameter: &Parameter<'_>) -> bool {
        let kinds = self.lowering.wire.kinds(&self.api[parameter.field].ty);
        kinds.contains(&JsonKind::Object) || kinds.contains(&JsonKind::Array)
    }

    fn is_chosen(&self, parameter: &Parameter<'_>) -> bool {
        let id = self.api.type_behind(&self.api[parameter.field].ty);
        parameter.is_choice || id.is_some_and(|id| self.api[id].is_choice())
    }

    /// A parameter's name, its place, and whether it is required.
    pub(super) fn parameter_head(
        &self,
        parameter: &'s Parameter<'s>,
        plan: &RoutePlan<'_>,
        path: &'s Path,
    ) -> Object<'s> {
        let in_shared_path = plan
            .path
            .parameters()
            .zip(path.parameters())
            .find(|(own, _)| *own == parameter.name);
        let (name, place) = match parameter.place {
            ParameterPlace::Path => (
                in_shared_path.map_or(&*parameter.name, |(_, shared)| shared),
                "path",
            ),
            ParameterPlace::Query => (&*parameter.name, "query"),
            ParameterPlace::Header => (&*parameter.name, "header"),
            ParameterPlace::Cookie => (&*parameter.name, "cookie"),
            ParameterPlace::Form => (&*parameter.name, "formData"),
        };
        let mut head = object! {"name": name, "in": place, "required": parameter.required};
        head.set_some("allowEmptyValue", parameter.allow_empty.then_some(true));
        let field = &self.api[parameter.field].name;
        self.lowering.extend(&mut head, "x-stone-field", || {
            (field != name).then_some(field)
        });
        head
    }
}
