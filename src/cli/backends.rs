//! `stonec backends`: lists the backends and their options.

use std::path::PathBuf;

use super::{Outcome, output};
use crate::backends::BACKENDS;
use crate::diagnostics::printable;
use crate::disk::user_backend;

/// List the backends and their options
#[derive(clap::Args)]
#[command(after_help = "The first value listed for an option is its default.

Examples:
  stonec backends
  stonec backends ./protobuf")]
pub(super) struct Args {
    /// Describe the custom backend in this folder instead of the built-in ones
    folder: Option<PathBuf>,
}

pub(super) fn run(args: &Args) -> Outcome {
    if let Some(folder) = &args.folder {
        let backend = user_backend(folder)?;
        return output::print(
            section(
                backend.name(),
                backend.summary(),
                backend.describe_options(),
            )
            .as_bytes(),
        );
    }
    let sections = BACKENDS.iter().map(|backend| {
        section(
            backend.name,
            backend.summary,
            backend
                .options
                .iter()
                .map(|option| (option.usage(), option.help)),
        )
    });
    output::print(sections.collect::<Vec<_>>().join("\n").as_bytes())
}

fn section<'a>(
    name: &str,
    summary: &str,
    options: impl Iterator<Item = (String, &'a str)>,
) -> String {
    let lines = [format!("{name}: {summary}")]
        .into_iter()
        .chain(options.map(|(usage, help)| format!("  {usage:<30} {help}")));
    lines
        .map(|line| format!("{}\n", printable(line.trim_end())))
        .collect()
}
