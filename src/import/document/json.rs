//! Parses JSON into a tree. serde_json checks the syntax, but it does not report the positions of
//! values, so a second pass builds the tree.

use serde::de::IgnoredAny;

use super::{Builder, Kind, ParseResult, Slot};
use crate::diagnostics::Code;
use crate::support::json;

/// Parses `text` as JSON and returns its root.
pub(super) fn read(builder: &mut Builder<'_>, text: &str) -> ParseResult<Slot> {
    if let Err(error) = json::parse::<IgnoredAny>(text) {
        return Err(match error.too_deep {
            true => builder.error(
                Code::LimitExceeded,
                error.offset,
                &error.message,
                "move the inner part to a definition, and refer to it with `$ref`",
            ),
            false => syntax_error(builder, error.offset, &error.message),
        });
    }
    Scanner {
        builder,
        text,
        at: 0,
    }
    .value()
}

fn syntax_error(
    builder: &Builder<'_>,
    at: usize,
    reason: &str,
) -> Box<crate::diagnostics::Diagnostic> {
    let help = "JSON allows no comments or trailing commas, and needs double quotes around keys \
                and strings";
    builder.error(
        Code::BadJson,
        at,
        &format!("this is not valid JSON: {reason}"),
        help,
    )
}

/// Builds the tree from text that is already known to be valid JSON.
struct Scanner<'s, 'b> {
    builder: &'s mut Builder<'b>,
    text: &'s str,
    at: usize,
}

impl Scanner<'_, '_> {
    /// Skips separators, and returns the first byte of the next value or a closing bracket.
    fn peek(&mut self) -> u8 {
        let rest = &self.text.as_bytes()[self.at..];
        let found = rest
            .iter()
            .position(|byte| !matches!(byte, b' ' | b'\n' | b'\t' | b',' | b':'));
        self.at += found.unwrap_or(0);
        found.map_or(b']', |at| rest[at])
    }

    fn value(&mut self) -> ParseResult<Slot> {
        let kind = match self.peek() {
            b'"' => return self.string(),
            b'{' => return self.container(Kind::Map),
            b'[' => return self.container(Kind::List),
            b'n' => Kind::Null,
            b't' | b'f' => Kind::Bool,
            _ => Kind::Number,
        };
        let start = self.at;
        self.at += self.text[start..]
            .bytes()
            .take_while(|byte| !b" \n\t,]}".contains(byte))
            .count();
        Ok(self
            .builder
            .scalar(kind, &self.text[start..self.at], start..self.at))
    }

    fn container(&mut self, kind: Kind) -> ParseResult<Slot> {
        let (start, first) = (self.at, self.builder.open.len());
        self.at += 1;
        while !matches!(self.peek(), b'}' | b']') {
            let item = self.value()?;
            if kind == Kind::Map {
                let value = self.value()?;
                self.builder.push_entry(item, value);
            } else {
                self.builder.open.push(item);
            }
        }
        self.at += 1;
        Ok(self.builder.close(kind, first, start))
    }

    fn string(&mut self) -> ParseResult<Slot> {
        let (start, bytes) = (self.at, self.text.as_bytes());
        let mut has_escape = false;
        self.at += 1;
        while let Some(found) = memchr::memchr2(b'"', b'\\', &bytes[self.at..]) {
            self.at += found + 1;
            if bytes[self.at - 1] == b'"' {
                break;
            }
            has_escape = true;
            self.at += 1;
        }
        if !has_escape {
            return Ok(self.builder.scalar(
                Kind::Text,
                &self.text[start + 1..self.at - 1],
                start..self.at,
            ));
        }
        match serde_json::from_str::<String>(&self.text[start..self.at]) {
            Ok(text) => Ok(self.builder.scalar(Kind::Text, &text, start..self.at)),
            Err(_) => Err(syntax_error(
                self.builder,
                start,
                "this string contains an unpaired surrogate escape",
            )),
        }
    }
}
