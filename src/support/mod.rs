//! Small tools that know nothing of Stone.

pub mod graph;
pub mod json;
pub mod limits;
pub mod pretty;
pub mod text;
pub mod threads;
pub mod tree;
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub mod uri;
