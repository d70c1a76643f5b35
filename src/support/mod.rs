//! General-purpose utilities that do not depend on any other layer.

pub(crate) mod graph;
pub(crate) mod json;
pub(crate) mod limits;
pub(crate) mod pretty;
pub(crate) mod text;
pub(crate) mod threads;
pub(crate) mod tree;
#[cfg(any(feature = "cli", feature = "fuzzing"))]
pub(crate) mod uri;
pub(crate) mod web_url;
