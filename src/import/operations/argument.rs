//! Combines an operation's parameters and request body into the route's argument.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::RouteBuilder;
use super::content::{Content, Encoding, Side};
use super::keys::Object;
use super::labels::MEDIA_TYPE;
use super::path::QueryValue;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Binding, Body, DefId, Member, Struct, Ty};
use crate::import::notes::{Literal, READ_ONLY, is_writable};
use crate::import::schemas::{SchemaSet, describe_standard};
use crate::import::{restore, words};
use crate::support::text::clip;
use crate::wire::http::{ParameterPlace, Segment};

/// An operation's parameters, keyed by `in` and name. Each value has the parameter as listed
/// (perhaps a `$ref`), its definition, and the definition that its types are named after.
pub(super) type Parameters<'d> = IndexMap<(&'d str, String), (Node<'d>, Node<'d>, DefId)>;

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// The type of the route's argument.
    pub(crate) fn argument(
        &mut self,
        binding: &mut Binding,
        query: Vec<(String, QueryValue<'d>)>,
    ) -> Ty {
        let mut parameters = self.parameters();
        self.is_conditional =
            (parameters.keys()).any(|(place, name)| *place == "header" && name.starts_with("if-"));
        let mut record = Struct {
            fields: self.path_fields(binding, &mut parameters),
            ..Struct::default()
        };
        let path_names = record
            .fields
            .iter_mut()
            .map(|field| field.wire.take_if(|_| !self.api.is_generated));
        let path_names: Vec<Option<String>> = path_names.collect();
        record
            .fields
            .extend(self.fields_in_key(query, &mut parameters));
        let mut label = None;
        let takes_body = !matches!(self.node.key(), "get" | "head");
        let mut body = self
            .node
            .get("requestBody")
            .and_then(|body| self.component(body, words::type_name));
        for ((place, _), (listed, node, enclosing)) in parameters {
            let name = node
                .get("name")
                .and_then(Node::scalar_text)
                .unwrap_or_default();
            // Without a scheme, that parameter is the only way to send credentials.
            let is_implied = match name.to_ascii_lowercase().as_str() {
                "authorization" => !self.api.defaults.is_anonymous,
                name => matches!(name, "accept" | "content-type"),
            };
            let reason = match place {
                "body" => {
                    if let Some((other, _)) = body.replace((node, self.enclosing)) {
                        let text = "a second request body was dropped";
                        self.notes.warn_dropped(other, text);
                    }
                    continue;
                }
                "header" if is_implied && !self.api.is_v2 && !self.api.is_generated => {
                    "OpenAPI 3 says to ignore this header as a parameter"
                }
                "formData" if !takes_body => "this HTTP method has no body",
                "query" | "header" | "cookie" | "formData" => {
                    let place = [
                        ("query", ParameterPlace::Query),
                        ("header", ParameterPlace::Header),
                        ("cookie", ParameterPlace::Cookie),
                    ]
                    .into_iter()
                    .find(|it| it.0 == place);
                    let mut fields = self.parameter(
                        node,
                        name,
                        place.map_or(ParameterPlace::Form, |it| it.1),
                        enclosing,
                    );
                    self.override_description(listed, &mut fields);
                    record.fields.append(&mut fields);
                    continue;
                }
                "querystring" => match self.whole_query(node, enclosing) {
                    Some(fields) => {
                        record.fields.extend(fields);
                        continue;
                    }
                    None => "a whole query must be a form with declared fields",
                },
                "path" => "it does not appear in the path",
                _ => "its `in` is missing or invalid",
            };
            self.notes.warn_dropped(
                node,
                format!(
                    "the parameter `{}` was dropped, because {reason}",
                    clip(name)
                ),
            );
        }
        let has_form = record
            .fields
            .iter()
            .any(|field| field.place == Some(ParameterPlace::Form));
        if has_form {
            let offers = self
                .listed_media_types(Side::Request)
                .filter_map(|name| Some((name.text()?, name)));
            label = self.form_type(&record.fields, &offers.collect::<Vec<_>>());
        }
        if let Some((node, enclosing)) = body {
            self.report_unread(Object::RequestBody, node);
            match (takes_body && !has_form).then(|| self.content(node, Side::Request)) {
                None if node.entries_at("content").all(|media| self.is_empty(media))
                    && !node.has("schema") => {}
                None => self.notes.warn_dropped(
                    node,
                    "the request body was dropped, because a GET, a HEAD or a request with form \
                     parameters cannot have one",
                ),
                Some(None) => {}
                Some(Some(content)) => {
                    if let Some(whole) =
                        self.add_body(&mut record, &mut label, node, content, enclosing)
                    {
                        return whole;
                    }
                }
            }
        }
        self.drop_repeated_keys(&mut record.fields);
        keep_path_names(&mut record.fields, path_names);
        self.message_struct(record, label, "Arg", "arg")
    }

    /// True if a body's schema has an empty `properties`.
    pub(crate) fn is_empty(&self, media: Node<'d>) -> bool {
        let schema = media.get("schema").unwrap_or(media);
        schema
            .get("properties")
            .is_some_and(|properties| properties.entries().len() == 0)
    }

    /// Defines the struct for a request's or response's parameters, headers and body. `key` is the
    /// entry of `x-stone-http` with its original name, and `label` its media type.
    pub(super) fn message_struct(
        &mut self,
        record: Struct<'d>,
        label: Option<&str>,
        suffix: &str,
        key: &str,
    ) -> Ty {
        let restored = self.restored(key);
        if record.fields.is_empty() && restored.is_none() {
            return Ty::Void;
        }
        let id = self.define_for_route(suffix);
        let def = &mut self.api.converter.model.defs[id];
        def.body = Body::Struct(record);
        if let Some(label) = label {
            def.notes.annotate(MEDIA_TYPE, [label.into()]);
        }
        Ty::Named(restored.map_or(id, |name| {
            restore::adopt(self.api.converter, id, name, self.node)
        }))
    }

    /// Collects the parameters. An operation's parameters override those of its path.
    pub(super) fn parameters(&mut self) -> Parameters<'d> {
        let mut parameters = Parameters::new();
        let owners = self.path_items.iter().rev().copied().chain([self.node]);
        let mut seen = FxHashSet::default();
        let all = owners.flat_map(|owner| owner.items_at("parameters").map(move |it| (owner, it)));
        // OpenAPI 2 has one header for all cookies.
        let all = all
            .filter(|it| !restore::is_added(it.1))
            .flat_map(|(owner, it)| {
                let is_field = !it.has("x-stone-cookies") || it.has("x-stone-field");
                let listed = it.items_at("x-stone-cookies").chain(is_field.then_some(it));
                listed.map(move |it| (owner, it))
            });
        for (owner, listed) in all {
            let Some((node, enclosing)) = self.component(listed, |_| String::new()) else {
                continue;
            };
            let (place, name) = (
                node.text_at("in").unwrap_or_default(),
                node.get("name").and_then(Node::scalar_text),
            );
            let name = name.filter(|_| place != "body").unwrap_or_default();
            let name = if place == "header" {
                name.to_ascii_lowercase()
            } else {
                name.to_owned()
            };
            let is_repeat = !seen.insert((owner, place, name.clone()));
            let earlier = parameters.insert((place, name), (listed, node, enclosing));
            if let Some((earlier, ..)) =
                earlier.filter(|it| is_repeat && ByValue(it.1) != ByValue(node))
            {
                self.notes.warn_dropped(
                    earlier,
                    "a parameter was dropped, because a later one has the same place and name",
                );
            }
        }
        parameters
    }

    /// The fields for the query in the key of the operation's path. They replace the `parameters`
    /// that describe the same.
    fn fields_in_key(
        &mut self,
        query: Vec<(String, QueryValue<'d>)>,
        parameters: &mut Parameters<'d>,
    ) -> Vec<Member<'d>> {
        let mut fields = Vec::new();
        for (key, value) in query {
            if !self
                .api
                .converter
                .spend(1 + parameters.len() / 16, self.node)
            {
                break;
            }
            let in_query = ("query", key.clone());
            let (ty, declared) = match value {
                QueryValue::Parameter(_) if parameters.contains_key(&in_query) => continue,
                QueryValue::Parameter(name) => (
                    Ty::string(),
                    parameters.shift_remove(&("path", name.to_owned())),
                ),
                QueryValue::Fixed(text) => {
                    parameters.shift_remove(&in_query);
                    (Ty::Const(Literal::Text(text)), None)
                }
            };
            let converted = declared.and_then(|(_, node, enclosing)| {
                let name = node.get("name")?.scalar_text()?;
                let mut made = self.parameter(node, name, ParameterPlace::Query, enclosing);
                made.pop().filter(|_| made.is_empty())
            });
            let mut field = converted.unwrap_or_else(|| Member {
                ty,
                place: Some(ParameterPlace::Query),
                ..Member::default()
            });
            if !matches!(self.node.key(), "get" | "head" | "delete")
                && !field.notes.has("http.Query")
            {
                field.notes.annotate("http.Query", []);
            }
            fields.push(Member {
                name: words::snake(&key, "field"),
                wire: Some(key),
                ..field
            });
        }
        fields
    }

    /// One field for each `{name}` in the path, in order. Its `wire` is that name, if it differs.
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
                |(listed, node, enclosing)| {
                    let mut fields = self.parameter(
                        node,
                        node.get("name")?.scalar_text()?,
                        ParameterPlace::Path,
                        enclosing,
                    );
                    self.override_description(listed, &mut fields);
                    fields.pop()
                },
            );
            let field = declared.unwrap_or_else(|| Member {
                name: words::snake(name, "field"),
                ty: Ty::string(),
                place: Some(ParameterPlace::Path),
                ..Member::default()
            });
            let (index, first_spelling) = firsts
                .entry(field.name.clone())
                .or_insert_with(|| (fields.len(), name.clone()));
            match fields.get_mut(*index).filter(|_| self.api.is_generated) {
                // The original path referred to one field both by its name and by its key.
                Some(first) => {
                    if *name == first.name {
                        name.clone_from(first_spelling);
                    }
                    first.wire = Some(name.clone());
                }
                None => {
                    let given = std::mem::replace(name, field.name.clone());
                    let wire = Some(given).filter(|it| it != name && !self.api.is_generated);
                    fields.push(Member { wire, ..field });
                }
            }
        }
        fields
    }

    /// Adds the request body to `record`, or returns its type if the body is the whole argument.
    /// Sets `label` if `record` needs a media type.
    fn add_body(
        &mut self,
        record: &mut Struct<'d>,
        label: &mut Option<&'d str>,
        node: Node<'d>,
        content: Content<'d>,
        enclosing: DefId,
    ) -> Option<Ty> {
        let is_required = node.is_set("required");
        let content = match content.encoding {
            Encoding::Form | Encoding::Multipart => {
                self.add_form(&mut record.fields, label, node, content, enclosing)?
            }
            _ => content,
        };
        let may_be_plain = self.node.key() != "delete" || restore::is_webhook(self.node);
        let is_plain = may_be_plain && self.restored("arg_body").is_none();
        // An optional body must be a field: a client would send `null` for a nullable argument,
        // instead of no body.
        if is_plain
            && record.fields.is_empty()
            && self.restored("arg").is_none()
            && (is_required || self.api.is_generated)
        {
            let ty = self.whole_body(
                content,
                enclosing,
                if enclosing == self.enclosing {
                    "Arg"
                } else {
                    "Body"
                },
            );
            return Some(if is_required { ty } else { ty.or_null() });
        }
        let may_flatten =
            is_plain && content.encoding == Encoding::Json && enclosing == self.enclosing;
        if may_flatten && self.flatten(record, content, is_required) {
            *label = content.label;
        } else {
            let mut field = self.body_field(content, enclosing, "arg_body");
            field.notes.merge_from(describe_standard(node));
            self.always_send(&mut field, &[READ_ONLY]);
            self.override_description(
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

    /// An `http.Body` field. `key` is the entry of `x-stone-http` with its original name.
    pub(super) fn body_field(
        &mut self,
        content: Content<'d>,
        enclosing: DefId,
        key: &str,
    ) -> Member<'d> {
        let restored = self
            .restored(key)
            .filter(|name| crate::parser::is_identifier(name));
        let mut field = match (
            restored,
            content.schema.filter(|_| content.encoding != Encoding::Raw),
        ) {
            (Some(name), Some(schema)) => {
                self.api
                    .converter
                    .field(enclosing, name, SchemaSet::of(schema), true)
            }
            _ => {
                let ty = self.body_type(
                    content,
                    enclosing,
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
        if restored.is_some() && content.encoding == Encoding::Raw {
            let doc = content.schema.and_then(|it| it.text_at("description"));
            field.notes.add_paragraph(doc.unwrap_or_default());
        }
        if let Some(label) = self.missing_label(&field.ty, content.label) {
            field.notes.annotate(MEDIA_TYPE, [label.into()]);
        }
        Member {
            wire: None,
            ..field
        }
    }

    /// Adds the properties of an anonymous body to `record` as fields. Returns false if that is not
    /// possible.
    pub(crate) fn flatten(
        &mut self,
        record: &mut Struct<'d>,
        content: Content<'d>,
        is_required: bool,
    ) -> bool {
        let (Some(schema), converter) = (content.schema, &mut *self.api.converter) else {
            return false;
        };
        let schema_set = SchemaSet::of(schema);
        if converter.sole_reference(&schema_set).is_some() {
            return false;
        }
        let merged = converter.merge(&schema_set);
        let keys: FxHashSet<&str> = record
            .fields
            .iter()
            .filter_map(|field| field.wire.as_deref())
            .collect();
        let fits = converter.is_single_object(&schema_set, &merged)
            && (self.api.is_generated || !merged.properties.is_empty())
            && (is_required || merged.required.is_empty())
            && !merged.properties.keys().any(|key| keys.contains(key));
        if fits {
            let mut notes = merged.malformed_keywords();
            merged.report_inexpressible(|_| true, &mut notes);
            let mut body = match self.api.is_generated {
                true => restore::restore_fields(converter, self.enclosing, schema),
                false => converter.fields(self.enclosing, &merged, None, None, &mut notes),
            };
            self.notes.comments.append(&mut notes.comments);
            record.fields.append(&mut body.fields);
            record.is_closed = body.is_closed;
        }
        fits
    }

    /// Drops fields whose key is already used. A query and a form may share a key, but the fields
    /// of a struct cannot.
    fn drop_repeated_keys(&mut self, fields: &mut Vec<Member<'d>>) {
        let mut seen = FxHashSet::default();
        for field in fields.extract_if(.., |field| {
            field.wire.clone().is_some_and(|key| !seen.insert(key))
        }) {
            let key = clip(&field.wire.unwrap_or_default());
            self.notes.warn_dropped(
                self.node,
                format!(
                    "a second `{key}` was dropped, because the keys of a route's argument must \
                     be unique"
                ),
            );
        }
    }
}

/// Gives the path's fields, which are the first, the document's `names` as their keys, so that
/// OpenAPI has those names again. They are never sent, so any other field has the better claim.
fn keep_path_names(fields: &mut [Member<'_>], names: Vec<Option<String>>) {
    if names.iter().all(Option::is_none) {
        return;
    }
    let taken = fields
        .iter()
        .flat_map(|it| [it.wire.clone(), Some(it.name.clone())]);
    let taken: FxHashSet<String> = taken.flatten().collect();
    for (field, name) in fields.iter_mut().zip(names) {
        if let Some(name) =
            name.filter(|it| !taken.contains(it) && is_writable(it) && !it.is_empty())
        {
            field.wire = Some(name);
        }
    }
}
