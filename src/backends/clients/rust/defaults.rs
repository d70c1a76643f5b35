//! The method that returns a field's default, and the sentence about it in the field's doc.

use serde::Serialize;

use super::docs;
use super::expressions::is_copy;
use super::file::RustFile;
use super::literals::string;
use crate::backends::clients::language::Language;
use crate::ir::{FieldId, Type, Value};

/// The method that returns a field's value, or its default if it is unset.
#[derive(Serialize)]
pub(super) struct Getter {
    pub name: String,
    ty: String,
    /// The method call that borrows or clones the `Option`, for a type that is not `Copy`.
    access: &'static str,
    /// A Rust expression if `is_literal`, and otherwise the default's JSON in a string literal.
    default: String,
    is_literal: bool,
}

impl RustFile<'_, '_> {
    /// The getter of a field, or `None` if it has no default that this client can show.
    pub(super) fn getter(&self, id: FieldId, name: impl FnOnce() -> String) -> Option<Getter> {
        let (model, field) = (self.model, &self.model.api[id]);
        let (value, resolved) = (field.default.as_ref()?, self.plain_type(&field.ty));
        let ty = self.type_of(&field.ty);
        let json = || model.wire.default(id).map(|node| node.to_json());
        let (ty, access, default, is_literal) = match (resolved, value) {
            (Type::String(rules), Value::Text(text)) if !rules.is_decimal => {
                ("&str".to_owned(), ".as_deref()", string(text), true)
            }
            (Type::Bytes, Value::Text(text)) => {
                let default = format!("b\"{}\"", text.as_bytes().escape_ascii());
                ("&[u8]".to_owned(), ".as_deref()", default, true)
            }
            (Type::Integer(_), Value::Int(number)) => (ty, "", number.to_string(), true),
            (Type::Boolean | Type::Integer(_), _) => (ty, "", json()?.to_string(), true),
            (Type::Float(_), _) => (ty, "", format!("{:?}", json()?.as_f64()?), true),
            (Type::Named(_), Value::Member(member, value)) => {
                let json = json()?.to_string();
                let default = format!("{ty}::{}", self.member_variant(*member, value, &json)?);
                let is_boxed = self.layout.boxed.contains(&id);
                let access = if is_boxed {
                    ".as_deref().cloned()"
                } else {
                    ".clone()"
                };
                (ty, access, default, true)
            }
            (Type::Named(_), _) => {
                let default = format!("&{ty}::{}", self.void_variant(value)?);
                (format!("&{ty}"), self.option_borrow(id), default, true)
            }
            _ => {
                let access = if is_copy(resolved) { "" } else { ".clone()" };
                (ty, access, string(&json()?.to_string()), false)
            }
        };
        Some(Getter {
            name: name(),
            ty,
            access,
            default,
            is_literal,
        })
    }

    /// The variant for a void tag or an enum's member, unless it is hidden.
    fn void_variant(&self, value: &Value) -> Option<String> {
        let model = self.model;
        match value {
            Value::Tag(tag) if model.wire.view.shows_field(*tag) => {
                Some(model.member_name(*tag).to_owned())
            }
            Value::CatchAll => Some(model.catch_all_name() + "(serde_json::Value::Null)"),
            _ => None,
        }
    }

    /// The variant of a choice's member that contains `value`, whose JSON is `json`.
    fn member_variant(&self, member: FieldId, value: &Value, json: &str) -> Option<String> {
        let (name, ty) = (self.model.member_name(member), &self.model.api[member].ty);
        let inner = match self.model.api.resolve(ty).0 {
            Type::Const(_) => return Some(name.to_owned()),
            Type::Named(_) => format!("{}::{}", self.type_of(ty), self.void_variant(value)?),
            _ => {
                let rule = self.default_rule(member);
                format!("rt::default_of({}, &const {{ {rule} }})", string(json))
            }
        };
        Some(match self.layout.boxed.contains(&member) {
            true => format!("{name}(Box::new({inner}))"),
            false => format!("{name}({inner})"),
        })
    }

    /// A member's rule, in a form that a getter can put in a `const` block. There, unlike in a
    /// `const` item, a borrowed call such as the rule of a list's items does not live long enough.
    pub(super) fn default_rule(&self, id: FieldId) -> String {
        let rule = self.member_rule(id);
        match self.plain_type(&self.model.api[id].ty) {
            Type::List(_) | Type::Map(_) if rule.contains("(&") => {
                format!("{{ const RULE: rt::Rule = {rule}; RULE }}")
            }
            _ => rule,
        }
    }

    /// The sentence that gives a field's default.
    pub(super) fn default_remark(&self, id: FieldId) -> Option<String> {
        let api = self.model.api;
        // The spec's own form of an enum's member would look like a union's tag.
        let shown = match api[id].default.as_ref()? {
            Value::List(_) | Value::Map(_) | Value::Member(..) => self.model.wire.default(id)?,
            Value::Tag(tag) if api[*tag].owner.is_some_and(|owner| api[owner].is_enum()) => {
                self.model.wire.default(id)?
            }
            value => api.plain_json(value),
        };
        let json = shown.to_json().to_string();
        Some(format!("Defaults to {} when unset.", docs::code(&json)))
    }
}
