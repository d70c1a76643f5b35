//! `stonec check`.

use super::input::Specs;
use super::report::Reporter;
use super::verdict::VerdictFlags;
use super::{Outcome, Stop};
use crate::lint;

/// Check specs, and show every error and warning
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stonec check --deny-warnings specs/\n  stonec check --warn style --allow unused-type specs/"
)]
pub struct Args {
    #[command(flatten)]
    verdict: VerdictFlags,
    #[command(flatten)]
    specs: Specs,
}

pub fn run(args: &Args) -> Outcome {
    let show = |stop: Stop| stop.show(args.verdict.message_format);
    let levels = args.verdict.lints.levels().map_err(show)?;
    let compilation = args.specs.compile().map_err(show)?;
    let mut reporter = Reporter::new(args.verdict.message_format);
    reporter.report(&compilation.sources, &lint::run(&compilation, &levels))?;
    args.verdict.judge(reporter.finish()?)
}
