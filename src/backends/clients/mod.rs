//! Typed clients. Each language has a folder, and the files here are what they share.
//!
//! A language implements `Language`. It gets names from the `Model`, prints the records that
//! `describe` makes of each plan and each set of constraints, and lays the result out with its
//! templates. Its runtime, in `runtimes/`, interprets those records.

/// Embeds files from a folder as pairs of name and text. A file ending may be given once for all.
macro_rules! sources {
    ($folder:literal: $($name:literal),*) => { sources!($folder, "": $($name),*) };
    ($folder:literal, $end:literal: $($name:literal),*) => {
        &[$((concat!($name, $end), include_str!(concat!($folder, $name, $end)))),*]
    };
}

pub mod describe;
pub mod docs;
pub mod go;
pub mod java;
pub mod language;
pub mod literal;
pub mod model;
pub mod names;
pub mod order;
pub mod package;
pub mod patterns;
pub mod python;
pub mod rust;
pub mod typescript;

use super::options::{BASE_URL, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};

pub const PACKAGE: OptionSpec = OptionSpec::text(
    "package",
    "NAME",
    "The package's name; from the title by default",
);

/// The options of every client backend.
pub const OPTIONS: &[OptionSpec] = &[PACKAGE, TITLE, VERSION, BASE_URL, PROTOCOL, TEMPLATES];
