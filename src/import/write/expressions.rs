//! Writes types, literals and argument lists, each on one line. The formatter wraps them later.

use std::fmt::{Display, Write};

use super::{INDENT, StoneWriter};
use crate::import::model::Ty;
use crate::import::notes::Literal;
use crate::ir::StreamFormat;

impl<'m> StoneWriter<'m, '_> {
    /// Writes a name. If the name has a namespace prefix, that namespace is imported.
    pub(crate) fn qualified(&mut self, name: &'m str) {
        let own = &self.model.namespaces[self.namespace];
        match name.split_once('.') {
            Some((namespace, name))
                if namespace == own.name && own.annotation_types.contains_key(name) =>
            {
                self.out.push_str(name);
            }
            parts => {
                self.imports.extend(parts.map(|(namespace, _)| namespace));
                self.out.push_str(name);
            }
        }
    }

    /// Writes a type expression.
    pub(crate) fn ty(&mut self, ty: &Ty, depth: usize) {
        let opening = self.out.len();
        match ty {
            Ty::Void => return self.out.push_str("Void"),
            Ty::Boolean => return self.out.push_str("Boolean"),
            Ty::Bytes => return self.out.push_str("Bytes"),
            Ty::File => return self.qualified("http.File"),
            Ty::Any => return self.qualified("json.Any"),
            Ty::Uuid => return self.qualified("schema.Uuid"),
            Ty::Date => return self.qualified("schema.Date"),
            Ty::DateTime => return self.qualified("schema.DateTime"),
            Ty::Decimal => return self.qualified("schema.Decimal"),
            Ty::Const(value) => {
                self.qualified("json.Const(");
                self.literal(value, depth);
            }
            Ty::Input(inner) => {
                self.qualified("schema.Input(");
                self.ty(inner, depth);
            }
            Ty::Stream(format, item) => {
                self.qualified(match format {
                    StreamFormat::Events => "http.Events(",
                    StreamFormat::Lines => "http.Lines(",
                });
                self.ty(item, depth);
            }
            Ty::Nullable(inner) => {
                self.ty(inner, depth);
                return self
                    .out
                    .extend((!self.model.resolve(inner).1).then_some('?'));
            }
            Ty::Named(id) => {
                let def = &self.model.defs[*id];
                if def.namespace != self.namespace {
                    let namespace = self.model.namespaces[def.namespace].name.as_str();
                    self.imports.insert(namespace);
                    self.out.extend([namespace, "."]);
                }
                return self.out.push_str(&def.name);
            }
            Ty::Timestamp(format) => {
                self.out.push_str("Timestamp(");
                self.text(format, depth);
            }
            Ty::Integer(width, bounds) => {
                self.out.extend([width.name(), "("]);
                self.bounds(["min_value", "max_value"], **bounds);
            }
            Ty::Float(width, bounds) => {
                self.out.extend([width.name(), "("]);
                self.bounds(
                    ["min_value", "max_value"],
                    bounds.each_ref().map(Option::as_ref),
                );
            }
            Ty::Text(length, pattern) => {
                self.out.push_str("String(");
                self.bounds(["min_length", "max_length"], [length.min, length.max]);
                if let Some(pattern) = pattern {
                    self.keyword("pattern");
                    self.text(pattern, depth);
                }
            }
            Ty::List(item, size) => {
                self.out.push_str("List(");
                self.ty(item, depth);
                self.bounds(["min_items", "max_items"], [size.min, size.max]);
            }
            Ty::Map(key, value) => {
                self.out.push_str("Map(");
                self.ty(key, depth);
                self.out.push_str(", ");
                self.ty(value, depth);
            }
        }
        self.close(opening);
    }

    /// Ends an argument list, or removes the `(` of an empty one.
    fn close(&mut self, opening: usize) {
        if self.out[opening..].ends_with('(') {
            self.out.truncate(self.out.len() - 1)
        } else {
            self.out.push(')')
        }
    }

    /// Starts an argument. An empty `keyword` makes it positional.
    fn keyword(&mut self, keyword: &str) {
        let comma = if self.out.ends_with('(') { "" } else { ", " };
        self.out
            .extend([comma, keyword, if keyword.is_empty() { "" } else { "=" }]);
    }

    fn bounds(&mut self, keywords: [&str; 2], bounds: [Option<impl Display>; 2]) {
        for (keyword, bound) in keywords
            .into_iter()
            .zip(bounds)
            .filter_map(|(keyword, bound)| Some((keyword, bound?)))
        {
            self.keyword(keyword);
            let _ = write!(self.out, "{bound}");
        }
    }

    /// Writes an argument list and ends the line.
    pub(crate) fn arguments(&mut self, args: &[(String, Literal)], depth: usize) {
        let opening = self.out.len();
        self.out.push('(');
        for (keyword, value) in args {
            self.keyword(keyword);
            self.literal(value, depth);
        }
        self.close(opening);
        self.out.push('\n');
    }

    /// Writes a literal. `depth` is the indentation level of the current line.
    pub(crate) fn literal(&mut self, literal: &Literal, depth: usize) {
        match literal {
            Literal::Null => self.out.push_str("null"),
            Literal::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Literal::Number(number) => self.out.push_str(&number.to_string()),
            Literal::Text(text) => self.text(text, depth),
            Literal::Tag(name) => self.out.push_str(name),
            Literal::Example(id) => self.out.push_str(&self.model.examples[*id].label),
            Literal::List(items) => {
                self.out.push('[');
                for (at, item) in items.iter().enumerate() {
                    self.out.push_str(if at == 0 { "" } else { ", " });
                    self.literal(item, depth);
                }
                self.out.push(']');
            }
            Literal::Map(entries) => {
                self.out.push('{');
                for (at, (key, value)) in entries.iter().enumerate() {
                    self.out.push_str(if at == 0 { "" } else { ", " });
                    self.text(key, depth);
                    self.out.push_str(": ");
                    self.literal(value, depth);
                }
                self.out.push('}');
            }
        }
    }

    fn text(&mut self, text: &str, depth: usize) {
        self.out.push('"');
        for (at, line) in text.split('\n').enumerate() {
            if at > 0 {
                // The parser strips the block's indentation from each later line of a string.
                self.out.push_str("\\n");
                self.start(if line.starts_with(INDENT) { depth } else { 0 }, "");
            }
            push_escaped(&mut self.out, line);
        }
        self.out.push('"');
    }
}

/// Appends one line of a string literal, escaping backslashes, quotes and tabs.
pub(super) fn push_escaped(out: &mut String, mut line: &str) {
    while let Some(at) = memchr::memchr3(b'\\', b'"', b'\t', line.as_bytes()) {
        out.extend([
            &line[..at],
            "\\",
            if line.as_bytes()[at] == b'\t' {
                "t"
            } else {
                &line[at..=at]
            },
        ]);
        line = &line[at + 1..];
    }
    out.push_str(line);
}
