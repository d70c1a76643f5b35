//! Diagnostics and failures, each with all that it takes to show it.

use std::fmt;
use std::sync::Arc;

use codespan_reporting::term::termcolor::NoColor;

use crate::backends::Failure;
use crate::diagnostics;
use crate::source::{Position, Sources};

/// An error or a warning at a place in a file.
///
/// `{}` shows it on one line, and `{:#}` with its source lines.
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

    /// Whether it is an error, and not a warning.
    pub fn is_error(&self) -> bool {
        self.found.is_error()
    }

    /// A name such as `unknown-type`, which `stonec explain` takes. Codes never change.
    pub fn code(&self) -> &'static str {
        self.found.code.name()
    }

    /// What is wrong. The wording may change.
    pub fn message(&self) -> &str {
        &self.found.message
    }

    /// How to mend it.
    pub fn help(&self) -> Option<&str> {
        self.found.help.as_deref()
    }

    /// The file's path with `/` between its parts, or the name that a text was given.
    pub fn file(&self) -> &str {
        &self.sources[self.found.span.file].name
    }

    /// Its first line, from 1.
    pub fn line(&self) -> usize {
        self.start().line
    }

    /// Its first column, in code points from 1.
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

/// Why nothing was compiled, generated or written.
///
/// It shows as the command line would show it, also through `Debug`, so that `?` in `main` gives a readable report.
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

    /// `spec` holds the files that were compiled.
    pub(super) fn of_backend(failure: Failure, spec: &Arc<Sources>) -> Self {
        match failure {
            Failure::Usage(message) => Self::other(message),
            Failure::Spec(errors) => Self::located(Diagnostic::all(spec, errors)),
            Failure::Template(faults) => Self::located(Diagnostic::all(
                &Arc::new(faults.sources),
                faults.diagnostics,
            )),
        }
    }

    /// The faults in the spec or in a template, in reading order, with any warnings among them.
    ///
    /// There are none if the cause has no place in a file, such as an unknown option or a failed write.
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
