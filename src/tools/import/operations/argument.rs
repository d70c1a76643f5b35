//! An operation's parameters and body as one argument.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Binder;
use super::content::{Content, Encoding, Side, encoding_of};
use super::parameters::Part;
use crate::support::text::clip;
use crate::tools::import::document::Node;
use crate::tools::import::model::{Binding, Body, DefId, Member, Struct, Ty};
use crate::tools::import::notes::is_writable;
use crate::tools::import::schemas::{Ask, describe_plainly};
use crate::tools::import::{own, words};
use crate::wire::http::{Place, Segment};

/// By their places and names, each with what its types are named after.
type Parameters<'d> = IndexMap<(&'d str, String), (Node<'d>, DefId)>;

impl<'d> Binder<'_, '_, 'd> {
    pub(super) fn argument(&mut self, binding: &mut Binding) -> Ty {
        let mut parameters = self.parameters();
        let mut record = Struct { fields: self.path_fields(binding, &mut parameters), ..Struct::default() };
        let takes_body = !matches!(self.node.key(), "get" | "head");
        let mut body = self.node.get("requestBody").and_then(|body| self.component(body, words::type_name));
        for ((place, _), (node, holder)) in parameters {
            let name = node.get("name").and_then(Node::spelling).unwrap_or_default();
            let is_implied = ["accept", "content-type", "authorization"].iter().any(|it| name.eq_ignore_ascii_case(it));
            let reason = match place {
                "body" => {
                    body = Some((node, self.holder));
                    continue;
                }
                // OpenAPI 3 says to ignore them.
                "header" if is_implied && !self.api.is_v2 && !self.api.is_own => continue,
                "formData" if !takes_body => "this method has no body",
                "query" | "header" | "formData" => {
                    let place =
                        [("query", Place::Query), ("header", Place::Header)].into_iter().find(|it| it.0 == place);
                    record.fields.extend(self.parameter(node, name, place.map_or(Place::Form, |it| it.1), holder));
                    continue;
                }
                "cookie" => "Stone has no cookies",
                "path" => "the path does not have it",
                _ => "it does not say where it travels",
            };
            self.notes.ignore(node, format!("the parameter `{}` is left out: {reason}", clip(name)));
        }
        let has_form = record.fields.iter().any(|field| field.place == Some(Place::Form));
        let is_multipart = |name: Node<'d>| name.text().is_some_and(|name| encoding_of(name) == Encoding::Multipart);
        if has_form && self.listed_media_types(Side::Request).all(is_multipart) {
            self.listed_media_types(Side::Request).take(1).for_each(|at| self.expect_file(&record.fields, at));
        }
        if let Some((node, holder)) = body {
            match (takes_body && !has_form).then(|| self.content(node, Side::Request)) {
                None if node.entries_at("content").all(|media| self.is_empty(media)) && !node.has("schema") => {}
                None => self.notes.ignore(node, "the body is left out: a GET, a HEAD and a form have no room for it"),
                Some(None) => {}
                Some(Some(content)) => match self.add_body(&mut record, node, content, holder) {
                    Some(whole) => return whole,
                    None => self.drop_repeated_keys(&mut record.fields),
                },
            }
        } else {
            self.drop_repeated_keys(&mut record.fields);
        }
        self.taken_apart(record, "Arg", "arg")
    }

    /// Whether a body's schema declares nothing.
    fn is_empty(&self, media: Node<'d>) -> bool {
        let schema = media.get("schema").unwrap_or(media);
        schema.get("properties").is_some_and(|properties| properties.entries().len() == 0)
    }

    /// The struct of a message's parts. `key` is where `x-stone-http` has its name.
    pub(super) fn taken_apart(&mut self, record: Struct<'d>, suffix: &str, key: &str) -> Ty {
        let restored = self.restored(key);
        if record.fields.is_empty() && restored.is_none() {
            return Ty::Void;
        }
        let id = self.define_own(suffix);
        self.api.converter.model.defs[id].body = Body::Struct(record);
        Ty::Named(restored.map_or(id, |name| own::adopt(self.api.converter, id, name, self.node)))
    }

    /// The operation's own replace those of its path.
    fn parameters(&mut self) -> Parameters<'d> {
        let mut parameters = Parameters::new();
        for listed in self.path_item.items_at("parameters").chain(self.node.items_at("parameters")) {
            let Some((node, holder)) = self.component(listed, |_| String::new()) else { continue };
            let (place, name) = (node.text_at("in").unwrap_or_default(), node.get("name").and_then(Node::spelling));
            let name = name.filter(|_| place != "body").unwrap_or_default();
            let name = if place == "header" { name.to_ascii_lowercase() } else { name.to_owned() };
            parameters.insert((place, name), (node, holder));
        }
        parameters
    }

    /// One for each `{name}`, in order.
    fn path_fields(&mut self, binding: &mut Binding, parameters: &mut Parameters<'d>) -> Vec<Member<'d>> {
        let mut fields = Vec::new();
        for segment in &mut binding.path.segments {
            let Segment::Parameter(name) = segment else { continue };
            let declared = parameters.shift_remove(&("path", name.clone())).and_then(|(node, holder)| {
                self.parameter(node, node.get("name")?.spelling()?, Place::Path, holder).pop()
            });
            let field = declared.unwrap_or_else(|| Member {
                name: words::snake(name, "field"),
                ty: Ty::string(),
                place: Some(Place::Path),
                ..Member::default()
            });
            name.clone_from(&field.name);
            fields.push(field);
        }
        fields
    }

    /// Returns the body's type where that is the whole argument.
    fn add_body(&mut self, record: &mut Struct<'d>, node: Node<'d>, content: Content<'d>, holder: DefId) -> Option<Ty> {
        let is_required = node.is_set("required");
        if matches!(content.encoding, Encoding::Form | Encoding::Multipart) {
            self.add_form(&mut record.fields, content, holder);
            return None;
        }
        let is_json = content.encoding == Encoding::Json && self.node.key() != "delete";
        let is_plain = is_json && self.restored("arg_body").is_none();
        // For a nullable argument a client sends `null`, where a body that is optional wants none.
        if is_plain && record.fields.is_empty() && self.restored("arg").is_none() && (is_required || self.api.is_own) {
            let ty = self.body_type(content, holder, if holder == self.holder { "Arg" } else { "Body" });
            return Some(if is_required { ty } else { ty.or_null() });
        }
        if !(is_plain && holder == self.holder && self.flatten(record, content, is_required)) {
            let mut field = self.body_field(content, holder, "arg_body");
            field.notes.absorb(describe_plainly(node));
            record.fields.push(Member { is_optional: !is_required, ..field });
        }
        None
    }

    /// The field that is the whole body. `key` is where `x-stone-http` has its name.
    pub(super) fn body_field(&mut self, content: Content<'d>, holder: DefId, key: &str) -> Member<'d> {
        let restored = self.restored(key).filter(|name| crate::parser::is_identifier(name));
        let mut field = match (restored, content.schema.filter(|_| content.encoding == Encoding::Json)) {
            (Some(name), Some(schema)) => self.api.converter.field(holder, name, Ask::of(schema), true),
            _ => {
                let ty = self.body_type(content, holder, if key == "arg_body" { "Body" } else { "Response" });
                Member { name: restored.unwrap_or("body").to_owned(), ty, ..Member::default() }
            }
        };
        field.notes.annotate("http.Body", []);
        Member { wire: None, ..field }
    }

    /// Puts the fields of a body that has no name beside the parameters, if it can.
    pub(super) fn flatten(&mut self, record: &mut Struct<'d>, content: Content<'d>, is_required: bool) -> bool {
        let (Some(schema), converter) = (content.schema, &mut *self.api.converter) else { return false };
        let ask = Ask::of(schema);
        if converter.sole_reference(&ask).is_some() {
            return false;
        }
        let merged = converter.merge(&ask);
        let keys: FxHashSet<&str> = record.fields.iter().filter_map(|field| field.wire.as_deref()).collect();
        let fits = converter.is_record(&ask, &merged)
            && (self.api.is_own || !merged.properties.is_empty())
            && (is_required || merged.required.is_empty())
            && !merged.properties.keys().any(|key| keys.contains(key));
        if fits {
            let mut notes = merged.malformed_keywords();
            merged.report_inexpressible(|_| true, &mut notes);
            let mut body = match self.api.is_own {
                true => own::restore_fields(converter, self.holder, schema),
                false => converter.fields(self.holder, &merged, None, None, &mut notes),
            };
            self.notes.comments.append(&mut notes.comments);
            record.fields.append(&mut body.fields);
            record.is_closed = body.is_closed;
        }
        fits
    }

    fn add_form(&mut self, fields: &mut Vec<Member<'d>>, content: Content<'d>, holder: DefId) {
        let (ask, at, first) = (Ask::all(Vec::from_iter(content.schema)), content.media, fields.len());
        let Some(record) = self.record_in(&ask) else {
            if !self.is_empty(at) {
                self.notes.ignore(at, "the form is left out: it declares no fields");
            }
            return;
        };
        let whole = Part { key: String::new(), word: "", ask, at, place: Place::Form, is_required: true, holder };
        self.report_unspread(&whole, &record);
        for key in record.properties.keys().filter(|key| is_writable(key)) {
            let (part, encoding) =
                (whole.inner(&record, key, (*key).to_owned()), at.get("encoding").and_then(|it| it.get(key)));
            if encoding.and_then(|encoding| encoding.text_at("style")) == Some("deepObject") {
                self.spread(part, 0, fields);
                continue;
            }
            let mut field = self.simple(part);
            if let Some(explode) = encoding.and_then(|it| it.get("explode")).filter(|it| it.flag() == Some(false)) {
                field.notes.widen(explode, "`explode` is left out: a list in a form repeats its key");
            }
            fields.push(field);
        }
        record.choices.iter().for_each(|it| self.notes.widen(*it, format!("`{}` is left out of the form", it.key())));
        record.report_inexpressible(|_| true, &mut self.notes);
        fields[first..].iter_mut().for_each(|field| field.notes.annotate("http.Form", []));
        fields[first..].iter().all(|field| self.api.converter.spend_on(field, at));
        if content.encoding == Encoding::Multipart {
            self.expect_file(&fields[first..], at);
        }
    }

    fn expect_file(&mut self, fields: &[Member<'d>], at: Node<'d>) {
        let is_file = |ty: &Ty| matches!(ty, Ty::Bytes) || matches!(ty, Ty::List(item, _) if **item == Ty::Bytes);
        if !fields.iter().any(|field| field.place == Some(Place::Form) && is_file(&field.ty)) {
            self.notes.widen(at, "the form is sent URL-encoded: only one with a file is multipart");
        }
    }

    /// A struct has each key once, though a query and a form may both have it.
    fn drop_repeated_keys(&mut self, fields: &mut Vec<Member<'d>>) {
        let mut seen = FxHashSet::default();
        for field in fields.extract_if(.., |field| field.wire.clone().is_some_and(|key| !seen.insert(key))) {
            let key = clip(&field.wire.unwrap_or_default());
            self.notes.ignore(self.node, format!("a second `{key}` is left out: an argument has each key once"));
        }
    }
}
