//! Converts a URL-encoded or multipart form to fields of the route's argument.

use super::RouteBuilder;
use super::content::{Content, Encoding, RAW, encoding_of, essence};
use super::keys::Object;
use super::parameters::report_reserved;
use super::values::{NamedValue, drop_default};
use crate::import::document::Node;
use crate::import::model::{DefId, Member, Ty};
use crate::import::notes::is_writable;
use crate::import::schemas::{Kinds, SchemaSet};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Appends an `http.Form` field for each property of the form.
    pub(super) fn add_form(
        &mut self,
        fields: &mut Vec<Member<'d>>,
        body: Node<'d>,
        form: Content<'d>,
        enclosing: DefId,
    ) {
        let (schema_set, at, first) = (
            SchemaSet::all(Vec::from_iter(form.schema)),
            form.media,
            fields.len(),
        );
        let Some(record) = self.object_in(&schema_set) else {
            if !self.is_empty(at) {
                self.notes
                    .warn_dropped(at, "the form declares no fields, so it was dropped");
            }
            return;
        };
        let whole = NamedValue {
            key: String::new(),
            word: "",
            schema_set,
            at,
            place: ParameterPlace::Form,
            is_required: true,
            enclosing,
        };
        self.report_unspread(&whole, &record);
        for key in record.properties.keys().filter(|key| is_writable(key)) {
            let (part, encoding) = (
                whole.inner(&record, key, (*key).to_owned()),
                at.get("encoding").and_then(|it| it.get(key)),
            );
            encoding
                .into_iter()
                .for_each(|it| self.report_unread(Object::Encoding, it));
            match encoding.and_then(|encoding| encoding.text_at("style")) {
                Some("deepObject") => self.spread(part, 0, fields),
                _ => fields.push(self.form_field(
                    part,
                    encoding,
                    form.encoding == Encoding::Multipart,
                )),
            }
        }
        fields[first..]
            .iter_mut()
            .for_each(|field| field.notes.annotate("http.Form", []));
        fields[first..]
            .iter()
            .all(|field| self.api.converter.spend_on(field, at));
        if !body.is_set("required") && fields[first..].iter().any(|field| !field.is_optional) {
            self.notes.warn_dropped(
                body,
                "the optional form will always be sent, because Stone cannot require fields only \
                 when a body is present",
            );
        }
        let offers: Vec<_> = body
            .entries_at("content")
            .map(|media| (media.key(), media))
            .collect();
        self.report_form_type(&fields[first..], &offers);
    }

    fn form_field(
        &mut self,
        part: NamedValue<'d>,
        encoding: Option<Node<'d>>,
        is_multipart: bool,
    ) -> Member<'d> {
        let content_type = encoding
            .and_then(|it| it.get("contentType"))
            .filter(|it| it.text().is_some());
        let names = content_type
            .and_then(Node::text)
            .into_iter()
            .flat_map(|names| names.split(','))
            .map(essence);
        let names: Vec<String> = names.collect();
        let is_text = names
            .iter()
            .any(|name| name == "text/plain" || name.ends_with("json"));
        // In OpenAPI 3.1, a part without a type is raw bytes.
        let is_raw = is_multipart && !is_text && self.is_v31() && self.lacks_type(&part.schema_set);
        let mut field = self.simple_field(part);
        if is_raw {
            field.ty = match self.api.converter.model.resolve(&field.ty).0 {
                Ty::List(_, size) => Ty::List(Box::new(Ty::Bytes), *size),
                _ => Ty::Bytes,
            };
            drop_default(&mut field);
        }
        let Some(encoding) = encoding else {
            return field;
        };
        let sent = if is_file(&field) {
            [RAW, "application/*", "*/*"]
        } else {
            ["text/plain", "text/*", "*/*"]
        };
        if let Some(keyword) =
            content_type.filter(|_| !names.iter().any(|name| sent.contains(&name.as_str())))
        {
            let text = format!(
                "this field will be sent as `{}`, not as `{}`",
                sent[0],
                clip(keyword.text().unwrap_or_default())
            );
            field.notes.warn_dropped(keyword, text);
        }
        // `explode` defaults to true only for the style `form`.
        let joins = match encoding.get("explode") {
            Some(explode) => Some(explode).filter(|it| it.as_flag() == Some(false)),
            None => encoding.get("style").filter(|it| it.text() != Some("form")),
        };
        if let (Some(keyword), Ty::List(..)) =
            (joins, self.api.converter.model.resolve(&field.ty).0)
        {
            field.notes.warn_widened(
                keyword,
                format!(
                    "`{}` was dropped, because a list in a form is always sent by repeating its \
                     key",
                    keyword.key()
                ),
            );
        }
        if !is_multipart {
            report_reserved(encoding, &mut field.notes);
        } else if let Some(headers) = encoding.get("headers").filter(|it| it.entries().len() > 0) {
            field.notes.warn_dropped(
                headers,
                "the headers of a form part have no equivalent in Stone, so they were dropped",
            );
        }
        field
    }

    /// True if there is a schema but it allows any value, or is an array whose items do.
    fn lacks_type(&mut self, schema_set: &SchemaSet<'d>) -> bool {
        let converter = &mut *self.api.converter;
        let schema_set = match converter.kinds_of(schema_set) {
            Kinds::ARRAY => {
                SchemaSet::all(converter.expanded(schema_set).values_of("items").collect())
            }
            _ => schema_set.clone(),
        };
        !schema_set.nodes.is_empty() && converter.kinds_of(&schema_set) == Kinds::ALL
    }

    /// Warns if the form will be sent in an encoding that is not among `offers`, the operation's
    /// media types. In Stone, a form is multipart if and only if it has a file.
    pub(super) fn report_form_type(&mut self, fields: &[Member<'d>], offers: &[(&str, Node<'d>)]) {
        let offer = |wanted: Encoding| {
            offers
                .iter()
                .find(|(name, _)| encoding_of(name) == wanted)
                .map(|it| it.1)
        };
        match (
            fields.iter().any(is_file),
            offer(Encoding::Form),
            offer(Encoding::Multipart),
        ) {
            (false, None, Some(at)) => self.notes.warn_widened(
                at,
                "the form will be sent URL-encoded, because Stone uses multipart only for a form \
                 with a file",
            ),
            (true, Some(at), None) => self.notes.warn_widened(
                at,
                "the form will be sent as multipart, because it has a file",
            ),
            _ => {}
        }
    }
}

fn is_file(field: &Member<'_>) -> bool {
    let item = if let Ty::List(item, _) = &field.ty {
        item
    } else {
        &field.ty
    };
    field.place == Some(ParameterPlace::Form) && *item == Ty::Bytes
}
