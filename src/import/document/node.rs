//! Read access to the values of a parsed document.

use std::hash::{Hash, Hasher};

use serde_json::{Number, Value as Json};

use super::{Kind, NodeId, SMALL_MAP, Slot, Tree};
use crate::source::Span;
use crate::wire::compare_numbers;

/// A handle to one JSON or YAML value. Nodes compare by identity: they are equal if they are the
/// same value in the same file, directly or through a YAML alias.
#[derive(Clone, Copy)]
pub(crate) struct Node<'d> {
    tree: &'d Tree,
    index: u32,
}

/// Wraps a node so that it compares and hashes by content instead of by identity.
#[derive(Clone, Copy)]
pub(crate) struct ByValue<'d>(pub Node<'d>);

impl<'d> Node<'d> {
    /// The node in slot `index` of `tree`.
    pub(crate) fn new(tree: &'d Tree, index: u32) -> Self {
        Self { tree, index }
    }

    fn slot(self) -> &'d Slot {
        &self.tree.slots[self.index as usize]
    }

    /// An identifier for the node that does not borrow the tree.
    pub(crate) fn id(self) -> NodeId {
        NodeId(self.index)
    }

    /// The value's JSON type.
    pub(crate) fn kind(self) -> Kind {
        self.slot().kind
    }

    /// True for a JSON object.
    pub(crate) fn is_map(self) -> bool {
        self.kind() == Kind::Map
    }

    /// True for a JSON array.
    pub(crate) fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    /// Where diagnostics about the value point: at its key, if it has one.
    pub(crate) fn span(self) -> Span {
        self.slot().span
    }

    /// The value's key in its map. Empty for a list item or a root.
    pub(crate) fn key(self) -> &'d str {
        self.tree.text(self.slot().key)
    }

    /// The text of any scalar, so that `3.0` and `"3.0"` give the same result.
    pub(crate) fn scalar_text(self) -> Option<&'d str> {
        (!self.is_map() && !self.is_list()).then(|| self.tree.text(self.slot().content))
    }

    /// The value, if it is a string.
    pub(crate) fn text(self) -> Option<&'d str> {
        self.scalar_text().filter(|_| self.kind() == Kind::Text)
    }

    /// The value, if it is a boolean.
    pub(crate) fn as_bool(self) -> Option<bool> {
        self.scalar_text()
            .filter(|_| self.kind() == Kind::Bool)
            .map(|word| word.starts_with(['t', 'T']))
    }

    /// The value of a key that takes a boolean. Only there can the booleans of YAML 1.1, such as
    /// `yes`, and a quoted `true` be told from strings.
    pub(crate) fn as_flag(self) -> Option<bool> {
        let text = self.scalar_text()?;
        let is_among = |words: [&str; 4]| words.iter().any(|it| it.eq_ignore_ascii_case(text));
        let is_true = is_among(["true", "yes", "y", "on"]);
        (is_true || is_among(["false", "no", "n", "off"])).then_some(is_true)
    }

    /// True for `null`, which is also what a YAML key without a value has.
    pub(crate) fn is_null(self) -> bool {
        self.kind() == Kind::Null
    }

    /// The value, if it is a finite number.
    pub(crate) fn number(self) -> Option<Number> {
        parse_number(self.scalar_text().filter(|_| self.kind() == Kind::Number)?)
    }

    /// The value, if it is a whole number such as `1` or `1.0`. Saturates at the limits of `i128`.
    pub(crate) fn as_integer(self) -> Option<i128> {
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

    /// The items of a list. Empty for any other value.
    pub(crate) fn items(self) -> impl ExactSizeIterator<Item = Self> + Clone + use<'d> {
        self.children(Kind::List)
    }

    /// The list item at `position`.
    pub(crate) fn item(self, position: usize) -> Option<Self> {
        (position < self.items().len()).then(|| Self {
            index: self.slot().content.start + position as u32,
            ..self
        })
    }

    /// The values of a map, each with its [`Self::key`]. Empty for any other value.
    pub(crate) fn entries(self) -> impl ExactSizeIterator<Item = Self> + Clone + use<'d> {
        self.children(Kind::Map)
    }

    /// The value under `key` in a map.
    pub(crate) fn get(self, key: &str) -> Option<Self> {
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

    /// True if this is a map that contains `key`.
    pub(crate) fn has(self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// The value under `key`, if it is a string.
    pub(crate) fn text_at(self, key: &str) -> Option<&'d str> {
        self.get(key)?.text()
    }

    /// True if the value under `key` is `true`.
    pub(crate) fn is_set(self, key: &str) -> bool {
        self.get(key).and_then(Self::as_flag) == Some(true)
    }

    /// The items of the list under `key`, if there is one.
    pub(crate) fn items_at(self, key: &str) -> impl Iterator<Item = Self> + Clone + use<'d> {
        self.get(key).into_iter().flat_map(Self::items)
    }

    /// The values of the map under `key`, if there is one.
    pub(crate) fn entries_at(self, key: &str) -> impl Iterator<Item = Self> + Clone + use<'d> {
        self.get(key).into_iter().flat_map(Self::entries)
    }

    /// Copies the value, expanding YAML aliases.
    pub(crate) fn to_json(self) -> Json {
        match self.kind() {
            Kind::Null => Json::Null,
            Kind::Bool => self.as_bool().into(),
            Kind::Number => self.number().into(),
            Kind::Text => self.text().into(),
            Kind::List => self.items().map(Self::to_json).collect(),
            Kind::Map => self
                .entries()
                .map(|entry| (entry.key(), entry.to_json()))
                .collect(),
        }
    }

    /// The value as JSON, for a message. A number that is not finite stays as it was written.
    pub(crate) fn to_text(self) -> String {
        match self.scalar_text().filter(|_| self.kind() == Kind::Number) {
            Some(written) if self.number().is_none() => written.to_owned(),
            _ => self.to_json().to_string(),
        }
    }

    /// A YAML alias shares its anchor's children, so a map is identified by its first child.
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

impl PartialEq for ByValue<'_> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (self.0, other.0);
        a.kind() == b.kind()
            && match a.kind() {
                Kind::Null => true,
                Kind::Bool => a.as_bool() == b.as_bool(),
                Kind::Number => match (a.number(), b.number()) {
                    (Some(a), Some(b)) => compare_numbers(&a, &b).is_eq(),
                    _ => a.scalar_text() == b.scalar_text(),
                },
                Kind::Text => a.text() == b.text(),
                Kind::List => a.items().map(ByValue).eq(b.items().map(ByValue)),
                Kind::Map => {
                    a.entries().len() == b.entries().len()
                        && a.entries()
                            .all(|entry| b.get(entry.key()).map(ByValue) == Some(ByValue(entry)))
                }
            }
    }
}

impl Eq for ByValue<'_> {}

impl Hash for ByValue<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let node = self.0;
        (
            node.kind(),
            node.text(),
            node.as_integer(),
            node.entries().len(),
            node.items().len(),
        )
            .hash(state);
    }
}

/// Parses a finite number in JSON or YAML 1.2 syntax.
pub(super) fn parse_number(text: &str) -> Option<Number> {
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
