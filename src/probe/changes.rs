//! Makes arguments that differ from a valid one in one place. The places nearest to the root come first.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::Probe;
use super::edges::{Edge, Place, Texts, has_format};
use super::random::Random;
use super::walk::{self, Reading};
use crate::ir::{FieldId, Notes, Type, TypeId};
use crate::source::Span;
use crate::wire::http::RoutePlan;
use crate::wire::{
    JsonKind, Payload, Record, Shape, Step, Strictness, Style, Union, Wire, path_text,
    union_member, wire_name,
};

/// A key and a tag that no spec is likely to have.
const UNKNOWN: &str = "stonec_unknown";

/// An argument, and what it is meant to be.
pub(super) struct Change {
    pub value: Json,
    pub aim: Aim,
}

/// What an argument is meant to be.
pub(super) enum Aim {
    /// Valid. The words say what is special about it, and the span is where the spec allows that.
    Valid(String, Span),
    /// Against one rule.
    Broken,
    /// It has this member, which the caller has no permission for.
    Omitted(FieldId),
}

/// A place in a valid argument.
struct Spot<'a> {
    root: Json,
    path: Vec<Step>,
    ty: &'a Type,
    span: Span,
    notes: Option<&'a Notes>,
    /// Set for a subtype, or for a struct whose keys are beside a tag. `ty` is then not looked at.
    record: Option<TypeId>,
    /// True if this place, or one around it, is redacted.
    is_redacted: bool,
}

/// The changes to one argument, made as they are asked for.
pub(super) struct Changes<'c, 'a> {
    wire: &'c Wire<'a>,
    texts: &'c Texts,
    /// The keys of the argument that stay as they are.
    fixed: &'c FxHashSet<String>,
    /// The fields that the path names, which are sent even if they are read-only.
    in_path: FxHashSet<FieldId>,
    random: &'c mut Random,
    spots: VecDeque<Spot<'a>>,
    /// The members of a type are changed at only one of its places.
    seen: FxHashSet<TypeId>,
    ready: VecDeque<Change>,
}

impl Iterator for Changes<'_, '_> {
    type Item = Change;

    fn next(&mut self) -> Option<Change> {
        while self.ready.is_empty() {
            let mut spot = self.spots.pop_front()?;
            let mut aliases = self.wire.api.alias_chain(spot.ty);
            spot.is_redacted |= aliases.any(|it| it.notes.redaction().is_some());
            self.visit(&spot);
        }
        self.ready.pop_front()
    }
}

/// `value` without its optional fields at any depth, unless it is only valid with them.
pub(super) fn required_part<'a>(
    wire: &Wire<'a>,
    ty: &'a Type,
    value: Json,
    is_valid: impl Fn(&Json) -> bool,
) -> Json {
    let optional = walk::find(wire, ty, &value, Reading::Every, &|part, _| {
        let is_optional = |field| !wire.presence(field).is_always_written();
        part.is_in_struct(wire.api) && part.field.is_some_and(is_optional)
    });
    let mut least = value.clone();
    for part in optional {
        if let Some((Step::Key(key), outer)) = part.path.split_last()
            && let Some(Json::Object(entries)) = walk::at_mut(&mut least, outer)
        {
            entries.shift_remove(key);
        }
    }
    if is_valid(&least) { least } else { value }
}

impl<'a> Spot<'a> {
    fn current(&self) -> &Json {
        walk::at(&self.root, &self.path).unwrap_or(&Json::Null)
    }

    /// The argument with `value` in this place.
    fn with(&self, value: Json) -> Json {
        let mut root = self.root.clone();
        if let Some(place) = walk::at_mut(&mut root, &self.path) {
            *place = value;
        }
        root
    }

    /// The argument with a key of the object in this place set, or with `None` removed.
    fn with_key(&self, key: &str, value: Option<Json>) -> Json {
        let mut root = self.root.clone();
        if let Some(Json::Object(entries)) = walk::at_mut(&mut root, &self.path) {
            match value {
                Some(value) => entries.insert(key.to_owned(), value),
                None => entries.shift_remove(key),
            };
        }
        root
    }

    /// A place of type `ty` in `root`, one `step` below this one or else the same.
    fn inner(&self, root: Json, step: Option<Step>, ty: &'a Type) -> Self {
        Self {
            root,
            path: self.path.iter().cloned().chain(step).collect(),
            ty,
            span: self.span,
            notes: None,
            record: None,
            is_redacted: self.is_redacted,
        }
    }
}

impl<'c, 'a> Changes<'c, 'a> {
    /// The changes to `base`, a valid argument of a route.
    pub(super) fn new(
        probe: &'c Probe<'a>,
        plan: &RoutePlan<'a>,
        base: Json,
        fixed: &'c FxHashSet<String>,
        random: &'c mut Random,
    ) -> Self {
        let spot = Spot {
            root: base,
            path: Vec::new(),
            ty: plan.request.ty,
            span: plan.request.span,
            notes: None,
            record: None,
            is_redacted: false,
        };
        Self {
            wire: &probe.wire,
            texts: &probe.texts,
            fixed,
            in_path: plan.fields_in_path().collect(),
            random,
            spots: [spot].into(),
            seen: FxHashSet::default(),
            ready: VecDeque::new(),
        }
    }

    fn valid(&mut self, value: Json, path: &[Step], words: &str, span: Span) {
        let aim = Aim::Valid(format!("{} {words}", path_text(path)), span);
        self.ready.push_back(Change { value, aim });
    }

    fn broken(&mut self, value: Json) {
        let aim = Aim::Broken;
        self.ready.push_back(Change { value, aim });
    }

    fn omitted(&mut self, value: Json, field: FieldId) {
        let aim = Aim::Omitted(field);
        self.ready.push_back(Change { value, aim });
    }

    fn sample(&self, field: FieldId) -> Option<Json> {
        let (wire, value) = (self.wire, self.wire.field_sample(field)?);
        let is_valid = |it: &Json| {
            let strict = Strictness::Strict;
            wire.fits_field(field, it, strict)
        };
        Some(required_part(wire, &wire.api[field].ty, value, is_valid))
    }

    /// The place of a field's or a tag's value.
    fn of_member(&self, outer: &Spot<'a>, root: Json, key: Option<&str>, id: FieldId) -> Spot<'a> {
        let field = &self.wire.api[id];
        Spot {
            span: field.type_span,
            notes: Some(&field.notes),
            is_redacted: outer.is_redacted || field.notes.redaction().is_some(),
            ..outer.inner(root, key.map(|it| Step::Key(it.to_owned())), &field.ty)
        }
    }

    fn visit(&mut self, spot: &Spot<'a>) {
        let (wire, current) = (self.wire, spot.current());
        if let Some(id) = spot.record {
            return self.named(spot, id);
        }
        let ty = wire.api.resolve(spot.ty).0;
        self.rules(spot, ty);
        // Servers differ on whether a form's part without a file name is a file.
        if !matches!(ty, Type::File | Type::Void) {
            let kinds = wire.kinds(spot.ty);
            let others = [Json::from("text"), 7.into(), true.into()];
            let wrong = others
                .into_iter()
                .find(|it| !kinds.contains(&JsonKind::of(it)));
            wrong.into_iter().for_each(|it| self.broken(spot.with(it)));
        }
        match ty {
            Type::Boolean => {
                let other = Json::from(*current != true);
                let words = format!("set to {other}");
                self.valid(spot.with(other), &spot.path, &words, spot.span);
            }
            Type::Bytes | Type::Timestamp(_) => self.broken(spot.with("!".into())),
            Type::Const(constant) => self.broken(spot.with(match constant.to_json() {
                Json::Bool(value) => (!value).into(),
                Json::Number(number) => (number.as_i64().unwrap_or_default() ^ 1).into(),
                _ => UNKNOWN.into(),
            })),
            Type::String(_) if has_format(wire, spot.ty, spot.notes) => {}
            Type::Integer(_) | Type::Float(_) | Type::String(_) => {
                let variant = 1 + self.random.below(1000);
                if let Some(value) = wire.nth_sample(spot.ty, spot.notes, variant) {
                    self.valid(spot.with(value), &spot.path, "set at random", spot.span);
                }
            }
            Type::List(list) => {
                let filled = || Some(Json::from_iter([wire.sample(&list.item)?]));
                if let Some(items) = current.get(0).map(|_| current.clone()).or_else(filled) {
                    let first = Some(Step::Index(0));
                    self.spots
                        .push_back(spot.inner(spot.with(items), first, &list.item));
                }
            }
            Type::Map(map) => {
                let Some((key, value)) = current.as_object().and_then(|it| it.iter().next()) else {
                    return;
                };
                let step = Some(Step::Key(key.clone()));
                self.spots
                    .push_back(spot.inner(spot.root.clone(), step, &map.value));
                let rules = wire.constraints(&map.key, spot.span, None);
                let place = Place {
                    wire,
                    texts: self.texts,
                    ty: wire.api.resolve(&map.key).0,
                    rules: &rules,
                    current: &Json::Null,
                };
                for edge in rules.rules().flat_map(|rule| place.edges(rule)) {
                    if let Edge::Outside(Json::String(key)) = edge {
                        self.broken(spot.with_key(&key, Some(value.clone())));
                    }
                }
            }
            Type::Named(id) => self.named(spot, *id),
            _ => {}
        }
    }

    fn rules(&mut self, spot: &Spot<'a>, ty: &'a Type) {
        let (wire, current) = (self.wire, spot.current());
        // A finding would show a value that is made from an example's.
        let made_up = spot
            .is_redacted
            .then(|| wire.nth_sample(spot.ty, spot.notes, 0).unwrap_or_default());
        let current = made_up.as_ref().unwrap_or(current);
        let rules = wire.constraints(spot.ty, spot.span, spot.notes);
        let place = Place {
            wire,
            texts: self.texts,
            ty,
            rules: &rules,
            current,
        };
        let is_free = !(current.is_string() && has_format(wire, spot.ty, spot.notes));
        for constraint in rules.iter() {
            for edge in place.edges(constraint.rule) {
                match edge {
                    Edge::Inside(value, words) if is_free => {
                        self.valid(spot.with(value), &spot.path, words, constraint.span);
                    }
                    Edge::Inside(..) => {}
                    Edge::Outside(value) => self.broken(spot.with(value)),
                }
            }
        }
    }

    fn named(&mut self, spot: &Spot<'a>, id: TypeId) {
        if !self.seen.insert(id) {
            return;
        }
        let wire = self.wire;
        match wire.shape(id) {
            Shape::Record(record) => self.record(spot, id, record),
            Shape::Union(union) => self.union(spot, id, union),
            Shape::Family(family) => {
                self.broken(spot.with_key(family.tag_key, None));
                self.broken(spot.with_key(family.tag_key, Some(UNKNOWN.into())));
                for variant in &family.variants {
                    let child = variant.entry.child;
                    let Some(value) = wire.sample(&Type::Named(child)) else {
                        continue;
                    };
                    let root = spot.with(family.with_value(&variant.tag, value));
                    let words = format!("as the subtype `{}`", variant.tag);
                    self.valid(root.clone(), &spot.path, &words, wire.api[child].span);
                    self.spots.push_back(Spot {
                        record: Some(child),
                        ..spot.inner(root, None, spot.ty)
                    });
                }
            }
        }
    }

    fn record(&mut self, spot: &Spot<'a>, id: TypeId, record: &Record<'a>) {
        let (wire, api, is_root) = (self.wire, self.wire.api, spot.path.is_empty());
        for property in &record.properties {
            let (field, key) = (property.field, &*property.key);
            let is_sent = !wire.is_read_only(field) || (is_root && self.in_path.contains(&field));
            if !is_sent || (is_root && self.fixed.contains(key)) {
                continue;
            }
            let given = spot.current().get(key).filter(|it| !it.is_null());
            let Some(value) = given.cloned().or_else(|| self.sample(field)) else {
                continue;
            };
            let inner = self.of_member(spot, spot.with_key(key, Some(value)), Some(key), field);
            let (path, span) = (&inner.path, api[field].span);
            if given.is_none() {
                self.valid(inner.root.clone(), path, "set", span);
            } else if !property.presence.is_always_written() {
                self.valid(spot.with_key(key, None), path, "left out", span);
            }
            if property.required {
                self.broken(spot.with_key(key, None));
            }
            let null = spot.with_key(key, Some(Json::Null));
            if property.required || api[field].notes.refuses_null() {
                self.broken(null);
            } else if api.is_nullable(&api[field].ty) {
                self.valid(null, path, "set to null", span);
            }
            self.spots.push_back(inner);
        }
        self.broken(spot.with_key(UNKNOWN, Some(1.into())));
        for field in api.all_fields(id).filter(|it| !wire.view.shows_field(*it)) {
            if let Some(value) = self.sample(field).filter(|_| !wire.is_read_only(field)) {
                self.omitted(spot.with_key(&wire_name(api, field), Some(value)), field);
            }
        }
    }

    fn union(&mut self, spot: &Spot<'a>, id: TypeId, union: &Union<'a>) {
        let (wire, api) = (self.wire, self.wire.api);
        match union.style {
            Style::Tagged(key) => {
                self.broken(spot.with(Json::from_iter([(key, UNKNOWN)])));
                self.broken(spot.with_key(key, None));
            }
            Style::Enum if union.has_integers => self.broken(spot.with(987_654_321.into())),
            Style::Enum | Style::Untagged => self.broken(spot.with(UNKNOWN.into())),
        }
        for member in &union.members {
            let Some(value) = self.sample(member.field) else {
                continue;
            };
            let root = spot.with(union.with_value(member, value));
            let words = format!("as `{}`", member.tag);
            self.valid(root.clone(), &spot.path, &words, api[member.field].span);
            let key = (union.style != Style::Untagged).then_some(&*member.tag);
            let inner = match member.payload {
                Payload::Void => continue,
                Payload::Nested => self.of_member(spot, root, key, member.field),
                Payload::Flattened(inner) => Spot {
                    record: Some(inner),
                    ..spot.inner(root, None, spot.ty)
                },
            };
            self.spots.push_back(inner);
        }
        for field in api.all_fields(id).filter(|it| !wire.view.shows_field(*it)) {
            if let Some(value) = self.sample(field) {
                let member = union_member(api, field, union.style);
                self.omitted(spot.with(union.with_value(&member, value)), field);
            }
        }
    }
}
