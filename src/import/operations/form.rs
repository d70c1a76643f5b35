//! Converts a URL-encoded or multipart form to fields of the route's argument.

use super::RouteBuilder;
use super::content::{Content, Encoding, RAW, encoding_of, essence};
use super::keys::Object;
use super::labels::{MEDIA_TYPE, is_label, is_text_label};
use super::parameters::report_reserved;
use super::values::{NamedValue, Nesting, drop_default, has_list};
use crate::import::document::Node;
use crate::import::model::{DefId, Member, Model, Ty};
use crate::import::notes::is_writable;
use crate::import::restore;
use crate::import::schemas::{Kinds, SchemaSet};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;
use crate::wire::http::media_type::{FORM, JSON, MULTIPART, is_json};

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Appends an `http.Form` field for each property of the form. Of a form without
    /// properties, returns the body that the caller has to encode.
    pub(super) fn add_form(
        &mut self,
        fields: &mut Vec<Member<'d>>,
        label: &mut Option<&'d str>,
        body: Node<'d>,
        form: Content<'d>,
        enclosing: DefId,
    ) -> Option<Content<'d>> {
        let (schema_set, at, first) = (
            SchemaSet::all(Vec::from_iter(form.schema)),
            form.media,
            fields.len(),
        );
        let Some(record) = self.object_in(&schema_set) else {
            if self.is_empty(at) {
                return None;
            }
            let text = "the form declares no fields, so callers have to encode it";
            self.notes.warn_widened(at, text);
            let (encoding, label) = match form.encoding {
                Encoding::Form => (Encoding::Text, FORM),
                _ => (Encoding::Raw, MULTIPART),
            };
            return Some(Content {
                encoding,
                schema: None,
                label: Some(label),
                ..form
            });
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
            fields.push(self.form_field(part, encoding, form.encoding == Encoding::Multipart));
        }
        fields[first..]
            .iter()
            .all(|field| self.api.converter.spend_on(field, at));
        if !body.is_set("required") && fields[first..].iter().any(|field| !field.is_optional) {
            self.notes
                .warn_dropped(body, "the form is optional, but will always be sent");
        }
        let offers: Vec<_> = body
            .entries_at("content")
            .map(|media| (media.key(), media))
            .collect();
        *label = self
            .form_type(&fields[first..], &offers)
            .filter(|_| fields.len() > first);
        None
    }

    fn form_field(
        &mut self,
        mut part: NamedValue<'d>,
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
        let (schema, nesting) = (part.at, self.nesting(&part, encoding, &names));
        // A list that is joined by tabs is written as a string, with its own schema inside.
        let joined = schema
            .get("x-stone-schema")
            .filter(|_| self.api.is_generated);
        part.schema_set = joined.map_or(part.schema_set, SchemaSet::of);
        let mut field = match nesting {
            Some(nesting) => self.nested_field(part, nesting),
            None => self.simple_field(part),
        };
        if joined.is_some() {
            field
                .notes
                .merge_from(restore::describe(&mut self.api.converter.model, schema));
            field.name =
                (schema.text_at("x-stone-field")).map_or(field.name, restore::legal_member);
        }
        if is_raw && nesting.is_none() && !self.api.is_generated {
            field.ty = match self.api.converter.model.resolve(&field.ty).0 {
                Ty::List(_, size) => Ty::List(Box::new(Ty::File), *size),
                _ => Ty::File,
            };
            drop_default(&mut field);
        }
        let model = &self.api.converter.model;
        let is_file = nesting.is_none() && has_files(model, &field);
        let is_list = !is_file && has_list(model, &field.ty) == Some(true);
        let style = nesting
            .map(Nesting::style)
            .or(joining(schema, encoding).filter(|_| is_list));
        field
            .notes
            .annotate_by_name("http.Form", style.map(|it| ("style", it.into())));
        let sent = match nesting {
            Some(Nesting::Json) => [JSON, "application/*", "*/*"],
            _ if is_file => [RAW, "application/*", "*/*"],
            _ => ["text/plain", "text/*", "*/*"],
        };
        let mut label = schema.text_at("x-stone-media-type");
        if let Some(keyword) = content_type.filter(|_| !self.api.is_generated)
            && !names.iter().any(|name| sent.contains(&name.as_str()))
        {
            let name = keyword.text().unwrap_or_default().trim();
            let fits = match is_file {
                true => is_label(name),
                false => is_text_label(name) && is_json(name) == (nesting == Some(Nesting::Json)),
            };
            if fits && is_multipart {
                label = Some(name);
            } else {
                let text = format!(
                    "this field will be sent as `{}`, not as `{}`",
                    sent[0],
                    clip(name)
                );
                field.notes.warn_dropped(keyword, text);
            }
        } else if is_file && content_type.is_none() {
            label = label.or(schema
                .text_at("contentMediaType")
                .filter(|it| *it != RAW && is_label(it)));
        }
        if let Some(label) = label {
            field.notes.annotate(MEDIA_TYPE, [label.into()]);
        }
        let Some(encoding) = encoding else {
            return field;
        };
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

    /// How a part is written, unless it is plain text or a file. `names` are its media types.
    fn nesting(
        &mut self,
        part: &NamedValue<'d>,
        encoding: Option<Node<'d>>,
        names: &[String],
    ) -> Option<Nesting> {
        let style = encoding.and_then(|it| it.text_at("style"));
        if let Some(restored) = Nesting::restored(part.at) {
            return Some(restored);
        }
        if style == Some("deepObject") {
            return Some(Nesting::Deep);
        }
        let target = self.target(part.at);
        let branches = target.items_at("anyOf").chain(target.items_at("oneOf"));
        if branches
            .chain([target])
            .any(|it| self.is_binary(it.get("items").unwrap_or(it)))
        {
            return None;
        }
        if matches!(names, [only] if is_json(only)) {
            return Some(Nesting::Json);
        }
        let converter = &mut *self.api.converter;
        converter.is_deep = true;
        let is_clearable = !part.is_required && converter.without_empty(&part.schema_set).is_some();
        converter.is_deep = false;
        let mut kinds = converter.kinds_of(&part.schema_set);
        if kinds.without(Kinds::NULL) == Kinds::ARRAY {
            let items = converter
                .expanded(&part.schema_set)
                .values_of("items")
                .collect();
            kinds = converter.kinds_of(&SchemaSet::all(items));
        }
        match kinds != Kinds::ALL && kinds.has(Kinds::OBJECT) {
            // OpenAPI sends an object as JSON, unless the encoding has a style.
            true => (style.is_none() && !self.api.is_generated).then_some(Nesting::Json),
            false => (is_clearable && !kinds.has(Kinds::ARRAY)).then_some(Nesting::Deep),
        }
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

    /// The media type that the form's argument needs, to be sent as one of `offers`, the
    /// operation's media types. Without one, a form is multipart only if it has a file.
    pub(super) fn form_type(
        &mut self,
        fields: &[Member<'d>],
        offers: &[(&str, Node<'d>)],
    ) -> Option<&'static str> {
        let offer = |wanted: Encoding| {
            offers
                .iter()
                .find(|(name, _)| encoding_of(name) == wanted)
                .map(|it| it.1)
        };
        match (
            fields
                .iter()
                .any(|it| has_files(&self.api.converter.model, it)),
            offer(Encoding::Form),
            offer(Encoding::Multipart),
        ) {
            (false, None, Some(_)) => return Some(MULTIPART),
            (true, Some(at), None) => self.notes.warn_widened(
                at,
                "the form will be sent as multipart, because it has a file",
            ),
            _ => {}
        }
        None
    }
}

/// The style that joins a list's items, unless its key is repeated.
fn joining(schema: Node<'_>, encoding: Option<Node<'_>>) -> Option<&'static str> {
    if schema.has("x-stone-collection-format") || encoding?.has("x-stone-collection-format") {
        return Some("tsv");
    }
    // `explode` defaults to true only for the style `form`.
    match (
        encoding?.text_at("style"),
        encoding?.get("explode").and_then(Node::as_flag),
    ) {
        (Some("spaceDelimited"), None | Some(false)) => Some("ssv"),
        (Some("pipeDelimited"), None | Some(false)) => Some("pipes"),
        (_, Some(false)) => Some("csv"),
        _ => None,
    }
}

/// True for a field of a form that can hold a file.
pub(super) fn has_files(model: &Model<'_>, field: &Member<'_>) -> bool {
    let is_file = |ty: &&Ty| matches!(ty, Ty::File | Ty::Bytes);
    field.place == Some(ParameterPlace::Form)
        && model.leaves([&field.ty].into_iter()).iter().any(is_file)
}
