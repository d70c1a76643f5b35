//! What stonec does with a spec besides generating from it.

pub mod breaking;
pub mod explain;
pub mod format;
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub mod import;
pub mod lint;
#[cfg(feature = "lsp")]
pub mod lsp;
#[cfg(feature = "mock")]
pub mod mock;
mod tokens;
pub mod validate;
