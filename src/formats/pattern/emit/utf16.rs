//! Writes a character class for .NET, whose engine sees a character beyond U+FFFF as two units.

use std::fmt::Write;
use std::sync::LazyLock;

use super::{Emit, Emitter};
use crate::formats::pattern::class::{Category, Class};

const BASIC_PLANE: (char, char) = ('\0', '\u{ffff}');

/// A group that matches one word character.
pub(super) static WORD: LazyLock<String> = LazyLock::new(|| {
    let word = Class {
        categories: vec![Category::Word],
        ..Class::of(&[], false)
    };
    format!(r"(?:[\p{{L}}\p{{N}}_]{})", surrogate_pairs(&word))
});

impl Emitter {
    pub(super) fn class_of_units(&mut self, class: &Class) -> Emit {
        let pairs = surrogate_pairs(class);
        let mut basic = class.clone();
        basic
            .ranges
            .intersect(&Class::of(&[BASIC_PLANE], false).ranges);
        let is_small = |class: &Class| class.ranges.iter().all(|it| it.end() < '\u{e000}');
        if !class.negated && class.categories.is_empty() && is_small(class) {
            return self.class_of_characters(class);
        }
        // Half of a character must not match, or the two halves would count as two.
        self.push(r"(?:(?![\ud800-\udfff])");
        self.class_of_characters(&basic)?;
        self.push(&pairs);
        self.push(")");
        Ok(())
    }
}

/// The class's characters beyond U+FFFF, as alternatives that each start with `|`.
fn surrogate_pairs(class: &Class) -> String {
    let mut ranges = class.spelled_out(false).ranges;
    ranges.difference(&Class::of(&[BASIC_PLANE], false).ranges);
    // Each entry is a range of first units, and the ranges of second units that may follow those.
    let mut entries: Vec<((u16, u16), String)> = Vec::new();
    let mut add = |firsts: (u16, u16), low: u16, high: u16| {
        let seconds = format!(r"\u{low:04x}-\u{high:04x}");
        match entries.last_mut() {
            Some((last, all)) if *last == firsts => all.push_str(&seconds),
            _ => entries.push((firsts, seconds)),
        }
    };
    for range in ranges.iter() {
        let [[first, low], [last, high]] = [range.start(), range.end()].map(|c| {
            let mut units = [0; 2];
            c.encode_utf16(&mut units);
            units
        });
        if first == last {
            add((first, first), low, high);
            continue;
        }
        let whole = (
            first + u16::from(low > 0xdc00),
            last - u16::from(high < 0xdfff),
        );
        if whole.0 > first {
            add((first, first), low, 0xdfff);
        }
        if whole.0 <= whole.1 {
            add(whole, 0xdc00, 0xdfff);
        }
        if whole.1 < last {
            add((last, last), 0xdc00, high);
        }
    }
    let mut out = String::new();
    for ((first, last), seconds) in entries {
        let _ = match first == last {
            true => write!(out, r"|\u{first:04x}[{seconds}]"),
            false => write!(out, r"|[\u{first:04x}-\u{last:04x}][{seconds}]"),
        };
    }
    out
}
