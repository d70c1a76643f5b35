//! Copies of definitions for the bodies of webhooks.
//!
//! OpenAPI's tools leave `readOnly` keys out of every request and ask for `writeOnly` ones, but the
//! API writes a webhook's request as it does a response. So a type that contains either kind of
//! field has a copy, in which read-only fields are ordinary and write-only ones are absent.

use rustc_hash::FxHashSet;

use super::relations::Relations;
use super::{Lowering, Settings};
use crate::ir::{ExampleId, FieldId, Named, Type, TypeId};
use crate::support::tree::{Node, Object};

impl<'a> Lowering<'a> {
    /// A lowering whose schemas refer to the copies. `None` if no type needs one.
    pub(crate) fn for_webhooks(&self) -> Option<Self> {
        let copied = Some(self.with_one_way_fields()).filter(|it| !it.is_empty())?;
        // Without its name in the spec, `import` cannot take a copy for a type.
        let settings = Settings {
            extensions: false,
            ..self.settings
        };
        let mut lowering = Self::new(self.wire, settings, None);
        lowering.names.add_suffix(&copied, ".-webhook");
        lowering.copied = copied;
        Some(lowering)
    }

    /// The types that contain a read-only or a write-only field, at any depth.
    fn with_one_way_fields(&self) -> FxHashSet<Named> {
        let (api, wire) = (self.api, self.wire);
        let is_one_way = |field: &FieldId| {
            wire.view.shows_field(*field)
                && (wire.is_read_only(*field) || wire.is_write_only(*field))
        };
        Relations::of(wire).containing(|named| {
            let notes = api.notes_of(named);
            notes.is_read_only()
                || notes.is_write_only()
                || matches!(named, Named::Type(id) if api[id].fields.iter().any(is_one_way))
        })
    }

    /// True if the schema of `ty` differs in a webhook.
    pub(crate) fn has_copy_in(&self, ty: &Type) -> bool {
        let mut found = false;
        ty.for_each_named(&mut |named| found |= self.copied.contains(&named));
        found
    }

    pub(super) fn is_for_webhooks(&self) -> bool {
        !self.copied.is_empty()
    }

    /// True for a field that these schemas do not have.
    pub(super) fn leaves_out(&self, field: FieldId) -> bool {
        self.is_for_webhooks() && self.wire.is_write_only(field)
    }

    /// A type's examples, without the fields that these schemas do not have.
    pub(super) fn examples(&self, id: TypeId) -> impl Iterator<Item = (ExampleId, Node<'_>)> {
        self.wire.examples(id).map(move |(example, value)| {
            if !self.is_for_webhooks() {
                return (example, value);
            }
            let mut value = value.to_json();
            self.wire.remove_write_only(&Type::Named(id), &mut value);
            (example, value.into())
        })
    }

    /// Makes the copies that schemas refer to, and leaves all other definitions to `original`.
    pub(crate) fn copies(&self, original: &Lowering<'_>) -> Object<'_> {
        self.wanted_definitions(|definition| {
            let is_copy = self.copied.contains(&definition.owner());
            if !is_copy {
                original.want(vec![definition]);
            }
            is_copy
        })
    }
}
