//! Errors and warnings about stonec's input, and the formats in which they are printed.

mod cause;
mod code;
mod conflict;
mod fix;
mod human;
mod machine;
mod near;
mod pasted;
mod suggest;

pub(crate) use cause::Cause;
pub(crate) use code::{Code, Severity};
pub(crate) use conflict::conflict_marker;
pub(crate) use fix::{Fix, Replacement, Suggestion};
pub(crate) use human::{printable, write_human, write_short};
pub(crate) use machine::{sarif_result, write_github, write_json, write_sarif};
pub(crate) use pasted::{Pasted, describe_character};
pub(crate) use suggest::{SetKey, Suggester, did_you_mean};

use crate::source::{FileId, Flaw, SourceFile, Span};
use crate::support::limits::FILE_BYTES;

/// An error or a warning at a place in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub code: Code,
    /// The code's default severity, or `Error` for a warning that the user has denied.
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// A few words that are printed under the span. May be empty.
    pub label: String,
    /// Other places that explain the problem, each with its label.
    pub related: Vec<(Span, String)>,
    /// How to fix the problem.
    pub help: Option<String>,
    /// Alternative edits. Any one of them fixes the problem.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    /// A diagnostic with the code's default severity, and no label, help or fixes.
    pub(crate) fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            message: message.into(),
            span,
            label: String::new(),
            related: Vec::new(),
            help: None,
            fixes: Vec::new(),
        }
    }

    /// Sets the words that are printed under the span.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    /// Adds another place that explains the problem, such as an earlier definition.
    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Sets the advice on how to fix the problem.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Replaces the help with `help`, unless that is `None`.
    pub(crate) fn prefer_help(mut self, help: Option<String>) -> Self {
        self.help = help.or(self.help);
        self
    }

    /// True for an error, including a warning that the user has denied.
    pub(crate) fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The error for a file that is too large or could not be fully decoded, if `file` is one.
    pub(crate) fn for_flaw(id: FileId, file: &SourceFile) -> Option<Self> {
        let start = Span::new(id, 0..0);
        let at =
            |offset: usize| Span::new(id, offset..offset + char::REPLACEMENT_CHARACTER.len_utf8());
        Some(match file.flaw? {
            Flaw::TooLarge => Self::new(
                Code::LimitExceeded,
                start,
                format!("the file is larger than {} MiB", FILE_BYTES >> 20),
            )
            .help("split it into several files"),
            Flaw::Binary => Self::new(Code::BadEncoding, start, "this is a binary file, not text")
                .help("stonec reads text in UTF-8 or UTF-16"),
            Flaw::NotUtf8 { offset, byte } => Self::new(
                Code::BadEncoding,
                at(offset),
                "the file's encoding is not UTF-8",
            )
            .label(format!("byte 0x{byte:02X} is not UTF-8"))
            .help("save the file as UTF-8; it may be in a legacy encoding such as Windows-1252"),
            Flaw::NotUtf16 { offset } => Self::new(
                Code::BadEncoding,
                at(offset),
                "the file's encoding starts as UTF-16, but is invalid from here",
            )
            .help("save the file as UTF-8"),
        })
    }
}

/// Sorts diagnostics by file and position, and removes duplicates.
pub(crate) fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    diagnostics.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
}
