//! Writes to standard output, treating a closed pipe as success.

use std::io::{self, Write};

use super::{Outcome, Stop};
use crate::disk::write::{self, Stream};

/// Writes `bytes` to standard output and flushes it.
pub(super) fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    unless_pipe_closed(out.write_all(bytes).and_then(|()| out.flush()))
}

/// Writes a document to `stream`, or to standard output for `None`.
pub(super) fn write_to(stream: Option<&Stream>, pieces: &[Vec<u8>]) -> Outcome {
    match stream.map(|stream| (stream, stream.descriptor)) {
        None | Some((_, Some(1))) => unless_pipe_closed(write::pieces(io::stdout().lock(), pieces)),
        Some((_, Some(2))) => unless_pipe_closed(write::pieces(io::stderr().lock(), pieces)),
        Some((stream, _)) => Ok(stream.write(pieces)?),
    }
}

/// Converts the result of a write. A pipe closed early, as by `head`, is not an error.
pub(super) fn unless_pipe_closed(result: io::Result<()>) -> Outcome {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::io("write", "standard output", &error))
        }
        _ => Ok(()),
    }
}
