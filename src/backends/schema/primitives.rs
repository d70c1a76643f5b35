//! Schemas of the built-in types.

use super::notes::remark;
use super::uses::Reach;
use super::{Dialect, Lowering};
use crate::backends::markdown::code;
use crate::diagnostics::{Code, Diagnostic};
use crate::formats::pattern;
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Float, FloatWidth, IntWidth, Integer, Map, Text, Type};
use crate::source::Span;
use crate::support::tree::{Node, Object, object};
use crate::wire::BASE64_PATTERN;

impl Lowering<'_> {
    pub(super) fn primitive<'s>(&'s self, ty: &'s Type, at: Span, reach: Reach) -> Object<'s> {
        let mut schema = match ty {
            Type::Void if self.is_oas2() => object! {"enum": vec![Node::Null], "x-nullable": true},
            Type::Void if self.is_strict() => object! {"type": "null"},
            Type::Boolean => object! {"type": "boolean"},
            Type::Bytes if self.is_oas2() => object! {"type": "string", "format": "byte"},
            Type::Bytes => {
                object! {"type": "string", "contentEncoding": "base64", "pattern": BASE64_PATTERN}
            }
            Type::Integer(integer) => self.integer(integer),
            Type::Float(float) => self.float(float),
            Type::String(text) => self.text(text, at),
            Type::Timestamp(format) => self.timestamp(format),
            Type::List(list) => {
                let items = self.finish(
                    self.draft(
                        &list.item,
                        at,
                        if reach == Reach::Simple {
                            reach
                        } else {
                            Reach::Usual
                        },
                    ),
                    at,
                );
                let mut schema = object! {"type": "array", "items": items};
                schema.set_some("minItems", list.size.min);
                schema.set_some("maxItems", list.size.max);
                schema
            }
            Type::Map(map) => self.map(map, at),
            _ => Object::default(),
        };
        self.extend(&mut schema, "x-stone-type", || self.unsaid_name(ty));
        schema
    }

    /// The name of a type that neither a format nor the bounds of its width give away.
    fn unsaid_name(&self, ty: &Type) -> Option<&'static str> {
        let has_no_format = self.settings.dialect == Dialect::JsonSchema;
        match ty {
            Type::Void => Some("Void"),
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

    fn integer(&self, integer: &Integer) -> Object<'static> {
        // Few generators know `uint32`, and those that do not would choose a type that is too small.
        let (format, implied) = match integer.width {
            IntWidth::Int32 => ("int32", IntWidth::Int32.range()),
            IntWidth::UInt32 | IntWidth::Int64 => ("int64", IntWidth::Int64.range()),
            IntWidth::UInt64 => ("uint64", (i128::MIN, u64::MAX.into())),
        };
        let mut schema = object! {"type": "integer"};
        schema.set_some(
            "format",
            (self.settings.dialect != Dialect::JsonSchema).then_some(format),
        );
        // OpenAPI 2's tools read bounds as floats, which cannot hold those of 64 bits.
        let (least, most) = integer.range();
        schema.set_some(
            "minimum",
            (!self.is_oas2() || least > implied.0).then_some(least),
        );
        schema.set_some(
            "maximum",
            (!self.is_oas2() || most < implied.1).then_some(most),
        );
        schema
    }

    fn float(&self, float: &Float) -> Object<'static> {
        let mut schema = object! {"type": "number"};
        let is_short = float.width == FloatWidth::Float32;
        schema.set_some(
            "format",
            (self.settings.dialect != Dialect::JsonSchema).then_some(if is_short {
                "float"
            } else {
                "double"
            }),
        );
        let largest = (is_short && !self.is_oas2()).then(|| float.width.largest());
        schema.set_some(
            "minimum",
            float
                .min
                .or(largest.map(|largest| -largest))
                .map(plain_number),
        );
        schema.set_some("maximum", float.max.or(largest).map(plain_number));
        schema
    }

    fn text<'s>(&self, text: &'s Text, at: Span) -> Object<'s> {
        let mut schema = object! {"type": "string"};
        schema.set_some("format", text.is_uuid.then_some("uuid"));
        schema.set_some("minLength", text.length.min);
        schema.set_some("maxLength", text.length.max);
        let Some(pattern) = text.pattern() else {
            return schema;
        };
        match self.translated(pattern, at) {
            Some(translated) => schema.push("pattern", translated),
            None => remark(
                &mut schema,
                format!("Matches the Python pattern {}.", code(pattern.source())),
            ),
        }
        self.extend(&mut schema, "x-stone-pattern", || {
            (!text.is_uuid).then(|| pattern.source())
        });
        schema
    }

    pub(super) fn translated(&self, pattern: &pattern::Pattern, at: Span) -> Option<String> {
        let warn = |pattern::Unsupported(feature)| {
            let message = format!(
                "the schema leaves out this pattern, because ECMA-262 cannot express {feature}"
            );
            self.warn(
                Diagnostic::new(Code::UntranslatablePattern, at, message)
                    .help("rewrite the pattern without it"),
            );
        };
        pattern.anchored(pattern::Dialect::Ecma).map_err(warn).ok()
    }

    fn timestamp<'s>(&self, format: &'s TimeFormat) -> Object<'s> {
        let mut schema = object! {"type": "string"};
        schema.set_some("format", format.standard_name());
        // In OpenAPI 2 a format is a rule, and these two say all there is.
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

/// "matches `x` and has at most 5 characters".
pub fn describe_keys(keys: &Text) -> String {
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

/// `1`, not `1.0`, where that is exact.
fn plain_number(value: f64) -> Node<'static> {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        (value as i128).into()
    } else {
        value.into()
    }
}
