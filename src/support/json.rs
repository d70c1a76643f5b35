//! Parses JSON with an explicit depth limit, and reports errors with their byte offsets.

use serde::Deserialize;

use super::limits::JSON_DEPTH;

/// Why a text could not be parsed as JSON.
#[derive(Debug)]
pub(crate) struct JsonError {
    pub message: String,
    /// The byte offset of the error. It is always on a character boundary.
    pub offset: usize,
    /// True if the text exceeds the depth limit.
    pub too_deep: bool,
}

/// Deserialises `text`, rejecting JSON that is nested deeper than `JSON_DEPTH`.
pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, JsonError> {
    if let Some(offset) = first_too_deep(text) {
        let message = format!("JSON nests more than {JSON_DEPTH} levels deep");
        return Err(JsonError {
            message,
            offset,
            too_deep: true,
        });
    }
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    value.map_err(|error| locate(text, &error))
}

/// The byte offset of `part` in `whole`, of which it must be a slice.
pub(crate) fn offset_in(whole: &str, part: &str) -> usize {
    part.as_ptr()
        .addr()
        .saturating_sub(whole.as_ptr().addr())
        .min(whole.len())
}

fn locate(text: &str, error: &serde_json::Error) -> JsonError {
    let line_start: usize = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1))
        .map(str::len)
        .sum();
    let offset = text.floor_char_boundary(line_start + error.column().saturating_sub(1));
    let message = error.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(message.as_str(), |(what, _)| what);
    JsonError {
        message: message.to_owned(),
        offset,
        too_deep: false,
    }
}

fn first_too_deep(text: &str) -> Option<usize> {
    let (mut depth, mut in_string, mut escaped) = (0_usize, false, false);
    text.bytes().position(|byte| {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = in_string,
            b'"' => in_string = !in_string,
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > JSON_DEPTH
    })
}
