//! Read-only fields, which are no part of a request: they are not sent, not required, and ignored
//! if they come.

use super::comparison::{Comparison, Direction};
use super::location::Location;
use super::object::Key;
use super::report::Change;
use crate::diagnostics::Code;
use crate::ir::{FieldId, TypeId};
use crate::wire::Wire;

impl<'a> Comparison<'a> {
    /// True if the values being compared lack this field of `wire`.
    pub(super) fn leaves_out(&self, wire: &Wire<'_>, field: FieldId) -> bool {
        self.direction == Direction::Request && self.has_routes && wire.is_read_only(field)
    }

    /// Like `leaves_out`. What a path names is always sent.
    pub(super) fn leaves_out_key(&self, wire: &Wire<'_>, key: &Key<'_>) -> bool {
        key.position.is_none() && self.leaves_out(wire, key.field)
    }

    /// True if the decoder accepts its struct `id` without any key.
    pub(super) fn needs_no_key(&self, id: TypeId) -> bool {
        self.decoder.shape(id).record().is_some_and(|record| {
            (record.properties.iter())
                .all(|it| !it.required || self.leaves_out(self.decoder, it.field))
        })
    }

    /// Warns that the decoder ignores a field that the encoder sends.
    pub(super) fn became_read_only(&mut self, sent: FieldId, expected: FieldId) {
        let change = self.changed_access([sent, expected], ["writable", "read-only"]);
        self.record(change.changes_meaning("what old callers send is ignored"));
    }

    /// The change that the decoder requires a field that the encoder leaves out.
    pub(super) fn became_required(&self, sent: FieldId, expected: FieldId) -> Change {
        self.changed_access([sent, expected], ["read-only", "required"])
    }

    fn changed_access(&self, [sent, expected]: [FieldId; 2], states: [&str; 2]) -> Change {
        let locations = [
            Location::of_field(self.encoder.api, sent),
            Location::of_field(self.decoder.api, expected),
        ];
        self.changed(Code::ChangedMember, "", locations, states.map(String::from))
    }
}
