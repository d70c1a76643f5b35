//! Encodes formatted text with the encoding and line ends of the original file.

use crate::source::is_utf16;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Encodes `text` like `original`: in UTF-8 with or without a byte-order mark, or in UTF-16 with
/// one, and with CRLF if the first line had that.
pub(crate) fn encode_like(original: &[u8], text: String) -> Vec<u8> {
    if !is_utf16(original) {
        let is_crlf =
            memchr::memchr(b'\n', original).is_some_and(|end| original[..end].ends_with(b"\r"));
        let text = with_line_ends(text, is_crlf);
        let is_marked = original.starts_with(BYTE_ORDER_MARK.as_bytes());
        return if is_marked {
            [BYTE_ORDER_MARK, &text].concat()
        } else {
            text
        }
        .into_bytes();
    }
    let is_big_endian = matches!(original[0], 0xFE | 0);
    let bytes_of = if is_big_endian {
        u16::to_be_bytes
    } else {
        u16::to_le_bytes
    };
    let (units, _) = original.as_chunks::<2>();
    let first_end = units
        .iter()
        .position(|unit| *unit == bytes_of(b'\n'.into()));
    let is_crlf = first_end.is_some_and(|end| units[..end].ends_with(&[bytes_of(b'\r'.into())]));
    BYTE_ORDER_MARK
        .encode_utf16()
        .chain(with_line_ends(text, is_crlf).encode_utf16())
        .flat_map(bytes_of)
        .collect()
}

fn with_line_ends(text: String, is_crlf: bool) -> String {
    if is_crlf {
        text.replace('\n', "\r\n")
    } else {
        text
    }
}
