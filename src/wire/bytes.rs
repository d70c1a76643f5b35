//! `Bytes` in JSON: standard base64 with padding. Decoders skip other ASCII, such as line breaks.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

macro_rules! skipped {
    () => {
        r"[\x00-*,\-.:-<>-@\[-`{-\x7f]*"
    };
}

macro_rules! digit {
    () => {
        concat!("(?:", skipped!(), "[+/0-9A-Za-z])")
    };
}

/// An ECMA-262 pattern for what `is_readable` accepts.
pub(crate) const BASE64_PATTERN: &str = concat!(
    "^(?:",
    digit!(),
    "{4})*(?:(?:",
    digit!(),
    "{2}",
    skipped!(),
    "=|",
    digit!(),
    "{3})",
    skipped!(),
    "=)?",
    skipped!(),
    "$"
);

/// True if a decoder accepts `text` as base64.
pub(super) fn is_readable(text: &str) -> bool {
    let (mut digits, mut padding) = (0_usize, 0_usize);
    for byte in text.bytes() {
        match byte {
            b'=' => padding += 1,
            b'+' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' if padding == 0 => digits += 1,
            b'+' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' | 0x80.. => return false,
            _ => {}
        }
    }
    padding <= 2 && (digits + padding).is_multiple_of(4)
}

/// True if `text` is base64 exactly as an encoder writes it.
pub(crate) fn is_canonical(text: &str) -> bool {
    STANDARD.decode(text).is_ok()
}

/// The base64 of the UTF-8 of `text`.
pub(super) fn encode(text: &str) -> String {
    STANDARD.encode(text)
}
