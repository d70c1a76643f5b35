//! A handle on one value of a document.

use std::hash::{Hash, Hasher};

use serde_json::{Number, Value as Json};

use super::{Kind, NodeId, SMALL_MAP, Slot, Tree};
use crate::source::Span;
use crate::wire::compare_numbers;

/// Two nodes are equal when they are the same value of the same file, directly or through a YAML alias.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    tree: &'d Tree,
    index: u32,
}

/// A node that is equal to any other with the same content.
#[derive(Clone, Copy)]
pub struct Data<'d>(pub Node<'d>);

impl<'d> Node<'d> {
    pub(super) fn new(tree: &'d Tree, index: u32) -> Self {
        Self { tree, index }
    }

    fn slot(self) -> &'d Slot {
        &self.tree.slots[self.index as usize]
    }

    pub fn id(self) -> NodeId {
        NodeId(self.index)
    }

    pub fn kind(self) -> Kind {
        self.slot().kind
    }

    pub fn is_map(self) -> bool {
        self.kind() == Kind::Map
    }

    pub fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    pub fn place(self) -> Span {
        self.slot().place
    }

    /// Empty for an item of a list.
    pub fn key(self) -> &'d str {
        self.tree.text(self.slot().key)
    }

    /// Any scalar as it was written, so that `3.0` and `"3.0"` are alike.
    pub fn spelling(self) -> Option<&'d str> {
        (!self.is_map() && !self.is_list()).then(|| self.tree.text(self.slot().content))
    }

    pub fn text(self) -> Option<&'d str> {
        self.spelling().filter(|_| self.kind() == Kind::Text)
    }

    pub fn flag(self) -> Option<bool> {
        self.spelling()
            .filter(|_| self.kind() == Kind::Bool)
            .map(|word| word.starts_with(['t', 'T']))
    }

    pub fn number(self) -> Option<Number> {
        parse_number(self.spelling().filter(|_| self.kind() == Kind::Number)?)
    }

    /// A number without a fraction, however it is written. It saturates.
    pub fn whole(self) -> Option<i128> {
        let number = self.number()?;
        number.as_i128().or_else(|| {
            number
                .as_f64()
                .filter(|float| float.fract() == 0.0)
                .map(|float| float as i128)
        })
    }

    fn children(self, kind: Kind) -> impl ExactSizeIterator<Item = Self> + Clone + use<'d> {
        let slot = self.slot();
        let indices = if slot.kind == kind {
            slot.content.start..slot.content.end
        } else {
            0..0
        };
        indices.map(move |index| Self { index, ..self })
    }

    /// None, unless this is a list.
    pub fn items(self) -> impl ExactSizeIterator<Item = Self> + Clone + use<'d> {
        self.children(Kind::List)
    }

    pub fn item(self, position: usize) -> Option<Self> {
        (position < self.items().len()).then(|| Self {
            index: self.slot().content.start + position as u32,
            ..self
        })
    }

    /// None, unless this is a map. Each has its `key`.
    pub fn entries(self) -> impl ExactSizeIterator<Item = Self> + Clone + use<'d> {
        self.children(Kind::Map)
    }

    pub fn get(self, key: &str) -> Option<Self> {
        let (tree, mut entries) = (self.tree, self.entries());
        let key_at = |index: u32| &tree.text.as_bytes()[tree.slots[index as usize].key.range()];
        if entries.len() <= SMALL_MAP {
            return entries.find(|entry| key_at(entry.index) == key.as_bytes());
        }
        let sorted = tree.sorted.get(&self.slot().content.start)?;
        let found = sorted
            .binary_search_by_key(&key.as_bytes(), |index| key_at(*index))
            .ok()?;
        Some(Self {
            tree,
            index: sorted[found],
        })
    }

    pub fn has(self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn text_at(self, key: &str) -> Option<&'d str> {
        self.get(key)?.text()
    }

    pub fn is_set(self, key: &str) -> bool {
        self.get(key).and_then(Self::flag) == Some(true)
    }

    pub fn items_at(self, key: &str) -> impl Iterator<Item = Self> + Clone + use<'d> {
        self.get(key).into_iter().flat_map(Self::items)
    }

    pub fn entries_at(self, key: &str) -> impl Iterator<Item = Self> + Clone + use<'d> {
        self.get(key).into_iter().flat_map(Self::entries)
    }

    pub fn to_json(self) -> Json {
        match self.kind() {
            Kind::Null => Json::Null,
            Kind::Bool => self.flag().into(),
            Kind::Number => self.number().into(),
            Kind::Text => self.text().into(),
            Kind::List => self.items().map(Self::to_json).collect(),
            Kind::Map => self
                .entries()
                .map(|entry| (entry.key(), entry.to_json()))
                .collect(),
        }
    }

    fn identity(self) -> (bool, u32) {
        let is_shareable = self.entries().len() > 0;
        (
            is_shareable,
            if is_shareable {
                self.slot().content.start
            } else {
                self.index
            },
        )
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

impl PartialEq for Data<'_> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.0, other.0);
        a.kind() == b.kind()
            && match a.kind() {
                Kind::Null => true,
                Kind::Bool => a.flag() == b.flag(),
                Kind::Number => match (a.number(), b.number()) {
                    (Some(a), Some(b)) => compare_numbers(&a, &b).is_eq(),
                    _ => a.spelling() == b.spelling(),
                },
                Kind::Text => a.text() == b.text(),
                Kind::List => a.items().map(Data).eq(b.items().map(Data)),
                Kind::Map => {
                    a.entries().len() == b.entries().len()
                        && a.entries()
                            .all(|entry| b.get(entry.key()).map(Data) == Some(Data(entry)))
                }
            }
    }
}

impl Eq for Data<'_> {}

impl Hash for Data<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let node = self.0;
        (
            node.kind(),
            node.text(),
            node.whole(),
            node.entries().len(),
            node.items().len(),
        )
            .hash(state);
    }
}

/// A finite number as JSON or YAML 1.2 spells it.
pub fn parse_number(text: &str) -> Option<Number> {
    let in_radix =
        |prefix: &str, radix: u32| u64::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
    if let Some(whole) = in_radix("0x", 16).or_else(|| in_radix("0o", 8)) {
        return Some(whole.into());
    }
    if !text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte))
    {
        return None;
    }
    text.parse()
        .ok()
        .and_then(Number::from_i128)
        .or_else(|| Number::from_f64(text.parse().ok()?))
}
