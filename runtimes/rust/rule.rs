//! What the spec says of a value beyond its Rust type: constraints, a timestamp's format, redaction.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use fancy_regex::Regex;
use serde_json::Value;

use super::Fault;
use super::redaction::Redactor;

#[derive(Clone, Copy)]
pub struct Rule {
    kind: Kind,
    /// As the spec has it, and as `fancy_regex` takes it.
    pattern: Option<(&'static str, &'static str)>,
    hint: &'static str,
    pub(super) redactor: Option<Redactor>,
}

#[derive(Clone, Copy)]
enum Kind {
    Any,
    Integer(i128, i128),
    Float(f64, f64),
    Text(u64, Option<u64>),
    Timestamp(&'static str),
    List(&'static Rule, u64, Option<u64>),
    Map(&'static Rule, &'static Rule),
}

impl Rule {
    pub const ANY: Self = Self::of(Kind::Any);

    const fn of(kind: Kind) -> Self {
        Self {
            kind,
            pattern: None,
            hint: "",
            redactor: None,
        }
    }

    pub const fn integer(min: i128, max: i128) -> Self {
        Self::of(Kind::Integer(min, max))
    }

    pub const fn float(min: f64, max: f64) -> Self {
        Self::of(Kind::Float(min, max))
    }

    pub const fn text(min: u64, max: Option<u64>) -> Self {
        Self::of(Kind::Text(min, max))
    }

    pub const fn timestamp(format: &'static str) -> Self {
        Self::of(Kind::Timestamp(format))
    }

    pub const fn list(item: &'static Self, min: u64, max: Option<u64>) -> Self {
        Self::of(Kind::List(item, min, max))
    }

    pub const fn map(key: &'static Self, value: &'static Self) -> Self {
        Self::of(Kind::Map(key, value))
    }

    pub const fn pattern(self, written: &'static str, translated: &'static str) -> Self {
        Self {
            pattern: Some((written, translated)),
            ..self
        }
    }

    /// What errors say of a value that breaks the constraints.
    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    pub const fn blotted(self, keep: Option<(&'static str, &'static [usize])>) -> Self {
        Self {
            redactor: Some(Redactor {
                hashes: false,
                keep,
            }),
            ..self
        }
    }

    pub const fn hashed(self, keep: Option<(&'static str, &'static [usize])>) -> Self {
        Self {
            redactor: Some(Redactor { hashes: true, keep }),
            ..self
        }
    }

    /// The rule of a list's items or a map's values.
    pub(super) fn item(&self) -> &'static Self {
        match self.kind {
            Kind::List(item, ..) | Kind::Map(_, item) => item,
            _ => &Self::ANY,
        }
    }

    pub(super) fn key(&self) -> &'static Self {
        if let Kind::Map(key, _) = self.kind {
            key
        } else {
            &Self::ANY
        }
    }

    /// `None` stands for RFC 3339.
    pub(super) fn time_format(&self) -> Option<&'static str> {
        if let Kind::Timestamp(format) = self.kind {
            Some(format)
        } else {
            None
        }
    }

    pub(super) fn is_constrained_text(&self) -> bool {
        matches!(self.kind, Kind::Text(..))
    }

    pub(super) fn holds_secret(&self) -> bool {
        self.redactor.is_some()
            || matches!(self.kind, Kind::List(item, ..) | Kind::Map(_, item) if item.holds_secret())
    }

    /// Checks `json` itself and a map's keys, but not the items.
    pub(super) fn check(&self, json: &Value) -> Result<(), Fault> {
        let broken = match (self.kind, json) {
            (Kind::Integer(min, max), Value::Number(number)) => number
                .as_i128()
                .and_then(|number| outside(number, min, Some(max)))
                .map(|bound| format!("be {bound}")),
            (Kind::Float(min, max), Value::Number(number)) => number
                .as_f64()
                .and_then(|number| outside(number, min, Some(max)))
                .map(|bound| format!("be {bound}")),
            (Kind::Text(min, max), Value::String(text)) => {
                outside(text.chars().count() as u64, min, max)
                    .map(|bound| format!("have a length of {bound}"))
                    .or_else(|| self.broken_pattern(text))
            }
            (Kind::List(_, min, max), Value::Array(items)) => outside(items.len() as u64, min, max)
                .map(|bound| format!("have a length of {bound}")),
            (Kind::Map(rule, _), Value::Object(entries)) if rule.is_constrained_text() => {
                let check = |key: &String| {
                    rule.check(&key.as_str().into())
                        .map_err(|fault| fault.at(key))
                };
                return entries.keys().try_for_each(check);
            }
            _ => None,
        };
        broken.map_or(Ok(()), |rule| {
            Err(Fault::of(format!("must {rule}"), json).hinting(self.hint))
        })
    }

    /// A match that would cost too much is left to the server.
    fn broken_pattern(&self, text: &str) -> Option<String> {
        let (written, translated) = self.pattern?;
        (!regex(translated)?.is_match(text).ok()?).then(|| format!("match `{written}`"))
    }
}

fn outside<T: PartialOrd + std::fmt::Debug>(value: T, min: T, max: Option<T>) -> Option<String> {
    if value < min {
        return Some(format!("at least {min:?}"));
    }
    max.filter(|max| value > *max)
        .map(|max| format!("at most {max:?}"))
}

/// Compiled on first use.
pub fn regex(source: &'static str) -> Option<Arc<Regex>> {
    static COMPILED: Mutex<BTreeMap<&str, Option<Arc<Regex>>>> = Mutex::new(BTreeMap::new());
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
