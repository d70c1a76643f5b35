//! The server's runtime, which is compiled only with the server's Cargo feature.
//!
//! `app` takes a request through `router`, `credentials` and `argument` to its handler, and
//! `replies` lays out the answer. `checker` judges both by the `contract`, which stonec makes.
//! Plainly valid JSON takes the shorter way of `direct`.

mod app;
mod argument;
mod binding;
mod bodies;
mod checker;
mod context;
mod contract;
mod credentials;
mod direct;
mod entry;
mod event_streams;
mod failure;
mod fault;
mod multipart;
mod parameters;
mod pruning;
mod replies;
mod router;
mod rules;
mod samples;
mod scanner;
mod schemas;
mod streams;
mod text_trees;

pub use app::{Limits, Next, Reply, Server};
pub use binding::{Api, Handlers, Method, Verifiers, answer};
pub use context::{Caller, Context, RouteInfo};
pub use contract::Contract;
pub use direct::{Direct, Printer, Reader};
pub(crate) use direct::{served, slot_value};
pub use failure::{Error, Failure, Result};
pub use samples::{Base, Samples, Unimplemented, by_base};
pub use schemas::Schema;
