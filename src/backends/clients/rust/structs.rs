//! The template variables for a struct: its fields, their accessors, and its conversions.

use serde::Serialize;

use super::docs;
use super::expressions::is_copy;
use super::file::RustFile;
use super::literals::string;
use super::naming::FUNCTIONS;
use crate::backends::clients::language::Language;
use crate::backends::clients::names::Scope;
use crate::ir::{FieldId, Named, Type, TypeId, Value};

const READ_ONLY: &str = "Read-only: a call does not send it, unless the path has it.";

#[derive(Serialize)]
pub(super) struct StructItem<'m> {
    name: String,
    /// The struct's qualified name in the spec, as a string literal.
    spec_name: String,
    doc: String,
    /// The enum of its subtypes, if it has any.
    family: Option<&'m str>,
    closed: bool,
    has_required: bool,
    fields: Vec<FieldItem<'m>>,
    ancestors: Vec<Ancestor<'m>>,
}

#[derive(Serialize)]
struct FieldItem<'m> {
    name: &'m str,
    /// The field's JSON key, as a string literal.
    key: String,
    doc: String,
    deprecated: bool,
    ty: String,
    presence: Presence,
    rule: String,
    /// The type that `new` or the setter takes.
    input: String,
    /// The method call that converts `input` to the stored type, if one is needed.
    conversion: &'static str,
    setter: Option<String>,
    getter: Option<Getter>,
}

/// Whether a field must be set. Templates see the name of the runtime's `Field` constructor.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Presence {
    Required,
    Optional,
    Defaulted,
    /// A `json.Extra` map.
    Extra,
}

/// The method that returns a field's value, or its default if it is unset.
#[derive(Serialize)]
struct Getter {
    name: String,
    ty: String,
    /// The method call that borrows or clones the `Option`, for a type that is not `Copy`.
    access: &'static str,
    /// A Rust literal if `is_literal`, and otherwise the default's JSON in a string literal.
    default: String,
    is_literal: bool,
}

/// A struct that this one inherits from, and so converts into.
#[derive(Serialize)]
struct Ancestor<'m> {
    ty: String,
    /// Empty for all but the nearest ancestor, unless the template is the user's.
    fields: Vec<&'m str>,
}

impl<'m> RustFile<'m, '_> {
    /// The variables of a struct, or `None` if `id` is a union.
    ///
    /// The built-in template converts to a distant ancestor through the nearest, because listing
    /// the fields of each takes cubic space. A user's template may still list them.
    pub(super) fn structure(&self, id: TypeId, is_users_template: bool) -> Option<StructItem<'m>> {
        let (model, api) = (self.model, self.model.api);
        let record = model.wire.shape(id).record()?;
        let mut methods = Scope::default();
        let mut fields = Vec::new();
        for property in &record.properties {
            let presence = match property.required {
                true => Presence::Required,
                false if api.is_nullable(&api[property.field].ty) => Presence::Optional,
                false => Presence::Defaulted,
            };
            fields.push(self.field(property.field, &property.key, presence, &mut methods));
        }
        for extra in &record.extras {
            fields.push(self.field(extra.field, "", Presence::Extra, &mut methods));
        }
        let has_subtypes = api[id].subtypes.is_some();
        let ancestors = api
            .lineage(id)
            .skip(1)
            .filter(|id| model.defines(Named::Type(*id)));
        let ancestor = |(index, id)| self.ancestor(id, index == 0 || is_users_template);
        Some(StructItem {
            name: self.fields_type(id),
            spec_name: string(&api.qualified(Named::Type(id))),
            doc: self.item_comment(&api[id].notes),
            family: has_subtypes.then(|| model.type_name(Named::Type(id))),
            closed: record.closed,
            has_required: record.properties.iter().any(|property| property.required),
            fields,
            ancestors: ancestors.enumerate().filter_map(ancestor).collect(),
        })
    }

    fn ancestor(&self, id: TypeId, lists_fields: bool) -> Option<Ancestor<'m>> {
        let record = self.model.wire.shape(id).record()?;
        let properties = record.properties.iter().map(|it| it.field);
        let fields = properties.chain(record.extras.iter().map(|it| it.field));
        let names = fields.map(|field| self.model.member_name(field));
        Some(Ancestor {
            ty: self.fields_type(id),
            fields: if lists_fields {
                names.collect()
            } else {
                Vec::new()
            },
        })
    }

    /// The variables of one field. The names of its accessors are allocated in `methods`.
    fn field(
        &self,
        id: FieldId,
        key: &str,
        presence: Presence,
        methods: &mut Scope,
    ) -> FieldItem<'m> {
        let (api, name) = (self.model.api, self.model.member_name(id));
        let (field, stem) = (&api[id], name.trim_end_matches('_'));
        let (input, conversion) = match api.resolve(&field.ty).0 {
            Type::String(_) => ("impl Into<String>".to_owned(), ".into()"),
            _ if self.layout.boxed.contains(&id) => (self.non_null_type(&field.ty), ".into()"),
            _ => (self.non_null_type(&field.ty), ""),
        };
        let getter = self.getter(id, || {
            methods.allocate(FUNCTIONS, &format!("{stem}_or_default"))
        });
        let remark = getter.as_ref().and(field.default.as_ref()).map(|value| {
            let json = api.plain_json(value).to_json().to_string();
            format!("Defaults to {} when unset.", docs::code(&json))
        });
        let is_optional = matches!(presence, Presence::Optional | Presence::Defaulted);
        let is_read_only = self.model.wire.is_read_only(id);
        let read_only = is_read_only.then(|| READ_ONLY.to_owned());
        let remarks: Vec<String> = remark.into_iter().chain(read_only).collect();
        FieldItem {
            name,
            key: string(key),
            doc: self.member_comment(&field.notes, &remarks),
            deprecated: field.notes.is_deprecated(),
            ty: self.stored_type(id, is_optional),
            presence,
            rule: self.member_rule(id),
            input,
            conversion,
            setter: (presence != Presence::Required)
                .then(|| methods.allocate(FUNCTIONS, &format!("with_{stem}"))),
            getter: getter.filter(|_| presence == Presence::Defaulted),
        }
    }

    /// The getter of a field, or `None` if it has no default that this client can show.
    fn getter(&self, id: FieldId, name: impl FnOnce() -> String) -> Option<Getter> {
        let (model, field) = (self.model, &self.model.api[id]);
        let (value, resolved) = (field.default.as_ref()?, model.api.resolve(&field.ty).0);
        let ty = self.type_of(&field.ty);
        let json = || model.wire.default(id).map(|node| node.to_json());
        let variant = |name: &str| {
            let default = format!("&{ty}::{name}");
            (format!("&{ty}"), self.option_borrow(id), default, true)
        };
        let (ty, access, default, is_literal) = match (resolved, value) {
            (Type::String(_), Value::Text(text)) => {
                ("&str".to_owned(), ".as_deref()", string(text), true)
            }
            (Type::Bytes, Value::Text(text)) => {
                let default = format!("b\"{}\"", text.as_bytes().escape_ascii());
                ("&[u8]".to_owned(), ".as_deref()", default, true)
            }
            (Type::Boolean | Type::Integer(_), _) => (ty, "", json()?.to_string(), true),
            (Type::Float(_), _) => (ty, "", format!("{:?}", json()?.as_f64()?), true),
            (Type::Named(_), Value::Tag(tag)) if model.wire.view.shows_field(*tag) => {
                variant(model.member_name(*tag))
            }
            (Type::Named(_), Value::CatchAll) => {
                variant(&(model.catch_all_name() + "(serde_json::Value::Null)"))
            }
            (Type::Named(_), _) => return None,
            _ => {
                let access = if is_copy(resolved) { "" } else { ".clone()" };
                (ty, access, string(&json()?.to_string()), false)
            }
        };
        Some(Getter {
            name: name(),
            ty,
            access,
            default,
            is_literal,
        })
    }
}
