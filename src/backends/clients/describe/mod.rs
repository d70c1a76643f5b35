//! What the runtimes are told about routes, webhooks, values and security schemes.
//!
//! This module is the contract between `wire` and all runtimes. Each record and key here has a
//! counterpart of the same name in every folder of `runtimes/`.

mod paging;
mod routes;
mod schemes;
mod server;
mod streams;
mod values;
mod webhooks;

pub(crate) use self::routes::route;
pub(crate) use self::schemes::{SchemeSetting, scheme, schemes};
pub(crate) use self::server::{Verifier, server};
pub(crate) use self::values::{TimeEncoding, constraints, is_secret, narrowing, redaction};
pub(crate) use self::webhooks::webhook;
