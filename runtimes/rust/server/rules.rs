//! The constraints on a value, beyond its type. Each applies to values of its own JSON kind.

use std::cmp::Ordering;
use std::collections::HashSet;
use std::fmt::Debug;
use std::sync::{Arc, OnceLock};

use fancy_regex::Regex;
use serde_json::{Number, Value};

use super::entry::Entry;
use super::fault::{Fault, clipped};
use crate::runtime::constraints::Comparable;
use crate::runtime::numbers::{compare, is_multiple};
use crate::runtime::rule::regex;

pub struct Rules {
    min_float: f64,
    max_float: f64,
    above: &'static str,
    below: &'static str,
    multiple_of: Vec<&'static str>,
    length: Size,
    /// As the spec writes it. `regex` is the same for `fancy_regex`.
    pattern: &'static str,
    regex: Option<&'static str>,
    compiled: OnceLock<Option<Arc<Regex>>>,
    pub items: Size,
    pub unique: bool,
    pub entries: Size,
}

/// The bounds of a count, with the names of their rules.
pub struct Size {
    least: usize,
    most: usize,
    rules: [&'static str; 2],
    unit: &'static str,
}

impl Size {
    fn of(entry: Entry, rules: [&'static str; 2], unit: &'static str) -> Self {
        Self {
            least: entry.count(rules[0]).unwrap_or(0),
            most: entry.count(rules[1]).unwrap_or(usize::MAX),
            rules,
            unit,
        }
    }

    #[inline]
    pub fn allows(&self, size: usize) -> bool {
        (self.least..=self.most).contains(&size)
    }

    fn check(&self, size: usize) -> Result<(), Fault> {
        let (rule, side, bound) = match size < self.least {
            _ if self.allows(size) => return Ok(()),
            true => (self.rules[0], "least", self.least),
            false => (self.rules[1], "most", self.most),
        };
        let (unit, plural) = (self.unit, if bound == 1 { "" } else { "s" });
        let words = format!("must have at {side} {bound} {unit}{plural}");
        Err(Fault::new(rule, words))
    }
}

#[inline]
pub fn check_range<T: PartialOrd + Debug>(number: T, least: T, most: T) -> Result<(), Fault> {
    if number < least {
        return Err(Fault::new(
            "min_value",
            format!("must be at least {least:?}"),
        ));
    }
    if number > most {
        return Err(Fault::new("max_value", format!("must be at most {most:?}")));
    }
    Ok(())
}

impl Rules {
    pub fn of(entry: Entry) -> Self {
        Self {
            min_float: entry.json["min_float"].as_f64().unwrap_or(f64::MIN),
            max_float: entry.json["max_float"].as_f64().unwrap_or(f64::MAX),
            above: entry.text("above"),
            below: entry.text("below"),
            multiple_of: entry.texts("multiple_of"),
            length: Size::of(entry, ["min_length", "max_length"], "character"),
            pattern: entry.text("pattern"),
            regex: entry.optional_text("regex"),
            compiled: OnceLock::new(),
            items: Size::of(entry, ["min_items", "max_items"], "item"),
            unique: entry.flag("unique"),
            entries: Size::of(entry, ["min_entries", "max_entries"], "key"),
        }
    }

    pub fn check(&self, value: &Value) -> Result<(), Fault> {
        match value {
            Value::String(text) => self.check_text(text),
            Value::Number(number) => self.check_number(number),
            Value::Object(entries) => self.entries.check(entries.len()),
            Value::Array(items) => {
                self.items.check(items.len())?;
                let mut seen = HashSet::new();
                match self.unique && !items.iter().all(|it| seen.insert(Comparable::of(it))) {
                    true => Err(Fault::new("unique", "must not repeat an item")),
                    false => Ok(()),
                }
            }
            Value::Null | Value::Bool(_) => Ok(()),
        }
    }

    #[inline]
    pub fn check_text(&self, text: &str) -> Result<(), Fault> {
        // A character has from one to four bytes, so most texts need no counting.
        if text.len() > self.length.most || text.len().div_ceil(4) < self.length.least {
            self.length.check(text.chars().count())?;
        }
        match self.regex {
            Some(source) => self.check_pattern(source, text),
            None => Ok(()),
        }
    }

    /// A text whose match would take too long is refused.
    fn check_pattern(&self, source: &'static str, text: &str) -> Result<(), Fault> {
        let compiled = self.compiled.get_or_init(|| regex(source)).as_deref();
        if compiled.is_some_and(|it| it.is_match(text).unwrap_or(false)) {
            return Ok(());
        }
        let words = format!("must match the pattern `{}`", clipped(self.pattern));
        Err(Fault::new("pattern", words))
    }

    #[inline]
    pub fn check_number(&self, number: &Number) -> Result<(), Fault> {
        let float = number.as_f64().unwrap_or_default();
        check_range(float, self.min_float, self.max_float)?;
        if self.above.is_empty() && self.below.is_empty() && self.multiple_of.is_empty() {
            return Ok(());
        }
        self.check_exactly(number)
    }

    fn check_exactly(&self, number: &Number) -> Result<(), Fault> {
        let above = ("above", self.above, Ordering::Greater);
        for (rule, bound, wanted) in [above, ("below", self.below, Ordering::Less)] {
            if compare(number, bound).is_some_and(|it| it != wanted) {
                return Err(Fault::new(rule, format!("must be {rule} {bound}")));
            }
        }
        match self.multiple_of.iter().find(|it| !is_multiple(number, it)) {
            Some(step) => Err(Fault::new(
                "multiple_of",
                format!("must be a multiple of {step}"),
            )),
            None => Ok(()),
        }
    }
}
