//! A limit on the work that need not be linear in the specs: one type may meet many on the other side.

use super::pass::Pass;
use super::report::Change;
use super::site::Site;
use crate::diagnostics::Code;
use crate::ir::{Api, TypeId, index_of};
use crate::support::limits::REPEATED_COMPARISONS;
use crate::wire::Shape;

/// What a pair costs besides its members, in comparisons of one member.
const PAIR_COST: usize = 4;
/// Pairs that a type can be in for nothing. A struct with subtypes has one for its tags and one for its keys.
const FREE_USES: u8 = 2;

pub struct Effort {
    spent: usize,
    /// For the writer and the reader, how many pairs each type has been in.
    uses: [Vec<u8>; 2],
    /// The change that says where it ran out.
    pub gave_up: Option<Change>,
}

impl Effort {
    pub fn new(apis: [&Api; 2]) -> Self {
        Self {
            spent: 0,
            uses: apis.map(|api| vec![0; api.types.len()]),
            gave_up: None,
        }
    }
}

/// Each is false once there has been too much work.
impl<'a> Pass<'a> {
    /// Counts the members of a type that has been met before, less those of one that has not.
    pub fn spend_on(
        &mut self,
        types: [Option<TypeId>; 2],
        writer: Site<'a>,
        reader: Site<'a>,
    ) -> bool {
        let (mut repeated, mut fresh) = (0_usize, 0);
        for ((id, uses), wire) in types
            .into_iter()
            .zip(&mut self.effort.uses)
            .zip([self.writer, self.reader])
        {
            let Some(id) = id else { continue };
            let members = match wire.shape(id) {
                Shape::Record(record) => record.properties.len() + record.extras.len(),
                Shape::Family(family) => family.base.properties.len() + family.variants.len(),
                Shape::Union(union) => union.members.len(),
            };
            let uses = &mut uses[index_of(id)];
            *uses = uses.saturating_add(1);
            *if *uses > FREE_USES {
                &mut repeated
            } else {
                &mut fresh
            } += PAIR_COST + members;
        }
        self.spend(repeated.saturating_sub(fresh), writer, reader)
    }

    pub fn spend_on_pairs(&mut self, pairs: usize, writer: Site<'a>, reader: Site<'a>) -> bool {
        self.spend(pairs * PAIR_COST, writer, reader)
    }

    fn spend(&mut self, effort: usize, writer: Site<'a>, reader: Site<'a>) -> bool {
        self.effort.spent = self.effort.spent.saturating_add(effort);
        if self.effort.spent > REPEATED_COMPARISONS && self.effort.gave_up.is_none() {
            let what = format!(
                "the specs pair up in too many ways to compare, as at {}",
                self.name(writer, reader)
            );
            let change = self.change(Code::LimitExceeded, writer, reader, what);
            self.effort.gave_up = Some(
                change
                    .advice("replace fewer types at a time, and keep the tags of untagged members"),
            );
        }
        self.effort.gave_up.is_none()
    }
}
