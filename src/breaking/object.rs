//! One view of all that has keys: a struct, a map, a union's member, and the parameters of a message.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::site::{Site, Slot};
use super::values::plain_struct;
use crate::ir::{Api, FieldId, Text, Type, TypeId};
use crate::support::text::clip;
use crate::wire::http::{Parameter, ParameterPlace};
use crate::wire::{Record, Wire};

pub struct Object<'a> {
    pub site: Site<'a>,
    pub keys: Vec<Key<'a>>,
    pub rests: Vec<Rest<'a>>,
    /// Unknown keys are refused by lenient readers too.
    pub closed: bool,
}

#[derive(Clone)]
pub struct Key<'a> {
    pub field: FieldId,
    /// Equal for two keys exactly if they are one on the wire.
    pub identity: Cow<'a, str>,
    pub name: &'a str,
    pub required: bool,
    /// None in JSON.
    pub parameter: Option<&'a Parameter<'a>>,
}

/// Keys that are not declared one by one.
#[derive(Clone, Copy)]
pub struct Rest<'a> {
    /// Without a constraint it takes the keys that the others leave.
    pub keys: Option<&'a Text>,
    pub value: Slot<'a>,
    pub permission: Option<&'a str>,
}

impl<'a> Key<'a> {
    pub fn new(field: FieldId, name: &'a str, required: bool) -> Self {
        Self {
            field,
            identity: name.into(),
            name,
            required,
            parameter: None,
        }
    }

    pub fn slot(&self, api: &'a Api) -> Slot<'a> {
        let mut slot = Slot::field(api, self.field);
        // Text has no null.
        (slot.as_text, slot.never_null) = (self.parameter.is_some(), self.parameter.is_some());
        slot
    }

    pub fn describe(&self) -> String {
        let noun = match self.parameter.map(|parameter| parameter.place) {
            None => "key",
            Some(place) => place.noun(),
        };
        format!("the {noun} `{}`", clip(self.name))
    }

    pub fn is_header(&self) -> bool {
        self.parameter
            .is_some_and(|parameter| parameter.place == ParameterPlace::Header)
    }
}

impl<'a> Object<'a> {
    /// With no key but this one.
    pub fn exactly(site: Site<'a>, key: Option<Key<'a>>) -> Self {
        Self {
            site,
            keys: key.into_iter().collect(),
            rests: Vec::new(),
            closed: true,
        }
    }

    pub fn of_record(wire: &Wire<'a>, site: Site<'a>, record: &'a Record<'a>) -> Self {
        let keys = record
            .properties
            .iter()
            .map(|known| Key::new(known.field, &known.key, known.required));
        let rests = record.extras.iter().map(|extra| Rest {
            keys: extra.keys,
            value: Slot::field(wire.api, extra.field).inner("a value of ", extra.value),
            permission: wire.permission(extra.field),
        });
        Self {
            site,
            keys: keys.collect(),
            rests: rests.collect(),
            closed: record.closed,
        }
    }

    /// Without the keys of its subtypes.
    pub fn of_struct(wire: &'a Wire<'a>, id: TypeId) -> Self {
        let site = Site::of_type(wire.api, id);
        let record = wire.shape(id).record();
        record.map_or_else(
            || Self::exactly(site, None),
            |record| Self::of_record(wire, site, record),
        )
    }

    /// A map or a plain struct.
    pub fn of_slot(wire: &'a Wire<'a>, slot: Slot<'a>) -> Option<Self> {
        let Type::Map(map) = wire.api.resolve(slot.ty).0 else {
            return plain_struct(wire, slot.ty).map(|id| Self::of_struct(wire, id));
        };
        let keys = match wire.api.resolve(&map.key).0 {
            Type::String(keys) if keys.is_constrained() => Some(&**keys),
            _ => None,
        };
        let rests = vec![Rest {
            keys,
            value: slot.inner("a value of ", &map.value),
            permission: None,
        }];
        Some(Self {
            rests,
            ..Self::exactly(slot.site, None)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.rests.is_empty()
    }

    pub fn has_key(&self, name: &str) -> bool {
        self.keys.iter().any(|key| key.name == name)
    }

    /// Those that take a key which is not declared.
    pub fn takers(&self, key: &Key<'_>) -> Vec<Rest<'a>> {
        let rests = || {
            self.rests
                .iter()
                .copied()
                .filter(|_| key.parameter.is_none())
        };
        let mut takers: Vec<Rest<'a>> = rests()
            .filter(|rest| rest.keys.is_some_and(|keys| keys.admits(key.name)))
            .collect();
        // For some callers, a map that needs a permission is not there.
        if takers.iter().all(|rest| rest.permission.is_some()) {
            takers.extend(rests().filter(|rest| rest.keys.is_none()));
        }
        takers
    }
}

/// The two types to name for a member that only the first has. If they both have the ancestor which
/// declares it, that is the one that changed.
pub fn owners<'a>(
    apis: [&Api; 2],
    declared_by: TypeId,
    one: TypeId,
    other: TypeId,
) -> (Site<'a>, Site<'a>) {
    let name = &apis[0][declared_by].name;
    let (one, other) = match apis[1].lineage(other).find(|id| apis[1][*id].name == *name) {
        Some(ancestor) => (declared_by, ancestor),
        None => (one, other),
    };
    (Site::of_type(apis[0], one), Site::of_type(apis[1], other))
}

/// Finds items by name. It builds no table while each is where it is expected.
pub struct Lookup<'i, T, F> {
    items: &'i [T],
    name_of: F,
    positions: Option<FxHashMap<&'i str, usize>>,
}

impl<'i, T, F: Fn(&'i T) -> &'i str> Lookup<'i, T, F> {
    pub fn new(items: &'i [T], name_of: F) -> Self {
        Self {
            items,
            name_of,
            positions: None,
        }
    }

    pub fn find(&mut self, expected_at: usize, name: &str) -> Option<usize> {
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
