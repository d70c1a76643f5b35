//! Sample values that a strict decoder accepts: the spec's examples if they are valid, and
//! generated values otherwise.
//!
//! The search is depth first. It backs out of a type that it is already inside, because the
//! smallest value of a type never contains another of that type. Its effort is bounded, so some
//! types yield no value. If no strict value exists, as for an open union without tags, a value that
//! a lenient decoder accepts is used.

mod numbers;

use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json};

use super::shape::{Family, Member, Payload, Record, Shape, Style, Union};
use super::{Strictness, Wire, bytes};
use crate::ir::{self, CATCH_ALL, ExampleId, FieldId, Notes, Size, Text, Type, TypeId};
use crate::source::Span;
use crate::support::limits::{JSON_DEPTH, SAMPLE_EFFORT};

/// Optional fields and lists are filled in only this many structs and unions deep.
const FILLED_LEVELS: usize = 4;
/// The search for distinct items or keys gives up after this many repeats in a row.
const REPEATS: usize = 64;
/// The effort that a pattern's search counts as.
const PATTERN_EFFORT: usize = 50;

impl<'a> Wire<'a> {
    /// A value of `ty`, built from valid examples where it has them.
    pub(crate) fn sample(&self, ty: &Type) -> Option<Json> {
        self.search(true, |sampler| sampler.checked(ty))
    }

    /// A value of `ty` that uses no examples.
    pub(crate) fn plain_sample(&self, ty: &Type) -> Option<Json> {
        self.search(false, |sampler| sampler.checked(ty))
    }

    /// A value for a field or a tag.
    pub(crate) fn field_sample(&self, field: FieldId) -> Option<Json> {
        self.search(true, |sampler| {
            sampler.field(field, 0).filter(|value| {
                self.validate_field(field, value, sampler.strictness)
                    .is_empty()
            })
        })
    }

    /// A type's examples that a strict decoder accepts, the one labelled `default` first.
    pub(crate) fn valid_examples(&self, id: TypeId) -> impl Iterator<Item = (ExampleId, Json)> {
        let examples = self
            .examples(id)
            .map(|(example, node)| (example, node.to_json()));
        examples.filter(move |(_, value)| self.accepts(&Type::Named(id), value))
    }

    /// True if a strict decoder accepts `value` as a `ty`.
    pub(crate) fn accepts(&self, ty: &Type, value: &Json) -> bool {
        self.validate(ty, Span::default(), value, Strictness::Strict)
            .is_empty()
    }

    /// Looks for a value with optional parts filled in, then for a minimal one, and last for one
    /// that uses the tag `other`.
    fn search(
        &self,
        uses_examples: bool,
        find: impl Fn(&mut Sampler<'_, 'a>) -> Option<Json>,
    ) -> Option<Json> {
        let tries = [
            (FILLED_LEVELS, Strictness::Strict),
            (0, Strictness::Strict),
            (0, Strictness::Lenient),
        ];
        tries.into_iter().find_map(|(filled_levels, strictness)| {
            let (inside, effort) = (Vec::new(), SAMPLE_EFFORT);
            find(&mut Sampler {
                wire: self,
                strictness,
                uses_examples,
                filled_levels,
                inside,
                depth: 0,
                effort,
            })
        })
    }
}

impl Union<'_> {
    fn catch_all(&self) -> Option<Json> {
        self.open.then(|| match self.style {
            Style::Tagged(key) => tagged(key, CATCH_ALL, Json::Null),
            _ => CATCH_ALL.into(),
        })
    }

    /// The union's JSON for the tag `member` with `value`.
    pub(crate) fn with_value(&self, member: &Member<'_>, value: Json) -> Json {
        match self.style {
            Style::Untagged => value,
            Style::Enum => member.tag.as_ref().into(),
            Style::Tagged(key) if member.may_be_bare() && value.is_null() => {
                tagged(key, &member.tag, Json::Null)
            }
            Style::Tagged(key) if member.payload == Payload::Nested => tagged(
                key,
                &member.tag,
                Json::from_iter([(member.tag.as_ref(), value)]),
            ),
            Style::Tagged(key) => tagged(key, &member.tag, value),
        }
    }
}

impl Family<'_> {
    /// The family's JSON for `child`, an object of the subtype that has this tag.
    pub(crate) fn with_value(&self, tag: &str, child: Json) -> Json {
        tagged(self.tag_key, tag, child)
    }
}

fn tagged(key: &str, tag: &str, beside: Json) -> Json {
    let mut object = if let Json::Object(entries) = beside {
        entries
    } else {
        Map::new()
    };
    object.shift_insert(0, key.to_owned(), tag.into());
    object.into()
}

/// What is known about the value to make, apart from its type.
#[derive(Clone, Copy)]
struct Wanted<'u> {
    /// The word that an unconstrained string contains.
    name: &'u str,
    /// The notes of the member that the value is for.
    notes: Option<&'u Notes>,
    /// Which of the type's values to make. Unique items and a map's keys need different ones.
    variant: usize,
}

impl Wanted<'_> {
    const BARE: Self = Self {
        name: "text",
        notes: None,
        variant: 0,
    };
}

struct Sampler<'w, 'a> {
    wire: &'w Wire<'a>,
    strictness: Strictness,
    uses_examples: bool,
    filled_levels: usize,
    inside: Vec<TypeId>,
    depth: usize,
    effort: usize,
}

impl Sampler<'_, '_> {
    fn spend(&mut self, effort: usize) -> Option<()> {
        self.effort = self.effort.checked_sub(effort)?;
        Some(())
    }

    fn fills(&self) -> bool {
        self.inside.len() < self.filled_levels
    }

    fn checked(&mut self, ty: &Type) -> Option<Json> {
        self.value(ty, Wanted::BARE).filter(|value| {
            self.wire
                .validate(ty, Span::default(), value, self.strictness)
                .is_empty()
        })
    }

    fn field(&mut self, id: FieldId, variant: usize) -> Option<Json> {
        let field = &self.wire.api[id];
        self.value(
            &field.ty,
            Wanted {
                name: &field.name,
                notes: Some(&field.notes),
                variant,
            },
        )
    }

    fn value(&mut self, declared: &Type, wanted: Wanted<'_>) -> Option<Json> {
        self.spend(1)?;
        let api = self.wire.api;
        let (ty, nullable) = api.resolve(declared);
        let rules = self
            .wire
            .constraints(declared, Span::default(), wanted.notes);
        let (variant, inner) = (
            wanted.variant,
            Wanted {
                notes: None,
                ..wanted
            },
        );
        self.depth += 1;
        let found = match ty {
            _ if self.depth >= JSON_DEPTH || (nullable && variant == 0 && !self.fills()) => None,
            Type::Void => Some(Json::Null),
            Type::Boolean => Some((variant % 2 == 1).into()),
            Type::Bytes => Some(bytes::encode(&numbered(wanted)).into()),
            Type::Any => Some(numbered(wanted).into()),
            Type::Integer(bounds) => numbers::integer(bounds, &rules, variant),
            Type::Float(bounds) => numbers::float(bounds, &rules, variant),
            Type::String(text) => {
                let of_aliases = api.alias_chain(declared).map(|alias| &alias.notes);
                let mut notes = wanted.notes.into_iter().chain(of_aliases);
                let format = notes.find_map(Notes::schema_format);
                self.text(text, format, wanted).map(Json::from)
            }
            Type::Timestamp(format) => format.sample(variant).map(Json::from),
            Type::List(list) => self
                .several(&list.item, range(list.size), rules.is_unique(), inner)
                .map(Json::from),
            Type::Map(map) => self.map(map, rules.entries(), inner),
            Type::Named(id) => self.named(*id, variant),
            Type::Nullable(_) | Type::Alias(_) | Type::Unresolved => None,
        };
        self.depth -= 1;
        found.or(nullable.then_some(Json::Null))
    }

    fn text(&mut self, text: &Text, format: Option<&str>, wanted: Wanted<'_>) -> Option<String> {
        let (least, most) = range(text.length);
        self.spend(least)?;
        let word = numbered(wanted);
        let plain = match format {
            _ if text.is_uuid => format!("123e4567-e89b-42d3-a456-{:012}", wanted.variant),
            Some("email") => format!("{word}@example.com"),
            Some("uri" | "url") => format!("https://example.com/{word}"),
            // The end is what tells variants apart.
            _ if wanted.variant > 0 => word[word.len().saturating_sub(most)..].to_owned(),
            _ => word,
        };
        let plain: String = plain
            .chars()
            .chain(std::iter::repeat('x'))
            .take(plain.len().max(least).min(most))
            .collect();
        match text.pattern() {
            Some(pattern) if pattern.matches(&plain) != Ok(true) => {
                self.spend(PATTERN_EFFORT)?;
                let found = pattern.sample(least..=most, wanted.variant);
                // A search that fails has taken long, so it costs more.
                found.or_else(|| self.spend(SAMPLE_EFFORT / 10).and(None))
            }
            _ => Some(plain),
        }
    }

    /// Between `least` and `most` values. It prefers one value to none while `fills` is true.
    fn several(
        &mut self,
        ty: &Type,
        (least, most): (usize, usize),
        distinct: bool,
        wanted: Wanted<'_>,
    ) -> Option<Vec<Json>> {
        let count = least
            .max(usize::from(self.fills() || wanted.variant > 0))
            .min(most);
        let (mut found, mut seen, mut repeats) = (Vec::new(), FxHashSet::default(), 0);
        let mut variant = wanted.variant;
        while found.len() < count && repeats < REPEATS {
            let Some(value) = self.value(ty, Wanted { variant, ..wanted }) else {
                break;
            };
            variant += usize::from(distinct);
            if distinct && !seen.insert(value.to_string()) {
                repeats += 1;
            } else {
                repeats = 0;
                found.push(value);
            }
        }
        (found.len() >= least).then_some(found)
    }

    fn map(&mut self, map: &ir::Map, entries: Size, wanted: Wanted<'_>) -> Option<Json> {
        let (least, most) = range(entries);
        let keys = self.several(
            &map.key,
            (least, most),
            true,
            Wanted {
                name: "key",
                ..wanted
            },
        )?;
        let object: Map<String, Json> = keys
            .iter()
            .map_while(|key| Some((key.as_str()?.to_owned(), self.value(&map.value, wanted)?)))
            .collect();
        (object.len() >= least).then(|| object.into())
    }

    fn named(&mut self, id: TypeId, variant: usize) -> Option<Json> {
        let wire = self.wire;
        if let Some((_, example)) = (self.uses_examples && variant == 0)
            .then(|| wire.valid_examples(id).next())
            .flatten()
        {
            return self.spend(example.to_string().len() / 8).and(Some(example));
        }
        if self.inside.contains(&id) {
            return None;
        }
        self.inside.push(id);
        let found = match wire.shape(id) {
            Shape::Record(record) => self.record(record, variant),
            Shape::Family(family) => {
                in_turn(&family.variants, variant).find_map(|(subtype, variant)| {
                    self.spend(1)?;
                    Some(family.with_value(&subtype.tag, self.named(subtype.entry.child, variant)?))
                })
            }
            Shape::Union(union) => in_turn(&union.members, variant)
                .find_map(|(member, variant)| {
                    Some(union.with_value(member, self.field(member.field, variant)?))
                })
                .or_else(|| {
                    union
                        .catch_all()
                        .filter(|_| self.strictness == Strictness::Lenient)
                }),
        };
        self.inside.pop();
        found
    }

    fn record(&mut self, record: &Record<'_>, variant: usize) -> Option<Json> {
        let mut object = Map::new();
        for property in &record.properties {
            let value = match self
                .wire
                .default(property.field)
                .map(|default| default.to_json())
            {
                _ if property.required => Some(self.field(property.field, variant)?),
                _ if !self.fills() && variant == 0 => None,
                Some(default)
                    if variant == 0
                        && self
                            .wire
                            .validate_field(property.field, &default, Strictness::Strict)
                            .is_empty() =>
                {
                    Some(default)
                }
                _ => self
                    .field(property.field, variant)
                    .filter(|value| !value.is_null()),
            };
            object.extend(value.map(|value| (property.key.to_string(), value)));
        }
        Some(object.into())
    }
}

/// Every choice, starting with the one that `variant` selects, each with the variant to ask it for.
fn in_turn<T>(choices: &[T], variant: usize) -> impl Iterator<Item = (&T, usize)> {
    let count = choices.len().max(1);
    let (before, after) = choices.split_at(variant % count);
    after
        .iter()
        .chain(before)
        .map(move |choice| (choice, variant / count))
}

fn numbered(wanted: Wanted<'_>) -> String {
    if wanted.variant == 0 {
        wanted.name.to_owned()
    } else {
        format!("{}{}", wanted.name, wanted.variant)
    }
}

fn range(size: Size) -> (usize, usize) {
    let fit = |bound: u64| usize::try_from(bound).unwrap_or(usize::MAX);
    (size.min.map_or(0, fit), size.max.map_or(usize::MAX, fit))
}
