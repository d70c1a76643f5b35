//! The error type of the `disk` layer.

use std::{fmt, io};

/// Why a file could not be read or written.
#[derive(Debug)]
pub(crate) enum Error {
    /// The operating system returned an error. `action` is a verb, such as `read`.
    Io {
        action: &'static str,
        path: String,
        cause: io::Error,
    },
    /// The output would overwrite something that stonec must not replace. Choosing another output
    /// path would avoid it.
    Occupied(String),
    /// A path cannot be used, for the reason given in the message.
    Unsuitable(String),
}

impl Error {
    /// Creates an `Error::Io`.
    pub(crate) fn io(action: &'static str, path: impl fmt::Display, cause: io::Error) -> Self {
        Self::Io {
            action,
            path: path.to_string(),
            cause,
        }
    }

    /// Words an I/O error like "cannot read `specs`: no such file or directory".
    pub(crate) fn describe(action: &str, path: impl fmt::Display, cause: &io::Error) -> String {
        let reason = cause.to_string();
        let reason = reason
            .split(" (os error")
            .next()
            .unwrap_or_default()
            .trim_end_matches('.');
        format!("cannot {action} `{path}`: {}", reason.to_lowercase())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io {
                action,
                path,
                cause,
            } => out.write_str(&Self::describe(action, path, cause)),
            Self::Occupied(message) | Self::Unsuitable(message) => out.write_str(message),
        }
    }
}

impl std::error::Error for Error {}
