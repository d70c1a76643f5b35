//! The public diagnostic and error types. They own their source text, so they can be displayed
//! without any other context.

use std::fmt;
use std::sync::Arc;

use codespan_reporting::term::termcolor::NoColor;

use crate::backends::Failure;
use crate::diagnostics;
use crate::source::{Position, Sources};

/// An error or a warning at a location in a file.
///
/// Format it with `{}` for a single line, or with `{:#}` to include the source lines.
#[derive(Clone)]
pub struct Diagnostic {
    sources: Arc<Sources>,
    found: diagnostics::Diagnostic,
}

impl Diagnostic {
    pub(super) fn all(sources: &Arc<Sources>, found: Vec<diagnostics::Diagnostic>) -> Vec<Self> {
        found
            .into_iter()
            .map(|found| Self {
                sources: Arc::clone(sources),
                found,
            })
            .collect()
    }

    /// True for an error, false for a warning.
    pub fn is_error(&self) -> bool {
        self.found.is_error()
    }

    /// The diagnostic's code, such as `unknown-type`, which `stonec explain` describes. Codes are
    /// stable across releases.
    pub fn code(&self) -> &'static str {
        self.found.code.name()
    }

    /// A description of the problem. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.found.message
    }

    /// A suggestion for fixing the problem, if there is one.
    pub fn help(&self) -> Option<&str> {
        self.found.help.as_deref()
    }

    /// The file's path with `/` separators, or the name given to
    /// [`Specs::text`](crate::Specs::text).
    pub fn file(&self) -> &str {
        &self.sources[self.found.span.file].name
    }

    /// The line on which the problem starts, counting from 1.
    pub fn line(&self) -> usize {
        self.start().line
    }

    /// The column at which the problem starts, counting Unicode code points from 1.
    pub fn column(&self) -> usize {
        self.start().column
    }

    fn start(&self) -> Position {
        self.sources[self.found.span.file].position(self.found.span.start)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = NoColor::new(Vec::new());
        match formatter.alternate() {
            true => diagnostics::write_human(&mut text, &self.sources, &self.found),
            false => diagnostics::write_short(&mut text, &self.sources, &self.found),
        }
        .map_err(|_| fmt::Error)?;
        formatter.write_str(String::from_utf8_lossy(text.get_ref()).trim_end())
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}")
    }
}

/// A failure to compile, generate or write.
///
/// Both `Display` and `Debug` format it as the command line does, so returning it from `main`
/// prints a readable report.
#[derive(Clone)]
pub struct Error(Cause);

#[derive(Clone)]
enum Cause {
    Located(Vec<Diagnostic>),
    Other(String),
}

impl Error {
    pub(super) fn located(diagnostics: Vec<Diagnostic>) -> Self {
        Self(Cause::Located(diagnostics))
    }

    pub(super) fn other(message: impl fmt::Display) -> Self {
        Self(Cause::Other(message.to_string()))
    }

    /// Converts a backend's failure. `spec` contains the files that were compiled.
    pub(super) fn of_backend(failure: Failure, spec: &Arc<Sources>) -> Self {
        match failure {
            Failure::Usage(message) => Self::other(message),
            Failure::Spec(errors) => Self::located(Diagnostic::all(spec, errors)),
            Failure::Template(errors) => Self::located(Diagnostic::all(
                &Arc::new(errors.sources),
                errors.diagnostics,
            )),
        }
    }

    /// The errors in the spec or in a template, together with any warnings, in source order.
    ///
    /// The list is empty if the failure has no source location, such as an unknown option or a
    /// failed write.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match &self.0 {
            Cause::Located(diagnostics) => diagnostics,
            Cause::Other(_) => &[],
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Located(diagnostics) => {
                let errors = diagnostics
                    .iter()
                    .filter(|found| found.is_error())
                    .map(|found| format!("{found:#}"));
                formatter.write_str(&errors.collect::<Vec<_>>().join("\n\n"))
            }
            Cause::Other(message) => formatter.write_str(message),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
