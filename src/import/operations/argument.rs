//! An operation's parameters and body as one argument.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Binder;
use super::content::{Content, Encoding, Side};
use crate::import::document::Node;
use crate::import::model::{Binding, Body, DefId, Member, Struct, Ty};
use crate::import::schemas::{Ask, describe_plainly};
use crate::import::{own, words};
use crate::support::text::clip;
use crate::wire::http::{Place, Segment};

/// By their places and names: each as it is listed, as it is defined, and with what its types are named after.
type Parameters<'d> = IndexMap<(&'d str, String), (Node<'d>, Node<'d>, DefId)>;

impl<'d> Binder<'_, '_, 'd> {
    pub(super) fn argument(&mut self, binding: &mut Binding) -> Ty {
        let mut parameters = self.parameters();
        let mut record = Struct {
            fields: self.path_fields(binding, &mut parameters),
            ..Struct::default()
        };
        let takes_body = !matches!(self.node.key(), "get" | "head");
        let mut body = self
            .node
            .get("requestBody")
            .and_then(|body| self.component(body, words::type_name));
        for ((place, _), (listed, node, holder)) in parameters {
            let name = node
                .get("name")
                .and_then(Node::spelling)
                .unwrap_or_default();
            let is_implied = ["accept", "content-type", "authorization"]
                .iter()
                .any(|it| name.eq_ignore_ascii_case(it));
            let reason = match place {
                "body" => {
                    body = Some((node, self.holder));
                    continue;
                }
                // OpenAPI 3 says to ignore them.
                "header" if is_implied && !self.api.is_v2 && !self.api.is_own => continue,
                "formData" if !takes_body => "this method has no body",
                "query" | "header" | "formData" => {
                    let place = [("query", Place::Query), ("header", Place::Header)]
                        .into_iter()
                        .find(|it| it.0 == place);
                    let mut fields =
                        self.parameter(node, name, place.map_or(Place::Form, |it| it.1), holder);
                    self.redescribe(listed, &mut fields);
                    record.fields.append(&mut fields);
                    continue;
                }
                "cookie" => "Stone has no cookies",
                "path" => "the path does not have it",
                _ => "it does not say where it travels",
            };
            self.notes.ignore(
                node,
                format!("the parameter `{}` is left out: {reason}", clip(name)),
            );
        }
        let has_form = record
            .fields
            .iter()
            .any(|field| field.place == Some(Place::Form));
        if has_form {
            let offers = self
                .listed_media_types(Side::Request)
                .filter_map(|name| Some((name.text()?, name)));
            self.report_form_type(&record.fields, &offers.collect::<Vec<_>>());
        }
        if let Some((node, holder)) = body {
            match (takes_body && !has_form).then(|| self.content(node, Side::Request)) {
                None if node.entries_at("content").all(|media| self.is_empty(media))
                    && !node.has("schema") => {}
                None => self.notes.ignore(
                    node,
                    "the body is left out: a GET, a HEAD and a form have no room for it",
                ),
                Some(None) => {}
                Some(Some(content)) => {
                    if let Some(whole) = self.add_body(&mut record, node, content, holder) {
                        return whole;
                    }
                }
            }
        }
        self.drop_repeated_keys(&mut record.fields);
        self.taken_apart(record, "Arg", "arg")
    }

    /// Whether a body's schema declares nothing.
    pub(super) fn is_empty(&self, media: Node<'d>) -> bool {
        let schema = media.get("schema").unwrap_or(media);
        schema
            .get("properties")
            .is_some_and(|properties| properties.entries().len() == 0)
    }

    /// The struct of a message's parts. `key` is where `x-stone-http` has its name.
    pub(super) fn taken_apart(&mut self, record: Struct<'d>, suffix: &str, key: &str) -> Ty {
        let restored = self.restored(key);
        if record.fields.is_empty() && restored.is_none() {
            return Ty::Void;
        }
        let id = self.define_own(suffix);
        self.api.converter.model.defs[id].body = Body::Struct(record);
        Ty::Named(restored.map_or(id, |name| {
            own::adopt(self.api.converter, id, name, self.node)
        }))
    }

    /// The operation's own replace those of its path.
    fn parameters(&mut self) -> Parameters<'d> {
        let mut parameters = Parameters::new();
        let owners = self.path_items.iter().rev().copied().chain([self.node]);
        for listed in owners.flat_map(|owner| owner.items_at("parameters")) {
            let Some((node, holder)) = self.component(listed, |_| String::new()) else {
                continue;
            };
            let (place, name) = (
                node.text_at("in").unwrap_or_default(),
                node.get("name").and_then(Node::spelling),
            );
            let name = name.filter(|_| place != "body").unwrap_or_default();
            let name = if place == "header" {
                name.to_ascii_lowercase()
            } else {
                name.to_owned()
            };
            parameters.insert((place, name), (listed, node, holder));
        }
        parameters
    }

    /// One for each `{name}`, in order.
    fn path_fields(
        &mut self,
        binding: &mut Binding,
        parameters: &mut Parameters<'d>,
    ) -> Vec<Member<'d>> {
        let (mut fields, mut firsts) = (Vec::<Member<'d>>::new(), rustc_hash::FxHashMap::default());
        for segment in &mut binding.path.segments {
            let Segment::Parameter(name) = segment else {
                continue;
            };
            let declared = parameters.shift_remove(&("path", name.clone())).and_then(
                |(listed, node, holder)| {
                    let mut fields =
                        self.parameter(node, node.get("name")?.spelling()?, Place::Path, holder);
                    self.redescribe(listed, &mut fields);
                    fields.pop()
                },
            );
            let field = declared.unwrap_or_else(|| Member {
                name: words::snake(name, "field"),
                ty: Ty::string(),
                place: Some(Place::Path),
                ..Member::default()
            });
            let (index, spelt) = firsts
                .entry(field.name.clone())
                .or_insert_with(|| (fields.len(), name.clone()));
            match fields.get_mut(*index).filter(|_| self.api.is_own) {
                // Our own path called one field both by its name and by its key.
                Some(first) => {
                    if *name == first.name {
                        name.clone_from(spelt);
                    }
                    first.wire = Some(name.clone());
                }
                None => {
                    name.clone_from(&field.name);
                    fields.push(field);
                }
            }
        }
        fields
    }

    /// Returns the body's type where that is the whole argument.
    fn add_body(
        &mut self,
        record: &mut Struct<'d>,
        node: Node<'d>,
        content: Content<'d>,
        holder: DefId,
    ) -> Option<Ty> {
        let is_required = node.is_set("required");
        if matches!(content.encoding, Encoding::Form | Encoding::Multipart) {
            self.add_form(&mut record.fields, node, content, holder);
            return None;
        }
        let is_json = content.encoding == Encoding::Json && self.node.key() != "delete";
        let is_plain = is_json && self.restored("arg_body").is_none();
        // For a nullable argument a client sends `null`, where a body that is optional wants none.
        if is_plain
            && record.fields.is_empty()
            && self.restored("arg").is_none()
            && (is_required || self.api.is_own)
        {
            let ty = self.body_type(
                content,
                holder,
                if holder == self.holder { "Arg" } else { "Body" },
            );
            return Some(if is_required { ty } else { ty.or_null() });
        }
        if !(is_plain && holder == self.holder && self.flatten(record, content, is_required)) {
            let mut field = self.body_field(content, holder, "arg_body");
            field.notes.absorb(describe_plainly(node));
            self.redescribe(
                self.node.get("requestBody").unwrap_or(node),
                std::slice::from_mut(&mut field),
            );
            record.fields.push(Member {
                is_optional: !is_required,
                ..field
            });
        }
        None
    }

    /// The field that is the whole body. `key` is where `x-stone-http` has its name.
    pub(super) fn body_field(
        &mut self,
        content: Content<'d>,
        holder: DefId,
        key: &str,
    ) -> Member<'d> {
        let restored = self
            .restored(key)
            .filter(|name| crate::parser::is_identifier(name));
        let mut field = match (
            restored,
            content
                .schema
                .filter(|_| content.encoding == Encoding::Json),
        ) {
            (Some(name), Some(schema)) => {
                self.api
                    .converter
                    .field(holder, name, Ask::of(schema), true)
            }
            _ => {
                let ty = self.body_type(
                    content,
                    holder,
                    if key == "arg_body" {
                        "Body"
                    } else {
                        "Response"
                    },
                );
                Member {
                    name: restored.unwrap_or("body").to_owned(),
                    ty,
                    ..Member::default()
                }
            }
        };
        field.notes.annotate("http.Body", []);
        Member {
            wire: None,
            ..field
        }
    }

    /// Puts the fields of a body that has no name beside the parameters, if it can.
    pub(super) fn flatten(
        &mut self,
        record: &mut Struct<'d>,
        content: Content<'d>,
        is_required: bool,
    ) -> bool {
        let (Some(schema), converter) = (content.schema, &mut *self.api.converter) else {
            return false;
        };
        let ask = Ask::of(schema);
        if converter.sole_reference(&ask).is_some() {
            return false;
        }
        let merged = converter.merge(&ask);
        let keys: FxHashSet<&str> = record
            .fields
            .iter()
            .filter_map(|field| field.wire.as_deref())
            .collect();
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

    /// A struct has each key once, though a query and a form may both have it.
    fn drop_repeated_keys(&mut self, fields: &mut Vec<Member<'d>>) {
        let mut seen = FxHashSet::default();
        for field in fields.extract_if(.., |field| {
            field.wire.clone().is_some_and(|key| !seen.insert(key))
        }) {
            let key = clip(&field.wire.unwrap_or_default());
            self.notes.ignore(
                self.node,
                format!("a second `{key}` is left out: an argument has each key once"),
            );
        }
    }
}
