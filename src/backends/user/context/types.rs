//! Definitions, their members and the uses of types, as template values.

use std::sync::OnceLock;

use tera::Value;

use super::{ContextBuilder, data};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{AliasId, Api, FieldId, IntWidth, Named, Size, Type, TypeForm, TypeId, index_of};
use crate::source::Span;
use crate::wire::{Constraints, Payload, Record, Rule, Shape, Style, enum_value};

/// A cache of the values that appear in many places. A type has two slots: one for itself and one
/// for its nullable form.
pub(super) struct Shared {
    /// A member has a second slot for an untagged union that inherits it, where its `placement`
    /// differs.
    fields: Vec<[OnceLock<Value>; 2]>,
    named: Vec<[OnceLock<Value>; 2]>,
    aliased: Vec<[OnceLock<Value>; 2]>,
    plain: [[OnceLock<Value>; 2]; 8],
}

/// The keys of a type use, other than its kind.
#[derive(Default)]
struct Details<'a> {
    definition: Option<TypeId>,
    key: Option<Value>,
    item: Option<Value>,
    bounds: (Option<Value>, Option<Value>),
    pattern: Option<&'a str>,
    format: Option<&'a str>,
}

impl Details<'_> {
    fn set_bounds<T: Into<Value>>(&mut self, min: Option<T>, max: Option<T>) {
        self.bounds = (min.map(Into::into), max.map(Into::into));
    }
}

impl Shared {
    pub(super) fn new(api: &Api) -> Self {
        let slots = |count: usize| {
            std::iter::repeat_with(Default::default)
                .take(count)
                .collect()
        };
        let (fields, named, aliased) = (
            slots(api.fields.len()),
            slots(api.types.len()),
            slots(api.aliases.len()),
        );
        Self {
            fields,
            named,
            aliased,
            plain: Default::default(),
        }
    }

    /// The cache slots for `ty`. A type with arguments has none.
    fn slots(&self, ty: &Type) -> Option<&[OnceLock<Value>; 2]> {
        Some(match ty {
            Type::Named(id) => &self.named[index_of(*id)],
            Type::Alias(id) => &self.aliased[index_of(*id)],
            Type::Integer(integer)
                if (integer.min, integer.max) == (None, None) && !integer.as_string =>
            {
                &self.plain[IntWidth::ALL
                    .iter()
                    .position(|width| *width == integer.width)?]
            }
            Type::String(text) if text.length == Size::default() && text.pattern().is_none() => {
                &self.plain[4]
            }
            Type::Void => &self.plain[5],
            Type::Boolean => &self.plain[6],
            Type::Bytes => &self.plain[7],
            _ => return None,
        })
    }
}

impl ContextBuilder<'_> {
    pub(crate) fn definition(&self, id: TypeId) -> Value {
        let (api, def, wire) = (self.api, &self.api[id], self.model.wire);
        let (shape, tag_key, open, all_void) = match wire.shape(id) {
            Shape::Record(record) => ("record", None, !record.closed, false),
            Shape::Family(family) => ("family", Some(family.tag_key), family.open, false),
            Shape::Union(union) => match union.style {
                Style::Tagged(key) => ("tagged", Some(key), union.open, union.is_string_enum()),
                Style::Enum => ("enum", None, union.open, true),
                Style::Untagged => {
                    let key = wire
                        .choice(union)
                        .and_then(|it| it.discriminator.as_deref());
                    ("untagged", key, union.open, false)
                }
            },
        };
        let variants = if let Shape::Family(family) = wire.shape(id) {
            family.variants.as_slice()
        } else {
            &[]
        };
        let subtypes = variants.iter().map(|variant| {
            let (name, child) = (variant.entry.tag.as_str(), Type::Named(variant.entry.child));
            record! {name: name, wire_name: &*variant.tag, type: self.type_use(&child)}
        });
        let examples = wire.examples(id).map(|(example, value)| {
            record! {label: api[example].label.as_str(), value: data(&value)}
        });
        noted!(self, &def.notes, {
            id: api.qualified(Named::Type(id)),
            name: def.name.as_str(),
            namespace: api[def.namespace].name.as_str(),
            kind: if def.is_struct() { "struct" } else { "union" },
            parent: def.parent.map(|parent| self.type_use(&Type::Named(parent))),
            fields: self.list(self.members(id)),
            subtypes: self.list(subtypes),
            all_void: all_void,
            form: match def.form {
                TypeForm::Plain => "plain",
                TypeForm::Enum => "enum",
                TypeForm::Choice => "choice",
            },
            shape: shape,
            tag_key: tag_key,
            open: open,
            examples: self.list(examples),
        })
    }

    pub(crate) fn alias(&self, id: AliasId) -> Value {
        let alias = &self.api[id];
        noted!(self, &alias.notes, {
            id: self.api.qualified(Named::Alias(id)),
            name: alias.name.as_str(),
            namespace: self.api[alias.namespace].name.as_str(),
            type: self.type_use(&alias.target),
        })
    }

    /// A type's visible fields or tags, inherited ones first.
    fn members(&self, id: TypeId) -> Vec<Value> {
        match self.model.wire.shape(id) {
            Shape::Union(union) => Vec::from_iter(union.members.iter().map(|member| {
                let placement = match member.payload {
                    Payload::Void => "void",
                    Payload::Flattened(_) => "flattened",
                    Payload::Nested => "nested",
                };
                let slot = &self.shared.fields[index_of(member.field)]
                    [usize::from(union.style == Style::Untagged)];
                slot.get_or_init(|| {
                    self.member(
                        member.field,
                        Some(&member.tag),
                        placement,
                        !member.may_be_bare(),
                    )
                })
                .clone()
            })),
            shape => shape
                .record()
                .map(|record| self.fields(id, record))
                .unwrap_or_default(),
        }
    }

    /// The struct's fields that are in `record`, in the order written.
    pub(crate) fn fields(&self, id: TypeId, record: &Record<'_>) -> Vec<Value> {
        let (mut properties, mut extras) = (
            record.properties.iter().peekable(),
            record.extras.iter().peekable(),
        );
        let field = |field: FieldId| {
            let slot = &self.shared.fields[index_of(field)][0];
            if let Some(property) = properties.next_if(|property| property.field == field) {
                return Some(slot.get_or_init(|| {
                    self.member(field, Some(&property.key), "key", property.required)
                }));
            }
            extras.next_if(|extra| extra.field == field)?;
            Some(slot.get_or_init(|| self.member(field, None, "extra", false)))
        };
        self.api.all_fields(id).filter_map(field).cloned().collect()
    }

    /// A struct's field, as its type lists it.
    pub(crate) fn field(&self, id: FieldId) -> Option<Value> {
        let slot = &self.shared.fields[index_of(id)][0];
        if slot.get().is_none() {
            self.members(self.api[id].owner?);
        }
        slot.get().cloned()
    }

    fn member(
        &self,
        id: FieldId,
        wire_name: Option<&str>,
        placement: &str,
        required: bool,
    ) -> Value {
        let (field, wire) = (&self.api[id], self.model.wire);
        noted!(self, &field.notes, {
            name: field.name.as_str(),
            wire_name: wire_name,
            owner: field.owner.map(|owner| self.api.qualified(Named::Type(owner))),
            type: self.type_use(&field.ty),
            required: required,
            default: field.default.as_ref().map(|_| data(&wire.parameter_default(id))),
            placement: placement,
            presence: (placement == "key").then(|| wire.presence(id).name()),
            read_only: wire.is_read_only(id),
            write_only: wire.is_write_only(id),
            value: enum_value(self.api, id).map(|value| data(&value.to_node())),
        })
    }

    pub(crate) fn type_use(&self, ty: &Type) -> Value {
        let (bare, is_marked) = if let Type::Nullable(inner) = ty {
            (&**inner, true)
        } else {
            (ty, false)
        };
        match self.shared.slots(bare) {
            Some(slots) => slots[usize::from(is_marked)]
                .get_or_init(|| self.new_type_use(ty, bare))
                .clone(),
            None => self.new_type_use(ty, bare),
        }
    }

    /// `bare` is `ty` without its `?`.
    fn new_type_use(&self, ty: &Type, bare: &Type) -> Value {
        let (api, (resolved, nullable)) = (self.api, self.api.resolve(ty));
        let constant = match resolved {
            Type::Const(value) => Some(data(&value.to_node())),
            _ => None,
        };
        let (kind, details) = self.details(resolved);
        let alias = if let Type::Alias(id) = bare {
            Some(Named::Alias(*id))
        } else {
            None
        };
        let definition = details.definition.map(|id| &api[id]);
        record! {
            kind: kind.to_ascii_lowercase(),
            nullable: nullable,
            id: details.definition.map(|id| api.qualified(Named::Type(id))),
            name: definition.map(|def| def.name.as_str()),
            namespace: definition.map(|def| api[def.namespace].name.as_str()),
            alias: alias.filter(|it| self.model.defines(*it)).map(|it| api.qualified(it)),
            key: details.key,
            item: details.item,
            min: details.bounds.0,
            max: details.bounds.1,
            pattern: details.pattern,
            format: details.format,
            constant: constant,
            stream: api.stream_behind(ty).and_then(|it| it.stream).map(|it| it.name()),
            as_string: matches!(resolved, Type::Integer(integer) if integer.as_string),
        }
    }

    /// The kind of a type that is not an alias, and what else a template learns about it.
    fn details<'t>(&self, ty: &'t Type) -> (&'static str, Details<'t>) {
        let mut details = Details::default();
        for rule in Constraints::declared(ty, Span::default(), None).rules() {
            match rule {
                Rule::Integer(it) => details.set_bounds(it.min, it.max),
                Rule::Float(it) => details.set_bounds(it.min, it.max),
                Rule::Length(it) | Rule::Items(it) => details.set_bounds(it.min, it.max),
                Rule::Pattern {
                    pattern,
                    is_uuid,
                    is_decimal,
                } => {
                    details.pattern = Some(pattern.source());
                    details.format = is_uuid
                        .then_some("uuid")
                        .or(is_decimal.then_some("decimal"));
                }
                // Templates find these in the `annotations` of the member or the alias.
                Rule::Above(_)
                | Rule::Below(_)
                | Rule::MultipleOf(_)
                | Rule::Unique
                | Rule::Entries(_) => {}
            }
        }
        let kind = match ty {
            // A template that knows nothing of constants still gets a kind that it can print.
            Type::Const(value) => return self.details(value.base_type()),
            Type::Boolean => "boolean",
            Type::Bytes => "bytes",
            Type::Any => "any",
            Type::File => "file",
            Type::Integer(integer) => integer.width.name(),
            Type::Float(float) => float.width.name(),
            Type::String(_) => "string",
            Type::Timestamp(format) => {
                details.format = match &**format {
                    TimeFormat::Custom(custom) => Some(&*custom.source),
                    standard => standard.standard_name(),
                };
                "timestamp"
            }
            Type::List(list) => {
                details.item = Some(self.type_use(&list.item));
                "list"
            }
            Type::Map(map) => {
                details.key = Some(self.type_use(&map.key));
                details.item = Some(self.type_use(&map.value));
                "map"
            }
            Type::Named(id) => {
                details.definition = Some(*id);
                if self.api[*id].is_struct() {
                    "struct"
                } else {
                    "union"
                }
            }
            Type::Void | Type::Nullable(_) | Type::Alias(_) | Type::Unresolved => "void",
        };
        (kind, details)
    }
}
