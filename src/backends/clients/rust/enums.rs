//! The template variables for an enum, which stands for a union or for a struct with subtypes.

use serde::Serialize;

use super::expressions::{ANY, is_copy, option_if};
use super::file::RustFile;
use super::literals::string;
use super::naming::NAMING;
use crate::backends::clients::names::Scope;
use crate::ir::{CATCH_ALL, FieldId, Named, Type, TypeId};
use crate::wire::{Family, Member, Payload, Shape, Style, Union};

#[derive(Serialize)]
pub(super) struct EnumItem<'m> {
    name: &'m str,
    /// The type's qualified name in the spec, as a string literal.
    spec_name: String,
    doc: String,
    /// A variant of the runtime's `Style`.
    style: String,
    variants: Vec<VariantItem>,
    other: Option<CatchAll>,
    /// For a struct with subtypes, a method for each field that all the subtypes have.
    shared: Option<Vec<SharedField<'m>>>,
}

#[derive(Serialize)]
struct VariantItem {
    name: String,
    doc: String,
    deprecated: bool,
    /// The type of the variant's value, if it has one.
    ty: Option<String>,
    /// A call to a constructor of the runtime's `Member`.
    member: String,
}

/// The variant for an unknown tag or subtype.
#[derive(Serialize)]
struct CatchAll {
    name: String,
    ty: String,
}

/// The method that returns a field from whichever subtype the enum contains.
#[derive(Serialize)]
struct SharedField<'m> {
    name: &'m str,
    doc: String,
    deprecated: bool,
    ty: String,
    /// The code before and after the field access, which borrows a value that is not `Copy`.
    before: &'static str,
    after: &'static str,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of an enum, or `None` if `id` is a struct without subtypes.
    pub(super) fn enumeration(&self, id: TypeId) -> Option<EnumItem<'m>> {
        let item = |style, variants, other, shared| EnumItem {
            name: self.model.type_name(Named::Type(id)),
            spec_name: string(&self.model.api.qualified(Named::Type(id))),
            doc: self.item_comment(&self.model.api[id].notes),
            style,
            variants,
            other,
            shared,
        };
        match self.model.wire.shape(id) {
            Shape::Record(_) => None,
            Shape::Union(union) => {
                let variants = union.members.iter().map(|member| self.variant(member));
                let other = union.open.then(|| CatchAll {
                    name: self.model.catch_all_name(),
                    ty: "serde_json::Value".to_owned(),
                });
                Some(item(style_of(union), variants.collect(), other, None))
            }
            Shape::Family(family) => {
                let style = format!("Subtypes({:?})", family.tag_key);
                let (variants, other) = self.subtypes(id, family);
                let fields = family.base.properties.iter();
                let shared = fields.map(|it| self.shared_field(it.field, !it.required));
                Some(item(style, variants, other, Some(shared.collect())))
            }
        }
    }

    fn variant(&self, member: &Member<'_>) -> VariantItem {
        let (notes, tag) = (&self.model.api[member.field].notes, &member.tag);
        let with_value = |constructor: &str| {
            let rule = self.member_rule(member.field);
            let or_null = if member.nullable { ".or_null()" } else { "" };
            format!("{constructor}({tag:?}, &{rule}){or_null}")
        };
        VariantItem {
            name: self.model.member_name(member.field).to_owned(),
            doc: self.member_comment(notes, &[]),
            deprecated: notes.is_deprecated(),
            ty: (member.payload != Payload::Void)
                .then(|| self.stored_type(member.field, member.nullable)),
            member: match member.payload {
                Payload::Void => format!("void({tag:?})"),
                Payload::Flattened(_) => with_value("flat"),
                Payload::Nested => with_value("nested"),
            },
        }
    }

    fn subtypes(&self, id: TypeId, family: &Family<'_>) -> (Vec<VariantItem>, Option<CatchAll>) {
        let mut scope = Scope::default();
        let subtypes = || family.variants.iter();
        let tags: Vec<&str> = subtypes().map(|it| it.entry.tag.as_str()).collect();
        let variants =
            subtypes()
                .zip(scope.allocate_all(NAMING.tags, &tags))
                .map(|(variant, name)| VariantItem {
                    name,
                    doc: String::new(),
                    deprecated: false,
                    ty: Some(self.fields_type(variant.entry.child)),
                    member: format!("flat({:?}, &{ANY})", variant.tag),
                });
        let other = family.open.then(|| CatchAll {
            name: scope.allocate(NAMING.tags, CATCH_ALL),
            ty: format!("crate::Unknown<{}>", self.fields_type(id)),
        });
        (variants.collect(), other)
    }

    fn shared_field(&self, id: FieldId, is_optional: bool) -> SharedField<'m> {
        let field = &self.model.api[id];
        let ty = self.non_null_type(&field.ty);
        let (ty, borrow, option_borrow) = match self.model.api.resolve(&field.ty).0 {
            resolved if is_copy(resolved) => (ty, "", ""),
            Type::String(_) => ("&str".to_owned(), "&", ".as_deref()"),
            _ => (format!("&{ty}"), "&", self.option_borrow(id)),
        };
        SharedField {
            name: self.model.member_name(id),
            doc: self.member_comment(&field.notes, &[]),
            deprecated: field.notes.is_deprecated(),
            ty: option_if(is_optional, ty),
            before: if is_optional { "" } else { borrow },
            after: if is_optional { option_borrow } else { "" },
        }
    }
}

fn style_of(union: &Union<'_>) -> String {
    match union.style {
        Style::Tagged(key) => format!("Tagged({key:?})"),
        Style::Enum => "Enum".to_owned(),
        Style::Untagged => "Untagged".to_owned(),
    }
}
