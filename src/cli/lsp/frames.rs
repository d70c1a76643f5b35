//! The protocol's framing: each message is a `Content-Length` header, a blank line and a body.

use std::io::{BufRead, Read};

use crate::support::limits::FILE_BYTES;

const LENGTH: &str = "content-length:";
/// A longer line cannot be a header, so only its end is kept.
const LINE_BYTES: usize = 1024;

/// `body` with its header.
pub(super) fn frame(body: &str) -> Vec<u8> {
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

/// Reads the next body, or returns `None` at the end of the input. Headers without a usable length
/// give an empty body.
///
/// If a length was too small, the rest of that body and the next header are on one line. So the
/// header is looked for anywhere in a line, which gets the stream back in step.
pub(super) fn read(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let line = line(input)?;
        if line.trim().is_empty() && has_header {
            break;
        }
        has_header |= !line.trim().is_empty();
        if let Some((_, digits)) = line.to_ascii_lowercase().rsplit_once(LENGTH) {
            length = digits
                .trim()
                .parse()
                .ok()
                .filter(|length| *length <= 2 * FILE_BYTES);
        }
    }
    let (length, mut body) = (length.unwrap_or(0), Vec::new());
    input
        .take(length as u64)
        .read_to_end(&mut body)
        .ok()
        .filter(|read| *read == length)?;
    Some(body)
}

fn line(input: &mut impl BufRead) -> Option<String> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        line.drain(..line.len().saturating_sub(LINE_BYTES));
        input
            .take(LINE_BYTES as u64)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|read| *read > 0)?;
    }
    Some(String::from_utf8_lossy(&line).into_owned())
}
