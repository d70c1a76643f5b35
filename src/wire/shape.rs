//! The JSON form of each struct and union: its keys, its tags, and where a tag's value goes.

use std::borrow::Cow;
use std::sync::OnceLock;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use rustc_hash::FxHashMap;

use crate::ir::builtin::{NameCase, Representation};
use crate::ir::{Api, FieldId, Named, Notes, Subtype, Text, Type, TypeId, View};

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
    /// The positions of the required properties, found on first use.
    required: OnceLock<Box<[usize]>>,
}

/// A field of a struct, with its key.
#[derive(Clone)]
pub(crate) struct Property<'a> {
    pub field: FieldId,
    pub key: Cow<'a, str>,
    pub required: bool,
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
    /// True if a lenient decoder takes an unknown tag as `other`.
    pub open: bool,
    index: Index,
}

/// How a union's value says which member it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style<'a> {
    /// An object with the tag under this key. A decoder also accepts a tag without a value as a
    /// plain string.
    Tagged(&'a str),
    /// The tag alone, as a string.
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

    /// The required properties. It takes no time for the optional ones, however many there are.
    pub(crate) fn required(&self) -> impl Iterator<Item = &Property<'a>> {
        let all = 0..self.properties.len();
        let find = || all.filter(|at| self.properties[*at].required).collect();
        let positions = self.required.get_or_init(find);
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

    /// True if every value can be written as a plain string.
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
            open: api.has_catch_all(id),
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
            _ => record.properties.push(Property {
                field,
                key: wire_name(api, field),
                required: !api.is_optional(&api[field]),
            }),
        }
    }
    record
}

/// The JSON form of one tag in a union of this style.
pub(super) fn member<'a>(api: &'a Api, field: FieldId, style: Style<'_>) -> Member<'a> {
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
    match (field.notes.json_name(), field.owner) {
        (None, Some(owner)) => in_case_of(api, owner, &field.name),
        (name, _) => name.unwrap_or(&field.name).into(),
    }
}

pub(super) fn in_case_of<'n>(api: &Api, owner: TypeId, name: &'n str) -> Cow<'n, str> {
    let rule = api
        .inherited_notes(owner)
        .find_map(Notes::name_case)
        .or_else(|| api[api[owner].namespace].notes.name_case());
    in_case(rule.map(|rule| *rule), name)
}

/// The wire name of a member called `name`, under a `json.Case` or under none.
pub(crate) fn in_case<'n>(style: Option<NameCase>, name: &'n str) -> Cow<'n, str> {
    let cased = match style {
        Some(NameCase::Camel) => name.to_lower_camel_case(),
        Some(NameCase::Pascal) => name.to_upper_camel_case(),
        Some(NameCase::Kebab) => name.to_kebab_case(),
        Some(NameCase::Snake) => name.to_snake_case(),
        None => return name.into(),
    };
    // A name of underscores alone has no words to change.
    if cased.is_empty() {
        name.into()
    } else {
        cased.into()
    }
}
