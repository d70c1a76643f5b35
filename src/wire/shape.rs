//! The JSON form of each struct and union: its keys, its tags, and where a tag's value goes.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::Choice;
use crate::ir::builtin::{NameCase, Representation};
use crate::ir::{
    Api, Constant, Field, FieldId, Named, Notes, Subtype, Text, Type, TypeForm, TypeId, View,
};

/// The key of a tag, unless `json.Tag` gives another. A strict decoder ignores unknown keys that
/// start with it.
pub(crate) const TAG_KEY: &str = ".tag";

/// The JSON form of a struct or a union.
pub(crate) enum Shape<'a> {
    /// A struct without enumerated subtypes.
    Record(Record<'a>),
    /// A struct with enumerated subtypes.
    Family(Family<'a>),
    Union(Union<'a>),
}

/// An object with known keys.
#[derive(Clone, Default)]
pub(crate) struct Record<'a> {
    /// The visible fields, inherited ones first.
    pub properties: Vec<Property<'a>>,
    pub extras: Vec<Extra<'a>>,
    /// True with `json.Closed`: even a lenient decoder rejects unknown keys.
    pub closed: bool,
    index: Index,
    /// Positions by the fields' names in the spec.
    names: Index,
    /// The positions of the properties that are always written, found on first use.
    always_written: OnceLock<Box<[usize]>>,
}

/// A field of a struct, with its key.
#[derive(Clone)]
pub(crate) struct Property<'a> {
    pub field: FieldId,
    pub key: Cow<'a, str>,
    /// True if a caller must give a value, and even a lenient reader demands the key.
    pub required: bool,
    pub presence: Presence,
}

/// When a field's key is written, and what `null` means for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    /// The key is always there.
    Required,
    /// The field has a default or is nullable. In a nullable one, `null` means the same as no key.
    Optional,
    /// `json.Const`: the key is always written, but only a strict reader demands it.
    Constant,
    /// `json.WriteNull`: the key is always written, as `null` if there is no value. Only a strict
    /// reader demands it.
    WriteNull,
    /// `json.Clearable`: no key, `null` and a value are three different states.
    Clearable,
    /// `json.NotNull`: the key may be absent, and every reader refuses `null`.
    NotNull,
}

impl Presence {
    pub(super) fn of(api: &Api, field: &Field) -> Self {
        let notes = &field.notes;
        match api.resolve(&field.ty) {
            (_, true) if notes.writes_null() => Self::WriteNull,
            (_, true) if notes.is_clearable() => Self::Clearable,
            (_, true) if notes.refuses_null() => Self::NotNull,
            (Type::Const(_), false) => Self::Constant,
            (_, false) if field.default.is_none() && !notes.is_extra() => Self::Required,
            _ => Self::Optional,
        }
    }

    /// The name in users' templates.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Required => "required",
            Self::Optional => "optional",
            Self::Constant => "constant",
            Self::WriteNull => "write_null",
            Self::Clearable => "clearable",
            Self::NotNull => "not_null",
        }
    }

    /// True if writers always write the key, so that schemas and strict readers demand it.
    pub(crate) fn is_always_written(self) -> bool {
        matches!(self, Self::Required | Self::Constant | Self::WriteNull)
    }
}

/// A `json.Extra` map, which collects the keys of its object that are not properties.
#[derive(Clone, Copy)]
pub(crate) struct Extra<'a> {
    pub field: FieldId,
    /// The constraints on the keys that it takes. Without any, it takes the keys that no other
    /// map does.
    pub keys: Option<&'a Text>,
    pub value: &'a Type,
}

/// A struct with enumerated subtypes. A value is a subtype's object, with the tag among its keys.
pub(crate) struct Family<'a> {
    pub tag_key: &'a str,
    /// The fields that every subtype has. They are all that is decoded of an unknown subtype.
    pub base: Record<'a>,
    pub variants: Vec<Variant<'a>>,
    /// True if a lenient decoder accepts an unknown subtype.
    pub open: bool,
    index: Index,
}

/// One subtype of a `Family`, with its tag on the wire.
pub(crate) struct Variant<'a> {
    pub entry: &'a Subtype,
    pub tag: Cow<'a, str>,
}

/// The JSON form of a union.
pub(crate) struct Union<'a> {
    pub style: Style<'a>,
    /// The visible tags, inherited ones first, without `other`.
    pub members: Vec<Member<'a>>,
    /// True if a lenient decoder accepts what it does not know. A union takes an unknown tag as
    /// `other`, and an enum or a choice keeps the value.
    pub open: bool,
    /// An enum has `Style::Enum` and a choice `Style::Untagged`, as some plain unions do.
    pub form: TypeForm,
    /// True for an enum of integers. Each member's `tag` is then its decimal digits.
    pub has_integers: bool,
    /// How a choice is read, worked out on first use by `Wire::choice`.
    pub(super) choice: OnceLock<Box<Choice>>,
    index: Index,
}

impl Union<'_> {
    /// True if a server may answer with the tag `other`. It never accepts that tag.
    pub(crate) fn has_other(&self) -> bool {
        self.open && self.form == TypeForm::Plain && self.style != Style::Untagged
    }
}

/// How a union's value says which member it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style<'a> {
    /// An object with the tag under this key. A decoder also accepts a tag without a value as a
    /// plain string.
    Tagged(&'a str),
    /// The tag alone, as a string or an integer.
    Enum,
    /// The value alone.
    Untagged,
}

/// One tag of a union.
pub(crate) struct Member<'a> {
    pub field: FieldId,
    pub tag: Cow<'a, str>,
    pub payload: Payload,
    /// True if the tag may be sent without its value.
    pub nullable: bool,
}

/// Where a tag's value goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Payload {
    Void,
    /// The value is this struct, and its keys are in the same object as the tag.
    Flattened(TypeId),
    /// The value is under a key named after the tag, or alone in an untagged union.
    Nested,
}

/// Positions by key. It is built on first use, since only code that decodes JSON needs it.
#[derive(Clone, Default)]
struct Index(OnceLock<FxHashMap<String, usize>>);

impl Index {
    fn find<'i, T>(
        &self,
        items: &'i [T],
        key_of: impl Fn(&'i T) -> &'i str,
        key: &str,
    ) -> Option<&'i T> {
        if items.len() <= 8 {
            return items.iter().find(|item| key_of(item) == key);
        }
        let positions = self.0.get_or_init(|| {
            items
                .iter()
                .zip(0..)
                .map(|(item, at)| (key_of(item).to_owned(), at))
                .collect()
        });
        positions.get(key).map(|&at| &items[at])
    }
}

impl<'a> Shape<'a> {
    /// A struct's own keys, whether or not it has subtypes.
    pub(crate) fn record(&self) -> Option<&Record<'a>> {
        match self {
            Self::Record(record) => Some(record),
            Self::Family(family) => Some(&family.base),
            Self::Union(_) => None,
        }
    }
}

impl<'a> Record<'a> {
    pub(crate) fn property(&self, key: &str) -> Option<&Property<'a>> {
        self.index
            .find(&self.properties, |property| &property.key, key)
    }

    /// The properties whose keys are always written. It takes no time for the others, however many
    /// there are.
    pub(crate) fn always_written(&self) -> impl Iterator<Item = &Property<'a>> {
        let all = 0..self.properties.len();
        let find = || {
            all.filter(|at| self.properties[*at].presence.is_always_written())
                .collect()
        };
        let positions = self.always_written.get_or_init(find);
        positions.iter().map(|at| &self.properties[*at])
    }

    /// The property whose field has this name in the spec.
    pub(crate) fn field_named<'r>(&'r self, api: &'r Api, name: &str) -> Option<&'r Property<'a>> {
        self.names
            .find(&self.properties, |property| &api[property.field].name, name)
    }

    /// The `json.Extra` maps that take a key which is not a property's.
    pub(crate) fn extras_for(&self, key: &str) -> Vec<&Extra<'a>> {
        let mut maps: Vec<_> = self.extras.iter().filter(|it| it.claims(key)).collect();
        if maps.is_empty() {
            maps.extend(self.extras.iter().find(|extra| extra.keys.is_none()));
        }
        maps
    }

    /// The same object with fewer properties.
    pub(crate) fn only(&self, wanted: impl Fn(&Property<'a>) -> bool) -> Self {
        let properties = self
            .properties
            .iter()
            .filter(|property| wanted(property))
            .cloned()
            .collect();
        Self {
            properties,
            extras: self.extras.clone(),
            closed: self.closed,
            ..Self::default()
        }
    }
}

impl Extra<'_> {
    /// True if the map has constraints on its keys and `key` meets them.
    pub(crate) fn claims(&self, key: &str) -> bool {
        self.keys.is_some_and(|keys| keys.admits(key))
    }
}

impl<'a> Family<'a> {
    pub(crate) fn variant(&self, tag: &str) -> Option<&Variant<'a>> {
        self.index.find(&self.variants, |variant| &variant.tag, tag)
    }
}

impl<'a> Union<'a> {
    pub(crate) fn member(&self, tag: &str) -> Option<&Member<'a>> {
        self.index.find(&self.members, |member| &member.tag, tag)
    }

    /// The JSON of a tag in `Style::Enum`.
    pub(crate) fn value_of(&self, member: &Member<'_>) -> Constant {
        let number = member.tag.parse().ok().filter(|_| self.has_integers);
        number.map_or_else(|| Constant::Text(member.tag.to_string()), Constant::Int)
    }

    /// True if every value can be written as plain text: a tag, or an enum's digits.
    pub(crate) fn is_string_enum(&self) -> bool {
        self.style != Style::Untagged
            && self
                .members
                .iter()
                .all(|member| member.payload == Payload::Void)
    }
}

impl Member<'_> {
    /// True if the tag alone is a complete value.
    pub(crate) fn may_be_bare(&self) -> bool {
        self.nullable || self.payload == Payload::Void
    }
}

/// Works out the shape of a type, without the members that `view` hides.
pub(super) fn of<'a>(api: &'a Api, view: &View, id: TypeId) -> Shape<'a> {
    let def = &api[id];
    let (style, tag_key) = match api.union_representation(id).map(|how| how.value) {
        _ if def.is_enum() => (Style::Enum, TAG_KEY),
        _ if def.is_choice() => (Style::Untagged, TAG_KEY),
        None => (Style::Tagged(TAG_KEY), TAG_KEY),
        Some(Representation::Tagged(key)) => (Style::Tagged(key), key.as_str()),
        Some(Representation::Enum) => (Style::Enum, TAG_KEY),
        Some(Representation::Untagged) => (Style::Untagged, TAG_KEY),
    };
    if !def.is_struct() {
        let members = api
            .all_fields(id)
            .filter(|field| view.shows_field(*field))
            .map(|field| member(api, field, style));
        return Shape::Union(Union {
            style,
            members: members.collect(),
            open: api.is_open(id),
            form: def.form,
            has_integers: def.fields.first().is_some_and(|first| {
                matches!(api[*first].value.as_deref(), Some(Constant::Int(_)))
            }),
            choice: OnceLock::new(),
            index: Index::default(),
        });
    }
    let base = record(api, view, id);
    let Some(subtypes) = &def.subtypes else {
        return Shape::Record(base);
    };
    let shown = subtypes
        .entries
        .iter()
        .filter(|entry| view.shows(Named::Type(entry.child)));
    let variants = shown
        .map(|entry| Variant {
            entry,
            tag: in_case_of(api, id, &entry.tag),
        })
        .collect();
    Shape::Family(Family {
        tag_key,
        base,
        variants,
        open: !subtypes.closed,
        index: Index::default(),
    })
}

fn record<'a>(api: &'a Api, view: &View, id: TypeId) -> Record<'a> {
    let mut record = Record {
        closed: api.inherited_notes(id).any(Notes::is_closed),
        ..Record::default()
    };
    for field in api.all_fields(id).filter(|field| view.shows_field(*field)) {
        match api.resolve(&api[field].ty).0 {
            Type::Map(map) if api[field].notes.is_extra() => {
                let keys = match api.resolve(&map.key).0 {
                    Type::String(keys) if keys.is_constrained() => Some(&**keys),
                    _ => None,
                };
                record.extras.push(Extra {
                    field,
                    keys,
                    value: &map.value,
                });
            }
            _ => {
                let presence = Presence::of(api, &api[field]);
                record.properties.push(Property {
                    field,
                    key: wire_name(api, field),
                    required: presence == Presence::Required,
                    presence,
                });
            }
        }
    }
    record
}

/// The JSON form of one tag in a union of this style.
pub(crate) fn member<'a>(api: &'a Api, field: FieldId, style: Style<'_>) -> Member<'a> {
    let (ty, nullable) = api.resolve(&api[field].ty);
    let payload = match *ty {
        Type::Void => Payload::Void,
        Type::Named(id)
            if api[id].is_struct() && api[id].subtypes.is_none() && style != Style::Untagged =>
        {
            Payload::Flattened(id)
        }
        _ => Payload::Nested,
    };
    Member {
        field,
        tag: wire_name(api, field),
        payload,
        nullable,
    }
}

/// A field's key or a tag's name on the wire. An inherited member keeps the name that it has in
/// the type that declares it.
pub(crate) fn wire_name(api: &Api, id: FieldId) -> Cow<'_, str> {
    let field = &api[id];
    match field.value.as_deref() {
        Some(Constant::Text(text)) => return text.into(),
        Some(other) => return other.to_json().to_string().into(),
        None => {}
    }
    match (field.notes.json_name(), field.owner) {
        (None, Some(owner)) => in_case_of(api, owner, &field.name),
        (name, _) => name.unwrap_or(&field.name).into(),
    }
}

/// The value that an enum's member is sent as.
pub(crate) fn enum_value(api: &Api, id: FieldId) -> Option<Constant> {
    let given = api[id].value.as_deref().cloned();
    let by_name = || Constant::Text(wire_name(api, id).into_owned());
    api[api[id].owner?]
        .is_enum()
        .then(|| given.unwrap_or_else(by_name))
}

pub(super) fn in_case_of<'n>(api: &Api, owner: TypeId, name: &'n str) -> Cow<'n, str> {
    in_case(api.name_case(owner, api[owner].namespace), name)
}

/// The wire name of a member called `name`, under a `json.Case` or under none.
pub(crate) fn in_case(style: Option<NameCase>, name: &str) -> Cow<'_, str> {
    style.map_or(name.into(), |style| style.apply(name))
}
