//! A compiler for the Stone API language.
//!
//! The command line is the supported interface. `docs/architecture.md` describes the layers, which
//! are declared here in order: each imports only those above it.

mod support;

mod source;

mod diagnostics;

mod formats;

mod parser;

mod ir;

mod wire;

mod compile;

mod backends;

mod tools;

mod disk;

mod cli;

#[doc(hidden)]
pub use cli::main;
