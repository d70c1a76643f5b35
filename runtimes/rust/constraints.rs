//! Checks one value against its constraints.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt::Debug;

use serde_json::{Number, Value};

use super::Constraints;
use super::numbers::{compare, is_multiple, whole};
use super::rule::regex;

impl Constraints {
    /// The first constraint that `json` violates, in words that follow "must".
    pub(super) fn violated_by(&self, json: &Value) -> Option<String> {
        let length = |length: usize, min, max| {
            violated_bound(length as u64, min, max).map(|bound| format!("have a length of {bound}"))
        };
        match json {
            Value::Number(number) => self.violated_by_number(number).map(|it| format!("be {it}")),
            Value::String(text) => length(text.chars().count(), self.min_length, self.max_length)
                .or_else(|| self.violated_pattern(text)),
            Value::Array(items) => length(items.len(), self.min_items, self.max_items)
                .or_else(|| self.violated_uniqueness(items)),
            Value::Object(entries) => length(entries.len(), self.min_entries, self.max_entries),
            _ => None,
        }
    }

    fn violated_by_number(&self, number: &Number) -> Option<String> {
        let exclusive = |word, bound, wanted: Ordering| {
            (compare(number, bound)? != wanted).then(|| format!("{word} {bound}"))
        };
        number
            .as_i128()
            .and_then(|number| violated_bound(number, self.min_value, self.max_value))
            .or_else(|| violated_bound(number.as_f64()?, self.min_float, self.max_float))
            .or_else(|| exclusive("above", self.above, Ordering::Greater))
            .or_else(|| exclusive("below", self.below, Ordering::Less))
            .or_else(|| {
                let mut steps = self.multiple_of.iter();
                let step = steps.find(|step| !is_multiple(number, step))?;
                Some(format!("a multiple of {step}"))
            })
    }

    /// A match that would take too long is left to the server.
    fn violated_pattern(&self, text: &str) -> Option<String> {
        let is_match = regex(self.regex)?.is_match(text).ok()?;
        (!is_match).then(|| format!("match `{}`", self.pattern))
    }

    fn violated_uniqueness(&self, items: &[Value]) -> Option<String> {
        if !self.unique {
            return None;
        }
        let mut seen = HashMap::with_capacity(items.len());
        items.iter().enumerate().find_map(|(index, item)| {
            let first = seen.insert(Comparable::of(item), index)?;
            Some(format!("not repeat item {first} as item {index}"))
        })
    }
}

fn violated_bound<T: PartialOrd + Debug>(value: T, min: T, max: T) -> Option<String> {
    if value < min {
        return Some(format!("at least {min:?}"));
    }
    (value > max).then(|| format!("at most {max:?}"))
}

/// A JSON value in a form in which `1` equals `1.0`, and keys have no order.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Comparable<'a> {
    Whole(i128),
    List(Vec<Self>),
    Object(Vec<(&'a str, Self)>),
    Plain(&'a Value),
}

impl<'a> Comparable<'a> {
    pub(super) fn of(json: &'a Value) -> Self {
        match json {
            Value::Number(number) => whole(number).map_or(Self::Plain(json), Self::Whole),
            Value::Array(items) => Self::List(items.iter().map(Self::of).collect()),
            Value::Object(entries) => {
                let entries = entries.iter().map(|(key, it)| (key.as_str(), Self::of(it)));
                let mut entries: Vec<_> = entries.collect();
                // Another crate may have turned on serde_json's feature `preserve_order`.
                entries.sort_unstable_by_key(|(key, _)| *key);
                Self::Object(entries)
            }
            _ => Self::Plain(json),
        }
    }
}
