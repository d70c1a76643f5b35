//! Types as fields use them, and the values written for them.

use std::sync::{Arc, LazyLock};

use super::{AliasId, ExampleId, FieldId, Named, TypeId};
use crate::formats::pattern::Pattern;
use crate::formats::timestamp::TimeFormat;
use crate::support::text::count;
use crate::support::tree::Node;

/// A type as a field, an alias or a route uses it.
#[derive(Clone, Debug, Default)]
pub(crate) enum Type {
    Void,
    Boolean,
    Bytes,
    /// `json.Any`.
    Any,
    /// `http.File`.
    File,
    Integer(Box<Integer>),
    Float(Box<Float>),
    String(Box<Text>),
    Timestamp(Arc<TimeFormat>),
    /// `json.Const`.
    Const(Box<Constant>),
    List(Box<List>),
    Map(Box<Map>),
    Nullable(Box<Type>),
    Named(TypeId),
    Alias(AliasId),
    /// Replaces a type that had an error. It is compatible with everything, so that one mistake
    /// gives one error.
    #[default]
    Unresolved,
}

/// The only value of a `json.Const`, or the value of an enum's member.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Text(String),
    Int(i64),
    Bool(bool),
}

/// Which of Stone's four integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntWidth {
    Int32,
    UInt32,
    Int64,
    UInt64,
}

/// An integer type with its declared, inclusive bounds.
#[derive(Clone, Debug)]
pub(crate) struct Integer {
    pub width: IntWidth,
    pub min: Option<i128>,
    pub max: Option<i128>,
    /// True with `json.AsString`, which lowering moves from the declaration into the type.
    pub as_string: bool,
}

/// Which of Stone's two floating-point types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FloatWidth {
    Float32,
    Float64,
}

/// A floating-point type with its declared, inclusive bounds.
#[derive(Clone, Debug)]
pub(crate) struct Float {
    pub width: FloatWidth,
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// Inclusive bounds on a length or a count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Size {
    pub min: Option<u64>,
    pub max: Option<u64>,
}

/// A string type with its declared length and pattern.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    /// Bounds on the length, in code points.
    pub length: Size,
    /// The pattern as written, even if it is empty. `Text::pattern` is the one that applies.
    pub written_pattern: Option<Arc<Pattern>>,
    /// True for `schema.Uuid`, which also has a pattern.
    pub is_uuid: bool,
    /// True for `schema.Decimal`, which also has a pattern.
    pub is_decimal: bool,
}

/// A list type with its declared bounds on the number of items.
#[derive(Clone, Debug)]
pub(crate) struct List {
    pub item: Type,
    pub size: Size,
    /// Set for a stream. Its JSON form, in examples and schemas, is a list like any other.
    pub stream: Option<StreamFormat>,
}

/// How the items of a stream are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StreamFormat {
    /// `http.Events`: server-sent events.
    Events,
    /// `http.Lines`: one JSON value on each line.
    Lines,
}

/// A map type.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    /// The keys' type: a string, or an alias of one.
    pub key: Type,
    pub value: Type,
}

impl Type {
    /// Visits each struct, union and alias that the type names, inside lists, maps and `?` too.
    pub(crate) fn for_each_named(&self, visit: &mut impl FnMut(Named)) {
        match self {
            Self::Named(id) => visit(Named::Type(*id)),
            Self::Alias(id) => visit(Named::Alias(*id)),
            Self::Nullable(inner) => inner.for_each_named(visit),
            Self::List(list) => list.item.for_each_named(visit),
            Self::Map(map) => {
                map.key.for_each_named(visit);
                map.value.for_each_named(visit);
            }
            _ => {}
        }
    }

    /// Replaces each struct, union and alias for which `replacement` gives a type.
    pub(crate) fn replace_named(&mut self, replacement: &mut impl FnMut(Named) -> Option<Self>) {
        let new = match self {
            Self::Named(id) => replacement(Named::Type(*id)),
            Self::Alias(id) => replacement(Named::Alias(*id)),
            Self::Nullable(inner) => return inner.replace_named(replacement),
            Self::List(list) => return list.item.replace_named(replacement),
            Self::Map(map) => {
                map.key.replace_named(replacement);
                return map.value.replace_named(replacement);
            }
            _ => None,
        };
        if let Some(new) = new {
            *self = new;
        }
    }
}

impl Constant {
    pub(crate) fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Int(value) => (*value).into(),
            Self::Bool(value) => (*value).into(),
        }
    }

    pub(crate) fn to_node(&self) -> Node<'_> {
        match self {
            Self::Text(text) => text.into(),
            Self::Int(value) => i128::from(*value).into(),
            Self::Bool(value) => Node::Bool(*value),
        }
    }

    pub(crate) fn to_value(&self) -> Value {
        match self {
            Self::Text(text) => Value::Text(text.clone()),
            Self::Int(value) => Value::Int((*value).into()),
            Self::Bool(value) => Value::Bool(*value),
        }
    }

    /// The unconstrained type that has this value: `String`, `Int64` or `Boolean`.
    pub(crate) fn base_type(&self) -> &'static Type {
        static TEXT: LazyLock<Type> = LazyLock::new(|| Type::String(Box::default()));
        static INTEGER: LazyLock<Type> = LazyLock::new(|| {
            Type::Integer(Box::new(Integer {
                width: IntWidth::Int64,
                min: None,
                max: None,
                as_string: false,
            }))
        });
        match self {
            Self::Text(_) => &TEXT,
            Self::Int(_) => &INTEGER,
            Self::Bool(_) => &Type::Boolean,
        }
    }
}

impl From<Named> for Type {
    fn from(named: Named) -> Self {
        match named {
            Named::Type(id) => Self::Named(id),
            Named::Alias(id) => Self::Alias(id),
        }
    }
}

impl IntWidth {
    pub(crate) const ALL: [Self; 4] = [Self::Int32, Self::UInt32, Self::Int64, Self::UInt64];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Int32 => "Int32",
            Self::UInt32 => "UInt32",
            Self::Int64 => "Int64",
            Self::UInt64 => "UInt64",
        }
    }

    pub(crate) fn range(self) -> (i128, i128) {
        match self {
            Self::Int32 => (i32::MIN.into(), i32::MAX.into()),
            Self::UInt32 => (0, u32::MAX.into()),
            Self::Int64 => (i64::MIN.into(), i64::MAX.into()),
            Self::UInt64 => (0, u64::MAX.into()),
        }
    }
}

impl Integer {
    /// The least and the greatest value: the declared bounds, or else those of the width.
    pub(crate) fn range(&self) -> (i128, i128) {
        let (least, most) = self.width.range();
        (self.min.unwrap_or(least), self.max.unwrap_or(most))
    }

    /// Describes the bound that `value` breaks, in words that follow "must be".
    pub(crate) fn broken_rule(&self, value: i128) -> Option<String> {
        let (least, most) = self.range();
        let rule = |declared: Option<i128>, keyword: &'static str| {
            if declared.is_some() {
                keyword
            } else {
                self.width.name()
            }
        };
        if value < least {
            Some(format!(
                "at least {least} (`{}`)",
                rule(self.min, "min_value")
            ))
        } else {
            (value > most).then(|| format!("at most {most} (`{}`)", rule(self.max, "max_value")))
        }
    }
}

impl FloatWidth {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Float32 => "Float32",
            Self::Float64 => "Float64",
        }
    }

    /// The largest magnitude. Stone's figure for 32 bits is a little under `f32::MAX`.
    pub(crate) fn largest(self) -> f64 {
        match self {
            Self::Float32 => 3.40282e38,
            Self::Float64 => f64::MAX,
        }
    }
}

impl Float {
    /// The least and the greatest value: the declared bounds, or else those of the width.
    pub(crate) fn range(&self) -> (f64, f64) {
        (
            self.min.unwrap_or(-self.width.largest()),
            self.max.unwrap_or(self.width.largest()),
        )
    }

    /// Describes the bound that `value` breaks, in words that follow "must be".
    pub(crate) fn broken_rule(&self, value: f64) -> Option<String> {
        let (least, most) = self.range();
        let rule = |declared: Option<f64>, keyword: &'static str| {
            if declared.is_some() {
                keyword
            } else {
                self.width.name()
            }
        };
        if value < least {
            Some(format!(
                "at least {least:?} (`{}`)",
                rule(self.min, "min_value")
            ))
        } else {
            (value > most).then(|| format!("at most {most:?} (`{}`)", rule(self.max, "max_value")))
        }
    }
}

impl Size {
    /// True if some count is ruled out. A minimum of zero rules out none.
    pub(crate) fn is_bounded(&self) -> bool {
        self.min.is_some_and(|min| min > 0) || self.max.is_some()
    }

    /// Describes the bound that a count of `found` breaks, in words that follow "must have".
    /// `thing` is what is counted, and `keywords` are the spec's names for the two bounds.
    pub(crate) fn broken_rule(
        &self,
        found: usize,
        thing: &str,
        keywords: [&str; 2],
    ) -> Option<String> {
        let things = |bound: u64| count(usize::try_from(bound).unwrap_or(usize::MAX), thing);
        match (self.min, self.max) {
            (Some(min), _) if (found as u64) < min => Some(format!(
                "at least {} (`{}`), not {found}",
                things(min),
                keywords[0]
            )),
            (_, Some(max)) if found as u64 > max => Some(format!(
                "at most {} (`{}`), not {found}",
                things(max),
                keywords[1]
            )),
            _ => None,
        }
    }
}

impl Text {
    /// The pattern that values must match. An empty pattern counts as none.
    pub(crate) fn pattern(&self) -> Option<&Pattern> {
        self.written_pattern
            .as_deref()
            .filter(|pattern| !pattern.source().is_empty())
    }

    /// True if the type has a pattern or bounds on its length.
    pub(crate) fn is_constrained(&self) -> bool {
        self.length.is_bounded() || self.pattern().is_some()
    }

    /// The length and the pattern's source, for comparing or hashing two string types.
    pub(crate) fn rules(&self) -> (Size, Option<&str>) {
        (self.length, self.pattern().map(Pattern::source))
    }

    /// True if `value` has an allowed length and matches the pattern.
    pub(crate) fn admits(&self, value: &str) -> bool {
        self.broken_length_rule(value).is_none()
            && self
                .pattern()
                .is_none_or(|pattern| pattern.matches(value) == Ok(true))
    }

    /// Describes the length bound that `value` breaks, in words that follow "must have".
    pub(super) fn broken_length_rule(&self, value: &str) -> Option<String> {
        let keywords = ["min_length", "max_length"];
        self.length.is_bounded().then(|| {
            self.length
                .broken_rule(value.chars().count(), "character", keywords)
        })?
    }
}

impl StreamFormat {
    /// The format's name in users' templates and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Events => "events",
            Self::Lines => "lines",
        }
    }
}

impl List {
    /// The name that a spec writes before the item's type.
    pub(crate) fn name(&self) -> &'static str {
        match self.stream {
            None => "List",
            Some(StreamFormat::Events) => "http.Events",
            Some(StreamFormat::Lines) => "http.Lines",
        }
    }

    /// Describes the bound that a list of `found` items breaks, in words that follow "must have".
    pub(crate) fn broken_rule(&self, found: usize) -> Option<String> {
        self.size
            .broken_rule(found, "item", ["min_items", "max_items"])
    }
}

/// A default, an attribute, an argument, or part of an example. It fits its type.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    /// An integer in the range of `i64` or `u64`.
    Int(i128),
    Float(f64),
    /// A string as written. `Bytes` and timestamps are written as strings too.
    Text(String),
    List(Vec<Value>),
    /// A map's entries. No key is repeated.
    Map(Vec<(String, Value)>),
    /// A void tag, or a member of an enum.
    Tag(FieldId),
    /// A value of a choice: its member, and a value of that member's type.
    Member(FieldId, Box<Value>),
    CatchAll,
    Example(ExampleId),
}

impl Value {
    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(crate) fn as_number(&self) -> Option<serde_json::Number> {
        match *self {
            Self::Int(value) => serde_json::Number::from_i128(value),
            Self::Float(value) => serde_json::Number::from_f64(value),
            _ => None,
        }
    }

    /// Visits each example that the value refers to directly.
    pub(crate) fn for_each_example(&self, visit: &mut impl FnMut(ExampleId)) {
        match self {
            Self::Example(id) => visit(*id),
            Self::Member(_, value) => value.for_each_example(visit),
            Self::List(items) => items.iter().for_each(|item| item.for_each_example(visit)),
            Self::Map(entries) => entries
                .iter()
                .for_each(|(_, value)| value.for_each_example(visit)),
            _ => {}
        }
    }
}
