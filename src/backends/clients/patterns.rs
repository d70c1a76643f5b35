//! Patterns that a client runs, and what to say when its language cannot.

use crate::diagnostics::{Code, Diagnostic};
use crate::formats::pattern::{Pattern, Unsupported};
use crate::ir::Annotation;
use crate::source::Span;

/// The pattern whose groups a redactor leaves visible.
pub fn kept_by(redactor: &Annotation) -> Option<Pattern> {
    Pattern::new(redactor.text("regex").filter(|regex| !regex.is_empty())?).ok()
}

/// `consequence` reads on from "the client".
pub fn untranslatable(
    engine: &str,
    Unsupported(feature): Unsupported,
    at: Span,
    consequence: &str,
) -> Diagnostic {
    let message = format!("the client {consequence}, because {engine} cannot express {feature}");
    Diagnostic::new(Code::UntranslatablePattern, at, message).help("rewrite the pattern without it")
}
