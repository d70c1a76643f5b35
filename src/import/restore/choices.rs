//! Restores choices, from their branches or from OpenAPI 2's `x-stone-members`.

use crate::import::document::Node;
use crate::import::model::{Body, DefId, Member, Style};
use crate::import::notes::Notes;
use crate::import::schemas::{Converter, NameHint, Role, SchemaSet};

impl<'d> Converter<'d> {
    /// Restores a choice. `shape` is its schema `node` without the `null` of a `?`.
    pub(super) fn restore_choice(
        &mut self,
        id: DefId,
        node: Node<'d>,
        shape: Node<'d>,
    ) -> Body<'d> {
        let is_known = |branch: &Node<'_>| {
            let pointer = branch.text_at("$ref").unwrap_or_default();
            !pointer.trim_end_matches(".-").ends_with(".-other")
        };
        let branches = shape.items_at("oneOf").chain(shape.items_at("anyOf"));
        let listed = node.entries_at("x-stone-members");
        let schemas = (branches.filter(is_known)).chain(listed.filter_map(|it| it.get("schema")));
        let hint = NameHint {
            enclosing: id,
            word: "Member",
            role: Role::Member,
        };
        let (mut members, mut notes) = (Vec::new(), Notes::default());
        for schema in schemas {
            // The keywords beside a `$ref` only repeat how a reader rules the member out.
            let ty = self
                .referred_by(schema)
                .unwrap_or_else(|| self.nested(SchemaSet::of(schema), hint, false, &mut notes));
            members.push(Member {
                ty: ty.without_null(),
                ..Member::default()
            });
        }
        self.model.defs[id].notes.comments.extend(notes.comments);
        match members.is_empty() {
            // Every member was hidden, and a choice cannot be written without one.
            true => Body::untagged(members),
            false => Body::union(Style::Choice, node.is_set("x-stone-closed"), members),
        }
    }
}
