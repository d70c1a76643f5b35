//! What the spec says about a value beyond its Rust type.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use fancy_regex::Regex;
use serde_json::Value;

use super::json_text::{is_constant, parse};
use super::{Constraints, Fault, Redaction};

/// A value's constraints, timestamp format and redaction, and those of its items.
#[derive(Clone, Copy)]
pub struct Rule {
    kind: Kind,
    constraints: Option<&'static Constraints>,
    hint: &'static str,
    pub(super) redaction: Option<&'static Redaction>,
    pub(super) is_read_only: bool,
    pub(super) is_write_only: bool,
}

#[derive(Clone, Copy)]
enum Kind {
    Any,
    /// A timestamp in this `strftime` format.
    Timestamp(&'static str),
    /// An RFC 3339 date. Unlike a `strftime` format, it requires padded numbers.
    Date,
    /// An integer whose digits are sent in a string.
    Digits,
    /// A constant, with its JSON text.
    Constant(&'static str),
    /// A list, with the rule of its items.
    List(&'static Rule),
    /// A map, with the rules of its keys and of its values.
    Map(&'static Rule, &'static Rule),
}

impl Rule {
    /// The rule of a value that its Rust type describes completely.
    pub const ANY: Self = Self::of(Kind::Any);

    const fn of(kind: Kind) -> Self {
        Self {
            kind,
            constraints: None,
            hint: "",
            redaction: None,
            is_read_only: false,
            is_write_only: false,
        }
    }

    pub const fn timestamp(format: &'static str) -> Self {
        Self::of(Kind::Timestamp(format))
    }

    pub const fn date() -> Self {
        Self::of(Kind::Date)
    }

    pub const fn digits() -> Self {
        Self::of(Kind::Digits)
    }

    pub const fn constant(json: &'static str) -> Self {
        Self::of(Kind::Constant(json))
    }

    pub const fn list(item: &'static Self) -> Self {
        Self::of(Kind::List(item))
    }

    pub const fn map(key: &'static Self, value: &'static Self) -> Self {
        Self::of(Kind::Map(key, value))
    }

    /// Sets the constraints, replacing any earlier ones.
    pub const fn constrained(mut self, constraints: &'static Constraints) -> Self {
        self.constraints = Some(constraints);
        self
    }

    /// Sets the explanation that is added to the error when a constraint is violated.
    pub const fn hint(mut self, hint: &'static str) -> Self {
        self.hint = hint;
        self
    }

    /// Makes `Debug` and error messages hide the value.
    pub const fn redacted(mut self, redaction: &'static Redaction) -> Self {
        self.redaction = Some(redaction);
        self
    }

    /// Leaves a struct's field out of requests.
    pub const fn read_only(mut self) -> Self {
        self.is_read_only = true;
        self
    }

    /// Makes a response ignore a struct's field.
    pub const fn write_only(mut self) -> Self {
        self.is_write_only = true;
        self
    }

    /// The rule of a list's items or a map's values.
    pub(super) fn item(&self) -> &'static Self {
        match self.kind {
            Kind::List(item) | Kind::Map(_, item) => item,
            _ => &Self::ANY,
        }
    }

    /// The rule of a map's keys, if they have constraints.
    pub(super) fn constrained_keys(&self) -> Option<&'static Self> {
        match self.kind {
            Kind::Map(key, _) if key.constraints.is_some() => Some(key),
            _ => None,
        }
    }

    pub(super) fn is_date(&self) -> bool {
        matches!(self.kind, Kind::Date)
    }

    pub(super) fn is_digits(&self) -> bool {
        matches!(self.kind, Kind::Digits)
    }

    /// The only value that a constant has.
    pub(super) fn only_value(&self) -> Option<Value> {
        match self.kind {
            Kind::Constant(json) => parse(json.as_bytes()).ok(),
            _ => None,
        }
    }

    /// A timestamp's `strftime` format. `None` stands for RFC 3339.
    pub(super) fn time_format(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Timestamp(format) => Some(format),
            Kind::Date => Some("%Y-%m-%d"),
            _ => None,
        }
    }

    /// True if the value, or the items of a list or a map, are redacted.
    pub(super) fn is_secret(&self) -> bool {
        self.redaction.is_some()
            || matches!(self.kind, Kind::List(item) | Kind::Map(_, item) if item.is_secret())
    }

    /// Refuses any other value for a constant. Unlike a constraint, this holds in responses too.
    pub(super) fn check_constant(&self, json: &Value) -> Result<(), Fault> {
        match self.kind {
            Kind::Constant(constant) if !is_constant(json, constant) => {
                Err(Fault::of(format!("must be {constant}"), json))
            }
            _ => Ok(()),
        }
    }

    /// Checks the constraints on `json` itself and on a map's keys, but not those on the items.
    pub(super) fn check(&self, json: &Value) -> Result<(), Fault> {
        self.check_constant(json)?;
        if let Some(violated) = self.constraints.and_then(|it| it.violated_by(json)) {
            return Err(Fault::of(format!("must {violated}"), json).with_hint(self.hint));
        }
        if let (Some(rule), Value::Object(entries)) = (self.constrained_keys(), json) {
            for key in entries.keys() {
                rule.check(&key.as_str().into())
                    .map_err(|fault| fault.at(key))?;
            }
        }
        Ok(())
    }
}

/// The regex for `source`, compiled on first use. `None` if `source` is empty or does not compile.
pub fn regex(source: &'static str) -> Option<Arc<Regex>> {
    static COMPILED: Mutex<BTreeMap<&str, Option<Arc<Regex>>>> = Mutex::new(BTreeMap::new());
    if source.is_empty() {
        return None;
    }
    let compile = || {
        fancy_regex::RegexBuilder::new(source)
            .delegate_size_limit(64 << 20)
            .build()
            .ok()
            .map(Arc::new)
    };
    COMPILED
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(source)
        .or_insert_with(compile)
        .clone()
}
