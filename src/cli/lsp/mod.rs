//! `stonec lsp`: the language server's streams and files.

mod files;
mod frames;

use std::io::{self, Write};
use std::sync::mpsc;

use super::{Outcome, Stop};
use crate::lsp::{Ending, Server};

/// Run the language server, for an editor
#[derive(clap::Args)]
#[command(
    after_help = "An editor starts this, and speaks the Language Server Protocol on standard input and output.\n\n\
                        Example:\n  stonec lsp"
)]
pub struct Args {
    /// Use standard input and output, as it always does. Some editors pass this
    #[arg(long)]
    stdio: bool,
}

pub fn run() -> Outcome {
    // A thread reads, so that all that arrives during a compilation is seen together.
    let (sender, bodies) = mpsc::channel();
    let reader = std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while frames::read(&mut input).is_some_and(|body| sender.send(body).is_ok()) {}
    });
    reader.map_err(|error| Stop::Usage(format!("cannot start a thread: {error}")))?;

    // An editor that has gone closes the input too, which ends the session.
    let mut send = |message: &str| {
        let mut output = io::stdout().lock();
        drop(
            output
                .write_all(&frames::frame(message))
                .and_then(|()| output.flush()),
        );
    };
    let mut server = Server::new(&files::Files, &mut send);
    let ending = loop {
        let Ok(first) = bodies.recv() else {
            break server.ending();
        };
        if let Some(ending) = server.receive(&Vec::from_iter(
            std::iter::once(first).chain(bodies.try_iter()),
        )) {
            break ending;
        }
        server.settle();
    };
    if ending == Ending::Orderly {
        Ok(())
    } else {
        Err(Stop::Faulty)
    }
}
