//! Reads JSON. serde_json judges the syntax, but does not tell where each value is.

use serde::de::IgnoredAny;

use super::{Builder, Kind, Reading, Slot};
use crate::diagnostics::Code;
use crate::support::json;

pub fn read(builder: &mut Builder<'_>, text: &str) -> Reading<Slot> {
    if let Err(error) = json::parse::<IgnoredAny>(text) {
        return Err(match error.too_deep {
            true => builder.error(
                Code::LimitExceeded,
                error.offset,
                &error.message,
                "refer to the inner part by `$ref`",
            ),
            false => broken(builder, error.offset, &error.message),
        });
    }
    Scanner {
        builder,
        text,
        at: 0,
    }
    .value()
}

fn broken(builder: &Builder<'_>, at: usize, reason: &str) -> Box<crate::diagnostics::Diagnostic> {
    let help = "JSON has no comments and no trailing commas, and its keys and strings stand in double quotes";
    builder.error(
        Code::BadJson,
        at,
        &format!("this is not valid JSON: {reason}"),
        help,
    )
}

/// Goes through text that is known to be JSON.
struct Scanner<'s, 'b> {
    builder: &'s mut Builder<'b>,
    text: &'s str,
    at: usize,
}

impl Scanner<'_, '_> {
    /// The first byte of the next value, or a closing bracket.
    fn peek(&mut self) -> u8 {
        let rest = &self.text.as_bytes()[self.at..];
        let found = rest
            .iter()
            .position(|byte| !matches!(byte, b' ' | b'\n' | b'\t' | b',' | b':'));
        self.at += found.unwrap_or(0);
        found.map_or(b']', |at| rest[at])
    }

    fn value(&mut self) -> Reading<Slot> {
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

    fn container(&mut self, kind: Kind) -> Reading<Slot> {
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

    fn string(&mut self) -> Reading<Slot> {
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
            Err(_) => Err(broken(
                self.builder,
                start,
                "this string escapes half of a surrogate pair",
            )),
        }
    }
}
