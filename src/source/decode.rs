//! Decodes a file's bytes into the text that the parser reads: UTF-8 with `\n` line ends.

use crate::support::limits::FILE_BYTES;

/// Why a file could not be fully decoded. Offsets are into the decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    TooLarge,
    Binary,
    NotUtf8 { offset: usize, byte: u8 },
    NotUtf16 { offset: usize },
}

/// Decodes UTF-8 or UTF-16, drops a byte-order mark, and ends every line with `\n`.
///
/// Text with a few bad bytes is still returned, so that the rest of it can be checked.
pub(crate) fn decode(bytes: Vec<u8>) -> (String, Option<Flaw>) {
    if bytes.len() > FILE_BYTES {
        return ("\n".to_owned(), Some(Flaw::TooLarge));
    }
    let (mut text, mut flaw) = match utf16_order(&bytes) {
        Some(unit) => utf16(&bytes, unit),
        None => utf8(bytes),
    };
    if looks_binary(&text, flaw.is_some()) {
        return ("\n".to_owned(), Some(Flaw::Binary));
    }
    if text.starts_with('\u{feff}') || memchr::memchr(b'\r', text.as_bytes()).is_some() {
        if let Some(Flaw::NotUtf8 { offset, .. } | Flaw::NotUtf16 { offset }) = &mut flaw {
            *offset = normalize(&text[..*offset]).len();
        }
        text = normalize(&text);
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    (text, flaw)
}

/// True if a file that begins with `start` is UTF-16.
pub(crate) fn is_utf16(start: &[u8]) -> bool {
    utf16_order(start).is_some()
}

/// Detects UTF-16 and its byte order, from a byte-order mark or from the zero bytes of two ASCII
/// characters.
fn utf16_order(start: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    match start {
        [0xFF, 0xFE, ..] | [1..0x80, 0, 1..0x80, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..0x80, 0, 1..0x80, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

/// A real spec may have a NUL in a string, so one NUL alone does not make a file binary.
fn looks_binary(text: &str, has_bad_bytes: bool) -> bool {
    let nuls = memchr::memchr_iter(0, text.as_bytes()).count();
    let bad = if has_bad_bytes {
        text.matches(char::REPLACEMENT_CHARACTER).count()
    } else {
        0
    };
    (nuls > 0 && has_bad_bytes) || nuls * 10 > text.len() || bad * 6 > text.len().max(64)
}

fn normalize(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

fn utf8(bytes: Vec<u8>) -> (String, Option<Flaw>) {
    match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => {
            let (bytes, offset) = (error.as_bytes(), error.utf8_error().valid_up_to());
            (
                String::from_utf8_lossy(bytes).into_owned(),
                Some(Flaw::NotUtf8 {
                    offset,
                    byte: bytes[offset],
                }),
            )
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<Flaw>) {
    const LONE_SURROGATE: u16 = 0xD800;
    let (pairs, odd) = bytes.as_chunks::<2>();
    let units = pairs
        .iter()
        .map(|pair| unit(*pair))
        .chain(odd.iter().map(|_| LONE_SURROGATE));
    let (mut text, mut flaw) = (String::with_capacity(pairs.len()), None);
    for decoded in char::decode_utf16(units) {
        if decoded.is_err() {
            flaw.get_or_insert(Flaw::NotUtf16 { offset: text.len() });
        }
        text.push(decoded.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, flaw)
}
