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

pub(super) mod copies;
pub(super) mod csharp;
pub(super) mod describe;
pub(super) mod docs;
pub(super) mod go;
pub(super) mod java;
pub(super) mod language;
pub(super) mod literal;
pub(super) mod model;
pub(crate) mod names;
pub(super) mod order;
pub(super) mod package;
pub(super) mod patterns;
mod publishing;
pub(super) mod python;
pub(super) mod rust;
pub(super) mod typescript;

use self::publishing::{AUTHOR, LICENSE, REPOSITORY};
use super::options::{BASE_URL, OptionSpec, PROTOCOL, TEMPLATES, TITLE, VERSION};

const PACKAGE: OptionSpec = OptionSpec::text(
    "package",
    "NAME",
    "The package's name; from the title by default",
);

const IDEMPOTENT: OptionSpec = OptionSpec::text(
    "idempotent",
    "GLOB,...",
    "Routes that are safe to retry, as with `http.Idempotent`",
);

const SERVER: OptionSpec = OptionSpec::choice(
    "server",
    &["false", "true"],
    "Adds a server that checks every request and answer",
);

/// The options of every client backend.
const OPTIONS: &[OptionSpec] = &[
    PACKAGE, TITLE, VERSION, LICENSE, REPOSITORY, AUTHOR, BASE_URL, PROTOCOL, IDEMPOTENT, TEMPLATES,
];
