//! Prints a Stone type in two forms: as a Rust type, and as the runtime's `Rule`, which has what
//! the Rust type cannot express (constraints, constants, formats, redaction and whether a field
//! is read-only or write-only).

use super::file::RustFile;
use crate::backends::clients::describe::TimeEncoding;
use crate::backends::clients::language::Language;
use crate::backends::markdown;
use crate::ir::{AliasId, Constant, FieldId, IntWidth, List, Named, Notes, Type};
use crate::source::Span;

/// The rule of a value that its Rust type describes completely.
pub(super) const ANY: &str = "rt::Rule::ANY";

/// True if the Rust type of the resolved type `ty` implements `Copy`.
pub(super) fn is_copy(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Boolean | Type::Integer(_) | Type::Float(_) | Type::Timestamp(_)
    )
}

/// `Option<ty>` if `is_optional`, and otherwise `ty`.
pub(super) fn option_if(is_optional: bool, ty: String) -> String {
    if is_optional {
        format!("Option<{ty}>")
    } else {
        ty
    }
}

impl<'a> RustFile<'_, 'a> {
    /// Implements `Language::type_of`.
    pub(super) fn rust_type(&self, ty: &Type) -> String {
        match ty {
            Type::Const(value) => self.rust_type(value.base_type()),
            Type::Void | Type::Unresolved => "()".to_owned(),
            Type::Boolean => "bool".to_owned(),
            Type::Bytes => "Vec<u8>".to_owned(),
            Type::Any => "serde_json::Value".to_owned(),
            Type::File => "crate::File".to_owned(),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => "i32",
                IntWidth::UInt32 => "u32",
                IntWidth::Int64 => "i64",
                IntWidth::UInt64 => "u64",
            }
            .to_owned(),
            // A `Float32` is sent with all the digits that it was given, which `f32` would round.
            Type::Float(_) => "f64".to_owned(),
            Type::String(text) if text.is_decimal => "crate::Decimal".to_owned(),
            Type::String(_) => "String".to_owned(),
            Type::Timestamp(_) => "crate::Timestamp".to_owned(),
            Type::List(list) if list.stream.is_some() => self.stream_type(list, None),
            Type::List(list) => format!("Vec<{}>", self.type_of(&list.item)),
            Type::Map(map) => {
                let key = match self.is_decimal(&map.key) {
                    true => "String".to_owned(),
                    false => self.type_of(&map.key),
                };
                let value = self.type_of(&map.value);
                format!("std::collections::BTreeMap<{key}, {value}>")
            }
            Type::Nullable(inner) => {
                option_if(!self.model.api.is_nullable(inner), self.type_of(inner))
            }
            Type::Named(id) => self.reference(Named::Type(*id)),
            Type::Alias(id) => self.reference(Named::Alias(*id)),
        }
    }

    /// The type of a stream, with the error type of its route if that is known.
    pub(super) fn stream_type(&self, list: &List, error: Option<&str>) -> String {
        let item = self.type_of(&list.item);
        match error {
            Some(error) => format!("crate::EventStream<{item}, {error}>"),
            None => format!("crate::EventStream<{item}>"),
        }
    }

    /// The type behind all aliases and `?`. For a constant, that is the type of its value.
    pub(super) fn plain_type(&self, ty: &'a Type) -> &'a Type {
        match self.model.api.resolve(ty).0 {
            Type::Const(value) => value.base_type(),
            resolved => resolved,
        }
    }

    pub(super) fn is_decimal(&self, ty: &Type) -> bool {
        matches!(self.model.api.resolve(ty).0, Type::String(text) if text.is_decimal)
    }

    /// The value of a member that always has the same one, and so stores none.
    pub(super) fn constant_of(&self, id: FieldId) -> Option<&'a Constant> {
        let api = self.model.api;
        match api.resolve(&api[id].ty) {
            (Type::Const(value), false) => Some(value),
            _ => None,
        }
    }

    /// The Rust type of the values of `ty` other than null.
    pub(super) fn non_null_type(&self, mut ty: &'a Type) -> String {
        loop {
            ty = match ty {
                Type::Nullable(inner) => inner,
                Type::Alias(id) if self.model.api.is_nullable(ty) => &self.model.api[*id].target,
                _ => return self.type_of(ty),
            };
        }
    }

    /// The type that a struct or an enum stores for a member.
    pub(super) fn stored_type(&self, id: FieldId, is_optional: bool) -> String {
        let ty = self.non_null_type(&self.model.api[id].ty);
        if self.layout.boxed.contains(&id) {
            option_if(is_optional, format!("Box<{ty}>"))
        } else {
            option_if(is_optional, ty)
        }
    }

    /// The method call that borrows the value of an optional member.
    pub(super) fn option_borrow(&self, id: FieldId) -> &'static str {
        if self.layout.boxed.contains(&id) {
            ".as_deref()"
        } else {
            ".as_ref()"
        }
    }

    /// The rule of `ty`, which the spec writes at `span`. `notes` are those of the member or alias
    /// that has the type.
    pub(super) fn rule_of(&self, ty: &Type, span: Span, notes: Option<&Notes>) -> String {
        let rule = self.unconstrained_rule(ty, span);
        // A `Decimal` always matches its pattern.
        if self.is_decimal(ty) {
            return rule;
        }
        let mut constraints = self.describe_constraints(ty, span, notes);
        // `Rule::constrained` replaces an alias's constraints, so repeat them beside new ones.
        if constraints.is_some() && self.model.api.alias_chain(ty).next().is_some() {
            constraints = self.describe_all_constraints(ty, span, notes);
        }
        match constraints {
            Some(record) => format!("{rule}.constrained(&{})", self.record(&record, false)),
            None => rule,
        }
    }

    /// The rule of a map's keys. They are strings, so a decimal needs its pattern here.
    fn key_rule(&self, ty: &Type, span: Span) -> String {
        let constraints = || self.describe_all_constraints(ty, span, None);
        match self.is_decimal(ty).then(constraints).flatten() {
            Some(record) => format!("{ANY}.constrained(&{})", self.record(&record, false)),
            None => self.rule_of(ty, span, None),
        }
    }

    /// The rule of `ty` without the constraints that are written on `ty` itself.
    fn unconstrained_rule(&self, ty: &Type, span: Span) -> String {
        let rule_of = |inner| self.rule_of(inner, span, None);
        let timestamp = |format: &str| format!("rt::Rule::timestamp({format:?})");
        match ty {
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => ANY.to_owned(),
                TimeEncoding::Date => "rt::Rule::date()".to_owned(),
                TimeEncoding::Format(format) => timestamp(&format),
                // No value fits a lone `%` either.
                TimeEncoding::Unusable(_) => timestamp("%"),
            },
            Type::Integer(integer) if integer.as_string => "rt::Rule::digits()".to_owned(),
            Type::Const(value) => format!("rt::Rule::constant({:?})", value.to_json().to_string()),
            Type::List(list) => match rule_of(&list.item) {
                item if item == ANY => item,
                item => format!("rt::Rule::list(&{item})"),
            },
            Type::Map(map) => match (self.key_rule(&map.key, span), rule_of(&map.value)) {
                (key, value) if key == ANY && value == ANY => key,
                (key, value) => format!("rt::Rule::map(&{key}, &{value})"),
            },
            Type::Nullable(inner) => self.unconstrained_rule(inner, span),
            Type::Alias(id) => {
                let name = self.model.type_name(Named::Alias(*id));
                self.path(self.model.api[*id].namespace, &format!("rules::{name}"))
            }
            _ => ANY.to_owned(),
        }
    }

    /// The rule of a field or a tag.
    pub(super) fn member_rule(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        let mut rule = self.rule_of(&field.ty, field.type_span, Some(&field.notes));
        if self.model.wire.is_read_only(id) {
            rule.push_str(".read_only()");
        }
        if self.model.wire.is_write_only(id) {
            rule.push_str(".write_only()");
        }
        self.with_redaction(rule, &field.notes)
    }

    /// The rule of an alias, for the submodule `rules` of this file.
    pub(super) fn alias_rule(&self, id: AliasId) -> String {
        let alias = &self.model.api[id];
        let submodule = RustFile {
            root: "super::super",
            ..*self
        };
        let mut rule = submodule.rule_of(&alias.target, alias.type_span, Some(&alias.notes));
        if let Some(doc) = alias.notes.doc.as_ref().filter(|_| rule != ANY) {
            rule.push_str(&format!(".hint({:?})", markdown::summary(doc)));
        }
        self.with_redaction(rule, &alias.notes)
    }

    fn with_redaction(&self, rule: String, notes: &Notes) -> String {
        match self.describe_redaction(notes) {
            Some(record) => format!("{rule}.redacted(&{})", self.record(&record, false)),
            None => rule,
        }
    }
}
