//! The command-line interface, with one module per command.
//!
//! This is the only layer that uses the standard streams. The doc comments on each command's `Args`
//! are its `--help` text.

mod backends;
mod breaking;
mod check;
mod completions;
mod config;
mod explain;
mod fmt;
mod generate;
mod github;
mod import;
mod init;
mod input;
mod lints;
#[cfg(feature = "lsp")]
mod lsp;
mod man;
#[cfg(target_os = "linux")]
mod memory;
#[cfg(feature = "mock")]
mod mock;
mod output;
mod pasted;
mod report;
mod selection;
mod stone;
mod stone_form;
mod stone_host;
mod templates;
#[cfg(feature = "probe")]
mod test;
mod validate;
mod verdict;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::report::{MessageFormat, Reporter};
use crate::disk;

/// A compiler for the Stone API language.
#[derive(Parser)]
#[command(
    name = "stonec",
    version,
    after_help = "Examples:\n  stonec init\n  stonec generate --backend oas2 specs/"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Init(init::Args),
    Generate(Box<generate::Args>),
    Check(check::Args),
    Fmt(fmt::Args),
    Breaking(breaking::Args),
    Validate(validate::Args),
    #[cfg(feature = "mock")]
    Mock(mock::Args),
    #[cfg(feature = "probe")]
    Test(test::Args),
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
    Import(import::Args),
    Stone(stone::Args),
    #[command(skip)]
    StoneHost(stone_host::Args),
    Explain(explain::Args),
    Backends(backends::Args),
    Templates(templates::Args),
    Completions(completions::Args),
    Man(man::Args),
}

/// Why a command did not succeed.
enum Stop {
    /// The spec or the data has errors, or a check failed. Already reported; exit status 1.
    Faulty,
    /// A usage or I/O error that has not been printed yet. Exit status 2.
    Usage(String),
    /// Errors in `stonec.toml` that have not been printed yet. Exit status 2.
    Config(Box<config::ConfigErrors>),
    /// A `Usage` or `Config` error that has been printed. Exit status 2.
    Reported,
}

/// The result of running a command.
type Outcome = Result<(), Stop>;

impl From<String> for Stop {
    fn from(message: String) -> Self {
        Self::Usage(message)
    }
}

impl From<disk::Error> for Stop {
    fn from(error: disk::Error) -> Self {
        Self::Usage(match error {
            disk::Error::Occupied(message) => format!("{message}, or choose another `--out`"),
            other => other.to_string(),
        })
    }
}

impl Stop {
    /// Prints the error, unless it has been printed already.
    fn show(self, format: MessageFormat) -> Self {
        match self {
            Self::Faulty | Self::Reported => return self,
            Self::Usage(message) => report::note("error", &message),
            Self::Config(errors) => {
                let mut reporter = Reporter::new(format);
                drop(
                    reporter
                        .report(&errors.sources, &errors.diagnostics)
                        .and_then(|()| reporter.finish()),
                );
            }
        }
        Self::Reported
    }

    /// An I/O error, worded like "cannot read `specs`: no such file or directory".
    fn io(action: &str, path: impl std::fmt::Display, error: &io::Error) -> Self {
        Self::Usage(disk::Error::describe(action, path, error))
    }
}

/// Runs the command given in this process's arguments, and returns its exit status.
pub fn main() -> ExitCode {
    if let Some(stop) = stone::run_if_asked() {
        stop.show(MessageFormat::Human);
        return ExitCode::from(2);
    }
    #[cfg(target_os = "linux")]
    if let Some(status) = memory::run_in_child() {
        return status;
    }
    match parse()
        .and_then(run)
        .map_err(|stop| stop.show(MessageFormat::Human))
    {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::Faulty) => ExitCode::from(1),
        Err(_) => {
            pasted::warn_about_arguments();
            ExitCode::from(2)
        }
    }
}

fn parse() -> Result<Command, Stop> {
    if let Some(args) = stone_host::Args::if_given() {
        return Ok(Command::StoneHost(args));
    }
    let parsed = Cli::try_parse().map(|cli| cli.command);
    let may_be_stone_syntax = match &parsed {
        Ok(command) => matches!(command, Command::Generate(args) if !args.has_backend()),
        Err(error) => error.use_stderr(),
    };
    match may_be_stone_syntax.then(stone_form::advice).flatten() {
        Some(advice) => Err(advice.into()),
        None => parsed.map_err(|error| {
            if !error.use_stderr() {
                error.exit();
            }
            drop(error.print());
            Stop::Reported
        }),
    }
}

fn run(command: Command) -> Outcome {
    match command {
        Command::Init(args) => init::run(&args),
        Command::Generate(args) => generate::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Fmt(args) => fmt::run(&args),
        Command::Breaking(args) => breaking::run(&args),
        Command::Validate(args) => validate::run(&args),
        #[cfg(feature = "mock")]
        Command::Mock(args) => mock::run(&args),
        #[cfg(feature = "probe")]
        Command::Test(args) => test::run(&args),
        #[cfg(feature = "lsp")]
        Command::Lsp(args) => lsp::run(&args),
        Command::Import(args) => import::run(&args),
        Command::Stone(args) => Err(stone::run(&args)),
        Command::StoneHost(args) => stone_host::run(&args),
        Command::Explain(args) => explain::run(&args),
        Command::Backends(args) => backends::run(&args),
        Command::Templates(args) => templates::run(&args),
        Command::Completions(args) => completions::run(&args),
        Command::Man(_) => man::run(),
    }
}
