//! Compares the constraints on two values of the same kind, and the formats of two timestamps.

use serde_json::{Number, Value as Json};

use super::comparison::Comparison;
use super::limits::{End, Limits, NumberLimits, StringLimits, range};
use super::location::{Location, TypeUse};
use super::values::kind;
use crate::diagnostics::Code;
use crate::formats::pattern::{Search, Sought};
use crate::formats::timestamp::TimeFormat;
use crate::ir::Size;
use crate::support::text::clip;
use crate::wire::{common_multiple, compare_numbers};

impl<'a> Comparison<'a> {
    /// Records each constraint of the decoder that a value of the encoder may break.
    pub(super) fn constraints(&mut self, encoder: TypeUse<'a>, decoder: TypeUse<'a>) {
        let locations = [encoder.location, decoder.location];
        let sent = encoder.limits(self.encoder);
        let Limits {
            number,
            string,
            size,
            is_unique,
        } = decoder.limits(self.decoder);
        self.numbers([encoder, decoder], &sent.number, &number);
        self.strings(locations, sent.string, string);
        self.sizes("size", locations, [sent.size, size], range(sent.size));
        if is_unique && !sent.is_unique && range(sent.size).1 > 1 {
            let states = ["free to repeat an item", "`schema.Unique`"].map(String::from);
            self.record(self.changed(Code::ChangedConstraint, "", locations, states));
        }
    }

    fn changed_constraint(
        &mut self,
        aspect: &str,
        locations: [Location<'a>; 2],
        values: [Option<String>; 2],
        advice: String,
    ) {
        let values = values.map(|value| value.unwrap_or_else(|| "none".to_owned()));
        let change = self.changed(Code::ChangedConstraint, aspect, locations, values);
        self.record(change.advice(advice));
    }

    fn numbers(
        &mut self,
        [encoder, decoder]: [TypeUse<'a>; 2],
        sent: &NumberLimits<'_>,
        expected: &NumberLimits<'_>,
    ) {
        let locations = [encoder.location, decoder.location];
        // A float that is decoded as an integer is a changed type, and does not get here.
        let NumberLimits {
            is_integer: _,
            minimum,
            maximum,
            steps,
        } = expected;
        for (end, aspect, bounds) in [
            (End::Minimum, "the minimum", (&sent.minimum, minimum)),
            (End::Maximum, "the maximum", (&sent.maximum, maximum)),
        ] {
            let (Some(sent), Some(expected)) = bounds else {
                continue;
            };
            if !expected.is_tighter(sent, end) {
                continue;
            }
            if !expected.is_declared
                && kind(self.encoder.api, encoder.ty) != kind(self.decoder.api, decoder.ty)
            {
                return self.changed_type(encoder, decoder);
            }
            let bounds = [sent.describe(), expected.describe()];
            self.changed_constraint(aspect, locations, bounds, String::new());
        }
        for &step in steps.iter().filter(|step| !is_multiple_of(sent, step)) {
            let steps = [sent.steps.first().copied(), Some(step)];
            let steps = steps.map(|step| step.map(Number::to_string));
            self.changed_constraint("the `schema.MultipleOf`", locations, steps, String::new());
        }
    }

    /// `possible` is the range of sizes that the encoder's values can have. A pattern may make it
    /// narrower than the declared one.
    fn sizes(
        &mut self,
        noun: &str,
        locations: [Location<'a>; 2],
        sizes: [Size; 2],
        possible: (u64, u64),
    ) {
        let allowed = range(sizes[1]);
        let ends = [
            (
                possible.0 < allowed.0,
                "minimum",
                sizes.map(|size| size.min),
            ),
            (
                possible.1 > allowed.1,
                "maximum",
                sizes.map(|size| size.max),
            ),
        ];
        for (_, end, bounds) in ends.into_iter().filter(|(is_broken, ..)| *is_broken) {
            let bounds = bounds.map(|bound| bound.map(|bound| bound.to_string()));
            self.changed_constraint(
                &format!("the {end} {noun}"),
                locations,
                bounds,
                String::new(),
            );
        }
    }

    fn strings(
        &mut self,
        locations: [Location<'a>; 2],
        sent: StringLimits<'a>,
        expected: StringLimits<'a>,
    ) {
        let StringLimits { length, pattern } = expected;
        self.sizes(
            "length",
            locations,
            [sent.length, length],
            sent.possible_lengths(),
        );
        let advice = match self.patterns.search(Sought::Outside, sent, expected) {
            Search::None => return,
            Search::Found(text) => {
                let verdict = self.direction.pick("no longer matches", "did not match");
                format!("{} {verdict}", Json::from(clip(&text)))
            }
            Search::Unknown => {
                let (sender, receiver) = self.direction.order("old", "new");
                format!(
                    "stonec cannot prove that the {receiver} pattern matches every string that \
                     the {sender} type allows"
                )
            }
        };
        let patterns = [sent.pattern, pattern]
            .map(|pattern| pattern.map(|pattern| format!("`{}`", clip(pattern.source()))));
        self.changed_constraint("the pattern", locations, patterns, advice);
    }

    /// Records a break unless the decoder parses every timestamp that the encoder formats.
    pub(super) fn timestamps(
        &mut self,
        locations: [Location<'a>; 2],
        sent: &TimeFormat,
        expected: &TimeFormat,
    ) {
        let fits = match (sent, expected) {
            (TimeFormat::Custom(one), TimeFormat::Custom(other)) => {
                one.source == other.source
                    || one.expanded().is_ok_and(|own| Ok(own) == other.expanded())
            }
            (_, TimeFormat::Custom(_)) => false,
            _ => sent.standard_name() == expected.standard_name(),
        };
        let describe = |format: &TimeFormat| match format {
            TimeFormat::Custom(custom) => format!("`{}`", clip(&custom.source)),
            TimeFormat::DateTime => "that of `schema.DateTime`".to_owned(),
            TimeFormat::Date => "that of `schema.Date`".to_owned(),
        };
        if !fits {
            self.record(self.changed(
                Code::ChangedType,
                "the format",
                locations,
                [sent, expected].map(describe),
            ));
        }
    }
}

/// True if every number within `limits` is a multiple of `step`.
fn is_multiple_of(limits: &NumberLimits<'_>, step: &Number) -> bool {
    let steps = limits.steps.iter().map(|&step| step.clone());
    let common = steps
        .chain(limits.is_integer.then(|| 1.into()))
        .reduce(|one, other| common_multiple(&one, &other).unwrap_or(one));
    common.is_some_and(|own| {
        own == *step
            || common_multiple(&own, step).is_some_and(|both| compare_numbers(&both, &own).is_eq())
    })
}
