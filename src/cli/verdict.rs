//! The flags that decide whether `check` and `breaking` pass or fail.

use super::lints::LintFlags;
use super::report::{Counts, MessageFormat};
use super::{Outcome, Stop};

#[derive(clap::Args)]
pub(super) struct VerdictFlags {
    /// Fail on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    pub lints: LintFlags,
    /// How to print diagnostics. json, sarif and github go to standard output
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
}

impl VerdictFlags {
    /// Fails if there were errors, or warnings with `--deny-warnings`.
    pub(super) fn pass_or_fail(&self, totals: Counts) -> Outcome {
        if totals.errors > 0 || (self.deny_warnings && totals.warnings > 0) {
            Err(Stop::Faulty)
        } else {
            Ok(())
        }
    }
}
