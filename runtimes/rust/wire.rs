//! Values to and from JSON.

use std::collections::{BTreeMap, HashMap};
use std::convert::Infallible;
use std::fmt::Debug;

use base64::Engine as _;
use base64::alphabet::STANDARD;
use base64::engine::{GeneralPurpose, GeneralPurposeConfig};
use serde::{Deserialize as _, Serialize as _};
use serde_json::{Map, Value};

use super::{Fault, Rule};

pub const BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true),
);

/// The JSON of a struct or an enum of the API.
///
/// Each also implements `Serialize` and `Deserialize` with the same JSON, and those check no constraint.
pub trait Json: Wire + Sized {
    /// Reads as a response is read: unknown fields are ignored, and bounds and patterns are not enforced.
    fn from_json(json: &Value) -> Result<Self, Fault> {
        Self::read(json, &Rule::ANY, &mut Reader::default())
    }

    /// Writes as a request is written: every constraint is checked.
    fn to_json(&self) -> Result<Value, Fault> {
        self.write(&Rule::ANY, true)
    }
}

pub trait Wire: Debug + Sync {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault>
    where
        Self: Sized;

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault>;

    fn is_unset(&self) -> bool {
        false
    }
}

/// The state of reading one value.
#[derive(Default)]
pub struct Reader {
    /// Constraints count, because an untagged union is looking for the member that fits best.
    pub(super) is_trial: bool,
    /// The key of a tag that stands among the fields of the struct that is read next.
    pub(super) tag_key: Option<&'static str>,
    /// The member that fits, by union, value and `is_trial`. Without it, nested unions take exponential time.
    pub(super) verdicts: HashMap<(usize, usize, bool), Option<usize>>,
}

impl Reader {
    fn check(&self, json: &Value, rule: &Rule) -> Result<(), Fault> {
        if self.is_trial {
            rule.check(json)
        } else {
            Ok(())
        }
    }
}

fn written(json: Value, rule: &Rule, checked: bool) -> Result<Value, Fault> {
    if checked {
        rule.check(&json)?;
    }
    Ok(json)
}

pub fn object(json: &Value) -> Result<&Map<String, Value>, Fault> {
    json.as_object()
        .ok_or_else(|| Fault::of("must be an object", json))
}

pub fn text(json: &Value) -> Result<&str, Fault> {
    json.as_str()
        .ok_or_else(|| Fault::of("must be a string", json))
}

pub fn serialize<S: serde::Serializer>(value: &dyn Wire, serializer: S) -> Result<S::Ok, S::Error> {
    value
        .write(&Rule::ANY, false)
        .map_err(serde::ser::Error::custom)?
        .serialize(serializer)
}

pub fn deserialize<'de, T: Json, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    T::from_json(&Value::deserialize(deserializer)?).map_err(serde::de::Error::custom)
}

/// A default that has no literal. The compiler has checked that it fits.
pub fn default_of<T: Wire + Default>(json: &str, rule: &Rule) -> T {
    T::read(
        &serde_json::from_str(json).unwrap_or_default(),
        rule,
        &mut Reader::default(),
    )
    .unwrap_or_default()
}

macro_rules! scalar {
    ($type:ty, $expected:expr, $read:expr) => {
        impl Wire for $type {
            fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
                reader.check(json, rule)?;
                $read(json).ok_or_else(|| Fault::of($expected, json))
            }

            fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
                match Value::from(self.to_owned()) {
                    // JSON has no NaN and no infinity.
                    Value::Null => Err(Fault::new("must be finite")),
                    json => written(json, rule, checked),
                }
            }
        }
    };
}

scalar!(bool, "must be true or false", Value::as_bool);
scalar!(i32, "must be a 32-bit integer", |json: &Value| json
    .as_i64()?
    .try_into()
    .ok());
scalar!(u32, "must be an unsigned 32-bit integer", |json: &Value| {
    json.as_u64()?.try_into().ok()
});
scalar!(i64, "must be a 64-bit integer", Value::as_i64);
scalar!(u64, "must be an unsigned 64-bit integer", Value::as_u64);
scalar!(f64, "must be a number", Value::as_f64);
scalar!(String, "must be a string", |json: &Value| json
    .as_str()
    .map(str::to_owned));

impl Wire for () {
    fn read(_: &Value, _: &Rule, _: &mut Reader) -> Result<Self, Fault> {
        Ok(())
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(Value::Null)
    }

    fn is_unset(&self) -> bool {
        true
    }
}

/// The error of a route that has none.
impl Wire for Infallible {
    fn read(_: &Value, _: &Rule, _: &mut Reader) -> Result<Self, Fault> {
        Err(Fault::new("cannot exist"))
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        match *self {}
    }
}

impl Wire for Value {
    fn read(json: &Value, _: &Rule, _: &mut Reader) -> Result<Self, Fault> {
        Ok(json.clone())
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(self.clone())
    }
}

impl Wire for Vec<u8> {
    fn read(json: &Value, _: &Rule, _: &mut Reader) -> Result<Self, Fault> {
        let counts =
            |byte: &u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
        let digits: Self = text(json)?.bytes().filter(counts).collect();
        BASE64
            .decode(digits)
            .map_err(|_| Fault::of("must be base64", json))
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(BASE64.encode(self).into())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
        if json.is_null() {
            Ok(None)
        } else {
            Ok(Some(T::read(json, rule, reader)?))
        }
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        match self {
            Some(value) => value.write(rule, checked),
            None => Ok(Value::Null),
        }
    }

    fn is_unset(&self) -> bool {
        self.is_none()
    }
}

impl<T: Wire> Wire for Box<T> {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
        Ok(Self::new(T::read(json, rule, reader)?))
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        T::write(self, rule, checked)
    }
}

type ReadItem<'a> = &'a mut dyn FnMut(&Value, &mut Reader) -> Result<(), Fault>;

fn read_list(
    json: &Value,
    rule: &Rule,
    reader: &mut Reader,
    push: ReadItem<'_>,
) -> Result<(), Fault> {
    let items = json
        .as_array()
        .ok_or_else(|| Fault::of("must be a list", json))?;
    reader.check(json, rule)?;
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| push(item, reader).map_err(|fault| fault.at_index(index)))
}

fn write_list<'a>(
    length: usize,
    item: &dyn Fn(usize) -> &'a dyn Wire,
    rule: &Rule,
    checked: bool,
) -> Result<Value, Fault> {
    let write = |index| {
        item(index)
            .write(rule.item(), checked)
            .map_err(|fault| fault.at_index(index))
    };
    written(
        (0..length).map(write).collect::<Result<_, _>>()?,
        rule,
        checked,
    )
}

impl<T: Wire> Wire for Vec<T> {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
        let mut items = Self::new();
        read_list(json, rule, reader, &mut |item, reader| {
            items.push(T::read(item, rule.item(), reader)?);
            Ok(())
        })?;
        Ok(items)
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        write_list(self.len(), &|index| &self[index], rule, checked)
    }
}

impl<T: Wire> Wire for BTreeMap<String, T> {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
        reader.check(json, rule)?;
        let mut map = Self::new();
        for (key, item) in object(json)? {
            map.insert(
                key.clone(),
                T::read(item, rule.item(), reader).map_err(|fault| fault.at(key))?,
            );
        }
        Ok(map)
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        let mut entries = Map::new();
        for (key, item) in self {
            entries.insert(
                key.clone(),
                item.write(rule.item(), checked)
                    .map_err(|fault| fault.at(key))?,
            );
        }
        written(entries.into(), rule, checked)
    }
}
