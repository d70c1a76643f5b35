//! The code that every namespace's module uses. Those modules contain only tables and small impls.
//! The work is done here, mostly without generics, so that a large API compiles quickly.

// Which parts are used depends on the API and on the chosen features.
#![allow(dead_code, unused_imports, unused_macros)]

mod call;
mod choice;
mod clearable;
mod client;
mod code_flow;
mod coders;
mod codings;
mod constraints;
mod content;
mod credentials;
mod decimal;
mod decoding;
pub mod description;
mod enums;
mod error;
mod fault;
mod file;
mod first_release;
mod header_values;
mod headers;
mod hooks;
mod json_text;
mod macros;
mod media;
mod multipart;
mod numbers;
mod oauth;
mod pages;
mod paging;
mod parameters;
mod random;
mod record;
mod redaction;
mod redirect;
mod reply;
mod request;
mod response;
mod rule;
mod save;
mod secrets;
mod signing;
mod source;
mod timestamp;
mod token_request;
mod tokens;
mod union;
mod untagged;
mod upload;
mod wire;

// A crate has only those of these modules that its API needs, so no other module may use them.
mod links;
pub mod streams;
pub mod webhooks;

// A crate with a server has the module `server` in place of this, if its feature is on.
pub(crate) use macros::unserved as served;

pub use clearable::Clearable;
pub use client::{Client, ClientBuilder};
pub use code_flow::{Authorization, CodeFlow};
pub use coders::{Decoder, Encoder};
pub use content::{Content, Download};
pub use credentials::{Credential, fixed, provider};
pub use decimal::Decimal;
pub use decoding::rejection;
pub(crate) use description::*;
pub(crate) use enums::{enum_from, integer_enum, plain_enum, string_enum};
pub use error::{BoxError, Error, Response, Result, StatusClass};
pub use fault::Fault;
pub use file::File;
// This `Paging` shadows that of `description`, which is always named by its path.
pub(crate) use first_release::parameter;
pub use first_release::{Endpoint, Paging};
pub use hooks::{RequestHead, ResponseHead};
pub(crate) use macros::{conversions, read_field, read_variant, record, union, variant_value};
pub use oauth::OAuth;
pub use pages::{PageError, Pages, pages};
pub use record::{Field, Fields, Record, Unknown};
pub use reply::with_response;
pub use rule::Rule;
pub use timestamp::Timestamp;
pub use token_request::{OAuthError, Tokens};
pub use union::{Member, Payload, Style, Union};
pub use wire::{Json, Wire, default_of, deserialize, int64, serialize, text};
