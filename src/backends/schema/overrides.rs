//! `schema.Type` and `schema.Format`, which replace the schema that a type would have.

use super::Lowering;
use super::uses::{Draft, Inlining, is_descriptive};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{FieldId, Notes, Type};
use crate::source::Span;
use crate::support::text::all_of;
use crate::support::tree::{Node, Object, object};

/// True if the notes have `schema.Type` or `schema.Format`.
pub(super) fn replaces_shape(notes: &Notes) -> bool {
    notes.schema_type().is_some() || notes.schema_format().is_some()
}

/// The bare schema that `schema.Type` and `schema.Format` ask for.
pub(super) fn replacement(notes: &Notes) -> Object<'_> {
    let json_type = notes.schema_type().unwrap_or("string");
    let mut schema = object! {"type": json_type};
    schema.set_some(
        "format",
        notes.schema_format().filter(|_| json_type == "string"),
    );
    // OpenAPI 2 requires `items` on every array.
    schema.set_some("items", (json_type == "array").then(Object::default));
    schema
}

/// True if the keyword `key` applies to values of the JSON type.
pub(super) fn constrains(key: &str, json_type: &str) -> bool {
    match json_type {
        "string" => matches!(key, "minLength" | "maxLength" | "pattern" | "enum"),
        "integer" | "number" => {
            matches!(
                key,
                "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf"
            )
        }
        "array" => matches!(key, "items" | "minItems" | "maxItems" | "uniqueItems"),
        "object" => matches!(
            key,
            "additionalProperties" | "propertyNames" | "minProperties" | "maxProperties"
        ),
        _ => false,
    }
}

/// True if the keyword comes from a constraint that the spec writes, not from the type itself.
fn is_written(key: &str, ty: &Type) -> bool {
    match (key, ty) {
        ("minimum", Type::Integer(integer)) => integer.min.is_some(),
        ("maximum", Type::Integer(integer)) => integer.max.is_some(),
        ("minimum", Type::Float(float)) => float.min.is_some(),
        ("maximum", Type::Float(float)) => float.max.is_some(),
        ("pattern", _) => matches!(ty, Type::String(_)),
        ("items" | "additionalProperties" | "enum", _) => false,
        _ => ["string", "number", "array", "object"]
            .iter()
            .any(|json_type| constrains(key, json_type)),
    }
}

impl Lowering<'_> {
    /// The schema of `ty` under an override. Constraints that suit the new type are kept.
    pub(super) fn overridden<'s>(
        &'s self,
        ty: &'s Type,
        notes: &'s Notes,
        at: Span,
        inlining: Inlining,
    ) -> Draft<'s> {
        let inner_inlining = if inlining == Inlining::Simple {
            inlining
        } else {
            Inlining::Aliases
        };
        let Draft {
            schema: mut old,
            nullable,
        } = self.draft(ty, at, inner_inlining);
        let resolved = self.api.resolve(ty).0;
        if let Type::List(list) = resolved
            && notes.schema_type().is_none()
            && old.has("items")
        {
            let items = self.overridden(&list.item, notes, at, inner_inlining);
            old.set("items", self.finish(items, at));
            return Draft {
                schema: old,
                nullable,
            };
        }
        let mut schema = replacement(notes);
        let json_type = notes.schema_type().unwrap_or("string");
        let is_same_type = old.get("type").and_then(Node::as_text) == Some(json_type);
        let keeps_format = is_same_type && !schema.has("format");
        schema.set_all(old.split_off(|key| match key {
            "format" | "contentEncoding" => keeps_format,
            "enum" | "const" if matches!(resolved, Type::Const(_)) => is_same_type,
            "x-stone-pattern"
            | "x-stone-timestamp-format"
            | "x-stone-keys"
            | super::notes::REMARKS => is_same_type,
            _ => constrains(key, json_type) || is_descriptive(key),
        }));
        self.warn_of_dropped(
            old.keys().filter(|key| is_written(key, resolved)).collect(),
            json_type,
            at,
        );
        Draft { schema, nullable }
    }

    pub(super) fn warn_of_dropped(&self, keys: Vec<&str>, json_type: &str, at: Span) {
        if !keys.is_empty() {
            let message = format!(
                "dropped, because the schema's type is now `{json_type}`: {}",
                all_of(keys)
            );
            self.warn(
                Diagnostic::new(Code::DroppedKeyword, at, message)
                    .help("remove the constraints, or the `schema.Type` or `schema.Format`"),
            );
        }
    }

    /// True if the field or its type has an override.
    pub(super) fn is_overridden(&self, id: FieldId) -> bool {
        let field = &self.api[id];
        self.nearest_override(&field.ty, Some(&field.notes))
            .is_some()
    }

    /// The struct without subtypes whose schema is all that `ty` has, in a declaration with `own`.
    pub(crate) fn plain_record<'s>(
        &'s self,
        ty: &'s Type,
        own: Option<&'s Notes>,
    ) -> Option<&'s crate::wire::Record<'s>> {
        let is_plain = self.wire.view.shows_type(ty)
            && !self.api.is_nullable(ty)
            && self.nearest_override(ty, own).is_none();
        let id = self
            .api
            .type_behind(ty)
            .filter(|id| is_plain && self.api[*id].subtypes.is_none())?;
        self.wire.shape(id).record()
    }

    /// The notes with the override that holds for `ty`, in a declaration that has `own`.
    fn nearest_override<'s>(&'s self, ty: &'s Type, own: Option<&'s Notes>) -> Option<&'s Notes> {
        let aliases = self.api.alias_chain(ty).map(|alias| &alias.notes);
        let behind = self.api.type_behind(ty).map(|id| &self.api[id].notes);
        let mut all_notes = own.into_iter().chain(aliases).chain(behind);
        all_notes.find(|notes| replaces_shape(notes))
    }

    /// True if `value`, and each value inside it, has the JSON type that its override asks for.
    pub(super) fn suits_overrides(&self, ty: &Type, own: Option<&Notes>, value: &Node<'_>) -> bool {
        let notes = self.nearest_override(ty, own);
        let json_type = match (notes, self.api.resolve(ty).0, value) {
            // A format on a list describes its items.
            (_, Type::List(list), Node::List(items))
                if notes.and_then(Notes::schema_type).is_none() =>
            {
                return (items.iter()).all(|it| self.suits_overrides(&list.item, notes, it));
            }
            (None, Type::Map(map), Node::Object(entries)) => {
                let mut values = entries.0.iter().map(|(_, value)| value);
                return values.all(|it| self.suits_overrides(&map.value, None, it));
            }
            (None, ..) => return true,
            (Some(notes), ..) => notes.schema_type().unwrap_or("string"),
        };
        match (json_type, value) {
            ("integer", Node::Number(number)) => !number.is_f64(),
            (_, Node::Null) => self.api.is_nullable(ty),
            pair => matches!(
                pair,
                ("string", Node::Text(_))
                    | ("number", Node::Number(_))
                    | ("boolean", Node::Bool(_))
                    | ("array", Node::List(_))
                    | ("object", Node::Object(_))
            ),
        }
    }
}
