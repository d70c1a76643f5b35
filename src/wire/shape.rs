//! The JSON shape of each struct and union.

use std::borrow::Cow;
use std::sync::OnceLock;

use heck::{ToKebabCase, ToLowerCamelCase, ToSnakeCase, ToUpperCamelCase};
use rustc_hash::FxHashMap;

use crate::ir::{Api, Builtin, FieldId, Named, Subtype, Text, Type, TypeId, View};

/// The key of a tag, unless `json.Tag` gives another. Strict readers ignore keys that start with it.
pub const TAG_KEY: &str = ".tag";

pub enum Shape<'a> {
    /// A struct without enumerated subtypes.
    Record(Record<'a>),
    Family(Family<'a>),
    Union(Union<'a>),
}

/// An object with known keys.
#[derive(Clone, Default)]
pub struct Record<'a> {
    /// Ancestors' first.
    pub properties: Vec<Property<'a>>,
    pub extras: Vec<Extra<'a>>,
    /// Unknown keys are refused by lenient readers too.
    pub closed: bool,
    index: Index,
}

#[derive(Clone)]
pub struct Property<'a> {
    pub field: FieldId,
    pub key: Cow<'a, str>,
    pub required: bool,
}

/// A `json.Extra` map, which holds keys of its object that are not properties.
#[derive(Clone, Copy)]
pub struct Extra<'a> {
    pub field: FieldId,
    /// The keys that it takes. Without a constraint it takes those that the others leave.
    pub keys: Option<&'a Text>,
    pub value: &'a Type,
}

/// A struct with enumerated subtypes: a child's object, with the tag beside its keys.
pub struct Family<'a> {
    pub tag_key: &'a str,
    /// What every child has, and all that is read of an unknown one.
    pub base: Record<'a>,
    pub variants: Vec<Variant<'a>>,
    pub open: bool,
    index: Index,
}

pub struct Variant<'a> {
    pub entry: &'a Subtype,
    pub tag: Cow<'a, str>,
}

pub struct Union<'a> {
    pub style: Style<'a>,
    /// Ancestors' first, without `other`.
    pub members: Vec<Member<'a>>,
    /// A lenient reader takes an unknown tag as `other`.
    pub open: bool,
    index: Index,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style<'a> {
    /// An object with the tag under this key. Readers also take a bare tag where there is no value.
    Tagged(&'a str),
    /// The tag alone, as a string.
    Enum,
    /// The value alone.
    Untagged,
}

pub struct Member<'a> {
    pub field: FieldId,
    pub tag: Cow<'a, str>,
    pub payload: Payload,
    /// The tag may come without its value.
    pub nullable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Payload {
    Void,
    /// This struct's keys stand beside the tag.
    Flattened(TypeId),
    /// The value stands under a key that is the tag, or alone in an untagged union.
    Nested,
}

/// Positions by key, built only for those who read JSON.
#[derive(Clone, Default)]
struct Index(OnceLock<FxHashMap<String, usize>>);

impl Index {
    fn find<'i, T>(&self, items: &'i [T], key_of: fn(&T) -> &str, key: &str) -> Option<&'i T> {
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
    pub fn record(&self) -> Option<&Record<'a>> {
        match self {
            Self::Record(record) => Some(record),
            Self::Family(family) => Some(&family.base),
            Self::Union(_) => None,
        }
    }
}

impl<'a> Record<'a> {
    pub fn property(&self, key: &str) -> Option<&Property<'a>> {
        self.index
            .find(&self.properties, |property| &property.key, key)
    }

    /// The same object with fewer properties.
    pub fn only(&self, wanted: impl Fn(&Property<'a>) -> bool) -> Self {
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
            index: Index::default(),
        }
    }
}

impl Extra<'_> {
    /// Whether its constraints take `key`. One without constraints claims nothing by itself.
    pub fn claims(&self, key: &str) -> bool {
        self.keys.is_some_and(|keys| keys.admits(key))
    }
}

impl<'a> Family<'a> {
    pub fn variant(&self, tag: &str) -> Option<&Variant<'a>> {
        self.index.find(&self.variants, |variant| &variant.tag, tag)
    }
}

impl<'a> Union<'a> {
    pub fn member(&self, tag: &str) -> Option<&Member<'a>> {
        self.index.find(&self.members, |member| &member.tag, tag)
    }

    /// Whether every value can be written as a plain string.
    pub fn is_string_enum(&self) -> bool {
        self.style != Style::Untagged
            && self
                .members
                .iter()
                .all(|member| member.payload == Payload::Void)
    }
}

impl Member<'_> {
    /// Whether the tag alone is a whole value.
    pub fn may_be_bare(&self) -> bool {
        self.nullable || self.payload == Payload::Void
    }
}

pub fn of<'a>(api: &'a Api, view: &View, id: TypeId) -> Shape<'a> {
    let def = &api[id];
    let tag_key = api
        .inherited(id, &[Builtin::Tag])
        .and_then(|tag| tag.text("key"))
        .unwrap_or(TAG_KEY);
    if !def.is_struct() {
        let style = match api.representation(id).and_then(|how| how.builtin) {
            Some(Builtin::Enum) => Style::Enum,
            Some(Builtin::Untagged) => Style::Untagged,
            _ => Style::Tagged(tag_key),
        };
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
        closed: api.inherited(id, &[Builtin::Closed]).is_some(),
        ..Record::default()
    };
    for field in api.all_fields(id).filter(|field| view.shows_field(*field)) {
        match api.resolve(&api[field].ty).0 {
            Type::Map(map) if api[field].notes.has(Builtin::Extra) => {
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

pub fn member<'a>(api: &'a Api, field: FieldId, style: Style<'_>) -> Member<'a> {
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

/// An inherited member keeps the name that it has in the type that declares it.
pub fn wire_name(api: &Api, id: FieldId) -> Cow<'_, str> {
    let field = &api[id];
    match (field.notes.text_of(Builtin::JsonName), field.owner) {
        (None, Some(owner)) => in_case_of(api, owner, &field.name),
        (name, _) => name.unwrap_or(&field.name).into(),
    }
}

fn in_case_of<'n>(api: &Api, owner: TypeId, name: &'n str) -> Cow<'n, str> {
    let rule = api
        .inherited(owner, &[Builtin::Case])
        .or_else(|| api[api[owner].namespace].notes.find(Builtin::Case));
    in_case(rule.and_then(|rule| rule.text("style")), name)
}

/// A member's wire name under a `json.Case`, or under none.
pub fn in_case<'n>(style: Option<&str>, name: &'n str) -> Cow<'n, str> {
    let cased = match style {
        Some("camel") => name.to_lower_camel_case(),
        Some("pascal") => name.to_upper_camel_case(),
        Some("kebab") => name.to_kebab_case(),
        Some("snake") => name.to_snake_case(),
        _ => return name.into(),
    };
    // A name of underscores alone has no words to change.
    if cased.is_empty() {
        name.into()
    } else {
        cased.into()
    }
}
