//! File access: finds and reads specs, and writes outputs.
//!
//! Both the command line and the library use this layer, so it never prints.

mod choice;
mod error;
mod git;
mod paths;
mod read;
mod windows;
pub(crate) mod write;

pub(crate) use self::choice::{Choice, ChoiceError, is_path, user_backend};
pub(crate) use self::error::Error;
pub(crate) use self::git::Revision;
pub(crate) use self::paths::{display_name, has_extension, is_hidden};
pub(crate) use self::read::{find_files, read, read_specs, read_stream, stone_files};

/// The name of a project's settings file.
pub(crate) const SETTINGS: &str = "stonec.toml";
