//! Structs.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Map, Value};

use super::redaction::Shown;
use super::wire::object;
use super::{Fault, Reader, Rule, Wire};

pub static NULL: Value = Value::Null;

pub struct Record {
    pub name: &'static str,
    pub spec_name: &'static str,
    /// An untagged union passes it over for an object with other keys.
    pub closed: bool,
    pub fields: &'static [Field],
}

pub struct Field {
    name: &'static str,
    key: &'static str,
    presence: Presence,
    rule: &'static Rule,
}

#[derive(PartialEq, Eq)]
enum Presence {
    Required,
    Optional,
    Defaulted,
    /// A map of the object's other keys.
    Extra,
}

impl Field {
    pub const fn required(name: &'static str, key: &'static str, rule: &'static Rule) -> Self {
        Self {
            name,
            key,
            presence: Presence::Required,
            rule,
        }
    }

    pub const fn optional(name: &'static str, key: &'static str, rule: &'static Rule) -> Self {
        Self {
            name,
            key,
            presence: Presence::Optional,
            rule,
        }
    }

    pub const fn defaulted(name: &'static str, key: &'static str, rule: &'static Rule) -> Self {
        Self {
            name,
            key,
            presence: Presence::Defaulted,
            rule,
        }
    }

    pub const fn extra(name: &'static str, key: &'static str, rule: &'static Rule) -> Self {
        Self {
            name,
            key,
            presence: Presence::Extra,
            rule,
        }
    }

    fn claims(&self, key: &str) -> bool {
        let keys = self.rule.constrained_keys();
        self.presence == Presence::Extra && keys.is_some_and(|it| it.check(&key.into()).is_ok())
    }

    fn blame(&self, fault: Fault) -> Fault {
        fault.under(self.rule).at(self.key)
    }
}

impl Record {
    fn has_key(&self, key: &str) -> bool {
        self.fields
            .iter()
            .any(|field| field.presence != Presence::Extra && field.key == key)
    }

    /// Whether `extra` holds a key that is no field's. Without a constraint, it takes what no other map claims.
    fn takes(&self, extra: &Field, key: &str) -> bool {
        if extra.rule.constrained_keys().is_some() {
            return extra.claims(key);
        }
        extra.presence == Presence::Extra && !self.fields.iter().any(|other| other.claims(key))
    }

    pub fn write(&self, values: &[&dyn Wire], checked: bool) -> Result<Value, Fault> {
        let mut entries = Map::new();
        for (field, value) in self
            .fields
            .iter()
            .zip(values)
            .filter(|(_, value)| !value.is_unset())
        {
            match value
                .write(field.rule, checked)
                .map_err(|fault| fault.under(field.rule).at(field.name))?
            {
                Value::Object(more) if field.presence == Presence::Extra => {
                    if let Some(key) = more.keys().find(|key| self.has_key(key)) {
                        return Err(Fault::new("is the key of a field").at(key).at(field.name));
                    }
                    entries.extend(more);
                }
                json => _ = entries.insert(field.key.to_owned(), json),
            }
        }
        Ok(entries.into())
    }

    pub fn show(&self, values: &[&dyn Wire], f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = f.debug_struct(self.name);
        for (field, value) in self.fields.iter().zip(values) {
            shown.field(field.name, &Shown(*value, field.rule));
        }
        shown.finish()
    }
}

/// Reads the fields of a struct, in the order of its table.
pub struct Fields<'a> {
    record: &'static Record,
    entries: &'a Map<String, Value>,
    reader: &'a mut Reader,
    tag_key: Option<&'static str>,
    done: usize,
}

impl<'a> Fields<'a> {
    pub fn open(
        json: &'a Value,
        record: &'static Record,
        reader: &'a mut Reader,
    ) -> Result<Self, Fault> {
        let entries = object(json).map_err(|fault| fault.hinting(record.spec_name))?;
        let fields = Self {
            record,
            entries,
            tag_key: reader.tag_key.take(),
            reader,
            done: 0,
        };
        if record.closed && fields.reader.is_trial {
            let is_stray = |key: &str| !record.fields.iter().any(|field| record.takes(field, key));
            if let Some((key, _)) = fields.others().into_iter().find(|(key, _)| is_stray(key)) {
                return Err(Fault::new("is not a field").at(key));
            }
        }
        Ok(fields)
    }

    fn others(&self) -> Vec<(&'a String, &'a Value)> {
        self.entries
            .iter()
            .filter(|(key, _)| self.tag_key != Some(key.as_str()) && !self.record.has_key(key))
            .collect()
    }

    fn advance(&mut self) -> &'static Field {
        self.done += 1;
        &self.record.fields[self.done - 1]
    }

    fn find(&self, field: &Field) -> Result<Option<&'a Value>, Fault> {
        match self.entries.get(field.key) {
            None if field.presence == Presence::Required => {
                Err(Fault::new("is missing").at(field.key))
            }
            found => Ok(found),
        }
    }

    pub fn plain<T: Wire>(&mut self) -> Result<T, Fault> {
        let field = self.advance();
        match T::read(self.find(field)?.unwrap_or(&NULL), field.rule, self.reader) {
            Err(fault) => Err(field.blame(fault)),
            value => value,
        }
    }

    /// Here `null` is not the same as unset.
    pub fn defaulted<T: Wire>(&mut self) -> Result<Option<T>, Fault> {
        let field = self.advance();
        let Some(json) = self.find(field)? else {
            return Ok(None);
        };
        match T::read(json, field.rule, self.reader) {
            Ok(value) => Ok(Some(value)),
            Err(fault) => Err(field.blame(fault)),
        }
    }

    pub fn extra<T: Wire>(&mut self) -> Result<BTreeMap<String, T>, Fault> {
        let (field, mut map) = (self.advance(), BTreeMap::new());
        for (key, json) in self.others() {
            if self.record.takes(field, key) {
                let value = T::read(json, field.rule.item(), self.reader);
                map.insert(
                    key.clone(),
                    value.map_err(|fault| fault.under(field.rule).at(key))?,
                );
            }
        }
        Ok(map)
    }
}

/// A subtype that is newer than this crate.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Unknown<T> {
    /// The fields that every subtype has.
    pub base: T,
    /// The whole object as it came. It is written back, with any changes to `base`.
    pub raw: Value,
}

/// Leaves out `raw`, which repeats the fields that `base` redacts.
impl<T: fmt::Debug> fmt::Debug for Unknown<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unknown")
            .field("base", &self.base)
            .finish_non_exhaustive()
    }
}

impl<T: Wire> Wire for Unknown<T> {
    fn read(json: &Value, rule: &Rule, reader: &mut Reader) -> Result<Self, Fault> {
        Ok(Self {
            base: T::read(json, rule, reader)?,
            raw: json.clone(),
        })
    }

    fn write(&self, rule: &Rule, checked: bool) -> Result<Value, Fault> {
        let mut entries = object(&self.raw)?.clone();
        // A field that has been unset since must not come back.
        if let Ok(Value::Object(before)) = T::read(&self.raw, rule, &mut Reader::default())
            .and_then(|base| base.write(rule, false))
        {
            entries.retain(|key, _| !before.contains_key(key));
        }
        entries.extend(object(&self.base.write(rule, checked)?)?.clone());
        Ok(entries.into())
    }
}
