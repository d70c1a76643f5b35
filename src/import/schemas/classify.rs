//! Decides what kind of type a schema becomes.

use std::rc::Rc;

use super::choices::Branch;
use super::discriminators::Variant;
use super::scalars::patterns;
use super::{Converter, Kinds, Merged, SchemaSet, restore_constraints};
use crate::import::document::Node;
use crate::import::model::Union;
use crate::import::notes::Notes;

/// What a schema becomes, with warnings about anything that is lost.
pub(super) struct Classified<'d> {
    pub shape: Shape<'d>,
    pub notes: Notes,
}

/// The kind of Stone type that a schema becomes.
pub(crate) enum Shape<'d> {
    /// A named type: this `$ref` is the schema's only constraint.
    Reference(Node<'d>),
    /// The type of the only branch of an `anyOf` or `oneOf` that is not `null`.
    SingleBranch(SchemaSet<'d>),
    Any,
    /// A type with no valid value.
    Never,
    /// A type whose only value is `null`.
    Null,
    /// A primitive, a list or a map.
    Plain(Rc<Merged<'d>>),
    Struct(Rc<Merged<'d>>),
    Enum(Union<'d>),
    Choice(Vec<Branch<'d>>),
    /// A choice with a discriminator: the key of the tag, and the variants.
    Tagged(&'d str, Vec<Variant<'d>>),
    /// A schema with a discriminator that other schemas extend: the key of the tag, the subtypes,
    /// and the parent's keywords.
    Subtypes(&'d str, Vec<Variant<'d>>, Rc<Merged<'d>>),
}

impl<'d> Converter<'d> {
    /// Decides what kind of Stone type a set of schemas becomes.
    pub(super) fn classify(&mut self, schema_set: &SchemaSet<'d>) -> Classified<'d> {
        if schema_set.tag.is_none()
            && let Some(reference) = self.sole_reference(schema_set)
        {
            let mut notes = Notes::default();
            let generated = schema_set
                .nodes
                .iter()
                .filter(|node| self.generated.contains(**node));
            generated
                .flat_map(|node| node.items_at("allOf").chain([*node]))
                .for_each(|node| restore_constraints(node, &mut notes));
            return Classified {
                shape: Shape::Reference(reference),
                notes,
            };
        }
        let (kinds, merged) = (self.kinds_of(schema_set), Rc::new(self.merge(schema_set)));
        let mut notes = merged.malformed_keywords();
        let shape = match kinds.without(Kinds::NULL) {
            _ if schema_set.removed_key.is_some() => Shape::Struct(Rc::clone(&merged)),
            // In OpenAPI, contradictory keywords are a mistake: the real API does send values.
            Kinds::NONE
                if kinds == Kinds::NONE
                    && self.is_openapi(schema_set.nodes[0])
                    && !merged.rejects_all =>
            {
                notes.warn_widened(
                    schema_set.nodes[0],
                    "this schema's keywords contradict each other, so it was imported as \
                     `json.Any`",
                );
                return Classified {
                    shape: Shape::Any,
                    notes,
                };
            }
            Kinds::NONE if kinds == Kinds::NONE => {
                return Classified {
                    shape: Shape::Never,
                    notes,
                };
            }
            _ if let Some(shape) = self.choice(schema_set, &merged, &mut notes) => {
                return Classified { shape, notes };
            }
            Kinds::NONE => Shape::Null,
            _ if kinds == Kinds::ALL && !merged.has_expressible_rules() => Shape::Any,
            rest if rest.each().count() > 1 => {
                if kinds == Kinds::ALL && merged.parts.iter().all(|part| !part.has("type")) {
                    notes.add_comment(
                        "The schema has no `type`, so it also accepts values of every other type.",
                    );
                }
                merged.report_inexpressible(|applies_to| applies_to == Kinds::ALL, &mut notes);
                return Classified {
                    shape: Shape::Choice(self.one_branch_per_kind(schema_set, rest)),
                    notes,
                };
            }
            rest if let Some(listed) = self.as_enum(schema_set, &merged, kinds) => {
                if rest == Kinds::STRING {
                    // This warns about a pattern that cannot narrow the values.
                    patterns(&merged, &mut notes);
                }
                Shape::Enum(listed)
            }
            Kinds::OBJECT
                if let Some(subtypes) = self.find_subtypes(schema_set, &merged, &mut notes) =>
            {
                subtypes
            }
            Kinds::OBJECT if merged.is_struct() => Shape::Struct(Rc::clone(&merged)),
            _ => Shape::Plain(Rc::clone(&merged)),
        };
        merged.report_inexpressible(|applies_to| applies_to.has(kinds), &mut notes);
        if !matches!(shape, Shape::Subtypes(..)) && schema_set.removed_key.is_none() {
            self.report_unused_discriminator(schema_set, &mut notes);
        }
        Classified { shape, notes }
    }
}
