//! Parses and prints JSON text, where the rules differ from those of `serde_json`.

use serde_json::Value;

use super::Fault;

pub const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The length of an escape such as `\ud83d`.
const ESCAPE_BYTES: usize = 6;

/// Parses a whole body, which may start with a byte-order mark.
pub fn parse(bytes: &[u8]) -> Result<Value, Fault> {
    parse_part(bytes.strip_prefix(BYTE_ORDER_MARK).unwrap_or(bytes))
}

/// Parses JSON. It reads half of a surrogate pair as U+FFFD.
pub fn parse_part(bytes: &[u8]) -> Result<Value, Fault> {
    serde_json::from_slice(bytes)
        .or_else(|_| serde_json::from_slice(&without_lone_surrogates(bytes)))
        .map_err(|error| Fault::new(format!("must be JSON ({error})")))
}

fn without_lone_surrogates(bytes: &[u8]) -> Vec<u8> {
    let unit_at = |start: usize| {
        let digits = bytes
            .get(start..start + ESCAPE_BYTES)?
            .strip_prefix(br"\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let (mut mended, mut index) = (bytes.to_vec(), 0);
    while index < bytes.len() {
        index += match unit_at(index) {
            Some(0xd800..0xdc00)
                if matches!(unit_at(index + ESCAPE_BYTES), Some(0xdc00..0xe000)) =>
            {
                2 * ESCAPE_BYTES
            }
            Some(0xd800..0xe000) => {
                mended[index..index + ESCAPE_BYTES].copy_from_slice(br"\ufffd");
                ESCAPE_BYTES
            }
            _ if bytes[index] == b'\\' => 2,
            _ => 1,
        };
    }
    mended
}

/// True if `json` is the string, integer or boolean whose JSON text is `constant`.
pub fn is_constant(json: &Value, constant: &str) -> bool {
    match json {
        Value::String(text) if !constant.contains('\\') => {
            let content = constant
                .strip_prefix('"')
                .and_then(|it| it.strip_suffix('"'));
            content == Some(text)
        }
        Value::Array(_) | Value::Object(_) => false,
        _ => parse(constant.as_bytes()).is_ok_and(|it| it == *json),
    }
}

/// JSON with every non-ASCII character escaped, so that it can be sent in a header.
pub fn ascii_json(json: &Value) -> String {
    let mut out = String::new();
    for unit in json.to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => out.push(byte.into()),
            _ => out.push_str(&format!("\\u{unit:04x}")),
        }
    }
    out
}
