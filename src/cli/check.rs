//! `stonec check`: compiles and lints specs without generating anything.

use super::input::Specs;
use super::report::Reporter;
use super::verdict::VerdictFlags;
use super::{Outcome, Stop};
use crate::lint;

/// Check specs and report all errors and warnings
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec check --deny-warnings specs/
  stonec check --warn style --allow unused-type specs/")]
pub(super) struct Args {
    #[command(flatten)]
    verdict: VerdictFlags,
    #[command(flatten)]
    specs: Specs,
}

pub(super) fn run(args: &Args) -> Outcome {
    let show = |stop: Stop| stop.show(args.verdict.message_format);
    let levels = args
        .verdict
        .lints
        .levels(&args.specs.config)
        .map_err(show)?;
    let compilation = args.specs.compile().map_err(show)?;
    let mut reporter = Reporter::new(args.verdict.message_format);
    reporter.report(&compilation.sources, &lint::run(&compilation, &levels))?;
    args.verdict.pass_or_fail(reporter.finish()?)
}
