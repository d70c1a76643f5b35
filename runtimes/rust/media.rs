//! The headers that describe a body: its media type, a file's name, and the charset of text.

use percent_encoding::percent_decode_str;
use reqwest::header::HeaderMap;

use super::Fault;
use super::headers::{BLANKS, header_text};
use super::parameters::escaped;

pub const OCTET_STREAM: &str = "application/octet-stream";
const EVENT_STREAM: &str = "text/event-stream";

/// The `Content-Disposition` of a body that is a file with this name.
pub fn disposition(name: &str) -> String {
    let is_plain = |byte| matches!(byte, b' '..=b'~') && !br#""\%"#.contains(&byte);
    if name.bytes().all(is_plain) {
        format!("attachment; filename=\"{name}\"")
    } else {
        format!("attachment; filename*=UTF-8''{}", escaped(name))
    }
}

/// The value of a header's parameter, without its quotes and escapes.
pub fn parameter(header: &str, wanted: &str) -> Option<String> {
    let mut rest = header.split_once(';')?.1;
    loop {
        let (name, after) = rest.split_once('=')?;
        let after = after.trim_start_matches(BLANKS);
        let mut value = String::new();
        if let Some(quoted) = after.strip_prefix('"') {
            let mut letters = quoted.chars();
            while let Some(letter) = letters.next().filter(|it| *it != '"') {
                value.extend(if letter == '\\' {
                    letters.next()
                } else {
                    Some(letter)
                });
            }
            rest = letters.as_str();
        } else {
            let (plain, later) = after.split_once(';').unwrap_or((after, ""));
            (value, rest) = (plain.trim_matches(BLANKS).to_owned(), later);
        }
        let name = name.rsplit(';').next()?.trim_matches(BLANKS);
        if name.eq_ignore_ascii_case(wanted) {
            return Some(value);
        }
    }
}

fn decode(bytes: &[u8], charset: &str) -> Option<String> {
    if charset.eq_ignore_ascii_case("iso-8859-1") {
        return Some(bytes.iter().copied().map(char::from).collect());
    }
    str::from_utf8(bytes).ok().map(str::to_owned)
}

/// The name of a received file. A server cannot choose a folder with it.
pub fn file_name(headers: &HeaderMap) -> Option<String> {
    let header = header_text(headers, "content-disposition")?;
    let extended = parameter(&header, "filename*").and_then(|value| {
        let (charset, rest) = value.split_once('\'')?;
        let (_language, text) = rest.split_once('\'')?;
        decode(&Vec::from_iter(percent_decode_str(text)), charset)
    });
    safe_name(&extended.or_else(|| parameter(&header, "filename"))?)
}

/// Only the last part of a name, so that its sender cannot choose a folder.
pub fn safe_name(path: &str) -> Option<String> {
    let name = path.rsplit(['/', '\\']).next()?;
    let is_safe = !matches!(name, "" | "." | "..") && !name.contains(char::is_control);
    is_safe.then(|| name.to_owned())
}

/// Checks that a response says that it has server-sent events.
pub fn check_events(headers: &HeaderMap) -> Result<(), Fault> {
    let text = header_text(headers, "content-type").unwrap_or_default();
    let essence = text.split(';').next().unwrap_or("").trim_matches(BLANKS);
    if essence.eq_ignore_ascii_case(EVENT_STREAM) {
        return Ok(());
    }
    Err(Fault::of(format!("must be {EVENT_STREAM}"), &text.into()).at("Content-Type"))
}

/// A response's body as text.
pub fn text_of(body: &[u8], headers: &HeaderMap) -> Result<String, Fault> {
    let media_type = header_text(headers, "content-type").unwrap_or_default();
    let charset = parameter(&media_type, "charset").unwrap_or_default();
    decode(body, &charset).ok_or_else(|| Fault::new("must be text in UTF-8"))
}
