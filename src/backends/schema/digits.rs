//! Integers with `json.AsString`: a string whose pattern matches exactly the allowed range.

use std::cmp::Ordering;

use serde_json::Number;

use super::Lowering;
use super::notes::remark;
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Integer, Notes, Type};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::{Constraints, Rule, compare_numbers};

/// The key of the schema that the integer would have as a JSON number.
const AS_NUMBER: &str = "x-stone-integer";

impl Lowering<'_> {
    /// `as_number` is the schema that the integer would have without `json.AsString`.
    pub(super) fn digits<'s>(&self, integer: &Integer, as_number: Object<'s>) -> Object<'s> {
        let mut schema = object! {"type": "string"};
        // OpenAPI 2 defines the formats of integers for JSON numbers alone.
        let format = as_number.get("format").filter(|_| !self.is_oas2());
        schema.set_some("format", format.cloned());
        schema.push("pattern", range_pattern(integer.range()));
        self.extend(&mut schema, AS_NUMBER, || as_number);
        schema
    }

    /// Adds the constraints of `schema` annotations to the schema of `ty`, which is `integer`.
    pub(super) fn constrain_digits<'s>(
        &self,
        schema: &mut Object<'s>,
        (ty, integer): (&'s Type, &Integer),
        notes: &'s Notes,
        at: Span,
    ) {
        let own = Constraints::of_annotations(notes);
        if own.above().chain(own.below()).next().is_some() {
            let (all, (least, most)) =
                (self.wire.constraints(ty, at, Some(notes)), integer.range());
            let above = all.above().map(|it| nearest(it, Ordering::Greater));
            let below = all.below().map(|it| nearest(it, Ordering::Less));
            let range = (above.fold(least, i128::max), below.fold(most, i128::min));
            schema.set("pattern", range_pattern(range));
        }
        for constraint in own.iter() {
            if let Rule::MultipleOf(step) = constraint.rule {
                remark(schema, format!("The digits of a multiple of {step}."));
                let message = "`multipleOf` is dropped: it does not apply to a string of digits";
                let warning = Diagnostic::new(Code::DroppedKeyword, constraint.span, message);
                self.warn(warning.help("remove the `schema.MultipleOf`, or the `json.AsString`"));
            }
        }
        let mut as_number = match schema.remove(AS_NUMBER) {
            Some(Node::Object(as_number)) => as_number,
            _ => Object::default(),
        };
        self.constrain(&mut as_number, ty, notes);
        self.extend(schema, AS_NUMBER, || as_number);
    }
}

/// The nearest integer that is on the given side of `bound`.
fn nearest(bound: &Number, side: Ordering) -> i128 {
    let float = || bound.as_f64().unwrap_or_default() as i128;
    let whole = bound.as_i128().unwrap_or_else(float);
    match Number::from_i128(whole) {
        Some(number) if compare_numbers(&number, bound) == side => whole,
        _ => whole.saturating_add(side as i128),
    }
}

/// A pattern for the integers of an inclusive range, without `+`, leading zeros or `-0`.
fn range_pattern((least, most): (i128, i128)) -> String {
    let mut branches = Vec::new();
    if least <= 0 && 0 <= most {
        branches.push("0".to_owned());
    }
    if least.max(1) <= most {
        branches.extend(positive(least.max(1), most));
    }
    if least <= most.min(-1) {
        let magnitudes = positive(-most.min(-1), -least);
        branches.push(format!("-(?:{})", magnitudes.join("|")));
    }
    if branches.is_empty() {
        branches.push(r"[^\s\S]".to_owned());
    }
    format!("^(?:{})$", branches.join("|"))
}

/// The branches of a pattern for `least..=most`, where `least` is at least 1. Each is fixed digits,
/// a class for the next one, and any digits after that.
fn positive(mut least: i128, most: i128) -> Vec<String> {
    let mut branches = Vec::new();
    while least <= most {
        let (mut free, mut step) = (0, 1);
        while least % (step * 10) == 0 && least + step * 10 - 1 <= most {
            (free, step) = (free + 1, step * 10);
        }
        let (prefix, first) = (least / step / 10, least / step % 10);
        let last = (first + (most - least + 1) / step - 1).min(9);
        least += (last - first + 1) * step;
        // Lengths of which every number is allowed share one branch.
        let mut most_free = free;
        while (prefix, first, last) == (0, 1, 9) && least * 10 - 1 <= most {
            (most_free, least) = (most_free + 1, least * 10);
        }
        let prefix = (prefix > 0).then(|| prefix.to_string());
        let class = match first == last {
            true => first.to_string(),
            false => format!("[{first}-{last}]"),
        };
        let rest = match (free, most_free) {
            (_, 0) => String::new(),
            (1, 1) => "[0-9]".to_owned(),
            _ if free == most_free => format!("[0-9]{{{free}}}"),
            _ => format!("[0-9]{{{free},{most_free}}}"),
        };
        branches.push(prefix.unwrap_or_default() + &class + &rest);
    }
    branches
}
