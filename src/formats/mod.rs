//! The two small languages inside Stone's strings. Both mean what they mean in Python.

pub mod pattern;
pub mod timestamp;
