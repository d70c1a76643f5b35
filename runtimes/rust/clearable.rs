//! `Clearable`, the type of a field for which `null` and no key mean different things.

use serde_json::Value;

use super::{Decoder, Encoder, Fault, Rule, Wire};

/// A field that is left out, is `null`, or has a value. In a patch, `null` removes the old value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Clearable<T> {
    /// The object has no such key.
    #[default]
    Absent,
    /// The key has the value `null`.
    Null,
    /// The key has this value.
    Value(T),
}

impl<T> Clearable<T> {
    /// True if the object has no such key.
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    /// True if the key has the value `null`.
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    /// The value, if there is one.
    pub fn value(&self) -> Option<&T> {
        match self {
            Self::Value(value) => Some(value),
            Self::Absent | Self::Null => None,
        }
    }

    /// Takes the value, if there is one.
    pub fn into_value(self) -> Option<T> {
        match self {
            Self::Value(value) => Some(value),
            Self::Absent | Self::Null => None,
        }
    }

    /// Takes the value, or returns the type's default if there is none.
    pub fn unwrap_or_default(self) -> T
    where
        T: Default,
    {
        self.into_value().unwrap_or_default()
    }
}

/// `None` becomes `Null`.
impl<T> From<Option<T>> for Clearable<T> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Self::Value)
    }
}

impl<T: Wire> Wire for Clearable<T> {
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        Option::<T>::read(json, rule, decoder).map(Self::from)
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        match self.value() {
            Some(value) => value.write(rule, encoder),
            None => Ok(Value::Null),
        }
    }

    fn is_unset(&self) -> bool {
        self.is_absent()
    }
}
