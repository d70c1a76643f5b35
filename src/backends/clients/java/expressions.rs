//! Prints a Stone type as a Java type.

use super::file::JavaFile;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{IntWidth, Named, Type};

impl JavaFile<'_, '_> {
    /// The Java type for values of `ty`: a primitive if there is one, or else a class.
    pub(super) fn unboxed(&self, ty: &Type) -> String {
        match self.model.api.resolve(ty) {
            (Type::Const(value), false) => self.unboxed(value.base_type()),
            (Type::Boolean, false) => "boolean".to_owned(),
            (Type::Float(_), false) => "double".to_owned(),
            (Type::Integer(integer), false) if integer.width == IntWidth::Int32 => "int".to_owned(),
            (Type::Integer(integer), false) if integer.width != IntWidth::UInt64 => {
                "long".to_owned()
            }
            _ => self.boxed(ty),
        }
    }

    /// `Optional<T>` for the type `inner`.
    pub(super) fn optional(&self, inner: &Type) -> String {
        [
            &self.import("java.util", "Optional"),
            "<",
            &self.boxed(inner),
            ">",
        ]
        .concat()
    }

    /// The Java class for values of `ty`. Unlike a primitive, it can be a type argument.
    pub(super) fn boxed(&self, ty: &Type) -> String {
        let (ty, nullable) = self.model.api.resolve(ty);
        match ty {
            _ if nullable => self.optional(ty),
            Type::Const(value) => self.boxed(value.base_type()),
            Type::Boolean => self.import("java.lang", "Boolean"),
            Type::Bytes => self.runtime("Bytes"),
            Type::File => self.runtime("HttpFile"),
            Type::Any => self.import("com.fasterxml.jackson.databind", "JsonNode"),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => self.import("java.lang", "Integer"),
                IntWidth::UInt32 | IntWidth::Int64 => self.import("java.lang", "Long"),
                IntWidth::UInt64 => self.import("java.math", "BigInteger"),
            },
            Type::Float(_) => self.import("java.lang", "Double"),
            Type::String(text) if text.is_decimal => self.import("java.math", "BigDecimal"),
            Type::String(_) => "String".to_owned(),
            Type::Timestamp(format) if matches!(**format, TimeFormat::Date) => {
                self.import("java.time", "LocalDate")
            }
            Type::Timestamp(_) => self.import("java.time", "Instant"),
            Type::List(list) if list.stream.is_some() => {
                format!("{}<{}>", self.runtime("ApiStream"), self.boxed(&list.item))
            }
            Type::List(list) => format!(
                "{}<{}>",
                self.import("java.util", "List"),
                self.boxed(&list.item)
            ),
            Type::Map(map) => format!(
                "{}<String, {}>",
                self.import("java.util", "Map"),
                self.boxed(&map.value)
            ),
            Type::Named(id) => self.named(Named::Type(*id)),
            Type::Void | Type::Unresolved | Type::Nullable(_) | Type::Alias(_) => {
                self.import("java.lang", "Void")
            }
        }
    }
}
