//! What stonec does with a spec besides generating from it.

pub mod explain;
pub mod format;
pub mod mock;
pub mod validate;
