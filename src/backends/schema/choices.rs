//! Choices in JSON Schema 2020-12.
//!
//! A reader accepts a value that fits a member which the value does not rule out (see
//! `wire::Narrowing`). So each member is a branch, and an open choice has one more for the values
//! that rule out every member.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Lowering;
use super::enums::owned;
use super::names::Definition;
use super::unions::branches_under;
use crate::ir::{Constant, TypeId};
use crate::support::tree::{Node, Object, object};
use crate::wire::{Choice, JsonKind, Member, Narrowing, Property, Shape, Style, Union};

/// The kinds that an unknown value can have. `null` is never one.
const KINDS: [JsonKind; 5] = [
    JsonKind::Boolean,
    JsonKind::Number,
    JsonKind::String,
    JsonKind::Array,
    JsonKind::Object,
];

impl Lowering<'_> {
    pub(super) fn choice<'s>(
        &'s self,
        id: TypeId,
        union: &'s Union<'_>,
        choice: &'s Choice,
    ) -> Object<'s> {
        let members = || union.members.iter().zip(&choice.members);
        let mut branches: Vec<Object<'s>> = members()
            .map(|(member, narrowing)| self.branch(member, narrowing))
            .collect();
        let key = self.deciding_key(union, choice);
        let discriminator = key.and_then(|key| discriminator(key, choice, &branches));
        let is_exclusive = !union.members.iter().any(|it| self.is_overridden(it.field))
            && are_disjoint(choice, key.is_some());
        let takes_unknown = union.open && !self.is_strict() && !unknown_values(choice).is_empty();
        let unknown = takes_unknown.then_some(Definition::Unknown(id));
        branches.extend(unknown.map(|it| self.reference(it)));
        let discriminator = discriminator.map(|it| self.with_default(it, unknown));
        let mut schema = branches_under(if is_exclusive { "oneOf" } else { "anyOf" }, branches);
        schema.set_some("discriminator", discriminator.filter(|_| is_exclusive));
        schema
    }

    /// A member's schema, without the values that fit it leniently but rule it out.
    fn branch<'s>(&'s self, member: &Member<'_>, narrowing: &'s Narrowing) -> Object<'s> {
        let mut schema = self.member(member.field);
        if self.is_strict() || self.is_overridden(member.field) {
            return schema;
        }
        // An open union takes any string for an unknown tag, even if it has no bare tags itself.
        let may_take_other_kinds = match self.shape_of(member) {
            Some(Shape::Union(union)) => match union.style {
                Style::Tagged(_) => union.open && !narrowing.kinds.contains(&JsonKind::String),
                Style::Untagged => true,
                Style::Enum => false,
            },
            _ => false,
        };
        if may_take_other_kinds {
            schema.set_filled(
                "type",
                Node::list(narrowing.kinds.iter().map(|it| it.name())),
            );
        }
        let is_open_enum = |property: &Property<'_>| {
            let id = self.api.type_behind(&self.api[property.field].ty);
            matches!(id.map(|id| self.wire.shape(id)), Some(Shape::Union(union)) if union.open)
        };
        let markers = (narrowing.markers.iter())
            .filter(|it| self.property_of(member, &it.key).is_some_and(is_open_enum))
            .map(|it| (&it.key, one_of_or_null([&it.value])));
        schema.set_filled("properties", Object::from_iter(markers));
        schema
    }

    /// The key that tells the objects apart, if each one's schema requires its own constant there.
    fn deciding_key<'c>(&self, union: &Union<'_>, choice: &'c Choice) -> Option<&'c str> {
        let key = choice.discriminator.as_deref()?;
        let decides = |(member, narrowing): (&Member<'_>, &Narrowing)| {
            let Some(property) = self.property_of(member, key) else {
                return !narrowing.kinds.contains(&JsonKind::Object);
            };
            narrowing.marker(key).is_some_and(|it| it.is_required)
                && self.requires(property)
                && !self.is_overridden(property.field)
                && !self.wire.is_read_only(property.field)
                && !self.wire.is_write_only(property.field)
        };
        let mut members = union.members.iter().zip(&choice.members);
        members.all(decides).then_some(key)
    }

    fn shape_of(&self, member: &Member<'_>) -> Option<&Shape<'_>> {
        let id = self.api.type_behind(&self.api[member.field].ty)?;
        Some(self.wire.shape(id))
    }

    fn property_of(&self, member: &Member<'_>, key: &str) -> Option<&Property<'_>> {
        self.shape_of(member)?.record()?.property(key)
    }
}

/// OpenAPI's `discriminator`. It needs every member to be a `$ref` with a string under `key`.
fn discriminator<'s>(
    key: &'s str,
    choice: &'s Choice,
    branches: &[Object<'s>],
) -> Option<Object<'s>> {
    let entry = |(member, branch): (&'s Narrowing, &Object<'s>)| match &member.marker(key)?.value {
        Constant::Text(tag) => Some((tag, branch.get("$ref")?.clone())),
        Constant::Int(_) | Constant::Bool(_) => None,
    };
    let mapping: Option<Object<'s>> = choice.members.iter().zip(branches).map(entry).collect();
    Some(object! {"propertyName": key, "mapping": mapping?})
}

fn of_kind(choice: &Choice, kind: JsonKind) -> Vec<&Narrowing> {
    let members = choice.members.iter();
    members.filter(|it| it.kinds.contains(&kind)).collect()
}

/// True if no value fits two members. `has_key` is true if a key tells the objects apart.
fn are_disjoint(choice: &Choice, has_key: bool) -> bool {
    KINDS.into_iter().chain([JsonKind::Null]).all(|kind| {
        let (members, mut seen) = (of_kind(choice, kind), FxHashSet::default());
        members.len() < 2
            || (kind == JsonKind::Object && has_key)
            || members.iter().all(|member| {
                !member.values.is_empty() && member.values.iter().all(|it| seen.insert(it))
            })
    })
}

/// The definition of the values that a lenient reader keeps as they are.
pub(super) fn unknown_member(choice: &Choice) -> Object<'_> {
    let mut schema = object! {
        "title": "Unknown member",
        "description": "A member that was added later. Readers keep it as it is.",
    };
    schema.set_all(branches_under("anyOf", unknown_values(choice)));
    schema
}

/// For each kind, the schema of its values that rule out every member, if there are any.
fn unknown_values(choice: &Choice) -> Vec<Object<'_>> {
    let of_one_kind = |kind: JsonKind| {
        let (members, mut schema) = (of_kind(choice, kind), object! {"type": kind.name()});
        if members
            .iter()
            .any(|it| it.values.is_empty() && it.markers.is_empty())
        {
            return None;
        }
        let mut seen = FxHashSet::default();
        let values = members.iter().flat_map(|member| &member.values);
        let values: Vec<Node<'_>> = values.filter(|it| seen.insert(*it)).map(owned).collect();
        if !values.is_empty() {
            schema.push("not", object! {"enum": values});
        } else if kind == JsonKind::Object {
            schema.set_all(ruling_out(&members));
        }
        Some(schema)
    };
    KINDS.into_iter().filter_map(of_one_kind).collect()
}

/// The keywords for an object that contradicts a constant of each of these structs.
fn ruling_out<'s>(members: &[&'s Narrowing]) -> Object<'s> {
    let contradicting = |constants: IndexMap<&'s str, Vec<&Constant>>| {
        let mut schema = Object::default();
        let required = Node::list(constants.keys().copied());
        let properties = constants
            .into_iter()
            .map(|(key, values)| (key, object! {"not": one_of_or_null(values)}));
        schema.set_filled("properties", Object::from_iter(properties));
        schema.set_filled("required", required);
        schema
    };
    let (mut sole, mut several) = (IndexMap::<_, Vec<_>>::new(), Vec::new());
    for member in members {
        if let [only] = &member.markers[..] {
            sole.entry(&*only.key).or_default().push(&only.value);
        } else {
            let each = (member.markers.iter())
                .map(|it| contradicting([(&*it.key, vec![&it.value])].into()));
            several.push(branches_under("anyOf", each.collect()));
        }
    }
    let mut schema = contradicting(sole);
    schema.set_filled("allOf", Node::list(several));
    schema
}

/// The values under a constant's key that leave its struct a candidate.
fn one_of_or_null<'c>(values: impl IntoIterator<Item = &'c Constant>) -> Object<'static> {
    let mut seen = FxHashSet::default();
    let values = values.into_iter().filter(|it| seen.insert(*it)).map(owned);
    object! {"enum": Node::list(values.chain([Node::Null]))}
}
