//! Converts the values of choices. Such a value is written as that of its member, and the compiler
//! takes the first member that it fits.

use super::values::{Converted, LiteralBuilder};
use crate::import::document::Node;
use crate::import::model::{DefId, Member, Ty, Union};
use crate::import::notes::Literal;

impl<'m, 'd> LiteralBuilder<'m, 'd> {
    /// Converts an example of the choice `id`, which is not written as a value of that choice.
    pub(super) fn sample_of_choice(&mut self, id: DefId, value: Node<'d>) -> Converted<'d> {
        let members = self.model.defs[id].body.members();
        self.best_member(members, value).map(|(_, literal)| literal)
    }

    /// Converts a value as the member that it fits and that knows most of its keys. Also returns
    /// that member's position.
    fn best_member(
        &mut self,
        members: &'m [Member<'d>],
        value: Node<'d>,
    ) -> Result<(usize, Literal), Node<'d>> {
        let mut best = None;
        for (at, member) in members.iter().enumerate() {
            let Ok(literal) = self.of_member(member, value) else {
                continue;
            };
            let known = self.known_keys(&literal, value);
            if best.as_ref().is_none_or(|(most, _)| known > *most) {
                best = Some((known, (at, literal)));
            }
            if known == value.entries().len() {
                break;
            }
        }
        best.map(|(_, found)| found).ok_or(value)
    }

    /// Converts a value of a choice, and records its rivals.
    pub(super) fn choice(&mut self, choice: &'m Union<'d>, value: Node<'d>) -> Converted<'d> {
        let (at, literal) = self.best_member(&choice.tags, value)?;
        let mut labels = Vec::new();
        literal.for_each_leaf(&mut |leaf| {
            if matches!(leaf, Literal::Example(_) | Literal::Tag(_)) {
                labels.push(leaf.clone());
            }
        });
        if labels.is_empty() {
            return Ok(literal);
        }
        let leaves = self.model.leaves(choice.tags[..at].iter().map(|it| &it.ty));
        self.spend(leaves.len() * labels.len(), value)?;
        for leaf in leaves {
            let &Ty::Named(rival) = leaf else { continue };
            for label in &labels {
                let is_hidden = matches!(label, Literal::Tag(name)
                    if self.model.void_tags(rival).any(|tag| tag == name));
                (!is_hidden).then_some(()).ok_or(value)?;
                self.rivals.insert((label.clone(), rival));
            }
        }
        Ok(literal)
    }

    /// How many keys of `value` its literal has kept.
    fn known_keys(&self, literal: &Literal, value: Node<'d>) -> usize {
        let owner = match literal {
            Literal::Example(id) => self.model.plain_struct(&Ty::Named(self.examples[*id].0)),
            _ => None,
        };
        let Some(owner) = owner else {
            return value.entries().len();
        };
        let is_given = |key: &str| value.has(key);
        let fields = self.model.all_members(owner);
        fields
            .filter(|it| it.wire.as_deref().is_some_and(is_given))
            .count()
    }
}
