//! Writes a character class for a dialect.

use super::{Dialect, Emit, Emitter, Unsupported, push_char};
use crate::formats::pattern::class::{Category, Class};

impl Emitter {
    pub(super) fn class(&mut self, class: &Class) -> Emit {
        match self.dialect {
            Dialect::DotNet => self.class_of_units(class),
            _ => self.class_of_characters(class),
        }
    }

    pub(super) fn class_of_characters(&mut self, class: &Class) -> Emit {
        if self.dialect.is_open_api() {
            return self.brackets(&class.without_properties(!self.is_negated));
        }
        if self.dialect == Dialect::RustAscii {
            return self.brackets(&class.spelled_out(true));
        }
        if self.dialect == Dialect::Go
            && class.negated
            && class.categories.contains(&Category::NotWord)
        {
            return self.brackets(&class.spelled_out(false));
        }
        if !class.categories.contains(&Category::NotWord) {
            return self.brackets(class);
        }
        let categories = class
            .categories
            .iter()
            .copied()
            .filter(|&category| category != Category::NotWord)
            .collect();
        let rest = Class {
            negated: false,
            ranges: class.ranges.clone(),
            categories,
        };
        let word = Class {
            categories: vec![Category::Word],
            ..Class::of(&[], !class.negated)
        };
        if rest.categories.is_empty() && rest.ranges.ranges().is_empty() {
            return self.brackets(&word);
        }
        self.push(if class.negated { "(?:(?!" } else { "(?:" });
        self.brackets(&rest)?;
        self.push(if class.negated { ")" } else { "|" });
        self.brackets(&word)?;
        self.push(")");
        Ok(())
    }

    fn brackets(&mut self, class: &Class) -> Emit {
        let (mut ranges, mut negated) = (class.ranges.clone(), class.negated);
        // The complement is shorter and more readable here.
        if class.categories.is_empty()
            && ranges
                .ranges()
                .last()
                .is_some_and(|range| range.end() == char::MAX)
        {
            ranges.negate();
            negated = !negated;
        }
        if class.categories.is_empty() && ranges.ranges().is_empty() {
            self.push(if negated { r"[\s\S]" } else { r"[^\s\S]" });
            return Ok(());
        }
        if self.dialect == Dialect::OpenApi2 && ranges.iter().any(|it| it.end().len_utf16() > 1) {
            return Err(Unsupported(
                "a class with a character beyond U+FFFF in OpenAPI 2",
            ));
        }
        self.push(if negated { "[^" } else { "[" });
        for range in ranges.ranges() {
            push_char(&mut self.out, range.start(), true);
            if range.len() > 1 {
                self.push(if range.len() > 2 { "-" } else { "" });
                push_char(&mut self.out, range.end(), true);
            }
        }
        for category in &class.categories {
            self.push(match self.dialect {
                Dialect::Python => category.shorthand(),
                _ => category.members().unwrap_or_default(),
            });
        }
        self.push("]");
        Ok(())
    }
}
