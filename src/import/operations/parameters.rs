//! Converts the values that are sent outside a JSON body: in a path, query, header or form.

use std::rc::Rc;

use super::RouteBuilder;
use crate::import::document::{ByValue, Node};
use crate::import::model::{Body, DefId, Member, Style, Ty};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::schemas::{Kinds, Merged, SchemaSet, describe_standard};
use crate::import::{restore, words};
use crate::support::text::clip;
use crate::wire::http::ParameterPlace;

/// An object in a query or form is spread over keys such as `a[b][c]`, at most this deep.
const MAX_KEY_DEPTH: usize = 3;
/// Nested objects are no longer spread once there are this many fields.
const MAX_FIELDS: usize = 1000;

/// A parameter or a form field, or a property of one, that is to become a field.
#[derive(Clone)]
pub(super) struct NamedValue<'d> {
    /// The full key on the wire, such as `a[b]`.
    pub key: String,
    /// The last segment of the key.
    pub word: &'d str,
    pub schema_set: SchemaSet<'d>,
    /// The node that warnings point to.
    pub at: Node<'d>,
    pub place: ParameterPlace,
    pub is_required: bool,
    pub enclosing: DefId,
}

/// Warns if `owner`, a parameter or the encoding of a form field, sets `allowReserved`.
pub(super) fn report_reserved(owner: Node<'_>, notes: &mut Notes) {
    if let Some(keyword) = owner
        .get("allowReserved")
        .filter(|it| it.as_bool() == Some(true))
    {
        notes.warn_dropped(
            keyword,
            "`allowReserved` was dropped, because reserved characters are always percent-encoded",
        );
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
    /// Converts a parameter or a response header to a field, or to several if it is an object.
    pub(crate) fn parameter(
        &mut self,
        node: Node<'d>,
        name: &'d str,
        place: ParameterPlace,
        enclosing: DefId,
    ) -> Vec<Member<'d>> {
        let is_token = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
        if !is_writable(name)
            || name.is_empty()
            || (place == ParameterPlace::Header && !name.chars().all(is_token))
        {
            self.notes.warn_dropped(
                node,
                format!(
                    "{:?} is not a valid parameter name, so the parameter was dropped",
                    clip(name)
                ),
            );
            return Vec::new();
        }
        let schema = if self.api.is_v2 {
            Some(node)
        } else {
            node.get("x-stone-schema").or(node.get("schema"))
        };
        let is_required = place == ParameterPlace::Path || node.is_set("required");
        let schema_set = SchemaSet::all(Vec::from_iter(schema));
        let part = NamedValue {
            key: name.to_owned(),
            word: name,
            schema_set,
            at: node,
            place,
            is_required,
            enclosing,
        };
        let mut fields = Vec::new();
        match (
            place,
            node.text_at("style").unwrap_or("form"),
            node.get("explode").and_then(Node::as_bool),
        ) {
            (ParameterPlace::Query, "deepObject", _) => {
                self.spread(part, 0, &mut fields);
                fields
                    .iter_mut()
                    .take(1)
                    .for_each(|first| first.notes.merge_from(describe_standard(node)));
            }
            (ParameterPlace::Query, "form", None | Some(true))
                if let Some(record) = self.object_in(&part.schema_set) =>
            {
                self.report_unspread(&part, &record);
                let each = |(key, _): (&&'d str, _)| part.inner(&record, key, (*key).to_owned());
                fields.extend(
                    record
                        .properties
                        .iter()
                        .map(each)
                        .collect::<Vec<_>>()
                        .into_iter()
                        .map(|it| self.simple_field(it)),
                );
                fields.retain(|field| field.wire.as_deref().is_some_and(is_writable));
            }
            _ => fields.push(self.described_field(node, part)),
        }
        fields
            .iter_mut()
            .for_each(|field| self.annotate_location(field, node, place));
        fields.retain(|field| self.api.converter.spend_on(field, node));
        fields
    }

    /// Converts a value to a field with the description and example of the parameter `node`.
    fn described_field(&mut self, node: Node<'d>, part: NamedValue<'d>) -> Member<'d> {
        let mut field = self.simple_field(part);
        if node.is_set("x-stone-repeated") {
            field.ty = Ty::List(Box::new(field.ty), Default::default());
        }
        let model = &mut self.api.converter.model;
        let mut notes = if self.api.is_generated {
            restore::describe(model, node)
        } else {
            describe_standard(node)
        };
        notes.merge_from(std::mem::take(&mut field.notes));
        if let Some(content) = node.get("content") {
            notes.warn_widened(
                content,
                "this parameter was imported as a string, because Stone cannot send JSON in a \
                 parameter",
            );
        }
        let restored = node
            .text_at("x-stone-field")
            .filter(|name| crate::parser::is_identifier(name));
        let name = restored.map_or(field.name, str::to_owned);
        let example = node
            .get("example")
            .or_else(|| node.entries_at("examples").find_map(|it| it.get("value")));
        Member {
            name,
            notes,
            given_example: example.map(ByValue).or(field.given_example),
            ..field
        }
    }

    /// Adds the annotation that says where a field is sent, and warns about unsupported styles.
    fn annotate_location(&mut self, field: &mut Member<'d>, node: Node<'d>, place: ParameterPlace) {
        let is_list = matches!(self.api.converter.model.resolve(&field.ty).0, Ty::List(..));
        let (explode, style) = (
            node.get("explode").and_then(Node::as_bool),
            node.text_at("style"),
        );
        let format = node
            .get("collectionFormat")
            .or(node.get("x-stone-collection-format"));
        let list_style = match (format.and_then(Node::text), style, explode) {
            _ if !is_list => "csv",
            _ if node.is_set("x-stone-repeated") => "multi",
            (Some(name @ ("ssv" | "tsv" | "pipes" | "multi")), ..) => name,
            _ if self.api.is_v2 || place != ParameterPlace::Query => "csv",
            (_, Some("spaceDelimited"), None | Some(false)) => "ssv",
            (_, Some("pipeDelimited"), None | Some(false)) => "pipes",
            (_, None | Some("form"), Some(false)) => "csv",
            _ => "multi",
        };
        let is_known = match (format.and_then(Node::text), style) {
            (Some(name), _) => matches!(name, "csv" | "ssv" | "tsv" | "pipes" | "multi"),
            (_, Some("form" | "spaceDelimited" | "pipeDelimited" | "deepObject")) => {
                place == ParameterPlace::Query
            }
            (_, Some("simple" | "matrix" | "label")) => place != ParameterPlace::Query,
            (_, name) => name.is_none(),
        };
        if let Some(unknown) = format
            .or(node.get("style"))
            .filter(|_| is_list && !is_known)
        {
            field.notes.warn_dropped(
                unknown,
                format!(
                    "`{}` was dropped, because OpenAPI does not allow this style here",
                    unknown.key()
                ),
            );
        }
        match place {
            ParameterPlace::Query => {
                report_reserved(node, &mut field.notes);
                let style = (list_style != "csv").then(|| ("style", list_style.into()));
                let allows_empty = node
                    .is_set("allowEmptyValue")
                    .then_some(("allow_empty", Literal::Bool(true)));
                let args: Vec<(&str, Literal)> = style.into_iter().chain(allows_empty).collect();
                if !args.is_empty() || !matches!(self.node.key(), "get" | "head" | "delete") {
                    field.notes.annotate_by_name("http.Query", args);
                }
                return;
            }
            ParameterPlace::Form => field.notes.annotate("http.Form", []),
            ParameterPlace::Header => field
                .notes
                .annotate("http.Header", field.wire.take().map(Literal::Text)),
            ParameterPlace::Path => field.wire = None,
        }
        let (default, how) = if place == ParameterPlace::Form {
            ("multi", "by repeating its key")
        } else {
            ("csv", "separated by commas")
        };
        if is_list && list_style != default {
            field.notes.warn_widened(
                format.unwrap_or(node),
                format!(
                    "the list will be sent {how}, because Stone supports other styles only in a \
                     query"
                ),
            );
        }
        if let Some(style) = node
            .get("style")
            .filter(|_| matches!(style, Some("matrix" | "label")))
        {
            field.notes.warn_widened(
                style,
                "`style` was dropped, because Stone has no `matrix` or `label` style for paths",
            );
        }
    }

    /// The merged keywords of the object that the schemas allow, if there is exactly one and it
    /// declares properties.
    pub(super) fn object_in(&mut self, schema_set: &SchemaSet<'d>) -> Option<Rc<Merged<'d>>> {
        let converter = &mut *self.api.converter;
        let merged = converter
            .kinds_of(schema_set)
            .has(Kinds::OBJECT)
            .then(|| converter.expanded(schema_set))?;
        if !merged.properties.is_empty() {
            return Some(merged);
        }
        let branches = merged.choices.first()?.items().map(SchemaSet::of);
        let objects: Vec<SchemaSet<'d>> = branches
            .filter(|branch| converter.kinds_of(branch).has(Kinds::OBJECT))
            .collect();
        let [only] = &objects[..] else { return None };
        Some(converter.expanded(only)).filter(|merged| !merged.properties.is_empty())
    }

    /// Warns if a value allows more than its declared properties, since only those become fields.
    pub(super) fn report_unspread(&mut self, part: &NamedValue<'d>, record: &Merged<'d>) {
        let has_other_kinds = self
            .api
            .converter
            .kinds_of(&part.schema_set)
            .without(Kinds::NULL)
            != Kinds::OBJECT;
        let mut other_keys = record
            .values_of("additionalProperties")
            .chain(record.key_patterns());
        if has_other_kinds || other_keys.any(|schema| schema.as_bool() != Some(false)) {
            let whole = if part.key.is_empty() {
                "the form".to_owned()
            } else {
                format!("`{}`", clip(&part.key))
            };
            self.notes.warn_dropped(
                part.at,
                format!("only the declared properties of {whole} were imported"),
            );
        }
    }

    /// Adds one field per property, with keys such as `a[b]`, for OpenAPI's `deepObject` style.
    pub(super) fn spread(
        &mut self,
        part: NamedValue<'d>,
        depth: usize,
        fields: &mut Vec<Member<'d>>,
    ) {
        let has_room = depth < MAX_KEY_DEPTH && fields.len() < MAX_FIELDS;
        let Some(record) = has_room.then(|| self.object_in(&part.schema_set)).flatten() else {
            let mut field = self.simple_field(part);
            let is_list = matches!(self.api.converter.model.resolve(&field.ty).0, Ty::List(..));
            field
                .wire
                .iter_mut()
                .filter(|key| is_list && !key.ends_with("[]"))
                .for_each(|key| key.push_str("[]"));
            return fields.push(field);
        };
        self.report_unspread(&part, &record);
        let outer = &self.api.converter.model.defs[part.enclosing].name;
        let enclosing = self.define(format!("{outer}{}", words::pascal(part.word)), part.at);
        for key in record.properties.keys().filter(|key| is_writable(key)) {
            self.spread(
                NamedValue {
                    enclosing,
                    ..part.inner(&record, key, format!("{}[{key}]", part.key))
                },
                depth + 1,
                fields,
            );
        }
    }

    /// Converts a value to a field whose type is allowed outside JSON: a primitive, an enum, or a
    /// list of those.
    pub(super) fn simple_field(&mut self, part: NamedValue<'d>) -> Member<'d> {
        let NamedValue {
            key,
            word,
            mut schema_set,
            at,
            place,
            is_required,
            enclosing,
        } = part;
        let schema = schema_set.nodes.last().map(|node| {
            self.api
                .converter
                .follow_sole_references(&SchemaSet::of(*node))
                .0
                .nodes[0]
        });
        let items = schema.and_then(|schema| schema.get("items"));
        let is_file = place == ParameterPlace::Form
            && items
                .or(schema)
                .is_some_and(|schema| self.is_binary(schema));
        let converter = &mut *self.api.converter;
        // A single item is sent the same way as a list of one, so "item or list" becomes a list.
        let kinds = converter.kinds_of(&schema_set);
        if kinds.has(Kinds::ARRAY)
            && kinds != Kinds::ALL
            && kinds.without(Kinds::NULL) != Kinds::ARRAY
        {
            schema_set.only = Kinds::ARRAY;
        }
        // A form is only ever in a request, where `required` does not apply to `readOnly` fields.
        let is_read_only = place == ParameterPlace::Form
            && converter
                .direction_keyword(&schema_set)
                .is_some_and(|it| it.key() == "readOnly");
        let is_required = is_required && !is_read_only;
        let mut field = converter.field(enclosing, word, schema_set, false);
        converter.drain_queue();
        let model = &converter.model;
        let (ty, is_nullable) = model.resolve(&field.ty);
        let (item, size) = if let Ty::List(item, size) = ty {
            (&**item, Some(*size))
        } else {
            (ty, None)
        };
        let (bare, has_null) = model.resolve(item);
        let is_enum = |id: DefId| {
            matches!(&model.defs[id].body, Body::Union(union) if union.style != Style::Untagged)
                && model
                    .all_members(id)
                    .all(|tag| *model.resolve(&tag.ty).0 == Ty::Void)
        };
        let replacement = match bare {
            _ if is_file => Some(Ty::Bytes),
            // Base64 is text, and `Bytes` in a form would be a file.
            Ty::Bytes if place == ParameterPlace::Form => Some(Ty::string()),
            Ty::Any => Some(Ty::string()),
            Ty::Named(id) if is_enum(*id) => None,
            Ty::Void | Ty::List(..) | Ty::Map(..) | Ty::Named(_) => {
                field.notes.comments.clear();
                field.notes.warn_widened(
                    at,
                    "this value was imported as a string, because only primitives and lists \
                     of them can be sent outside a JSON body",
                );
                Some(Ty::string())
            }
            _ => None,
        };
        if replacement.is_some() {
            field.notes.take_constraints();
            field
                .given_default
                .take_if(|default| default.0.text().is_none());
        }
        // `null` cannot be sent outside JSON, so remove any `?`.
        field.ty = match (replacement.or(has_null.then(|| bare.clone())), size) {
            (Some(item), Some(size)) => Ty::List(Box::new(item), size),
            (Some(item), None) => item,
            (None, _) if is_nullable && is_required && !matches!(field.ty, Ty::Nullable(_)) => {
                ty.clone()
            }
            (None, _) => field.ty.clone().without_null(),
        };
        field.given_default.take_if(|_| is_file);
        if key != word {
            field.name = words::snake(&key, "field");
        }
        Member {
            wire: Some(key),
            place: Some(place),
            is_optional: !is_required,
            ..field
        }
    }
}

impl<'d> NamedValue<'d> {
    /// The property `word` of this object, which is sent under `key`.
    pub(super) fn inner(&self, record: &Merged<'d>, word: &'d str, key: String) -> Self {
        let schemas = record.properties.get(word).cloned().unwrap_or_default();
        let (at, is_required) = (
            schemas.first().copied().unwrap_or(self.at),
            record.required.contains(word),
        );
        Self {
            key,
            word,
            at,
            schema_set: SchemaSet::all(schemas),
            is_required: self.is_required && is_required,
            ..*self
        }
    }
}
