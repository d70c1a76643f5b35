//! The language server: it takes messages and returns messages, and `cli::lsp` does its I/O.
//! `docs/editors.md` describes its features.
//!
//! Nothing is reused from one compilation to the next. An edit compiles its whole spec again, and
//! requests about names are answered from the compiler's record of what each name refers to.

mod actions;
mod analysis;
mod client;
mod completion;
mod describe;
mod highlight;
mod hover;
mod matching;
mod navigation;
mod positions;
mod primitives;
mod publish;
mod rename;
mod route_facts;
mod rpc;
mod scope;
mod server;
mod statements;
mod symbols;
mod type_fixes;
mod workspace;

pub(crate) use server::{ExitKind, Server};
pub(crate) use workspace::{Disk, Project, Search, Stamp};
