//! Encodes, decodes and prints structs, from their tables.

use std::collections::BTreeMap;
use std::fmt;

use serde_json::{Map, Value};

use super::coders::address;
use super::redaction::Shown;
use super::wire::object;
use super::{Decoder, Encoder, Fault, Rule, Wire};

pub static NULL: Value = Value::Null;
const NOT_NULL: &str = "must not be null";

/// The table that describes a struct.
pub struct Record {
    pub name: &'static str,
    pub spec_name: &'static str,
    /// True if an untagged union skips this struct for an object that has unknown keys.
    pub closed: bool,
    /// The key and the rule of each constant. The Rust struct has no field for one.
    pub constants: &'static [(&'static str, &'static Rule)],
    pub fields: &'static [Field],
}

/// One field in a struct's table.
pub struct Field {
    name: &'static str,
    pub(super) key: &'static str,
    pub(super) presence: Presence,
    pub(super) rule: &'static Rule,
}

#[derive(PartialEq, Eq)]
pub(super) enum Presence {
    Required,
    Optional,
    Defaulted,
    /// Required, except in the direction that lacks it. The Rust field is an `Option`.
    RequiredWriteOnly,
    /// Optional, and written as `null` if it is unset.
    WriteNull,
    /// Optional, and never `null`.
    NotNull,
    /// A map that collects the keys that belong to no field.
    Extra,
}

/// Defines the functions by which a table makes a field of each presence.
macro_rules! constructors {
    ($($function:ident: $presence:ident,)*) => {$(
        pub const fn $function(name: &'static str, key: &'static str, rule: &'static Rule) -> Self {
            Self { name, key, presence: Presence::$presence, rule }
        }
    )*};
}

impl Field {
    constructors! {
        required: Required,
        optional: Optional,
        clearable: Optional,
        defaulted: Defaulted,
        required_write_only: RequiredWriteOnly,
        required_omitted: Defaulted,
        write_null: WriteNull,
        not_null: NotNull,
        extra: Extra,
    }

    /// The field's JSON, or `None` if the object has no key for it.
    fn write(&self, value: &dyn Wire, encoder: Encoder) -> Result<Option<Value>, Fault> {
        if value.is_unset() {
            return match self.presence {
                Presence::WriteNull => Ok(Some(Value::Null)),
                Presence::RequiredWriteOnly if encoder.is_request => Err(Fault::new("is missing")),
                _ => Ok(None),
            };
        }
        match value.write(self.rule, encoder)? {
            Value::Null if self.presence == Presence::NotNull => Err(Fault::new(NOT_NULL)),
            json => Ok(Some(json)),
        }
    }

    /// True if this is an extra map with constraints on its keys, and `key` meets them.
    fn claims(&self, key: &str) -> bool {
        let keys = self.rule.constrained_keys();
        self.presence == Presence::Extra && keys.is_some_and(|it| it.check(&key.into()).is_ok())
    }

    /// Adds this field to the path of an error in its value.
    fn locate(&self, fault: Fault) -> Fault {
        fault.redact_for(self.rule).at(self.key)
    }
}

impl Record {
    fn has_key(&self, key: &str) -> bool {
        self.fields
            .iter()
            .any(|field| field.presence != Presence::Extra && field.key == key)
            || self.constants.iter().any(|(own, _)| *own == key)
    }

    /// True if the map `extra` collects the unknown key `key`. A map without constraints on its
    /// keys collects those that no other map claims.
    fn collects(&self, extra: &Field, key: &str) -> bool {
        if extra.rule.constrained_keys().is_some() {
            return extra.claims(key);
        }
        extra.presence == Presence::Extra && !self.fields.iter().any(|other| other.claims(key))
    }

    /// True if `key` belongs to a write-only field.
    fn is_write_only(&self, key: &str) -> bool {
        let owns = |field: &Field| match field.presence {
            Presence::Extra => !self.has_key(key) && self.collects(field, key),
            _ => field.key == key,
        };
        let mut fields = self.fields.iter();
        fields.any(|field| field.rule.is_write_only && owns(field))
    }

    pub fn write(&self, values: &[&dyn Wire], encoder: Encoder) -> Result<Value, Fault> {
        let (inner, mut entries) = (encoder.inner()?, Map::new());
        for &(key, rule) in self.constants {
            if !encoder.leaves_out(key, rule) {
                entries.insert(key.to_owned(), rule.only_value().into());
            }
        }
        for (field, value) in self.fields.iter().zip(values) {
            if encoder.leaves_out(field.key, field.rule) {
                continue;
            }
            match field
                .write(*value, inner)
                .map_err(|fault| fault.redact_for(field.rule).at(field.name))?
            {
                None => {}
                Some(Value::Object(more)) if field.presence == Presence::Extra => {
                    if let Some(key) = more.keys().find(|key| self.has_key(key)) {
                        return Err(Fault::new("is the key of a field").at(key).at(field.name));
                    }
                    entries.extend(more);
                }
                Some(json) => _ = entries.insert(field.key.to_owned(), json),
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

/// Decodes the fields of a struct, in the order of its table.
pub struct Fields<'a> {
    record: &'static Record,
    entries: &'a Map<String, Value>,
    decoder: &'a mut Decoder,
    tag_key: Option<&'static str>,
    done: usize,
}

impl<'a> Fields<'a> {
    pub fn open(
        json: &'a Value,
        record: &'static Record,
        decoder: &'a mut Decoder,
    ) -> Result<Self, Fault> {
        let entries = object(json).map_err(|fault| fault.with_hint(record.spec_name))?;
        let tag_key = decoder.tag_key.take();
        for &(key, rule) in record.constants {
            if let Some(found) = entries.get(key).filter(|_| !decoder.ignores(rule)) {
                rule.check_constant(found)
                    .map_err(|fault| fault.redact_for(rule).at(key))?;
            }
        }
        let mut dropped = entries.keys().filter(|key| {
            tag_key != Some(key.as_str())
                && !record.has_key(key)
                && !record
                    .fields
                    .iter()
                    .any(|field| record.collects(field, key))
        });
        if !record.closed || !decoder.is_trial {
            decoder.drop_keys(json, || dropped.count());
        } else if let Some(key) = dropped.next() {
            return Err(Fault::new("is not a field").at(key));
        }
        Ok(Self {
            record,
            entries,
            decoder,
            tag_key,
            done: 0,
        })
    }

    fn unknown_entries(&self) -> Vec<(&'a String, &'a Value)> {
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
        let found = self.entries.get(field.key);
        if self.decoder.ignores(field.rule) {
            return Ok(found.filter(|it| self.decoder.kept.contains(&address(it))));
        }
        match (found, &field.presence) {
            (None, Presence::Required | Presence::RequiredWriteOnly) => {
                Err(Fault::new("is missing").at(field.key))
            }
            (Some(Value::Null), Presence::NotNull) => Err(Fault::new(NOT_NULL).at(field.key)),
            (found, _) => Ok(found),
        }
    }

    /// Decodes a required or a nullable field.
    pub fn plain<T: Wire>(&mut self) -> Result<T, Fault> {
        let field = self.advance();
        T::read(self.find(field)?.unwrap_or(&NULL), field.rule, self.decoder)
            .map_err(|fault| field.locate(fault))
    }

    /// Decodes a field for which `null` is not the same as no key, such as one with a default.
    pub fn if_present<T: Wire>(&mut self) -> Result<Option<T>, Fault> {
        let field = self.advance();
        let Some(json) = self.find(field)? else {
            return Ok(None);
        };
        T::read(json, field.rule, self.decoder)
            .map_or_else(|fault| Err(field.locate(fault)), |value| Ok(Some(value)))
    }

    /// Decodes a map of unknown keys.
    pub fn extra<T: Wire>(&mut self) -> Result<BTreeMap<String, T>, Fault> {
        let (field, mut map) = (self.advance(), BTreeMap::new());
        for (key, json) in self.unknown_entries() {
            if self.record.collects(field, key) && !self.decoder.ignores(field.rule) {
                let value = T::read(json, field.rule.item(), self.decoder);
                map.insert(
                    key.clone(),
                    value.map_err(|fault| fault.redact_for(field.rule).at(key))?,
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
    /// The object as it was received, without the write-only fields of `base`. It is encoded
    /// again, with any changes to `base`.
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
    fn read(json: &Value, rule: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        let (base, mut raw) = (T::read(json, rule, decoder)?, json.clone());
        if let (Some(record), Value::Object(entries)) = (T::record(), &mut raw) {
            entries.retain(|key, _| !record.is_write_only(key));
        }
        Ok(Self { base, raw })
    }

    fn write(&self, rule: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        let mut entries = object(&self.raw)?.clone();
        // A field that was unset after decoding must not come back from `raw`.
        if let Ok(Value::Object(before)) = T::read(&self.raw, rule, &mut Decoder::for_response())
            .and_then(|base| base.write(rule, Encoder::UNCHECKED))
        {
            entries.retain(|key, _| !before.contains_key(key));
        }
        entries.extend(object(&self.base.write(rule, encoder)?)?.clone());
        Ok(entries.into())
    }
}
