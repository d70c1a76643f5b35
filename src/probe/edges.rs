//! Values at the edges of a rule, on both sides. They are only guesses: validation says which are valid.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use serde_json::{Map, Number, Value as Json};

use crate::formats::pattern::Pattern;
use crate::ir::{Notes, Size, Text, Type};
use crate::wire::{Constraints, Rule, Wire};

/// The most characters, items or entries that a value is given to reach a bound.
const LONGEST: u64 = 5000;

/// A value near a rule's edge.
pub(super) enum Edge {
    /// One that should be valid, with words that say where it is.
    Inside(Json, &'static str),
    /// One that should break the rule.
    Outside(Json),
}

/// The texts found so far for a pattern and a length. A search that fails is slow.
#[derive(Default)]
pub(super) struct Texts(RefCell<FxHashMap<(String, usize), String>>);

/// The place of a value, as far as its edges depend on it.
pub(super) struct Place<'p, 'a> {
    pub wire: &'p Wire<'a>,
    pub texts: &'p Texts,
    /// The type behind its aliases.
    pub ty: &'a Type,
    pub rules: &'p Constraints<'a>,
    /// A valid value.
    pub current: &'p Json,
}

impl Place<'_, '_> {
    /// The values at the edges of one of the place's rules.
    pub(super) fn edges(&self, rule: Rule<'_>) -> Vec<Edge> {
        match rule {
            Rule::Integer(bounds) => {
                let (least, most) = bounds.range();
                vec![
                    Edge::Inside(self.integer(least), "at its lower bound"),
                    Edge::Inside(self.integer(most), "at its upper bound"),
                    Edge::Outside(self.integer(least - 1)),
                    Edge::Outside(self.integer(most + 1)),
                    Edge::Outside(self.fraction(least.max(1).min(most) as f64 + 0.5)),
                ]
            }
            Rule::Float(bounds) => {
                // The step is wide enough to survive a server's rounding to 32 bits.
                let around = |bound: f64, side: f64, words| {
                    let beyond = bound + side * (bound.abs() / 1000.0).max(0.5);
                    let beyond = Number::from_f64(beyond).map(|it| Edge::Outside(it.into()));
                    beyond
                        .into_iter()
                        .chain([Edge::Inside(bound.into(), words)])
                };
                let lower = bounds.min.map(|it| around(it, -1.0, "at its lower bound"));
                let upper = bounds.max.map(|it| around(it, 1.0, "at its upper bound"));
                lower.into_iter().chain(upper).flatten().collect()
            }
            Rule::Above(bound) => self.excluded(bound, 1, "just above its lower bound"),
            Rule::Below(bound) => self.excluded(bound, -1, "just below its upper bound"),
            Rule::MultipleOf(step) => {
                let current = match self.current {
                    Json::String(digits) => digits.parse().ok(),
                    other => other.as_f64(),
                };
                let beside = |(current, step): (f64, f64)| match self.ty {
                    Type::Integer(_) => self.integer(current as i128 + 1),
                    _ => (current + step / 2.0).into(),
                };
                let value = current.zip(step.as_f64()).map(beside);
                value.into_iter().map(Edge::Outside).collect()
            }
            Rule::Length(size) => {
                let Type::String(text) = self.ty else {
                    return Vec::new();
                };
                let mut edges = sized(size, |length| {
                    Some(self.texts.of_length(text, length).into())
                });
                // Lengths are in code points, which are neither bytes nor units of UTF-16.
                let most = size.max.filter(|most| *most <= LONGEST);
                edges.extend(most.map(|most| {
                    let wide: String = "😀é".chars().cycle().take(most as usize).collect();
                    Edge::Inside(wide.into(), "at its greatest length, and not ASCII")
                }));
                edges
            }
            Rule::Pattern { pattern, .. } => {
                let Type::String(text) = self.ty else {
                    return Vec::new();
                };
                let least = text.length.min.unwrap_or(0).clamp(1, LONGEST) as usize;
                let breaks = |it: &String| pattern.matches(it) == Ok(false);
                let unlike = ["!", "x", "0"].map(|it| it.repeat(least));
                // This one passes where a server looks for the pattern, and does not match the whole.
                let longer = self.current.as_str().map(|it| format!("{it}!"));
                let both = unlike.into_iter().find(breaks).into_iter().chain(longer);
                both.map(|it| Edge::Outside(it.into())).collect()
            }
            Rule::Items(size) => sized(size, |count| self.list(count)),
            Rule::Unique => {
                let Type::List(list) = self.ty else {
                    return Vec::new();
                };
                let items = self.list(list.size.min.unwrap_or(0).clamp(2, LONGEST) as usize);
                let repeated = items.map(|mut items| {
                    items[1] = items[0].clone();
                    Edge::Outside(items)
                });
                repeated.into_iter().collect()
            }
            Rule::Entries(size) => sized(size, |count| self.map(count)),
        }
    }

    fn integer(&self, value: i128) -> Json {
        match (self.ty, Number::from_i128(value)) {
            (Type::Integer(integer), _) if integer.as_string => value.to_string().into(),
            (_, Some(number)) => number.into(),
            // The nearest float may round back into the range.
            (_, None) => 1e20_f64.copysign(value as f64).into(),
        }
    }

    fn fraction(&self, value: f64) -> Json {
        match self.ty {
            // A large float has no room for a fraction.
            _ if value.fract() == 0.0 => self.fraction(0.5),
            Type::Integer(integer) if integer.as_string => value.to_string().into(),
            _ => value.into(),
        }
    }

    /// An exclusive bound, and the integer on its valid `side`.
    fn excluded(&self, bound: &Number, side: i128, words: &'static str) -> Vec<Edge> {
        let Type::Integer(_) = self.ty else {
            return vec![Edge::Outside(bound.clone().into())];
        };
        let round = if side > 0 { f64::floor } else { f64::ceil };
        let rounded = || round(bound.as_f64().unwrap_or_default()) as i128;
        let whole = bound.as_i128().unwrap_or_else(rounded);
        vec![
            Edge::Outside(self.integer(whole)),
            Edge::Inside(self.integer(whole.saturating_add(side)), words),
        ]
    }

    fn list(&self, count: usize) -> Option<Json> {
        let Type::List(list) = self.ty else {
            return None;
        };
        if self.rules.is_unique() || count == 0 {
            return Some(distinct(self.wire, &list.item, count)?.into());
        }
        let item = self.current.get(0).cloned();
        let item = item.or_else(|| self.wire.sample(&list.item))?;
        is_small(&item, count).then(|| vec![item; count].into())
    }

    fn map(&self, count: usize) -> Option<Json> {
        let Type::Map(map) = self.ty else { return None };
        let value = self.wire.sample(&map.value);
        let value = value.filter(|it| is_small(it, count))?;
        let entry = |key: &Json| Some((key.as_str()?.to_owned(), value.clone()));
        let keys = distinct(self.wire, &map.key, count)?;
        let entries: Option<Map<String, Json>> = keys.iter().map(entry).collect();
        entries.map(Json::from)
    }
}

/// True if the member or one of its aliases has a `schema.Format`. A server may check that, and a
/// made-up text of the right length would not meet it.
pub(super) fn has_format(wire: &Wire<'_>, ty: &Type, notes: Option<&Notes>) -> bool {
    let of_aliases = wire.api.alias_chain(ty).map(|it| &it.notes);
    let mut all = notes.into_iter().chain(of_aliases);
    all.any(|it| it.schema_format().is_some())
}

fn is_small(item: &Json, count: usize) -> bool {
    item.to_string().len().saturating_mul(count) <= super::request::BODY_BYTES
}

/// What `make` gives for each declared bound, and for one step beyond it.
fn sized(size: Size, make: impl Fn(usize) -> Option<Json>) -> Vec<Edge> {
    let make = |count: Option<u64>| make(count.filter(|it| *it <= LONGEST)? as usize);
    let edges = [
        make(size.min).map(|it| Edge::Inside(it, "at its least size")),
        make(size.max).map(|it| Edge::Inside(it, "at its greatest size")),
        make(size.min.and_then(|it| it.checked_sub(1))).map(Edge::Outside),
        make(size.max.and_then(|it| it.checked_add(1))).map(Edge::Outside),
    ];
    edges.into_iter().flatten().collect()
}

impl Texts {
    /// A text of this length, which matches the pattern if one can.
    fn of_length(&self, text: &Text, length: usize) -> String {
        let plain = || "x".repeat(length);
        let may_match =
            |it: &&Pattern| (it.lengths().0..=it.lengths().1).contains(&(length as u64));
        let Some(pattern) = text.pattern().filter(may_match) else {
            return plain();
        };
        let search = || match pattern.matches(&plain()) {
            Ok(true) => plain(),
            _ => pattern.sample(length..=length, 0).unwrap_or_else(plain),
        };
        let key = (pattern.source().to_owned(), length);
        self.0
            .borrow_mut()
            .entry(key)
            .or_insert_with(search)
            .clone()
    }
}

/// `count` different values of `ty`, if it has so many.
fn distinct(wire: &Wire<'_>, ty: &Type, count: usize) -> Option<Vec<Json>> {
    let mut found = indexmap::IndexMap::new();
    let mut variants = 0..2 * count + 8;
    while found.len() < count {
        let value = wire.nth_sample(ty, None, variants.next()?);
        let value = value.filter(|it| is_small(it, count))?;
        found.insert(value.to_string(), value);
    }
    Some(found.into_values().collect())
}
