//! The formatter behind `stonec fmt`. `docs/fmt.md` describes the style.
//!
//! The parser only checks that the syntax is valid. The output is made from the file's tokens,
//! copied in order, so no comment can be lost and no spelling changed.

mod diff;
mod encoding;
mod lines;
mod spacing;
mod statement;

pub(crate) use diff::unified_diff;
pub(crate) use encoding::encode_like;
pub(crate) use lines::lay_out;

use crate::diagnostics::{self, Diagnostic};
use crate::parser::{self, LEVEL};
use crate::source::{FileId, SourceFile};
use crate::support::threads;

/// Brackets are wrapped to keep a line within this many characters.
const WIDTH: usize = 100;

/// The formatted text of `file`, with `\n` line ends, or else its syntax errors.
pub(crate) fn format(id: FileId, file: &SourceFile) -> Result<String, Vec<Diagnostic>> {
    threads::with_deep_stack(|| {
        let mut errors = Vec::from_iter(Diagnostic::for_flaw(id, file));
        parser::parse(&[(id, &file.text)], &mut errors);
        errors.retain(Diagnostic::is_error);
        diagnostics::sort(&mut errors);
        if errors.is_empty() {
            Ok(lines::lay_out(&file.text))
        } else {
            Err(errors)
        }
    })
}
