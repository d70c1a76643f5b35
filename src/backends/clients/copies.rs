//! Counts what the output of a `Model` repeats, before any of it is made.

use super::model::Model;
use crate::wire::{Copies, Counted};

/// What an output repeats besides each route's parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeats {
    /// The site links to the rest of a long list.
    Nothing,
    /// Each type's inherited members, and each route's untagged errors.
    Members,
    /// Those, and an alias's pattern and doc wherever it is used.
    MembersAndAliases,
}

impl Model<'_> {
    /// Fails if the output would repeat too much of the spec.
    pub(crate) fn count_copies(&self, repeats: Repeats) -> Counted {
        let (api, mut copies) = (self.api, Copies::new(self.wire));
        for module in &self.modules {
            for plan in module.all_plans() {
                for message in plan.messages() {
                    copies.add(message.parameters.len(), message.span)?;
                }
                if repeats != Repeats::Nothing {
                    copies.add(plan.untagged_errors(self.wire).len(), api[plan.route].span)?;
                }
            }
            for id in module.types.iter().filter(|_| repeats != Repeats::Nothing) {
                copies.add_inherited(*id)?;
                if repeats == Repeats::MembersAndAliases {
                    for field in api.all_fields(*id).map(|field| &api[field]) {
                        copies.add_alias_text(&field.ty, field.span)?;
                    }
                }
            }
        }
        Ok(())
    }
}
