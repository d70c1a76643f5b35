//! A Stone type twice over: as a Rust type, and as the rule that tells the runtime the rest.

use std::cell::RefCell;

use super::module::Writer;
use crate::backends::clients::patterns;
use crate::backends::markdown;
use crate::formats::pattern::{Dialect, Unsupported};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{AliasId, Builtin, FieldId, IntWidth, Named, Notes, Size, Text, Type};
use crate::source::Span;

pub const ANY: &str = "rt::Rule::ANY";

/// Rust's own escapes are those of its literals.
pub fn string(text: &str) -> String {
    format!("{text:?}")
}

pub fn optional(literal: Option<String>) -> String {
    literal.map_or_else(|| "None".to_owned(), |literal| format!("Some({literal})"))
}

fn bounds(size: Size) -> String {
    format!("{}, {:?}", size.min.unwrap_or(0), size.max)
}

impl<'a> Writer<'_, 'a> {
    pub fn type_of(&self, ty: &Type) -> String {
        match ty {
            Type::Void | Type::Unresolved => "()".to_owned(),
            Type::Boolean => "bool".to_owned(),
            Type::Bytes => "Vec<u8>".to_owned(),
            Type::Any => "serde_json::Value".to_owned(),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => "i32",
                IntWidth::UInt32 => "u32",
                IntWidth::Int64 => "i64",
                IntWidth::UInt64 => "u64",
            }
            .to_owned(),
            // A `Float32` travels with all the digits that it was given, which `f32` would round.
            Type::Float(_) => "f64".to_owned(),
            Type::String(_) => "String".to_owned(),
            Type::Timestamp(_) => "crate::Timestamp".to_owned(),
            Type::List(list) => format!("Vec<{}>", self.type_of(&list.item)),
            Type::Map(map) => {
                format!(
                    "std::collections::BTreeMap<{}, {}>",
                    self.type_of(&map.key),
                    self.type_of(&map.value)
                )
            }
            Type::Nullable(inner) if self.model.api.is_nullable(inner) => self.type_of(inner),
            Type::Nullable(inner) => format!("Option<{}>", self.type_of(inner)),
            Type::Named(id) => self.reference(Named::Type(*id)),
            Type::Alias(id) => self.reference(Named::Alias(*id)),
        }
    }

    /// What a type holds when it is not null.
    pub fn without_null(&self, mut ty: &'a Type) -> &'a Type {
        loop {
            ty = match ty {
                Type::Nullable(inner) => inner,
                Type::Alias(id) if self.model.api.is_nullable(ty) => &self.model.api[*id].target,
                _ => return ty,
            };
        }
    }

    /// The type that a struct or an enum stores for a member.
    pub fn stored_type(&self, id: FieldId, is_optional: bool) -> String {
        let ty = self.type_of(self.without_null(&self.model.api[id].ty));
        let ty = if self.layout.boxed.contains(&id) {
            format!("Box<{ty}>")
        } else {
            ty
        };
        if is_optional {
            format!("Option<{ty}>")
        } else {
            ty
        }
    }

    /// `at` is where the spec writes the type.
    pub fn rule_of(&self, ty: &Type, at: Span) -> String {
        match ty {
            Type::Integer(integer) if integer.range() != integer.width.range() => {
                format!("rt::Rule::integer{:?}", integer.range())
            }
            Type::Float(float) if float.range() != (f64::MIN, f64::MAX) => {
                format!("rt::Rule::float{:?}", float.range())
            }
            Type::String(text) if text.is_constrained() => self.text_rule(text, at),
            Type::Timestamp(format) => match &**format {
                TimeFormat::DateTime => ANY.to_owned(),
                TimeFormat::Date => r#"rt::Rule::timestamp("%Y-%m-%d")"#.to_owned(),
                // No value fits a format with a flaw, and none fits a lone `%`.
                TimeFormat::Custom(custom) => {
                    format!(
                        "rt::Rule::timestamp({:?})",
                        custom.expanded().unwrap_or_else(|_| "%".to_owned())
                    )
                }
            },
            Type::List(list) => match self.rule_of(&list.item, at) {
                item if item == ANY && !list.size.is_bounded() => item,
                item => format!("rt::Rule::list(&{item}, {})", bounds(list.size)),
            },
            Type::Map(map) => match (self.rule_of(&map.key, at), self.rule_of(&map.value, at)) {
                (key, value) if key == ANY && value == ANY => key,
                (key, value) => format!("rt::Rule::map(&{key}, &{value})"),
            },
            Type::Nullable(inner) => self.rule_of(inner, at),
            Type::Alias(id) => self.path(
                self.model.api[*id].namespace,
                &format!("rules::{}", self.model.type_name(Named::Alias(*id))),
            ),
            _ => ANY.to_owned(),
        }
    }

    fn text_rule(&self, text: &Text, at: Span) -> String {
        let pattern = text.pattern().and_then(|pattern| {
            let translated = self.translated(
                pattern.anchored(Dialect::Rust),
                at,
                "leaves this pattern to the server",
            )?;
            Some(format!(".pattern({:?}, {translated:?})", pattern.source()))
        });
        format!(
            "rt::Rule::text({}){}",
            bounds(text.length),
            pattern.unwrap_or_default()
        )
    }

    pub fn member_rule(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.redacted(self.rule_of(&field.ty, field.type_span), &field.notes)
    }

    pub fn alias_rule(&self, id: AliasId) -> String {
        let alias = &self.model.api[id];
        // Rules of aliases stand one module further in.
        let inside = Writer {
            root: "super::super",
            needs: Vec::new(),
            warnings: RefCell::default(),
            ..*self
        };
        let mut rule = inside.rule_of(&alias.target, alias.type_span);
        self.warnings.borrow_mut().extend(inside.warnings.take());
        if let Some(doc) = alias.notes.doc.as_ref().filter(|_| rule != ANY) {
            rule.push_str(&format!(".hint({:?})", markdown::summary(doc)));
        }
        self.redacted(rule, &alias.notes)
    }

    fn redacted(&self, rule: String, notes: &Notes) -> String {
        let Some(redactor) = notes.redactor() else {
            return rule;
        };
        let pattern = patterns::kept_by(redactor);
        let keep = pattern.and_then(|pattern| {
            let (source, groups) = self.translated(
                pattern.searching(Dialect::Rust),
                redactor.span,
                "hides all of this value",
            )?;
            Some(format!("({source:?}, &{groups:?})"))
        });
        let method = if redactor.builtin == Some(Builtin::RedactedHash) {
            "hashed"
        } else {
            "blotted"
        };
        format!("{rule}.{method}({})", optional(keep))
    }

    fn translated<T>(
        &self,
        translation: Result<T, Unsupported>,
        at: Span,
        consequence: &str,
    ) -> Option<T> {
        let warn = |lack| {
            self.warnings.borrow_mut().push(patterns::untranslatable(
                "`fancy-regex`",
                lack,
                at,
                consequence,
            ))
        };
        translation.map_err(warn).ok()
    }
}
