//! The flags of the commands that pass or fail a spec.

use super::lints::LintFlags;
use super::report::{MessageFormat, Tally};
use super::{Outcome, Stop};

#[derive(clap::Args)]
pub struct VerdictFlags {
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
    pub fn judge(&self, tally: Tally) -> Outcome {
        if tally.errors > 0 || (self.deny_warnings && tally.warnings > 0) {
            Err(Stop::Faulty)
        } else {
            Ok(())
        }
    }
}
