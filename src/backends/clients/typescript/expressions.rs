//! Prints a Stone type in two ways: as a TypeScript type, and as a shape, which is the object that
//! encodes and decodes its values at run time.

use super::file::TypeScriptFile;
use super::inputs::Side;
use super::literals::{self, MAX_SAFE_INTEGER, runtime_call};
use super::naming::record_key;
use crate::backends::clients::describe::TimeEncoding;
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Entries;
use crate::ir::{Integer, Named, Notes, Type, TypeId};
use crate::source::Span;

/// What an argument takes for an `http.File`.
pub(super) const FILE_INPUT: &str = "$.FileInput";

/// True if a `number` represents every value exactly. The runtime's `integer` has the same test.
fn fits_a_number(integer: &Integer) -> bool {
    let (least, most) = integer.range();
    least >= -MAX_SAFE_INTEGER && most <= MAX_SAFE_INTEGER
}

/// `ty` without its `?`, for a member that is left out instead of being `null`.
pub(super) fn without_null(ty: &Type) -> &Type {
    if let Type::Nullable(inner) = ty {
        inner
    } else {
        ty
    }
}

impl TypeScriptFile<'_, '_> {
    /// The TypeScript type for values of `ty`. `name` prints a type that has a definition.
    pub(super) fn type_with(&self, ty: &Type, name: &dyn Fn(Named) -> String) -> String {
        let inner = |ty: &Type| self.type_with(ty, name);
        match ty {
            Type::Const(value) => literals::constant(value),
            Type::Void | Type::Unresolved => "null".to_owned(),
            Type::Boolean => "boolean".to_owned(),
            Type::Bytes => self.global("Uint8Array"),
            Type::Any => "$.Json".to_owned(),
            Type::File if self.inputs_of.is_some() && self.side == Side::Caller => {
                FILE_INPUT.to_owned()
            }
            Type::File => "$.HttpFile".to_owned(),
            Type::Integer(integer) if !fits_a_number(integer) => "$.Int64".to_owned(),
            Type::Integer(_) | Type::Float(_) => "number".to_owned(),
            Type::String(_) => "string".to_owned(),
            Type::Timestamp(_) => self.global("Date"),
            Type::List(list) if list.stream.is_some() => format!("$.Stream<{}>", inner(&list.item)),
            Type::List(list) if matches!(list.item, Type::Nullable(_)) => {
                format!("({})[]", inner(&list.item))
            }
            Type::List(list) => inner(&list.item) + "[]",
            Type::Map(map) => format!("{{ [key: string]: {} }}", inner(&map.value)),
            Type::Nullable(ty) => inner(ty) + " | null",
            Type::Named(id) => name(Named::Type(*id)),
            Type::Alias(id) => name(Named::Alias(*id)),
        }
    }

    /// The interface of a struct's fields. For a struct with subtypes it is `Name.Base`, because
    /// `Name` is the union of the subtypes.
    pub(super) fn fields_type(&self, id: TypeId) -> String {
        self.reference(Named::Type(id))
            + if self.model.api[id].subtypes.is_some() {
                ".Base"
            } else {
                ""
            }
    }

    /// The shape of `ty`, with its constraints. The spec writes `ty` at `span`, and `notes` are
    /// those of the member or alias that has the type.
    pub(super) fn shape_of(&self, ty: &Type, span: Span, notes: Option<&Notes>) -> String {
        let inner = |ty: &Type| Some(self.shape_of(ty, span, None));
        let mut shape = match ty {
            Type::Const(value) => {
                let values = literals::array([literals::constant(value)]);
                runtime_call("oneOf", [Some(values)])
            }
            Type::Nullable(ty) => {
                return runtime_call("nullable", [Some(self.shape_of(ty, span, notes))]);
            }
            Type::Void | Type::Unresolved => "$.nothing".to_owned(),
            Type::Boolean => "$.boolean".to_owned(),
            Type::Bytes => "$.bytes".to_owned(),
            Type::Any => "$.json".to_owned(),
            Type::File => "$.file".to_owned(),
            Type::Integer(integer) => format!("$.{}", integer.width.name().to_ascii_lowercase()),
            Type::Float(_) => "$.float()".to_owned(),
            // Its shape knows its pattern, and checks that even in a response.
            Type::String(text) if text.is_decimal => return "$.decimal".to_owned(),
            Type::String(_) => "$.string()".to_owned(),
            Type::Timestamp(format) => match TimeEncoding::of(format) {
                TimeEncoding::DateTime => "$.dateTime".to_owned(),
                TimeEncoding::Date => "$.date".to_owned(),
                TimeEncoding::Format(format) => {
                    runtime_call("timestamp", [Some(literals::string(&format))])
                }
                TimeEncoding::Unusable(reason) => {
                    runtime_call("impossibleTimestamp", [Some(literals::string(reason))])
                }
            },
            Type::List(list) if list.stream.is_some() => {
                runtime_call("stream", [inner(&list.item)])
            }
            Type::List(list) => runtime_call("list", [inner(&list.item)]),
            Type::Map(map) => runtime_call("map", [inner(&map.key), inner(&map.value)]),
            Type::Named(id) => self.reference(Named::Type(*id)),
            Type::Alias(id) => self.reference(Named::Alias(*id)),
        };
        if let Some(record) = self.describe_constraints(ty, span, None) {
            shape = runtime_call("constrained", [Some(shape), self.record_literal(&record)]);
        }
        if matches!(ty, Type::Integer(integer) if integer.as_string) {
            shape = runtime_call("asString", [Some(shape)]);
        }
        // The rules of annotations have a function of their own, which few bundles need.
        if let Some(record) = self.describe_constraints(&Type::Void, span, notes) {
            shape = runtime_call("withRules", [Some(shape), self.record_literal(&record)]);
        }
        shape
    }

    /// Like `shape_of`, with the redaction of the member or alias that has these notes.
    pub(super) fn redacted_shape_of(&self, ty: &Type, span: Span, notes: &Notes) -> String {
        let shape = self.shape_of(ty, span, Some(notes));
        let Some(mut record) = self.describe_redaction(notes) else {
            return shape;
        };
        // Hashing is a function of its own, so that a bundle contains MD5 only if it is needed.
        let function = record.take("hash").map_or("blotted", |_| "hashed");
        runtime_call(function, [Some(shape), self.record_literal(&record)])
    }

    /// One of the runtime's records as an object literal, or `None` if it is empty.
    pub(super) fn record_literal(&self, record: &Entries<'_>) -> Option<String> {
        let entries = self.entries(record).into_iter();
        literals::options(entries.map(|(key, value)| (record_key(key), Some(value))))
    }
}
