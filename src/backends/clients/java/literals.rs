//! Prints values as Java expressions. They are ASCII, so the compiler's encoding does not matter.

use std::fmt::Write;

use super::file::JavaFile;
use super::names::Class;
use super::shapes::STREAM_SHAPES;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Case;
use crate::ir::Constant;

/// A string in a class file has at most 65,535 bytes, and a character takes up to six.
const MAX_CHARACTERS: usize = 10_000;
/// Continues a statement of a method on the next line.
const CONTINUATION: &str = "\n                ";

impl JavaFile<'_, '_> {
    /// A record, as a new object followed by a chain of setters.
    ///
    /// Its class and its enums are nested in the runtime's class `outer`. A new top-level class
    /// could make a type's name ambiguous in a program that imports `runtime.*`.
    pub(super) fn chained(&self, outer: &str, record: &Entries<'_>) -> String {
        self.chain(outer, record, "")
    }

    /// Like `chained`, with `gap` before each setter.
    pub(super) fn chain(&self, outer: &str, record: &Entries<'_>, gap: &str) -> String {
        let mut text = format!("new {}.{}()", self.runtime(outer), record.name);
        for (key, value) in &record.entries {
            if let Some(arguments) = self.arguments(outer, value) {
                text.extend([gap, ".", &setter(key, &arguments)]);
            }
        }
        text
    }

    /// A literal as the arguments of a setter: none for a flag, and one for each item of a list.
    pub(super) fn arguments(&self, outer: &str, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => String::new(),
            Literal::Count(count) => long((*count).into()),
            Literal::Small(number) => number.to_string(),
            Literal::Integer(number) if i64::try_from(*number).is_ok() => long(*number),
            Literal::Integer(number) => {
                format!(
                    "new {}(\"{number}\")",
                    self.import("java.math", "BigInteger")
                )
            }
            Literal::Float(number) => format!("{number:?}"),
            Literal::Text(text) => string(text),
            Literal::Word { set, word } => {
                format!("{}.{set}.{}", self.runtime(outer), Case::Shouty.apply(word))
            }
            // An untagged union lists its members' statuses once, for all the routes that share it.
            Literal::List(items) if items.first().is_some_and(is_error_member) => return None,
            Literal::List(items) => {
                let printed = items.iter().filter_map(|item| self.arguments(outer, item));
                match items.first() {
                    // Records are long, so each gets a line of its own.
                    Some(Literal::Record(_)) => {
                        let lines = printed.map(|item| [CONTINUATION, &item].concat());
                        lines.collect::<Vec<_>>().join(",")
                    }
                    _ => printed.collect::<Vec<_>>().join(", "),
                }
            }
            Literal::Record(record) if record.name == "ItemStream" => {
                self.chained(STREAM_SHAPES, record)
            }
            Literal::Record(record) => self.chained(outer, record),
            Literal::Codec(ty, span) => self.shape_of(ty, *span, None),
            Literal::Field(field) => string(&field.key),
            Literal::Route(id) => ["this::", &self.describer(*id)].concat(),
            Literal::Exception(id) => {
                self.class(Class::exception_of(self.model.api, *id)?) + "::new"
            }
        })
    }
}

fn is_error_member(value: &Literal<'_>) -> bool {
    matches!(value, Literal::Record(record) if record.name == "ErrorMember")
}

/// The call of the setter for a record's key.
pub(super) fn setter(key: &str, arguments: &str) -> String {
    call(&Case::Camel.apply(key), [arguments])
}

/// A string literal, or an expression that joins several if the text is too long for one.
pub(super) fn string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for (index, c) in text.chars().enumerate() {
        if index > 0 && index % MAX_CHARACTERS == 0 {
            // `+` would be folded into one constant again.
            out.push_str(if index == MAX_CHARACTERS {
                "\".concat(\""
            } else {
                "\").concat(\""
            });
        }
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            // As Unicode escapes, these two would end the line.
            '\n' => out.push_str(r"\n"),
            '\r' => out.push_str(r"\r"),
            ' '..='~' => out.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, r"\u{unit:04x}");
                }
            }
        }
    }
    out.push_str(if text.chars().nth(MAX_CHARACTERS).is_some() {
        "\")"
    } else {
        "\""
    });
    out
}

pub(super) fn string_or_null(text: Option<&str>) -> String {
    text.map_or_else(|| "null".to_owned(), string)
}

/// A constant as a `String`, a `long` or a `boolean`.
pub(super) fn constant(value: &Constant) -> String {
    match value {
        Constant::Text(text) => string(text),
        Constant::Int(number) => format!("{number}L"),
        Constant::Bool(flag) => flag.to_string(),
    }
}

/// A literal for the `long` that is nearest to `value`.
pub(super) fn long(value: i128) -> String {
    let value = value.clamp(i64::MIN.into(), i64::MAX.into());
    if i32::try_from(value).is_ok() {
        value.to_string()
    } else {
        format!("{value}L")
    }
}

/// A call of `function` with these arguments.
pub(super) fn call<S: AsRef<str>>(
    function: &str,
    arguments: impl IntoIterator<Item = S>,
) -> String {
    let mut text = [function, "("].concat();
    for (index, argument) in arguments.into_iter().enumerate() {
        text.extend([if index == 0 { "" } else { ", " }, argument.as_ref()]);
    }
    text.push(')');
    text
}
