//! Fields and tags, as rows under a type or a route.

use serde::Serialize;

use super::facts::{READ_ONLY, WRITE_ONLY};
use super::site::Page;
use crate::ir::{Constant, FieldId, Named, Type, TypeDef, TypeForm, TypeId};
use crate::wire::{Payload, Presence, Record, Shape, Style};

/// One field, tag or subtype, as the templates get it.
#[derive(Default, Serialize)]
pub(super) struct Row {
    /// The name in JSON or HTTP.
    pub name: String,
    /// Empty unless the row is under the type that declares the member.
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

/// A field or a tag, before it is made into a row.
#[derive(Clone, Copy)]
pub(super) struct Member<'s> {
    pub field: FieldId,
    pub name: &'s str,
    pub role: Role,
}

/// How a member is sent.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Property {
        required: bool,
    },
    /// A field outside JSON.
    Parameter {
        required: bool,
    },
    Extra,
    /// A union's member. A tagged union also says where the value is, relative to the tag.
    Tag(Option<Payload>),
}

pub(super) fn record_members<'s>(record: &'s Record<'_>) -> impl Iterator<Item = Member<'s>> {
    let properties = record.properties.iter();
    let properties = properties.map(|it| Member {
        field: it.field,
        name: &it.key,
        role: Role::Property {
            required: it.presence.is_always_written(),
        },
    });
    properties.chain(record.extras.iter().map(|it| Member {
        field: it.field,
        name: "…",
        role: Role::Extra,
    }))
}

impl<'a> Page<'a> {
    /// A type's members, including inherited ones.
    pub(super) fn members_of(&self, id: TypeId) -> Box<dyn Iterator<Item = Member<'a>> + 'a> {
        match self.site.wire.shape(id) {
            Shape::Record(record) => Box::new(record_members(record)),
            Shape::Family(family) => Box::new(record_members(&family.base)),
            Shape::Union(union) => Box::new(union.members.iter().map(|member| {
                let payload = matches!(union.style, Style::Tagged(_)).then_some(member.payload);
                Member {
                    field: member.field,
                    name: &member.tag,
                    role: Role::Tag(payload),
                }
            })),
        }
    }

    /// A member's row. `home` is the type whose section shows it, or `None` under a route.
    pub(super) fn row(&self, member: Member<'_>, home: Option<TypeId>) -> Row {
        let field = &self.api[member.field];
        let declared_here = home.filter(|_| field.owner == home);
        let (nullable, mut rules) = (
            self.api.is_nullable(&field.ty),
            self.rules(&field.ty, &field.notes),
        );
        // The annotation may be on the field's struct or union, whose rules are not listed here.
        for (applies, words) in [
            (self.wire.is_read_only(member.field), READ_ONLY),
            (self.wire.is_write_only(member.field), WRITE_ONLY),
        ] {
            if applies && !rules.iter().any(|it| it == words) {
                rules.push(words.to_owned());
            }
        }
        let default = match member.role {
            Role::Parameter { .. } => self.wire.parameter_default(member.field),
            _ => self.wire.default(member.field),
        };
        rules.splice(
            ..0,
            default
                .map(|value| format!("default {}", self.short_code(&value.to_json().to_string()))),
        );
        let remark = match member.role {
            Role::Extra => Some("the object's other keys".to_owned()),
            Role::Tag(Some(Payload::Nested)) => {
                Some(format!("value under {}", self.format.code(member.name)))
            }
            Role::Tag(Some(Payload::Flattened(_))) => Some("fields beside the tag".to_owned()),
            Role::Property { .. } => match self.wire.presence(member.field) {
                Presence::WriteNull => Some("null if there is no value".to_owned()),
                Presence::Clearable => Some("null clears it".to_owned()),
                Presence::NotNull => Some("never null".to_owned()),
                Presence::Required | Presence::Optional | Presence::Constant => None,
            },
            _ => None,
        };
        rules.splice(..0, remark);
        // A number alone does not say what it stands for.
        if matches!(field.value.as_deref(), Some(Constant::Int(_))) {
            rules.insert(0, self.short_code(&field.name));
        }
        let ancestor = field
            .owner
            .filter(|_| home.is_some() && declared_here.is_none());
        rules.extend(ancestor.map(|owner| format!("from {}", self.named_link(Named::Type(owner)))));
        // A choice's member has no name on the wire, and its type says what it is.
        let is_unnamed = field
            .owner
            .map(|id| &self.api[id])
            .is_some_and(TypeDef::is_choice);
        let ty = match field.ty {
            Type::Void => String::new(),
            _ => self.resolved_words(&field.ty),
        };
        let (name, ty) = match is_unnamed {
            true => (ty, String::new()),
            false => (self.short_code(member.name), ty),
        };
        Row {
            name,
            anchor: declared_here
                .map(|owner| self.member_anchor(owner, member.field))
                .unwrap_or_default(),
            ty,
            presence: match member.role {
                Role::Property { required: true } | Role::Parameter { required: true } => {
                    "required"
                }
                Role::Tag(_) if !nullable => "",
                _ => "optional",
            },
            deprecated: field.notes.is_deprecated(),
            preview: field.notes.is_preview(),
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

    /// A sentence on the type's JSON, or nothing if its rows say it all.
    pub(super) fn shape_note(&self, id: TypeId) -> String {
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
                Style::Enum if union.has_integers => {
                    ("One of these integers.".to_owned(), union.open)
                }
                Style::Untagged if union.form == TypeForm::Choice => {
                    let key = self
                        .wire
                        .choice(union)
                        .and_then(|it| it.discriminator.as_ref());
                    let key =
                        key.map(|key| format!(" An object's {} says which.", self.short_code(key)));
                    (
                        format!("One of these values.{}", key.unwrap_or_default()),
                        union.open,
                    )
                }
                Style::Enum => ("One of these strings.".to_owned(), union.open),
                Style::Untagged => ("One of these values, without a tag.".to_owned(), false),
            },
        };
        if open {
            first + " More may be added."
        } else {
            first
        }
    }
}
