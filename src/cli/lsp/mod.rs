//! `stonec lsp`: connects the language server to the standard streams and the file system.

mod files;
mod frames;

use std::io::{self, Write};
use std::sync::mpsc;

use super::config::ConfigFlag;
use super::{Outcome, Stop};
use crate::lsp::{ExitKind, Server};

/// Run the language server, for an editor
#[derive(clap::Args)]
#[command(
    after_help = "An editor starts this, and speaks the Language Server Protocol on standard \
                  input and output.\n\nExample:\n  stonec lsp"
)]
pub(super) struct Args {
    /// Ignored, since the server always uses standard input and output. Some editors pass it
    #[arg(long)]
    stdio: bool,
    /// Ignored, since the server exits when its input ends. Some editors pass it
    #[arg(long = "clientProcessId", value_name = "PID")]
    client_process_id: Option<String>,
    #[command(flatten)]
    config: ConfigFlag,
}

/// Serves one editor until it sends `exit` or closes standard input.
pub(super) fn run(args: &Args) -> Outcome {
    let files = files::Files::new(args.config.given.as_deref())?;
    // A separate thread reads, so that all messages that arrive during a compilation are handled as
    // one batch.
    let (sender, bodies) = mpsc::channel();
    let reader = std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while frames::read(&mut input).is_some_and(|body| sender.send(body).is_ok()) {}
    });
    reader.map_err(|error| Stop::Usage(format!("cannot start a thread: {error}")))?;

    // A write error can be ignored: an editor that has exited also closes the input, which ends the
    // session.
    let mut send = |message: &str| {
        let mut output = io::stdout().lock();
        drop(
            output
                .write_all(&frames::frame(message))
                .and_then(|()| output.flush()),
        );
    };
    let mut server = Server::new(&files, &mut send);
    let exit_kind = loop {
        let Ok(first) = bodies.recv() else {
            break server.exit_kind();
        };
        if let Some(exit_kind) = server.receive(&Vec::from_iter(
            std::iter::once(first).chain(bodies.try_iter()),
        )) {
            break exit_kind;
        }
        server.publish_diagnostics();
    };
    if exit_kind == ExitKind::Orderly {
        Ok(())
    } else {
        Err(Stop::Faulty)
    }
}
