//! Schemas of the built-in types.

use super::notes::remark;
use super::uses::Inlining;
use super::{Dialect, Lowering};
use crate::backends::markdown::code;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{FloatWidth, IntWidth, Map, Text, Type};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::{base64_pattern, file};

impl Lowering<'_> {
    pub(super) fn primitive<'s>(
        &'s self,
        ty: &'s Type,
        at: Span,
        inlining: Inlining,
    ) -> Object<'s> {
        let mut schema = match ty {
            Type::Void if self.is_oas2() => object! {"enum": vec![Node::Null], "x-nullable": true},
            Type::Void if self.is_strict() => object! {"type": "null"},
            Type::Boolean => object! {"type": "boolean"},
            Type::Bytes if self.is_oas2() => object! {"type": "string", "format": "byte"},
            Type::Bytes => {
                let pattern = base64_pattern(self.settings.strictness);
                object! {"type": "string", "contentEncoding": "base64", "pattern": pattern}
            }
            Type::File if inlining == Inlining::Simple => super::binary(),
            Type::File => file_as_json(),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => self.number("integer", "int32"),
                // Few generators know `uint32`, and the others would choose too small a type.
                IntWidth::UInt32 | IntWidth::Int64 => self.number("integer", "int64"),
                IntWidth::UInt64 => self.number("integer", "uint64"),
            },
            Type::Float(float) => match float.width {
                FloatWidth::Float32 => self.number("number", "float"),
                FloatWidth::Float64 => self.number("number", "double"),
            },
            Type::String(text) if text.is_uuid => object! {"type": "string", "format": "uuid"},
            Type::String(text) if text.is_decimal => {
                object! {"type": "string", "format": "decimal"}
            }
            Type::Const(value) => self.constant(value),
            Type::String(_) => object! {"type": "string"},
            Type::Timestamp(format) => self.timestamp(format),
            Type::List(list) => {
                let inlining = if inlining == Inlining::Simple {
                    inlining
                } else {
                    Inlining::Default
                };
                let items = self.finish(self.draft(&list.item, at, inlining), at);
                object! {"type": "array", "items": items}
            }
            Type::Map(map) => self.map(map, at),
            _ => Object::default(),
        };
        self.add_type_constraints(&mut schema, ty, at);
        self.extend(&mut schema, "x-stone-type", || self.ambiguous_type_name(ty));
        match ty {
            Type::Integer(integer) if integer.as_string => self.digits(integer, schema),
            _ => schema,
        }
    }

    /// The type's name, if `import` could not tell it from the schema's format and bounds.
    fn ambiguous_type_name(&self, ty: &Type) -> Option<&'static str> {
        let has_no_format = self.settings.dialect == Dialect::JsonSchema;
        match ty {
            Type::Void => Some("Void"),
            Type::File => Some("http.File"),
            Type::List(list) if list.stream.is_some() => Some(list.name()),
            Type::String(text) if text.is_decimal => Some("Decimal"),
            Type::Integer(integer)
                if integer.max.is_some()
                    && (has_no_format || integer.width == IntWidth::UInt32) =>
            {
                Some(integer.width.name())
            }
            Type::Float(float) if has_no_format && float.width == FloatWidth::Float32 => {
                Some(float.width.name())
            }
            _ => None,
        }
    }

    /// A number's schema. JSON Schema has no formats for numbers.
    pub(super) fn number(&self, json_type: &'static str, format: &'static str) -> Object<'static> {
        let mut schema = object! {"type": json_type};
        let has_formats = self.settings.dialect != Dialect::JsonSchema;
        schema.set_some("format", has_formats.then_some(format));
        schema
    }

    fn timestamp<'s>(&self, format: &'s TimeFormat) -> Object<'s> {
        let mut schema = object! {"type": "string"};
        schema.set_some("format", format.standard_name());
        // OpenAPI 2 enforces `format`, so the two standard formats need no pattern there.
        if !self.is_oas2() || matches!(format, TimeFormat::Custom(_)) {
            schema.set_some("pattern", format.regex());
        }
        if let TimeFormat::Custom(custom) = format {
            if format.standard_name().is_none() {
                remark(
                    &mut schema,
                    format!("A time in the `strftime` format {}.", code(&custom.source)),
                );
            }
            self.extend(&mut schema, "x-stone-timestamp-format", || &custom.source);
        }
        schema
    }

    fn map<'s>(&'s self, map: &'s Map, at: Span) -> Object<'s> {
        let mut schema =
            object! {"type": "object", "additionalProperties": self.schema(&map.value, at)};
        match self.api.resolve(&map.key).0 {
            Type::String(keys) if keys.is_constrained() && self.is_oas2() => {
                remark(&mut schema, format!("Each key {}.", describe_keys(keys)));
                self.extend(&mut schema, "x-stone-keys", || self.schema(&map.key, at));
            }
            Type::String(keys) if keys.is_constrained() => {
                schema.push("propertyNames", self.schema(&map.key, at))
            }
            _ => {}
        }
        schema
    }
}

/// The JSON form of a file. Every decoder reads it strictly.
fn file_as_json() -> Object<'static> {
    let content = object! {
        "type": "string",
        "description": "The file's content, in base64.",
        "pattern": file::CONTENT_PATTERN,
    };
    let properties = object! {
        (file::CONTENT_KEY): content,
        (file::NAME_KEY): object! {"type": "string"},
        (file::MEDIA_TYPE_KEY): object! {"type": "string"},
    };
    object! {
        "type": "object",
        "properties": properties,
        "required": Node::list([file::CONTENT_KEY]),
        "additionalProperties": false,
    }
}

/// Describes the constraints on a map's keys, as in "matches `x` and has a length of at most 5".
pub(super) fn describe_keys(keys: &Text) -> String {
    let rules = [
        keys.pattern()
            .map(|pattern| format!("matches {}", code(pattern.source()))),
        keys.length
            .min
            .filter(|min| *min > 0)
            .map(|min| format!("has a length of at least {min}")),
        keys.length
            .max
            .map(|max| format!("has a length of at most {max}")),
    ];
    crate::support::text::list(&rules.into_iter().flatten().collect::<Vec<_>>(), "and")
}
