//! A body that is a form, as fields of the argument.

use super::Binder;
use super::content::{Content, Encoding, RAW, encoding_of, essence};
use super::parameters::{Part, report_reserved};
use crate::import::document::Node;
use crate::import::model::{DefId, Member, Ty};
use crate::import::notes::is_writable;
use crate::import::schemas::{Ask, Kinds};
use crate::support::text::clip;
use crate::wire::http::Place;

impl<'d> Binder<'_, '_, 'd> {
    pub(super) fn add_form(
        &mut self,
        fields: &mut Vec<Member<'d>>,
        body: Node<'d>,
        form: Content<'d>,
        holder: DefId,
    ) {
        let (ask, at, first) = (
            Ask::all(Vec::from_iter(form.schema)),
            form.media,
            fields.len(),
        );
        let Some(record) = self.record_in(&ask) else {
            if !self.is_empty(at) {
                self.notes
                    .ignore(at, "the form is left out: it declares no fields");
            }
            return;
        };
        let whole = Part {
            key: String::new(),
            word: "",
            ask,
            at,
            place: Place::Form,
            is_required: true,
            holder,
        };
        self.report_unspread(&whole, &record);
        for key in record.properties.keys().filter(|key| is_writable(key)) {
            let (part, encoding) = (
                whole.inner(&record, key, (*key).to_owned()),
                at.get("encoding").and_then(|it| it.get(key)),
            );
            match encoding.and_then(|encoding| encoding.text_at("style")) {
                Some("deepObject") => self.spread(part, 0, fields),
                _ => fields.push(self.form_field(
                    part,
                    encoding,
                    form.encoding == Encoding::Multipart,
                )),
            }
        }
        record.choices.iter().for_each(|it| {
            self.notes
                .widen(*it, format!("`{}` is left out of the form", it.key()))
        });
        record.report_inexpressible(|_| true, &mut self.notes);
        fields[first..]
            .iter_mut()
            .for_each(|field| field.notes.annotate("http.Form", []));
        fields[first..]
            .iter()
            .all(|field| self.api.converter.spend_on(field, at));
        if !body.is_set("required") && fields[first..].iter().any(|field| !field.is_optional) {
            self.notes.ignore(
                body,
                "the form is always sent: Stone cannot require fields only where there is a body",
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
        part: Part<'d>,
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
        let is_raw = is_multipart && !is_text && self.is_v31() && self.lacks_type(&part.ask);
        let mut field = self.simple(part);
        if is_raw {
            field.ty = match self.api.converter.model.resolve(&field.ty).0 {
                Ty::List(_, size) => Ty::List(Box::new(Ty::Bytes), *size),
                _ => Ty::Bytes,
            };
            field.given_default = None;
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
                "it is sent as `{}`, not as `{}`",
                sent[0],
                clip(keyword.text().unwrap_or_default())
            );
            field.notes.ignore(keyword, text);
        }
        // Only the style `form` explodes unless it is told to.
        let joins = match encoding.get("explode") {
            Some(explode) => Some(explode).filter(|it| it.flag() == Some(false)),
            None => encoding.get("style").filter(|it| it.text() != Some("form")),
        };
        if let (Some(keyword), Ty::List(..)) =
            (joins, self.api.converter.model.resolve(&field.ty).0)
        {
            field.notes.widen(
                keyword,
                format!(
                    "`{}` is left out: a list in a form repeats its key",
                    keyword.key()
                ),
            );
        }
        if !is_multipart {
            report_reserved(encoding, &mut field.notes);
        } else if let Some(headers) = encoding.get("headers").filter(|it| it.entries().len() > 0) {
            field.notes.ignore(
                headers,
                "its headers are left out: a part of a form has none in Stone",
            );
        }
        field
    }

    /// Whether a declared value, or each item of a list, may be anything.
    fn lacks_type(&mut self, ask: &Ask<'d>) -> bool {
        let converter = &mut *self.api.converter;
        let ask = match converter.kinds_of(ask) {
            Kinds::ARRAY => Ask::all(converter.expanded(ask).values_of("items").collect()),
            _ => ask.clone(),
        };
        !ask.nodes.is_empty() && converter.kinds_of(&ask) == Kinds::ALL
    }

    /// A form is multipart exactly if it has a file. `offers` are the media types that the operation takes.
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
            (false, None, Some(at)) => self.notes.widen(
                at,
                "the form is sent URL-encoded: only one with a file is multipart",
            ),
            (true, Some(at), None) => self
                .notes
                .widen(at, "the form is sent as multipart, because it has a file"),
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
    field.place == Some(Place::Form) && *item == Ty::Bytes
}
