//! Data as Go literals.

use std::fmt::Write;

use serde_json::Value as Json;

use super::file::{STONE, Writer};
use super::layout::Part;
use crate::ir::{Named, Type, TypeId};
use crate::wire::{Payload, Record, Shape, Style, Union};

pub fn string(text: &str) -> String {
    let is_unprintable =
        |c: char| c.is_control() || matches!(c, '\u{feff}' | '\u{2028}' | '\u{2029}');
    if text.contains(['"', '\\']) && !text.contains(|c| c == '`' || is_unprintable(c)) {
        return ["`", text, "`"].concat();
    }
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            _ if is_unprintable(c) => _ = write!(out, "\\u{:04x}", u32::from(c)),
            _ => out.push(c),
        }
    }
    out + "\""
}

/// The entries that have a value, as they stand between the braces of a literal.
pub fn entries<'k>(entries: impl IntoIterator<Item = (&'k str, Option<String>)>) -> String {
    let mut out = String::new();
    for (key, value) in entries {
        if let Some(value) = value {
            out.extend([if out.is_empty() { "" } else { ", " }, key, ": ", &value]);
        }
    }
    out
}

pub fn flag(is_on: bool) -> Option<String> {
    is_on.then(|| "true".to_owned())
}

pub fn nil_pointer(ty: &str) -> Option<String> {
    Some(["(*", ty, ")(nil)"].concat())
}

impl Writer<'_, '_> {
    /// What a user would write for `json`. Any time and any bytes stand for those in it.
    pub fn value(&self, ty: &Type, json: &Json) -> Option<String> {
        let (resolved, nullable) = self.model.api.resolve(ty);
        let plain = match (resolved, json) {
            (_, Json::Null) if nullable => return Some("nil".to_owned()),
            (Type::Named(id), _) => self.named_value(*id, json)?,
            (Type::List(list), Json::Array(items)) => {
                let items: Option<Vec<_>> = items
                    .iter()
                    .map(|item| self.value(&list.item, item))
                    .collect();
                format!("{}{{{}}}", self.type_of(resolved), items?.join(", "))
            }
            (Type::Map(map), Json::Object(items)) => {
                let entry = |(key, item): (&String, _)| {
                    Some([string(key), self.value(&map.value, item)?].join(": "))
                };
                let items: Option<Vec<_>> = items.iter().map(entry).collect();
                format!("{}{{{}}}", self.type_of(resolved), items?.join(", "))
            }
            (Type::Timestamp(_), _) => {
                self.use_standard("time");
                "time.Now()".to_owned()
            }
            (Type::Bytes, _) => "[]byte(\"Hello\")".to_owned(),
            (Type::Any, _) => format!("{}({})", self.type_of(resolved), string(&json.to_string())),
            (Type::Void, _) => "struct{}{}".to_owned(),
            (_, Json::String(text)) => string(text),
            _ => json.to_string(),
        };
        Some(if nullable {
            self.pointer_to(resolved, plain)
        } else {
            plain
        })
    }

    fn pointer_to(&self, ty: &Type, value: String) -> String {
        if self.may_be_nil(ty) {
            return value;
        }
        self.use_own(STONE);
        match self.model.api.resolve(ty).0 {
            number @ (Type::Integer(_) | Type::Float(_)) => {
                format!("stone.Ptr[{}]({value})", self.type_of(number))
            }
            _ => format!("stone.Ptr({value})"),
        }
    }

    fn named_value(&self, id: TypeId, json: &Json) -> Option<String> {
        match self.model.wire.shape(id) {
            Shape::Record(record) => self.record_value(id, record, json),
            Shape::Family(family) => self.named_value(
                family
                    .variant(json.get(family.tag_key)?.as_str()?)?
                    .entry
                    .child,
                json,
            ),
            Shape::Union(union) => self.union_value(id, union, json),
        }
    }

    fn union_value(&self, id: TypeId, union: &Union<'_>, json: &Json) -> Option<String> {
        let (api, wire) = (self.model.api, self.model.wire);
        let member = match union.style {
            Style::Tagged(key) => union.member(json.get(key).unwrap_or(json).as_str()?),
            Style::Enum => union.member(json.as_str()?),
            Style::Untagged => Some(
                union
                    .members
                    .iter()
                    .find(|member| wire.accepts(&api[member.field].ty, json))?,
            ),
        };
        let Some(member) = member else {
            return union
                .open
                .then(|| format!("&{}{{}}", self.part(id, Part::Other)));
        };
        let held = match member.payload {
            Payload::Void => None,
            Payload::Nested if union.style != Style::Untagged => json.get(&*member.tag),
            Payload::Flattened(_)
                if member.nullable && json.as_object().is_none_or(|keys| keys.len() < 2) =>
            {
                None
            }
            _ => Some(json),
        };
        let value = match held {
            Some(held) => Some(self.value(&api[member.field].ty, held)?),
            None => None,
        };
        Some(format!(
            "&{}{{{}}}",
            self.part(id, Part::Tag(member.field)),
            entries([("Value", value)])
        ))
    }

    /// Optional fields are left out where that says the same.
    fn record_value(&self, id: TypeId, record: &Record<'_>, json: &Json) -> Option<String> {
        let mut fields = Vec::new();
        for property in &record.properties {
            let (field, default) = (
                &self.model.api[property.field],
                self.model.wire.default(property.field),
            );
            let default = default.map(|value| value.to_json());
            if let Some(item) = json
                .get(&*property.key)
                .filter(|item| Some(*item) != default.as_ref())
            {
                let value = self.value(&field.ty, item)?;
                let value = if field.default.is_some() {
                    self.pointer_to(&field.ty, value)
                } else {
                    value
                };
                fields.push((self.model.member_name(property.field), Some(value)));
            }
        }
        Some(format!(
            "&{}{{{}}}",
            self.reference(Named::Type(id)),
            entries(fields)
        ))
    }
}
