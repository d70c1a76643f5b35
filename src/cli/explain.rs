//! `stonec explain`: prints the documentation of a diagnostic code or an annotation.

use super::{Outcome, output};
use crate::explain;

/// Explain a diagnostic code or a built-in annotation
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  stonec explain unknown-type\n  stonec explain json.Name")]
pub(super) struct Args {
    /// The code or annotation to explain. Omit it to list them all
    #[arg(value_name = "CODE|ANNOTATION")]
    topic: Option<String>,
}

pub(super) fn run(args: &Args) -> Outcome {
    let text = args
        .topic
        .as_deref()
        .map_or_else(|| Ok(explain::index()), explain::explain)?;
    output::print(text.as_bytes())
}
