//! The template variables for a struct: its fields, their accessors, and its conversions.

use serde::Serialize;

use super::defaults::Getter;
use super::docs;
use super::file::RustFile;
use super::literals::{constant, string};
use super::naming::FUNCTIONS;
use crate::backends::clients::names::Scope;
use crate::ir::{Constant, FieldId, Named, Type, TypeId};
use crate::wire::{self, Property};

const READ_ONLY: &str = "Read-only: a call does not send it, unless the path has it.";
const WRITE_ONLY: &str = "Write-only: a result or an error never has it.";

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
    constants: Vec<ConstantItem>,
    fields: Vec<FieldItem<'m>>,
    ancestors: Vec<Ancestor<'m>>,
}

/// A field that has only one value. It is an associated constant, and the struct does not store it.
#[derive(Serialize)]
struct ConstantItem {
    name: String,
    /// The field's JSON key, as a string literal.
    key: String,
    doc: String,
    deprecated: bool,
    ty: &'static str,
    value: String,
    rule: String,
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
    /// The whole expression that converts the input, where `conversion` is not enough.
    stored: Option<String>,
    /// There is a setter unless `new` takes the field.
    setter: Option<String>,
    /// The method that sets a `Clearable` to `null`.
    clearer: Option<String>,
    getter: Option<Getter>,
}

/// Whether a field must be set. Templates see the name of the runtime's `Field` constructor.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Presence {
    Required,
    /// Required everywhere but in a response or, if it is read-only, in a handler's argument.
    RequiredWriteOnly,
    /// Required only of the callers of a server who have its permission.
    RequiredOmitted,
    Optional,
    WriteNull,
    NotNull,
    Clearable,
    Defaulted,
    /// A `json.Extra` map.
    Extra,
}

impl Presence {
    /// True if the field's type is an `Option`.
    pub(super) fn is_option(self) -> bool {
        !matches!(self, Self::Required | Self::Clearable | Self::Extra)
    }
}

/// A struct that this one inherits from, and so converts into.
#[derive(Serialize)]
struct Ancestor<'m> {
    ty: String,
    /// Empty for all but the nearest ancestor, unless the template is the user's.
    fields: Vec<&'m str>,
}

impl StructItem<'_> {
    /// True if the first release's template has what it takes to print this struct.
    pub(super) fn fits_first_release(&self) -> bool {
        self.constants.is_empty() && self.fields.iter().all(|field| field.stored.is_none())
    }

    /// The name of the method that returns the field `name` or its default.
    pub(super) fn getter_name(&self, name: &str) -> Option<&str> {
        let field = self.fields.iter().find(|field| field.name == name)?;
        Some(&field.getter.as_ref()?.name)
    }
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
        let (mut fields, mut constants) = (Vec::new(), Vec::new());
        for property in &record.properties {
            let (field, key) = (property.field, &property.key);
            match self.presence(property) {
                Some(presence) => fields.push(self.field(field, key, presence, &mut methods)),
                None => constants.extend(self.constant_item(field, key)),
            }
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
            spec_name: self.spec_name(id),
            doc: self.item_comment(&api[id].notes),
            family: has_subtypes.then(|| model.type_name(Named::Type(id))),
            closed: record.closed,
            has_required: record.properties.iter().any(|property| property.required),
            constants,
            fields,
            ancestors: ancestors.enumerate().filter_map(ancestor).collect(),
        })
    }

    /// How a struct stores a field, or `None` for a constant.
    pub(super) fn presence(&self, property: &Property<'_>) -> Option<Presence> {
        let (api, id) = (self.model.api, property.field);
        Some(match property.presence {
            wire::Presence::Constant => return None,
            wire::Presence::Required if self.may_lack(id) => {
                match self.model.has_server() && self.model.wire.permission(id).is_some() {
                    true => Presence::RequiredOmitted,
                    false => Presence::RequiredWriteOnly,
                }
            }
            wire::Presence::Required => Presence::Required,
            wire::Presence::Optional if api.is_nullable(&api[id].ty) => Presence::Optional,
            wire::Presence::Optional => Presence::Defaulted,
            wire::Presence::WriteNull => Presence::WriteNull,
            wire::Presence::NotNull => Presence::NotNull,
            wire::Presence::Clearable => Presence::Clearable,
        })
    }

    /// True if a field can be unset even if it is required. A handler gets no read-only field.
    pub(super) fn may_lack(&self, id: FieldId) -> bool {
        self.model.may_lack(id) || (self.model.has_server() && self.model.wire.is_read_only(id))
    }

    /// The Rust type of a struct's field.
    pub(super) fn field_type(&self, id: FieldId, presence: Presence) -> String {
        match self.stored_type(id, presence.is_option()) {
            ty if presence == Presence::Clearable => format!("crate::Clearable<{ty}>"),
            ty => ty,
        }
    }

    /// The name of the associated constant that stands for a field.
    pub(super) fn constant_name(&self, id: FieldId) -> String {
        let name = self.model.member_name(id);
        name.trim_end_matches('_').to_ascii_uppercase()
    }

    fn constant_item(&self, id: FieldId, key: &str) -> Option<ConstantItem> {
        let (notes, value) = (&self.model.api[id].notes, self.constant_of(id)?);
        let remark = format!(
            "The value of the key {}, which needs no setting.",
            docs::code(key)
        );
        Some(ConstantItem {
            name: self.constant_name(id),
            key: string(key),
            doc: self.member_comment(notes, &[remark]),
            deprecated: notes.is_deprecated(),
            ty: match value {
                Constant::Text(_) => "&str",
                Constant::Int(_) => "i64",
                Constant::Bool(_) => "bool",
            },
            value: constant(value),
            rule: self.member_rule(id),
        })
    }

    fn ancestor(&self, id: TypeId, lists_fields: bool) -> Option<Ancestor<'m>> {
        let record = self.model.wire.shape(id).record()?;
        let properties = record.properties.iter().map(|it| it.field);
        let fields = properties.chain(record.extras.iter().map(|it| it.field));
        let fields = fields.filter(|field| self.constant_of(*field).is_none());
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
        let (wire, name) = (self.model.wire, self.model.member_name(id));
        let (field, stem) = (&wire.api[id], name.trim_end_matches('_'));
        let (input, conversion, stored) = self.input(id, presence);
        let getter = self.getter(id, || {
            methods.allocate(FUNCTIONS, &format!("{stem}_or_default"))
        });
        let remarks = [
            getter.as_ref().and_then(|_| self.default_remark(id)),
            wire.is_read_only(id).then(|| READ_ONLY.to_owned()),
            wire.is_write_only(id).then(|| WRITE_ONLY.to_owned()),
        ];
        let remarks: Vec<String> = remarks.into_iter().flatten().collect();
        let is_required = matches!(
            presence,
            Presence::Required | Presence::RequiredWriteOnly | Presence::RequiredOmitted
        );
        let mut method = |verb: &str| methods.allocate(FUNCTIONS, &format!("{verb}_{stem}"));
        FieldItem {
            name,
            key: string(key),
            doc: self.member_comment(&field.notes, &remarks),
            deprecated: field.notes.is_deprecated(),
            ty: self.field_type(id, presence),
            presence,
            rule: match getter {
                Some(_) => self.default_rule(id),
                None => self.member_rule(id),
            },
            input,
            conversion,
            stored,
            setter: (!is_required).then(|| method("with")),
            clearer: (presence == Presence::Clearable).then(|| method("clear")),
            getter: getter.filter(|_| presence == Presence::Defaulted),
        }
    }

    /// A field's `input`, `conversion` and `stored`.
    fn input(&self, id: FieldId, presence: Presence) -> (String, &'static str, Option<String>) {
        let (api, is_boxed) = (self.model.api, self.layout.boxed.contains(&id));
        let ty = || self.non_null_type(&api[id].ty);
        let (input, converts) = match self.plain_type(&api[id].ty) {
            Type::String(text) if !text.is_decimal => ("impl Into<String>".to_owned(), true),
            Type::Named(it) if api[*it].is_choice() => (format!("impl Into<{}>", ty()), true),
            _ => (ty(), false),
        };
        let conversion = if converts || is_boxed { ".into()" } else { "" };
        let value = |name: &str| match converts && is_boxed {
            true => format!("Box::new({name}.into())"),
            false => [name, conversion].concat(),
        };
        let name = self.model.member_name(id);
        let stored = match presence {
            Presence::Clearable => Some(format!("crate::Clearable::Value({})", value("value"))),
            Presence::RequiredWriteOnly | Presence::RequiredOmitted => {
                Some(format!("Some({})", value(name)))
            }
            _ if !(converts && is_boxed) => None,
            Presence::Required => Some(value(name)),
            _ => Some(format!("Some({})", value("value"))),
        };
        (input, conversion, stored)
    }
}
