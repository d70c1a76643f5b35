//! Prints the records of `describe` as Rust constant expressions.
//!
//! A record becomes a struct of the same name in the runtime's `description.rs`. Only `Field` and
//! `Route` literals are wrapped in `Some`, outside lists: any other key has a plain default, such
//! as `""`.

use super::expressions::ANY;
use super::file::RustFile;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Case;
use crate::ir::Constant;

/// A string literal. `Debug` escapes text exactly as Rust source does.
pub(super) fn string(text: &str) -> String {
    format!("{text:?}")
}

/// The literal of a constant, or of an enum's value.
pub(super) fn constant(value: &Constant) -> String {
    match value {
        Constant::Text(text) => string(text),
        Constant::Int(number) => number.to_string(),
        Constant::Bool(flag) => flag.to_string(),
    }
}

/// The enum variant for a `Literal::Word`.
pub(super) fn variant_name(word: &str) -> String {
    Case::Pascal.apply(word)
}

/// Joins items with commas: one on each line if `is_tall`, and otherwise all on one line.
fn comma_separated(items: &[String], is_tall: bool) -> String {
    if !is_tall {
        return items.join(", ");
    }
    // A line break is never inside a string literal, because `string` escapes it.
    let line = |item: &String| format!("\n    {},", item.replace('\n', "\n    "));
    items.iter().map(line).collect::<String>() + "\n"
}

impl RustFile<'_, '_> {
    /// Implements `Language::literal`.
    pub(super) fn rust_literal(&self, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => "true".to_owned(),
            Literal::Count(count) => count.to_string(),
            Literal::Small(number) => number.to_string(),
            Literal::Integer(number) => number.to_string(),
            Literal::Float(number) => format!("{number:?}"),
            Literal::Text(text) => string(text),
            Literal::Word { set, word } => format!("rt::{set}::{}", variant_name(word)),
            Literal::List(items) => {
                let is_tall = matches!(items.first(), Some(Literal::Record(_)));
                let print = |item: &Literal<'_>| match item {
                    Literal::Field(field) => Some(string(&field.key)),
                    _ => self.literal(item),
                };
                let items: Vec<String> = items.iter().filter_map(print).collect();
                format!("&[{}]", comma_separated(&items, is_tall))
            }
            Literal::Record(record) => self.record(record, false),
            // The type itself is a generic argument of the call, so only its rule is needed.
            Literal::Codec(ty, span) => {
                return Some(self.rule_of(ty, *span, None)).filter(|rule| rule != ANY);
            }
            Literal::Field(field) => format!("Some({})", string(&field.key)),
            Literal::Route(id) => format!("Some(&self::{})", self.route_constant(*id)),
            // The method's return type says which error to decode.
            Literal::Exception(_) => return None,
        })
    }

    /// Prints a record, with one key on each line if `is_tall` or if a value has several lines.
    pub(super) fn record(&self, record: &Entries<'_>, is_tall: bool) -> String {
        let entries = self.entries(record).into_iter();
        let fields: Vec<String> = entries.map(|(key, it)| format!("{key}: {it}")).collect();
        let is_tall = is_tall || fields.iter().any(|field| field.contains('\n'));
        let gap = if is_tall || fields.is_empty() {
            ""
        } else {
            " "
        };
        let (name, fields) = (record.name, comma_separated(&fields, is_tall));
        format!("rt::describe!({name} {{{gap}{fields}{gap}}})")
    }
}
