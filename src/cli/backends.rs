//! `stonec backends`.

use super::{Outcome, output};
use crate::backends::BACKENDS;

/// List the backends and their options
#[derive(clap::Args)]
#[command(after_help = "The first value of an option is its default.\n\nExample:\n  stonec backends")]
pub struct Args {}

pub fn run() -> Outcome {
    let sections = BACKENDS.iter().map(|backend| {
        let options = backend.options.iter().map(|option| format!("  {:<30} {}\n", option.usage(), option.help));
        format!("{}: {}\n{}", backend.name, backend.summary, options.collect::<String>())
    });
    output::print(sections.collect::<Vec<_>>().join("\n").as_bytes())
}
