//! Read-only fields are no part of a request, and write-only ones no part of a response. There they
//! are not sent, not required, and ignored if they come.

use super::comparison::{Comparison, Direction};
use super::location::Location;
use super::object::Key;
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::{FieldId, TypeId};
use crate::wire::{self, Wire};

impl<'a> Comparison<'a> {
    /// True if the values being compared lack this field of `wire`.
    pub(super) fn leaves_out(&self, wire: &Wire<'_>, field: FieldId) -> bool {
        let direction = self
            .direction
            .pick(wire::Direction::Request, wire::Direction::Response);
        self.has_routes && !wire.is_sent(field, direction)
    }

    /// Like `leaves_out`. What a path names is always sent.
    pub(super) fn leaves_out_key(&self, wire: &Wire<'_>, key: &Key<'_>) -> bool {
        key.position.is_none() && self.leaves_out(wire, key.field)
    }

    /// True if the decoder accepts its struct `id` without any key.
    pub(super) fn needs_no_key(&self, id: TypeId) -> bool {
        self.decoder.shape(id).record().is_some_and(|record| {
            (record.always_written())
                .all(|it| !self.demands(it.presence) || self.leaves_out(self.decoder, it.field))
        })
    }

    /// Handles a field that the encoder sends and the decoder ignores. An old client never had it
    /// in a response, and so loses nothing.
    pub(super) fn ignored_field(&mut self, sent: FieldId, expected: FieldId) {
        if self.direction == Direction::Request {
            let change = self.changed_access([sent, expected], ["writable", "read-only"]);
            self.record(change.changes_meaning("what old callers send is ignored"));
        }
    }

    /// The change that the decoder expects a field that the encoder leaves out.
    pub(super) fn unsent_field(&self, sent: FieldId, expected: FieldId) -> Change {
        let states = self
            .direction
            .pick(["read-only", "required"], ["write-only", "readable"]);
        self.changed_access([sent, expected], states)
    }

    fn changed_access(&self, [sent, expected]: [FieldId; 2], states: [&str; 2]) -> Change {
        let locations = [
            Location::of_field(self.encoder.api, sent),
            Location::of_field(self.decoder.api, expected),
        ];
        self.changed(Code::ChangedMember, "", locations, states.map(String::from))
    }
}
