//! Values of any depth as pairs of names and texts, such as `items[0][price]=5`, and how text is read
//! back as a value of a type.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value as Json};

use super::text::plain_text;
use crate::ir::{FieldId, Type, TypeId};
use crate::support::limits::DEEP_BRACKETS;
use crate::wire::{
    JsonKind, Member, Payload, Presence, Record, Shape, Strictness, Style, Union, Wire,
};

/// The pairs for `value` under `name`. An empty list or object has none, and `null` is empty text.
/// Returns `None` if a reader would take the pairs for another value.
pub(super) fn pairs(name: String, value: &Json) -> Option<Vec<(String, String)>> {
    let mut all = Vec::new();
    match value {
        Json::Null => all.push((name, String::new())),
        Json::Array(items) => {
            for (index, item) in items.iter().enumerate() {
                all.extend(pairs(format!("{name}[{index}]"), item).filter(|it| !it.is_empty())?);
            }
        }
        Json::Object(entries) => {
            for (key, item) in entries {
                let is_plain = !key.is_empty() && !key.contains(['[', ']']);
                all.extend(pairs(format!("{name}[{key}]"), item).filter(|_| is_plain)?);
            }
        }
        scalar => all.push((name, plain_text(scalar))),
    }
    Some(all)
}

/// What a request gives for one parameter, before its type is known.
#[derive(Debug)]
pub(crate) enum TextTree {
    Text(String),
    /// A value that needs no reading, such as a file.
    Value(Json),
    /// By what is between the brackets. A list's keys are its indexes.
    Branch(IndexMap<String, TextTree>),
}

impl TextTree {
    /// The tree of a list.
    pub(crate) fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self::Branch(
            (0..)
                .map(|index: usize| index.to_string())
                .zip(items)
                .collect(),
        )
    }

    /// Adds the text whose name ends in `brackets`, such as `[0][price]`. Empty brackets add an item
    /// to a list. The error is the end of a sentence about the parameter.
    pub(crate) fn insert(&mut self, brackets: &str, text: String) -> Result<(), &'static str> {
        let inner = brackets
            .strip_prefix('[')
            .and_then(|it| it.strip_suffix(']'));
        let keys: Vec<&str> = inner
            .ok_or("has a name with unbalanced brackets")?
            .split("][")
            .collect();
        if keys.len() > DEEP_BRACKETS || keys.iter().any(|key| key.contains(['[', ']'])) {
            return Err("has a name with too many or unbalanced brackets");
        }
        let mut node = self;
        for key in keys {
            let Self::Branch(entries) = node else {
                return Err("has both a value and brackets after one name");
            };
            let key = if key.is_empty() {
                entries.len().to_string()
            } else {
                key.to_owned()
            };
            node = entries.entry(key).or_insert_with(|| Self::list([]));
        }
        match node {
            Self::Branch(entries) if entries.is_empty() => *node = Self::Text(text),
            _ => return Err("has two values for one name"),
        }
        Ok(())
    }

    /// The items, if the keys are all the indexes of a list.
    fn items(&self) -> Option<Vec<&Self>> {
        let Self::Branch(entries) = self else {
            return None;
        };
        (0..entries.len())
            .map(|index| entries.get(&index.to_string()))
            .collect()
    }

    /// The tree as JSON with every text a string.
    fn untyped(&self) -> Json {
        match (self, self.items()) {
            (Self::Text(text), _) => text.as_str().into(),
            (Self::Value(value), _) => value.clone(),
            (_, Some(items)) => items.into_iter().map(Self::untyped).collect(),
            (Self::Branch(entries), None) => entries
                .iter()
                .map(|(key, it)| (key, it.untyped()))
                .collect(),
        }
    }
}

impl Wire<'_> {
    /// The JSON that `tree` stands for in a field. What does not fit the type stays text, which
    /// validation then reports.
    pub(crate) fn read_text(&self, field: FieldId, tree: &TextTree) -> Json {
        Reader {
            wire: self,
            chosen: FxHashMap::default(),
        }
        .field(field, tree)
    }

    /// The value of a required field for which a `deep` style writes no pair at all.
    pub(crate) fn empty_value(&self, field: FieldId) -> Option<Json> {
        match self.kinds(&self.api[field].ty)[..] {
            _ if self.presence(field) != Presence::Required => None,
            [JsonKind::Array] => Some(Json::Array(Vec::new())),
            [JsonKind::Object] => Some(Map::new().into()),
            _ => None,
        }
    }
}

struct Reader<'w, 'a> {
    wire: &'w Wire<'a>,
    /// What a tree, by its address, was read as in a choice. Nested choices would otherwise take
    /// exponential time.
    chosen: FxHashMap<(*const TextTree, TypeId), Json>,
}

impl Reader<'_, '_> {
    fn field(&mut self, id: FieldId, tree: &TextTree) -> Json {
        match tree {
            TextTree::Text(text)
                if text.is_empty() && self.wire.presence(id) == Presence::Clearable =>
            {
                Json::Null
            }
            _ => self.value(&self.wire.api[id].ty, tree),
        }
    }

    fn value(&mut self, declared: &Type, tree: &TextTree) -> Json {
        let (ty, nullable) = self.wire.api.resolve(declared);
        let shape = self
            .wire
            .api
            .type_behind(ty)
            .map(|id| (id, self.wire.shape(id)));
        match (ty, shape, tree) {
            (_, _, TextTree::Text(text))
                if text.is_empty() && nullable && !self.wire.accepts(ty, &"".into()) =>
            {
                Json::Null
            }
            (_, Some((id, Shape::Union(union))), _) if union.style == Style::Untagged => {
                self.choice(id, union, tree)
            }
            (Type::Any, ..) => tree.untyped(),
            (_, _, TextTree::Text(text)) => match serde_json::from_str(text) {
                Ok(value @ (Json::Bool(_) | Json::Number(_)))
                    if text.trim() == text
                        && self.wire.kinds(ty).contains(&JsonKind::of(&value)) =>
                {
                    value
                }
                _ => tree.untyped(),
            },
            (Type::List(list), ..) if let Some(items) = tree.items() => items
                .into_iter()
                .map(|it| self.value(&list.item, it))
                .collect(),
            (Type::Map(map), _, TextTree::Branch(entries)) => entries
                .iter()
                .map(|(key, it)| (key, self.value(&map.value, it)))
                .collect(),
            (_, Some((_, shape)), TextTree::Branch(entries)) => self
                .object(shape, entries)
                .unwrap_or_else(|| tree.untyped()),
            _ => tree.untyped(),
        }
    }

    fn object(&mut self, shape: &Shape<'_>, entries: &IndexMap<String, TextTree>) -> Option<Json> {
        let tag = |key: &str| match entries.get(key)? {
            TextTree::Text(tag) => Some(tag),
            _ => None,
        };
        let inner = match shape {
            Shape::Record(record) => return Some(self.record(record, entries)),
            Shape::Family(family) => family.variant(tag(family.tag_key)?)?.entry.child,
            Shape::Union(union) => {
                let Style::Tagged(key) = union.style else {
                    return None;
                };
                let member = union.member(tag(key)?)?;
                let Payload::Flattened(inner) = member.payload else {
                    let read = |(key, tree): (&String, &TextTree)| match *key == member.tag {
                        true => (key.clone(), self.field(member.field, tree)),
                        false => (key.clone(), tree.untyped()),
                    };
                    return Some(entries.iter().map(read).collect());
                };
                inner
            }
        };
        Some(self.record(self.wire.shape(inner).record()?, entries))
    }

    fn record(&mut self, record: &Record<'_>, entries: &IndexMap<String, TextTree>) -> Json {
        let mut object = Map::new();
        for (key, tree) in entries {
            let value = match (record.property(key), record.extras_for(key).first()) {
                (Some(property), _) => self.field(property.field, tree),
                (None, Some(extra)) => self.value(extra.value, tree),
                (None, None) => tree.untyped(),
            };
            object.insert(key.clone(), value);
        }
        for property in record
            .always_written()
            .filter(|it| !entries.contains_key(&*it.key))
        {
            object.extend(
                self.wire
                    .empty_value(property.field)
                    .map(|it| (property.key.to_string(), it)),
            );
        }
        object.into()
    }

    /// The first member that the tree fits. Any text fits a `String`, so that is tried last, and a
    /// single text is a list only if it fits nothing else.
    fn choice(&mut self, id: TypeId, union: &Union<'_>, tree: &TextTree) -> Json {
        let key = (std::ptr::from_ref(tree), id);
        if let Some(known) = self.chosen.get(&key) {
            return known.clone();
        }
        let (wire, api) = (self.wire, self.wire.api);
        let type_of = |member: &Member<'_>| api.resolve(&api[member.field].ty).0;
        let mut members: Vec<&Member<'_>> = union.members.iter().collect();
        members.sort_by_key(|it| match type_of(it) {
            Type::Any => 2,
            Type::String(_) | Type::Map(_) => 1,
            _ => 0,
        });
        let fits = |member: &Member<'_>, value: &Json| {
            wire.validate_field(member.field, value, Strictness::Strict)
                .is_empty()
        };
        let whole = members
            .iter()
            .find_map(|it| Some(self.field(it.field, tree)).filter(|value| fits(it, value)));
        let as_item = |member: &&Member<'_>| match (type_of(member), tree) {
            (Type::List(list), TextTree::Text(_) | TextTree::Value(_))
                if api
                    .type_behind(&list.item)
                    .is_none_or(|it| !api[it].is_choice()) =>
            {
                Some(Json::from_iter([self.value(&list.item, tree)]))
                    .filter(|value| fits(member, value))
            }
            _ => None,
        };
        let value = whole
            .or_else(|| members.iter().find_map(as_item))
            .unwrap_or_else(|| tree.untyped());
        self.chosen.insert(key, value.clone());
        value
    }
}
