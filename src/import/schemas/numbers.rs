//! Converts numbers: their widths, bounds and `multipleOf`.

use std::cmp::Ordering;

use serde_json::Number;

use super::scalars::list_values;
use super::{Converter, Kinds, Merged, samples_of};
use crate::diagnostics::Code;
use crate::formats::pattern::Pattern;
use crate::import::document::Node;
use crate::import::model::Ty;
use crate::import::notes::{Literal, Notes};
use crate::ir::{DECIMAL, FloatWidth, IntWidth};
use crate::wire::{common_multiple, compare_numbers};

impl Merged<'_> {
    /// The tightest bound on one side, and whether it is exclusive.
    fn bound(
        &self,
        inclusive: &'static str,
        exclusive: &'static str,
        tighter: Ordering,
    ) -> Option<(Number, bool)> {
        let plain = self
            .rules(inclusive)
            .filter_map(|rule| Some((rule.value.number()?, rule.owner.is_set(exclusive))));
        let strict = self
            .values_of(exclusive)
            .filter_map(|value| Some((value.number()?, true)));
        plain
            .chain(strict)
            .reduce(|kept, next| match compare_numbers(&next.0, &kept.0) {
                Ordering::Equal => (kept.0, kept.1 || next.1),
                order => {
                    if order == tighter {
                        next
                    } else {
                        kept
                    }
                }
            })
    }

    /// True if `value` is within the bounds.
    pub(super) fn allows_number(&self, value: &Number) -> bool {
        is_within(value, &self.bounds())
    }

    fn bounds(&self) -> [Option<(Number, bool)>; 2] {
        [
            self.bound("minimum", "exclusiveMinimum", Ordering::Greater),
            self.bound("maximum", "exclusiveMaximum", Ordering::Less),
        ]
    }
}

impl<'d> Converter<'d> {
    /// The type for a string whose format is that of a number. It gets none if it has other rules,
    /// or if its own default or example shows that the API sends other text too.
    pub(super) fn number_in_string(
        &self,
        merged: &Merged<'d>,
        format: &str,
        notes: &mut Notes,
    ) -> Option<Ty> {
        let width = match format {
            "decimal" => None,
            "int32" => Some(IntWidth::Int32),
            "int64" => Some(IntWidth::Int64),
            "uint32" => Some(IntWidth::UInt32),
            "uint64" => Some(IntWidth::UInt64),
            _ => return None,
        };
        let fits = |text: &str| match width.map(IntWidth::range) {
            Some((least, most)) => text
                .parse::<i128>()
                .is_ok_and(|whole| (least..=most).contains(&whole) && whole.to_string() == text),
            None => Pattern::new(DECIMAL).is_ok_and(|it| it.matches(text) == Ok(true)),
        };
        let mut shown = merged.parts.iter().flat_map(|part| {
            let examples = samples_of(*part).into_iter().map(|sample| sample.value);
            examples.chain(part.get("default")).filter_map(Node::text)
        });
        let is_plain = merged.rules.is_empty() && !self.generated.contains(merged.parts[0]);
        (is_plain && shown.all(fits)).then(|| {
            width.map_or(Ty::Decimal, |width| {
                notes.annotate("json.AsString", []);
                Ty::Integer(width, Box::default())
            })
        })
    }

    /// Converts a number schema, or returns `None` if no number satisfies it.
    pub(crate) fn number(
        &self,
        merged: &Merged<'d>,
        kinds: Kinds,
        listed: Option<(Node<'d>, Vec<Node<'d>>)>,
        notes: &mut Notes,
    ) -> Option<Ty> {
        let (mut bounds, mut is_integer) =
            (merged.bounds(), kinds & Kinds::NUMBER == Kinds::INTEGER);
        if self.generated.contains(merged.parts[0]) {
            restore_constraints(merged.parts[0], notes);
            // An exclusive bound has become an annotation.
            bounds = bounds.map(|bound| bound.filter(|(_, is_exclusive)| !is_exclusive));
        }
        multiples(merged, notes);
        if let Some((keyword, mut values)) = listed {
            values.retain(|value| {
                value
                    .number()
                    .is_some_and(|value| is_within(&value, &bounds))
            });
            values.sort_by(|a, b| {
                a.number()
                    .zip(b.number())
                    .map_or(Ordering::Equal, |(a, b)| compare_numbers(&a, &b))
            });
            let (least, most) = (values.first()?, values.last()?);
            // JSON Schema treats 1.0 and 1 as equal, and only a float accepts both.
            is_integer &= values.len() > 1 || merged.text_at("type") == Some("integer");
            let span = least
                .as_integer()
                .zip(most.as_integer())
                .map(|(least, most)| most.abs_diff(least));
            if values.len() > 1 && !(is_integer && span == Some(values.len() as u128 - 1)) {
                notes.warn_widened(
                    keyword,
                    format!(
                        "allowing only {} has no equivalent in Stone, so other values are \
                         accepted too",
                        list_values(&values)
                    ),
                );
            }
            bounds = [least, most].map(|value| Some((value.number()?, false)));
        }
        let restored = merged
            .text_at("x-stone-type")
            .map(|name| name.to_ascii_lowercase().replace("float32", "float"));
        let format = restored
            .as_deref()
            .or(merged.text_at("format"))
            .unwrap_or_default();
        // The limits of 64 bits are often written as the nearest float, which is just beyond them.
        let range = i64::MIN as f64..=u64::MAX as f64;
        let is_beyond =
            |(bound, _): &(Number, bool)| !range.contains(&bound.as_f64().unwrap_or(0.0));
        if is_integer && bounds.iter().flatten().any(is_beyond) {
            notes.warn_dropped(
                merged.parts[0],
                "the values that do not fit in 64 bits were dropped, because Stone has no larger \
                 integer",
            );
        }
        if is_integer {
            integer(format, bounds)
        } else {
            float(format, bounds, notes)
        }
    }
}

/// Restores annotations such as `schema.Unique` from the keywords that stonec generated for them.
pub(crate) fn restore_constraints(node: Node<'_>, notes: &mut Notes) {
    let number = |key: &str| node.get(key)?.number().map(Literal::Number);
    let names = [
        ("multipleOf", "MultipleOf"),
        ("exclusiveMinimum", "Above"),
        ("exclusiveMaximum", "Below"),
    ];
    for (key, name) in names {
        // In OpenAPI 2, `exclusiveMinimum` is a boolean that modifies `minimum`.
        let flagged = || {
            number(if name == "Above" {
                "minimum"
            } else {
                "maximum"
            })
            .filter(|_| node.is_set(key))
        };
        number(key)
            .or_else(flagged)
            .into_iter()
            .for_each(|n| notes.annotate(&format!("schema.{name}"), [n]));
    }
    if node.is_set("uniqueItems") {
        notes.annotate("schema.Unique", []);
    }
    if node.has("minProperties") || node.has("maxProperties") {
        let bounds = [
            ("min", number("minProperties")),
            ("max", number("maxProperties")),
        ];
        notes.annotate_by_name(
            "schema.Entries",
            bounds.into_iter().filter_map(|(name, n)| Some((name, n?))),
        );
    }
}

/// Combines every `multipleOf` into one `schema.MultipleOf`.
fn multiples(merged: &Merged<'_>, notes: &mut Notes) {
    let mut step: Option<Number> = None;
    for (value, next) in merged
        .values_of("multipleOf")
        .filter_map(|value| Some((value, value.number()?)))
    {
        if next.as_f64().is_none_or(|next| next <= 0.0) {
            notes.warn(
                Code::IgnoredKeyword,
                value.span(),
                "`multipleOf` must be greater than zero, so it was dropped",
            );
            continue;
        }
        match step
            .as_ref()
            .map_or(Some(next.clone()), |step| common_multiple(step, &next))
        {
            Some(both) => step = Some(both),
            None => notes.warn_widened(
                value,
                "this `multipleOf` cannot be combined with the other one, so it was dropped",
            ),
        }
    }
    step.into_iter()
        .for_each(|step| notes.annotate("schema.MultipleOf", [Literal::Number(step)]));
}

fn is_within(value: &Number, bounds: &[Option<(Number, bool)>; 2]) -> bool {
    bounds
        .iter()
        .zip([Ordering::Greater, Ordering::Less])
        .all(|(bound, inside)| {
            bound.as_ref().is_none_or(
                |(bound, is_exclusive)| match compare_numbers(value, bound) {
                    Ordering::Equal => !is_exclusive,
                    order => order == inside,
                },
            )
        })
}

fn integer(format: &str, [min, max]: [Option<(Number, bool)>; 2]) -> Option<Ty> {
    let whole = |(bound, is_exclusive): (Number, bool), round: fn(f64) -> f64, inward: i128| {
        let float = bound.as_f64().unwrap_or_default();
        let rounded = bound.as_i128().unwrap_or(round(float) as i128);
        rounded.saturating_add(if is_exclusive && float.fract() == 0.0 {
            inward
        } else {
            0
        })
    };
    let (min, max) = (
        min.map(|min| whole(min, f64::ceil, 1)),
        max.map(|max| whole(max, f64::floor, -1)),
    );
    let contains_bounds = |width: IntWidth| {
        [min, max]
            .into_iter()
            .flatten()
            .all(|bound| (width.range().0..=width.range().1).contains(&bound))
    };
    let is_unsigned = min.map_or(max.is_some_and(|max| max == u64::MAX.into()), |min| {
        min >= 0
    });
    let is_at_32_bits = min == Some(i32::MIN.into()) || max == Some(i32::MAX.into());
    let width = match format {
        "int32" if contains_bounds(IntWidth::Int32) => IntWidth::Int32,
        "" if is_at_32_bits
            && min.is_some()
            && max.is_some()
            && contains_bounds(IntWidth::Int32) =>
        {
            IntWidth::Int32
        }
        "uint32" if contains_bounds(IntWidth::UInt32) => IntWidth::UInt32,
        "uint64" if contains_bounds(IntWidth::UInt64) => IntWidth::UInt64,
        _ if is_unsigned && max == Some(u32::MAX.into()) => IntWidth::UInt32,
        _ if is_unsigned && !contains_bounds(IntWidth::Int64) => IntWidth::UInt64,
        _ => IntWidth::Int64,
    };
    let (least, most) = width.range();
    let bounds = [
        min.filter(|min| *min > least),
        max.filter(|max| *max < most),
    ];
    (bounds[0].unwrap_or(least) <= bounds[1].unwrap_or(most))
        .then(|| Ty::Integer(width, Box::new(bounds)))
}

fn float(format: &str, bounds: [Option<(Number, bool)>; 2], notes: &mut Notes) -> Option<Ty> {
    let size = |number: &Number| number.as_f64().unwrap_or_default();
    if let [Some((min, above)), Some((max, below))] = &bounds
        && (size(min) > size(max) || (size(min) == size(max) && (*above || *below)))
    {
        return None;
    }
    let short = FloatWidth::Float32.largest();
    let sizes = || bounds.iter().flatten().map(|(bound, _)| size(bound).abs());
    let is_short = (format == "float" || sizes().any(|size| size == short))
        && sizes().all(|size| size <= short);
    let mut names = ["schema.Above", "schema.Below"]
        .into_iter()
        .zip([-short, short]);
    let inclusive = bounds.map(|bound| {
        let (name, implied) = names.next()?;
        match bound? {
            (bound, true) => {
                notes.annotate(name, [Literal::Number(bound)]);
                None
            }
            (bound, false) => Some(bound).filter(|bound| !is_short || size(bound) != implied),
        }
    });
    Some(Ty::Float(
        if is_short {
            FloatWidth::Float32
        } else {
            FloatWidth::Float64
        },
        inclusive,
    ))
}
