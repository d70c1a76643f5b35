//! Edits that fix a diagnostic, as data that an editor can apply.

use super::Diagnostic;
use crate::source::Span;
use crate::support::text::one_of;

/// One way to fix a diagnostic: a replacement, an import to add, or both.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub replacement: Option<Replacement>,
    /// A namespace that the diagnostic's file must import.
    pub import: Option<String>,
}

/// New text for a span, or for a part of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Replacement {
    pub span: Span,
    /// If set, only the first occurrence of this text in the span is replaced. It is for callers
    /// that do not know the exact position.
    pub part: Option<String>,
    pub text: String,
}

impl Fix {
    /// A fix that replaces all of `span` with `text`.
    pub(crate) fn replace(span: Span, text: impl Into<String>) -> Self {
        Self {
            replacement: Some(Replacement {
                span,
                part: None,
                text: text.into(),
            }),
            import: None,
        }
    }

    /// A fix that replaces the first occurrence of `part` in `span` with `text`.
    pub(crate) fn replace_part(span: Span, part: String, text: String) -> Self {
        Self {
            replacement: Some(Replacement {
                span,
                part: Some(part),
                text,
            }),
            import: None,
        }
    }

    /// A fix that only adds an import.
    pub(crate) fn import(namespace: &str) -> Self {
        Self {
            replacement: None,
            import: Some(namespace.to_owned()),
        }
    }

    /// Makes this fix also import `namespace`, if one is given.
    pub(crate) fn with_import(self, namespace: Option<&str>) -> Self {
        Self {
            import: namespace.map(str::to_owned),
            ..self
        }
    }
}

/// A help line, and the fixes that do what it says.
pub(crate) struct Suggestion {
    pub help: String,
    pub fixes: Vec<Fix>,
}

impl Suggestion {
    /// A "did you mean" suggestion with one fix for each of `names`, or `None` if there are no
    /// names.
    pub(crate) fn among<T: AsRef<str>>(names: &[T], fix: impl Fn(&str) -> Fix) -> Option<Self> {
        let names = || names.iter().map(AsRef::as_ref);
        names().next()?;
        Some(Self {
            help: format!("did you mean {}?", one_of(names())),
            fixes: names().map(fix).collect(),
        })
    }

    /// A "did you mean" suggestion whose fixes replace the text at `span` with one of `names`.
    pub(crate) fn replacing<T: AsRef<str>>(span: Span, names: &[T]) -> Option<Self> {
        Self::among(names, |name| Fix::replace(span, name))
    }
}

impl Diagnostic {
    /// Adds one more way to fix the diagnostic.
    pub(crate) fn fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Replaces the help and the fixes with those of `suggestion`, unless that is `None`.
    pub(crate) fn suggest(self, suggestion: Option<Suggestion>) -> Self {
        match suggestion {
            Some(Suggestion { help, fixes }) => Self {
                help: Some(help),
                fixes,
                ..self
            },
            None => self,
        }
    }
}
