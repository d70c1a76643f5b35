//! Data as Java literals. They are ASCII, so that no compiler's default encoding matters.

use std::fmt::Write;

/// A class file holds no string of over 65,535 bytes, and a character takes up to six.
const MOST_CHARACTERS: usize = 10_000;

pub fn string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for (index, c) in text.chars().enumerate() {
        if index > 0 && index % MOST_CHARACTERS == 0 {
            // `+` would be folded into one constant again.
            out.push_str(if index == MOST_CHARACTERS {
                "\".concat(\""
            } else {
                "\").concat(\""
            });
        }
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            // As Unicode escapes, these two would end the line.
            '\n' => out.push_str(r"\n"),
            '\r' => out.push_str(r"\r"),
            ' '..='~' => out.push(c),
            _ => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(out, r"\u{unit:04x}");
                }
            }
        }
    }
    out.push_str(if text.chars().nth(MOST_CHARACTERS).is_some() {
        "\")"
    } else {
        "\""
    });
    out
}

pub fn string_or_null(text: Option<&str>) -> String {
    text.map_or_else(|| "null".to_owned(), string)
}

/// The nearest `long`.
pub fn long(value: i128) -> String {
    let value = value.clamp(i64::MIN.into(), i64::MAX.into());
    if i32::try_from(value).is_ok() {
        value.to_string()
    } else {
        format!("{value}L")
    }
}

pub fn call<S: AsRef<str>>(function: &str, arguments: impl IntoIterator<Item = S>) -> String {
    let mut text = [function, "("].concat();
    for (index, argument) in arguments.into_iter().enumerate() {
        text.extend([if index == 0 { "" } else { ", " }, argument.as_ref()]);
    }
    text.push(')');
    text
}
