//! `stonec man`: builds a manual page from the same definitions as `--help`.

use std::io;

use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, bold, roman};

use super::{Cli, Outcome, Stop, output};

const CLOSING: [(&str, &str); 3] = [
    (
        "EXIT STATUS",
        "0 on success, 1 when the spec or the data has errors or a check fails, and 2 for a usage \
         or I/O error.",
    ),
    (
        "FILES",
        "stonec.toml, in the current directory or the nearest one above it, sets the specs, lint \
         levels and outputs.",
    ),
    (
        "ENVIRONMENT",
        "NO_COLOR and CLICOLOR_FORCE turn colour off and on. RAYON_NUM_THREADS sets the \
         number of threads.",
    ),
];

/// Print the manual page in roff format
#[derive(clap::Args)]
#[command(after_help = "Example:\n  stonec man > ~/.local/share/man/man1/stonec.1")]
pub(super) struct Args {}

pub(super) fn run() -> Outcome {
    output::print(
        page()
            .map_err(|error| Stop::io("write", "the manual page", &error))?
            .as_bytes(),
    )
}

/// Renders a single page with a section for each command.
fn page() -> io::Result<String> {
    let mut stonec = Cli::command().disable_help_subcommand(true);
    stonec.build();
    let (man, mut head) = (Man::new(stonec.clone()), Vec::new());
    man.render_title(&mut head)?;
    man.render_name_section(&mut head)?;
    head.extend(overview(&stonec).into_bytes());
    man.render_options_section(&mut head)?;
    let mut page = String::from_utf8_lossy(&head).into_owned();
    for command in commands(&stonec) {
        page.push_str(&section(command)?);
    }
    for (heading, text) in CLOSING {
        page.push_str(
            &Roff::new()
                .control("SH", [heading])
                .text([roman(text)])
                .render(),
        );
    }
    // Each part starts with the same definitions.
    let preamble = Roff::new().render();
    Ok(format!("{preamble}{}", page.replace(&preamble, "")))
}

fn commands(stonec: &Command) -> impl Iterator<Item = &Command> {
    stonec
        .get_subcommands()
        .filter(|command| !command.is_hide_set())
}

fn about(command: &Command) -> String {
    command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default()
}

/// The usage line from `--help`. clap_mangen's synopsis leaves out the values of flags.
fn usage(command: &Command) -> String {
    command
        .clone()
        .render_usage()
        .to_string()
        .replacen("Usage: ", "", 1)
}

fn overview(stonec: &Command) -> String {
    let mut text = Roff::new();
    text.control("SH", ["SYNOPSIS"])
        .text([bold(usage(stonec))])
        .control("SH", ["COMMANDS"]);
    for command in commands(stonec) {
        text.control("TP", ["14"])
            .text([bold(command.get_name())])
            .text([roman(about(command))]);
    }
    text.render()
}

fn section(command: &Command) -> io::Result<String> {
    let mut head = Roff::new();
    head.control(
        "SH",
        [format!("STONEC {}", command.get_name().to_uppercase()).as_str()],
    );
    head.text([bold(usage(command))])
        .control("PP", [])
        .text([roman(about(command))]);

    let (man, mut body) = (Man::new(command.clone()), Vec::new());
    man.render_options_section(&mut body)?;

    let mut examples = Roff::new();
    examples.control("PP", []).control("nf", []);
    for line in command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default()
        .lines()
    {
        examples.text([roman(line)]);
    }
    examples.control("fi", []);
    Ok(head.render()
        + &String::from_utf8_lossy(&body).replace("\n.SH ", "\n.SS ")
        + &examples.render())
}
