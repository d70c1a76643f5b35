//! The records that tell a runtime how to check, choose, write and hide values.

use serde_json::Number;

use crate::backends::clients::literal::{Entries, Literal};
use crate::backends::clients::model::Model;
use crate::backends::clients::patterns::RegexEngine;
use crate::formats::timestamp::TimeFormat;
use crate::ir::builtin::Redactor;
use crate::ir::{Applied, Constant, Notes, Size, Type};
use crate::wire::{Constraint, Constraints, JsonKind, Marker, Narrowing, Rule, compare_numbers};

/// How a timestamp is written as text.
pub(crate) enum TimeEncoding<'a> {
    /// RFC 3339, with a date, a time and an offset.
    DateTime,
    /// RFC 3339, with only a date. `TimeEncoding::DATE` is its `strftime` format.
    Date,
    /// A `strftime` format, with composite directives such as `%F` spelled out.
    Format(String),
    /// No value fits the spec's format, for this reason.
    Unusable(&'a str),
}

impl<'a> TimeEncoding<'a> {
    /// The `strftime` format of `TimeEncoding::Date`.
    pub(crate) const DATE: &'static str = "%Y-%m-%d";

    /// The encoding of a timestamp type.
    pub(crate) fn of(format: &'a TimeFormat) -> Self {
        match format {
            TimeFormat::DateTime => Self::DateTime,
            TimeFormat::Date => Self::Date,
            TimeFormat::Custom(custom) => {
                custom.expanded().map_or_else(Self::Unusable, Self::Format)
            }
        }
    }
}

/// The record `Constraints`, or `None` if a client has nothing to check beyond the type itself.
pub(crate) fn constraints<'c>(
    model: &Model<'_>,
    engine: RegexEngine,
    constraints: &Constraints<'c>,
) -> Option<Entries<'c>> {
    let mut record = Entries::new("Constraints", []);
    for Constraint { rule, span } in constraints.iter() {
        match rule {
            // A runtime knows the bounds of each integer width from the type.
            Rule::Integer(integer) => {
                let (own, widest) = (integer.range(), integer.width.range());
                let bound = |own, widest| (own != widest).then_some(Literal::Integer(own));
                record.extend([
                    ("min_value", bound(own.0, widest.0)),
                    ("max_value", bound(own.1, widest.1)),
                ]);
            }
            // Every runtime keeps floats in 64 bits, so the range of `Float32` is a constraint too.
            Rule::Float(float) => {
                let bound = |own: f64| (own.abs() < f64::MAX).then_some(Literal::Float(own));
                let (min, max) = float.range();
                record.extend([("min_float", bound(min)), ("max_float", bound(max))]);
            }
            Rule::Length(size) => record.extend(bounds(["min_length", "max_length"], size)),
            Rule::Items(size) => record.extend(bounds(["min_items", "max_items"], size)),
            // `pattern` is for error messages, and `regex` is for matching. A pattern that the
            // language cannot express has no `regex`, and is left to the server.
            Rule::Pattern { pattern, .. } => record.extend([
                ("pattern", Some(Literal::text(pattern.source()))),
                (
                    "regex",
                    engine.anchored(model, pattern, span).map(Literal::Text),
                ),
            ]),
            Rule::Above(_)
            | Rule::Below(_)
            | Rule::MultipleOf(_)
            | Rule::Unique
            | Rule::Entries(_) => {}
        }
    }
    // A value may have each of these rules several times, through aliases.
    let above = constraints.above().max_by(|a, b| compare_numbers(a, b));
    let below = constraints.below().min_by(|a, b| compare_numbers(a, b));
    record.extend([
        // Exclusive bounds and steps are decimal numbers without an exponent, so that a runtime can
        // compare them exactly with integers of 64 bits.
        ("above", above.map(decimal)),
        ("below", below.map(decimal)),
        // The value's shortest decimal form must be a multiple of each, so 0.3 is one of 0.1.
        (
            "multiple_of",
            Literal::list(constraints.steps().map(decimal)),
        ),
        // Items are compared as JSON: `1` equals `1.0`, and keys have no order.
        ("unique", Literal::flag(constraints.is_unique())),
    ]);
    record.extend(bounds(
        ["min_entries", "max_entries"],
        constraints.entries(),
    ));
    (!record.entries.is_empty()).then_some(record)
}

fn decimal(number: &Number) -> Literal<'static> {
    match number.as_f64().filter(|_| number.is_f64()) {
        Some(float) => Literal::text((float + 0.0).to_string()),
        None => Literal::text(number.to_string()),
    }
}

/// The record `Narrowing`: the values for which a runtime reads one member of a choice.
pub(crate) fn narrowing(member: &Narrowing) -> Entries<'_> {
    let kind = |kind: &JsonKind| Literal::Word {
        set: "Kind",
        word: kind.name(),
    };
    let json = |constant: &Constant| Literal::text(constant.to_json().to_string());
    let marker = |marker: &Marker| {
        let key = Literal::text(marker.key.clone());
        Literal::Record(Entries::new(
            "Marker",
            [("key", Some(key)), ("json", Some(json(&marker.value)))],
        ))
    };
    Entries::new(
        "Narrowing",
        [
            ("kinds", Literal::list(member.kinds.iter().map(kind))),
            // The JSON text of each value that the member can have, if they are known.
            ("values", Literal::list(member.values.iter().map(json))),
            // An object rules the member out if it has neither `json` nor `null` under a `key`.
            ("markers", Literal::list(member.markers.iter().map(marker))),
        ],
    )
}

fn bounds(keys: [&'static str; 2], size: Size) -> [(&'static str, Option<Literal<'static>>); 2] {
    [
        (keys[0], size.min.filter(|min| *min > 0).map(Literal::Count)),
        (keys[1], size.max.map(Literal::Count)),
    ]
}

/// The record `Redaction`: how logs hide a value. Without a `regex`, they hide all of it.
pub(crate) fn redaction<'r>(
    model: &Model<'_>,
    engine: RegexEngine,
    redactor: Applied<'r, Redactor>,
) -> Entries<'r> {
    let visible = redactor.value.visible.as_deref();
    let found = visible.and_then(|pattern| engine.searching(model, pattern, redactor.span));
    let (regex, groups) = found.unzip();
    let groups = groups
        .into_iter()
        .flatten()
        .filter_map(|it| it.try_into().ok());
    Entries::new(
        "Redaction",
        [
            ("hash", Literal::flag(redactor.hashes)),
            ("regex", regex.map(Literal::Text)),
            // The groups of `regex` that stay visible. An engine that runs the spec's pattern
            // unchanged is given none, and uses them all.
            ("groups", Literal::list(groups.map(Literal::Small))),
        ],
    )
}

/// True if printing a value of `ty` as it is would show something redacted. Structs and unions are
/// not looked into, because each hides its own members.
pub(crate) fn is_secret(model: &Model<'_>, ty: &Type, notes: &Notes) -> bool {
    let mut ty = ty;
    loop {
        ty = match ty {
            Type::Alias(id) if model.api[*id].notes.redaction().is_some() => return true,
            Type::Alias(id) => &model.api[*id].target,
            Type::Nullable(inner) => inner,
            Type::List(list) => &list.item,
            Type::Map(map) => &map.value,
            _ => return notes.redaction().is_some(),
        };
    }
}
