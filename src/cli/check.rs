//! `stonec check`.

use super::input::Specs;
use super::report::{MessageFormat, Reporter};
use super::{Outcome, Stop};

/// Check specs, and show every error and warning
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stonec check --deny-warnings specs/")]
pub struct Args {
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    /// How to print diagnostics. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    #[command(flatten)]
    specs: Specs,
}

pub fn run(args: &Args) -> Outcome {
    let compilation = args.specs.compile().map_err(|stop| stop.show(args.message_format))?;
    let mut reporter = Reporter::new(args.message_format);
    reporter.report(&compilation.sources, &compilation.diagnostics)?;
    let tally = reporter.finish()?;
    if tally.errors > 0 || (args.deny_warnings && tally.warnings > 0) { Err(Stop::Faulty) } else { Ok(()) }
}
