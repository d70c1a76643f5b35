//! The public Rust API: a thin wrapper that stays stable while the compiler's internals change.

mod api;
mod error;
pub mod model;
mod target;

pub use self::api::{Api, Specs};
pub use self::error::{Diagnostic, Error};
pub use self::target::{Output, Target};
