//! `stonec stone`: runs the command line of the installed `stone` package, with stonec as its front
//! end. The work is done by the host in `python/stonec`, which calls back with `stonec stone-host`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

use super::Stop;

/// Fetches the host from this binary and starts it. Nothing is written to disk.
const BOOTSTRAP: &str = include_str!("../../python/bootstrap.py");

/// Run a backend of the Python compiler, stone, with its own command line
#[derive(clap::Args)]
#[command(
    after_help = "The Python is $STONEC_PYTHON, or else the one beside stonec in a virtual \
environment, or else python3.
It must have the package `stone`. `stonec stone --help` shows stone's flags.

Examples:
  stonec stone python_types out specs/*.stone -- --package api
  stonec stone -a :all my_backend.stoneg.py out specs/*.stone"
)]
pub(super) struct Args {
    /// The arguments that you would give to `stone`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    arguments: Vec<OsString>,
}

/// Runs `stonec stone`, if that is this process's command. clap must not see its arguments, because
/// it would take `--` and `--help` for itself.
pub(super) fn run_if_asked() -> Option<Stop> {
    let mut words = env::args_os().skip(1);
    (words.next()? == "stone").then(|| {
        run(&Args {
            arguments: words.collect(),
        })
    })
}

/// Returns only if Python cannot be started. On Unix this process becomes Python, so that signals
/// reach it, and elsewhere it exits with Python's status.
pub(super) fn run(args: &Args) -> Stop {
    let program = env::current_exe().unwrap_or_else(|_| "stonec".into());
    let python = python_for(&program);
    let mut command = Command::new(&python);
    command
        .args(["-c", BOOTSTRAP])
        .arg(program)
        .args(&args.arguments);
    #[cfg(unix)]
    let status: io::Result<std::process::ExitStatus> =
        Err(std::os::unix::process::CommandExt::exec(&mut command));
    #[cfg(not(unix))]
    let status = command.status();
    match status {
        Ok(status) => std::process::exit(status.code().unwrap_or(1)),
        Err(error) => {
            let problem = crate::disk::Error::describe("run", python.display(), &error);
            let advice = "`stonec stone` needs Python with the package `stone`; install both, as \
                with `pip install 'stonec[stone]'`, or set STONEC_PYTHON to a Python that has it";
            Stop::Usage(format!("{problem}\n{advice}"))
        }
    }
}

fn python_for(program: &Path) -> PathBuf {
    let chosen = env::var_os("STONEC_PYTHON").filter(|name| !name.is_empty());
    let beside = || {
        let python = program.with_file_name(format!("python{}", env::consts::EXE_SUFFIX));
        let is_environment = program.parent()?.with_file_name("pyvenv.cfg").is_file();
        (is_environment && python.is_file()).then_some(python)
    };
    chosen
        .map(PathBuf::from)
        .or_else(beside)
        .unwrap_or_else(|| "python3".into())
}
