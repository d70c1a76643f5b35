//! `Object`: a common form for everything that has keys. It describes a struct, a map, a union's
//! member or the parameters of a message, so that any two of those can be compared.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::location::{Location, TypeUse};
use super::parameters::is_plain_text;
use super::values::plain_struct;
use crate::ir::{Api, FieldId, Text, Type, TypeId};
use crate::support::text::clip;
use crate::wire::http::{Parameter, ParameterPlace};
use crate::wire::{Presence, Record, Wire};

/// The keys that a value may have.
pub(super) struct Object<'a> {
    pub location: Location<'a>,
    pub keys: Vec<Key<'a>>,
    pub extras: Vec<ExtraKeys<'a>>,
    /// True if even a lenient decoder rejects unknown keys.
    pub closed: bool,
}

/// A declared key of a JSON object, or a parameter.
#[derive(Clone)]
pub(super) struct Key<'a> {
    pub field: FieldId,
    /// Equal for two keys exactly when they are the same on the wire.
    pub identity: Cow<'a, str>,
    pub name: &'a str,
    pub presence: Presence,
    /// `None` for a key in JSON.
    pub parameter: Option<&'a Parameter<'a>>,
    /// Which of its path's parameters it is, from 1. `None` if it is not in a path.
    pub position: Option<usize>,
}

/// Undeclared keys: those of a map, or of a `json.Extra` field.
#[derive(Clone, Copy)]
pub(super) struct ExtraKeys<'a> {
    /// The `json.Extra` field. `None` for a plain map.
    pub field: Option<FieldId>,
    /// The constraints on the keys. Without any, it accepts the keys that no other map does.
    pub keys: Option<&'a Text>,
    pub value: TypeUse<'a>,
    pub permission: Option<&'a str>,
}

impl<'a> Key<'a> {
    pub(super) fn new(field: FieldId, name: &'a str, required: bool) -> Self {
        let presence = match required {
            true => Presence::Required,
            false => Presence::Optional,
        };
        Self {
            field,
            identity: name.into(),
            name,
            presence,
            parameter: None,
            position: None,
        }
    }

    /// The type of the key's value.
    pub(super) fn type_use(&self, wire: &Wire<'a>) -> TypeUse<'a> {
        let mut type_use = TypeUse::field(wire.api, self.field);
        type_use.as_text = self.parameter.is_some_and(|it| is_plain_text(wire, it));
        // Unless it can be cleared, a parameter is left out in place of `null`.
        type_use.never_null |= self.parameter.is_some_and(|it| !it.is_clearable);
        type_use
    }

    pub(super) fn describe(&self) -> String {
        let noun = match self.parameter.map(|parameter| parameter.place) {
            None => "key",
            Some(place) => place.noun(),
        };
        match self.position {
            Some(position) => format!("{noun} {position}"),
            None => format!("the {noun} `{}`", clip(self.name)),
        }
    }

    /// True for a header or a cookie, which a receiver ignores if it does not know it.
    pub(super) fn is_header(&self) -> bool {
        self.parameter.is_some_and(|parameter| {
            matches!(
                parameter.place,
                ParameterPlace::Header | ParameterPlace::Cookie
            )
        })
    }
}

impl<'a> Object<'a> {
    /// A closed object with only this key, or with none.
    pub(super) fn exactly(location: Location<'a>, key: Option<Key<'a>>) -> Self {
        Self {
            location,
            keys: key.into_iter().collect(),
            extras: Vec::new(),
            closed: true,
        }
    }

    pub(super) fn of_record(
        wire: &Wire<'a>,
        location: Location<'a>,
        record: &'a Record<'a>,
    ) -> Self {
        let keys = record.properties.iter().map(|known| Key {
            presence: known.presence,
            ..Key::new(known.field, &known.key, known.required)
        });
        let extras = record.extras.iter().map(|extra| ExtraKeys {
            field: Some(extra.field),
            keys: extra.keys,
            value: TypeUse::field(wire.api, extra.field).inner("a value of ", extra.value),
            permission: wire.permission(extra.field),
        });
        Self {
            location,
            keys: keys.collect(),
            extras: extras.collect(),
            closed: record.closed,
        }
    }

    /// A struct's keys, without those of its subtypes.
    pub(super) fn of_struct(wire: &'a Wire<'a>, id: TypeId) -> Self {
        let location = Location::of_type(wire.api, id);
        let record = wire.shape(id).record();
        record.map_or_else(
            || Self::exactly(location, None),
            |record| Self::of_record(wire, location, record),
        )
    }

    /// The keys of a map or of a struct without subtypes. `None` for any other type.
    pub(super) fn of_type_use(wire: &'a Wire<'a>, type_use: TypeUse<'a>) -> Option<Self> {
        let Type::Map(map) = wire.api.resolve(type_use.ty).0 else {
            return plain_struct(wire, type_use.ty).map(|id| Self::of_struct(wire, id));
        };
        let keys = match wire.api.resolve(&map.key).0 {
            Type::String(keys) if keys.is_constrained() => Some(&**keys),
            _ => None,
        };
        let extras = vec![ExtraKeys {
            field: None,
            keys,
            value: type_use.inner("a value of ", &map.value),
            permission: None,
        }];
        Some(Self {
            extras,
            ..Self::exactly(type_use.location, None)
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.extras.is_empty()
    }

    pub(super) fn has_key(&self, name: &str) -> bool {
        self.keys.iter().any(|key| key.name == name)
    }

    /// The maps that receive `key`, which this object does not declare.
    pub(super) fn extras_for(&self, key: &Key<'_>) -> Vec<ExtraKeys<'a>> {
        let extras = || {
            self.extras
                .iter()
                .copied()
                .filter(|_| key.parameter.is_none())
        };
        let mut matching: Vec<ExtraKeys<'a>> = extras()
            .filter(|extra| extra.keys.is_some_and(|keys| keys.admits(key.name)))
            .collect();
        // A map that needs a permission does not exist for callers without it.
        if matching.iter().all(|extra| extra.permission.is_some()) {
            matching.extend(extras().filter(|extra| extra.keys.is_none()));
        }
        matching
    }
}

/// The two types to name when `one` has a member that `other` lacks. If both extend the type that
/// declares the member, that is the type that changed.
pub(super) fn owners<'a>(
    apis: [&Api; 2],
    declared_by: TypeId,
    one: TypeId,
    other: TypeId,
) -> (Location<'a>, Location<'a>) {
    let name = &apis[0][declared_by].name;
    let (one, other) = match apis[1].lineage(other).find(|id| apis[1][*id].name == *name) {
        Some(ancestor) => (declared_by, ancestor),
        None => (one, other),
    };
    (
        Location::of_type(apis[0], one),
        Location::of_type(apis[1], other),
    )
}

/// Finds items by name. It builds its table only once an item is not at its expected position.
pub(super) struct Lookup<'i, T, F> {
    items: &'i [T],
    name_of: F,
    positions: Option<FxHashMap<&'i str, usize>>,
}

impl<'i, T, F: Fn(&'i T) -> &'i str> Lookup<'i, T, F> {
    pub(crate) fn new(items: &'i [T], name_of: F) -> Self {
        Self {
            items,
            name_of,
            positions: None,
        }
    }

    pub(crate) fn find(&mut self, expected_at: usize, name: &str) -> Option<usize> {
        if self
            .items
            .get(expected_at)
            .is_some_and(|item| (self.name_of)(item) == name)
        {
            return Some(expected_at);
        }
        let positions = self
            .positions
            .get_or_insert_with(|| self.items.iter().map(&self.name_of).zip(0..).collect());
        positions.get(name).copied()
    }
}
