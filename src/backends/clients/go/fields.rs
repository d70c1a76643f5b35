//! The fields of Go structs: their types, their docs and the getters for their defaults.

use serde::Serialize;

use super::docs::comment_lines;
use super::file::{GoFile, STONE};
use super::naming::free_name;
use crate::backends::clients::language::Language;
use crate::backends::clients::names::Scope;
use crate::ir::{Constant, FieldId, Type, Value};
use crate::wire::{Member, Payload, Presence, Record};

const READ_ONLY: &str = "It is read-only: a call does not send it, unless the path names it.";
const WRITE_ONLY: &str = "It is write-only: the result of a call leaves it unset.";
const WRITES_NULL: &str = "If nil, it is sent as null.";

#[derive(Serialize)]
pub(super) struct Field {
    doc: String,
    name: String,
    ty: String,
}

/// A method that returns a field, or its default if it is unset.
#[derive(Serialize)]
pub(super) struct Getter {
    name: String,
    field: String,
    ty: String,
    default: String,
    /// True if the field is a pointer to `ty`.
    is_pointer: bool,
}

/// How a Go field holds the value of its type in the spec.
pub(super) enum Holder<'t> {
    Plain,
    /// It can be `nil` although the type is not nullable: it has a default, or values may lack it.
    Nilable,
    /// In a `stone.Clearable` of this type, which is the field's without the `?`.
    Clearable(&'t Type),
}

/// A struct's fields in the order that Go declares them: the maps for extra keys come last. A
/// constant has no field, so it cannot be set wrongly.
pub(super) fn fields_of(record: &Record<'_>) -> Vec<FieldId> {
    let properties = record.properties.iter();
    properties
        .filter(|it| it.presence != Presence::Constant)
        .map(|it| it.field)
        .chain(record.extras.iter().map(|it| it.field))
        .collect()
}

impl<'a> GoFile<'_, 'a> {
    /// The only value of a field or a tag, if it is a constant that is not nullable.
    pub(super) fn constant_of(&self, id: FieldId) -> Option<&'a Constant> {
        match self.model.api.resolve(&self.model.api[id].ty) {
            (Type::Const(value), false) => Some(value),
            _ => None,
        }
    }

    pub(super) fn holder(&self, id: FieldId) -> Holder<'a> {
        let (api, wire) = (self.model.api, self.model.wire);
        let mut ty = &api[id].ty;
        if wire.presence(id) == Presence::Clearable && !wire.is_extra(id) {
            loop {
                ty = match ty {
                    Type::Nullable(inner) => inner,
                    Type::Alias(alias) if api.is_nullable(ty) => &api[*alias].target,
                    _ => return Holder::Clearable(ty),
                };
            }
        }
        if api[id].default.is_some() || self.model.may_lack(id) && !api.is_nullable(ty) {
            Holder::Nilable
        } else {
            Holder::Plain
        }
    }

    /// The Go type of a field, or of a tag's value.
    fn field_type(&self, id: FieldId) -> String {
        let ty = &self.model.api[id].ty;
        match self.holder(id) {
            Holder::Plain => self.type_of(ty),
            Holder::Nilable => self.optional_type_of(ty),
            Holder::Clearable(inner) => {
                let clearable = self.runtime_name(STONE, "Clearable");
                format!("{clearable}[{}]", self.type_of(inner))
            }
        }
    }

    /// The field in which a catch-all keeps its JSON.
    pub(super) fn raw_field(&self, name: String) -> Field {
        self.import_standard("encoding/json");
        let doc = format!("{name} is the JSON that was received. Encoding writes it back.");
        Field {
            doc: comment_lines(&doc, "\t"),
            name,
            ty: "json.RawMessage".to_owned(),
        }
    }

    /// The field of a tag's struct, unless the tag is void or a constant.
    pub(super) fn value_field(&self, member: &Member<'_>) -> Option<Field> {
        let has_value = member.payload != Payload::Void && self.constant_of(member.field).is_none();
        has_value.then(|| Field {
            doc: String::new(),
            name: "Value".to_owned(),
            ty: self.field_type(member.field),
        })
    }

    pub(super) fn field(&self, id: FieldId) -> Field {
        let (api, wire) = (self.model.api, self.model.wire);
        let (field, name) = (&api[id], self.model.member_name(id));
        let (default, is_read_only) = (self.default_doc(id), wire.is_read_only(id));
        let more = [
            default.as_deref(),
            (wire.presence(id) == Presence::WriteNull).then_some(WRITES_NULL),
            is_read_only.then_some(READ_ONLY),
            wire.is_write_only(id).then_some(WRITE_ONLY),
        ];
        let more: Vec<&str> = more.into_iter().flatten().collect();
        let fallback = match () {
            () if wire.is_extra(id) => "contains the keys that are not fields.",
            () if api.is_optional(field) => "is optional.",
            () if is_read_only => "is set by the server.",
            () => "is required.",
        };
        Field {
            doc: self.comment(name, &field.notes, fallback, &more, "\t"),
            name: name.to_owned(),
            ty: self.field_type(id),
        }
    }

    fn default_doc(&self, id: FieldId) -> Option<String> {
        let api = self.model.api;
        let (value, encoded) = (api[id].default.as_ref()?, self.model.wire.default(id)?);
        let is_enum = || {
            api.type_behind(&api[id].ty)
                .is_some_and(|it| api[it].is_enum())
        };
        // Other defaults are clearer as the spec writes them: bytes are then not in base64.
        let shown = match value {
            Value::List(_) | Value::Map(_) | Value::Member(..) => encoded,
            _ if is_enum() => encoded,
            _ => api.plain_json(value),
        };
        Some(format!("If nil, it is {}.", shown.to_json()))
    }

    /// The getter of the field at `index` in the Go struct `owner`, if that field has a default.
    pub(super) fn getter(
        &self,
        owner: &str,
        (index, id): (usize, &FieldId),
        scope: &mut Scope,
    ) -> Option<Getter> {
        let api = self.model.api;
        let (json, ty) = (self.model.wire.default(*id)?.to_json(), &api[*id].ty);
        let (field, go_type) = (self.model.member_name(*id), self.type_of(ty));
        let literal = match api.resolve(ty) {
            (Type::Boolean | Type::Integer(_) | Type::Float(_) | Type::String(_), false) => {
                self.value(ty, &json)
            }
            // A choice may hold a timestamp or bytes, for which `value` has only placeholders.
            _ if matches!(ty, Type::Named(id) if !api[*id].is_choice()) => self.value(ty, &json),
            _ => None,
        };
        Some(Getter {
            name: free_name(scope, ["Get", field].concat()),
            field: field.to_owned(),
            default: literal
                .unwrap_or_else(|| format!("wire.Default[{owner}, {go_type}]({index})")),
            ty: go_type,
            is_pointer: !self.may_be_nil(ty),
        })
    }
}
