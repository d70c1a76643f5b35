//! `stonec check`.

use super::input::Specs;
use super::lints::LintFlags;
use super::report::{MessageFormat, Reporter};
use super::{Outcome, Stop};
use crate::tools::lint;

/// Check specs, and show every error and warning
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stonec check --deny-warnings specs/\n  stonec check --warn style --allow unused-type specs/"
)]
pub struct Args {
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    lints: LintFlags,
    /// How to print diagnostics. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    #[command(flatten)]
    specs: Specs,
}

pub fn run(args: &Args) -> Outcome {
    let show = |stop: Stop| stop.show(args.message_format);
    let levels = args.lints.levels().map_err(show)?;
    let compilation = args.specs.compile().map_err(show)?;
    let mut reporter = Reporter::new(args.message_format);
    reporter.report(&compilation.sources, &lint::run(&compilation, &levels))?;
    let tally = reporter.finish()?;
    if tally.errors > 0 || (args.deny_warnings && tally.warnings > 0) { Err(Stop::Faulty) } else { Ok(()) }
}
