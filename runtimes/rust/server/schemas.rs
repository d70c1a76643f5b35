//! The contract's schemas, linked to each other.

use std::collections::HashMap;
use std::ops::Deref;
use std::ptr;
use std::sync::OnceLock;

use serde_json::Value;

use super::direct::Plan;
use super::entry::Entry;
use super::rules::Rules;
use crate::runtime::Rule;
use crate::runtime::json_text::is_constant;

/// The rules for one value. Schemas form cycles, so each is made before its definition is set.
#[derive(Clone, Copy)]
pub struct Schema(&'static OnceLock<Definition>);

#[derive(Default)]
pub struct Definition {
    pub kind: Kind,
    pub name: &'static str,
    pub nullable: bool,
    pub is_secret: bool,
    pub is_literal: bool,
    /// True if it has, at any depth, a member that is read-only, write-only or omitted.
    pub has_hidden: bool,
    pub rules: Option<Rules>,
}

#[derive(Default)]
pub enum Kind {
    #[default]
    Never,
    Any,
    Void,
    Boolean,
    Integer {
        min: i128,
        max: i128,
        as_string: bool,
    },
    Float,
    String,
    Bytes,
    Time(Rule),
    Const(&'static str),
    File,
    List(Schema),
    /// Its items are checked one by one, as they are sent.
    Stream,
    Map(Schema, Schema),
    Ref(Schema),
    Record(Record),
    Family(Union),
    Tagged(Union),
    Enum(Union),
    Untagged(Union),
}

/// Who has a member, and in which direction.
#[derive(Clone, Copy)]
pub struct Audience {
    pub permission: Option<&'static str>,
    pub read_only: bool,
    pub write_only: bool,
}

pub struct Record {
    pub fields: Vec<Field>,
    pub positions: HashMap<&'static str, usize>,
    pub extras: Vec<Extra>,
    pub closed: bool,
    pub plan: OnceLock<Option<Plan>>,
}

pub struct Field {
    pub key: &'static str,
    pub schema: Schema,
    pub required: bool,
    pub is_clearable: bool,
    /// Its value if a `deep` style leaves it out.
    pub empty: Option<Value>,
    pub audience: Audience,
}

/// A `json.Extra` map.
pub struct Extra {
    pub schema: Schema,
    /// Without this, it takes the keys that no other map does.
    pub keys: Option<Schema>,
    pub is_secret: bool,
    pub audience: Audience,
}

pub struct Union {
    pub tag_key: &'static str,
    pub members: Vec<Member>,
    pub positions: HashMap<&'static str, usize>,
    pub has_integers: bool,
    pub has_other: bool,
}

/// A union's tag, an enum's value, a choice's member or a subtype.
pub struct Member {
    pub tag: &'static str,
    /// A void member has none.
    pub schema: Option<Schema>,
    /// True if its value is a record, whose keys are beside the tag.
    pub is_flat: bool,
    pub narrowing: Option<Narrowing>,
    pub audience: Audience,
}

/// The values for which a member of a choice is tried.
pub struct Narrowing {
    kinds: Vec<&'static str>,
    values: Vec<&'static str>,
    markers: Vec<(&'static str, &'static str)>,
}

impl Deref for Schema {
    type Target = Definition;

    #[inline]
    fn deref(&self) -> &Definition {
        self.definition()
    }
}

impl Schema {
    /// A schema that no value fits, until its definition is set.
    pub(super) fn unset() -> Self {
        Self(Box::leak(Box::default()))
    }

    /// Links the schemas of a contract.
    pub(super) fn load(json: &'static Value) -> Entry {
        let records = json["schemas"].as_array().map_or(&[][..], |it| it);
        let schemas = &*Vec::from_iter(records.iter().map(|_| Self::unset())).leak();
        for (schema, json) in schemas.iter().zip(records) {
            schema.0.get_or_init(|| definition(Entry { json, schemas }));
        }
        Entry { json, schemas }
    }

    #[inline]
    pub(super) fn definition(self) -> &'static Definition {
        self.0.get_or_init(Definition::default)
    }

    #[inline]
    pub(super) fn kind(self) -> &'static Kind {
        &self.definition().kind
    }

    /// The struct's or the union's own schema, if this one only adds to it.
    #[inline]
    pub(super) fn core(self) -> Self {
        match self.kind {
            Kind::Ref(to) => to,
            _ => self,
        }
    }

    pub(super) fn address(self) -> usize {
        ptr::from_ref(self.0).addr()
    }

    /// The tag of a value of a tagged union or an enum, and its member if it has one.
    pub(super) fn tag_in(self, value: &Value) -> Option<(String, Option<&'static Member>)> {
        let (Kind::Tagged(union) | Kind::Enum(union)) = self.core().kind() else {
            return None;
        };
        let tag = union.tag_in(value)?;
        let member = union.member(&tag);
        Some((tag, member))
    }
}

impl Record {
    pub fn field(&self, key: &str) -> Option<&Field> {
        self.positions.get(key).map(|at| &self.fields[*at])
    }
}

impl Union {
    pub fn member(&self, tag: &str) -> Option<&Member> {
        self.positions.get(tag).map(|at| &self.members[*at])
    }

    pub fn tag_in(&self, value: &Value) -> Option<String> {
        match value.get(self.tag_key).unwrap_or(value) {
            Value::String(tag) => Some(tag.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    /// The members of an untagged union or a choice that are worth trying, with their positions.
    pub fn candidates(&self, value: &Value) -> Vec<(usize, &Member)> {
        let may_fit = |it: &Member| it.narrowing.as_ref().is_none_or(|it| it.admits(value));
        let members = self.members.iter().enumerate();
        members.filter(|(_, it)| may_fit(it)).collect()
    }
}

impl Narrowing {
    fn admits(&self, value: &Value) -> bool {
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(_) => "number",
            Value::String(_) => "string",
            Value::Array(_) => "array",
            Value::Object(_) => "object",
        };
        let has =
            |(key, json): &(&str, &str)| value[key].is_null() || is_constant(&value[key], json);
        self.kinds.contains(&kind)
            && (self.values.is_empty() || self.values.iter().any(|it| is_constant(value, it)))
            && self.markers.iter().all(has)
    }
}

impl Audience {
    pub fn of(entry: Entry) -> Self {
        Self {
            permission: entry.optional_text("permission"),
            read_only: entry.flag("read_only"),
            write_only: entry.flag("write_only"),
        }
    }
}

fn definition(entry: Entry) -> Definition {
    let bound = |key| entry.text(key).parse().unwrap_or_default();
    let kind = match entry.text("kind") {
        "any" => Kind::Any,
        "void" => Kind::Void,
        "boolean" => Kind::Boolean,
        "integer" => Kind::Integer {
            min: bound("min"),
            max: bound("max"),
            as_string: entry.flag("as_string"),
        },
        "float" => Kind::Float,
        "string" => Kind::String,
        "bytes" => Kind::Bytes,
        "date_time" => Kind::Time(Rule::ANY),
        "date" => Kind::Time(Rule::date()),
        "timestamp" => Kind::Time(Rule::timestamp(entry.text("format"))),
        "const" => Kind::Const(entry.text("json")),
        "file" => Kind::File,
        "list" if entry.flag("is_stream") => Kind::Stream,
        "list" => Kind::List(entry.schema("item")),
        "map" => Kind::Map(entry.schema("key"), entry.schema("item")),
        "ref" => Kind::Ref(entry.schema("to")),
        "record" => Kind::Record(record(entry)),
        "family" => Kind::Family(union(entry, true)),
        "tagged" => Kind::Tagged(union(entry, false)),
        "enum" => Kind::Enum(union(entry, false)),
        "untagged" => Kind::Untagged(union(entry, false)),
        _ => Kind::Never,
    };
    Definition {
        kind,
        name: entry.text("name"),
        nullable: entry.flag("nullable"),
        is_secret: entry.flag("is_secret"),
        is_literal: entry.flag("is_literal"),
        has_hidden: entry.flag("has_hidden"),
        rules: entry.optional("constraints").map(Rules::of),
    }
}

fn record(entry: Entry) -> Record {
    let fields = entry.list("fields", |it| Field {
        key: it.text("key"),
        schema: it.schema("schema"),
        required: it.flag("required"),
        is_clearable: it.flag("is_clearable"),
        empty: it.value("empty"),
        audience: Audience::of(it),
    });
    Record {
        positions: fields.iter().map(|it| it.key).zip(0..).collect(),
        fields,
        extras: entry.list("extras", |it| Extra {
            schema: it.schema("schema"),
            keys: it.optional_schema("keys"),
            is_secret: it.flag("is_secret"),
            audience: Audience::of(it),
        }),
        closed: entry.flag("closed"),
        plan: OnceLock::new(),
    }
}

fn union(entry: Entry, is_family: bool) -> Union {
    let narrowing = |it: Entry| Narrowing {
        kinds: it.texts("kinds"),
        values: it.texts("values"),
        markers: it.list("markers", |it| (it.text("key"), it.text("json"))),
    };
    let members = entry.list("members", |it| Member {
        tag: it.text("tag"),
        schema: it.optional_schema("schema"),
        is_flat: is_family || it.flag("is_flat"),
        narrowing: it.optional("narrowing").map(narrowing),
        audience: Audience::of(it),
    });
    Union {
        tag_key: entry.text("tag_key"),
        positions: members.iter().map(|it| it.tag).zip(0..).collect(),
        members,
        has_integers: entry.flag("has_integers"),
        has_other: entry.flag("has_other"),
    }
}
