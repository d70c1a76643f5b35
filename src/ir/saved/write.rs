//! Serializes a saved IR as indented JSON, byte for byte as `serde_json::to_vec_pretty` would.
//!
//! Indentation is much of a saved IR. serde_json's own formatter writes it one level at a time,
//! which is slow enough to matter, so this one writes each line's indentation at once.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::Serializer;
use serde_json::ser::Formatter;

use super::format::Document;

impl Document<'_> {
    /// The text of the file, with a line break at its end.
    pub(crate) fn to_json(&self) -> serde_json::Result<Vec<u8>> {
        let mut text = Vec::new();
        self.serialize(&mut Serializer::with_formatter(&mut text, Indented::new()))?;
        text.push(b'\n');
        Ok(text)
    }
}

/// A JSON formatter that indents by two spaces per level.
struct Indented {
    /// What comes between two items at the current depth: a comma, a line break and spaces.
    separator: Vec<u8>,
    /// True if the innermost open array or object has no items so far.
    is_empty: bool,
}

impl Indented {
    fn new() -> Self {
        Self {
            separator: b",\n".to_vec(),
            is_empty: true,
        }
    }

    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.separator.extend_from_slice(b"  ");
        self.is_empty = true;
        out.write_all(bracket)
    }

    fn begin_item<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.is_empty = false;
        out.write_all(&self.separator[usize::from(first)..])
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.separator.truncate(self.separator.len() - 2);
        // The enclosing array or object is not empty, because it contains this one.
        if !std::mem::take(&mut self.is_empty) {
            out.write_all(&self.separator[1..])?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Indented {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_item(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.begin_item(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}
