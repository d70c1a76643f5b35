//! Types, and the bodies of definitions. They are equal when they would be written alike.

use serde_json::Number;

use super::DefId;
use crate::import::document::Data;
use crate::import::notes::{Literal, Notes};
use crate::ir::{FloatWidth, IntWidth, Size};
use crate::wire::http::Place;

#[derive(PartialEq, Eq, Hash)]
pub enum Body<'d> {
    Alias(Ty),
    Struct(Struct<'d>),
    Union(Union<'d>),
}

#[derive(Default, PartialEq, Eq, Hash)]
pub struct Struct<'d> {
    pub parent: Option<DefId>,
    pub fields: Vec<Member<'d>>,
    pub is_closed: bool,
    pub subtypes: Option<Subtypes<'d>>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Subtypes<'d> {
    pub key: &'d str,
    pub is_closed: bool,
    pub entries: Vec<Member<'d>>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Union<'d> {
    pub parent: Option<DefId>,
    pub style: Style<'d>,
    pub is_closed: bool,
    pub tags: Vec<Member<'d>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Style<'d> {
    Tagged(&'d str),
    Enum,
    Untagged,
}

/// A field or a tag.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Member<'d> {
    /// What it would like to be called, until names are given out.
    pub name: String,
    /// `None` where the name does not travel.
    pub wire: Option<String>,
    pub ty: Ty,
    pub notes: Notes,
    pub is_extra: bool,
    /// For a parameter.
    pub place: Option<Place>,
    /// The document lets it be absent. It gets a `?` unless it gets a default.
    pub is_optional: bool,
    pub given_default: Option<Data<'d>>,
    pub given_example: Option<Data<'d>>,
    pub default: Option<Literal>,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub enum Ty {
    #[default]
    Void,
    Any,
    Boolean,
    Bytes,
    Uuid,
    Date,
    DateTime,
    Timestamp(String),
    Integer(IntWidth, Box<[Option<i128>; 2]>),
    Float(FloatWidth, [Option<Number>; 2]),
    Text(Size, Option<String>),
    List(Box<Ty>, Size),
    Map(Box<Ty>, Box<Ty>),
    Nullable(Box<Ty>),
    Named(DefId),
}

impl<'d> Body<'d> {
    pub fn untagged(tags: Vec<Member<'d>>) -> Self {
        Self::Union(Union {
            parent: None,
            style: Style::Untagged,
            is_closed: true,
            tags,
        })
    }

    pub fn parent(&self) -> Option<DefId> {
        match self {
            Self::Alias(_) => None,
            Self::Struct(Struct { parent, .. }) | Self::Union(Union { parent, .. }) => *parent,
        }
    }

    pub fn members(&self) -> &[Member<'d>] {
        match self {
            Self::Alias(_) => &[],
            Self::Struct(Struct {
                fields: members, ..
            })
            | Self::Union(Union { tags: members, .. }) => members,
        }
    }

    pub fn members_mut(&mut self) -> &mut [Member<'d>] {
        match self {
            Self::Alias(_) => &mut [],
            Self::Struct(Struct {
                fields: members, ..
            })
            | Self::Union(Union { tags: members, .. }) => members,
        }
    }

    pub fn subtypes(&self) -> Option<&Subtypes<'d>> {
        if let Self::Struct(record) = self {
            record.subtypes.as_ref()
        } else {
            None
        }
    }

    /// Every definition that it names.
    pub fn ids(&self) -> Vec<DefId> {
        let mut ids = Vec::from_iter(self.parent());
        if let Self::Alias(ty) = self {
            ty.add_ids(&mut ids);
        }
        let entries = self
            .subtypes()
            .into_iter()
            .flat_map(|subtypes| &subtypes.entries);
        self.members()
            .iter()
            .chain(entries)
            .for_each(|member| member.ty.add_ids(&mut ids));
        ids
    }

    /// In the order of `ids`.
    pub fn for_each_id(&mut self, visit: &mut impl FnMut(&mut DefId)) {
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
    pub fn string() -> Self {
        Self::Text(Size::default(), None)
    }

    pub fn or_null(self) -> Self {
        if matches!(self, Self::Nullable(_) | Self::Void) {
            self
        } else {
            Self::Nullable(Box::new(self))
        }
    }

    pub fn without_null(self) -> Self {
        if let Self::Nullable(inner) = self {
            *inner
        } else {
            self
        }
    }

    pub(super) fn add_ids(&self, ids: &mut Vec<DefId>) {
        match self {
            Self::Named(id) => ids.push(*id),
            Self::Nullable(inner) | Self::List(inner, _) => inner.add_ids(ids),
            Self::Map(key, value) => [key, value].into_iter().for_each(|ty| ty.add_ids(ids)),
            _ => {}
        }
    }

    pub(super) fn for_each_id(&mut self, visit: &mut impl FnMut(&mut DefId)) {
        match self {
            Self::Named(id) => visit(id),
            Self::Nullable(inner) | Self::List(inner, _) => inner.for_each_id(visit),
            Self::Map(key, value) => [key, value]
                .into_iter()
                .for_each(|ty| ty.for_each_id(visit)),
            _ => {}
        }
    }
}
