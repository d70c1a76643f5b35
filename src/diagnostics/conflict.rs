//! Recognises the lines that version control leaves in a file after a failed merge.

use std::ops::Range;

use super::{Code, Diagnostic};
use crate::source::{FileId, Span};

const MESSAGE: &str = "the file has an unresolved merge conflict";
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

fn first_marker(text: &str) -> Option<Range<usize>> {
    let mut end = 0;
    text.split_inclusive('\n').find_map(|line| {
        let start = end;
        end += line.len();
        conflict_marker(line).map(|_| start..start + line.trim_end().len())
    })
}

impl Diagnostic {
    /// The error for the first conflict marker in `text`, if there is one. Ask only about a file
    /// that does not parse, since a string may contain such a line.
    pub(crate) fn for_conflict(code: Code, file: FileId, text: &str) -> Option<Self> {
        let error = Self::new(code, Span::new(file, first_marker(text)?), MESSAGE);
        Some(error.help("keep the lines that you want, and remove the conflict markers"))
    }

    /// True for an error from `for_conflict`.
    pub(crate) fn is_conflict(&self) -> bool {
        self.message == MESSAGE
    }
}
