//! Splits a body into lines as its chunks come.

use bytes::{Buf as _, Bytes};

use crate::runtime::Fault;
use crate::runtime::json_text::BYTE_ORDER_MARK;

/// The lines of one response. Each byte is looked at once, however the chunks are split.
pub struct Lines {
    /// What has come and has not been looked at.
    pub chunk: Bytes,
    line: Vec<u8>,
    /// True if `line` has been handed out.
    is_whole: bool,
    may_have_mark: bool,
    /// True if a `\r` ends a line too, as it does in events.
    ends_at_return: bool,
    /// True if the last line ended with `\r`, so that a `\n` after it ends no other.
    follows_return: bool,
    limit: usize,
}

pub fn too_large(limit: usize) -> Fault {
    Fault::new(format!("must have at most {limit} bytes"))
        .with_hint("`max_event_bytes` sets this limit")
}

impl Lines {
    pub fn new(ends_at_return: bool, limit: usize) -> Self {
        Self {
            chunk: Bytes::new(),
            line: Vec::new(),
            is_whole: false,
            may_have_mark: true,
            ends_at_return,
            follows_return: false,
            limit,
        }
    }

    /// The next line without its end, or `None` once `chunk` is used up.
    pub fn next(&mut self) -> Result<Option<&[u8]>, Fault> {
        if std::mem::take(&mut self.is_whole) {
            self.line.clear();
        }
        if !self.chunk.is_empty() && std::mem::take(&mut self.follows_return) {
            self.chunk.advance(usize::from(self.chunk[0] == b'\n'));
        }
        let is_end = |byte: &u8| *byte == b'\n' || (*byte == b'\r' && self.ends_at_return);
        let end = self.chunk.iter().position(is_end);
        let length = end.unwrap_or(self.chunk.len());
        self.line.extend_from_slice(&self.chunk[..length]);
        self.is_whole = end.is_some();
        self.follows_return |= self.chunk.get(length) == Some(&b'\r');
        self.chunk.advance(length + usize::from(self.is_whole));
        if self.may_have_mark && (self.is_whole || self.line.len() >= BYTE_ORDER_MARK.len()) {
            self.may_have_mark = false;
            if self.line.starts_with(BYTE_ORDER_MARK) {
                self.line.drain(..BYTE_ORDER_MARK.len());
            }
        }
        if self.line.len() > self.limit {
            return Err(too_large(self.limit));
        }
        Ok(self.is_whole.then_some(&self.line))
    }
}
