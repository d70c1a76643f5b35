//! Typed clients. What all languages share is here; each language has a folder.
//!
//! A language gives a `Naming`, builds a `Model` from it, turns each `Module` into the context of
//! its templates, and adds its runtime's source files.

/// Files of a language's folder, built in, each with its name. An ending may be given once for all.
macro_rules! sources {
    ($folder:literal: $($name:literal),*) => { sources!($folder, "": $($name),*) };
    ($folder:literal, $end:literal: $($name:literal),*) => {
        &[$((concat!($name, $end), include_str!(concat!($folder, $name, $end)))),*]
    };
}

pub mod docs;
pub mod go;
pub mod java;
pub mod model;
pub mod names;
pub mod order;
pub mod package;
mod patterns;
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
