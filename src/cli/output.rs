//! Standard output.

use std::io::{self, Write};

use super::{Outcome, Stop};

pub fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    unless_pipe_closed(out.write_all(bytes).and_then(|()| out.flush()))
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn unless_pipe_closed(result: io::Result<()>) -> Outcome {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Stop::io("write", "standard output", &error))
        }
        _ => Ok(()),
    }
}
