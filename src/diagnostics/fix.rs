//! Changes that mend a diagnostic, as data that an editor can apply.

use super::Diagnostic;
use crate::source::Span;
use crate::support::text::one_of;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub replacement: Option<Replacement>,
    /// A namespace that the diagnostic's file must import.
    pub import: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Replacement {
    pub span: Span,
    /// Only the first occurrence of this in the span is replaced, where the exact place is not known.
    pub part: Option<String>,
    pub text: String,
}

impl Fix {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self {
            replacement: Some(Replacement {
                span,
                part: None,
                text: text.into(),
            }),
            import: None,
        }
    }

    pub fn replace_part(span: Span, part: String, text: String) -> Self {
        Self {
            replacement: Some(Replacement {
                span,
                part: Some(part),
                text,
            }),
            import: None,
        }
    }

    pub fn import(namespace: &str) -> Self {
        Self {
            replacement: None,
            import: Some(namespace.to_owned()),
        }
    }

    pub fn with_import(self, namespace: Option<&str>) -> Self {
        Self {
            import: namespace.map(str::to_owned),
            ..self
        }
    }
}

/// A help line, and the fixes that do what it says.
pub struct Suggestion {
    pub help: String,
    pub fixes: Vec<Fix>,
}

impl Suggestion {
    /// "Did you mean" one of `names`, each with its fix. `None` without any.
    pub fn among<T: AsRef<str>>(names: &[T], fix: impl Fn(&str) -> Fix) -> Option<Self> {
        let names = || names.iter().map(AsRef::as_ref);
        names().next()?;
        Some(Self {
            help: format!("did you mean {}?", one_of(names())),
            fixes: names().map(fix).collect(),
        })
    }

    /// "Did you mean" one of `names` in place of the text at `span`.
    pub fn replacing<T: AsRef<str>>(span: Span, names: &[T]) -> Option<Self> {
        Self::among(names, |name| Fix::replace(span, name))
    }
}

impl Diagnostic {
    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    /// Replaces the help and the fixes with better ones, if there are any.
    pub fn suggest(self, suggestion: Option<Suggestion>) -> Self {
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
