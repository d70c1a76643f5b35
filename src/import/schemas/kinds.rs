//! Infers which kinds of JSON value (string, object and so on) a schema allows.

use std::ops::{BitAnd, BitOr};

use super::keywords::{is_unconstrained, keyword};
use super::{Converter, SchemaSet};
use crate::import::document::{Kind, Node};
use crate::support::limits::CHAIN;

/// A set of JSON types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Kinds(u8);

impl Kinds {
    pub(super) const NONE: Self = Self(0);
    pub(crate) const NULL: Self = Self(1);
    pub(crate) const BOOLEAN: Self = Self(2);
    pub(super) const INTEGER: Self = Self(4);
    /// All numbers, including integers.
    pub(crate) const NUMBER: Self = Self(4 | 8);
    pub(crate) const STRING: Self = Self(16);
    pub(crate) const ARRAY: Self = Self(32);
    pub(crate) const OBJECT: Self = Self(64);
    pub(crate) const ALL: Self = Self(127);

    /// True if the two sets have a kind in common.
    pub(crate) fn has(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    /// The kinds that are not in `other`.
    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// True if the Stone type needs a `?`. The types for every kind, such as `json.Any`, and for
    /// `null` alone already accept `null`.
    pub(super) fn need_nullable(self) -> bool {
        self.has(Self::NULL) && self != Self::ALL && self != Self::NULL
    }

    /// Splits the set, except `null`, into one subset per Stone type, each with a name for a tag.
    pub(crate) fn each(self) -> impl Iterator<Item = (Self, &'static str)> {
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

    /// The kind of a JSON value.
    pub(crate) fn of(value: Node<'_>) -> Self {
        match value.kind() {
            Kind::Null => Self::NULL,
            Kind::Bool => Self::BOOLEAN,
            Kind::Number if value.as_integer().is_some() => Self::INTEGER,
            Kind::Number => Self::NUMBER,
            Kind::Text => Self::STRING,
            Kind::List => Self::ARRAY,
            Kind::Map => Self::OBJECT,
        }
    }

    /// The kinds that the value of a `type` keyword allows, or `None` if it is malformed.
    pub(crate) fn named(ty: Node<'_>) -> Option<Self> {
        Some(match ty.scalar_text() {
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

/// The kinds of value that a schema allows, and those that its author probably meant.
#[derive(Clone, Copy)]
pub(super) struct InferredKinds {
    allowed: Kinds,
    /// The kinds that the keywords imply. In OpenAPI, a schema with `properties` and no `type` is
    /// meant for objects.
    implied: Kinds,
}

impl InferredKinds {
    const ANY: Self = Self {
        allowed: Kinds::ALL,
        implied: Kinds::NONE,
    };

    fn and(self, other: Self) -> Self {
        Self {
            allowed: self.allowed & other.allowed,
            implied: self.implied | other.implied,
        }
    }

    fn kinds(self) -> Kinds {
        if self.allowed == Kinds::ALL && self.implied != Kinds::NONE {
            self.implied
        } else {
            self.allowed
        }
    }
}

impl<'d> Converter<'d> {
    /// The kinds of value that all the schemas in the set allow.
    pub(crate) fn kinds_of(&mut self, schema_set: &SchemaSet<'d>) -> Kinds {
        schema_set
            .nodes
            .iter()
            .fold(InferredKinds::ANY, |inferred, node| {
                inferred.and(self.infer_kinds(*node, 0))
            })
            .kinds()
            & schema_set.only
    }

    fn infer_kinds(&mut self, node: Node<'d>, depth: usize) -> InferredKinds {
        if let Some(known) = self.inferred_kinds.get(&node) {
            return *known;
        }
        if node.as_bool() == Some(false) {
            return InferredKinds {
                allowed: Kinds::NONE,
                ..InferredKinds::ANY
            };
        }
        if depth > 4 * CHAIN {
            self.give_up(
                node,
                &format!(
                    "more than {} schemas are chained through `$ref`, `allOf`, `anyOf` or `oneOf`",
                    4 * CHAIN
                ),
            );
            return InferredKinds::ANY;
        }
        let is_openapi = self.is_openapi(node);
        let declared = self
            .keywords_of(node)
            .find(|entry| entry.key() == "type")
            .and_then(Kinds::named);
        let mut inferred = InferredKinds {
            allowed: declared.unwrap_or(Kinds::ALL),
            ..InferredKinds::ANY
        };
        // A provisional result, which ends the recursion if the schema includes itself.
        self.inferred_kinds.insert(node, inferred);
        for entry in self.keywords_of(node) {
            let union = |values: &mut dyn Iterator<Item = Kinds>| InferredKinds {
                allowed: values.fold(Kinds::NONE, Kinds::bitor),
                ..InferredKinds::ANY
            };
            inferred = inferred.and(match entry.key() {
                "$ref" if entry.text().is_some() => self.infer_for_reference(entry, depth),
                "allOf" => entry.items().fold(InferredKinds::ANY, |all, member| {
                    all.and(self.infer_kinds(member, depth + 1))
                }),
                "anyOf" | "oneOf" if entry.items().len() > 0 => self.infer_for_choice(entry, depth),
                "enum" | "const" if is_openapi && declared.is_some() => continue,
                "enum" if entry.is_list() => union(&mut entry.items().map(Kinds::of)),
                "const" => union(&mut [Kinds::of(entry)].into_iter()),
                "not"
                    if (entry.is_map() || entry.as_bool().is_some()) && is_unconstrained(entry) =>
                {
                    union(&mut std::iter::empty())
                }
                name => match keyword(name).map(|keyword| keyword.applies_to) {
                    // `required: true` on a property does not imply that the property is an object.
                    Some(implied)
                        if is_openapi
                            && implied != Kinds::ALL
                            && (name != "required" || entry.is_list()) =>
                    {
                        InferredKinds {
                            implied,
                            ..InferredKinds::ANY
                        }
                    }
                    _ => continue,
                },
            });
        }
        let is_nullable = |node: Node<'_>| node.is_set("nullable") || node.is_set("x-nullable");
        if is_nullable(node)
            || node
                .items_at("allOf")
                .any(|member| is_nullable(member) && is_unconstrained(member))
        {
            inferred.allowed = inferred.allowed | Kinds::NULL;
            inferred.implied = if inferred.implied == Kinds::NONE {
                Kinds::NONE
            } else {
                inferred.implied | Kinds::NULL
            };
        }
        self.inferred_kinds.insert(node, inferred);
        inferred
    }

    fn infer_for_reference(&mut self, reference: Node<'d>, depth: usize) -> InferredKinds {
        let Some(target) = self.follow(reference) else {
            return InferredKinds::ANY;
        };
        let inferred = self.infer_kinds(target, depth + 1);
        if !self.generated.contains(target) {
            return inferred;
        }
        // In a document that stonec generated, each use of a type states whether it is nullable.
        match inferred.kinds().without(Kinds::NULL) {
            Kinds::NONE => InferredKinds {
                allowed: Kinds::OBJECT,
                ..InferredKinds::ANY
            },
            allowed => InferredKinds {
                allowed,
                ..InferredKinds::ANY
            },
        }
    }

    fn infer_for_choice(&mut self, choice: Node<'d>, depth: usize) -> InferredKinds {
        let (mut allowed, mut implied) = (Kinds::NONE, Kinds::NONE);
        for branch in choice.items() {
            let inferred = self.infer_kinds(branch, depth + 1);
            (allowed, implied) = (allowed | inferred.allowed, implied | inferred.kinds());
        }
        InferredKinds {
            allowed,
            implied: if implied == Kinds::ALL {
                Kinds::NONE
            } else {
                implied
            },
        }
    }
}
