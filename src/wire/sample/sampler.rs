//! Makes one value, depth first, within bounds on its size and on the effort.

use rustc_hash::FxHashSet;
use serde_json::{Map, Value as Json};

use super::{VALUE_BYTES, numbers};
use crate::ir::{self, FieldId, Notes, Size, Text, Type, TypeId};
use crate::source::Span;
use crate::support::limits::{JSON_DEPTH, SAMPLE_EFFORT};
use crate::wire::{Record, Shape, Strictness, Wire, bytes};

/// The search for distinct items or keys gives up after this many repeats in a row.
const REPEATS: usize = 64;
/// The effort that a pattern's search counts as.
const PATTERN_EFFORT: usize = 50;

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

/// One try at making a value.
pub(super) struct Sampler<'w, 'a> {
    wire: &'w Wire<'a>,
    strictness: Strictness,
    uses_examples: bool,
    filled_levels: usize,
    inside: Vec<TypeId>,
    depth: usize,
    effort: usize,
    /// How many more values may be made. `None` once there were too many, which fails the try.
    room: Option<usize>,
}

impl<'w, 'a> Sampler<'w, 'a> {
    pub(super) fn new(
        wire: &'w Wire<'a>,
        strictness: Strictness,
        uses_examples: bool,
        filled_levels: usize,
        room: usize,
    ) -> Self {
        Self {
            wire,
            strictness,
            uses_examples,
            filled_levels,
            inside: Vec::new(),
            depth: 0,
            effort: SAMPLE_EFFORT,
            room: Some(room),
        }
    }

    /// False if the try wanted more values than it had room for, so that its result is partial.
    pub(super) fn has_room(&self) -> bool {
        self.room.is_some()
    }

    /// A valid value for a field or a tag.
    pub(super) fn checked_field(&mut self, id: FieldId) -> Option<Json> {
        let value = self.field(id, 0)?;
        let errors = self.wire.validate_field(id, &value, self.strictness);
        errors.is_empty().then_some(value)
    }

    /// The `variant`th value of `ty`, unchecked. `notes` are those of the member that has the type.
    pub(super) fn nth(&mut self, ty: &Type, notes: Option<&Notes>, variant: usize) -> Option<Json> {
        let wanted = Wanted {
            notes,
            variant,
            ..Wanted::BARE
        };
        self.value(ty, wanted)
    }

    fn spend(&mut self, effort: usize) -> Option<()> {
        self.effort = self.effort.checked_sub(effort)?;
        Some(())
    }

    fn take_room(&mut self, values: usize) -> Option<()> {
        self.room = self.room.and_then(|room| room.checked_sub(values));
        self.room.map(drop)
    }

    fn fills(&self) -> bool {
        self.inside.len() < self.filled_levels
    }

    /// A valid value of `ty`.
    pub(super) fn checked(&mut self, ty: &Type) -> Option<Json> {
        let found = self.value(ty, Wanted::BARE);
        found.filter(|_| self.has_room()).filter(|value| {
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
        self.take_room(1)?;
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
            Type::File => Some(crate::wire::file::of_text(&numbered(wanted)).to_json()),
            Type::Any => Some(numbered(wanted).into()),
            Type::Const(constant) => Some(constant.to_json()),
            Type::Integer(bounds) if bounds.as_string => {
                numbers::integer(bounds, &rules, variant).map(|it| it.to_string().into())
            }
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
        self.take_room(least / VALUE_BYTES)?;
        let word = numbered(wanted);
        let plain = match format {
            _ if text.is_uuid => format!("123e4567-e89b-42d3-a456-{:012}", wanted.variant),
            _ if text.is_decimal => format!("{}.50", 12 + wanted.variant),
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
        let example = (self.uses_examples && variant == 0).then(|| wire.first_example(id));
        if let Some(example) = example.flatten() {
            self.spend(example.bytes / VALUE_BYTES)?;
            self.take_room(example.bytes / VALUE_BYTES)?;
            return Some(example.value.clone());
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
                    self.take_room(1)?;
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
        if !self.fills() && variant == 0 {
            for property in record.always_written() {
                object.insert(property.key.to_string(), self.field(property.field, 0)?);
            }
            return Some(object.into());
        }
        for property in &record.properties {
            self.room?;
            let value = match self
                .wire
                .default(property.field)
                .map(|default| default.to_json())
            {
                _ if property.presence.is_always_written() => {
                    Some(self.field(property.field, variant)?)
                }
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
