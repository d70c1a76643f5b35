//! Says how `null` is sent in the fields that may have it.

use super::directions::Held;
use crate::import::model::{Model, Placement};
use crate::import::notes::READ_ONLY;

/// Adds `json.WriteNull` to the required fields that may be `null`, and `json.Clearable` to the
/// optional ones that a caller may send.
///
/// Those who only read a value seldom care whether it is `null` or absent, and a third state would
/// complicate their types. Of a JSON Schema, nothing says who sends it, so all states are kept.
pub(super) fn annotate(model: &mut Model<'_>, held: &Held) {
    for id in 0..model.defs.len() {
        let is_bare = model.routes.is_empty() || model.defs[id].placement != Placement::ByUse;
        let may_be_sent = held.by_request(id) || (is_bare && !held.by_response(id));
        for at in 0..model.defs[id].body.members().len() {
            let field = &model.defs[id].body.members()[at];
            let annotation = match field.is_optional {
                _ if !field.allows_null => continue,
                true if may_be_sent && !field.notes.has(READ_ONLY) => "json.Clearable",
                false if model.resolve(&field.ty).1 => "json.WriteNull",
                _ => continue,
            };
            model.defs[id].body.members_mut()[at]
                .notes
                .annotate(annotation, []);
        }
    }
}
