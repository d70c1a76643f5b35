//! The serde building blocks of [`super::format`]. They borrow their text, from the `Api` when
//! writing and from the file when loading, and they keep keys in order.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use indexmap::IndexMap;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::support::tree::{Node, Object};

/// A string that is borrowed where possible. serde would copy a plain `Cow` that is inside an
/// `Option` or a `Vec`.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'a, T: Into<Cow<'a, str>>> From<T> for Text<'a> {
    fn from(text: T) -> Self {
        Self(text.into())
    }
}

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// A value that is written for other tools but skipped on loading, because it can be derived
/// from the rest of the file. It loads as `T::default()`.
#[derive(Default, Serialize)]
#[serde(transparent)]
pub(crate) struct WriteOnly<T>(pub T);

impl<'de, T: Default> Deserialize<'de> for WriteOnly<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        IgnoredAny::deserialize(input).map(|_| Self::default())
    }
}

/// A JSON object whose keys are names. If a loaded object repeats a key, the last value wins.
pub(crate) struct ByName<'a, T>(pub Vec<Member<'a, T>>);

/// One key of a [`ByName`], with its value.
pub(crate) struct Member<'a, T> {
    pub name: Cow<'a, str>,
    pub value: T,
    /// The quoted key as a slice of the loaded file, which tells diagnostics where the member
    /// is. Empty when writing.
    pub raw_key: &'a str,
}

impl<T> ByName<'_, T> {
    /// True if the object has no keys.
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<T> Default for ByName<'_, T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'a, K: Into<Cow<'a, str>>, T> FromIterator<(K, T)> for ByName<'a, T> {
    fn from_iter<I: IntoIterator<Item = (K, T)>>(members: I) -> Self {
        let member = |(name, value): (K, T)| Member {
            name: name.into(),
            value,
            raw_key: "",
        };
        Self(members.into_iter().map(member).collect())
    }
}

impl<T: Serialize> Serialize for ByName<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|member| (&member.name, &member.value)))
    }
}

impl<'de: 'a, 'a, T: Deserialize<'de>> Deserialize<'de> for ByName<'a, T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_map(ByNameVisitor(PhantomData))
    }
}

struct ByNameVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for ByNameVisitor<T> {
    type Value = ByName<'de, T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let mut members = IndexMap::new();
        while let Some(raw_key) = input.next_key::<&RawValue>()?.map(RawValue::get) {
            let Text(name) = serde_json::from_str(raw_key)
                .map_err(|_| Error::custom("a key contains an invalid escape"))?;
            members.insert(name, (raw_key, input.next_value()?));
        }
        let member = |(name, (raw_key, value))| Member {
            name,
            value,
            raw_key,
        };
        Ok(ByName(members.into_iter().map(member).collect()))
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Object<'a> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let members = ByName::<Node<'a>>::deserialize(input)?.0.into_iter();
        Ok(members.map(|member| (member.name, member.value)).collect())
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Node<'a> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(NodeVisitor)
    }
}

struct NodeVisitor;

impl<'de> Visitor<'de> for NodeVisitor {
    type Value = Node<'de>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Node<'de>, E> {
        Ok(Node::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node<'de>, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Node<'de>, E> {
        Ok(Node::Number(value.into()))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Node<'de>, E> {
        Ok(value.into())
    }

    fn visit_f64<E>(self, value: f64) -> Result<Node<'de>, E> {
        Ok(value.into())
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Node<'de>, E> {
        Ok(text.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Node<'de>, E> {
        Ok(text.to_owned().into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Node<'de>, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(items)).map(Node::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Node<'de>, A::Error> {
        Object::deserialize(MapAccessDeserializer::new(members)).map(Node::Object)
    }
}
