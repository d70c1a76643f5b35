//! Reads and writes typed values as JSON text in one pass, and checks them on the way.
//!
//! It takes only what is plainly valid, and gives `None` for all else, so it never words a fault:
//! the caller then starts again with `checker`. A kind of value that has no code here goes through
//! a tree of its own, without slowing the values around it.

mod macros;
mod records;
mod unions;
mod values;

use serde_json::Value;

pub(crate) use self::macros::{served, slot_value};
pub use self::records::Plan;
use super::checker::{Checker, Viewer};
use super::pruning::checked;
use super::scanner::{Scanner, plain_length};
use super::schemas::Schema;
use crate::runtime::{Decoder, Encoder, Rule, Wire};

/// How many lists and objects of an answer may be nested here, so that the stack cannot overflow.
const MAX_DEPTH: usize = 128;

/// A value that a server reads or writes.
pub trait Direct: Wire {
    /// Reads the next value of a request.
    fn scan(reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<Self>
    where
        Self: Sized,
    {
        reader.by_tree(schema, rule)
    }

    /// Adds the value to an answer.
    fn print(&self, printer: &mut Printer<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        printer.by_tree(self.write(rule, Encoder::UNCHECKED).ok()?, schema)
    }

    /// The tag of a union's value, which the JSON of an untagged one does not have.
    fn member_tag(&self) -> Option<&'static str> {
        None
    }
}

/// The place for a value that is being read. It keeps the code for structs and unions from being
/// compiled for each of them.
pub trait Slot {
    fn fill(&mut self, reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<()>;
}

impl<T: Direct> Slot for Option<T> {
    fn fill(&mut self, reader: &mut Reader<'_>, schema: Schema, rule: &Rule) -> Option<()> {
        *self = T::scan(reader, schema, rule);
        self.as_ref().map(drop)
    }
}

pub struct Reader<'a> {
    scanner: Scanner<'a>,
    viewer: Viewer<'a>,
    /// True if the next struct's keys follow a tag, in an object that is already open.
    is_after_tag: bool,
}

impl<'a> Reader<'a> {
    /// Fills `slot` from a whole text.
    pub(super) fn read(
        text: &'a str,
        depth: usize,
        viewer: Viewer<'a>,
        (schema, rule): (Schema, &Rule),
        slot: &mut dyn Slot,
    ) -> Option<()> {
        let mut reader = Self {
            scanner: Scanner::new(text, depth),
            viewer,
            is_after_tag: false,
        };
        slot.fill(&mut reader, schema, rule)?;
        reader.scanner.is_at_end().then_some(())
    }

    pub fn by_tree<T: Wire>(&mut self, schema: Schema, rule: &Rule) -> Option<T> {
        let (json, mut decoder) = self.tree(schema)?;
        T::read(&json, rule, &mut decoder).ok()
    }

    /// The next value, checked. It is boxed because the decoder knows it by its address.
    fn tree(&mut self, schema: Schema) -> Option<(Box<Value>, Box<Decoder>)> {
        if self.is_after_tag {
            return None;
        }
        let (json, mut checker) = (
            Box::new(self.scanner.value()?),
            Checker::new(self.viewer, &[]),
        );
        checker.check(schema, &json).ok()?;
        Some((json, Box::new(Decoder::for_request(checker.members))))
    }
}

pub struct Printer<'a> {
    text: Vec<u8>,
    viewer: Viewer<'a>,
    depth: usize,
    /// True if the next struct's keys follow a tag, in an object that is already open.
    is_after_tag: bool,
}

impl<'a> Printer<'a> {
    /// The JSON of a whole answer.
    pub(super) fn write(
        value: &dyn Direct,
        viewer: Viewer<'a>,
        (schema, rule): (Schema, &Rule),
    ) -> Option<Vec<u8>> {
        let mut printer = Self {
            text: Vec::with_capacity(512),
            viewer,
            depth: 0,
            is_after_tag: false,
        };
        value.print(&mut printer, schema, rule)?;
        Some(printer.text)
    }

    fn by_tree(&mut self, json: Value, schema: Schema) -> Option<()> {
        if self.is_after_tag {
            return None;
        }
        self.json(&checked(self.viewer, &[], schema, json).ok()?)
    }

    /// For a value that has no shorter way with this schema.
    #[cold]
    pub fn slowly(&mut self, value: &dyn Wire, schema: Schema, rule: &Rule) -> Option<()> {
        self.by_tree(value.write(rule, Encoder::UNCHECKED).ok()?, schema)
    }

    #[inline]
    fn json(&mut self, value: &(impl serde::Serialize + ?Sized)) -> Option<()> {
        serde_json::to_writer(&mut self.text, value).ok()
    }

    #[inline]
    fn string(&mut self, text: &str) -> Option<()> {
        if plain_length(text.as_bytes()) < text.len() {
            return self.json(text);
        }
        self.text.push(b'"');
        self.text.extend_from_slice(text.as_bytes());
        self.text.push(b'"');
        Some(())
    }

    #[inline]
    fn open(&mut self, start: u8) -> Option<()> {
        self.text.push(start);
        self.depth += 1;
        (self.depth <= MAX_DEPTH).then_some(())
    }

    /// Ends an array or an object, each of whose items is followed by a comma.
    #[inline]
    fn close(&mut self, end: u8) {
        self.depth -= 1;
        match self.text.last_mut() {
            Some(last @ b',') => *last = end,
            _ => self.text.push(end),
        }
    }
}
