//! The command line: one file a command, and all of stonec's I/O.

mod backends;
mod check;
mod config;
mod explain;
mod fmt;
mod generate;
mod input;
mod mock;
mod output;
mod package;
mod report;
mod selection;
mod templates;
mod validate;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::report::{MessageFormat, Reporter};

/// A compiler for the Stone API language.
#[derive(Parser)]
#[command(name = "stonec", version, after_help = "Example:\n  stonec generate --backend oas2 specs/")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Args),
    Check(check::Args),
    Fmt(fmt::Args),
    Validate(validate::Args),
    Mock(mock::Args),
    Explain(explain::Args),
    Backends(backends::Args),
}

/// Why a command did not succeed.
enum Stop {
    /// The spec or the data is at fault, and that has been said. Exit 1.
    Faulty,
    /// Bad usage, or I/O that failed. Exit 2.
    Usage(String),
    /// `stonec.toml` is at fault, and that is yet to be said. Exit 2.
    Config(Box<config::Faults>),
    /// As `Usage`, once that has been said.
    Refused,
}

type Outcome = Result<(), Stop>;

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self::Usage(message)
    }
}

impl Stop {
    /// Says what is yet to be said.
    fn show(self, format: MessageFormat) -> Self {
        match self {
            Self::Faulty | Self::Refused => return self,
            Self::Usage(message) => report::note("error", &message),
            Self::Config(faults) => {
                let mut reporter = Reporter::new(format);
                drop(reporter.report(&faults.sources, &faults.diagnostics).and_then(|()| reporter.finish()));
            }
        }
        Self::Refused
    }

    /// "cannot read `specs`: no such file or directory".
    fn io(action: &str, path: impl std::fmt::Display, error: &io::Error) -> Self {
        let reason = error.to_string();
        Self::Usage(format!(
            "cannot {action} `{path}`: {}",
            reason.split(" (os error").next().unwrap_or_default().to_lowercase()
        ))
    }
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Generate(args) => generate::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Validate(args) => validate::run(&args),
        Command::Mock(args) => mock::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Backends(_) => backends::run(),
    };
    match outcome.map_err(|stop| stop.show(MessageFormat::Human)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::Faulty) => ExitCode::from(1),
        Err(_) => ExitCode::from(2),
    }
}
