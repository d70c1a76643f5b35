//! Type expressions and the bodies of definitions. Two are equal if they would be written the same.

use serde_json::Number;

use super::DefId;
use crate::import::document::ByValue;
use crate::import::notes::{Literal, Notes};
use crate::ir::{FloatWidth, IntWidth, Size, StreamFormat};
use crate::wire::http::ParameterPlace;

/// What a definition defines.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Body<'d> {
    Alias(Ty),
    Struct(Struct<'d>),
    Union(Union<'d>),
}

/// The body of a struct.
#[derive(Default, PartialEq, Eq, Hash)]
pub(crate) struct Struct<'d> {
    pub parent: Option<DefId>,
    pub fields: Vec<Member<'d>>,
    /// True if unknown keys are rejected (`json.Closed`).
    pub is_closed: bool,
    pub subtypes: Option<Subtypes<'d>>,
}

/// A struct's enumerated subtypes.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Subtypes<'d> {
    /// The JSON key that contains the subtype's tag.
    pub key: &'d str,
    pub is_closed: bool,
    pub entries: Vec<Member<'d>>,
}

/// The body of a union, an enum or a choice.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Union<'d> {
    pub parent: Option<DefId>,
    pub style: Style<'d>,
    pub is_closed: bool,
    pub tags: Vec<Member<'d>>,
}

/// How a union is sent as JSON.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Style<'d> {
    /// An object with the tag under this key.
    Tagged(&'d str),
    /// A `json.Enum` union: the tag alone, as a string.
    Enum,
    /// A `json.Untagged` union: the member's value alone.
    Untagged,
    /// An `enum` of strings. Each member's `wire` is its value.
    Strings,
    /// An `enum` of integers. Each member's `wire` is its value, in decimal digits.
    Integers,
    /// A choice, written `A | B`. Of each member, only the type is written.
    Choice,
}

/// A field or a tag.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Member<'d> {
    /// The preferred name, until `finish` assigns the final one.
    pub name: String,
    /// The name on the wire, or `None` if the name is never sent.
    pub wire: Option<String>,
    pub ty: Ty,
    pub notes: Notes,
    /// True for a `json.Extra` map, which collects undeclared keys.
    pub is_extra: bool,
    /// Where in the HTTP message a parameter is sent. `None` for any other member.
    pub place: Option<ParameterPlace>,
    /// True if the document allows the field to be absent. The field gets a `?` unless it gets a
    /// default.
    pub is_optional: bool,
    /// True if the document allows `null` for this property. `finish` then says how it is sent.
    pub allows_null: bool,
    /// The document's default, not yet checked against the type.
    pub given_default: Option<ByValue<'d>>,
    /// The document's example, not yet checked against the type.
    pub given_example: Option<ByValue<'d>>,
    /// What to write after `=`. `finish` derives a field's default from `given_default`, and the
    /// value of an enum's member from `wire`.
    pub default: Option<Literal>,
}

/// A Stone type expression.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) enum Ty {
    #[default]
    Void,
    Any,
    Boolean,
    Bytes,
    /// `http.File`.
    File,
    Uuid,
    Date,
    DateTime,
    Decimal,
    /// A `json.Const` of a string, a boolean, or an integer that fits `Int64`.
    Const(Literal),
    /// A timestamp with its format.
    Timestamp(String),
    /// An integer with its inclusive minimum and maximum.
    Integer(IntWidth, Box<[Option<i128>; 2]>),
    /// A float with its inclusive minimum and maximum.
    Float(FloatWidth, [Option<Number>; 2]),
    /// A string with its length limits and pattern.
    Text(Size, Option<String>),
    List(Box<Ty>, Size),
    Map(Box<Ty>, Box<Ty>),
    Nullable(Box<Ty>),
    /// `schema.Input` of a type.
    Input(Box<Ty>),
    /// `http.Events` or `http.Lines` of a type.
    Stream(StreamFormat, Box<Ty>),
    Named(DefId),
}

impl Style<'_> {
    /// True for an `enum` or an `enum_closed`.
    pub(crate) fn is_enum(self) -> bool {
        matches!(self, Self::Strings | Self::Integers)
    }
}

impl<'d> Body<'d> {
    /// A closed, untagged union of `tags`.
    pub(crate) fn untagged(tags: Vec<Member<'d>>) -> Self {
        Self::union(Style::Untagged, true, tags)
    }

    /// A union without a parent, an enum or a choice.
    pub(crate) fn union(style: Style<'d>, is_closed: bool, tags: Vec<Member<'d>>) -> Self {
        Self::Union(Union {
            parent: None,
            style,
            is_closed,
            tags,
        })
    }

    /// The style of a union, an enum or a choice.
    pub(crate) fn style(&self) -> Option<Style<'d>> {
        match self {
            Self::Union(union) => Some(union.style),
            _ => None,
        }
    }

    /// The struct or union that this one extends.
    pub(crate) fn parent(&self) -> Option<DefId> {
        match self {
            Self::Alias(_) => None,
            Self::Struct(Struct { parent, .. }) | Self::Union(Union { parent, .. }) => *parent,
        }
    }

    /// The fields or tags, without inherited ones.
    pub(crate) fn members(&self) -> &[Member<'d>] {
        match self {
            Self::Alias(_) => &[],
            Self::Struct(Struct {
                fields: members, ..
            })
            | Self::Union(Union { tags: members, .. }) => members,
        }
    }

    /// The fields or tags, without inherited ones.
    pub(crate) fn members_mut(&mut self) -> &mut [Member<'d>] {
        match self {
            Self::Alias(_) => &mut [],
            Self::Struct(Struct {
                fields: members, ..
            })
            | Self::Union(Union { tags: members, .. }) => members,
        }
    }

    /// The enumerated subtypes, if this is a struct that has them.
    pub(crate) fn subtypes(&self) -> Option<&Subtypes<'d>> {
        if let Self::Struct(record) = self {
            record.subtypes.as_ref()
        } else {
            None
        }
    }

    /// Every definition that the body refers to.
    pub(crate) fn ids(&self) -> Vec<DefId> {
        let mut ids = Vec::new();
        self.add_ids(&mut ids, |_| true);
        ids
    }

    /// Appends the definitions that the body refers to, skipping members that are not `wanted`.
    pub(crate) fn add_ids(&self, ids: &mut Vec<DefId>, wanted: impl Fn(&Member<'d>) -> bool) {
        ids.extend(self.parent());
        if let Self::Alias(ty) = self {
            ty.add_ids(ids);
        }
        let entries = self
            .subtypes()
            .into_iter()
            .flat_map(|subtypes| &subtypes.entries);
        self.members()
            .iter()
            .chain(entries)
            .filter(|member| wanted(member))
            .for_each(|member| member.ty.add_ids(ids));
    }

    /// Visits every reference to a definition, in the same order as [`Self::ids`].
    pub(crate) fn for_each_id(&mut self, visit: &mut impl FnMut(&mut DefId)) {
        let (parent, subtypes, members) = match self {
            Self::Alias(ty) => return ty.for_each_id(visit),
            Self::Struct(record) => (
                &mut record.parent,
                record.subtypes.as_mut(),
                &mut record.fields,
            ),
            Self::Union(union) => (&mut union.parent, None, &mut union.tags),
        };
        parent.iter_mut().for_each(&mut *visit);
        let entries = subtypes
            .into_iter()
            .flat_map(|subtypes| &mut subtypes.entries);
        members
            .iter_mut()
            .chain(entries)
            .for_each(|member| member.ty.for_each_id(visit));
    }
}

impl Ty {
    /// A string without constraints.
    pub(crate) fn string() -> Self {
        Self::Text(Size::default(), None)
    }

    /// Adds a `?`, unless the type has one or is `Void`.
    pub(crate) fn or_null(self) -> Self {
        if matches!(self, Self::Nullable(_) | Self::Void) {
            self
        } else {
            Self::Nullable(Box::new(self))
        }
    }

    /// Removes an outer `?`.
    pub(crate) fn without_null(self) -> Self {
        if let Self::Nullable(inner) = self {
            *inner
        } else {
            self
        }
    }

    /// Appends the definitions that the type refers to.
    pub(crate) fn add_ids(&self, ids: &mut Vec<DefId>) {
        match self {
            Self::Named(id) => ids.push(*id),
            Self::Nullable(inner)
            | Self::Input(inner)
            | Self::List(inner, _)
            | Self::Stream(_, inner) => inner.add_ids(ids),
            Self::Map(key, value) => [key, value].into_iter().for_each(|ty| ty.add_ids(ids)),
            _ => {}
        }
    }

    /// Visits every reference to a definition, in the same order as [`Self::add_ids`].
    pub(crate) fn for_each_id(&mut self, visit: &mut impl FnMut(&mut DefId)) {
        match self {
            Self::Named(id) => visit(id),
            Self::Nullable(inner)
            | Self::Input(inner)
            | Self::List(inner, _)
            | Self::Stream(_, inner) => inner.for_each_id(visit),
            Self::Map(key, value) => [key, value]
                .into_iter()
                .for_each(|ty| ty.for_each_id(visit)),
            _ => {}
        }
    }
}
