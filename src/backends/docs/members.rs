//! Fields and tags, as rows under a type or a route.

use serde::Serialize;

use super::site::Page;
use crate::ir::{Builtin, FieldId, Named, Type, TypeId};
use crate::wire::{Payload, Record, Shape, Style};

#[derive(Default, Serialize)]
pub struct Row {
    /// On the wire.
    pub name: String,
    /// Only where the member is declared.
    pub anchor: String,
    #[serde(rename = "type")]
    pub ty: String,
    /// `required` or `optional` for a field.
    pub presence: &'static str,
    pub deprecated: bool,
    pub preview: bool,
    pub rules: Vec<String>,
    pub doc: String,
}

/// A member before it is put in words.
#[derive(Clone, Copy)]
pub struct Slot<'s> {
    pub field: FieldId,
    pub name: &'s str,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Property {
        required: bool,
    },
    /// A field outside JSON.
    Parameter {
        required: bool,
    },
    Extra,
    /// Where the value stands, if there is a tag for it to stand by.
    Tag(Option<Payload>),
}

pub fn record_slots<'s>(record: &'s Record<'_>) -> impl Iterator<Item = Slot<'s>> {
    let properties = record.properties.iter();
    let properties = properties.map(|it| Slot {
        field: it.field,
        name: &it.key,
        role: Role::Property {
            required: it.required,
        },
    });
    properties.chain(record.extras.iter().map(|it| Slot {
        field: it.field,
        name: "…",
        role: Role::Extra,
    }))
}

impl<'a> Page<'a> {
    /// Inherited ones included.
    pub fn slots(&self, id: TypeId) -> Box<dyn Iterator<Item = Slot<'a>> + 'a> {
        match self.site.wire.shape(id) {
            Shape::Record(record) => Box::new(record_slots(record)),
            Shape::Family(family) => Box::new(record_slots(&family.base)),
            Shape::Union(union) => Box::new(union.members.iter().map(|member| {
                let payload = matches!(union.style, Style::Tagged(_)).then_some(member.payload);
                Slot {
                    field: member.field,
                    name: &member.tag,
                    role: Role::Tag(payload),
                }
            })),
        }
    }

    /// `home` is the type that the row stands under, if any.
    pub fn row(&self, slot: Slot<'_>, home: Option<TypeId>) -> Row {
        let field = &self.api[slot.field];
        let declared_here = home.filter(|_| field.owner == home);
        let (nullable, mut rules) = (
            self.api.is_nullable(&field.ty),
            self.rules(&field.ty, &field.notes),
        );
        let default = match slot.role {
            Role::Parameter { .. } => self.wire.parameter_default(slot.field),
            _ => self.wire.default(slot.field),
        };
        rules.splice(
            ..0,
            default
                .map(|value| format!("default {}", self.short_code(&value.to_json().to_string()))),
        );
        let remark = match slot.role {
            Role::Extra => Some("the object's other keys".to_owned()),
            Role::Tag(Some(Payload::Nested)) => {
                Some(format!("value under {}", self.format.code(slot.name)))
            }
            Role::Tag(Some(Payload::Flattened(_))) => Some("fields beside the tag".to_owned()),
            _ => None,
        };
        rules.splice(..0, remark);
        let ancestor = field
            .owner
            .filter(|_| home.is_some() && declared_here.is_none());
        rules.extend(ancestor.map(|owner| format!("from {}", self.named_link(Named::Type(owner)))));
        Row {
            name: self.short_code(slot.name),
            anchor: declared_here
                .map(|owner| self.member_anchor(owner, slot.field))
                .unwrap_or_default(),
            ty: if matches!(field.ty, Type::Void) {
                String::new()
            } else {
                self.resolved_words(&field.ty)
            },
            presence: match slot.role {
                Role::Property { required: true } | Role::Parameter { required: true } => {
                    "required"
                }
                Role::Tag(_) if !nullable => "",
                _ => "optional",
            },
            deprecated: field.notes.has(Builtin::Deprecated),
            preview: field.notes.has(Builtin::Preview),
            rules,
            doc: match self
                .api
                .alias_chain(&field.ty)
                .next()
                .filter(|_| field.notes.doc.is_none())
            {
                Some(alias) if alias.notes.doc.is_some() => self.repeated_prose(&alias.notes),
                _ if declared_here.is_some() => self.prose(&field.notes),
                _ => self.repeated_prose(&field.notes),
            },
        }
    }

    /// How a value of the type is written, where its rows do not say it all.
    pub fn shape_note(&self, id: TypeId) -> String {
        let (first, open) = match self.wire.shape(id) {
            Shape::Record(record) if record.closed => {
                ("An object that takes no other keys.".to_owned(), false)
            }
            Shape::Record(_) => (String::new(), false),
            Shape::Family(family) => {
                let key = self.short_code(family.tag_key);
                (
                    format!(
                        "An object whose {key} names a subtype, which adds its fields to these."
                    ),
                    family.open,
                )
            }
            Shape::Union(union) => match union.style {
                Style::Tagged(key) => (
                    format!(
                        "An object whose {} is one of these tags.",
                        self.short_code(key)
                    ),
                    union.open,
                ),
                Style::Enum => ("One of these strings.".to_owned(), union.open),
                Style::Untagged => (
                    "One of these values, without a tag: the first that fits.".to_owned(),
                    false,
                ),
            },
        };
        if open {
            first + " More may be added."
        } else {
            first
        }
    }
}
