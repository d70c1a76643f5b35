//! Prints values of the spec's types as Go expressions, for defaults and for the README's example.

use serde_json::Value as Json;

use super::choices::{Form, forms_of};
use super::fields::Holder;
use super::file::{GoFile, STONE};
use super::layout::Part;
use super::literals::{key_values, string};
use crate::backends::clients::language::Language;
use crate::ir::{FieldId, Named, Type, TypeForm, TypeId};
use crate::wire::{Payload, Presence, Record, Shape, Style, Union};

impl GoFile<'_, '_> {
    /// The expression that a user would write for `json`, or `None` if it does not fit `ty`.
    /// Timestamps, bytes and files become placeholders, which are good only for an example.
    pub(super) fn value(&self, ty: &Type, json: &Json) -> Option<String> {
        let (resolved, nullable) = self.model.api.resolve(ty);
        let plain = match (resolved, json) {
            (_, Json::Null) if nullable => return Some("nil".to_owned()),
            (Type::Named(id), _) => self.named_value(*id, json)?,
            (Type::List(_) | Type::Map(_), _) => {
                self.type_of(resolved) + &self.items(resolved, json)?
            }
            (Type::Integer(_), Json::String(digits)) => digits.clone(),
            (Type::Timestamp(_), _) => {
                self.import_standard("time");
                "time.Now()".to_owned()
            }
            (Type::Bytes, _) => "[]byte(\"Hello\")".to_owned(),
            (Type::File, _) => {
                self.runtime_name(STONE, "FileOf") + "(\"hello.txt\", []byte(\"Hello\"))"
            }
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

    /// The braces of a list's or a map's literal, with its items.
    fn items(&self, ty: &Type, json: &Json) -> Option<String> {
        let items: Option<Vec<String>> = match (ty, json) {
            (Type::List(list), Json::Array(items)) => {
                items.iter().map(|it| self.value(&list.item, it)).collect()
            }
            (Type::Map(map), Json::Object(items)) => {
                let entry = |(key, item): (&String, _)| {
                    Some([string(key), self.value(&map.value, item)?].join(": "))
                };
                items.iter().map(entry).collect()
            }
            _ => None,
        };
        Some(format!("{{{}}}", items?.join(", ")))
    }

    /// `value` as an optional value: wrapped in `stone.Ptr`, unless its type already has `nil`.
    fn pointer_to(&self, ty: &Type, value: String) -> String {
        if self.may_be_nil(ty) {
            return value;
        }
        self.import(STONE);
        match self.model.api.resolve(ty).0 {
            Type::String(text) if !text.is_decimal => format!("stone.Ptr({value})"),
            // Go would infer another type from these literals.
            plain @ (Type::Integer(_) | Type::Float(_) | Type::String(_) | Type::Const(_)) => {
                format!("stone.Ptr[{}]({value})", self.type_of(plain))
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
            Shape::Union(union) => match union.form {
                TypeForm::Plain => self.union_value(id, union, json),
                TypeForm::Enum => {
                    let tag = json
                        .as_str()
                        .map_or_else(|| json.to_string(), str::to_owned);
                    Some(self.part(id, Part::Tag(union.member(&tag)?.field)))
                }
                TypeForm::Choice => self.choice_value(id, json),
            },
        }
    }

    fn choice_value(&self, id: TypeId, json: &Json) -> Option<String> {
        let (api, wire) = (self.model.api, self.model.wire);
        let mut members = forms_of(self.model, wire.shape(id)).into_iter();
        let (member, form) = members.find(|(it, _)| wire.accepts(&api[it.field].ty, json))?;
        let (ty, name) = (&api[member.field].ty, || {
            self.part(id, Part::Tag(member.field))
        });
        match (form, api.resolve(ty).0) {
            (Form::Direct(_), _) => self.value(ty, json),
            (Form::Named, plain @ (Type::List(_) | Type::Map(_))) => {
                Some(name() + &self.items(plain, json)?)
            }
            (Form::Named, _) => Some(format!("{}({})", name(), self.value(ty, json)?)),
            (Form::Wrapped, _) => self.tag_value(id, member.field, Some(json)),
        }
    }

    /// The struct of a tag, with the value `payload`.
    fn tag_value(&self, id: TypeId, tag: FieldId, payload: Option<&Json>) -> Option<String> {
        let value = match payload.filter(|_| self.constant_of(tag).is_none()) {
            Some(payload) => Some(self.value(&self.model.api[tag].ty, payload)?),
            None => None,
        };
        let fields = key_values([("Value", value)]);
        Some(format!("&{}{{{fields}}}", self.part(id, Part::Tag(tag))))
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
        self.tag_value(id, member.field, payload)
    }

    fn field_value(&self, id: FieldId, json: &Json) -> Option<String> {
        let ty = &self.model.api[id].ty;
        Some(match self.holder(id) {
            Holder::Plain => self.value(ty, json)?,
            Holder::Nilable => self.pointer_to(ty, self.value(ty, json)?),
            Holder::Clearable(inner) => {
                let (function, value) = match json {
                    Json::Null => ("Null", String::new()),
                    _ => ("Set", self.value(inner, json)?),
                };
                let function = self.runtime_name(STONE, function);
                format!("{function}[{}]({value})", self.type_of(inner))
            }
        })
    }

    /// A struct's literal, without its constants and the fields that equal their defaults.
    fn record_value(&self, id: TypeId, record: &Record<'_>, json: &Json) -> Option<String> {
        let mut fields = Vec::new();
        for property in &record.properties {
            let unset = match property.presence {
                Presence::Constant => continue,
                Presence::WriteNull => Some(Json::Null),
                _ => self
                    .model
                    .wire
                    .default(property.field)
                    .map(|it| it.to_json()),
            };
            let item = json.get(&*property.key);
            if let Some(item) = item.filter(|item| Some(*item) != unset.as_ref()) {
                let value = self.field_value(property.field, item)?;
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
