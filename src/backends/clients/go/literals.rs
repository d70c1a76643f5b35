//! Prints Go literals: strings, and the records that describe routes and constraints to the
//! runtime.
//!
//! A record becomes the runtime's struct of the same name, and its keys become that struct's
//! fields. A word becomes the constant that is named after its set and itself, such as `PlacePath`.

use std::fmt::Write;

use super::file::{GoFile, TRANSPORT, WIRE};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::names::Case;
use crate::ir::Constant;

/// A string literal. It is a raw string if that avoids escapes.
pub(super) fn string(text: &str) -> String {
    let is_unprintable =
        |c: char| c.is_control() || matches!(c, '\u{feff}' | '\u{2028}' | '\u{2029}');
    if text.contains(['"', '\\']) && !text.contains(|c| c == '`' || is_unprintable(c)) {
        return ["`", text, "`"].concat();
    }
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if is_unprintable(c) => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}

/// A constant's value, with the Go type that its fields have.
pub(super) fn constant(value: &Constant) -> String {
    match value {
        Constant::Text(text) => string(text),
        Constant::Int(number) => format!("int64({number})"),
        Constant::Bool(flag) => flag.to_string(),
    }
}

/// The `Key: value` pairs between the braces of a literal. A key without a value is left out.
pub(super) fn key_values<K: AsRef<str>>(
    pairs: impl IntoIterator<Item = (K, Option<String>)>,
) -> String {
    let mut out = String::new();
    for (key, value) in pairs {
        if let Some(value) = value {
            let separator = if out.is_empty() { "" } else { ", " };
            out.extend([separator, key.as_ref(), ": ", &value]);
        }
    }
    out
}

/// `true`, or `None` for a flag that can be left out because it is off.
pub(super) fn flag(is_on: bool) -> Option<String> {
    is_on.then(|| "true".to_owned())
}

/// A nil pointer to `ty`, which is how static data names a type for reflection.
pub(super) fn nil_pointer(ty: &str) -> String {
    ["(*", ty, ")(nil)"].concat()
}

/// The name in the runtime for a record's key or for a word.
pub(super) fn exported(name: &str) -> String {
    Case::Initialisms.apply(name)
}

impl GoFile<'_, '_> {
    /// Prints a literal whose records and words are declared in the runtime's `package`.
    pub(super) fn literal_in(&self, package: &str, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => "true".to_owned(),
            Literal::Small(number) => number.to_string(),
            // These are a `wire.Number`, which is text so that zero differs from unset.
            Literal::Count(number) => format!("\"{number}\""),
            Literal::Integer(number) => format!("\"{number}\""),
            Literal::Float(number) => format!("\"{number:?}\""),
            Literal::Text(text) => string(text),
            Literal::Word { set, word } => {
                self.runtime_name(package, &format!("{set}{}", exported(word)))
            }
            Literal::List(items) => {
                let print = |item: &Literal<'_>| match item {
                    Literal::Record(record) => Some(self.record_braces(package, record)),
                    _ => self.literal_in(package, item),
                };
                let items: Option<Vec<String>> = items.iter().map(print).collect();
                let items = items?.join(", ");
                format!("{}{{{items}}}", self.literal_type(package, value)?)
            }
            Literal::Record(record) => self.record_in(package, record),
            Literal::Codec(ty, span) => {
                let fields = key_values([
                    ("Type", Some(nil_pointer(&self.type_of(ty)))),
                    ("Rules", self.rules(ty, *span)),
                ]);
                format!("{}{{{fields}}}", self.literal_type(package, value)?)
            }
            Literal::Field(field) => string(self.model.member_name(field.id)),
            // A page iterator passes the next route as an argument. Go would reject two route
            // variables that point to each other as an initialization cycle.
            Literal::Route(_) => return None,
            Literal::Exception(id) => {
                let error = self.type_of(&self.model.api[*id].error);
                format!("{}[{error}]", self.runtime_name(TRANSPORT, "NewError"))
            }
        })
    }

    /// Prints a record as a literal of the struct that the runtime's `package` declares for it.
    pub(super) fn record_in(&self, package: &str, record: &Entries<'_>) -> String {
        self.runtime_name(package, record.name) + &self.record_braces(package, record)
    }

    /// A record without its type, as Go allows for the item of a slice.
    pub(super) fn record_braces(&self, package: &str, record: &Entries<'_>) -> String {
        let entries = record.entries.iter();
        let pairs = entries.map(|(key, value)| (exported(key), self.literal_in(package, value)));
        format!("{{{}}}", key_values(pairs))
    }

    /// The Go type of a literal, or `None` for one that is not printed.
    fn literal_type(&self, package: &str, value: &Literal<'_>) -> Option<String> {
        Some(match value {
            Literal::True => "bool".to_owned(),
            Literal::Small(_) => "int".to_owned(),
            Literal::Count(_) | Literal::Integer(_) | Literal::Float(_) => {
                self.runtime_name(WIRE, "Number")
            }
            Literal::Text(_) | Literal::Field(_) => "string".to_owned(),
            Literal::Word { set, .. } => self.runtime_name(package, set),
            Literal::List(items) => format!("[]{}", self.literal_type(package, items.first()?)?),
            Literal::Record(record) => self.runtime_name(package, record.name),
            Literal::Codec(..) => self.runtime_name(TRANSPORT, "Codec"),
            Literal::Route(_) => return None,
            Literal::Exception(_) => self.runtime_name(TRANSPORT, "ErrorFactory"),
        })
    }
}
