//! Prints choices and enums. Each is a plain union of TypeScript types, so templates get it as an
//! alias, and a replaced `namespace.ts.tera` that knows only aliases still renders it.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::file::TypeScriptFile;
use super::literals::{self, array, flag, options, runtime_call, string};
use super::naming::{field_name, record_key};
use crate::backends::clients::describe;
use crate::backends::clients::language::Language;
use crate::backends::clients::model::Model;
use crate::ir::{Named, Type, TypeForm};
use crate::wire::{Choice, JsonKind, Member, Narrowing, Presence, Property, Record, Shape, Union};

/// A member of an enum, as a property of its codec's `members`.
#[derive(Serialize)]
pub(super) struct EnumMember {
    key: String,
    doc: String,
    value: String,
}

/// The type of a member of a choice.
fn type_of_member<'a>(model: &Model<'a>, member: &Member<'_>) -> &'a Type {
    &model.api[member.field].ty
}

fn shape_of_member<'m, 'a>(model: &'m Model<'a>, member: &Member<'_>) -> Option<&'m Shape<'a>> {
    let id = model.api.type_behind(type_of_member(model, member))?;
    Some(model.wire.shape(id))
}

/// The fields that narrow a choice to this member, in the order of its markers.
fn marker_fields<'m, 'a>(
    model: &'m Model<'a>,
    member: &Member<'_>,
    narrowing: &Narrowing,
) -> Vec<&'m Property<'a>> {
    let record = shape_of_member(model, member).and_then(Shape::record);
    let markers = narrowing.markers.iter();
    markers.filter_map(|it| record?.property(&it.key)).collect()
}

/// The kind of a member's values in code, if it is not their kind in JSON.
fn kind_in_code(model: &Model<'_>, member: &Member<'_>) -> Option<&'static str> {
    match model.api.resolve(type_of_member(model, member)).0 {
        Type::Timestamp(_) => Some("date"),
        Type::Bytes => Some("bytes"),
        Type::Integer(integer) if integer.as_string => Some("number"),
        Type::Named(id)
            if !model.api[*id].is_struct() && model.api[*id].form == TypeForm::Plain =>
        {
            Some("object")
        }
        _ => None,
    }
}

/// True for an integer in a string whose choice has JSON numbers too. As a number in code it could
/// not be told from those, so it stays a string.
pub(super) fn keeps_digits(model: &Model<'_>, choice: &Choice, member: &Member<'_>) -> bool {
    let has_numbers = |it: &Narrowing| it.kinds.contains(&JsonKind::Number);
    kind_in_code(model, member) == Some("number") && choice.members.iter().any(has_numbers)
}

/// For each member, the constants that an argument must have to be told from the other members.
/// A struct needs none if it is the only object, or if only it has one of its required fields.
pub(super) fn needed_constants<'m>(
    model: &'m Model<'_>,
    union: &Union<'_>,
    choice: &Choice,
) -> Vec<Vec<Cow<'m, str>>> {
    let members = || union.members.iter().zip(&choice.members);
    let objects = members().filter(|(member, narrowing)| {
        narrowing.kinds.contains(&JsonKind::Object) || kind_in_code(model, member) == Some("object")
    });
    let records: Vec<Option<&Record<'_>>> = objects
        .map(|(member, _)| match shape_of_member(model, member) {
            Some(Shape::Record(record)) => Some(record),
            _ => None,
        })
        .collect();
    // A map or a union could have any property.
    let are_all_structs = records.iter().all(Option::is_some);
    let mut owners: FxHashMap<Cow<'_, str>, usize> = FxHashMap::default();
    for property in records.iter().flatten().flat_map(|it| &it.properties) {
        *owners.entry(field_name(model, property.field)).or_default() += 1;
    }
    let is_distinctive = |it: &Property<'_>| {
        it.required
            && !model.wire.is_read_only(it.field)
            && owners.get(&field_name(model, it.field)) == Some(&1)
    };
    let needed = |(member, narrowing): (&Member<'_>, &Narrowing)| {
        let record = shape_of_member(model, member).and_then(Shape::record);
        let has_own_field = record.is_some_and(|it| it.properties.iter().any(is_distinctive));
        if records.len() == 1 || (are_all_structs && has_own_field) {
            return Vec::new();
        }
        let discriminator = choice.discriminator.as_ref();
        marker_fields(model, member, narrowing)
            .into_iter()
            .filter(|it| it.presence == Presence::Constant)
            .filter(|it| discriminator.is_none_or(|key| *key == it.key))
            .map(|it| field_name(model, it.field))
            .collect()
    };
    members().map(needed).collect()
}

/// A union type, on one line if that is short.
fn union_of(alternatives: &[String]) -> String {
    match alternatives.join(" | ") {
        line if line.is_empty() => "never".to_owned(),
        line if line.len() <= 70 => line,
        _ => alternatives.join("\n  | "),
    }
}

impl TypeScriptFile<'_, '_> {
    /// An enum's type and its shape.
    pub(super) fn enumeration(&self, union: &Union<'_>) -> (String, String) {
        let value = |member| literals::constant(&union.value_of(member));
        let mut values: Vec<String> = union.members.iter().map(value).collect();
        // `& {}` keeps TypeScript from merging the known values into the wide type.
        let (others, shape): (&[&str], _) = match (union.open, union.has_integers) {
            (false, _) => (&[], runtime_call("oneOf", [Some(array(values.clone()))])),
            (true, false) => (&["(string & {})"], "$.string()".to_owned()),
            (true, true) => (&["(number & {})", "(bigint & {})"], "$.int64".to_owned()),
        };
        values.extend(others.iter().map(|it| (*it).to_owned()));
        (union_of(&values), shape)
    }

    pub(super) fn enum_members(&self, union: &Union<'_>) -> Vec<EnumMember> {
        let item = |member: &Member<'_>| {
            let field = &self.model.api[member.field];
            EnumMember {
                key: literals::key(&field.name),
                doc: self.comment(&field.notes, &[], 2),
                value: literals::constant(&union.value_of(member)),
            }
        };
        union.members.iter().map(item).collect()
    }

    /// A choice's type and its shape.
    pub(super) fn choice(&self, union: &Union<'_>, choice: &Choice) -> (String, String) {
        let mut members = "[\n".to_owned();
        for (member, narrowing) in union.members.iter().zip(&choice.members) {
            let description = self.describe_member(choice, member, narrowing);
            members.extend(["    ", &description, ",\n"]);
        }
        members.push_str("  ]");
        let options = options([
            ("discriminator", choice.discriminator.as_deref().map(string)),
            ("open", flag(union.open)),
        ]);
        let alternatives = self.alternatives(union, choice, &|named| self.reference(named));
        let shape = runtime_call("choice", [Some(members), options]);
        (union_of(&alternatives), shape)
    }

    /// The type of each member of a choice, and last that of an unknown one if the choice is open.
    /// `name` prints a type that has a definition.
    pub(super) fn alternatives(
        &self,
        union: &Union<'_>,
        choice: &Choice,
        name: &dyn Fn(Named) -> String,
    ) -> Vec<String> {
        let model = self.model;
        let known = union.members.iter().map(|member| {
            if keeps_digits(model, choice, member) {
                "string".to_owned()
            } else {
                self.type_with(type_of_member(model, member), name)
            }
        });
        let unknown = union.open.then(|| {
            let members = union.members.iter().zip(&choice.members);
            let mut keys: Vec<String> = members
                .flat_map(|(member, narrowing)| marker_fields(model, member, narrowing))
                .map(|it| string(&field_name(model, it.field)))
                .collect();
            keys.sort_unstable();
            keys.dedup();
            if keys.is_empty() {
                "$.Unknown".to_owned()
            } else {
                format!("$.Unknown<{}>", keys.join(" | "))
            }
        });
        known.chain(unknown).collect()
    }

    /// The shared record `Narrowing`, with what the runtime needs to narrow values in code too.
    fn describe_member(
        &self,
        choice: &Choice,
        member: &Member<'_>,
        narrowing: &Narrowing,
    ) -> String {
        let model = self.model;
        let (mut shape, mut kind) = (self.member_shape(member.field), kind_in_code(model, member));
        if keeps_digits(model, choice, member) {
            (shape, kind) = (runtime_call("digits", [Some(shape)]), None);
        }
        let fields = marker_fields(model, member, narrowing);
        let name_of = |it: &&Property<'_>| string(&field_name(model, it.field));
        let is_renamed = fields
            .iter()
            .any(|it| field_name(model, it.field) != it.key);
        let constants = fields.iter().filter(|it| it.presence == Presence::Constant);
        let constants: Vec<String> = constants.map(name_of).collect();
        let name = model.api.describe(type_of_member(model, member));
        let shared = self.entries(&describe::narrowing(narrowing)).into_iter();
        let names = is_renamed.then(|| array(fields.iter().map(name_of)));
        let constants = (!constants.is_empty()).then(|| array(constants));
        let entries = [("name", Some(string(&name))), ("shape", Some(shape))]
            .into_iter()
            .chain(shared.map(|(key, value)| (key, Some(value))))
            .chain([
                ("code_kind", kind.map(string)),
                ("code_names", names),
                ("constants", constants),
            ]);
        options(entries.map(|(key, value)| (record_key(key), value))).unwrap_or_default()
    }
}
