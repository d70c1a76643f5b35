//! Warns of pasted characters in YAML. Any text is a valid plain scalar, so a curly quote or an en
//! dash causes no syntax error: it becomes part of a name or a value.

use super::Builder;
use crate::diagnostics::{Code, Diagnostic, Pasted};
use crate::source::Span;
use crate::support::text::clip;

impl Builder<'_> {
    /// Warns if the unquoted scalar `text`, at the offset `at`, starts with what was meant as
    /// syntax. Prose may start with a quotation, so a quote counts only if one ends the text too.
    pub(super) fn report_pasted(&mut self, text: &str, at: usize) {
        let mut characters = text.chars();
        let Some(pasted) = characters.next().and_then(Pasted::of) else {
            return;
        };
        let rest = characters.as_str();
        let last = rest.chars().next_back().and_then(Pasted::of);
        let was_syntax = match pasted.plain {
            Some('"') => last.is_some_and(|last| last.plain == Some('"')),
            Some('-') => rest.starts_with(|next: char| next == ' ' || next.is_ascii_digit()),
            Some(' ') | None => true,
            Some(_) => false,
        };
        if was_syntax {
            let span = Span::new(self.file, at..at + pasted.character.len_utf8());
            let message = format!("{pasted} is read as part of the text `{}`", clip(text));
            let warning = Diagnostic::new(Code::IgnoredKeyword, span, message);
            self.diagnostics.push(warning.help(pasted.help()));
        }
    }
}
