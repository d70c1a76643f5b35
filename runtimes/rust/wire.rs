//! Converts values to and from JSON: the traits, and their impls for the standard types.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fmt::Debug;

use base64::Engine as _;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use serde::{Deserialize as _, Serialize as _};
use serde_json::{Map, Value};

use super::numbers::integer_in;
use super::{Decoder, Encoder, Error, Fault, Record, Rule, header_values};

const ANY_TRAILING_BITS: GeneralPurposeConfig =
    GeneralPurposeConfig::new().with_decode_allow_trailing_bits(true);
pub const BASE64: GeneralPurpose = GeneralPurpose::new(&STANDARD, ANY_TRAILING_BITS);
const UNPADDED_BASE64: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    ANY_TRAILING_BITS.with_decode_padding_mode(DecodePaddingMode::RequireNone),
);

/// How many lists and objects may be nested in the JSON that a caller gives.
const MAX_JSON_DEPTH: usize = 256;

/// Converts a struct or an enum of the API to and from JSON.
///
/// Each such type also implements `Serialize` and `Deserialize`. Those use the same JSON, but check
/// no constraints.
pub trait Json: Wire + Sized {
    /// Decodes a value with its write-only fields. As in a response, unknown fields are ignored,
    /// and constraints are not enforced.
    fn from_json(json: &Value) -> Result<Self, Fault> {
        if is_deeper(json, MAX_JSON_DEPTH) {
            return Err(Fault::too_deep());
        }
        Self::read(json, &Rule::ANY, &mut Decoder::default())
    }

    /// Encodes the value with its read-only fields and the write-only ones that it has, and checks
    /// every constraint.
    fn to_json(&self) -> Result<Value, Fault> {
        self.write(&Rule::ANY, Encoder::CHECKED)
    }

    /// Reads each [`File`](super::File) in the value into memory, which encoding it requires.
    fn load_files(&self) -> impl Future<Output = Result<(), Error>> + Send {
        let files = RefCell::default();
        let outcome = self.write(&Rule::ANY, Encoder::UNCHECKED.collecting(&files));
        let files = outcome.map(|_| files.into_inner());
        async {
            for file in files.map_err(Error::Invalid)? {
                file.bytes().await?;
            }
            Ok(())
        }
    }
}

/// A value that has a JSON form.
///
/// A `read` that wraps another passes its result to `map`. With `?`, a debug build would keep several
/// copies of the value on the stack at each level of nesting.
pub trait Wire: Debug + Sync {
    /// Decodes a value.
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault>
    where
        Self: Sized;

    /// Encodes the value.
    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault>;

    /// True if the spec's type is nullable.
    fn is_nullable() -> bool
    where
        Self: Sized,
    {
        false
    }

    /// The table of a struct.
    fn record() -> Option<&'static Record>
    where
        Self: Sized,
    {
        None
    }

    /// True if a struct leaves out a field that has this value.
    fn is_unset(&self) -> bool {
        false
    }
}

fn is_deeper(json: &Value, limit: usize) -> bool {
    let is_too_deep = |item| limit == 0 || is_deeper(item, limit - 1);
    match json {
        Value::Array(items) => items.iter().any(is_too_deep),
        Value::Object(entries) => entries.values().any(is_too_deep),
        _ => false,
    }
}

pub fn object(json: &Value) -> Result<&Map<String, Value>, Fault> {
    json.as_object()
        .ok_or_else(|| Fault::of("must be an object", json))
}

pub fn text(json: &Value) -> Result<&str, Fault> {
    json.as_str()
        .ok_or_else(|| Fault::of("must be a string", json))
}

pub fn int64(json: &Value) -> Result<i64, Fault> {
    i64::read(json, &Rule::ANY, &mut Decoder::default())
}

pub fn serialize<S: serde::Serializer>(value: &dyn Wire, serializer: S) -> Result<S::Ok, S::Error> {
    value
        .write(&Rule::ANY, Encoder::UNCHECKED)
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
                let number = rule.is_digits().then(|| integer_in(json)).transpose()?;
                let plain = number.as_ref().unwrap_or(json);
                decoder.check(plain, rule)?;
                $read(plain).ok_or_else(|| Fault::of($expected, json))
            }

            fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
                match Value::from(self.to_owned()) {
                    // JSON has no NaN and no infinity.
                    Value::Null => Err(Fault::new("must be finite")),
                    json if rule.is_digits() => Ok(encoder.finish(json, rule)?.to_string().into()),
                    json => encoder.finish(json, rule),
                }
            }
        }
    };
}

fn integer<T: TryFrom<i128>>(json: &Value) -> Option<T> {
    let number = match (json.as_i64(), json.as_u64(), json.as_f64()?) {
        (Some(number), _, _) => i128::from(number),
        (_, Some(number), _) => i128::from(number),
        // serde_json reads the integer `-0` as a float.
        (_, _, float) if float == 0.0 && float.is_sign_negative() => 0,
        _ => return None,
    };
    number.try_into().ok()
}

scalar!(bool, "must be true or false", Value::as_bool);
scalar!(i32, "must be a 32-bit integer", integer);
scalar!(u32, "must be an unsigned 32-bit integer", integer);
scalar!(i64, "must be a 64-bit integer", integer);
scalar!(u64, "must be an unsigned 64-bit integer", integer);
scalar!(f64, "must be a number", Value::as_f64);
scalar!(String, "must be a string", |json: &Value| json
    .as_str()
    .map(str::to_owned));

impl Wire for () {
    fn read(_: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        Ok(())
    }

    fn write(&self, _: &Rule, _: Encoder) -> Result<Value, Fault> {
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

    fn write(&self, _: &Rule, _: Encoder) -> Result<Value, Fault> {
        match *self {}
    }
}

impl Wire for Value {
    fn read(json: &Value, _: &Rule, _: &mut Decoder) -> Result<Self, Fault> {
        Ok(json.clone())
    }

    fn write(&self, _: &Rule, _: Encoder) -> Result<Value, Fault> {
        Ok(self.clone())
    }
}

/// Decodes either alphabet, with or without padding, and skips white space.
fn lenient_base64(text: &str) -> Option<Vec<u8>> {
    let standard = |byte| match byte {
        b' ' | b'\t' | b'\r' | b'\n' => None,
        b'-' => Some(b'+'),
        b'_' => Some(b'/'),
        _ => Some(byte),
    };
    let digits: Vec<u8> = text.bytes().filter_map(standard).collect();
    let engine = if digits.ends_with(b"=") {
        &BASE64
    } else {
        &UNPADDED_BASE64
    };
    engine.decode(digits).ok()
}

impl Wire for Vec<u8> {
    fn read(json: &Value, _: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        let text = text(json)?;
        // Most words are base64 without padding. An untagged union's member for strings reads them
        // better.
        let is_exact = decoder.is_trial && decoder.loss.is_some_and(|loss| loss.is_about(json));
        let bytes = BASE64.decode(text).ok();
        bytes
            .or_else(|| if is_exact { None } else { lenient_base64(text) })
            .ok_or_else(|| Fault::of("must be base64", json))
    }

    fn write(&self, _: &Rule, _: Encoder) -> Result<Value, Fault> {
        Ok(BASE64.encode(self).into())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        if json.is_null() {
            Ok(None)
        } else {
            T::read(json, rule, decoder).map(Some)
        }
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        match self {
            Some(value) => value.write(rule, encoder),
            None => Ok(Value::Null),
        }
    }

    fn is_nullable() -> bool {
        true
    }

    fn is_unset(&self) -> bool {
        self.is_none()
    }
}

impl<T: Wire> Wire for Box<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        T::read(json, rule, decoder).map(Self::new)
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        T::write(self, rule, encoder)
    }
}

type ReadItem<'a> = &'a mut dyn FnMut(&Value, &mut Decoder) -> Result<(), Fault>;

fn read_list(
    json: &Value,
    rule: &Rule,
    decoder: &mut Decoder,
    push: ReadItem<'_>,
) -> Result<(), Fault> {
    if let Some(list) = header_values::as_list(json) {
        return read_list(&list, rule, &mut Decoder::for_response(), push);
    }
    let items = json
        .as_array()
        .ok_or_else(|| Fault::of("must be a list", json))?;
    decoder.check(json, rule)?;
    items
        .iter()
        .enumerate()
        .try_for_each(|(index, item)| push(item, decoder).map_err(|fault| fault.at_index(index)))
}

pub fn write_list<'a>(
    length: usize,
    item: &dyn Fn(usize) -> &'a dyn Wire,
    rule: &Rule,
    encoder: Encoder,
) -> Result<Value, Fault> {
    let (inner, mut items) = (encoder.inner()?, Vec::with_capacity(length));
    for index in 0..length {
        let json = item(index).write(rule.item(), inner);
        items.push(json.map_err(|fault| fault.at_index(index))?);
    }
    encoder.finish(items.into(), rule)
}

impl<T: Wire> Wire for Vec<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        let mut items = Self::new();
        read_list(json, rule, decoder, &mut |item, decoder| {
            T::read(item, rule.item(), decoder).map(|value| items.push(value))
        })?;
        Ok(items)
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        write_list(self.len(), &|index| &self[index], rule, encoder)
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

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        let (inner, mut entries) = (encoder.inner()?, Map::new());
        for (key, item) in self {
            entries.insert(
                key.clone(),
                item.write(rule.item(), inner)
                    .map_err(|fault| fault.at(key))?,
            );
        }
        encoder.finish(entries.into(), rule)
    }
}
