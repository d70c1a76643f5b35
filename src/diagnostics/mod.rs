//! What stonec has to say about its input, and the ways to print it.

mod code;
mod fix;
mod human;
mod machine;
mod near;
mod suggest;

pub use code::{Code, Severity};
pub use fix::{Fix, Replacement, Suggestion};
pub use human::{printable, write_human, write_short};
pub use machine::{sarif_result, write_github, write_json, write_sarif};
pub use suggest::{SetKey, Suggester, did_you_mean};

use crate::source::{FileId, Flaw, SourceFile, Span};
use crate::support::limits::FILE_BYTES;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    /// The code's own, unless the user has denied this warning.
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// A few words under the span. May be empty.
    pub label: String,
    /// Other places that matter.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    /// Each mends it alone.
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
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

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = label.into();
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Replaces the help with a better one, if there is one.
    pub fn prefer_help(mut self, help: Option<String>) -> Self {
        self.help = help.or(self.help);
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The error for a file that could not be decoded whole.
    pub fn for_flaw(id: FileId, file: &SourceFile) -> Option<Self> {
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
                "the file's encoding starts as UTF-16 and then breaks",
            )
            .help("save the file as UTF-8"),
        })
    }
}

/// Puts diagnostics in reading order and drops repeats.
pub fn sort(diagnostics: &mut Vec<Diagnostic>) {
    diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
    diagnostics.dedup_by(|a, b| (a.span, &a.message) == (b.span, &b.message));
}
