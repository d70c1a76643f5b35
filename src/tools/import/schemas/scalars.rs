//! Strings, numbers and booleans.

use std::cmp::Ordering;

use serde_json::Number;

use super::{Ask, Converter, Kinds, Merged, Typed};
use crate::diagnostics::Code;
use crate::formats::pattern::{Pattern, escape};
use crate::ir::{FloatWidth, IntWidth, Size};
use crate::support::text::{clip, one_of};
use crate::tools::import::dialect::Dialect;
use crate::tools::import::document::Node;
use crate::tools::import::model::{Member, Ty};
use crate::tools::import::notes::{Literal, Notes, is_writable};
use crate::tools::import::{pattern, words};
use crate::wire::{BASE64_PATTERN, common_multiple, compare_numbers};

impl<'d> Merged<'d> {
    pub fn size(&self, min: &'static str, max: &'static str) -> Size {
        let counts =
            |name| self.values_of(name).filter_map(Node::whole).map(|count| count.try_into().unwrap_or(u64::MAX));
        Size { min: counts(min).max().filter(|min| *min > 0), max: counts(max).min() }
    }

    /// The tightest bound on one side, and whether it is exclusive.
    fn bound(&self, inclusive: &'static str, exclusive: &'static str, tighter: Ordering) -> Option<(Number, bool)> {
        let plain = self.rules(inclusive).filter_map(|rule| Some((rule.value.number()?, rule.owner.is_set(exclusive))));
        let strict = self.values_of(exclusive).filter_map(|value| Some((value.number()?, true)));
        plain.chain(strict).reduce(|kept, next| match compare_numbers(&next.0, &kept.0) {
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

    fn bounds(&self) -> [Option<(Number, bool)>; 2] {
        [
            self.bound("minimum", "exclusiveMinimum", Ordering::Greater),
            self.bound("maximum", "exclusiveMaximum", Ordering::Less),
        ]
    }
}

pub fn is_impossible(size: Size) -> bool {
    size.min.zip(size.max).is_some_and(|(min, max)| min > max)
}

impl<'d> Converter<'d> {
    pub(super) fn scalar(&mut self, merged: &Merged<'d>, kinds: Kinds) -> Typed {
        let (mut notes, first) = (Notes::default(), merged.parts[0]);
        let listed = self.listed_values(merged, kinds, &mut notes);
        let ty = match listed {
            Some((_, values)) if values.is_empty() => None,
            _ if kinds.has(Kinds::STRING) => self.string(merged, listed.map(|(_, values)| values), &mut notes),
            _ if kinds.has(Kinds::NUMBER) => self.number(merged, kinds, listed, &mut notes),
            Some((keyword, values)) if values.len() == 1 => {
                notes.widen(keyword, format!("only {} is allowed, which Stone cannot say", spelled(&values)));
                Some(Ty::Boolean)
            }
            _ => Some(Ty::Boolean),
        };
        Typed { ty: ty.unwrap_or_else(|| self.never(first)), notes }
    }

    /// The values of one kind that `enum` and `const` leave.
    pub(super) fn listed_values(
        &self,
        merged: &Merged<'d>,
        kinds: Kinds,
        notes: &mut Notes,
    ) -> Option<(Node<'d>, Vec<Node<'d>>)> {
        let (keyword, mut values) = merged.listed()?;
        // In `type: string` with `enum: [1.0, true]`, YAML's authors have left out the quotes.
        let is_openapi = self.is_openapi(keyword);
        let takes_unquoted = is_openapi && kinds.has(Kinds::STRING) && merged.text_at("type") == Some("string");
        values.retain(|value| match Kinds::of(*value) {
            Kinds::NULL => false,
            kind => kind.without(kinds) == Kinds::NONE || (takes_unquoted && value.spelling().is_some()),
        });
        if values.is_empty() && is_openapi {
            let text = format!("`{}` is left out: it lists no value of the schema's type", keyword.key());
            notes.lose(Code::IgnoredKeyword, keyword.place(), text);
            return None;
        }
        Some((keyword, values))
    }

    /// The strings that are listed, and that the other keywords allow.
    pub(super) fn listed_strings(&self, merged: &Merged<'d>) -> Option<Vec<&'d str>> {
        let (mut notes, length) = (Notes::default(), merged.size("minLength", "maxLength"));
        let (_, values) = self.listed_values(merged, Kinds::STRING, &mut notes)?;
        let pattern = patterns(merged, &mut notes).and_then(|source| Pattern::new(&source).ok());
        let mut seen = rustc_hash::FxHashSet::default();
        let fits = |text: &&'d str| {
            length.broken_rule(text.chars().count(), "", [""; 2]).is_none()
                && pattern.as_ref().is_none_or(|pattern| pattern.matches(text) != Ok(false))
                && seen.insert(*text)
        };
        Some(values.into_iter().filter_map(Node::spelling).filter(fits).collect())
    }

    /// A lone value that has no name is better off as a pattern.
    pub(super) fn enum_tags(&self, ask: &Ask<'d>, merged: &Merged<'d>) -> Option<Vec<Member<'d>>> {
        let values = self.listed_strings(merged)?;
        let is_worth_it = values.len() > 1 || (values.len() == 1 && self.known.contains_key(ask));
        (is_worth_it && values.iter().all(|value| is_writable(value)))
            .then(|| values.into_iter().map(void_tag).collect())
    }

    fn string(&self, merged: &Merged<'d>, listed: Option<Vec<Node<'d>>>, notes: &mut Notes) -> Option<Ty> {
        if listed.is_some() {
            let values = self.listed_strings(merged).filter(|values| !values.is_empty())?;
            let source = values.into_iter().map(escape).collect::<Vec<_>>().join("|");
            let source = Some(if source.is_empty() { "(?:)".to_owned() } else { source });
            return Some(Ty::Text(Size::default(), usable(source, merged.parts[0], notes)));
        }
        let (length, format) = (merged.size("minLength", "maxLength"), merged.text_at("format").unwrap_or_default());
        if let Some(ty) = self.special_string(merged, format, length) {
            return Some(ty);
        }
        let restored = merged.text_at("x-stone-pattern").filter(|source| is_writable(source));
        if !format.is_empty() && is_writable(format) {
            notes.annotate("schema.Format", [format.into()]);
        }
        let source = restored.map(str::to_owned).or_else(|| patterns(merged, notes));
        match length {
            _ if is_impossible(length) => None,
            // Stone wants a `max_length` of at least 1.
            Size { max: Some(0), .. } => {
                let takes_empty = |source: &String| Pattern::new(source).is_ok_and(|it| it.matches("") == Ok(true));
                source.as_ref().is_none_or(takes_empty).then(|| Ty::Text(Size::default(), Some("(?:)".to_owned())))
            }
            _ => Some(Ty::Text(length, usable(source, merged.parts[0], notes))),
        }
    }

    /// The formats that Stone has a type for. Those types take no further constraint.
    fn special_string(&self, merged: &Merged<'d>, format: &str, length: Size) -> Option<Ty> {
        if let Some(source) = merged.text_at("x-stone-timestamp-format").filter(|source| is_writable(source)) {
            return Some(Ty::Timestamp(source.to_owned()));
        }
        let (ty, only_length) = match format {
            "date-time" => (Ty::DateTime, None),
            "date" => (Ty::Date, Some(10)),
            "uuid" => (Ty::Uuid, Some(36)),
            _ if format == "byte" || merged.text_at("contentEncoding") == Some("base64") => (Ty::Bytes, None),
            _ => return None,
        };
        let written = merged.text_at("pattern");
        let is_plain = match self.own.wrote(merged.parts[0]) {
            // We write a pattern with each of these. Without one, the format is a `schema.Format`.
            true => {
                (written.is_some() || self.library.file(merged.parts[0]).dialect == Dialect::OpenApi2)
                    && merged.text_at("x-stone-pattern").is_none()
            }
            false => written.is_none_or(|written| written == BASE64_PATTERN),
        };
        let allows = |only: usize| length.broken_rule(only, "", [""; 2]).is_none();
        (is_plain && (!length.is_bounded() || only_length.is_some_and(allows))).then_some(ty)
    }

    fn number(
        &self,
        merged: &Merged<'d>,
        kinds: Kinds,
        listed: Option<(Node<'d>, Vec<Node<'d>>)>,
        notes: &mut Notes,
    ) -> Option<Ty> {
        let (mut bounds, mut is_integer) = (merged.bounds(), kinds & Kinds::NUMBER == Kinds::INTEGER);
        if self.own.wrote(merged.parts[0]) {
            narrowings(merged.parts[0], notes);
            // An exclusive bound has become an annotation.
            bounds = bounds.map(|bound| bound.filter(|(_, is_exclusive)| !is_exclusive));
        }
        multiples(merged, notes);
        if let Some((keyword, mut values)) = listed {
            values.retain(|value| value.number().is_some_and(|value| is_within(&value, &bounds)));
            values.sort_by(|a, b| a.number().zip(b.number()).map_or(Ordering::Equal, |(a, b)| compare_numbers(&a, &b)));
            let (least, most) = (values.first()?, values.last()?);
            // To a schema, 1.0 is 1. Only a float takes both.
            is_integer &= values.len() > 1 || merged.text_at("type") == Some("integer");
            let span = least.whole().zip(most.whole()).map(|(least, most)| most.abs_diff(least));
            if values.len() > 1 && !(is_integer && span == Some(values.len() as u128 - 1)) {
                notes.widen(keyword, format!("only {} is allowed, which Stone cannot say", spelled(&values)));
            }
            bounds = [least, most].map(|value| Some((value.number()?, false)));
        }
        let restored = merged.text_at("x-stone-type").map(|name| name.to_ascii_lowercase().replace("float32", "float"));
        let format = restored.as_deref().or(merged.text_at("format")).unwrap_or_default();
        if is_integer { integer(format, bounds) } else { float(format, bounds, notes) }
    }
}

pub fn void_tag<'d>(value: &str) -> Member<'d> {
    let name = if value.is_empty() { "empty".to_owned() } else { words::snake(value, "value") };
    Member { name, wire: Some(value.to_owned()), ..Member::default() }
}

fn spelled(values: &[Node<'_>]) -> String {
    one_of(values.iter().map(|value| clip(&value.to_json().to_string())))
}

/// All of a schema's patterns as one of Stone's.
pub fn patterns(merged: &Merged<'_>, notes: &mut Notes) -> Option<String> {
    let translated = merged.values_of("pattern").filter_map(|value| translated(value.text()?, value, notes));
    pattern::all_of(translated.filter(|source| source != pattern::ANYTHING).collect())
}

pub fn translated(source: &str, at: Node<'_>, notes: &mut Notes) -> Option<String> {
    let report = |reason| notes.widen(at, format!("the pattern `{}` is left out: {reason}", clip(source)));
    pattern::translate(source).map_err(report).ok()
}

/// A pattern that was put together from others may break a limit, or name a group twice.
pub fn usable(source: Option<String>, at: Node<'_>, notes: &mut Notes) -> Option<String> {
    let report = |error: crate::formats::pattern::SyntaxError| {
        notes.widen(at, format!("any string is taken, as no pattern can say which: {}", error.message));
    };
    source.filter(|source| Pattern::new(source).map_err(report).is_ok())
}

/// The `schema` annotations behind the keywords of one of our own schemas.
pub fn narrowings(node: Node<'_>, notes: &mut Notes) {
    let number = |key: &str| node.get(key)?.number().map(Literal::Number);
    let names = [("multipleOf", "MultipleOf"), ("exclusiveMinimum", "Above"), ("exclusiveMaximum", "Below")];
    for (key, name) in names {
        // OpenAPI 2 has one bound and a flag.
        let flagged = || number(if name == "Above" { "minimum" } else { "maximum" }).filter(|_| node.is_set(key));
        number(key).or_else(flagged).into_iter().for_each(|n| notes.annotate(&format!("schema.{name}"), [n]));
    }
    if node.is_set("uniqueItems") {
        notes.annotate("schema.Unique", []);
    }
    if node.has("minProperties") || node.has("maxProperties") {
        let bounds = [("min", number("minProperties")), ("max", number("maxProperties"))];
        notes.annotate_by_name("schema.Entries", bounds.into_iter().filter_map(|(name, n)| Some((name, n?))));
    }
}

fn multiples(merged: &Merged<'_>, notes: &mut Notes) {
    let mut step: Option<Number> = None;
    for (value, next) in merged.values_of("multipleOf").filter_map(|value| Some((value, value.number()?))) {
        if next.as_f64().is_none_or(|next| next <= 0.0) {
            notes.lose(Code::IgnoredKeyword, value.place(), "`multipleOf` is left out: it must be above zero");
            continue;
        }
        match step.as_ref().map_or(Some(next.clone()), |step| common_multiple(step, &next)) {
            Some(both) => step = Some(both),
            None => notes.widen(value, "`multipleOf` is left out: it cannot be joined with the other one"),
        }
    }
    step.into_iter().for_each(|step| notes.annotate("schema.MultipleOf", [Literal::Number(step)]));
}

fn is_within(value: &Number, bounds: &[Option<(Number, bool)>; 2]) -> bool {
    bounds.iter().zip([Ordering::Greater, Ordering::Less]).all(|(bound, inside)| {
        bound.as_ref().is_none_or(|(bound, is_exclusive)| match compare_numbers(value, bound) {
            Ordering::Equal => !is_exclusive,
            order => order == inside,
        })
    })
}

fn integer(format: &str, [min, max]: [Option<(Number, bool)>; 2]) -> Option<Ty> {
    let whole = |(bound, is_exclusive): (Number, bool), round: fn(f64) -> f64, inward: i128| {
        let float = bound.as_f64().unwrap_or_default();
        let rounded = bound.as_i128().unwrap_or(round(float) as i128);
        rounded.saturating_add(if is_exclusive && float.fract() == 0.0 { inward } else { 0 })
    };
    let (min, max) = (min.map(|min| whole(min, f64::ceil, 1)), max.map(|max| whole(max, f64::floor, -1)));
    let holds_bounds = |width: IntWidth| {
        [min, max].into_iter().flatten().all(|bound| (width.range().0..=width.range().1).contains(&bound))
    };
    let is_unsigned = min.map_or(max.is_some_and(|max| max == u64::MAX.into()), |min| min >= 0);
    let is_at_32_bits = min == Some(i32::MIN.into()) || max == Some(i32::MAX.into());
    let width = match format {
        "int32" if holds_bounds(IntWidth::Int32) => IntWidth::Int32,
        "" if is_at_32_bits && min.is_some() && max.is_some() && holds_bounds(IntWidth::Int32) => IntWidth::Int32,
        "uint32" if holds_bounds(IntWidth::UInt32) => IntWidth::UInt32,
        "uint64" if holds_bounds(IntWidth::UInt64) => IntWidth::UInt64,
        _ if is_unsigned && max == Some(u32::MAX.into()) => IntWidth::UInt32,
        _ if is_unsigned && !holds_bounds(IntWidth::Int64) => IntWidth::UInt64,
        _ => IntWidth::Int64,
    };
    let (least, most) = width.range();
    let bounds = [min.filter(|min| *min > least), max.filter(|max| *max < most)];
    (bounds[0].unwrap_or(least) <= bounds[1].unwrap_or(most)).then(|| Ty::Integer(width, Box::new(bounds)))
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
    let is_short = (format == "float" || sizes().any(|size| size == short)) && sizes().all(|size| size <= short);
    let mut names = ["schema.Above", "schema.Below"].into_iter().zip([-short, short]);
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
    Some(Ty::Float(if is_short { FloatWidth::Float32 } else { FloatWidth::Float64 }, inclusive))
}
