//! The type hint and the default of a struct's field.

use super::file::PythonFile;
use super::literals;
use crate::backends::clients::language::Language;
use crate::ir::{FieldId, Type, Value};
use crate::wire::Presence;

impl PythonFile<'_, '_> {
    /// True if every call must give the field.
    pub(super) fn is_needed(&self, id: FieldId) -> bool {
        let wire = self.model().wire;
        wire.presence(id) == Presence::Required
            && wire.permission(id).is_none()
            && !wire.is_read_only(id)
    }

    /// True if a required field may be `None`, because only callers with a permission have it.
    pub(super) fn may_be_withheld(&self, id: FieldId) -> bool {
        let wire = self.model().wire;
        wire.permission(id).is_some() && wire.presence(id) == Presence::Required
    }

    /// The type hint and the default of a field's attribute.
    pub(super) fn field(&self, id: FieldId) -> (String, Option<String>) {
        let (wire, api) = (self.model().wire, self.model().api);
        let field = &api[id];
        let (mut default, mut gains_none) = (self.default(id), false);
        // A result lacks its write-only fields, even those that a call needs.
        if default.is_none()
            && (api.is_optional(field)
                || wire.permission(id).is_some()
                || self.model().may_lack(id))
        {
            default = Some("None".to_owned());
            gains_none = !api.is_nullable(&field.ty) && !api.is_void(&field.ty);
        }
        let (hint, default) = self.settable(&field.ty, gains_none, default);
        let read_only = || wire.is_read_only(id).then(|| self.runtime("READ_ONLY"));
        (hint, default.or_else(read_only))
    }

    /// The type hint and the default of an attribute that callers can set to a value of `ty`.
    pub(super) fn settable(
        &self,
        ty: &Type,
        gains_none: bool,
        default: Option<String>,
    ) -> (String, Option<String>) {
        let none = if gains_none { " | None" } else { "" };
        let read = self.type_of(ty) + none;
        if !self.names.converts(ty) {
            return (read, default);
        }
        let (accepts, given) = (self.runtime("Accepts"), self.input_hint(ty) + none);
        let default = default.map(|value| format!("{}({value})", self.runtime("default")));
        (format!("{accepts}[{read}, {given}]"), default)
    }

    /// A field's default. One that is mutable, or that needs another module, is made when read.
    fn default(&self, id: FieldId) -> Option<String> {
        let (wire, api) = (self.model().wire, self.model().api);
        let (field, (ty, nullable)) = (&api[id], api.resolve(&api[id].ty));
        if wire.is_extra(id) {
            return (!nullable).then(|| self.runtime("empty_map()"));
        }
        match (wire.presence(id), ty) {
            (Presence::Clearable, _) => return Some(self.runtime("UNSET")),
            (Presence::Constant, Type::Const(value)) => return Some(literals::constant(value)),
            _ => {}
        }
        let declared = field.default.as_ref()?;
        let written = self.value(declared, &field.ty)?;
        let (value, ty) = match declared {
            Value::Member(member, value) => (&**value, api.resolve(&api[*member].ty).0),
            _ => (declared, ty),
        };
        let maker = match (value, ty) {
            (Value::List(_) | Value::Map(_) | Value::Example(_), _) => "own_copy",
            (_, Type::Timestamp(_)) => "later",
            (_, Type::Named(owner)) if !self.is_here(api[*owner].namespace) => "later",
            _ => return Some(written),
        };
        let function = match written.as_str() {
            "[]" => self.builtin("list"),
            "{}" => self.builtin("dict"),
            _ => format!("lambda: {written}"),
        };
        Some(format!("{}({function})", self.runtime(maker)))
    }
}
