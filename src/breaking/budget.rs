//! Limits the work that may grow faster than the specs, as when one type is paired with many types
//! of the other spec.

use super::comparison::Comparison;
use super::location::Location;
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::{Api, TypeId, index_of};
use crate::support::limits::REPEATED_COMPARISONS;
use crate::wire::Shape;
use crate::wire::http::Message;

/// The cost of a pair apart from its members. Comparing one member costs 1.
const PAIR_COST: usize = 4;
/// How many pairs a type can be in at no cost. A struct with subtypes needs two: one for its tags
/// and one for its keys.
const FREE_USES: u8 = 2;

/// How many fields of a REST route's request or response are compared at no cost.
const FREE_FIELDS: usize = 100;

/// The repeated work that one comparison has done.
pub(super) struct Budget {
    spent: usize,
    /// How many pairs each type has been in, for the encoder and for the decoder.
    uses: [Vec<u8>; 2],
    /// The error to report, once the budget has run out.
    pub exceeded: Option<Change>,
}

impl Budget {
    pub(super) fn new(apis: [&Api; 2]) -> Self {
        Self {
            spent: 0,
            uses: apis.map(|api| vec![0; api.types.len()]),
            exceeded: None,
        }
    }
}

/// Each method returns false once the budget has run out.
impl<'a> Comparison<'a> {
    /// Charges for a pair of types: the members of a type that has no free use left, minus those of
    /// a type that has.
    pub(super) fn spend_on(
        &mut self,
        types: [Option<TypeId>; 2],
        encoder: Location<'a>,
        decoder: Location<'a>,
    ) -> bool {
        let (mut repeated, mut fresh) = (0_usize, 0);
        for ((id, uses), wire) in types
            .into_iter()
            .zip(&mut self.budget.uses)
            .zip([self.encoder, self.decoder])
        {
            let Some(id) = id else { continue };
            let members = match wire.shape(id) {
                Shape::Record(record) => record.properties.len() + record.extras.len(),
                Shape::Family(family) => family.base.properties.len() + family.variants.len(),
                Shape::Union(union) => union.members.len(),
            };
            let uses = &mut uses[index_of(id)];
            *uses = uses.saturating_add(1);
            if *uses > FREE_USES {
                repeated += PAIR_COST + members;
            } else {
                fresh += PAIR_COST + members;
            }
        }
        self.spend(repeated.saturating_sub(fresh), encoder, decoder)
    }

    /// Charges for two messages that are compared field by field, which is done for each route.
    pub(super) fn spend_on_messages(
        &mut self,
        messages: [&Message<'a>; 2],
        [encoder, decoder]: [Location<'a>; 2],
    ) -> bool {
        let fields = messages.into_iter().zip([self.encoder, self.decoder]);
        let fields = fields.filter_map(|(message, wire)| {
            let record = wire.shape(wire.api.type_behind(message.ty)?).record()?;
            Some(record.properties.len())
        });
        let cost = fields.max().unwrap_or(0).saturating_sub(FREE_FIELDS);
        self.spend(cost, encoder, decoder)
    }

    /// Charges for a number of additional pairs.
    pub(super) fn spend_on_pairs(
        &mut self,
        pairs: usize,
        encoder: Location<'a>,
        decoder: Location<'a>,
    ) -> bool {
        self.spend(pairs * PAIR_COST, encoder, decoder)
    }

    fn spend(&mut self, cost: usize, encoder: Location<'a>, decoder: Location<'a>) -> bool {
        self.budget.spent = self.budget.spent.saturating_add(cost);
        if self.budget.spent > REPEATED_COMPARISONS && self.budget.exceeded.is_none() {
            let what = format!(
                "there are too many pairs of types to compare; the limit was reached at {}",
                self.name(encoder, decoder)
            );
            let change = self.change(Code::LimitExceeded, encoder, decoder, what);
            self.budget.exceeded = Some(
                change
                    .advice("replace fewer types at a time, and keep the tags of untagged members"),
            );
        }
        self.budget.exceeded.is_none()
    }
}
