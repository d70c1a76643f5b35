//! The code that every namespace's module uses. Those modules contain only tables and small impls.
//! The work is done here, mostly without generics, so that a large API compiles quickly.

// Which parts are used depends on the API and on the chosen features.
#![allow(dead_code, unused_imports, unused_macros)]

mod call;
mod choice;
mod clearable;
mod client;
mod coders;
mod codings;
mod constraints;
mod content;
mod decimal;
pub mod description;
mod enums;
mod error;
mod fault;
mod first_release;
mod headers;
mod json_text;
mod macros;
mod numbers;
mod pages;
mod parameters;
mod record;
mod redaction;
mod redirect;
mod request;
mod response;
mod rule;
mod timestamp;
mod union;
mod untagged;
mod upload;
mod wire;

pub use clearable::Clearable;
pub use client::{Client, ClientBuilder};
pub use coders::{Decoder, Encoder};
pub use content::{Content, Download};
pub use decimal::Decimal;
pub(crate) use description::*;
pub(crate) use enums::{enum_from, integer_enum, plain_enum, string_enum};
pub use error::{BoxError, Error, Response, Result};
pub use fault::Fault;
// This `Paging` shadows that of `description`, which is always named by its path.
pub use first_release::{Endpoint, Paging};
pub(crate) use macros::{conversions, read_field, record, union, variant_value};
pub use pages::{PageError, Pages, pages};
pub use record::{Field, Fields, Record, Unknown};
pub use rule::Rule;
pub use timestamp::Timestamp;
pub use union::{Member, Payload, Style, Union};
pub use wire::{Json, Wire, default_of, deserialize, int64, serialize, text};
