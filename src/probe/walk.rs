//! Finds the parts of a JSON value that belong to certain fields or types. The value may be invalid.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use crate::ir::{Api, FieldId, Type, TypeId};
use crate::wire::{Decoder, Direction, Payload, Shape, Step, Strictness, Style, Union, Wire};

/// A part of a value.
#[derive(Clone)]
pub(super) struct Part<'a> {
    pub path: Vec<Step>,
    pub ty: &'a Type,
    /// The field or the tag that has it. An item of a list or of a map has none.
    pub field: Option<FieldId>,
}

/// Which member of an untagged union a value is taken for.
#[derive(Clone, Copy)]
pub(super) enum Reading<'w, 'a> {
    /// Every member, whether or not it fits, so that nothing is missed.
    Every,
    /// Of those that fit, here or in this other view, the one in which least is found.
    Mildest(&'w Wire<'a>, Direction),
}

impl Part<'_> {
    /// True for a field of a struct, and false for a tag or an item.
    pub(super) fn is_in_struct(&self, api: &Api) -> bool {
        let owner = self.field.and_then(|field| api[field].owner);
        owner.is_some_and(|id| api[id].is_struct())
    }

    /// True if logs must hide the value, or the keys of its map.
    pub(super) fn is_redacted(&self, api: &Api) -> bool {
        let of_field = self.field.map(|field| &api[field].notes);
        let all = of_field
            .into_iter()
            .chain(api.alias_chain(self.ty).map(|it| &it.notes));
        let keys = match api.resolve(self.ty).0 {
            Type::Map(map) => Some(api.alias_chain(&map.key).map(|it| &it.notes)),
            _ => None,
        };
        all.chain(keys.into_iter().flatten())
            .any(|notes| notes.redaction().is_some())
    }
}

/// The outermost parts of `value` that are `wanted`.
pub(super) fn find<'a>(
    wire: &Wire<'a>,
    ty: &'a Type,
    value: &Json,
    reading: Reading<'_, 'a>,
    wanted: &dyn Fn(&Part<'a>, &Json) -> bool,
) -> Vec<Part<'a>> {
    let mut walker = Walker::new(wire, reading, wanted);
    walker.value(ty, None, value);
    walker.found
}

/// Like `find`, inside a value of a struct or a union, with every reading.
pub(super) fn find_inside<'a>(
    wire: &Wire<'a>,
    id: TypeId,
    value: &Json,
    wanted: &dyn Fn(&Part<'a>, &Json) -> bool,
) -> Vec<Part<'a>> {
    let mut walker = Walker::new(wire, Reading::Every, wanted);
    walker.named(id, value);
    walker.found
}

/// The part of `value` at `path`.
pub(super) fn at<'j>(value: &'j Json, path: &[Step]) -> Option<&'j Json> {
    path.iter().try_fold(value, |outer, step| match step {
        Step::Key(key) => outer.get(key),
        Step::Index(index) => outer.get(index),
    })
}

/// Like `at`, to change the part.
pub(super) fn at_mut<'j>(value: &'j mut Json, path: &[Step]) -> Option<&'j mut Json> {
    path.iter().try_fold(value, |outer, step| match step {
        Step::Key(key) => outer.get_mut(key),
        Step::Index(index) => outer.get_mut(index),
    })
}

/// True if one path leads into the other, or they are equal.
pub(super) fn overlap(one: &[Step], other: &[Step]) -> bool {
    one.starts_with(other) || other.starts_with(one)
}

struct Walker<'w, 'a> {
    wire: &'w Wire<'a>,
    reading: Reading<'w, 'a>,
    wanted: &'w dyn Fn(&Part<'a>, &Json) -> bool,
    path: Vec<Step>,
    found: Vec<Part<'a>>,
    /// What was found in a value, by its address. Nested unions would otherwise take exponential time.
    in_untagged: FxHashMap<(*const Json, TypeId), Vec<Part<'a>>>,
}

impl<'w, 'a> Walker<'w, 'a> {
    fn new(
        wire: &'w Wire<'a>,
        reading: Reading<'w, 'a>,
        wanted: &'w dyn Fn(&Part<'a>, &Json) -> bool,
    ) -> Self {
        Self {
            wire,
            reading,
            wanted,
            path: Vec::new(),
            found: Vec::new(),
            in_untagged: FxHashMap::default(),
        }
    }

    fn take(&mut self, ty: &'a Type, field: Option<FieldId>, value: &Json) -> bool {
        let path = Vec::new();
        let part = Part { path, ty, field };
        let is_wanted = (self.wanted)(&part, value);
        if is_wanted {
            let path = self.path.clone();
            self.found.push(Part { path, ..part });
        }
        is_wanted
    }

    fn within(&mut self, step: Step, visit: impl FnOnce(&mut Self)) {
        self.path.push(step);
        visit(self);
        self.path.pop();
    }

    fn value(&mut self, ty: &'a Type, field: Option<FieldId>, value: &Json) {
        if !self.take(ty, field, value) {
            self.inside(ty, value);
        }
    }

    fn inside(&mut self, ty: &'a Type, value: &Json) {
        match (self.wire.api.resolve(ty).0, value) {
            (Type::List(list), Json::Array(items)) => {
                for (index, item) in items.iter().enumerate() {
                    self.within(Step::Index(index), |it| it.value(&list.item, None, item));
                }
            }
            (Type::Map(map), Json::Object(entries)) => {
                for (key, item) in entries {
                    self.within(Step::Key(key.clone()), |it| {
                        it.value(&map.value, None, item)
                    });
                }
            }
            (Type::Named(id), _) => self.named(*id, value),
            _ => {}
        }
    }

    fn named(&mut self, id: TypeId, value: &Json) {
        match self.wire.shape(id) {
            Shape::Record(_) => self.record(id, None, value),
            Shape::Family(family) => {
                let tag = value[family.tag_key].as_str();
                let variant = tag.and_then(|tag| family.variant(tag));
                let id = variant.map_or(id, |it| it.entry.child);
                self.record(id, Some(family.tag_key), value);
            }
            Shape::Union(union) if union.style == Style::Untagged => {
                self.untagged(id, union, value);
            }
            Shape::Union(union) => self.tagged(union, value),
        }
    }

    fn record(&mut self, id: TypeId, tag_key: Option<&str>, value: &Json) {
        let (api, Some(record)) = (self.wire.api, self.wire.shape(id).record()) else {
            return;
        };
        let entries = value.as_object().into_iter().flatten();
        for (key, item) in entries.filter(|(key, _)| Some(key.as_str()) != tag_key) {
            let known = record.property(key).map(|it| (it.field, &api[it.field].ty));
            let extra = || {
                record
                    .extras_for(key)
                    .first()
                    .map(|it| (it.field, it.value))
            };
            if let Some((field, ty)) = known.or_else(extra) {
                self.within(Step::Key(key.clone()), |it| it.value(ty, Some(field), item));
            }
        }
    }

    fn tagged(&mut self, union: &Union<'a>, value: &Json) {
        let (tag_key, tag) = match union.style {
            Style::Tagged(key) if value.is_object() => (Some(key), &value[key]),
            _ => (None, value),
        };
        let member = match tag {
            Json::String(tag) => union.member(tag),
            Json::Number(number) if union.has_integers => union.member(&number.to_string()),
            _ => None,
        };
        let Some(member) = member else { return };
        let ty = &self.wire.api[member.field].ty;
        match (member.payload, value.get(&*member.tag)) {
            (Payload::Nested, Some(inner)) => {
                self.within(Step::Key(member.tag.to_string()), |it| {
                    it.value(ty, Some(member.field), inner);
                });
            }
            _ if self.take(ty, Some(member.field), value) => {}
            (Payload::Flattened(inner), _) => self.record(inner, tag_key, value),
            _ => {}
        }
    }

    fn untagged(&mut self, id: TypeId, union: &Union<'a>, value: &Json) {
        let key = (std::ptr::from_ref(value), id);
        if !self.in_untagged.contains_key(&key) {
            let outer = std::mem::take(&mut self.found);
            let in_each = self.members(union, value).into_iter().map(|field| {
                self.value(&self.wire.api[field].ty, Some(field), value);
                std::mem::take(&mut self.found)
            });
            let in_each: Vec<Vec<Part<'a>>> = in_each.collect();
            let found = match self.reading {
                Reading::Every => {
                    let (mut seen, all) = (FxHashSet::default(), in_each.into_iter().flatten());
                    all.filter(|it| seen.insert(it.path.clone())).collect()
                }
                Reading::Mildest(..) => {
                    in_each.into_iter().min_by_key(Vec::len).unwrap_or_default()
                }
            };
            self.in_untagged.insert(key, found);
            self.found = outer;
        }
        self.found.extend_from_slice(&self.in_untagged[&key]);
    }

    /// The members of an untagged union that `value` may be.
    fn members(&self, union: &Union<'a>, value: &Json) -> Vec<FieldId> {
        let all = || union.members.iter().map(|it| it.field);
        let Reading::Mildest(other, direction) = self.reading else {
            return all().collect();
        };
        let fitting = |strictness| -> Vec<FieldId> {
            let decoder = Decoder {
                strictness,
                direction: Some(direction),
            };
            let fits = |wire: &Wire<'a>, id| wire.fits_field(id, value, decoder);
            let has_value =
                |id: FieldId| !self.wire.api.is_void(&self.wire.api[id].ty) || value.is_null();
            let fits = |id: &FieldId| has_value(*id) && (fits(other, *id) || fits(self.wire, *id));
            all().filter(fits).collect()
        };
        let strictly = fitting(Strictness::Strict);
        match strictly.is_empty() {
            true => fitting(Strictness::Lenient),
            false => strictly,
        }
    }
}
