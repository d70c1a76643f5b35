//! The template variables for an enum, which stands for a union or for a struct with subtypes.

use serde::Serialize;

use super::expressions::{ANY, is_copy, option_if};
use super::file::RustFile;
use super::naming::NAMING;
use super::structs::Presence;
use crate::backends::clients::names::Scope;
use crate::ir::{CATCH_ALL, Named, Type, TypeForm, TypeId};
use crate::wire::{Family, Member, Payload, Property, Shape, Style, Union};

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
    /// The variables of a union or a struct with subtypes, or `None` for any other type.
    pub(super) fn enumeration(&self, id: TypeId) -> Option<EnumItem<'m>> {
        match self.model.wire.shape(id) {
            Shape::Record(_) => None,
            Shape::Union(union) => {
                (union.form == TypeForm::Plain).then(|| self.union(id, union, style_of(union)))
            }
            Shape::Family(family) => {
                let style = format!("Subtypes({:?})", family.tag_key);
                let (variants, other) = self.subtypes(id, family);
                let fields = family.base.properties.iter();
                Some(EnumItem {
                    shared: Some(fields.filter_map(|it| self.shared_field(it)).collect()),
                    ..self.enum_item(id, style, variants, other)
                })
            }
        }
    }

    /// The variables of a union or a choice.
    pub(super) fn union(&self, id: TypeId, union: &Union<'_>, style: String) -> EnumItem<'m> {
        let variants = union.members.iter().map(|member| self.variant(member));
        let other = union.open.then(|| CatchAll {
            name: self.model.catch_all_name(),
            ty: "serde_json::Value".to_owned(),
        });
        self.enum_item(id, style, variants.collect(), other)
    }

    fn enum_item(
        &self,
        id: TypeId,
        style: String,
        variants: Vec<VariantItem>,
        other: Option<CatchAll>,
    ) -> EnumItem<'m> {
        EnumItem {
            name: self.model.type_name(Named::Type(id)),
            spec_name: self.spec_name(id),
            doc: self.item_comment(&self.model.api[id].notes),
            style,
            variants,
            other,
            shared: None,
        }
    }

    fn variant(&self, member: &Member<'_>) -> VariantItem {
        let (notes, tag) = (&self.model.api[member.field].notes, &member.tag);
        let with_value = |constructor: &str| {
            let rule = self.member_rule(member.field);
            let or_null = if member.nullable { ".or_null()" } else { "" };
            format!("{constructor}({tag:?}, &{rule}){or_null}")
        };
        let is_constant = self.constant_of(member.field).is_some();
        VariantItem {
            name: self.model.member_name(member.field).to_owned(),
            doc: self.member_comment(notes, &[]),
            deprecated: notes.is_deprecated(),
            ty: (member.payload != Payload::Void && !is_constant)
                .then(|| self.stored_type(member.field, member.nullable)),
            member: match member.payload {
                Payload::Void => format!("void({tag:?})"),
                Payload::Flattened(_) => with_value("flat"),
                Payload::Nested if is_constant => with_value("constant"),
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

    /// The method for a field, unless it is a constant.
    fn shared_field(&self, property: &Property<'_>) -> Option<SharedField<'m>> {
        let (id, presence) = (property.field, self.presence(property)?);
        let (field, is_optional) = (&self.model.api[id], presence.is_option());
        let ty = self.non_null_type(&field.ty);
        let (ty, borrow, option_borrow) = match self.plain_type(&field.ty) {
            _ if presence == Presence::Clearable => {
                (format!("&{}", self.field_type(id, presence)), "&", "")
            }
            resolved if is_copy(resolved) => (ty, "", ""),
            Type::String(text) if !text.is_decimal => ("&str".to_owned(), "&", ".as_deref()"),
            _ => (format!("&{ty}"), "&", self.option_borrow(id)),
        };
        Some(SharedField {
            name: self.model.member_name(id),
            doc: self.member_comment(&field.notes, &[]),
            deprecated: field.notes.is_deprecated(),
            ty: option_if(is_optional, ty),
            before: if is_optional { "" } else { borrow },
            after: if is_optional { option_borrow } else { "" },
        })
    }
}

fn style_of(union: &Union<'_>) -> String {
    match union.style {
        Style::Tagged(key) => format!("Tagged({key:?})"),
        Style::Enum => "Enum".to_owned(),
        Style::Untagged => "Untagged".to_owned(),
    }
}
