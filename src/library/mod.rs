//! The public API: a thin, stable face on the layers above.

mod api;
mod error;
pub mod model;
mod target;

pub use self::api::{Api, Specs};
pub use self::error::{Diagnostic, Error};
pub use self::target::{Output, Target};
