//! The `schema` annotations that replace a shape or add to its constraints.

use std::cmp::Ordering;

use serde_json::Number;

use super::Lowering;
use super::uses::{Draft, Reach, is_descriptive};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Annotation, Builtin, FieldId, Notes, Type};
use crate::source::Span;
use crate::support::text::all_of;
use crate::support::tree::{Node, Object, object};
use crate::wire::compare_numbers;

pub fn replaces_shape(notes: &Notes) -> bool {
    notes.has(Builtin::Type) || notes.has(Builtin::Format)
}

/// The bare schema that `schema.Type` and `schema.Format` ask for.
pub fn replacement(notes: &Notes) -> Object<'_> {
    let json_type = notes.text_of(Builtin::Type).unwrap_or("string");
    let mut schema = object! {"type": json_type};
    schema.set_some(
        "format",
        notes
            .text_of(Builtin::Format)
            .filter(|_| json_type == "string"),
    );
    // OpenAPI 2 requires it.
    schema.set_some("items", (json_type == "array").then(Object::default));
    schema
}

/// Whether `key` constrains values of a JSON type.
fn constrains(key: &str, json_type: &str) -> bool {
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

/// Whether the spec wrote the constraint, as opposed to its following from the type.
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
    pub(super) fn overridden<'s>(
        &'s self,
        ty: &'s Type,
        notes: &'s Notes,
        at: Span,
        reach: Reach,
    ) -> Draft<'s> {
        let inner_reach = if reach == Reach::Simple {
            reach
        } else {
            Reach::Aliases
        };
        let Draft {
            schema: mut old,
            nullable,
        } = self.draft(ty, at, inner_reach);
        let resolved = self.api.resolve(ty).0;
        if let Type::List(list) = resolved
            && !notes.has(Builtin::Type)
            && old.has("items")
        {
            let items = self.overridden(&list.item, notes, at, inner_reach);
            old.set("items", self.finish(items, at));
            return Draft {
                schema: old,
                nullable,
            };
        }
        let mut schema = replacement(notes);
        let json_type = notes.text_of(Builtin::Type).unwrap_or("string");
        let is_same_type = old.get("type").and_then(Node::as_text) == Some(json_type);
        let keeps_format = is_same_type && !schema.has("format");
        schema.set_all(old.split_off(|key| match key {
            "format" | "contentEncoding" => keeps_format,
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

    fn warn_of_dropped(&self, keys: Vec<&str>, json_type: &str, at: Span) {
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

    /// Whether a value still has the JSON type that the nearest override gives a field.
    pub(super) fn suits_override(&self, id: FieldId, value: &Node<'_>) -> bool {
        let field = &self.api[id];
        let aliases = self.api.alias_chain(&field.ty).map(|alias| &alias.notes);
        let mut all_notes = [&field.notes].into_iter().chain(aliases).chain(
            self.api
                .type_behind(&field.ty)
                .map(|id| &self.api[id].notes),
        );
        let Some(notes) = all_notes.find(|notes| replaces_shape(notes)) else {
            return true;
        };
        match (notes.text_of(Builtin::Type).unwrap_or("string"), value) {
            ("integer", Node::Number(number)) => !number.is_f64(),
            pair => matches!(
                pair,
                ("string", Node::Text(_))
                    | ("number", Node::Number(_))
                    | ("boolean", Node::Bool(_))
                    | ("object", Node::Object(_))
            ),
        }
    }

    /// Adds `schema.Unique` and its kin. Where the schema has such a constraint already, both hold.
    pub(super) fn narrow<'s>(&self, schema: &mut Object<'s>, notes: &'s Notes) {
        for annotation in &notes.annotations {
            let key = match annotation.builtin {
                Some(Builtin::Unique) => "uniqueItems",
                Some(Builtin::MultipleOf) => "multipleOf",
                Some(Builtin::Above) => "exclusiveMinimum",
                Some(Builtin::Below) => "exclusiveMaximum",
                Some(Builtin::Entries) => "minProperties",
                _ => continue,
            };
            match schema.get("type").and_then(Node::as_text) {
                Some(json_type) if !constrains(key, json_type) => {
                    self.warn_of_dropped(vec![key], json_type, annotation.span)
                }
                _ => self.add_constraint(schema, key, annotation),
            }
        }
    }

    fn add_constraint(&self, schema: &mut Object<'_>, key: &'static str, annotation: &Annotation) {
        let number = |name: &str| annotation.arg(name).as_number();
        match (key, number("n")) {
            ("uniqueItems", _) => schema.set(key, true),
            ("multipleOf", Some(step)) => {
                let both = number_at(schema, key)
                    .and_then(|earlier| crate::wire::common_multiple(earlier, &step));
                schema.set(key, both.unwrap_or(step));
            }
            (_, Some(bound)) => {
                let (inclusive, tighter) = if key == "exclusiveMinimum" {
                    ("minimum", Ordering::Greater)
                } else {
                    ("maximum", Ordering::Less)
                };
                if number_at(schema, inclusive)
                    .is_some_and(|old| compare_numbers(old, &bound) == tighter)
                {
                    return;
                }
                // Draft 4 has one bound and a flag.
                if self.is_oas2() {
                    schema.set(inclusive, bound);
                    schema.set(key, true);
                } else {
                    schema.remove(inclusive);
                    tighten(schema, key, Some(bound), tighter);
                }
            }
            (_, None) => {
                tighten(schema, "minProperties", number("min"), Ordering::Greater);
                tighten(schema, "maxProperties", number("max"), Ordering::Less);
            }
        }
    }
}

fn number_at<'o>(schema: &'o Object<'_>, key: &str) -> Option<&'o Number> {
    if let Some(Node::Number(number)) = schema.get(key) {
        Some(number)
    } else {
        None
    }
}

fn tighten(schema: &mut Object<'_>, key: &'static str, bound: Option<Number>, tighter: Ordering) {
    let bound = bound.filter(|bound| {
        number_at(schema, key).is_none_or(|old| compare_numbers(bound, old) == tighter)
    });
    schema.set_some(key, bound);
}
