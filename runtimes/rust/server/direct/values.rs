//! Reads and writes the standard types, and those of the runtime.

use std::collections::BTreeMap;
use std::convert::Infallible;

use serde_json::{Number, Value};

use super::{Direct, Printer, Reader};
use crate::runtime::server::checker::check_integer;
use crate::runtime::server::schemas::{Kind, Schema};
use crate::runtime::{Clearable, Decimal, File, Rule, Timestamp, Unknown, Wire};

impl Direct for () {}
impl Direct for Infallible {}
impl Direct for Value {}
impl Direct for Vec<u8> {}
impl Direct for Decimal {}
impl Direct for Timestamp {}
impl<T: Wire> Direct for Unknown<T> {}

/// A file is never part of JSON text.
impl Direct for File {
    fn print(&self, _: &mut Printer<'_>, _: Schema, _: &Rule) -> Option<()> {
        None
    }
}

/// Implements a type that is one token. `$scan` reads it, and `$is_valid` checks it both ways.
macro_rules! scalar {
    ($type:ty, $kind:pat, $scan:expr, $is_valid:expr, $print:ident) => {
        impl Direct for $type {
            #[inline]
            fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
                match schema.kind {
                    $kind => $scan(reader).filter(|it: &Self| $is_valid(schema, it)),
                    _ => reader.by_tree(schema, rule),
                }
            }

            #[inline]
            fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
                match schema.kind {
                    $kind if $is_valid(schema, self) => printer.$print(self),
                    $kind => None,
                    _ => printer.slowly(self, schema, rule),
                }
            }
        }
    };
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        scalar!($type, Kind::Integer { as_string: false, .. }, integer, is_valid_integer, json);
    )*};
}

integers!(i32, u32, i64, u64);
scalar!(f64, Kind::Float, float, is_valid_float, json);
scalar!(bool, Kind::Boolean, boolean, |_, _| true, json);
scalar!(String, Kind::String, string, is_valid_text, string);

#[inline]
fn integer<T: TryFrom<i128>>(reader: &mut Reader<'_>) -> Option<T> {
    reader.scanner.peek();
    reader.scanner.number()?.as_i128()?.try_into().ok()
}

#[inline]
fn float(reader: &mut Reader<'_>) -> Option<f64> {
    reader.scanner.peek();
    reader.scanner.number()?.as_f64()
}

#[inline]
fn boolean(reader: &mut Reader<'_>) -> Option<bool> {
    reader.scanner.boolean()
}

#[inline]
fn string(reader: &mut Reader<'_>) -> Option<String> {
    reader.scanner.string().map(String::from)
}

#[inline]
fn is_valid_integer<T: Copy + Into<i128>>(schema: Schema, number: &T) -> bool {
    check_integer(schema, (*number).into()).is_ok()
}

#[inline]
fn is_valid_float(schema: Schema, float: &f64) -> bool {
    let rules = schema.rules.as_ref();
    Number::from_f64(*float)
        .is_some_and(|it| rules.is_none_or(|rules| rules.check_number(&it).is_ok()))
}

#[inline]
fn is_valid_text(schema: Schema, text: &str) -> bool {
    let rules = schema.rules.as_ref();
    rules.is_none_or(|rules| rules.check_text(text).is_ok())
}

impl Reader<'_> {
    /// Skips a `null`. `None` if there is one that the schema does not plainly allow.
    #[inline]
    fn skips_null(&mut self, schema: Schema) -> Option<bool> {
        let is_null = !self.is_after_tag && self.scanner.skips(b"null");
        (!is_null || schema.nullable).then_some(is_null)
    }
}

impl Printer<'_> {
    fn optional(&mut self, value: Option<&dyn Direct>, schema: Schema, rule: &Rule) -> Option<()> {
        match value {
            Some(value) => value.print(self, schema, rule),
            None => schema
                .nullable
                .then(|| self.text.extend_from_slice(b"null")),
        }
    }
}

impl<T: Direct> Direct for Option<T> {
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
        match reader.skips_null(schema)? {
            true => Some(None),
            false => T::scan(reader, schema, rule).map(Some),
        }
    }

    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        printer.optional(self.as_ref().map(|it| it as _), schema, rule)
    }

    fn member_tag(&self) -> Option<&'static str> {
        self.as_ref()?.member_tag()
    }
}

impl<T: Direct> Direct for Clearable<T> {
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
        Option::<T>::scan(reader, schema, rule).map(Self::from)
    }

    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        printer.optional(self.value().map(|it| it as _), schema, rule)
    }
}

impl<T: Direct> Direct for Box<T> {
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
        T::scan(reader, schema, rule).map(Self::new)
    }

    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        T::print(self, printer, schema, rule)
    }
}

/// The schema of a list's items, unless they must be compared with each other.
#[inline]
fn item_of(list: Schema) -> Option<Schema> {
    match list.kind {
        Kind::List(item) if list.rules.as_ref().is_none_or(|it| !it.unique) => Some(item),
        _ => None,
    }
}

#[inline]
fn allows_items(list: Schema, count: usize) -> bool {
    list.rules.as_ref().is_none_or(|it| it.items.allows(count))
}

impl<T: Direct> Direct for Vec<T> {
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
        let Some(item) = item_of(schema) else {
            return reader.by_tree(schema, rule);
        };
        let (mut items, mut has_more) = (Self::new(), reader.scanner.open(b'[', b']')?);
        while has_more {
            items.push(T::scan(reader, item, rule.item())?);
            has_more = reader.scanner.goes_on(b']')?;
        }
        allows_items(schema, items.len()).then_some(items)
    }

    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        let Some(item) = item_of(schema) else {
            return printer.slowly(self, schema, rule);
        };
        printer.open(b'[')?;
        for value in self {
            value.print(printer, item, rule.item())?;
            printer.text.push(b',');
        }
        printer.close(b']');
        allows_items(schema, self.len()).then_some(())
    }
}

/// The schemas of a map's keys and values, if the keys are plain strings.
fn entry_of(map: Schema) -> Option<(Schema, Schema)> {
    match map.kind {
        Kind::Map(key, item) if matches!(key.kind, Kind::String) => Some((key, item)),
        _ => None,
    }
}

fn allows_entries(map: Schema, count: usize) -> bool {
    map.rules.as_ref().is_none_or(|it| it.entries.allows(count))
}

impl<T: Direct> Direct for BTreeMap<String, T> {
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self> {
        let Some((keys, item)) = entry_of(schema) else {
            return reader.by_tree(schema, rule);
        };
        let (mut map, mut has_more) = (Self::new(), reader.scanner.open(b'{', b'}')?);
        while has_more {
            let key = reader.scanner.key().filter(|it| is_valid_text(keys, it))?;
            map.insert(key.into_owned(), T::scan(reader, item, rule.item())?);
            has_more = reader.scanner.goes_on(b'}')?;
        }
        allows_entries(schema, map.len()).then_some(map)
    }

    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        let Some((keys, item)) = entry_of(schema) else {
            return printer.slowly(self, schema, rule);
        };
        printer.open(b'{')?;
        for (key, value) in self {
            key.print(printer, keys, &Rule::ANY)?;
            printer.text.push(b':');
            value.print(printer, item, rule.item())?;
            printer.text.push(b',');
        }
        printer.close(b'}');
        allows_entries(schema, self.len()).then_some(())
    }
}
