//! A JSON value for building output. Unlike `serde_json::Value`, it borrows its strings and does
//! not hash keys, which matters in a document with hundreds of thousands of nodes.

use std::borrow::Cow;

use serde::{Serialize, Serializer};
use serde_json::{Number, Value};

/// A JSON value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Node<'a> {
    #[default]
    Null,
    Bool(bool),
    Number(Number),
    Text(Cow<'a, str>),
    /// A reference to another part of the document, serialised as a string. It is distinct from
    /// `Text` so that user data is never mistaken for a reference.
    Pointer(Cow<'a, str>),
    List(Vec<Node<'a>>),
    Object(Object<'a>),
    /// JSON already serialised by `pretty::render`. Only `pretty` can output it; serde fails.
    Rendered(Vec<u8>),
}

/// A JSON object that keeps its keys in insertion order.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Object<'a>(pub Vec<(Cow<'a, str>, Node<'a>)>);

/// Builds an `Object`, as in `object! {"type": "string", key: value}`.
macro_rules! object {
    ($($key:tt: $value:expr),* $(,)?) => {
        $crate::support::tree::Object(vec![$(($key.into(), $value.into())),*])
    };
}
pub(crate) use object;

impl<'a> Object<'a> {
    pub(crate) fn get(&self, key: &str) -> Option<&Node<'a>> {
        self.0
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a key that the caller knows to be new.
    pub(crate) fn push(&mut self, key: impl Into<Cow<'a, str>>, value: impl Into<Node<'a>>) {
        // Most objects grow from one key to a few, and doubling the capacity would copy them twice.
        if self.0.len() == self.0.capacity() {
            self.0.reserve(5);
        }
        self.0.push((key.into(), value.into()));
    }

    /// Adds a key, or replaces its value in place.
    pub(crate) fn set(&mut self, key: impl Into<Cow<'a, str>>, value: impl Into<Node<'a>>) {
        let key = key.into();
        match self.0.iter_mut().find(|(name, _)| *name == key) {
            Some((_, slot)) => *slot = value.into(),
            None => self.push(key, value),
        }
    }

    /// Sets a key, unless the value is `None`.
    pub(crate) fn set_some(&mut self, key: &'a str, value: Option<impl Into<Node<'a>>>) {
        value.into_iter().for_each(|value| self.set(key, value));
    }

    /// Sets a key, unless the value is an empty list or object.
    pub(crate) fn set_filled(&mut self, key: &'a str, value: impl Into<Node<'a>>) {
        match value.into() {
            Node::List(items) if items.is_empty() => {}
            Node::Object(object) if object.is_empty() => {}
            value => self.set(key, value),
        }
    }

    /// Sets every key of `other`.
    pub(crate) fn set_all(&mut self, other: Self) {
        other
            .0
            .into_iter()
            .for_each(|(key, value)| self.set(key, value));
    }

    pub(crate) fn remove(&mut self, key: &str) -> Option<Node<'a>> {
        Some(
            self.0
                .remove(self.0.iter().position(|(name, _)| name == key)?)
                .1,
        )
    }

    /// Removes and returns the entries whose keys satisfy `wanted`.
    pub(crate) fn split_off(&mut self, wanted: impl Fn(&str) -> bool) -> Self {
        Self(self.0.extract_if(.., |(key, _)| wanted(key)).collect())
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(key, _)| key.as_ref())
    }

    /// Calls `visit` for every `Node::Pointer`, at any depth.
    pub(crate) fn for_each_pointer(&self, visit: &mut impl FnMut(&str)) {
        self.0
            .iter()
            .for_each(|(_, value)| value.for_each_pointer(visit));
    }
}

impl<'a> Node<'a> {
    /// Builds a list from anything that converts to nodes.
    pub(crate) fn list<T: Into<Node<'a>>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// The string, if this is a `Node::Text`.
    pub(crate) fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Converts the node to a `serde_json::Value`.
    pub(crate) fn to_json(&self) -> Value {
        serde_json::to_value(self).unwrap_or_default()
    }

    fn for_each_pointer(&self, visit: &mut impl FnMut(&str)) {
        match self {
            Self::Pointer(pointer) => visit(pointer),
            Self::List(items) => items.iter().for_each(|item| item.for_each_pointer(visit)),
            Self::Object(object) => object.for_each_pointer(visit),
            _ => {}
        }
    }
}

impl<'a, K: Into<Cow<'a, str>>, V: Into<Node<'a>>> FromIterator<(K, V)> for Object<'a> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(
            entries
                .into_iter()
                .map(|(key, value)| (key.into(), value.into()))
                .collect(),
        )
    }
}

macro_rules! node_from {
    ($($from:ty => $variant:ident,)*) => {$(
        impl<'a> From<$from> for Node<'a> {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

node_from! {
    bool => Bool,
    u32 => Number,
    u64 => Number,
    Number => Number,
    &'a str => Text,
    &'a String => Text,
    String => Text,
    Cow<'a, str> => Text,
    Vec<Node<'a>> => List,
    Object<'a> => Object,
}

impl From<i128> for Node<'_> {
    fn from(value: i128) -> Self {
        Number::from_i128(value).map_or_else(|| Self::from(value as f64), Self::Number)
    }
}

impl From<f64> for Node<'_> {
    fn from(value: f64) -> Self {
        Number::from_f64(value).map_or(Self::Null, Self::Number)
    }
}

impl<'a, T: Into<Node<'a>>> From<Option<T>> for Node<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl From<Value> for Node<'_> {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(value) => value.into(),
            Value::Number(value) => value.into(),
            Value::String(value) => value.into(),
            Value::Array(items) => Self::list(items),
            Value::Object(entries) => Self::Object(entries.into_iter().collect()),
        }
    }
}

impl Serialize for Node<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => out.serialize_unit(),
            Self::Bool(value) => out.serialize_bool(*value),
            Self::Number(value) => value.serialize(out),
            Self::Text(text) | Self::Pointer(text) => out.serialize_str(text),
            Self::List(items) => out.collect_seq(items),
            Self::Object(object) => object.serialize(out),
            Self::Rendered(_) => Err(serde::ser::Error::custom(
                "part of the document is JSON text already",
            )),
        }
    }
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}
