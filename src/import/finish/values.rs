//! Checks JSON values against the model's types, and converts the valid ones to Stone literals.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::formats::pattern::Pattern;
use crate::formats::timestamp::TimeFormat;
use crate::import::document::{Kind, Node};
use crate::import::model::{Body, DefId, Member, Model, Struct, Style, Ty, Union};
use crate::import::notes::{Annotation, Literal, Notes, is_writable};
use crate::ir::{self, Builtin, CATCH_ALL, Size, Value};
use crate::support::limits::CHAIN;
use crate::wire;

/// Values nested deeper than this are dropped. It is well below Stone's limit on nested brackets.
const MAX_DEPTH: usize = 48;

/// A literal, or the part of the value that does not match its type.
pub(super) type Converted<'d> = Result<Literal, Node<'d>>;
/// The fields of an example, or its tag, with their values.
pub(super) type Entries = Vec<(String, Literal)>;

/// Converts JSON values to literals, and collects the examples that they refer to.
pub(super) struct LiteralBuilder<'m, 'd> {
    pub model: &'m Model<'d>,
    /// The content of each `Literal::Example`. Some belong to values that later proved invalid.
    pub examples: IndexSet<(DefId, Entries), FxBuildHasher>,
    /// The examples and tags that are written as values of choices, each with the types of the
    /// earlier members. None of those may know the same label, since the first that does wins.
    pub rivals: IndexSet<(Literal, DefId), FxBuildHasher>,
    patterns: FxHashMap<&'m str, Option<Pattern>>,
    /// Cache: each union's tags by wire name.
    tags: FxHashMap<DefId, FxHashMap<&'m str, &'m Member<'d>>>,
    /// The work still allowed. Untagged unions try each member, which can multiply the work.
    steps_left: usize,
    depth: usize,
    /// True while converting the value of a field or an alias that has `json.AsString`.
    in_string: bool,
}

impl<'m, 'd> LiteralBuilder<'m, 'd> {
    /// A builder that rejects all values after `steps` steps of work.
    pub(super) fn new(model: &'m Model<'d>, steps: usize) -> Self {
        let (patterns, tags) = Default::default();
        Self {
            model,
            examples: IndexSet::default(),
            rivals: IndexSet::default(),
            patterns,
            tags,
            steps_left: steps,
            depth: 0,
            in_string: false,
        }
    }

    /// Converts a value for a field or tag, also checking the member's annotations.
    pub(super) fn of_member(&mut self, member: &'m Member<'d>, value: Node<'d>) -> Converted<'d> {
        check_constraints(&member.notes, value)?;
        let outer = std::mem::replace(&mut self.in_string, member.notes.has("json.AsString"));
        let literal = self.literal(&member.ty, value);
        self.in_string = outer;
        literal
    }

    pub(super) fn spend(&mut self, steps: usize, at: Node<'d>) -> Result<(), Node<'d>> {
        self.steps_left = self.steps_left.saturating_sub(steps);
        (self.steps_left > 0 && self.depth < MAX_DEPTH)
            .then_some(())
            .ok_or(at)
    }

    /// Converts a value of type `ty`.
    pub(super) fn literal(&mut self, mut ty: &'m Ty, value: Node<'d>) -> Converted<'d> {
        self.spend(1 + value.scalar_text().map_or(0, str::len) / 16, value)?;
        let mut in_string = self.in_string;
        for _ in 0..2 * CHAIN {
            match ty {
                Ty::Nullable(_) if value.kind() == Kind::Null => return Ok(Literal::Null),
                Ty::Nullable(inner) | Ty::Input(inner) => ty = inner,
                Ty::Named(id) if let Body::Alias(target) = &self.model.defs[*id].body => {
                    check_constraints(&self.model.defs[*id].notes, value)?;
                    in_string |= self.model.defs[*id].notes.has("json.AsString");
                    ty = target;
                }
                _ => break,
            }
        }
        self.depth += 1;
        let outer = std::mem::replace(&mut self.in_string, in_string);
        let literal = match ty {
            Ty::Named(id) => self.named(*id, value),
            Ty::List(item, size) if value.is_list() && is_within(*size, value.items().len()) => {
                value
                    .items()
                    .map(|value| self.literal(item, value))
                    .collect::<Result<_, _>>()
                    .map(Literal::List)
            }
            Ty::Stream(_, item) if value.is_list() => value
                .items()
                .map(|value| self.literal(item, value))
                .collect::<Result<_, _>>()
                .map(Literal::List),
            Ty::Map(key, item) if value.is_map() => self.map(key, item, value.entries()),
            Ty::Any if value.is_list() => value
                .items()
                .map(|value| self.literal(ty, value))
                .collect::<Result<_, _>>()
                .map(Literal::List),
            Ty::Any if value.is_map() => self.map(ty, ty, value.entries()),
            _ => self.scalar(ty, value).ok_or(value),
        };
        self.in_string = outer;
        self.depth -= 1;
        literal
    }

    fn map(
        &mut self,
        key: &'m Ty,
        item: &'m Ty,
        entries: impl Iterator<Item = Node<'d>>,
    ) -> Converted<'d> {
        let entry = |entry: Node<'d>| match self.takes_text(key, entry.key()) {
            true => Ok((entry.key().to_owned(), self.literal(item, entry)?)),
            false => Err(entry),
        };
        entries
            .map(entry)
            .collect::<Result<_, _>>()
            .map(Literal::Map)
    }

    fn scalar(&mut self, ty: &'m Ty, value: Node<'d>) -> Option<Literal> {
        match (ty, value.kind()) {
            (Ty::Any, _) | (Ty::Void, Kind::Null) | (Ty::Boolean, Kind::Bool) => Literal::of(value),
            (Ty::Const(only), _) => Literal::constant(value).filter(|given| given == only),
            (Ty::Integer(width, bounds), _) => {
                let whole = match self.in_string {
                    true => value.text().and_then(|text| {
                        let whole = text.parse::<i128>().ok();
                        whole.filter(|whole| whole.to_string() == text)
                    }),
                    false => value.as_integer(),
                }?;
                let rules = ir::Integer {
                    width: *width,
                    min: bounds[0],
                    max: bounds[1],
                    as_string: self.in_string,
                };
                serde_json::Number::from_i128(whole)
                    .filter(|_| rules.broken_rule(whole).is_none())
                    .map(Literal::Number)
            }
            (Ty::Float(width, bounds), Kind::Number) => {
                let [min, max] = bounds.each_ref().map(|bound| bound.as_ref()?.as_f64());
                let broken = ir::Float {
                    width: *width,
                    min,
                    max,
                }
                .broken_rule(value.number()?.as_f64()?);
                Literal::of(value).filter(|_| broken.is_none())
            }
            _ => value
                .text()
                .filter(|text| self.takes_text(ty, text))
                .map(Literal::from),
        }
    }

    fn takes_text(&mut self, ty: &'m Ty, text: &str) -> bool {
        is_writable(text)
            && match self.model.resolve(ty).0 {
                Ty::Any => true,
                Ty::Bytes => wire::is_canonical_base64(text),
                Ty::Uuid => self.matches(ir::UUID, text),
                Ty::Decimal => self.matches(ir::DECIMAL, text),
                Ty::Date => TimeFormat::Date.read(text).is_some(),
                Ty::DateTime => TimeFormat::DateTime.read(text).is_some(),
                Ty::Timestamp(format) => TimeFormat::custom(format).read(text).is_some(),
                Ty::Text(length, pattern) => {
                    (!length.is_bounded() || is_within(*length, text.chars().count()))
                        && pattern
                            .as_ref()
                            .is_none_or(|pattern| self.matches(pattern, text))
                }
                _ => false,
            }
    }

    fn matches(&mut self, source: &'m str, text: &str) -> bool {
        let pattern = self
            .patterns
            .entry(source)
            .or_insert_with(|| Pattern::new(source).ok());
        let verdict = pattern
            .as_ref()
            .and_then(|pattern| pattern.matches(text).ok());
        // A pattern that takes too long is not tried again.
        pattern.take_if(|_| verdict.is_none());
        verdict == Some(true)
    }

    /// Converts a value of the struct or union `id` to an example or a void tag, and a value of a
    /// choice to that of its member.
    pub(super) fn named(&mut self, id: DefId, value: Node<'d>) -> Converted<'d> {
        let entries = match &self.model.defs[id].body {
            Body::Alias(_) => return Err(value),
            Body::Struct(Struct { subtypes: None, .. }) => return self.record(id, value, None),
            Body::Struct(Struct {
                subtypes: Some(subtypes),
                ..
            }) => {
                self.spend(subtypes.entries.len(), value)?;
                let tag = value.text_at(subtypes.key);
                let entry = subtypes
                    .entries
                    .iter()
                    .find(|entry| entry.wire.as_deref() == tag)
                    .ok_or(value)?;
                (
                    entry.name.clone(),
                    self.record(
                        self.model.struct_or_union(&entry.ty).ok_or(value)?,
                        value,
                        Some(subtypes.key),
                    )?,
                )
            }
            Body::Union(union) if union.style == Style::Choice => return self.choice(union, value),
            Body::Union(union) => match self.tag(id, union, value)? {
                (name, None) => return Ok(Literal::Tag(name.to_owned())),
                (name, Some(payload)) => (name.to_owned(), payload),
            },
        };
        Ok(Literal::Example(
            self.examples.insert_full((id, vec![entries])).0,
        ))
    }

    /// Finds the union's tag for a value. Returns its name, and its value unless the tag is void.
    fn tag(
        &mut self,
        id: DefId,
        union: &Union<'d>,
        value: Node<'d>,
    ) -> Result<(&'m str, Option<Literal>), Node<'d>> {
        let model = self.model;
        self.spend(
            if matches!(union.style, Style::Untagged) {
                union.tags.len() / 8
            } else {
                0
            },
            value,
        )?;
        let digits = value.as_integer().map(|whole| whole.to_string());
        let (wire, key) = match union.style {
            Style::Untagged | Style::Choice => {
                let fitting = model
                    .all_members(id)
                    .find_map(|tag| Some((tag, self.of_member(tag, value).ok()?)));
                return fitting
                    .map(|(tag, payload)| (&*tag.name, (tag.ty != Ty::Void).then_some(payload)))
                    .ok_or(value);
            }
            Style::Enum | Style::Strings => (value.text(), None),
            Style::Integers => (digits.as_deref(), None),
            Style::Tagged(key) => (value.text().or(value.text_at(key)), Some(key)),
        };
        let wire = wire.ok_or(value)?;
        let by_wire = || {
            model
                .all_members(id)
                .filter_map(|tag| Some((tag.wire.as_deref()?, tag)))
                .collect()
        };
        let Some(&tag) = self.tags.entry(id).or_insert_with(by_wire).get(wire) else {
            return (wire == CATCH_ALL && !union.is_closed && !union.style.is_enum())
                .then_some((CATCH_ALL, None))
                .ok_or(value);
        };
        let payload = match (model.resolve(&tag.ty), model.plain_struct(&tag.ty)) {
            ((Ty::Void, _), _) => None,
            ((_, true), _) if value.entries().len() <= 1 => Some(Literal::Null),
            (_, Some(flattened)) => Some(self.record(flattened, value, key)?),
            (_, None) => Some(self.of_member(tag, value.get(wire).ok_or(value)?)?),
        };
        Ok((&tag.name, payload))
    }

    fn record(&mut self, id: DefId, value: Node<'d>, tag_key: Option<&str>) -> Converted<'d> {
        let fields: Vec<&'m Member<'d>> = self.model.all_members(id).collect();
        self.spend(fields.len(), value)
            .and(value.is_map().then_some(()).ok_or(value))?;
        let (mut entries, mut read) = (Entries::new(), usize::from(tag_key.is_some()));
        for &field in fields.iter().filter(|field| !field.is_extra) {
            let given = field.wire.as_ref().and_then(|key| value.get(key));
            read += usize::from(given.is_some());
            let (ty, is_nullable) = self.model.resolve(&field.ty);
            let may_lack = field.is_optional || is_nullable;
            let is_constant = !may_lack && matches!(ty, Ty::Const(_));
            match given.filter(|given| !may_lack || given.kind() != Kind::Null) {
                None if given.is_some() && field.notes.has("json.Clearable") => {
                    entries.push((field.name.clone(), Literal::Null));
                }
                // An example need not set a constant.
                None if is_constant => {}
                Some(given) if is_constant => _ = self.of_member(field, given)?,
                None if may_lack => {}
                None => return Err(value),
                Some(given) => entries.push((field.name.clone(), self.of_member(field, given)?)),
            }
        }
        let mut unread: Vec<Node<'d>> = Vec::new();
        if read < value.entries().len() {
            let keys: FxHashSet<&str> = fields
                .iter()
                .filter_map(|field| field.wire.as_deref())
                .chain(tag_key)
                .collect();
            unread.extend(value.entries().filter(|entry| !keys.contains(entry.key())));
        }
        for extra in fields.iter().filter(|field| field.is_extra) {
            let Ty::Map(key, item) = self.model.resolve(&extra.ty).0 else {
                continue;
            };
            self.spend(unread.len(), value)?;
            let claimed: Vec<Node<'d>> = unread
                .extract_if(.., |entry| self.takes_text(key, entry.key()))
                .collect();
            entries.push((
                extra.name.clone(),
                self.map(key, item, claimed.into_iter())?,
            ));
        }
        match unread
            .first()
            .filter(|_| matches!(&self.model.defs[id].body, Body::Struct(it) if it.is_closed))
        {
            Some(unknown) => Err(*unknown),
            None => Ok(Literal::Example(self.examples.insert_full((id, entries)).0)),
        }
    }
}

fn is_within(size: Size, count: usize) -> bool {
    size.min.is_none_or(|min| count as u64 >= min) && size.max.is_none_or(|max| count as u64 <= max)
}

/// Checks a value against annotations such as `schema.Unique`, whose meaning `wire` defines.
fn check_constraints<'d>(notes: &Notes, value: Node<'d>) -> Result<(), Node<'d>> {
    let is_broken = |annotation: &Annotation| {
        let argument = |(name, literal): &(String, Literal)| {
            let Literal::Number(number) = literal else {
                return None;
            };
            let value = number
                .as_i128()
                .map(Value::Int)
                .or(number.as_f64().map(Value::Float))?;
            Some((if name.is_empty() { "n" } else { name }.to_owned(), value))
        };
        let builtin = annotation
            .name
            .split_once('.')
            .and_then(|(namespace, name)| Builtin::named(namespace, name));
        let args: Vec<_> = annotation.args.iter().filter_map(argument).collect();
        let applied = builtin.and_then(|builtin| ir::BuiltinValue::read(builtin, &args));
        let rule = applied.as_ref().and_then(wire::Rule::of_annotation);
        rule.is_some_and(|rule| rule.broken_by(&value.to_json()).is_some())
    };
    if notes
        .annotations
        .iter()
        .filter(|it| it.is_narrowing())
        .any(is_broken)
    {
        Err(value)
    } else {
        Ok(())
    }
}
