//! Recognises the lines that version control leaves in a file after a failed merge.

use std::ops::Range;

use super::{Code, Diagnostic};
use crate::source::{FileId, Span};

pub(super) const MESSAGE: &str = "the file has an unresolved merge conflict";
pub(super) const HELP: &str = "keep the lines that you want, and remove the conflict markers";
/// The length of a marker, unless git is set to write longer ones.
const MARKER_LENGTH: usize = 7;

/// The character that the first line of `text` repeats, if that line is a conflict marker: `<`
/// starts a conflict, `|` and `=` separate its sides, and `>` ends it.
pub(crate) fn conflict_marker(text: &str) -> Option<char> {
    let sign = text.chars().next().filter(|sign| "<|=>".contains(*sign))?;
    let rest = text.trim_start_matches(sign);
    let is_ended = rest.is_empty() || rest.starts_with([' ', '\n']);
    (text.len() - rest.len() >= MARKER_LENGTH && is_ended).then_some(sign)
}

pub(super) fn first_marker(text: &str) -> Option<Range<usize>> {
    let mut end = 0;
    text.split_inclusive('\n').find_map(|line| {
        let start = end;
        end += line.len();
        conflict_marker(line).map(|_| start..start + line.trim_end().len())
    })
}

impl Diagnostic {
    /// The error for the first conflict marker in a spec, if there is one. Ask only about a file
    /// that does not parse, since a string may contain such a line.
    pub(crate) fn for_conflict(file: FileId, text: &str) -> Option<Self> {
        let span = Span::new(file, first_marker(text)?);
        Some(Self::new(Code::UnexpectedToken, span, MESSAGE).help(HELP))
    }

    /// The warning for a conflict that starts inside a string. `written` is the string's text, from
    /// the offset `start` on. Such a file is valid, so this cannot be an error.
    pub(crate) fn for_conflict_in_string(
        file: FileId,
        start: usize,
        written: &str,
    ) -> Option<Self> {
        let at = memchr::memchr_iter(b'\n', written.as_bytes())
            .map(|line_end| line_end + 1)
            .find(|at| conflict_marker(&written[*at..]) == Some('<'))?;
        let span = Span::new(file, start + at..start + at + MARKER_LENGTH);
        let message = "this string has an unresolved merge conflict";
        Some(Self::new(Code::ConflictInString, span, message).help(HELP))
    }

    /// True for an error from `for_conflict`.
    pub(crate) fn is_conflict(&self) -> bool {
        self.message == MESSAGE
    }
}
