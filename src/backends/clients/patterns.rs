//! Translates the spec's patterns for a client's regex engine, and warns when that is impossible.

use std::borrow::Cow;

use super::model::Model;
use crate::diagnostics::{Code, Diagnostic, Severity};
pub(crate) use crate::formats::pattern::Dialect;
use crate::formats::pattern::{Pattern, Unsupported};
use crate::source::Span;

/// The regular expressions that a language's runtime has.
#[derive(Clone, Copy)]
pub(crate) enum RegexEngine {
    /// Python's `re`, whose syntax Stone uses.
    Python,
    /// An engine that patterns are translated for. Warnings call it `name`.
    Translated {
        dialect: Dialect,
        name: &'static str,
    },
}

impl RegexEngine {
    /// A regex for checking that a whole string matches `pattern`, which the spec writes at `span`.
    pub(crate) fn anchored<'p>(
        self,
        model: &Model<'_>,
        pattern: &'p Pattern,
        span: Span,
    ) -> Option<Cow<'p, str>> {
        let Self::Translated { dialect, name } = self else {
            return Some(pattern.for_python());
        };
        let effect = "leaves this pattern to the server";
        let warn = |missing| model.warn(untranslatable(name, missing, span, effect));
        pattern.anchored(dialect).map(Cow::Owned).map_err(warn).ok()
    }

    /// The error for a pattern that a server cannot check, if this is one.
    pub(crate) fn unchecked(self, pattern: &Pattern, span: Span) -> Option<Diagnostic> {
        let Self::Translated { dialect, name } = self else {
            return None;
        };
        let Unsupported(feature) = pattern.anchored(dialect).err()?;
        let message =
            format!("a server must check this pattern, but {name} cannot express {feature}");
        let mut error = Diagnostic::new(Code::UntranslatablePattern, span, message);
        error.severity = Severity::Error;
        Some(error.help("rewrite the pattern without it"))
    }

    /// A regex for finding `pattern` in a string, and the numbers that the pattern's groups have in
    /// that regex. There are no numbers if the pattern is unchanged.
    pub(crate) fn searching<'p>(
        self,
        model: &Model<'_>,
        pattern: &'p Pattern,
        span: Span,
    ) -> Option<(Cow<'p, str>, Vec<usize>)> {
        let Self::Translated { dialect, name } = self else {
            return Some((pattern.source().into(), Vec::new()));
        };
        let effect = "hides all of this value";
        let warn = |missing| model.warn(untranslatable(name, missing, span, effect));
        let (regex, groups) = pattern.searching(dialect).map_err(warn).ok()?;
        Some((regex.into(), groups))
    }
}

/// `effect` continues the words "the client".
fn untranslatable(engine: &str, missing: Unsupported, span: Span, effect: &str) -> Diagnostic {
    let Unsupported(feature) = missing;
    let message = format!("the client {effect}, because {engine} cannot express {feature}");
    Diagnostic::new(Code::UntranslatablePattern, span, message)
        .help("rewrite the pattern without it")
}
