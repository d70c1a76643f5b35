//! Aliases, structs and enums, as the namespace's template takes them.

use serde::Serialize;

use super::docs;
use super::expressions::{ANY, string};
use super::module::Writer;
use super::naming::{FUNCTIONS, NAMING};
use crate::backends::clients::names::Scope;
use crate::ir::{AliasId, Builtin, CATCH_ALL, FieldId, Named, Type, TypeId, Value};
use crate::wire::{Family, Member, Payload, Record, Shape, Style, Union};

const ITEM: &str = "///";
const MEMBER: &str = "    ///";

#[derive(Serialize)]
pub struct AliasItem<'m> {
    name: &'m str,
    doc: String,
    target: String,
    rule: String,
}

#[derive(Serialize)]
pub struct StructItem<'m> {
    name: String,
    spec_name: String,
    doc: String,
    /// The enum of its subtypes, if it has any.
    family: Option<&'m str>,
    closed: bool,
    has_required: bool,
    fields: Vec<Field<'m>>,
    ancestors: Vec<Ancestor<'m>>,
}

#[derive(Serialize)]
struct Field<'m> {
    name: &'m str,
    key: String,
    doc: String,
    deprecated: bool,
    ty: String,
    /// `required`, `optional`, `defaulted` or `extra`.
    presence: &'static str,
    rule: String,
    /// The type that `new` or the setter takes, and the method that makes the stored one from it.
    input: String,
    conversion: &'static str,
    setter: Option<String>,
    getter: Option<Getter>,
}

/// Gives a field's value or else its default.
#[derive(Serialize)]
struct Getter {
    name: String,
    ty: String,
    /// The method that borrows from the `Option`, for a type that is not `Copy`.
    access: &'static str,
    /// A literal, or else the default's JSON as a string.
    default: String,
    is_literal: bool,
}

#[derive(Serialize)]
struct Ancestor<'m> {
    ty: String,
    fields: Vec<&'m str>,
}

#[derive(Serialize)]
pub struct EnumItem<'m> {
    name: &'m str,
    spec_name: String,
    doc: String,
    style: String,
    variants: Vec<Variant>,
    other: Option<Other>,
    /// For subtypes, the fields that all of them have.
    shared: Option<Vec<Shared<'m>>>,
}

#[derive(Serialize)]
struct Variant {
    name: String,
    doc: String,
    deprecated: bool,
    ty: Option<String>,
    member: String,
}

#[derive(Serialize)]
struct Other {
    name: String,
    ty: String,
}

#[derive(Serialize)]
struct Shared<'m> {
    name: &'m str,
    doc: String,
    deprecated: bool,
    ty: String,
    /// What stands before and after the field, to copy or borrow it.
    before: &'static str,
    after: &'static str,
}

fn is_copy(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Boolean | Type::Integer(_) | Type::Float(_) | Type::Timestamp(_)
    )
}

fn field_ids(record: &Record<'_>) -> impl Iterator<Item = FieldId> {
    record
        .properties
        .iter()
        .map(|it| it.field)
        .chain(record.extras.iter().map(|it| it.field))
}

impl<'m> Writer<'m, '_> {
    pub fn alias(&self, id: AliasId) -> AliasItem<'m> {
        let alias = &self.model.api[id];
        AliasItem {
            name: self.model.type_name(Named::Alias(id)),
            doc: self.comment(ITEM, &alias.notes, &[]),
            target: self.type_of(&alias.target),
            rule: self.alias_rule(id),
        }
    }

    pub fn structure(&self, id: TypeId) -> Option<StructItem<'m>> {
        let (model, api) = (self.model, self.model.api);
        let record = model.wire.shape(id).record()?;
        let mut methods = Scope::default();
        let mut fields = Vec::new();
        for property in &record.properties {
            let presence = match property.required {
                true => "required",
                false if api.is_nullable(&api[property.field].ty) => "optional",
                false => "defaulted",
            };
            fields.push(self.field(property.field, &property.key, presence, &mut methods));
        }
        fields.extend(
            record
                .extras
                .iter()
                .map(|extra| self.field(extra.field, "", "extra", &mut methods)),
        );
        let ancestors = api
            .lineage(id)
            .skip(1)
            .filter(|id| model.defines(Named::Type(*id)))
            .filter_map(|id| {
                let fields =
                    field_ids(model.wire.shape(id).record()?).map(|field| model.member_name(field));
                Some(Ancestor {
                    ty: self.fields_type(id),
                    fields: fields.collect(),
                })
            });
        Some(StructItem {
            name: self.fields_type(id),
            spec_name: string(&api.qualified(Named::Type(id))),
            doc: self.comment(ITEM, &api[id].notes, &[]),
            family: api[id]
                .subtypes
                .as_ref()
                .map(|_| model.type_name(Named::Type(id))),
            closed: record.closed,
            has_required: record.properties.iter().any(|property| property.required),
            fields,
            ancestors: ancestors.collect(),
        })
    }

    fn field(
        &self,
        id: FieldId,
        key: &str,
        presence: &'static str,
        methods: &mut Scope,
    ) -> Field<'m> {
        let (api, name) = (self.model.api, self.model.member_name(id));
        let (field, stem) = (&api[id], name.trim_end_matches('_'));
        let plain = || self.type_of(self.without_null(&field.ty));
        let (input, conversion) = match api.resolve(&field.ty).0 {
            Type::String(_) => ("impl Into<String>".to_owned(), ".into()"),
            _ => (
                plain(),
                if self.layout.boxed.contains(&id) {
                    ".into()"
                } else {
                    ""
                },
            ),
        };
        let getter = self.getter(id, || {
            methods.allocate(FUNCTIONS, &format!("{stem}_or_default"))
        });
        let default = getter.as_ref().and(field.default.as_ref()).map(|value| {
            format!(
                "When unset, it counts as {}.",
                docs::code(&api.plain_json(value).to_json().to_string())
            )
        });
        Field {
            name,
            key: string(key),
            doc: self.comment(MEMBER, &field.notes, default.as_slice()),
            deprecated: field.notes.has(Builtin::Deprecated),
            ty: self.stored_type(id, matches!(presence, "optional" | "defaulted")),
            presence,
            rule: self.member_rule(id),
            input,
            conversion,
            setter: (presence != "required")
                .then(|| methods.allocate(FUNCTIONS, &format!("with_{stem}"))),
            getter: getter.filter(|_| presence == "defaulted"),
        }
    }

    fn getter(&self, id: FieldId, name: impl FnOnce() -> String) -> Option<Getter> {
        let (model, field) = (self.model, &self.model.api[id]);
        let (value, resolved) = (field.default.as_ref()?, model.api.resolve(&field.ty).0);
        let (ty, json) = (self.type_of(&field.ty), || {
            model.wire.default(id).map(|node| node.to_json())
        });
        let borrow = if self.layout.boxed.contains(&id) {
            ".as_deref()"
        } else {
            ".as_ref()"
        };
        let literal = match (resolved, value) {
            (Type::String(_), Value::Text(text)) => {
                Some(("&str".to_owned(), ".as_deref()", string(text)))
            }
            (Type::Bytes, Value::Text(text)) => Some((
                "&[u8]".to_owned(),
                ".as_deref()",
                format!("b\"{}\"", text.as_bytes().escape_ascii()),
            )),
            (Type::Boolean | Type::Integer(_), _) => Some((ty.clone(), "", json()?.to_string())),
            (Type::Float(_), _) => Some((ty.clone(), "", format!("{:?}", json()?.as_f64()?))),
            (Type::Named(_), Value::Tag(tag)) if model.wire.view.shows_field(*tag) => Some((
                format!("&{ty}"),
                borrow,
                format!("&{ty}::{}", model.member_name(*tag)),
            )),
            (Type::Named(_), Value::CatchAll) => Some((
                format!("&{ty}"),
                borrow,
                format!("&{ty}::{}(serde_json::Value::Null)", model.catch_all_name()),
            )),
            (Type::Named(_), _) => return None,
            _ => None,
        };
        let is_literal = literal.is_some();
        let (ty, access, default) = match literal {
            Some(literal) => literal,
            None => (
                ty,
                if is_copy(resolved) { "" } else { ".clone()" },
                string(&json()?.to_string()),
            ),
        };
        Some(Getter {
            name: name(),
            ty,
            access,
            default,
            is_literal,
        })
    }

    pub fn enumeration(&self, id: TypeId) -> Option<EnumItem<'m>> {
        let item = |style, variants, other, shared| EnumItem {
            name: self.model.type_name(Named::Type(id)),
            spec_name: string(&self.model.api.qualified(Named::Type(id))),
            doc: self.comment(ITEM, &self.model.api[id].notes, &[]),
            style,
            variants,
            other,
            shared,
        };
        match self.model.wire.shape(id) {
            Shape::Record(_) => None,
            Shape::Union(union) => {
                let other = Other {
                    name: self.model.catch_all_name(),
                    ty: "serde_json::Value".to_owned(),
                };
                let variants = union
                    .members
                    .iter()
                    .map(|member| self.variant(member))
                    .collect();
                Some(item(
                    style_of(union),
                    variants,
                    union.open.then_some(other),
                    None,
                ))
            }
            Shape::Family(family) => {
                let (variants, other) = self.subtypes(id, family);
                let shared = family
                    .base
                    .properties
                    .iter()
                    .map(|it| self.shared(it.field, !it.required))
                    .collect();
                Some(item(
                    format!("Subtypes({:?})", family.tag_key),
                    variants,
                    other,
                    Some(shared),
                ))
            }
        }
    }

    fn variant(&self, member: &Member<'_>) -> Variant {
        let (notes, tag) = (&self.model.api[member.field].notes, &member.tag);
        let or_null = if member.nullable { ".or_null()" } else { "" };
        Variant {
            name: self.model.member_name(member.field).to_owned(),
            doc: self.comment(MEMBER, notes, &[]),
            deprecated: notes.has(Builtin::Deprecated),
            ty: (member.payload != Payload::Void)
                .then(|| self.stored_type(member.field, member.nullable)),
            member: match member.payload {
                Payload::Void => format!("void({tag:?})"),
                Payload::Flattened(_) => format!(
                    "flat({tag:?}, &{}){or_null}",
                    self.member_rule(member.field)
                ),
                Payload::Nested => format!(
                    "nested({tag:?}, &{}){or_null}",
                    self.member_rule(member.field)
                ),
            },
        }
    }

    fn subtypes(&self, id: TypeId, family: &Family<'_>) -> (Vec<Variant>, Option<Other>) {
        let mut scope = Scope::default();
        let tags: Vec<&str> = family
            .variants
            .iter()
            .map(|variant| variant.entry.tag.as_str())
            .collect();
        let variants = family
            .variants
            .iter()
            .zip(scope.allocate_all(NAMING.tags, &tags))
            .map(|(variant, name)| Variant {
                name,
                doc: String::new(),
                deprecated: false,
                ty: Some(self.fields_type(variant.entry.child)),
                member: format!("flat({:?}, &{ANY})", variant.tag),
            });
        let other = family.open.then(|| Other {
            name: scope.allocate(NAMING.tags, CATCH_ALL),
            ty: format!("crate::Unknown<{}>", self.fields_type(id)),
        });
        (variants.collect(), other)
    }

    fn shared(&self, id: FieldId, is_optional: bool) -> Shared<'m> {
        let field = &self.model.api[id];
        let (resolved, ty) = (
            self.model.api.resolve(&field.ty).0,
            self.type_of(self.without_null(&field.ty)),
        );
        let (ty, after) = match resolved {
            _ if is_copy(resolved) => (ty, ""),
            Type::String(_) => ("&str".to_owned(), ".as_deref()"),
            _ => (
                format!("&{ty}"),
                if self.layout.boxed.contains(&id) {
                    ".as_deref()"
                } else {
                    ".as_ref()"
                },
            ),
        };
        Shared {
            name: self.model.member_name(id),
            doc: self.comment(MEMBER, &field.notes, &[]),
            deprecated: field.notes.has(Builtin::Deprecated),
            ty: if is_optional {
                format!("Option<{ty}>")
            } else {
                ty
            },
            before: if is_optional || is_copy(resolved) {
                ""
            } else {
                "&"
            },
            after: if is_optional { after } else { "" },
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
