//! Prints values of the spec's types as Go expressions, for defaults and for the README's example.

use serde_json::Value as Json;

use super::file::{GoFile, STONE};
use super::layout::Part;
use super::literals::{key_values, string};
use crate::backends::clients::language::Language;
use crate::ir::{Named, Type, TypeId};
use crate::wire::{Payload, Record, Shape, Style, Union};

impl GoFile<'_, '_> {
    /// The expression that a user would write for `json`, or `None` if it does not fit `ty`.
    /// Timestamps and bytes become placeholders, which are good only for an example.
    pub(super) fn value(&self, ty: &Type, json: &Json) -> Option<String> {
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
                self.import_standard("time");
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

    /// `value` as an optional value: wrapped in `stone.Ptr`, unless its type already has `nil`.
    fn pointer_to(&self, ty: &Type, value: String) -> String {
        if self.may_be_nil(ty) {
            return value;
        }
        self.import(STONE);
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
            Shape::Family(family) => {
                let variant = family.variant(json.get(family.tag_key)?.as_str()?)?;
                self.named_value(variant.entry.child, json)
            }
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
        let payload = match member.payload {
            Payload::Void => None,
            Payload::Nested if union.style != Style::Untagged => json.get(&*member.tag),
            Payload::Flattened(_)
                if member.nullable && json.as_object().is_none_or(|keys| keys.len() < 2) =>
            {
                None
            }
            _ => Some(json),
        };
        let value = match payload {
            Some(payload) => Some(self.value(&api[member.field].ty, payload)?),
            None => None,
        };
        Some(format!(
            "&{}{{{}}}",
            self.part(id, Part::Tag(member.field)),
            key_values([("Value", value)])
        ))
    }

    /// A struct's literal, without the fields that equal their defaults.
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
            key_values(fields)
        ))
    }
}
