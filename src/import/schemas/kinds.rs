//! Which kinds of JSON value can fit a schema.

use std::ops::{BitAnd, BitOr};

use super::keywords::{is_vacuous, keyword};
use super::{Ask, Converter};
use crate::import::document::{Kind, Node};
use crate::support::limits::CHAIN;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const NULL: Self = Self(1);
    pub const BOOLEAN: Self = Self(2);
    pub const INTEGER: Self = Self(4);
    /// Integers too.
    pub const NUMBER: Self = Self(4 | 8);
    pub const STRING: Self = Self(16);
    pub const ARRAY: Self = Self(32);
    pub const OBJECT: Self = Self(64);
    pub const ALL: Self = Self(127);

    /// Whether the two have a kind in common.
    pub fn has(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// `json.Any` takes null, and so do the unions that stand for every kind or for null alone.
    pub fn need_question_mark(self) -> bool {
        self.has(Self::NULL) && self != Self::ALL && self != Self::NULL
    }

    /// Each kind but null, as far as Stone has a type for it, with a word for it.
    pub fn each(self) -> impl Iterator<Item = (Self, &'static str)> {
        let number = if self & Self::NUMBER == Self::INTEGER {
            "integer"
        } else {
            "number"
        };
        let words = ["object", "list", "string", number, "boolean"];
        let groups = [
            Self::OBJECT,
            Self::ARRAY,
            Self::STRING,
            Self::NUMBER,
            Self::BOOLEAN,
        ]
        .into_iter()
        .zip(words);
        groups
            .filter(move |(group, _)| self.has(*group))
            .map(move |(group, word)| (self & group, word))
    }

    pub fn of(value: Node<'_>) -> Self {
        match value.kind() {
            Kind::Null => Self::NULL,
            Kind::Bool => Self::BOOLEAN,
            Kind::Number if value.whole().is_some() => Self::INTEGER,
            Kind::Number => Self::NUMBER,
            Kind::Text => Self::STRING,
            Kind::List => Self::ARRAY,
            Kind::Map => Self::OBJECT,
        }
    }

    /// What a `type` allows. `None` if it is malformed.
    pub fn named(ty: Node<'_>) -> Option<Self> {
        Some(match ty.spelling() {
            None if ty.is_list() => ty
                .items()
                .try_fold(Self::NONE, |all, name| Some(all | Self::named(name)?))?,
            Some("null") => Self::NULL,
            Some("boolean") => Self::BOOLEAN,
            Some("integer") => Self::INTEGER,
            Some("number") => Self::NUMBER,
            Some("string" | "file") => Self::STRING,
            Some("array") => Self::ARRAY,
            Some("object") => Self::OBJECT,
            _ => return None,
        })
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy)]
pub struct Reach {
    allowed: Kinds,
    /// In OpenAPI, a schema with `properties` and no `type` is meant for objects.
    meant: Kinds,
}

impl Reach {
    const ANY: Self = Self {
        allowed: Kinds::ALL,
        meant: Kinds::NONE,
    };

    fn and(self, other: Self) -> Self {
        Self {
            allowed: self.allowed & other.allowed,
            meant: self.meant | other.meant,
        }
    }

    fn kinds(self) -> Kinds {
        if self.allowed == Kinds::ALL && self.meant != Kinds::NONE {
            self.meant
        } else {
            self.allowed
        }
    }
}

impl<'d> Converter<'d> {
    pub fn kinds_of(&mut self, ask: &Ask<'d>) -> Kinds {
        ask.nodes
            .iter()
            .fold(Reach::ANY, |reach, node| reach.and(self.reach(*node, 0)))
            .kinds()
            & ask.only
    }

    fn reach(&mut self, node: Node<'d>, depth: usize) -> Reach {
        if let Some(known) = self.reaches.get(&node) {
            return *known;
        }
        if node.flag() == Some(false) {
            return Reach {
                allowed: Kinds::NONE,
                ..Reach::ANY
            };
        }
        if depth > 4 * CHAIN {
            self.give_up(
                node,
                &format!("more than {} schemas build on each other here", 4 * CHAIN),
            );
            return Reach::ANY;
        }
        let is_openapi = self.is_openapi(node);
        let declared = self
            .keywords_of(node)
            .find(|entry| entry.key() == "type")
            .and_then(Kinds::named);
        let mut reach = Reach {
            allowed: declared.unwrap_or(Kinds::ALL),
            ..Reach::ANY
        };
        // What a schema that is part of itself sees.
        self.reaches.insert(node, reach);
        for entry in self.keywords_of(node) {
            let union = |values: &mut dyn Iterator<Item = Kinds>| Reach {
                allowed: values.fold(Kinds::NONE, Kinds::bitor),
                ..Reach::ANY
            };
            reach = reach.and(match entry.key() {
                "$ref" if entry.text().is_some() => self.reach_behind(entry, depth),
                "allOf" => entry.items().fold(Reach::ANY, |all, member| {
                    all.and(self.reach(member, depth + 1))
                }),
                "anyOf" | "oneOf" if entry.items().len() > 0 => self.reach_of_choice(entry, depth),
                "enum" | "const" if is_openapi && declared.is_some() => continue,
                "enum" if entry.is_list() => union(&mut entry.items().map(Kinds::of)),
                "const" => union(&mut [Kinds::of(entry)].into_iter()),
                "not" if (entry.is_map() || entry.flag().is_some()) && is_vacuous(entry) => {
                    union(&mut std::iter::empty())
                }
                name => match keyword(name).map(|keyword| keyword.applies_to) {
                    // A property's own `required: true` says nothing of its kind.
                    Some(meant)
                        if is_openapi
                            && meant != Kinds::ALL
                            && (name != "required" || entry.is_list()) =>
                    {
                        Reach {
                            meant,
                            ..Reach::ANY
                        }
                    }
                    _ => continue,
                },
            });
        }
        let says_null = |node: Node<'_>| node.is_set("nullable") || node.is_set("x-nullable");
        if says_null(node)
            || node
                .items_at("allOf")
                .any(|member| says_null(member) && is_vacuous(member))
        {
            reach.allowed = reach.allowed | Kinds::NULL;
            reach.meant = if reach.meant == Kinds::NONE {
                Kinds::NONE
            } else {
                reach.meant | Kinds::NULL
            };
        }
        self.reaches.insert(node, reach);
        reach
    }

    fn reach_behind(&mut self, reference: Node<'d>, depth: usize) -> Reach {
        let Some(target) = self.follow(reference) else {
            return Reach::ANY;
        };
        let reach = self.reach(target, depth + 1);
        if !self.own.wrote(target) {
            return reach;
        }
        // Our own documents say at each use whether it has a `?`.
        match reach.kinds().without(Kinds::NULL) {
            Kinds::NONE => Reach {
                allowed: Kinds::OBJECT,
                ..Reach::ANY
            },
            allowed => Reach {
                allowed,
                ..Reach::ANY
            },
        }
    }

    fn reach_of_choice(&mut self, choice: Node<'d>, depth: usize) -> Reach {
        let (mut allowed, mut meant) = (Kinds::NONE, Kinds::NONE);
        for branch in choice.items() {
            let reach = self.reach(branch, depth + 1);
            (allowed, meant) = (allowed | reach.allowed, meant | reach.kinds());
        }
        Reach {
            allowed,
            meant: if meant == Kinds::ALL {
                Kinds::NONE
            } else {
                meant
            },
        }
    }
}
