//! A Stone type twice over: as a Java type, and as the shape that describes it to the runtime.

use super::file::Writer;
use super::literals::{call, long, string};
use crate::backends::clients::patterns;
use crate::formats::pattern::{Dialect, Unsupported};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Builtin, FieldId, IntWidth, Named, Notes, Size, Text, Type};
use crate::source::Span;

fn bounds(size: Size) -> [String; 2] {
    [
        long(size.min.unwrap_or(0).into()),
        long(size.max.unwrap_or(u64::MAX).into()),
    ]
}

impl Writer<'_, '_> {
    /// A primitive where there is one.
    pub fn type_of(&self, ty: &Type) -> String {
        match self.model.api.resolve(ty) {
            (Type::Boolean, false) => "boolean".to_owned(),
            (Type::Float(_), false) => "double".to_owned(),
            (Type::Integer(integer), false) if integer.width == IntWidth::Int32 => "int".to_owned(),
            (Type::Integer(integer), false) if integer.width != IntWidth::UInt64 => {
                "long".to_owned()
            }
            _ => self.boxed(ty),
        }
    }

    pub fn optional(&self, inner: &Type) -> String {
        [
            &self.import("java.util", "Optional"),
            "<",
            &self.boxed(inner),
            ">",
        ]
        .concat()
    }

    pub fn boxed(&self, ty: &Type) -> String {
        let (ty, nullable) = self.model.api.resolve(ty);
        match ty {
            _ if nullable => self.optional(ty),
            Type::Boolean => self.import("java.lang", "Boolean"),
            Type::Bytes => self.runtime("Bytes"),
            Type::Any => self.import("com.fasterxml.jackson.databind", "JsonNode"),
            Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => self.import("java.lang", "Integer"),
                IntWidth::UInt32 | IntWidth::Int64 => self.import("java.lang", "Long"),
                IntWidth::UInt64 => self.import("java.math", "BigInteger"),
            },
            Type::Float(_) => self.import("java.lang", "Double"),
            Type::String(_) => "String".to_owned(),
            Type::Timestamp(format) if matches!(**format, TimeFormat::Date) => {
                self.import("java.time", "LocalDate")
            }
            Type::Timestamp(_) => self.import("java.time", "Instant"),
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

    fn shape(&self, name: &str) -> String {
        self.runtime("Shapes") + "." + name
    }

    /// `at` is where the spec writes the type.
    pub fn shape_of(&self, ty: &Type, at: Span) -> String {
        let inner = |ty: &Type| self.shape_of(ty, at);
        match ty {
            Type::Void | Type::Unresolved => self.shape("VOID"),
            Type::Boolean => self.shape("BOOLEAN"),
            Type::Bytes => self.shape("BYTES"),
            Type::Any => self.shape("ANY"),
            Type::Integer(integer) => {
                let range = <[i128; 2]>::from(integer.range());
                match integer.width {
                    width if integer.range() == width.range() => {
                        self.shape(&width.name().to_ascii_uppercase())
                    }
                    IntWidth::Int32 => call(&self.shape("int32"), range.map(long)),
                    IntWidth::UInt32 | IntWidth::Int64 => {
                        call(&self.shape("int64"), range.map(long))
                    }
                    IntWidth::UInt64 => call(
                        &self.shape("uint64"),
                        range.map(|bound| string(&bound.to_string())),
                    ),
                }
            }
            Type::Float(float) if float.range() == (f64::MIN, f64::MAX) => self.shape("FLOAT64"),
            Type::Float(float) => call(
                &self.shape("float64"),
                <[f64; 2]>::from(float.range()).map(|bound| format!("{bound:?}")),
            ),
            Type::String(text) => self.text_shape(text, at),
            Type::Timestamp(format) => match &**format {
                TimeFormat::DateTime => self.shape("DATE_TIME"),
                TimeFormat::Date => self.shape("DATE"),
                TimeFormat::Custom(custom) => match custom.expanded() {
                    Ok(format) => call(&self.shape("timestamp"), [string(&format)]),
                    Err(flaw) => call(&self.shape("impossible"), [string(flaw)]),
                },
            },
            Type::List(list) => {
                let bounds = list.size.is_bounded().then(|| bounds(list.size));
                call(
                    &self.shape("list"),
                    [inner(&list.item)]
                        .into_iter()
                        .chain(bounds.into_iter().flatten()),
                )
            }
            Type::Map(map) => call(&self.shape("map"), [inner(&map.key), inner(&map.value)]),
            Type::Nullable(ty) => call(&self.shape("nullable"), [inner(ty)]),
            Type::Named(id) => self.named(Named::Type(*id)) + ".CODEC",
            Type::Alias(id) if self.model.defines(Named::Alias(*id)) => {
                self.named(Named::Alias(*id)) + ".CODEC"
            }
            Type::Alias(id) => inner(&self.model.api[*id].target),
        }
    }

    pub fn text_shape(&self, text: &Text, at: Span) -> String {
        if !text.is_constrained() {
            return self.shape("STRING");
        }
        let pattern = text.pattern().and_then(|pattern| {
            let translated = self.translated(
                pattern.anchored(Dialect::Java),
                at,
                "leaves this pattern to the server",
            )?;
            Some([pattern.source(), &translated].map(string))
        });
        call(
            &self.shape("string"),
            bounds(text.length)
                .into_iter()
                .chain(pattern.into_iter().flatten()),
        )
    }

    pub fn member_shape(&self, id: FieldId) -> String {
        let field = &self.model.api[id];
        self.redacted(self.shape_of(&field.ty, field.type_span), &field.notes)
    }

    pub fn hinted(&self, shape: String, hint: &str) -> String {
        call(&self.shape("hinted"), [shape, string(hint)])
    }

    /// A shape under the redactor of the member or alias that has it.
    pub fn redacted(&self, shape: String, notes: &Notes) -> String {
        let Some(redactor) = notes.redactor() else {
            return shape;
        };
        let pattern = patterns::kept_by(redactor);
        let keep = pattern.and_then(|it| {
            self.translated(
                it.searching(Dialect::Java),
                redactor.span,
                "hides all of this value",
            )
        });
        let (source, groups) = keep.map_or(("null".to_owned(), Vec::new()), |(source, groups)| {
            (string(&source), groups)
        });
        let function = if redactor.builtin == Some(Builtin::RedactedHash) {
            "hashed"
        } else {
            "blotted"
        };
        call(
            &self.shape(function),
            [shape, source]
                .into_iter()
                .chain(groups.iter().map(usize::to_string)),
        )
    }

    /// Whether printing the member as it is would show what is redacted. Structs and unions hide their own.
    pub fn is_secret(&self, id: FieldId) -> bool {
        let api = self.model.api;
        let mut ty = &api[id].ty;
        loop {
            ty = match ty {
                Type::Alias(alias) if api[*alias].notes.redactor().is_some() => return true,
                Type::Alias(alias) => &api[*alias].target,
                Type::Nullable(inner) => inner,
                Type::List(list) => &list.item,
                Type::Map(map) => &map.value,
                _ => return api[id].notes.redactor().is_some(),
            };
        }
    }

    fn translated<T>(
        &self,
        translation: Result<T, Unsupported>,
        at: Span,
        consequence: &str,
    ) -> Option<T> {
        let warn = |lack| {
            self.warnings
                .borrow_mut()
                .push(patterns::untranslatable("Java", lack, at, consequence))
        };
        translation.map_err(warn).ok()
    }
}
