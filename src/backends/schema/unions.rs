//! Unions and subtypes in JSON Schema 2020-12: a `oneOf` whose branches have a constant tag.

use super::names::{Alternative, Definition};
use super::notes::remark;
use super::uses::Draft;
use super::{Lowering, choices};
use crate::ir::{CATCH_ALL, TypeForm, TypeId};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::{Family, Member, Payload, Shape, Style, Union};

fn constant(tag: &str) -> Object<'_> {
    object! {"type": "string", "const": tag}
}

fn string_enum<'s>(tags: impl Iterator<Item = &'s str>) -> Option<Object<'s>> {
    let tags: Vec<Node<'s>> = tags.map(Node::from).collect();
    (!tags.is_empty()).then(|| object! {"type": "string", "enum": tags})
}

fn string_except<'s>(tags: impl Iterator<Item = &'s str>) -> Object<'s> {
    let mut schema = object! {"type": "string"};
    let tags: Vec<Node<'s>> = tags.map(Node::from).collect();
    schema.set_some("not", (!tags.is_empty()).then(|| object! {"enum": tags}));
    schema
}

/// A `oneOf` or an `anyOf`. Neither may be empty, so with no branch it rejects every value.
pub(super) fn branches_under<'s>(keyword: &'static str, branches: Vec<Object<'s>>) -> Object<'s> {
    if branches.is_empty() {
        object! {"not": Object::default()}
    } else {
        object! {keyword: Node::list(branches)}
    }
}

pub(super) fn tags<'s>(union: &'s Union<'_>) -> impl Iterator<Item = &'s str> {
    union.members.iter().map(|member| &*member.tag)
}

impl Lowering<'_> {
    /// Each visible subtype's tag, and the definition of the subtype with that tag.
    pub(super) fn subtype_variants<'s>(
        &self,
        id: TypeId,
        family: &'s Family<'_>,
    ) -> Vec<(&'s str, Definition)> {
        let mut listed = self.api[id]
            .subtypes
            .iter()
            .flat_map(|subtypes| &subtypes.entries)
            .enumerate();
        let variants = family
            .variants
            .iter()
            .enumerate()
            .filter_map(|(shown, variant)| {
                let (listed, _) = listed.find(|(_, entry)| entry.child == variant.entry.child)?;
                Some((
                    &*variant.tag,
                    Definition::Variant(id, Alternative::Subtype { shown, listed }),
                ))
            });
        variants.collect()
    }

    pub(crate) fn family<'s>(&'s self, id: TypeId, family: &'s Family<'_>) -> Object<'s> {
        self.discriminated(
            id,
            family.tag_key,
            self.subtype_variants(id, family),
            family.open && !self.is_strict(),
        )
    }

    fn discriminated<'s>(
        &'s self,
        id: TypeId,
        key: &'s str,
        variants: Vec<(&'s str, Definition)>,
        has_unknown: bool,
    ) -> Object<'s> {
        let unknown = has_unknown.then_some(Definition::Unknown(id));
        let branches = variants
            .iter()
            .map(|(_, variant)| *variant)
            .chain(unknown)
            .map(|branch| self.reference(branch));
        let mut schema = branches_under("oneOf", branches.collect());
        if !variants.is_empty() {
            let is_other = matches!(self.wire.shape(id), Shape::Union(it) if self.lists_other(it));
            let other = unknown.filter(|_| is_other).map(|it| (CATCH_ALL, it));
            let mapping: Object<'s> = (variants.into_iter().chain(other))
                .map(|(tag, variant)| (tag, self.pointer(variant)))
                .collect();
            let discriminator = object! {"propertyName": key, "mapping": mapping};
            schema.push("discriminator", self.with_default(discriminator, unknown));
        }
        schema
    }

    /// From OpenAPI 3.2 on, a discriminator can name the branch for the tags that it does not list.
    pub(super) fn with_default<'s>(
        &'s self,
        mut discriminator: Object<'s>,
        unknown: Option<Definition>,
    ) -> Object<'s> {
        let unknown = unknown.filter(|_| self.is_oas3_2());
        discriminator.set_some("defaultMapping", unknown.map(|it| self.pointer(it)));
        discriminator
    }

    pub(crate) fn union<'s>(&'s self, id: TypeId, union: &'s Union<'_>) -> Object<'s> {
        let takes_unknown = union.open && !self.is_strict();
        let key = match union.style {
            Style::Tagged(key) => key,
            Style::Untagged => {
                return branches_under(
                    "anyOf",
                    union
                        .members
                        .iter()
                        .map(|member| self.untagged_member(member))
                        .collect(),
                );
            }
            Style::Enum => {
                let known = string_enum(self.listed_tags(union));
                return match takes_unknown {
                    true => {
                        let branches = known.into_iter().chain([object! {"type": "string"}]);
                        object! {"type": "string", "anyOf": Node::list(branches)}
                    }
                    false => known.unwrap_or_else(|| branches_under("oneOf", Vec::new())),
                };
            }
        };
        let has_unknown = takes_unknown || self.lists_other(union);
        let is_plain_struct = |member: &Member<'_>| {
            matches!(member.payload, Payload::Flattened(_)) && !member.nullable
        };
        if !union.members.is_empty() && union.members.iter().all(is_plain_struct) {
            let variant = |(at, member): (usize, &'s Member<'_>)| {
                (
                    &*member.tag,
                    Definition::Variant(id, Alternative::Member(at, member.field)),
                )
            };
            return self.discriminated(
                id,
                key,
                union.members.iter().enumerate().map(variant).collect(),
                has_unknown,
            );
        }
        let mut branches: Vec<Object<'s>> = union
            .members
            .iter()
            .map(|member| self.tagged_member(key, member))
            .collect();
        if let Some(mut bare) = string_enum(
            union
                .members
                .iter()
                .filter(|member| member.may_be_bare())
                .map(|member| &*member.tag),
        ) {
            bare.push("title", "Bare tag");
            branches.push(bare);
        }
        branches.extend(has_unknown.then(|| self.unknown_member(key, union)));
        branches_under("oneOf", branches)
    }

    /// The tags of a union whose values are its tags alone.
    fn listed_tags<'s>(&self, union: &'s Union<'_>) -> impl Iterator<Item = &'s str> {
        tags(union).chain(self.lists_other(union).then_some(CATCH_ALL))
    }

    fn untagged_member<'s>(&'s self, member: &'s Member<'_>) -> Object<'s> {
        let mut schema = match member.payload {
            Payload::Void => object! {"type": "null"},
            _ => self.member(member.field),
        };
        self.extend(&mut schema, "x-stone-field", || {
            &self.api[member.field].name
        });
        schema
    }

    fn tagged_member<'s>(&'s self, key: &'s str, member: &'s Member<'_>) -> Object<'s> {
        let (tag, field) = (&*member.tag, &self.api[member.field]);
        let with_value = |value: Option<Object<'s>>, required: bool| {
            let value = value.filter(|_| tag != key).map(|value| (tag, value));
            object! {
                "type": "object",
                "properties": Object::from_iter([(key, constant(tag))].into_iter().chain(value)),
                "required": Node::list([key].into_iter().chain(required.then_some(tag))),
                "additionalProperties": false,
            }
        };
        let mut schema = object! {"title": tag};
        schema.set_all(match member.payload {
            Payload::Void if self.is_strict() => with_value(Some(object! {"type": "null"}), false),
            Payload::Void => self.properties([], Some((key, constant(tag)))),
            Payload::Nested => with_value(Some(self.member(member.field)), !member.nullable),
            Payload::Flattened(inner) if member.nullable => branches_under(
                "anyOf",
                vec![
                    self.with_tag(inner, (key, constant(tag))),
                    with_value(None, false),
                ],
            ),
            Payload::Flattened(inner) => self.with_tag(inner, (key, constant(tag))),
        });
        // A nested value's own schema has the tag's doc already.
        if member.payload != Payload::Nested {
            self.describe(&mut schema, &field.notes);
        }
        self.extend(&mut schema, "x-stone-field", || {
            (tag != field.name).then_some(&field.name)
        });
        self.finish(
            Draft {
                schema,
                nullable: false,
            },
            field.span,
        )
    }

    fn unknown_member<'s>(&'s self, key: &'s str, union: &'s Union<'_>) -> Object<'s> {
        if self.lists_other(union) {
            // With a `const`, `import` would take it for a tag of the spec.
            let other = string_enum([CATCH_ALL].into_iter()).unwrap_or_default();
            let mut schema = object! {
                "title": CATCH_ALL,
                "description": "A tag that the caller may not see or does not know. Only responses have it.",
            };
            schema.set_all(self.properties([], Some((key, other))));
            schema.push("additionalProperties", false);
            return schema;
        }
        let in_object = self.properties([], Some((key, string_except(tags(union)))));
        object! {
            "title": "Unknown tag",
            "description": "A tag that was added later. Readers take it as `other`.",
            "anyOf": Node::list([in_object, string_except(tags(union))]),
        }
    }

    pub(super) fn variant_definition(&self, id: TypeId, alternative: Alternative) -> Object<'_> {
        match (self.wire.shape(id), alternative) {
            (Shape::Family(family), Alternative::Subtype { shown, .. }) => {
                let (child, tag) = (
                    family.variants[shown].entry.child,
                    &*family.variants[shown].tag,
                );
                let schema = match self.is_oas2() {
                    true => self.variant_oas2(id, family, child, tag),
                    false => self.with_tag(child, (family.tag_key, constant(tag))),
                };
                self.finish(
                    Draft {
                        schema,
                        nullable: false,
                    },
                    self.api[child].span,
                )
            }
            (
                Shape::Union(
                    union @ Union {
                        style: Style::Tagged(key),
                        ..
                    },
                ),
                Alternative::Member(at, _),
            ) => self.tagged_member(key, &union.members[at]),
            _ => Object::default(),
        }
    }

    pub(super) fn unknown_definition(&self, id: TypeId) -> Object<'_> {
        match self.wire.shape(id) {
            Shape::Family(family) => {
                let mut schema = self.with_tag(
                    id,
                    (
                        family.tag_key,
                        string_except(family.variants.iter().map(|variant| &*variant.tag)),
                    ),
                );
                schema.push(
                    "description",
                    "A subtype that was added later. Readers take the shared fields.",
                );
                self.finish(
                    Draft {
                        schema,
                        nullable: false,
                    },
                    self.api[id].span,
                )
            }
            Shape::Union(
                union @ Union {
                    style: Style::Tagged(key),
                    ..
                },
            ) => self.unknown_member(key, union),
            Shape::Union(union) => {
                let choice = self.wire.choice(union);
                choice.map(choices::unknown_member).unwrap_or_default()
            }
            Shape::Record(_) => Object::default(),
        }
    }

    /// The schema of a union that is a parameter: an `enum` of the known tags, or a choice's members.
    pub(super) fn simple_union(&self, id: TypeId, at: Span) -> Object<'_> {
        let Shape::Union(union) = self.wire.shape(id) else {
            return Object::default();
        };
        let mut schema = match union.form {
            TypeForm::Enum => self.known_values(union),
            TypeForm::Choice => self.simple_choice(union, at),
            TypeForm::Plain => {
                string_enum(self.listed_tags(union)).unwrap_or_else(|| object! {"type": "string"})
            }
        };
        self.describe(&mut schema, &self.api[id].notes);
        let lines = self.describe_tags(&mut schema, id);
        remark(&mut schema, lines);
        schema
    }
}
