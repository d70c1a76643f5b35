//! Explains a syntax error in JSON or TOML by a cause that the format's parser does not know.

use std::ops::Range;

use super::{Diagnostic, Pasted, conflict};
use crate::source::Span;

/// A merge conflict or a pasted character.
pub(crate) struct Cause {
    pub at: Range<usize>,
    pub what: String,
    pub help: String,
}

impl Cause {
    /// The likely cause of a syntax error at `range` of `text`.
    pub(crate) fn of(text: &str, range: Range<usize>) -> Option<Self> {
        if let Some(at) = conflict::first_marker(text) {
            let (what, help) = (conflict::MESSAGE.to_owned(), conflict::HELP.to_owned());
            return Some(Self { at, what, help });
        }
        let (start, pasted) = Pasted::behind(text, range)?;
        Some(Self {
            at: start..start + pasted.character.len_utf8(),
            what: format!("found {pasted}"),
            help: pasted.help(),
        })
    }
}

impl Diagnostic {
    /// Rewords a syntax error in `text` if it has a likely cause. A message's part before the first
    /// colon, which names the format, is kept.
    pub(crate) fn with_likely_cause(self, text: &str) -> Self {
        let Some(Cause { at, what, help }) = Cause::of(text, self.span.range()) else {
            return self;
        };
        let message = match self.message.split_once(": ") {
            Some((subject, _)) => format!("{subject}: {what}"),
            None => what,
        };
        Self::new(self.code, Span::new(self.span.file, at), message).help(help)
    }
}
