//! What is wrong with a value, and where.

use std::fmt;

use serde_json::Value;

use super::Rule;

const MOST_SHOWN: usize = 200;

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

    pub(crate) fn of(rule: impl Into<String>, value: &Value) -> Self {
        let mut fault = Self::new(rule);
        // A container may hold members that are redacted.
        fault.0.value = Some(match value {
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            _ => clip(&value.to_string()),
        });
        fault
    }

    pub(crate) fn hinting(mut self, hint: &'static str) -> Self {
        self.0.hint = hint;
        self
    }

    pub(crate) fn at(mut self, key: &str) -> Self {
        self.0.path = format!(".{key}{}", self.0.path);
        self
    }

    pub(crate) fn at_index(mut self, index: usize) -> Self {
        self.0.path = format!("[{index}]{}", self.0.path);
        self
    }

    /// Forgets the value if `rule` redacts it.
    pub(crate) fn under(mut self, rule: &Rule) -> Self {
        if rule.is_secret() {
            self.0.value = None;
        }
        self
    }
}

pub fn clip(text: &str) -> String {
    text.char_indices()
        .nth(MOST_SHOWN)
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
