//! How a reader finds the member of a choice that a value belongs to.
//!
//! The value's JSON kind narrows the members, and then the constants that it has. A sole member that
//! is left is read, and its errors are the choice's. Several are tried as in an untagged union. If
//! none is left, the value is unknown: only a lenient reader of an open choice keeps it, and never
//! if it is `null`.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::Value as Json;

use super::{Member, Shape, Style, Union, Wire};
use crate::ir::{Constant, Type, TypeForm};

/// A kind of JSON value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum JsonKind {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
}

/// What tells the members of a choice apart.
pub(crate) struct Choice {
    /// One for each of `Union::members`, in the same order.
    pub members: Vec<Narrowing>,
    /// A key for which every member that is an object has a different constant, so that one lookup
    /// finds the member. There is none unless at least two members are objects.
    pub discriminator: Option<String>,
}

/// The values for which one member of a choice is worth reading.
pub(crate) struct Narrowing {
    /// The kinds that its values can have, sorted.
    pub kinds: Vec<JsonKind>,
    /// All its values, if it is a constant or a closed enum. Otherwise this is empty.
    pub values: Vec<Constant>,
    /// The constants among its fields, if it is a struct.
    pub markers: Vec<Marker>,
}

/// A key that has only one value: a `json.Const`, or an enum of one member. An object rules the
/// member out if it has anything else under the key, other than `null`.
pub(crate) struct Marker {
    pub key: String,
    pub value: Constant,
    /// True if the key is always written, and never `null`.
    pub is_required: bool,
}

impl JsonKind {
    const ALL: [Self; 6] = [
        Self::Null,
        Self::Boolean,
        Self::Number,
        Self::String,
        Self::Array,
        Self::Object,
    ];

    pub(crate) fn of(value: &Json) -> Self {
        match value {
            Json::Null => Self::Null,
            Json::Bool(_) => Self::Boolean,
            Json::Number(_) => Self::Number,
            Json::String(_) => Self::String,
            Json::Array(_) => Self::Array,
            Json::Object(_) => Self::Object,
        }
    }

    /// The kind's name in JSON Schema, and in the clients' runtimes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "boolean",
            Self::Number => "number",
            Self::String => "string",
            Self::Array => "array",
            Self::Object => "object",
        }
    }
}

/// True if `value` is the constant. As everywhere, `1.0` is not an integer.
pub(super) fn is_constant(value: &Json, constant: &Constant) -> bool {
    match constant {
        Constant::Text(text) => value.as_str() == Some(text),
        Constant::Int(number) => value.as_i64() == Some(*number),
        Constant::Bool(flag) => value.as_bool() == Some(*flag),
    }
}

impl Narrowing {
    /// False if the kind or a constant of `value` rules the member out.
    pub(crate) fn admits(&self, value: &Json) -> bool {
        self.kinds.contains(&JsonKind::of(value))
            && (self.values.is_empty() || self.values.iter().any(|it| is_constant(value, it)))
            && self.markers.iter().all(|marker| marker.admits(value))
    }

    /// The member's constant under `key`.
    pub(crate) fn marker(&self, key: &str) -> Option<&Marker> {
        self.markers.iter().find(|marker| marker.key == key)
    }
}

impl Marker {
    pub(super) fn admits(&self, object: &Json) -> bool {
        let found = &object[&self.key];
        found.is_null() || is_constant(found, &self.value)
    }
}

impl<'a> Wire<'a> {
    /// How `union` is read, if it is a choice.
    pub(crate) fn choice<'u>(&self, union: &'u Union<'_>) -> Option<&'u Choice> {
        let work_out = || {
            let types = union.members.iter().map(|it| &self.api[it.field].ty);
            let members: Vec<Narrowing> = types.map(|ty| self.narrowing(ty)).collect();
            let discriminator = discriminator(&members);
            Box::new(Choice {
                members,
                discriminator,
            })
        };
        (union.form == TypeForm::Choice).then(|| &**union.choice.get_or_init(work_out))
    }

    /// The members of an untagged union or a choice that are worth trying for `value`.
    pub(crate) fn candidates<'u, 'm>(
        &self,
        union: &'u Union<'m>,
        value: &Json,
    ) -> Vec<&'u Member<'m>> {
        let choice = self.choice(union);
        let members = union.members.iter().enumerate();
        let left = members.filter(|(at, _)| choice.is_none_or(|it| it.members[*at].admits(value)));
        left.map(|(_, member)| member).collect()
    }

    /// What would tell `ty` from the other members of a choice.
    pub(crate) fn narrowing(&self, ty: &Type) -> Narrowing {
        let shape = self.api.type_behind(ty).map(|id| self.shape(id));
        let values = match (self.api.resolve(ty).0, shape) {
            (Type::Const(value), _) => vec![(**value).clone()],
            (_, Some(Shape::Union(union))) if union.form == TypeForm::Enum && !union.open => {
                union.members.iter().map(|it| union.value_of(it)).collect()
            }
            _ => Vec::new(),
        };
        let properties = shape
            .and_then(Shape::record)
            .into_iter()
            .flat_map(|it| &it.properties);
        let markers = properties.filter_map(|property| {
            let ty = &self.api[property.field].ty;
            Some(Marker {
                value: self.only_value(ty)?,
                key: property.key.to_string(),
                is_required: property.presence.is_always_written() && !self.api.is_nullable(ty),
            })
        });
        Narrowing {
            kinds: self.kinds(ty),
            values,
            markers: markers.collect(),
        }
    }

    /// The value of a constant, or of an enum with one member.
    pub(super) fn only_value(&self, ty: &Type) -> Option<Constant> {
        match self.api.resolve(ty).0 {
            Type::Const(value) => Some((**value).clone()),
            Type::Named(id) if self.api[*id].is_enum() => match self.shape(*id) {
                Shape::Union(union) if union.members.len() == 1 => {
                    Some(union.value_of(&union.members[0]))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The kinds of JSON that values of `ty` can have, sorted.
    pub(crate) fn kinds(&self, ty: &Type) -> Vec<JsonKind> {
        let (mut kinds, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(declared) = pending.pop() {
            let (ty, nullable) = self.api.resolve(declared);
            kinds.extend(nullable.then_some(JsonKind::Null));
            match ty {
                Type::Void => kinds.push(JsonKind::Null),
                Type::Boolean => kinds.push(JsonKind::Boolean),
                Type::Integer(integer) if integer.as_string => kinds.push(JsonKind::String),
                Type::Integer(_) | Type::Float(_) => kinds.push(JsonKind::Number),
                Type::Bytes | Type::String(_) | Type::Timestamp(_) => kinds.push(JsonKind::String),
                Type::Const(value) => pending.push(value.base_type()),
                Type::List(_) => kinds.push(JsonKind::Array),
                Type::Map(_) | Type::File => kinds.push(JsonKind::Object),
                Type::Any => kinds.extend(JsonKind::ALL),
                Type::Named(id) if seen.insert(*id) => match self.shape(*id) {
                    Shape::Record(_) | Shape::Family(_) => kinds.push(JsonKind::Object),
                    Shape::Union(union) => match union.style {
                        Style::Enum if union.has_integers => kinds.push(JsonKind::Number),
                        Style::Enum => kinds.push(JsonKind::String),
                        Style::Tagged(_) => {
                            let is_bare = union.members.iter().any(Member::may_be_bare);
                            kinds.extend(is_bare.then_some(JsonKind::String));
                            kinds.push(JsonKind::Object);
                        }
                        Style::Untagged => {
                            pending.extend(union.members.iter().map(|it| &self.api[it.field].ty))
                        }
                    },
                },
                Type::Named(_) | Type::Nullable(_) | Type::Alias(_) | Type::Unresolved => {}
            }
        }
        kinds.sort_unstable();
        kinds.dedup();
        kinds
    }
}

fn discriminator(members: &[Narrowing]) -> Option<String> {
    let objects = || {
        members
            .iter()
            .filter(|it| it.kinds.contains(&JsonKind::Object))
    };
    let mut values: FxHashMap<&str, FxHashSet<&Constant>> = FxHashMap::default();
    for marker in objects().flat_map(|it| &it.markers) {
        values.entry(&marker.key).or_default().insert(&marker.value);
    }
    let count = objects().count();
    let mut keys = objects().next()?.markers.iter().map(|marker| &marker.key);
    keys.find(|key| count > 1 && values[key.as_str()].len() == count)
        .cloned()
}
