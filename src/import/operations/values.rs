//! Converts the values that are sent outside a JSON body: in a path, query, header or form.

use std::rc::Rc;

use super::RouteBuilder;
use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Ty};
use crate::import::notes::is_writable;
use crate::import::schemas::{Kinds, Merged, SchemaSet, report_rules_of_maps};
use crate::import::words;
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

/// Removes a field's default, which does not fit the type that the field has been given.
pub(super) fn drop_default(field: &mut Member<'_>) {
    if let Some(default) = field.given_default.take() {
        let text = format!(
            "the default `{}` does not match the field's type, so it was dropped",
            clip(&default.0.to_text())
        );
        field.notes.warn_dropped(default.0, text);
    }
}

impl<'d> RouteBuilder<'_, '_, 'd> {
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

    /// Warns about what is lost of an object, of which only the declared properties become fields.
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
        let whole = match part.key.as_str() {
            "" => "the form".to_owned(),
            key => format!("`{}`", clip(key)),
        };
        let notes = &mut self.notes;
        notes.comments.extend(record.malformed_keywords().comments);
        record.report_inexpressible(|_| true, notes);
        report_rules_of_maps(record, notes);
        for choice in &record.choices {
            let text = format!(
                "`{}` is not supported in {whole}, so it was dropped",
                choice.key()
            );
            notes.warn_widened(*choice, text);
        }
        for key in record.properties.keys().filter(|key| !is_writable(key)) {
            let text = format!(
                "the key {:?} cannot be written in Stone, so it was dropped",
                clip(key)
            );
            notes.warn_dropped(part.at, text);
        }
        if !part.is_required && !record.required.is_empty() {
            let text =
                format!("the required properties of the optional {whole} were made optional");
            notes.warn_widened(part.at, text);
        }
        if has_other_kinds || other_keys.any(|schema| schema.as_bool() != Some(false)) {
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
            let (at, mut field) = (part.at, self.simple_field(part));
            let is_list = matches!(self.api.converter.model.resolve(&field.ty).0, Ty::List(..));
            if let Some(key) = field
                .wire
                .as_mut()
                .filter(|key| is_list && !key.ends_with("[]"))
            {
                key.push_str("[]");
                let text = "`[]` was added to the key, because `deepObject` does not define lists";
                field.notes.warn_dropped(at, text);
            }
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
        let file = (schema.and_then(|schema| schema.get("items")).or(schema))
            .filter(|schema| place == ParameterPlace::Form && self.is_binary(*schema));
        let (is_file, mut lost) = (file.is_some(), self.rules_on_bytes(file));
        let converter = &mut *self.api.converter;
        // A single item is sent the same way as a list of one, so "item or list" becomes a list.
        let kinds = converter.kinds_of(&schema_set);
        if kinds.has(Kinds::ARRAY)
            && kinds != Kinds::ALL
            && kinds.without(Kinds::NULL) != Kinds::ARRAY
        {
            schema_set.only = Kinds::ARRAY;
            lost.warn_dropped(
                at,
                "only the list was imported: send one value as a list of one",
            );
        }
        let mut field = converter.field(enclosing, word, schema_set, is_required);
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
            matches!(&model.defs[id].body, Body::Union(union) if !union.style.is_untagged())
                && model
                    .all_members(id)
                    .all(|tag| *model.resolve(&tag.ty).0 == Ty::Void)
        };
        let replacement = match bare {
            _ if is_file => Some(Ty::Bytes),
            // Base64 is text, and `Bytes` in a form would be a file.
            Ty::Bytes if place == ParameterPlace::Form => {
                lost.warn_widened(at, "base64 in a form was imported as a string");
                Some(Ty::string())
            }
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
        let is_replaced = replacement.is_some();
        // `null` cannot be sent outside JSON, so remove any `?`.
        field.ty = match (replacement.or(has_null.then(|| bare.clone())), size) {
            (Some(item), Some(size)) => Ty::List(Box::new(item), size),
            (Some(item), None) => item,
            (None, _) if is_nullable && is_required && !matches!(field.ty, Ty::Nullable(_)) => {
                ty.clone()
            }
            (None, _) => field.ty.clone().without_null(),
        };
        if is_replaced {
            // A list stays a list, so what it says about all its items still holds.
            let constraints = field.notes.take_constraints().into_iter();
            let kept = constraints.filter(|it| it.name == "schema.Unique");
            field.notes.annotations.extend(kept);
            if is_file || field.given_default.is_some_and(|it| it.0.text().is_none()) {
                drop_default(&mut field);
            }
        }
        field.notes.comments.extend(lost.comments);
        if key != word {
            field.name = words::snake(&key, "field");
        }
        Member {
            wire: Some(key),
            place: Some(place),
            is_optional: !is_required,
            allows_null: false,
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
