//! Python literals. Text from the spec is always escaped, so it can never become code.

use serde_json::Value as Json;

use crate::ir::Constant;

/// True if a character would be invisible in source, or would change how its neighbours are shown.
fn needs_escape(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{206f}' | '\u{61c}' | '\u{feff}')
}

/// Adds a character to the inside of a string literal. Quotes are left to the caller.
pub(super) fn push_char(out: &mut String, c: char) {
    match c {
        '\\' => out.push_str(r"\\"),
        '\n' => out.push_str(r"\n"),
        '\t' => out.push_str(r"\t"),
        _ if needs_escape(c) => out.push_str(&format!(r"\u{:04x}", u32::from(c))),
        _ => out.push(c),
    }
}

/// True if `text` needs no escaping in any string literal. The loop has no early exit, so that it
/// compiles to vector instructions.
pub(super) fn is_plain(text: &str) -> bool {
    text.bytes().fold(true, |plain, byte| {
        plain & matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\')
    })
}

pub(super) fn string(text: &str) -> String {
    if is_plain(text) {
        return ["\"", text, "\""].concat();
    }
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        if c == '"' {
            out.push_str(r#"\""#)
        } else {
            push_char(&mut out, c)
        }
    }
    out + "\""
}

/// A string that holds code. It has no escapes if it can, since some type checkers refuse them.
pub(super) fn quoted_code(code: &str) -> String {
    if code.contains('"') && !code.contains(['\'', '\\']) {
        ["'", code, "'"].concat()
    } else {
        string(code)
    }
}

pub(super) fn constant(value: &Constant) -> String {
    json(&value.to_json())
}

pub(super) fn bytes(content: &[u8]) -> String {
    format!("b\"{}\"", content.escape_ascii())
}

pub(super) fn float(value: f64) -> String {
    format!("{value:?}")
}

pub(super) fn boolean(value: bool) -> String {
    if value { "True" } else { "False" }.to_owned()
}

pub(super) fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

pub(super) fn dict<K: AsRef<str>>(entries: impl IntoIterator<Item = (K, String)>) -> String {
    let entries = entries
        .into_iter()
        .map(|(key, value)| format!("{}: {value}", string(key.as_ref())));
    format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
}

pub(super) fn json(value: &Json) -> String {
    match value {
        Json::Null => "None".to_owned(),
        Json::Bool(value) => boolean(*value),
        Json::Number(number) => number.to_string(),
        Json::String(text) => string(text),
        Json::Array(items) => list(items.iter().map(json)),
        Json::Object(entries) => dict(entries.iter().map(|(key, value)| (key, json(value)))),
    }
}

/// A call that makes a value, such as `Point(x=1)`.
pub(super) struct Constructor {
    text: String,
}

impl Constructor {
    pub(super) fn new(callee: &str) -> Self {
        let mut text = String::with_capacity(callee.len() + 100);
        text.extend([callee, "("]);
        Self { text }
    }

    /// Starts a call of a class of the runtime's `wire` module.
    pub(super) fn runtime(class: &str) -> Self {
        Self::new(&["_w.", class].concat())
    }

    /// Adds a positional argument.
    pub(super) fn arg(mut self, value: impl AsRef<str>) -> Self {
        self.text
            .push_str(if self.text.ends_with('(') { "" } else { ", " });
        self.text.push_str(value.as_ref());
        self
    }

    /// Adds a keyword argument, if there is a value.
    pub(super) fn keyword(self, name: &str, value: Option<impl AsRef<str>>) -> Self {
        match value {
            Some(value) => self.arg([name, "=", value.as_ref()].concat()),
            None => self,
        }
    }

    /// Adds a keyword argument for each name and value.
    pub(super) fn keywords(self, entries: Vec<(&str, String)>) -> Self {
        let add = |call: Self, (name, value)| call.keyword(name, Some(value));
        entries.into_iter().fold(self, add)
    }

    /// Adds `name=True`, if `is_set`.
    pub(super) fn flag(self, name: &str, is_set: bool) -> Self {
        self.keyword(name, is_set.then_some("True"))
    }

    pub(super) fn end(self) -> String {
        self.text + ")"
    }
}
