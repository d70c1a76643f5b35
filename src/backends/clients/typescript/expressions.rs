//! A Stone type twice over: as a TypeScript type, and as the shape that describes it to the runtime.

use super::literals::{self, MAX_SAFE_INTEGER, described, options};
use super::module::Writer;
use crate::backends::clients::patterns;
use crate::formats::pattern::{Dialect, Unsupported};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Builtin, FloatWidth, Integer, Named, Notes, Size, Text, Type, TypeId};
use crate::source::Span;

fn fits_a_number(integer: &Integer) -> bool {
    let (least, most) = integer.range();
    least >= -MAX_SAFE_INTEGER && most <= MAX_SAFE_INTEGER
}

/// The type of a member that says by being absent that it is null.
pub fn without_null(ty: &Type) -> &Type {
    if let Type::Nullable(inner) = ty {
        inner
    } else {
        ty
    }
}

fn bounds(size: Size) -> [(&'static str, Option<String>); 2] {
    [("min", size.min.filter(|min| *min > 0)), ("max", size.max)]
        .map(|(key, n)| (key, n.map(|n| n.to_string())))
}

impl Writer<'_, '_> {
    pub fn type_of(&self, ty: &Type) -> String {
        match ty {
            Type::Void | Type::Unresolved => "null".to_owned(),
            Type::Boolean => "boolean".to_owned(),
            Type::Bytes => self.global("Uint8Array"),
            Type::Any => "$.Json".to_owned(),
            Type::Integer(integer) if !fits_a_number(integer) => "$.Int64".to_owned(),
            Type::Integer(_) | Type::Float(_) => "number".to_owned(),
            Type::String(_) => "string".to_owned(),
            Type::Timestamp(_) => self.global("Date"),
            Type::List(list) if matches!(list.item, Type::Nullable(_)) => {
                format!("({})[]", self.type_of(&list.item))
            }
            Type::List(list) => self.type_of(&list.item) + "[]",
            Type::Map(map) => format!("{{ [key: string]: {} }}", self.type_of(&map.value)),
            Type::Nullable(inner) => self.type_of(inner) + " | null",
            Type::Named(id) => self.reference(Named::Type(*id)),
            Type::Alias(id) => self.reference(Named::Alias(*id)),
        }
    }

    /// The interface of a struct's fields. With subtypes, its own name is that of their union.
    pub fn fields_type(&self, id: TypeId) -> String {
        self.reference(Named::Type(id))
            + if self.model.api[id].subtypes.is_some() {
                ".Base"
            } else {
                ""
            }
    }

    /// `at` is where the spec writes the type.
    pub fn shape_of(&self, ty: &Type, at: Span) -> String {
        let inner = |ty: &Type| Some(self.shape_of(ty, at));
        match ty {
            Type::Void | Type::Unresolved => "$.nothing".to_owned(),
            Type::Boolean => "$.boolean".to_owned(),
            Type::Bytes => "$.bytes".to_owned(),
            Type::Any => "$.json".to_owned(),
            Type::Integer(integer) if integer.range() == integer.width.range() => {
                format!("$.{}", integer.width.name().to_ascii_lowercase())
            }
            Type::Integer(integer) => described(
                if fits_a_number(integer) {
                    "integer"
                } else {
                    "bigInteger"
                },
                <[i128; 2]>::from(integer.range()).map(|bound| Some(literals::integer(bound))),
            ),
            Type::Float(float) => {
                let bound = |bound: f64| {
                    (bound.abs() < FloatWidth::Float64.largest()).then(|| format!("{bound:?}"))
                };
                described(
                    "float",
                    [options([
                        ("min", bound(float.range().0)),
                        ("max", bound(float.range().1)),
                    ])],
                )
            }
            Type::String(text) => self.text_shape(text, at),
            Type::Timestamp(format) => match &**format {
                TimeFormat::DateTime => "$.dateTime".to_owned(),
                TimeFormat::Date => "$.date".to_owned(),
                TimeFormat::Custom(custom) => match custom.expanded() {
                    Ok(format) => described("timestamp", [Some(literals::string(&format))]),
                    Err(flaw) => described("impossibleTimestamp", [Some(literals::string(flaw))]),
                },
            },
            Type::List(list) => described("list", [inner(&list.item), options(bounds(list.size))]),
            Type::Map(map) => described("map", [inner(&map.key), inner(&map.value)]),
            Type::Nullable(ty) => described("nullable", [inner(ty)]),
            Type::Named(id) => self.reference(Named::Type(*id)),
            Type::Alias(id) => self.reference(Named::Alias(*id)),
        }
    }

    pub fn text_shape(&self, text: &Text, at: Span) -> String {
        let pattern = text.pattern().and_then(|pattern| {
            let translated = self.translated(
                pattern.anchored(Dialect::Ecma),
                at,
                "leaves this pattern to the server",
            )?;
            Some(literals::array(
                [pattern.source(), &translated].map(literals::string),
            ))
        });
        described(
            "string",
            [options(
                bounds(text.length)
                    .into_iter()
                    .chain([("pattern", pattern)]),
            )],
        )
    }

    /// As `shape_of`, under the redactor of the member or alias that has the type.
    pub fn redacted_shape_of(&self, ty: &Type, at: Span, notes: &Notes) -> String {
        let shape = self.shape_of(ty, at);
        let Some(redactor) = notes.redactor() else {
            return shape;
        };
        let pattern = patterns::kept_by(redactor);
        let keep = pattern.and_then(|pattern| {
            let (source, groups) = self.translated(
                pattern.searching(Dialect::Ecma),
                redactor.span,
                "hides all of this value",
            )?;
            Some(literals::array([
                literals::string(&source),
                literals::array(groups.iter().map(usize::to_string)),
            ]))
        });
        let function = if redactor.builtin == Some(Builtin::RedactedHash) {
            "hashed"
        } else {
            "blotted"
        };
        described(function, [Some(shape), keep])
    }

    fn translated<T>(
        &self,
        translation: Result<T, Unsupported>,
        at: Span,
        consequence: &str,
    ) -> Option<T> {
        let warn = |lack| {
            self.warnings.borrow_mut().push(patterns::untranslatable(
                "JavaScript",
                lack,
                at,
                consequence,
            ))
        };
        translation.map_err(warn).ok()
    }
}
