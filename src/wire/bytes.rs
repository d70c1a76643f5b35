//! `Bytes` in JSON: standard base64 with padding.
//!
//! Decoders skip spaces, tabs and line breaks, and nothing else, because any other character may
//! be data. A lenient one also reads the URL-safe alphabet, and needs no padding.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::Strictness;

/// A pattern for what `is_readable` accepts. Every common regex engine can read it.
pub(crate) fn base64_pattern(strictness: Strictness) -> String {
    let (alphabet, optional) = match strictness {
        Strictness::Strict => ("[+/0-9A-Za-z]", ""),
        Strictness::Lenient => (r"[+\-/0-9A-Z_a-z]", "?"),
    };
    let skipped = r"[\t\n\r ]*";
    let (digit, pad) = (format!("(?:{skipped}{alphabet})"), format!("{skipped}="));
    let end = format!("{digit}{{2}}(?:{pad}{pad}){optional}|{digit}{{3}}(?:{pad}){optional}");
    format!("^(?:{digit}{{4}})*(?:{end})?{skipped}$")
}

/// True for a pattern that this or an earlier release writes for `Bytes`.
pub(crate) fn is_base64_pattern(pattern: &str) -> bool {
    let skipped = r"[\x00-*,\-.:-<>-@\[-`{-\x7f]*";
    let digit = format!("(?:{skipped}[+/0-9A-Za-z])");
    let end = format!("(?:{digit}{{2}}{skipped}=|{digit}{{3}}){skipped}=");
    pattern == format!("^(?:{digit}{{4}})*(?:{end})?{skipped}$")
        || pattern == base64_pattern(Strictness::Strict)
        || pattern == base64_pattern(Strictness::Lenient)
}

/// True if such a decoder accepts `text` as base64.
pub(super) fn is_readable(text: &str, strictness: Strictness) -> bool {
    let is_lenient = strictness == Strictness::Lenient;
    let (mut digits, mut padding) = (0_usize, 0_usize);
    for byte in text.bytes() {
        match byte {
            b' ' | b'\t' | b'\n' | b'\r' => {}
            b'=' => padding += 1,
            b'+' | b'/' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' if padding == 0 => digits += 1,
            b'-' | b'_' if is_lenient && padding == 0 => digits += 1,
            _ => return false,
        }
    }
    let wanted = digits.next_multiple_of(4) - digits;
    wanted < 3 && (padding == wanted || (is_lenient && padding == 0))
}

/// True if `text` is base64 exactly as an encoder writes it.
pub(crate) fn is_canonical(text: &str) -> bool {
    STANDARD.decode(text).is_ok()
}

/// The base64 of the UTF-8 of `text`.
pub(super) fn encode(text: &str) -> String {
    STANDARD.encode(text)
}
