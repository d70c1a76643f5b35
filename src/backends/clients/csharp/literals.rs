//! Prints values as C# expressions. They are ASCII, so that no character can end a line.

use std::fmt::Write;

use super::file::CSharpFile;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Case;
use crate::ir::Constant;

impl CSharpFile<'_, '_> {
    pub(super) fn expression(&self, value: &Literal<'_>) -> String {
        match value {
            Literal::True => "true".to_owned(),
            Literal::Count(number) => number.to_string(),
            Literal::Small(number) => number.to_string(),
            Literal::Integer(number) => number.to_string(),
            Literal::Float(number) => format!("{number:?}"),
            Literal::Text(text) => string(text),
            Literal::Word { set, word } => [set, ".", &Case::Pascal.apply(word)].concat(),
            Literal::List(items) => {
                let items: Vec<String> = items.iter().map(|it| self.expression(it)).collect();
                ["[", &items.join(", "), "]"].concat()
            }
            Literal::Record(record) => self.record(record),
            Literal::Codec(ty, span) => self.shape_of(ty, *span, None),
            Literal::Field(field) => string(&field.key),
            Literal::Route(id) => ["() => _", self.model.method_name(*id)].concat(),
            Literal::Exception(id) => {
                let error = self.type_expression(&self.model.api[*id].error);
                ["RouteException<", &error, ">.Create"].concat()
            }
        }
    }

    /// A record as an object initializer, whose class the compiler infers.
    pub(super) fn record(&self, record: &Entries<'_>) -> String {
        ["new() { ", &self.assignments(record).join(", "), " }"].concat()
    }

    /// Like `record`, with a line for each key. The first line has `margin` before it already.
    pub(super) fn long_record(&self, record: &Entries<'_>, margin: &str) -> String {
        let mut text = ["new()\n", margin, "{\n"].concat();
        for line in self.assignments(record) {
            text.extend([margin, "    ", &line, ",\n"]);
        }
        text + margin + "}"
    }

    fn assignments(&self, record: &Entries<'_>) -> Vec<String> {
        let assign = |(key, value): &(&str, Literal<'_>)| {
            Case::Pascal.apply(key) + " = " + &self.expression(value)
        };
        record.entries.iter().map(assign).collect()
    }
}

pub(super) fn string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str(r"\n"),
            ' '..='~' => out.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, r"\u{unit:04x}");
                }
            }
        }
    }
    out.push('"');
    out
}

pub(super) fn string_or_null(text: Option<&str>) -> String {
    text.map_or_else(|| "null".to_owned(), string)
}

/// A constant as a `string`, a `long` or a `bool`.
pub(super) fn constant(value: &Constant) -> String {
    match value {
        Constant::Text(text) => string(text),
        Constant::Int(number) => format!("{number}L"),
        Constant::Bool(flag) => flag.to_string(),
    }
}
