//! The template variables for the spec's `enum`, whose values are plain strings or integers.

use serde::Serialize;

use super::file::RustFile;
use super::literals::constant;
use super::naming::NAMING;
use crate::backends::clients::names::Scope;
use crate::ir::{Named, TypeForm, TypeId};
use crate::wire::{Member, Shape};

#[derive(Serialize)]
pub(super) struct PlainEnumItem<'m> {
    name: &'m str,
    /// The type's qualified name in the spec, as a string literal.
    spec_name: String,
    doc: String,
    has_integers: bool,
    variants: Vec<VariantItem<'m>>,
    /// The name of the variant for unknown values, if the enum is open.
    other: Option<String>,
}

#[derive(Serialize)]
struct VariantItem<'m> {
    name: &'m str,
    doc: String,
    deprecated: bool,
    /// The value that is sent, as a literal.
    value: String,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of an `enum`, or `None` if `id` is another kind of type.
    pub(super) fn plain_enum(&self, id: TypeId) -> Option<PlainEnumItem<'m>> {
        let (model, api) = (self.model, self.model.api);
        let union = match model.wire.shape(id) {
            Shape::Union(union) if union.form == TypeForm::Enum => union,
            _ => return None,
        };
        let variant = |member: &Member<'_>| VariantItem {
            name: model.member_name(member.field),
            doc: self.member_comment(&api[member.field].notes, &[]),
            deprecated: api[member.field].notes.is_deprecated(),
            value: constant(&union.value_of(member)),
        };
        Some(PlainEnumItem {
            name: model.type_name(Named::Type(id)),
            spec_name: self.spec_name(id),
            doc: self.item_comment(&api[id].notes),
            has_integers: union.has_integers,
            variants: union.members.iter().map(variant).collect(),
            other: union.open.then(|| self.unknown_variant(id)),
        })
    }

    /// `Other`, unless a member has that name. Hidden members count, so that the name does not
    /// depend on what is selected.
    fn unknown_variant(&self, id: TypeId) -> String {
        let mut scope = Scope::default();
        for member in self.model.api.all_fields(id) {
            scope.take(self.model.member_name(member));
        }
        match self.model.catch_all_name() {
            usual if scope.contains(&usual) => scope.allocate(NAMING.tags, "unknown"),
            usual => usual,
        }
    }
}
