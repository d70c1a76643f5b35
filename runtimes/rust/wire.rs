//! Converts values to and from JSON: the traits, and their impls for the standard types.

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

/// Converts a struct or an enum of the API to and from JSON.
///
/// Each such type also implements `Serialize` and `Deserialize`. Those use the same JSON, but check
/// no constraints.
pub trait Json: Wire + Sized {
    /// Decodes a value as a response is decoded: unknown fields are ignored, and bounds and
    /// patterns are not enforced.
    fn from_json(json: &Value) -> Result<Self, Fault> {
        Self::read(json, &Rule::ANY, &mut Decoder::default())
    }

    /// Encodes the value as a request is encoded: every constraint is checked.
    fn to_json(&self) -> Result<Value, Fault> {
        self.write(&Rule::ANY, true)
    }
}

/// A value that has a JSON form.
pub trait Wire: Debug + Sync {
    /// Decodes a value.
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault>
    where
        Self: Sized;

    /// Encodes the value, and checks its constraints if `checked`.
    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault>;

    /// True if a struct leaves out a field that has this value.
    fn is_unset(&self) -> bool {
        false
    }
}

/// The state that is kept while one value is decoded.
#[derive(Default)]
pub struct Decoder {
    /// True while an untagged union looks for the variant that fits best, which makes the decoder
    /// check constraints.
    pub(super) is_trial: bool,
    /// The key of a tag that is in the same object as the fields of the next struct to be decoded.
    pub(super) tag_key: Option<&'static str>,
    /// The variant that fits, by the addresses of the untagged union and of the JSON, and by
    /// `is_trial`. Without this cache, nested unions take exponential time.
    pub(super) chosen_variants: HashMap<(usize, usize, bool), Option<usize>>,
}

impl Decoder {
    fn check(&self, json: &Value, rule: &Rule) -> Result<(), Fault> {
        if self.is_trial {
            rule.check(json)
        } else {
            Ok(())
        }
    }
}

fn check_if(json: Value, rule: &Rule, checked: bool) -> Result<Value, Fault> {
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

/// Decodes a field's default that has no Rust literal. stonec has checked that it fits the type.
pub fn default_of<T: Wire + Default>(json: &str, rule: &Rule) -> T {
    T::read(
        &serde_json::from_str(json).unwrap_or_default(),
        rule,
        &mut Decoder::default(),
    )
    .unwrap_or_default()
}

macro_rules! scalar {
    ($type:ty, $expected:expr, $read:expr) => {
        impl Wire for $type {
            fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
                decoder.check(json, rule)?;
                $read(json).ok_or_else(|| Fault::of($expected, json))
            }

            fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
                match Value::from(self.to_owned()) {
                    // JSON has no NaN and no infinity.
                    Value::Null => Err(Fault::new("must be finite")),
                    json => check_if(json, rule, checked),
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
    fn read(_: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        Ok(())
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(Value::Null)
    }

    fn is_unset(&self) -> bool {
        true
    }
}

/// The error type of a route that declares no error.
impl Wire for Infallible {
    fn read(_: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        Err(Fault::new("cannot exist"))
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        match *self {}
    }
}

impl Wire for Value {
    fn read(json: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        Ok(json.clone())
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(self.clone())
    }
}

impl Wire for Vec<u8> {
    fn read(json: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        let is_significant =
            |byte: &u8| !byte.is_ascii() || byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
        let digits: Self = text(json)?.bytes().filter(is_significant).collect();
        BASE64
            .decode(digits)
            .map_err(|_| Fault::of("must be base64", json))
    }

    fn write(&self, _: &Rule, _: bool) -> Result<Value, Fault> {
        Ok(BASE64.encode(self).into())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        if json.is_null() {
            Ok(None)
        } else {
            Ok(Some(T::read(json, rule, decoder)?))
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
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        Ok(Self::new(T::read(json, rule, decoder)?))
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        T::write(self, rule, checked)
    }
}

type ReadItem<'a> = &'a mut dyn FnMut(&Value, &mut Decoder) -> Result<(), Fault>;

fn read_list(
    json: &Value,
    rule: &Rule,
    decoder: &mut Decoder,
    push: ReadItem<'_>,
) -> Result<(), Fault> {
    let items = json
        .as_array()
        .ok_or_else(|| Fault::of("must be a list", json))?;
    decoder.check(json, rule)?;
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| push(item, decoder).map_err(|fault| fault.at_index(index)))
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
    check_if(
        (0..length).map(write).collect::<Result<_, _>>()?,
        rule,
        checked,
    )
}

impl<T: Wire> Wire for Vec<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        let mut items = Self::new();
        read_list(json, rule, decoder, &mut |item, decoder| {
            items.push(T::read(item, rule.item(), decoder)?);
            Ok(())
        })?;
        Ok(items)
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        write_list(self.len(), &|index| &self[index], rule, checked)
    }
}

impl<T: Wire> Wire for BTreeMap<String, T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        decoder.check(json, rule)?;
        let mut map = Self::new();
        for (key, item) in object(json)? {
            map.insert(
                key.clone(),
                T::read(item, rule.item(), decoder).map_err(|fault| fault.at(key))?,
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
        check_if(entries.into(), rule, checked)
    }
}
