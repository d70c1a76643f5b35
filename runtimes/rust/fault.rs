//! `Fault`, the error that says how and where a value violates the spec.

use std::fmt;

use serde_json::Value;

use super::Rule;

const MAX_CHARS_SHOWN: usize = 200;
const MAX_ITEMS_SHOWN: usize = 12;

/// A value that does not fit the spec.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    path: String,
    rule: String,
    value: Option<String>,
    hint: &'static str,
}

impl Fault {
    /// Where the value is, as in `entries[41].size`. Empty for the whole value.
    pub fn path(&self) -> &str {
        self.0.path.strip_prefix('.').unwrap_or(&self.0.path)
    }

    /// What the value should be, as in `must be at least 1`.
    pub fn rule(&self) -> &str {
        &self.0.rule
    }

    pub(crate) fn new(rule: impl Into<String>) -> Self {
        Self(Box::new(Details {
            rule: rule.into(),
            ..Details::default()
        }))
    }

    pub(crate) fn too_deep() -> Self {
        Self::new("is nested too deeply")
    }

    /// An error that also shows the offending value.
    pub(crate) fn of(rule: impl Into<String>, value: &Value) -> Self {
        let mut fault = Self::new(rule);
        // A list or an object is not shown, because it may contain redacted members.
        fault.0.value = Some(match value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            _ => clip(&value.to_string()),
        });
        fault
    }

    /// The error for a value that is none of the `known` ones.
    pub(crate) fn not_among(known: impl Iterator<Item: ToString>, value: &Value) -> Self {
        Self::of(format!("must be one of {}", listed(known)), value)
    }

    pub(crate) fn with_hint(mut self, hint: &'static str) -> Self {
        self.0.hint = hint;
        self
    }

    /// Puts `key` at the start of the path.
    pub(crate) fn at(mut self, key: &str) -> Self {
        self.0.path = format!(".{key}{}", self.0.path);
        self
    }

    /// Puts a list index at the start of the path.
    pub(crate) fn at_index(mut self, index: usize) -> Self {
        self.0.path = format!("[{index}]{}", self.0.path);
        self
    }

    /// Removes the value from the message if `rule` redacts it.
    pub(crate) fn redact_for(mut self, rule: &Rule) -> Self {
        if rule.is_secret() {
            self.0.value = None;
        }
        self
    }
}

/// The first few items, for an error message.
pub fn listed(mut items: impl Iterator<Item: ToString>) -> String {
    let first = items.by_ref().take(MAX_ITEMS_SHOWN);
    let shown: Vec<String> = first.map(|item| item.to_string()).collect();
    shown.join(", ") + items.next().map_or("", |_| ", …")
}

/// Shortens text for an error message.
pub fn clip(text: &str) -> String {
    text.char_indices()
        .nth(MAX_CHARS_SHOWN)
        .map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} {}",
            if self.path().is_empty() {
                "the value"
            } else {
                self.path()
            },
            self.rule()
        )?;
        if let Some(value) = &self.0.value {
            write!(f, ", but is {value}")?;
        }
        if self.0.hint.is_empty() {
            Ok(())
        } else {
            write!(f, " ({})", self.0.hint)
        }
    }
}

impl std::error::Error for Fault {}
