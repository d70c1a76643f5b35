//! Prints diagnostics in the chosen format, followed by a summary.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use codespan_reporting::term::termcolor::{
    BufferedStandardStream, Color, ColorChoice, ColorSpec, WriteColor,
};

use rustc_hash::FxHashMap;

use super::output::unless_pipe_closed;
use super::{Outcome, Stop, github};
use crate::compile::Compilation;
use crate::diagnostics::{self, Code, Diagnostic};
use crate::ir::Api;
use crate::source::Sources;
use crate::support::text::{count, list};

/// The values of `--message-format`.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum MessageFormat {
    /// Messages with source lines
    #[default]
    Human,
    /// One line per diagnostic
    Short,
    /// One JSON object per line
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Workflow commands for GitHub Actions
    Github,
}

/// The number of errors and warnings reported.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub errors: usize,
    pub warnings: usize,
}

/// Prints and counts diagnostics. Call `finish` afterwards: SARIF is printed only then.
pub(super) struct Reporter {
    format: MessageFormat,
    totals: Counts,
    first_code: Option<Code>,
    sarif_results: Vec<serde_json::Value>,
    /// The path to print for each file name, in the formats that GitHub reads.
    paths: FxHashMap<String, String>,
}

impl Reporter {
    pub(super) fn new(format: MessageFormat) -> Self {
        Self {
            format,
            totals: Counts::default(),
            first_code: None,
            sarif_results: Vec::new(),
            paths: FxHashMap::default(),
        }
    }

    /// Prints diagnostics whose locations are in `sources`.
    pub(super) fn report<'d>(
        &mut self,
        sources: &Sources,
        diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
    ) -> Outcome {
        let diagnostics: Vec<&Diagnostic> = diagnostics.into_iter().collect();
        let Some(first) = diagnostics
            .iter()
            .find(|found| found.is_error())
            .or(diagnostics.first())
        else {
            return Ok(());
        };
        self.first_code.get_or_insert(first.code);
        let errors = diagnostics.iter().filter(|found| found.is_error()).count();
        self.totals.errors += errors;
        self.totals.warnings += diagnostics.len() - errors;
        let mut each = diagnostics.into_iter();
        let mut path_of = |name: &str| {
            let find = || match self.format {
                MessageFormat::Github => github::annotation_path(name),
                _ => github::path_in_workspace(name).unwrap_or_else(|| name.to_owned()),
            };
            self.paths
                .entry(name.to_owned())
                .or_insert_with(find)
                .clone()
        };
        match self.format {
            MessageFormat::Json | MessageFormat::Github => {}
            MessageFormat::Sarif => {
                self.sarif_results.extend(
                    each.map(|found| diagnostics::sarif_result(sources, found, &mut path_of)),
                );
                return Ok(());
            }
            MessageFormat::Human | MessageFormat::Short => {
                let mut out = stderr();
                let written = each.try_for_each(|found| match self.format {
                    MessageFormat::Short => diagnostics::write_short(&mut out, sources, found),
                    _ => diagnostics::write_human(&mut out, sources, found),
                });
                // A failure to write to standard error cannot be reported anywhere. The exit status
                // still shows the result.
                drop(written.and_then(|()| out.flush()));
                return Ok(());
            }
        }
        let mut out = BufWriter::new(io::stdout().lock());
        let written = each.try_for_each(|found| match self.format {
            MessageFormat::Json => diagnostics::write_json(&mut out, sources, found),
            _ => diagnostics::write_github(&mut out, sources, found, &mut path_of),
        });
        unless_pipe_closed(written.and_then(|()| out.flush()))
    }

    /// Prints the summary line or the SARIF document, and returns the counts.
    pub(super) fn finish(self) -> Result<Counts, Stop> {
        match (self.format, self.first_code) {
            (MessageFormat::Sarif, _) => {
                let mut out = BufWriter::new(io::stdout().lock());
                unless_pipe_closed(
                    diagnostics::write_sarif(&mut out, &self.sarif_results)
                        .and_then(|()| out.flush()),
                )?;
            }
            (MessageFormat::Human, Some(code)) => {
                let counts = [
                    (self.totals.errors, "error"),
                    (self.totals.warnings, "warning"),
                ];
                let counts: Vec<String> = counts
                    .iter()
                    .filter(|(number, _)| *number > 0)
                    .map(|(number, noun)| count(*number, noun))
                    .collect();
                drop(writeln!(
                    io::stderr(),
                    "{}. For more on a code, run `stonec explain {}`.",
                    list(&counts, "and"),
                    code.name()
                ));
            }
            _ => {}
        }
        Ok(self.totals)
    }
}

/// Returns the compiled API, or prints the spec's errors and fails. Warnings are left to `stonec
/// check`.
pub(super) fn require_api(compilation: &Compilation, format: MessageFormat) -> Result<&Api, Stop> {
    if let Some(api) = compilation.api() {
        return Ok(api);
    }
    let mut reporter = Reporter::new(format);
    reporter.report(
        &compilation.sources,
        compilation
            .diagnostics
            .iter()
            .filter(|found| found.is_error()),
    )?;
    reporter.finish().and(Err(Stop::Faulty))
}

/// Prints a message that has no source location. `level` is `error` or `warning`.
pub(super) fn note(level: &str, message: &str) {
    let mut out = stderr();
    let color = if level == "error" {
        Color::Red
    } else {
        Color::Yellow
    };
    let lines: Vec<String> = message.lines().map(diagnostics::printable).collect();
    let mut write = || {
        out.set_color(
            ColorSpec::new()
                .set_bold(true)
                .set_intense(true)
                .set_fg(Some(color)),
        )?;
        write!(out, "{level}")?;
        out.reset()?;
        writeln!(out, ": {}", lines.join("\n"))?;
        out.flush()
    };
    drop(write());
}

/// Warns that an output folder is locked. This is the `OnWait` callback for `disk::write`.
pub(super) fn waiting(folder: &Path) {
    note(
        "warning",
        &format!(
            "waiting for another process to unlock `{}`",
            crate::disk::display_name(folder)
        ),
    );
}

/// Prints a progress message to standard error, so that it does not mix with results.
pub(super) fn status(line: &str) {
    drop(writeln!(io::stderr(), "{}", diagnostics::printable(line)));
}

fn stderr() -> BufferedStandardStream {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_capable = io::stderr().is_terminal()
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
    let is_forced = is_set("CLICOLOR_FORCE")
        && std::env::var_os("CLICOLOR_FORCE").is_some_and(|value| value != "0");
    BufferedStandardStream::stderr(if (is_capable || is_forced) && !is_set("NO_COLOR") {
        ColorChoice::Always
    } else {
        ColorChoice::Never
    })
}
