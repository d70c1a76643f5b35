//! Writes to standard output, treating a closed pipe as success.

use std::io::{self, Write};

use super::{Outcome, Stop};

/// Writes `bytes` to standard output and flushes it.
pub(super) fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    unless_pipe_closed(out.write_all(bytes).and_then(|()| out.flush()))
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
