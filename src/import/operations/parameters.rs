//! Fields that travel outside a JSON body: in a path, a query, a header or a form.

use std::rc::Rc;

use super::Binder;
use crate::import::document::{Data, Node};
use crate::import::model::{Body, DefId, Member, Style, Ty, Union};
use crate::import::notes::{Literal, Notes, is_writable};
use crate::import::schemas::{Ask, Kinds, Merged, describe_plainly};
use crate::import::{own, words};
use crate::support::text::clip;
use crate::wire::http::Place;

/// An object in a query or a form is spread over keys such as `a[b][c]`, this deep and into this many fields.
const DEEPEST_KEY: usize = 3;
const MOST_FIELDS: usize = 1000;

/// A value with its name.
#[derive(Clone)]
pub struct Part<'d> {
    pub key: String,
    /// The last step of the key.
    pub word: &'d str,
    pub ask: Ask<'d>,
    pub at: Node<'d>,
    pub place: Place,
    pub is_required: bool,
    pub holder: DefId,
}

/// `owner` is a parameter, or the encoding of a form's field.
pub fn report_reserved(owner: Node<'_>, notes: &mut Notes) {
    if let Some(keyword) = owner
        .get("allowReserved")
        .filter(|it| it.flag() == Some(true))
    {
        notes.ignore(
            keyword,
            "`allowReserved` is left out: reserved characters are always percent-encoded",
        );
    }
}

impl<'d> Binder<'_, '_, 'd> {
    /// The fields of a parameter, or of a response's header. An object gives several.
    pub(super) fn parameter(
        &mut self,
        node: Node<'d>,
        name: &'d str,
        place: Place,
        holder: DefId,
    ) -> Vec<Member<'d>> {
        let is_token = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
        if !is_writable(name)
            || name.is_empty()
            || (place == Place::Header && !name.chars().all(is_token))
        {
            self.notes.ignore(
                node,
                format!(
                    "{:?} is left out: a parameter cannot have that name",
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
        let is_required = place == Place::Path || node.is_set("required");
        let ask = Ask::all(Vec::from_iter(schema));
        let part = Part {
            key: name.to_owned(),
            word: name,
            ask,
            at: node,
            place,
            is_required,
            holder,
        };
        let mut fields = Vec::new();
        match (
            place,
            node.text_at("style").unwrap_or("form"),
            node.get("explode").and_then(Node::flag),
        ) {
            (Place::Query, "deepObject", _) => {
                self.spread(part, 0, &mut fields);
                fields
                    .iter_mut()
                    .take(1)
                    .for_each(|first| first.notes.absorb(describe_plainly(node)));
            }
            (Place::Query, "form", None | Some(true))
                if let Some(record) = self.record_in(&part.ask) =>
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
                        .map(|it| self.simple(it)),
                );
                fields.retain(|field| field.wire.as_deref().is_some_and(is_writable));
            }
            _ => fields.push(self.described(node, part)),
        }
        fields
            .iter_mut()
            .for_each(|field| self.mark(field, node, place));
        fields.retain(|field| self.api.converter.spend_on(field, node));
        fields
    }

    fn described(&mut self, node: Node<'d>, part: Part<'d>) -> Member<'d> {
        let mut field = self.simple(part);
        if node.is_set("x-stone-repeated") {
            field.ty = Ty::List(Box::new(field.ty), Default::default());
        }
        let model = &mut self.api.converter.model;
        let mut notes = if self.api.is_own {
            own::describe(model, node)
        } else {
            describe_plainly(node)
        };
        notes.absorb(std::mem::take(&mut field.notes));
        if let Some(content) = node.get("content") {
            notes.widen(
                content,
                "it is read as a string: Stone cannot put JSON into a parameter",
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
            given_example: example.map(Data).or(field.given_example),
            ..field
        }
    }

    /// Adds the annotation that says where a field travels.
    fn mark(&mut self, field: &mut Member<'d>, node: Node<'d>, place: Place) {
        let is_list = matches!(self.api.converter.model.resolve(&field.ty).0, Ty::List(..));
        let (explode, style) = (
            node.get("explode").and_then(Node::flag),
            node.text_at("style"),
        );
        let format = node
            .get("collectionFormat")
            .or(node.get("x-stone-collection-format"));
        let list_style = match (format.and_then(Node::text), style, explode) {
            _ if !is_list => "csv",
            _ if node.is_set("x-stone-repeated") => "multi",
            (Some(name @ ("ssv" | "tsv" | "pipes" | "multi")), ..) => name,
            _ if self.api.is_v2 || place != Place::Query => "csv",
            (_, Some("spaceDelimited"), None | Some(false)) => "ssv",
            (_, Some("pipeDelimited"), None | Some(false)) => "pipes",
            (_, None | Some("form"), Some(false)) => "csv",
            _ => "multi",
        };
        let is_known = match (format.and_then(Node::text), style) {
            (Some(name), _) => matches!(name, "csv" | "ssv" | "tsv" | "pipes" | "multi"),
            (_, Some("form" | "spaceDelimited" | "pipeDelimited" | "deepObject")) => {
                place == Place::Query
            }
            (_, Some("simple" | "matrix" | "label")) => place != Place::Query,
            (_, name) => name.is_none(),
        };
        if let Some(odd) = format
            .or(node.get("style"))
            .filter(|_| is_list && !is_known)
        {
            field.notes.ignore(
                odd,
                format!(
                    "`{}` is left out: OpenAPI has no such style here",
                    odd.key()
                ),
            );
        }
        match place {
            Place::Query => {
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
            Place::Form => field.notes.annotate("http.Form", []),
            Place::Header => field
                .notes
                .annotate("http.Header", field.wire.take().map(Literal::Text)),
            Place::Path => field.wire = None,
        }
        let (usual, how) = if place == Place::Form {
            ("multi", "repeats its key")
        } else {
            ("csv", "is joined by commas")
        };
        if is_list && list_style != usual {
            field.notes.widen(
                format.unwrap_or(node),
                format!("the list {how}: Stone has other styles only in a query"),
            );
        }
        if let Some(style) = node
            .get("style")
            .filter(|_| matches!(style, Some("matrix" | "label")))
        {
            field.notes.widen(
                style,
                "`style` is left out: a value stands in a path as it is",
            );
        }
    }

    /// The one object with declared keys that a value can be.
    pub(super) fn record_in(&mut self, ask: &Ask<'d>) -> Option<Rc<Merged<'d>>> {
        let converter = &mut *self.api.converter;
        let merged = converter
            .kinds_of(ask)
            .has(Kinds::OBJECT)
            .then(|| converter.expanded(ask))?;
        if !merged.properties.is_empty() {
            return Some(merged);
        }
        let branches = merged.choices.first()?.items().map(Ask::of);
        let objects: Vec<Ask<'d>> = branches
            .filter(|branch| converter.kinds_of(branch).has(Kinds::OBJECT))
            .collect();
        let [only] = &objects[..] else { return None };
        Some(converter.expanded(only)).filter(|merged| !merged.properties.is_empty())
    }

    /// An object's declared keys are all that becomes fields.
    pub(super) fn report_unspread(&mut self, part: &Part<'d>, record: &Merged<'d>) {
        let has_other_kinds =
            self.api.converter.kinds_of(&part.ask).without(Kinds::NULL) != Kinds::OBJECT;
        let mut other_keys = record
            .values_of("additionalProperties")
            .chain(record.key_patterns());
        if has_other_kinds || other_keys.any(|schema| schema.flag() != Some(false)) {
            let whole = if part.key.is_empty() {
                "the form".to_owned()
            } else {
                format!("`{}`", clip(&part.key))
            };
            self.notes.ignore(
                part.at,
                format!("of {whole}, only the declared keys are kept"),
            );
        }
    }

    /// OpenAPI's `deepObject`.
    pub(super) fn spread(&mut self, part: Part<'d>, depth: usize, fields: &mut Vec<Member<'d>>) {
        let has_room = depth < DEEPEST_KEY && fields.len() < MOST_FIELDS;
        let Some(record) = has_room.then(|| self.record_in(&part.ask)).flatten() else {
            let mut field = self.simple(part);
            let is_list = matches!(self.api.converter.model.resolve(&field.ty).0, Ty::List(..));
            field
                .wire
                .iter_mut()
                .filter(|key| is_list && !key.ends_with("[]"))
                .for_each(|key| key.push_str("[]"));
            return fields.push(field);
        };
        self.report_unspread(&part, &record);
        let outer = &self.api.converter.model.defs[part.holder].name;
        let holder = self.define(format!("{outer}{}", words::pascal(part.word)), part.at);
        for key in record.properties.keys().filter(|key| is_writable(key)) {
            self.spread(
                Part {
                    holder,
                    ..part.inner(&record, key, format!("{}[{key}]", part.key))
                },
                depth + 1,
                fields,
            );
        }
    }

    /// A field whose type suits its place: a primitive, an enum or a list of those.
    pub(super) fn simple(&mut self, part: Part<'d>) -> Member<'d> {
        let Part {
            key,
            word,
            mut ask,
            at,
            place,
            is_required,
            holder,
        } = part;
        let schema = ask.nodes.last().map(|node| {
            self.api
                .converter
                .behind_references(&Ask::of(*node))
                .0
                .nodes[0]
        });
        let items = schema.and_then(|schema| schema.get("items"));
        let is_file = place == Place::Form
            && items
                .or(schema)
                .is_some_and(|schema| self.is_binary(schema));
        let converter = &mut *self.api.converter;
        // A lone item is written as a list of one is.
        let kinds = converter.kinds_of(&ask);
        if kinds.has(Kinds::ARRAY)
            && kinds != Kinds::ALL
            && kinds.without(Kinds::NULL) != Kinds::ARRAY
        {
            ask.only = Kinds::ARRAY;
        }
        // Such a field goes one way only, so it is known whether `required` holds.
        let is_spared = place == Place::Form
            && converter
                .one_way(&ask)
                .is_some_and(|it| it.key() == "readOnly");
        let is_required = is_required && !is_spared;
        let mut field = converter.field(holder, word, ask, false);
        converter.catch_up();
        let model = &converter.model;
        let (ty, is_nullable) = model.resolve(&field.ty);
        let (item, size) = if let Ty::List(item, size) = ty {
            (&**item, Some(*size))
        } else {
            (ty, None)
        };
        let (bare, has_null) = model.resolve(item);
        let is_enum = |id: DefId| {
            matches!(&model.defs[id].body, Body::Union(Union { style, .. }) if *style != Style::Untagged)
                && model
                    .all_members(id)
                    .all(|tag| *model.resolve(&tag.ty).0 == Ty::Void)
        };
        let plainer = match bare {
            _ if is_file => Some(Ty::Bytes),
            // Base64 is text, and `Bytes` in a form would be a file.
            Ty::Bytes if place == Place::Form => Some(Ty::string()),
            Ty::Any => Some(Ty::string()),
            Ty::Named(id) if is_enum(*id) => None,
            Ty::Void | Ty::List(..) | Ty::Map(..) | Ty::Named(_) => {
                field.notes.comments.clear();
                field
                    .notes
                    .widen(at, "it is read as text: outside a JSON body there are only primitives and lists of them");
                Some(Ty::string())
            }
            _ => None,
        };
        if plainer.is_some() {
            field.notes.take_constraints();
            field
                .given_default
                .take_if(|default| default.0.text().is_none());
        }
        // Nothing is null here.
        field.ty = match (plainer.or(has_null.then(|| bare.clone())), size) {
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

impl<'d> Part<'d> {
    /// One of its properties, which travels under `key`.
    pub fn inner(&self, record: &Merged<'d>, word: &'d str, key: String) -> Self {
        let schemas = record.properties.get(word).cloned().unwrap_or_default();
        let (at, is_required) = (
            schemas.first().copied().unwrap_or(self.at),
            record.required.contains(word),
        );
        Self {
            key,
            word,
            at,
            ask: Ask::all(schemas),
            is_required: self.is_required && is_required,
            ..*self
        }
    }
}
