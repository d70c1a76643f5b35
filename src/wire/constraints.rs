//! Every rule on a value: the arguments of its type, and what `schema` annotations add.
//!
//! The validator, sample values, `breaking`, the schemas, the site and the clients all read rules
//! from here. To add one, add a `Rule`; the compiler then shows each `match` that must handle it.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use serde_json::{Number, Value as Json};

use super::{Wire, decimal};
use crate::formats::pattern::Pattern;
use crate::ir::{BuiltinValue, Float, Integer, Notes, Size, Type};
use crate::source::Span;
use crate::support::text::clip;

/// One rule on a value. A value of another JSON kind, such as `null`, never breaks it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule<'a> {
    /// An integer's inclusive bounds: the declared ones, or else those of its width.
    Integer(&'a Integer),
    /// A float's inclusive bounds: the declared ones, or else those of its width.
    Float(&'a Float),
    /// Bounds on a string's length, in code points.
    Length(Size),
    /// A pattern that the whole string must match. The flags mark the patterns of `schema.Uuid`
    /// and `schema.Decimal`.
    Pattern {
        pattern: &'a Pattern,
        is_uuid: bool,
        is_decimal: bool,
    },
    /// Bounds on the number of a list's items.
    Items(Size),
    /// `schema.Above`: an exclusive lower bound.
    Above(&'a Number),
    /// `schema.Below`: an exclusive upper bound.
    Below(&'a Number),
    /// `schema.MultipleOf`.
    MultipleOf(&'a Number),
    /// `schema.Unique`: no two items of a list are equal.
    Unique,
    /// `schema.Entries`: bounds on the number of a map's entries.
    Entries(Size),
}

/// A rule, and where the spec states it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint<'a> {
    pub rule: Rule<'a>,
    pub span: Span,
}

/// The rules on one value: its type's first, then its annotations' in the order written. The items
/// of a list, and the keys and values of a map, have constraints of their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constraints<'a>(Vec<Constraint<'a>>);

impl<'a> Wire<'a> {
    /// Every rule on a value of `ty`, through all aliases. `span` is where the spec writes `ty`,
    /// and `notes` are those of the member that has the type, if any.
    pub(crate) fn constraints<'t>(
        &self,
        ty: &'t Type,
        span: Span,
        notes: Option<&'t Notes>,
    ) -> Constraints<'t>
    where
        'a: 't,
    {
        let aliases = || self.api.alias_chain(ty);
        let span = aliases().last().map_or(span, |alias| alias.type_span);
        let mut constraints = Constraints::declared(self.api.resolve(ty).0, span, notes);
        aliases().for_each(|alias| constraints.add_annotations(&alias.notes));
        constraints
    }
}

impl<'a> Constraints<'a> {
    /// Only the rules that one declaration writes, without following aliases. It is for outputs in
    /// which an alias has a definition of its own, and so carries its own rules.
    pub(crate) fn declared(ty: &'a Type, span: Span, notes: Option<&'a Notes>) -> Self {
        let rules = Rule::of_type(ty).map(|rule| Constraint { rule, span });
        let mut constraints = Self(rules.collect());
        if let Some(notes) = notes {
            constraints.add_annotations(notes);
        }
        constraints
    }

    /// Only the rules that a declaration's annotations add.
    pub(crate) fn of_annotations(notes: &'a Notes) -> Self {
        let mut constraints = Self::default();
        constraints.add_annotations(notes);
        constraints
    }

    fn add_annotations(&mut self, notes: &'a Notes) {
        self.0.extend(notes.annotations.iter().filter_map(|it| {
            let rule = Rule::of_annotation(it.value.as_ref()?)?;
            Some(Constraint {
                rule,
                span: it.span,
            })
        }));
    }

    /// Each rule with its span.
    pub(crate) fn iter(&self) -> impl Iterator<Item = Constraint<'a>> {
        self.0.iter().copied()
    }

    /// Each rule.
    pub(crate) fn rules(&self) -> impl Iterator<Item = Rule<'a>> {
        self.iter().map(|constraint| constraint.rule)
    }

    /// The exclusive lower bounds.
    pub(crate) fn above(&self) -> impl Iterator<Item = &'a Number> {
        self.rules().filter_map(|rule| match rule {
            Rule::Above(bound) => Some(bound),
            _ => None,
        })
    }

    /// The exclusive upper bounds.
    pub(crate) fn below(&self) -> impl Iterator<Item = &'a Number> {
        self.rules().filter_map(|rule| match rule {
            Rule::Below(bound) => Some(bound),
            _ => None,
        })
    }

    /// The numbers that the value must be a multiple of.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &'a Number> {
        self.rules().filter_map(|rule| match rule {
            Rule::MultipleOf(step) => Some(step),
            _ => None,
        })
    }

    /// True if a list may not repeat an item.
    pub(crate) fn is_unique(&self) -> bool {
        self.rules().any(|rule| matches!(rule, Rule::Unique))
    }

    /// The tightest bounds on the number of a map's entries.
    pub(crate) fn entries(&self) -> Size {
        let sizes = || {
            self.rules().filter_map(|rule| match rule {
                Rule::Entries(size) => Some(size),
                _ => None,
            })
        };
        Size {
            min: sizes().filter_map(|size| size.min).max(),
            max: sizes().filter_map(|size| size.max).min(),
        }
    }

    /// True if `value` breaks none of the rules.
    pub(crate) fn allow(&self, value: &Json) -> bool {
        self.rules().all(|rule| rule.broken_by(value).is_none())
    }
}

impl<'a> Rule<'a> {
    /// The rules that a type's own arguments state. Aliases are not followed.
    pub(crate) fn of_type(mut ty: &'a Type) -> impl Iterator<Item = Self> {
        while let Type::Nullable(inner) = ty {
            ty = inner;
        }
        let bounded = |size: Size| (size != Size::default()).then_some(size);
        let rules = match ty {
            Type::Integer(integer) => [Some(Self::Integer(integer)), None],
            Type::Float(float) => [Some(Self::Float(float)), None],
            Type::String(text) => {
                let (is_uuid, is_decimal) = (text.is_uuid, text.is_decimal);
                let pattern = |pattern| Self::Pattern {
                    pattern,
                    is_uuid,
                    is_decimal,
                };
                [
                    bounded(text.length).map(Self::Length),
                    text.pattern().map(pattern),
                ]
            }
            Type::List(list) => [bounded(list.size).map(Self::Items), None],
            _ => [None, None],
        };
        rules.into_iter().flatten()
    }

    /// The rule that a built-in annotation states, if it states one.
    pub(crate) fn of_annotation(value: &'a BuiltinValue) -> Option<Self> {
        Some(match value {
            BuiltinValue::Above(bound) => Self::Above(bound),
            BuiltinValue::Below(bound) => Self::Below(bound),
            BuiltinValue::MultipleOf(step) => Self::MultipleOf(step),
            BuiltinValue::Unique => Self::Unique,
            BuiltinValue::Entries(size) => Self::Entries(*size),
            _ => return None,
        })
    }

    /// True for a rule of a `schema` annotation, false for an argument of the type.
    pub(crate) fn is_annotation(self) -> bool {
        match self {
            Self::Integer(_)
            | Self::Float(_)
            | Self::Length(_)
            | Self::Pattern { .. }
            | Self::Items(_) => false,
            Self::Above(_)
            | Self::Below(_)
            | Self::MultipleOf(_)
            | Self::Unique
            | Self::Entries(_) => true,
        }
    }

    /// Says how `value` breaks the rule, in words that follow its path: "must be at most 5, not 7".
    pub(crate) fn broken_by(self, value: &Json) -> Option<String> {
        match self {
            Self::Integer(bounds) => broken_integer_rule(bounds, value.as_number()?),
            Self::Float(bounds) => {
                let bound = bounds.broken_rule(value.as_f64()?)?;
                Some(format!("must be {bound}, not {value}"))
            }
            Self::Length(size) => {
                let text = value.as_str()?;
                let keywords = ["min_length", "max_length"];
                let bound = size.broken_rule(text.chars().count(), "character", keywords)?;
                Some(format!("must have {bound}: {}", Json::from(clip(text))))
            }
            Self::Pattern {
                pattern,
                is_uuid,
                is_decimal,
            } => {
                let noun = is_uuid
                    .then_some("a UUID")
                    .or(is_decimal.then_some("a decimal such as \"-12.50\""));
                broken_pattern(pattern, noun, value.as_str()?)
            }
            Self::Items(size) => {
                let keywords = ["min_items", "max_items"];
                let bound = size.broken_rule(value.as_array()?.len(), "item", keywords)?;
                Some(format!("must have {bound}"))
            }
            Self::Above(n) => (decimal::compare(value.as_number()?, n) != Ordering::Greater)
                .then(|| format!("must be above {n} (`schema.Above`), not {value}")),
            Self::Below(n) => (decimal::compare(value.as_number()?, n) != Ordering::Less)
                .then(|| format!("must be below {n} (`schema.Below`), not {value}")),
            Self::MultipleOf(n) => (!decimal::is_multiple(value.as_number()?, n))
                .then(|| format!("must be a multiple of {n} (`schema.MultipleOf`), not {value}")),
            Self::Unique => {
                let (first, second) = first_repeat(value.as_array()?)?;
                Some(format!(
                    "must not repeat an item (`schema.Unique`), \
                     but [{first}] and [{second}] are equal"
                ))
            }
            Self::Entries(size) => {
                let keywords = ["schema.Entries"; 2];
                let bound = size.broken_rule(value.as_object()?.len(), "key", keywords)?;
                Some(format!("must have {bound}"))
            }
        }
    }
}

fn broken_integer_rule(bounds: &Integer, number: &Number) -> Option<String> {
    // Integers beyond 64 bits are parsed as floats.
    let beyond = || {
        number
            .as_f64()
            .filter(|float| float.abs() >= 2_f64.powi(63))
            .map(|float| if float < 0.0 { i128::MIN } else { i128::MAX })
    };
    match number.as_i128().or_else(beyond) {
        Some(whole) => bounds
            .broken_rule(whole)
            .map(|bound| format!("must be {bound}, not {number}")),
        None => Some(format!("must be an integer, not {number}")),
    }
}

/// `noun` says in words what a built-in type's pattern matches.
fn broken_pattern(pattern: &Pattern, noun: Option<&str>, text: &str) -> Option<String> {
    let (source, quoted) = (|| clip(pattern.source()), || Json::from(clip(text)));
    Some(match pattern.matches(text) {
        Ok(true) => return None,
        Ok(false) if let Some(noun) = noun => format!("must be {noun}, not {}", quoted()),
        Ok(false) => format!("must match the pattern `{}`, unlike {}", source(), quoted()),
        Err(_) => format!("takes too long to match against the pattern `{}`", source()),
    })
}

/// The positions of the first two items that are equal.
fn first_repeat(items: &[Json]) -> Option<(usize, usize)> {
    let mut seen = FxHashMap::default();
    let mut items = items.iter().enumerate();
    items.find_map(|(at, item)| Some((seen.insert(comparable(item), at)?, at)))
}

/// A text that is the same for equal JSON values: `1` equals `1.0`, and keys have no order.
fn comparable(value: &Json) -> String {
    match value {
        Json::Number(number) => match number
            .as_f64()
            .filter(|float| number.is_f64() && float.fract() == 0.0)
        {
            Some(whole) => format!("{:.0}", whole + 0.0),
            None => number.to_string(),
        },
        Json::Array(items) => format!(
            "[{}]",
            items.iter().map(comparable).collect::<Vec<_>>().join(",")
        ),
        Json::Object(entries) => {
            let mut entries: Vec<String> = entries
                .iter()
                .map(|(key, value)| format!("{key:?}:{}", comparable(value)))
                .collect();
            entries.sort_unstable();
            format!("{{{}}}", entries.join(","))
        }
        _ => value.to_string(),
    }
}
