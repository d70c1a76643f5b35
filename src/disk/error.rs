//! Why a file could not be read or written.

use std::{fmt, io};

#[derive(Debug)]
pub enum Error {
    /// The system refused. `action` is a verb, such as `read`.
    Io {
        action: &'static str,
        path: String,
        cause: io::Error,
    },
    /// Something that stonec may not replace is in the output's way. Another place for the output would help.
    Occupied(String),
    /// A path is not what it has to be.
    Unsuitable(String),
}

impl Error {
    pub fn io(action: &'static str, path: impl fmt::Display, cause: io::Error) -> Self {
        Self::Io {
            action,
            path: path.to_string(),
            cause,
        }
    }

    /// "cannot read `specs`: no such file or directory".
    pub fn describe(action: &str, path: impl fmt::Display, cause: &io::Error) -> String {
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
