//! Decides what kind of type a schema becomes.

use std::rc::Rc;

use super::choices::{Branch, Variant};
use super::{Ask, Converter, Kinds, Merged, narrowings};
use crate::import::document::Node;
use crate::import::model::Member;
use crate::import::notes::Notes;

/// What a schema becomes, and what is lost on the way.
pub struct Form<'d> {
    pub shape: Shape<'d>,
    pub notes: Notes,
}

pub enum Shape<'d> {
    /// Only this `$ref` constrains it.
    Reference(Node<'d>),
    /// A choice with one branch that is not null.
    Same(Ask<'d>),
    Any,
    Never,
    Null,
    /// A primitive, a list or a map.
    Plain(Rc<Merged<'d>>),
    Struct(Rc<Merged<'d>>),
    /// The tags, and whether there may be others.
    Enum(Vec<Member<'d>>, bool),
    Untagged(Vec<Branch<'d>>),
    Tagged(&'d str, Vec<Variant<'d>>),
    /// A schema with a discriminator, which others extend.
    Family(&'d str, Vec<Variant<'d>>, Rc<Merged<'d>>),
}

impl<'d> Converter<'d> {
    pub(super) fn form(&mut self, ask: &Ask<'d>) -> Form<'d> {
        if let Some(reference) = self.sole_reference(ask) {
            let mut notes = Notes::default();
            let own = ask.nodes.iter().filter(|node| self.own.wrote(**node));
            own.flat_map(|node| node.items_at("allOf").chain([*node]))
                .for_each(|node| narrowings(node, &mut notes));
            return Form {
                shape: Shape::Reference(reference),
                notes,
            };
        }
        let (kinds, merged) = (self.kinds_of(ask), Rc::new(self.merge(ask)));
        let mut notes = merged.malformed_keywords();
        let shape = match kinds.without(Kinds::NULL) {
            _ if ask.without.is_some() => Shape::Struct(Rc::clone(&merged)),
            // Such a contradiction is a slip in an API that does answer.
            Kinds::NONE
                if kinds == Kinds::NONE && self.is_openapi(ask.nodes[0]) && !merged.refuses_all =>
            {
                notes.widen(
                    ask.nodes[0],
                    "no value fits all of this schema, so it is read as any value",
                );
                return Form {
                    shape: Shape::Any,
                    notes,
                };
            }
            Kinds::NONE if kinds == Kinds::NONE => {
                return Form {
                    shape: Shape::Never,
                    notes,
                };
            }
            _ if let Some(shape) = self.choice(ask, &merged, &mut notes) => {
                return Form { shape, notes };
            }
            Kinds::NONE => Shape::Null,
            _ if kinds == Kinds::ALL && !merged.has_expressible_rules() => Shape::Any,
            rest if rest.each().count() > 1 => {
                if kinds == Kinds::ALL && merged.parts.iter().all(|part| !part.has("type")) {
                    notes
                        .remark("The schema has no `type`, so values of every other kind fit too.");
                }
                merged.report_inexpressible(|applies_to| applies_to == Kinds::ALL, &mut notes);
                return Form {
                    shape: Shape::Untagged(self.one_branch_a_kind(ask, rest)),
                    notes,
                };
            }
            Kinds::STRING if let Some(tags) = self.enum_tags(ask, &merged) => {
                Shape::Enum(tags, false)
            }
            Kinds::OBJECT if let Some(family) = self.family(ask, &merged, &mut notes) => family,
            Kinds::OBJECT if merged.is_struct() => Shape::Struct(Rc::clone(&merged)),
            _ => Shape::Plain(Rc::clone(&merged)),
        };
        merged.report_inexpressible(|applies_to| applies_to.has(kinds), &mut notes);
        Form { shape, notes }
    }
}
