//! Bounds, lengths, patterns and formats.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use serde_json::{Number, Value as Json};

use super::pass::Pass;
use super::site::{Site, Slot};
use super::values::kind;
use crate::diagnostics::Code;
use crate::formats::pattern::{Search, Sought};
use crate::formats::timestamp::TimeFormat;
use crate::ir::{Api, Builtin, Size, Text, Type};
use crate::support::limits::PATTERN_COMPARISON_STEPS;
use crate::support::text::clip;
use crate::wire::{common_multiple, compare_numbers};

type Rules<'a> = (Size, Option<&'a str>);

/// Compares the strings of two types, once for each pair, and within one allowance for all.
#[derive(Default)]
pub struct Patterns<'a> {
    known: FxHashMap<(Sought, Rules<'a>, Option<&'a str>), Search>,
    steps: usize,
}

impl<'a> Patterns<'a> {
    /// Looks among the strings of `one` for one that the pattern of `other` matches, or does not.
    fn search(&mut self, sought: Sought, one: &'a Text, other: &'a Text) -> Search {
        let (rules, source) = (one.rules(), other.rules().1);
        let Some(pattern) = other.pattern().filter(|_| source != rules.1) else {
            return if sought == Sought::Outside {
                Search::None
            } else {
                Search::Unknown
            };
        };
        let search = self
            .known
            .entry((sought, rules, source))
            .or_insert_with(|| {
                let allowed = PATTERN_COMPARISON_STEPS
                    .saturating_sub(self.steps)
                    .min(PATTERN_COMPARISON_STEPS / 50);
                let (search, steps) = pattern.search(sought, one.pattern(), lengths(one), allowed);
                self.steps += steps;
                search
            });
        search.clone()
    }

    pub fn is_within(&mut self, one: &'a Text, other: &'a Text) -> bool {
        let (own, allowed) = (lengths(one), range(other.length));
        own.0 >= allowed.0
            && own.1 <= allowed.1
            && self.search(Sought::Outside, one, other) == Search::None
    }

    pub fn may_overlap(&mut self, one: &'a Text, other: &'a Text) -> bool {
        let (own, others) = (lengths(one), lengths(other));
        own.0 <= others.1
            && others.0 <= own.1
            && self.search(Sought::Inside, one, other) != Search::None
    }
}

fn range(size: Size) -> (u64, u64) {
    (size.min.unwrap_or(0), size.max.unwrap_or(u64::MAX))
}

/// What its bounds and its pattern both allow.
fn lengths(text: &Text) -> (u64, u64) {
    let (declared, matched) = (
        range(text.length),
        text.pattern()
            .map_or((0, u64::MAX), |pattern| pattern.lengths()),
    );
    (declared.0.max(matched.0), declared.1.min(matched.1))
}

/// One end of a range of numbers.
struct Bound {
    at: Number,
    is_excluded: bool,
    /// False for the end of the type's own range.
    is_written: bool,
}

impl Bound {
    /// The lower end if `inward` is `Greater`, and otherwise the upper.
    fn of<'a>(api: &'a Api, slot: Slot<'a>, inward: Ordering) -> Option<Self> {
        fn end<T>(inward: Ordering, (lower, upper): (T, T)) -> T {
            if inward == Ordering::Greater {
                lower
            } else {
                upper
            }
        }
        let ty = api.resolve(slot.ty).0;
        let (at, is_written) = match ty {
            Type::Integer(own) => (
                Number::from_i128(end(inward, own.range())),
                end(inward, (own.min, own.max)).is_some(),
            ),
            Type::Float(own) => (
                Number::from_f64(end(inward, own.range())),
                end(inward, (own.min, own.max)).is_some(),
            ),
            _ => return None,
        };
        let added = slot
            .narrowings(api, end(inward, (Builtin::Above, Builtin::Below)))
            .filter_map(|annotation| {
                let at = annotation.arg("n").as_number()?;
                let next_whole = || {
                    let float = at
                        .as_f64()
                        .filter(|float| float.abs() < 1e15 && matches!(ty, Type::Integer(_)))?;
                    Number::from_i128(end(
                        inward,
                        (float.floor() as i128 + 1, float.ceil() as i128 - 1),
                    ))
                };
                Some(match next_whole() {
                    Some(at) => Self {
                        at,
                        is_excluded: false,
                        is_written: true,
                    },
                    None => Self {
                        at,
                        is_excluded: true,
                        is_written: true,
                    },
                })
            });
        let own = Self {
            at: at?,
            is_excluded: false,
            is_written,
        };
        Some(added.fold(own, |tightest, next| {
            if next.is_tighter(&tightest, inward) {
                next
            } else {
                tightest
            }
        }))
    }

    fn is_tighter(&self, other: &Self, inward: Ordering) -> bool {
        match compare_numbers(&self.at, &other.at) {
            Ordering::Equal => self.is_excluded && !other.is_excluded,
            order => order == inward,
        }
    }

    fn describe(&self) -> String {
        match (self.is_written, self.is_excluded) {
            (false, _) => "none".to_owned(),
            (true, false) => self.at.to_string(),
            (true, true) => format!("{} (excluded)", self.at),
        }
    }
}

impl<'a> Pass<'a> {
    fn constrained(
        &mut self,
        aspect: &str,
        sites: [Site<'a>; 2],
        values: [Option<String>; 2],
        advice: String,
    ) {
        let values = values.map(|value| value.unwrap_or_else(|| "none".to_owned()));
        self.note(
            self.altered(Code::ChangedConstraint, aspect, sites, values)
                .advice(advice),
        );
    }

    pub fn numbers(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        let (apis, sites) = (
            [self.writer.api, self.reader.api],
            [writer.site, reader.site],
        );
        for (inward, aspect) in [
            (Ordering::Greater, "the minimum"),
            (Ordering::Less, "the maximum"),
        ] {
            let bounds = Bound::of(apis[0], writer, inward).zip(Bound::of(apis[1], reader, inward));
            let Some((written, read)) =
                bounds.filter(|(written, read)| read.is_tighter(written, inward))
            else {
                continue;
            };
            if !read.is_written && kind(apis[0], writer.ty) != kind(apis[1], reader.ty) {
                return self.retyped(writer, reader);
            }
            self.constrained(
                aspect,
                sites,
                [written, read].map(|bound| Some(bound.describe())),
                String::new(),
            );
        }
        let step = |api, slot: Slot<'a>| {
            slot.narrowings(api, Builtin::MultipleOf)
                .filter_map(|annotation| annotation.arg("n").as_number())
        };
        for read in step(apis[1], reader) {
            let is_whole = matches!(apis[0].resolve(writer.ty).0, Type::Integer(_));
            let own = step(apis[0], writer).chain(is_whole.then(|| 1.into()));
            let own = own.reduce(|one, other| common_multiple(&one, &other).unwrap_or(one));
            let divides = |own: &Number| {
                *own == read
                    || common_multiple(own, &read)
                        .is_some_and(|common| compare_numbers(&common, own).is_eq())
            };
            if !own.as_ref().is_some_and(divides) {
                let steps = [step(apis[0], writer).next(), Some(read)]
                    .map(|step| step.map(|step| step.to_string()));
                self.constrained("the `schema.MultipleOf`", sites, steps, String::new());
            }
        }
    }

    /// `reached` is what the writer's values can have, which may be less than it declares.
    fn sizes(&mut self, noun: &str, sites: [Site<'a>; 2], sizes: [Size; 2], reached: (u64, u64)) {
        let allowed = range(sizes[1]);
        let ends = [
            (reached.0 < allowed.0, "minimum", sizes.map(|size| size.min)),
            (reached.1 > allowed.1, "maximum", sizes.map(|size| size.max)),
        ];
        for (_, end, bounds) in ends.into_iter().filter(|(is_broken, ..)| *is_broken) {
            let bounds = bounds.map(|bound| bound.map(|bound| bound.to_string()));
            self.constrained(&format!("the {end} {noun}"), sites, bounds, String::new());
        }
    }

    pub fn texts(&mut self, sites: [Site<'a>; 2], written: &'a Text, read: &'a Text) {
        self.sizes(
            "length",
            sites,
            [written.length, read.length],
            lengths(written),
        );
        let advice = match self.patterns.search(Sought::Outside, written, read) {
            Search::None => return,
            Search::Found(text) => {
                format!(
                    "{} {}",
                    Json::from(clip(&text)),
                    self.flow.pick("no longer fits", "did not fit")
                )
            }
            Search::Unknown => {
                "stonec cannot show that the one pattern takes all that the other does".to_owned()
            }
        };
        let patterns = [written, read].map(|text| {
            text.pattern()
                .map(|pattern| format!("`{}`", clip(pattern.source())))
        });
        self.constrained("the pattern", sites, patterns, advice);
    }

    pub fn times(&mut self, sites: [Site<'a>; 2], written: &TimeFormat, read: &TimeFormat) {
        let fits = match (written, read) {
            (TimeFormat::Custom(one), TimeFormat::Custom(other)) => {
                one.source == other.source
                    || one.expanded().is_ok_and(|own| Ok(own) == other.expanded())
            }
            (_, TimeFormat::Custom(_)) => false,
            _ => written.standard_name() == read.standard_name(),
        };
        let describe = |format: &TimeFormat| match format {
            TimeFormat::Custom(custom) => format!("`{}`", clip(&custom.source)),
            TimeFormat::DateTime => "that of `schema.DateTime`".to_owned(),
            TimeFormat::Date => "that of `schema.Date`".to_owned(),
        };
        if !fits {
            self.note(self.altered(
                Code::ChangedType,
                "the format",
                sites,
                [written, read].map(describe),
            ));
        }
    }

    pub fn lists(&mut self, [writer, reader]: [Slot<'a>; 2], written: Size, read: Size) {
        let sites = [writer.site, reader.site];
        self.sizes("size", sites, [written, read], range(written));
        let is_unique =
            |api, slot: Slot<'a>| slot.narrowings(api, Builtin::Unique).next().is_some();
        if is_unique(self.reader.api, reader)
            && !is_unique(self.writer.api, writer)
            && range(written).1 > 1
        {
            let states = ["free to repeat an item", "`schema.Unique`"].map(String::from);
            self.note(self.altered(Code::ChangedConstraint, "", sites, states));
        }
    }

    pub fn entries(&mut self, writer: Slot<'a>, reader: Slot<'a>) {
        let sizes = [(self.writer.api, writer), (self.reader.api, reader)].map(|(api, slot)| {
            let bounds = |name| {
                slot.narrowings(api, Builtin::Entries)
                    .filter_map(move |found| found.unsigned(name))
            };
            Size {
                min: bounds("min").max(),
                max: bounds("max").min(),
            }
        });
        self.sizes("size", [writer.site, reader.site], sizes, range(sizes[0]));
    }
}
