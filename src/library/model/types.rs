//! `Type`, the public description of a field's, alias's or route's type.

use super::{Alias, Struct, Union};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{self, Api, FloatWidth, IntWidth};

/// A type with its constraints. Later releases may add variants and fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each is the Stone type of its name")]
pub enum Type<'a> {
    Void,
    Boolean,
    Bytes,
    Int32(Bounds<i32>),
    UInt32(Bounds<u32>),
    Int64(Bounds<i64>),
    UInt64(Bounds<u64>),
    Float32(Bounds<f64>),
    Float64(Bounds<f64>),
    #[non_exhaustive]
    String {
        /// The allowed length, in Unicode code points.
        length: Bounds<u64>,
        /// A regular expression in Python's syntax, which must match the whole string.
        pattern: Option<&'a str>,
    },
    #[non_exhaustive]
    Timestamp {
        /// The format, in the syntax of Python's `strptime`.
        format: &'a str,
    },
    #[non_exhaustive]
    List {
        item: Box<Self>,
        length: Bounds<u64>,
    },
    #[non_exhaustive]
    Map {
        key: Box<Self>,
        value: Box<Self>,
    },
    /// A nullable type, written `T?`.
    Nullable(Box<Self>),
    Struct(Struct<'a>),
    Union(Union<'a>),
    Alias(Alias<'a>),
    /// `json.Any`.
    Any,
    /// `schema.Uuid`.
    Uuid,
    /// `schema.DateTime`.
    DateTime,
    /// `schema.Date`.
    Date,
    /// `http.File`.
    File,
    /// `schema.Decimal`.
    Decimal,
    /// `json.Const`, with its value.
    Const(serde_json::Value),
    /// `http.Events`, with the type of each event's data.
    Events(Box<Self>),
    /// `http.Lines`, with the type of each line.
    Lines(Box<Self>),
}

/// The inclusive bounds that the spec declares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds<T> {
    /// The minimum, if one is declared.
    pub min: Option<T>,
    /// The maximum, if one is declared.
    pub max: Option<T>,
}

impl<'a> Type<'a> {
    pub(super) fn of(api: &'a Api, ty: &'a ir::Type) -> Self {
        let boxed = |inner| Box::new(Self::of(api, inner));
        let length = |size: ir::Size| Bounds {
            min: size.min,
            max: size.max,
        };
        match ty {
            // An `Api` is made only from a spec without errors, where every type is resolved.
            ir::Type::Void | ir::Type::Unresolved => Self::Void,
            ir::Type::Boolean => Self::Boolean,
            ir::Type::Bytes => Self::Bytes,
            ir::Type::File => Self::File,
            ir::Type::Any => Self::Any,
            ir::Type::Integer(integer) => match integer.width {
                IntWidth::Int32 => Self::Int32(narrowed(integer)),
                IntWidth::UInt32 => Self::UInt32(narrowed(integer)),
                IntWidth::Int64 => Self::Int64(narrowed(integer)),
                IntWidth::UInt64 => Self::UInt64(narrowed(integer)),
            },
            ir::Type::Float(float) => match float.width {
                FloatWidth::Float32 => Self::Float32(Bounds {
                    min: float.min,
                    max: float.max,
                }),
                FloatWidth::Float64 => Self::Float64(Bounds {
                    min: float.min,
                    max: float.max,
                }),
            },
            ir::Type::Const(value) => Self::Const(value.to_json()),
            ir::Type::String(text) if text.is_decimal => Self::Decimal,
            ir::Type::String(text) if text.is_uuid => Self::Uuid,
            ir::Type::String(text) => Self::String {
                length: length(text.length),
                pattern: text.pattern().map(|pattern| pattern.source()),
            },
            ir::Type::Timestamp(format) => match &**format {
                TimeFormat::Custom(custom) => Self::Timestamp {
                    format: &custom.source,
                },
                TimeFormat::DateTime => Self::DateTime,
                TimeFormat::Date => Self::Date,
            },
            ir::Type::List(list) => match list.stream {
                None => Self::List {
                    item: boxed(&list.item),
                    length: length(list.size),
                },
                Some(ir::StreamFormat::Events) => Self::Events(boxed(&list.item)),
                Some(ir::StreamFormat::Lines) => Self::Lines(boxed(&list.item)),
            },
            ir::Type::Map(map) => Self::Map {
                key: boxed(&map.key),
                value: boxed(&map.value),
            },
            ir::Type::Nullable(inner) => Self::Nullable(boxed(inner)),
            &ir::Type::Named(id) if api[id].is_struct() => Self::Struct(Struct { api, id }),
            &ir::Type::Named(id) => Self::Union(Union { api, id }),
            &ir::Type::Alias(id) => Self::Alias(Alias { api, id }),
        }
    }
}

/// Converts an integer's bounds to its own Rust type. The compiler has checked that they fit.
fn narrowed<T: TryFrom<i128>>(integer: &ir::Integer) -> Bounds<T> {
    let narrow = |bound: Option<i128>| T::try_from(bound?).ok();
    Bounds {
        min: narrow(integer.min),
        max: narrow(integer.max),
    }
}
