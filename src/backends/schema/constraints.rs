//! Writes the rules of `wire::Constraints` as schema keywords.

use std::cmp::Ordering;

use serde_json::Number;

use super::notes::remark;
use super::{Lowering, overrides};
use crate::backends::markdown::code;
use crate::diagnostics::{Code, Diagnostic};
use crate::formats::pattern::{Dialect, Pattern, Unsupported};
use crate::ir::{Float, FloatWidth, IntWidth, Integer, Notes, Type};
use crate::source::Span;
use crate::support::tree::{Node, Object};
use crate::wire::{Constraint, Constraints, Rule, common_multiple, compare_numbers};

impl Lowering<'_> {
    /// Adds the constraints that are arguments of `ty`, which the spec writes at `at`.
    pub(super) fn add_type_constraints<'s>(&self, schema: &mut Object<'s>, ty: &'s Type, at: Span) {
        for constraint in Constraints::declared(ty, at, None).iter() {
            self.add_constraint(schema, constraint);
        }
    }

    /// Adds the constraints of `schema` annotations. If the schema has such a keyword already, from
    /// an alias, the result enforces both.
    pub(super) fn add_annotation_constraints<'s>(&self, schema: &mut Object<'s>, notes: &'s Notes) {
        for constraint in Constraints::of_annotations(notes).iter() {
            self.add_constraint(schema, constraint);
        }
    }

    fn add_constraint<'s>(&self, schema: &mut Object<'s>, constraint: Constraint<'s>) {
        let Constraint { rule, span } = constraint;
        // `schema.Type` may have given the schema a type that the keyword does not apply to.
        let applies = |key: &str| match schema.get("type").and_then(Node::as_text) {
            Some(json_type) if !overrides::constrains(key, json_type) => {
                self.warn_of_dropped(vec![key], json_type, span);
                false
            }
            _ => true,
        };
        match rule {
            Rule::Integer(integer) => self.add_integer_bounds(schema, integer),
            Rule::Float(float) => self.add_float_bounds(schema, float),
            Rule::Length(size) => {
                schema.set_some("minLength", size.min);
                schema.set_some("maxLength", size.max);
            }
            Rule::Items(size) => {
                schema.set_some("minItems", size.min);
                schema.set_some("maxItems", size.max);
            }
            Rule::Pattern {
                pattern,
                is_uuid,
                is_decimal,
            } => {
                let source = pattern.source();
                match self.translated(pattern, span) {
                    Some(translated) => schema.push("pattern", translated),
                    None => remark(
                        schema,
                        format!("Matches the Python pattern {}.", code(source)),
                    ),
                }
                let is_written = !is_uuid && !is_decimal;
                self.extend(schema, "x-stone-pattern", || is_written.then_some(source));
            }
            Rule::Above(bound) if applies("exclusiveMinimum") => {
                let keys = ["minimum", "exclusiveMinimum"];
                self.add_exclusive_bound(schema, keys, bound, Ordering::Greater);
            }
            Rule::Below(bound) if applies("exclusiveMaximum") => {
                let keys = ["maximum", "exclusiveMaximum"];
                self.add_exclusive_bound(schema, keys, bound, Ordering::Less);
            }
            Rule::MultipleOf(step) if applies("multipleOf") => {
                let both = number_at(schema, "multipleOf").and_then(|it| common_multiple(it, step));
                schema.set("multipleOf", both.unwrap_or_else(|| step.clone()));
            }
            Rule::Unique if applies("uniqueItems") => schema.set("uniqueItems", true),
            Rule::Entries(size) if applies("minProperties") => {
                let [min, max] = [size.min, size.max].map(|it| it.map(Number::from));
                tighten(schema, "minProperties", min, Ordering::Greater);
                tighten(schema, "maxProperties", max, Ordering::Less);
            }
            Rule::Above(_)
            | Rule::Below(_)
            | Rule::MultipleOf(_)
            | Rule::Unique
            | Rule::Entries(_) => {}
        }
    }

    fn add_integer_bounds(&self, schema: &mut Object<'_>, integer: &Integer) {
        // OpenAPI 2's tools read bounds as floats, which cannot represent those of 64 bits. So a
        // bound that the `format` implies is left out there.
        let implied = match integer.width {
            _ if !self.is_oas2() => (i128::MIN, i128::MAX),
            IntWidth::Int32 => IntWidth::Int32.range(),
            IntWidth::UInt32 | IntWidth::Int64 => IntWidth::Int64.range(),
            IntWidth::UInt64 => (i128::MIN, u64::MAX.into()),
        };
        let (least, most) = integer.range();
        schema.set_some("minimum", (least > implied.0).then_some(least));
        schema.set_some("maximum", (most < implied.1).then_some(most));
    }

    fn add_float_bounds(&self, schema: &mut Object<'_>, float: &Float) {
        let is_short = float.width == FloatWidth::Float32;
        let largest = (is_short && !self.is_oas2()).then(|| float.width.largest());
        let least = float.min.or(largest.map(|largest| -largest));
        schema.set_some("minimum", least.map(plain_number));
        schema.set_some("maximum", float.max.or(largest).map(plain_number));
    }

    /// `tighter` is how a stricter bound compares with a looser one.
    fn add_exclusive_bound(
        &self,
        schema: &mut Object<'_>,
        [inclusive, exclusive]: [&'static str; 2],
        bound: &Number,
        tighter: Ordering,
    ) {
        if number_at(schema, inclusive).is_some_and(|old| compare_numbers(old, bound) == tighter) {
            return;
        }
        // OpenAPI 2 follows JSON Schema draft 4, which has one bound and a flag.
        if self.is_oas2() {
            schema.set(inclusive, bound.clone());
            schema.set(exclusive, true);
        } else {
            schema.remove(inclusive);
            tighten(schema, exclusive, Some(bound.clone()), tighter);
        }
    }

    /// The pattern in ECMA-262 syntax, or a warning if it has no equivalent there.
    pub(super) fn translated(&self, pattern: &Pattern, at: Span) -> Option<String> {
        let warn = |Unsupported(feature)| {
            let message = format!(
                "the schema leaves out this pattern, because ECMA-262 cannot express {feature}"
            );
            self.warn(
                Diagnostic::new(Code::UntranslatablePattern, at, message)
                    .help("rewrite the pattern without it"),
            );
        };
        let dialect = match self.settings.dialect {
            super::Dialect::Oas2 => Dialect::OpenApi2,
            super::Dialect::Oas3 => Dialect::OpenApi3,
            super::Dialect::JsonSchema => Dialect::Ecma,
        };
        pattern.anchored(dialect).map_err(warn).ok()
    }
}

fn number_at<'o>(schema: &'o Object<'_>, key: &str) -> Option<&'o Number> {
    if let Some(Node::Number(number)) = schema.get(key) {
        Some(number)
    } else {
        None
    }
}

/// Sets a bound, unless the schema has a stricter one already.
fn tighten(schema: &mut Object<'_>, key: &'static str, bound: Option<Number>, tighter: Ordering) {
    let bound = bound.filter(|bound| {
        number_at(schema, key).is_none_or(|old| compare_numbers(bound, old) == tighter)
    });
    schema.set_some(key, bound);
}

/// Writes a whole float as an integer: `1`, not `1.0`.
fn plain_number(value: f64) -> Node<'static> {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        (value as i128).into()
    } else {
        value.into()
    }
}
