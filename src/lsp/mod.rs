//! The language server: messages in, messages out. `docs/editors.md` describes what it does.
//!
//! It keeps no state from one compilation to the next. An edit compiles its whole spec again, and
//! the compiler's record of what each name means answers the questions about names.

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
mod rpc;
mod scope;
mod server;
mod statements;
mod symbols;
mod workspace;

pub use server::{Ending, Server};
pub use workspace::{Disk, Project, Reach, Stamp};
