//! The two small languages used in Stone's type arguments: regular expressions and timestamp
//! formats. Both follow Python's semantics, as the original Stone compiler does.

pub(crate) mod pattern;
pub(crate) mod timestamp;
