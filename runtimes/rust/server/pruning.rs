//! Removes from a checked answer what its caller does not get.

use std::collections::HashMap;

use serde_json::{Map, Value};

use super::checker::{Checker, OTHER, Viewer};
use super::fault::Fault;
use super::schemas::{Kind, Schema, Union};
use crate::runtime::File;
use crate::runtime::coders::address;

/// Checks an answer, and returns it without its write-only and omitted members.
pub fn checked(
    viewer: Viewer<'_>,
    files: &[File],
    schema: Schema,
    value: Value,
) -> Result<Value, Fault> {
    let mut checker = Checker::new(viewer, files);
    checker.check(schema, &value)?;
    if !schema.has_hidden {
        return Ok(value);
    }
    let chosen = HashMap::new();
    Pruner { checker, chosen }.prune(schema, &value)
}

struct Pruner<'a> {
    checker: Checker<'a>,
    /// Without this, nested choices take exponential time.
    chosen: HashMap<(usize, usize), Value>,
}

type Pruned = Result<Value, Fault>;

impl Pruner<'_> {
    fn prune(&mut self, schema: Schema, value: &Value) -> Pruned {
        let schema = schema.core();
        match (schema.kind(), value) {
            _ if value.is_null() || !schema.has_hidden => Ok(value.clone()),
            (Kind::List(item), Value::Array(items)) => self.list(*item, items),
            (Kind::Map(_, item), Value::Object(entries)) => self.map(*item, entries),
            (Kind::Record(_), _) => self.record(schema, value, None),
            (Kind::Untagged(union), _) => self.untagged(schema, union, value),
            (Kind::Family(union) | Kind::Tagged(union) | Kind::Enum(union), _) => {
                self.tagged(schema, union, value)
            }
            _ => Ok(value.clone()),
        }
    }

    fn list(&mut self, schema: Schema, items: &[Value]) -> Pruned {
        let mut kept = Vec::with_capacity(items.len());
        for item in items {
            kept.push(self.prune(schema, item)?);
        }
        Ok(kept.into())
    }

    fn map(&mut self, schema: Schema, entries: &Map<String, Value>) -> Pruned {
        let mut kept = Map::new();
        for (key, item) in entries {
            kept.insert(key.clone(), self.prune(schema, item)?);
        }
        Ok(kept.into())
    }

    fn record(&mut self, schema: Schema, value: &Value, tag_key: Option<&str>) -> Pruned {
        let (Kind::Record(record), Value::Object(entries)) = (schema.kind(), value) else {
            return Err(Fault::new("type", "must be an object"));
        };
        let (viewer, mut kept) = (self.checker.viewer, Map::new());
        for (key, item) in entries {
            let (is_sent, owner) = match record.field(key) {
                _ if tag_key == Some(key) => (true, None),
                Some(field) => (viewer.sends(field.audience), Some(field.schema)),
                None => {
                    let extras = self.checker.extras_for(record, key);
                    let is_sent = extras.iter().all(|it| viewer.sends(it.audience));
                    (is_sent, extras.first().map(|it| it.schema))
                }
            };
            if is_sent {
                kept.insert(key.clone(), self.prune_if_any(owner, item)?);
            }
        }
        Ok(kept.into())
    }

    fn prune_if_any(&mut self, schema: Option<Schema>, value: &Value) -> Pruned {
        match schema {
            Some(schema) => self.prune(schema, value),
            None => Ok(value.clone()),
        }
    }

    fn tagged(&mut self, schema: Schema, union: &Union, value: &Value) -> Pruned {
        let Some(member) = union.tag_in(value).and_then(|tag| union.member(&tag)) else {
            return Ok(value.clone());
        };
        if self.checker.viewer.lacks(member.audience) {
            return match schema.kind {
                _ if !union.has_other => Err(omitted(schema)),
                Kind::Enum(_) => Ok(OTHER.into()),
                _ => Ok(Value::from_iter([(union.tag_key, OTHER)])),
            };
        }
        match (member.schema, value.get(member.tag)) {
            (Some(inner), _) if member.is_flat && value.is_object() => {
                self.record(inner.core(), value, Some(union.tag_key))
            }
            (Some(inner), Some(item)) => {
                let own = (member.tag, self.prune(inner, item)?);
                Ok(Value::from_iter([(union.tag_key, member.tag.into()), own]))
            }
            _ => Ok(value.clone()),
        }
    }

    /// JSON does not say which member a result was made from, so all that fit must agree.
    fn untagged(&mut self, schema: Schema, union: &Union, value: &Value) -> Pruned {
        let key = (address(value), schema.address());
        if let Some(known) = self.chosen.get(&key) {
            return Ok(known.clone());
        }
        let mut found = None;
        for (_, member) in union.candidates(value) {
            if !self.checker.fits(member.schema, value) {
                continue;
            }
            if self.checker.viewer.lacks(member.audience) {
                return Err(omitted(schema));
            }
            let pruned = self.prune_if_any(member.schema, value)?;
            if found.as_ref().is_some_and(|it| *it != pruned) {
                let words = format!("has a value that fits several members of `{}`", schema.name);
                return Err(Fault::new("omitted", words));
            }
            found = Some(pruned);
        }
        let found = found.ok_or_else(|| omitted(schema))?;
        self.chosen.insert(key, found.clone());
        Ok(found)
    }
}

fn omitted(schema: Schema) -> Fault {
    let name = schema.name;
    Fault::new(
        "omitted",
        format!("has a member of `{name}` that the caller may not see"),
    )
}
