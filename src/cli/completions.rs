//! `stonec completions`: prints a shell completion script.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Command, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Outcome, output};
use crate::backends::BACKENDS;
use crate::explain;

/// Print a shell completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:
  stonec completions bash > ~/.local/share/bash-completion/completions/stonec
  stonec completions zsh > ~/.zfunc/_stonec
  stonec completions fish > ~/.config/fish/completions/stonec.fish")]
pub(super) struct Args {
    /// The shell to print the script for
    shell: Shell,
}

pub(super) fn run(args: &Args) -> Outcome {
    // These two arguments also accept values that are not listed, so the lists are added only for
    // completion and not for parsing.
    let backends = PossibleValuesParser::new(BACKENDS.iter().map(|backend| backend.name));
    let topics = PossibleValuesParser::new(explain::topics().map(|topic| &*topic.leak()));
    let mut command = Cli::command()
        .mut_subcommand("generate", |generate| {
            generate.mut_arg("backend", |flag| flag.value_parser(backends))
        })
        .mut_subcommand("explain", |explain| {
            explain.mut_arg("topic", |topic| topic.value_parser(topics))
        });
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "stonec", &mut script);
    if args.shell == Shell::Fish {
        script.extend(fish_arguments(&command).into_bytes());
    }
    output::print(&script)
}

/// Returns fish completions for positional arguments. For fish, clap_complete completes only the
/// values of flags.
fn fish_arguments(stonec: &Command) -> String {
    let line = |command: &Command| {
        let values = command.get_positionals().next()?.get_possible_values();
        let names = values
            .iter()
            .map(PossibleValue::get_name)
            .collect::<Vec<_>>()
            .join(" ");
        let condition = format!("__fish_seen_subcommand_from {}", command.get_name());
        (!names.is_empty())
            .then(|| format!("complete -c stonec -n '{condition}' -f -a '{names}'\n"))
    };
    stonec.get_subcommands().filter_map(line).collect()
}
