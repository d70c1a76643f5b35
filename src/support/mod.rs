//! General-purpose utilities that do not depend on any other layer.

pub mod graph;
pub mod json;
pub mod limits;
pub mod pretty;
pub mod text;
pub mod threads;
pub mod tree;
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub mod uri;
