//! `stonec completions`.

use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use super::{Cli, Outcome, output};
use crate::backends::BACKENDS;
use crate::tools::explain;

/// Print the script that completes stonec's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec completions bash > ~/.local/share/bash-completion/completions/stonec
  stonec completions zsh > ~/.zfunc/_stonec
  stonec completions fish > ~/.config/fish/completions/stonec.fish")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

pub fn run(args: &Args) -> Outcome {
    // Both take more than these names, so only here do they have lists.
    let backends = PossibleValuesParser::new(BACKENDS.iter().map(|backend| backend.name));
    let topics = PossibleValuesParser::new(explain::topics().map(|topic| &*topic.leak()));
    let mut command = Cli::command()
        .mut_subcommand("generate", |generate| generate.mut_arg("backend", |flag| flag.value_parser(backends)))
        .mut_subcommand("explain", |explain| explain.mut_arg("topic", |topic| topic.value_parser(topics)));
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "stonec", &mut script);
    output::print(&script)
}
