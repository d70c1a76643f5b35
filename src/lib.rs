#![doc = include_str!("../docs/library.md")]
#![warn(missing_docs, unreachable_pub)]
#![cfg_attr(
    not(all(feature = "mock", feature = "lsp", feature = "probe")),
    allow(
        dead_code,
        unused_imports,
        reason = "the lower layers also serve the commands that are left out"
    )
)]

// The layers, which `docs/architecture.md` describes. Each imports only those above it.

mod support;

mod source;

mod diagnostics;

mod formats;

mod parser;

mod ir;

mod wire;

mod compile;

mod backends;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod format;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod lint;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod explain;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod validate;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod breaking;

#[cfg(any(feature = "cli", feature = "fuzzing"))]
mod import;

#[cfg(feature = "lsp")]
mod lsp;

#[cfg(feature = "mock")]
mod mock;

#[cfg(feature = "probe")]
mod probe;

mod disk;

mod library;

#[cfg(feature = "fuzzing")]
#[doc(hidden)]
pub mod fuzzing;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use library::{Api, Diagnostic, Error, Output, Specs, Target, model};
