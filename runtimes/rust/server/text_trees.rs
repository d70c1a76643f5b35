//! Reads text as a value of a schema: names such as `items[0][price]`, and choices.

use std::collections::{BTreeMap, HashMap};
use std::ptr;

use serde_json::{Map, Value};

use super::checker::Checker;
use super::fault::Fault;
use super::scanner::literal;
use super::schemas::{Kind, Schema, Union};

const MOST_BRACKETS: usize = 32;

/// A list's keys are its indexes.
type Branch = BTreeMap<String, Tree>;

pub enum Tree {
    Text(String),
    /// The JSON of a file or of raw bytes.
    Value(Value),
    Branch(Branch),
}

impl Tree {
    pub fn untyped(&self) -> Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Value(value) => value.clone(),
            Self::Branch(branch) => match items(branch) {
                Some(items) => items.into_iter().map(Self::untyped).collect(),
                None => branch.iter().map(|(key, it)| (key, it.untyped())).collect(),
            },
        }
    }
}

/// Adds the text whose name ends in `brackets`. Empty brackets add an item to a list.
pub fn insert(mut branch: &mut Branch, brackets: &str, text: Tree) -> Result<(), Fault> {
    let inside = brackets
        .strip_prefix('[')
        .and_then(|it| it.strip_suffix(']'));
    let keys = inside.map(|it| Vec::from_iter(it.splitn(MOST_BRACKETS, "][")));
    let keys = keys.filter(|keys| !keys.iter().any(|it| it.contains(['[', ']'])));
    let Some((last, outer)) = keys.as_deref().and_then(<[_]>::split_last) else {
        return Err(Fault::new(
            "syntax",
            "has a name with too many or unbalanced brackets",
        ));
    };
    let key_in = |branch: &Branch, key: &str| match key {
        "" => branch.len().to_string(),
        key => key.to_owned(),
    };
    for key in outer {
        let inner = branch.entry(key_in(branch, key));
        let Tree::Branch(inner) = inner.or_insert(Tree::Branch(Branch::new())) else {
            return Err(Fault::new(
                "repeated",
                "has both a value and brackets after one name",
            ));
        };
        branch = inner;
    }
    match branch.insert(key_in(branch, last), text) {
        Some(_) => Err(Fault::new("repeated", "has two values for one name")),
        None => Ok(()),
    }
}

/// The items, if the keys are all the indexes of a list.
fn items(branch: &Branch) -> Option<Vec<&Tree>> {
    (0..branch.len())
        .map(|at| branch.get(&at.to_string()))
        .collect()
}

/// What does not fit its schema stays text, which the checker then reports.
pub struct TreeReader<'c, 'a> {
    checker: &'c Checker<'a>,
    /// By the addresses of a tree and a schema. Without this, nested choices take exponential time.
    chosen: HashMap<(usize, usize), Value>,
}

impl<'c, 'a> TreeReader<'c, 'a> {
    pub fn new(checker: &'c Checker<'a>) -> Self {
        let chosen = HashMap::new();
        Self { checker, chosen }
    }

    fn fits(&self, schema: Schema, value: &Value) -> bool {
        self.checker.check_once(schema, value).is_ok()
    }

    pub fn read(&mut self, schema: Schema, tree: &Tree, is_clearable: bool) -> Value {
        let core = schema.core();
        let is_empty = matches!(tree, Tree::Text(text) if text.is_empty());
        if is_empty && (is_clearable || (schema.nullable && !self.fits(core, &"".into()))) {
            return Value::Null;
        }
        match (core.kind(), tree) {
            (Kind::Untagged(union), _) => {
                let key = (ptr::from_ref(tree).addr(), core.address());
                if let Some(known) = self.chosen.get(&key) {
                    return known.clone();
                }
                let value = self.choice(union, tree);
                self.chosen.insert(key, value.clone());
                value
            }
            (_, Tree::Text(text)) if core.is_literal => literal(text),
            (Kind::List(item), Tree::Branch(branch)) => match items(branch) {
                Some(items) => items
                    .into_iter()
                    .map(|it| self.read(*item, it, false))
                    .collect(),
                None => tree.untyped(),
            },
            (Kind::Map(_, item), Tree::Branch(branch)) => {
                let entries = branch.iter();
                entries
                    .map(|(key, it)| (key, self.read(*item, it, false)))
                    .collect()
            }
            (Kind::Record(_), Tree::Branch(branch)) => self.record(core, branch),
            (Kind::Tagged(union) | Kind::Family(union), Tree::Branch(branch)) => {
                self.tagged(union, branch).unwrap_or_else(|| tree.untyped())
            }
            _ => tree.untyped(),
        }
    }

    fn tagged(&mut self, union: &Union, branch: &Branch) -> Option<Value> {
        let Tree::Text(tag) = branch.get(union.tag_key)? else {
            return None;
        };
        let member = union.member(tag)?;
        let schema = member.schema?;
        if member.is_flat {
            return Some(self.record(schema.core(), branch));
        }
        let entries = branch.iter().map(|(key, inner)| match key == tag {
            true => (key, self.read(schema, inner, false)),
            false => (key, inner.untyped()),
        });
        Some(entries.collect())
    }

    fn record(&mut self, schema: Schema, branch: &Branch) -> Value {
        let Kind::Record(record) = schema.kind() else {
            return Value::Null;
        };
        let mut entries = Map::new();
        for (key, inner) in branch {
            let value = match record.field(key) {
                Some(field) => self.read(field.schema, inner, field.is_clearable),
                None => match self.checker.extras_for(record, key).first() {
                    Some(extra) => self.read(extra.schema, inner, false),
                    None => inner.untyped(),
                },
            };
            entries.insert(key.clone(), value);
        }
        for field in &record.fields {
            if let (Some(empty), true) = (&field.empty, self.checker.viewer.sends(field.audience)) {
                entries.entry(field.key).or_insert_with(|| empty.clone());
            }
        }
        entries.into()
    }

    /// The first member that fits. Any text fits a string, so that is tried last, and a single text
    /// is a list only if it fits nothing else.
    fn choice(&mut self, union: &Union, tree: &Tree) -> Value {
        let shown = union
            .members
            .iter()
            .filter(|it| !self.checker.viewer.lacks(it.audience));
        let mut schemas = Vec::from_iter(shown.filter_map(|it| it.schema));
        schemas.sort_by_key(|it| match it.kind {
            Kind::Any => 2,
            Kind::String | Kind::Map(..) => 1,
            _ => 0,
        });
        for &inner in &schemas {
            let value = self.read(inner, tree, false);
            if self.fits(inner, &value) {
                return value;
            }
        }
        for &inner in schemas.iter().filter(|_| !matches!(tree, Tree::Branch(_))) {
            let value = match inner.kind {
                Kind::List(item) if !matches!(item.core().kind, Kind::Untagged(_)) => {
                    vec![self.read(item, tree, false)].into()
                }
                _ => continue,
            };
            if self.fits(inner, &value) {
                return value;
            }
        }
        tree.untyped()
    }
}
