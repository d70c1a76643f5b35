//! Joins the contract to the user's handlers and verifiers. Only this much is compiled for each
//! route: its argument is read, and its answer is boxed.

use std::collections::HashMap;
use std::sync::LazyLock;

use futures_util::FutureExt as _;
use futures_util::future::BoxFuture;
use serde_json::Value;

use super::argument::Input;
use super::{Caller, Context, Contract, Direct, Error, Failure};
use crate::runtime::{Decoder, Fault, File, Rule};

/// What stonec says about one API.
pub struct Api {
    pub contract: LazyLock<Contract>,
    pub samples: LazyLock<Value>,
    /// In the order of `Handlers::starts`.
    pub methods: &'static [Method],
}

/// A route's id, and what the conversions of its types need to know.
pub struct Method {
    pub id: &'static str,
    pub arg: &'static Rule,
    pub result: &'static Rule,
    pub error: &'static Rule,
}

impl Api {
    pub(super) fn methods_by_route(&self) -> Vec<(usize, &'static Method)> {
        let methods = self.methods.iter().enumerate();
        let by_id: HashMap<_, _> = methods.map(|it| (it.1.id, it)).collect();
        Vec::from_iter(self.contract.routes.iter().map(|it| by_id[it.info.id]))
    }
}

/// A handler's result or error. A download's result is in a pair with its content.
pub trait Answer: Send + 'static {
    fn value(&self) -> &dyn Direct;

    fn content(&self) -> Option<&File>;

    fn decode(
        json: &Value,
        rule: &Rule,
        decoder: &mut Decoder,
        content: File,
    ) -> Result<Self, Fault>
    where
        Self: Sized;
}

impl<T: Direct + Send + 'static> Answer for T {
    fn value(&self) -> &dyn Direct {
        self
    }

    fn content(&self) -> Option<&File> {
        None
    }

    fn decode(json: &Value, rule: &Rule, decoder: &mut Decoder, _: File) -> Result<Self, Fault> {
        T::read(json, rule, decoder)
    }
}

impl<T: Direct + Send + 'static> Answer for (T, File) {
    fn value(&self) -> &dyn Direct {
        &self.0
    }

    fn content(&self) -> Option<&File> {
        Some(&self.1)
    }

    fn decode(
        json: &Value,
        rule: &Rule,
        decoder: &mut Decoder,
        content: File,
    ) -> Result<Self, Fault> {
        T::read(json, rule, decoder).map(|result| (result, content))
    }
}

type Outcome = Result<Box<dyn Answer>, Error<Box<dyn Answer>>>;
type Started<'a> = Result<BoxFuture<'a, Outcome>, Failure>;
type Start<H> = for<'a> fn(&'a H, Context, &mut Input) -> Started<'a>;
type Verdict<'a> = BoxFuture<'a, Result<Option<Caller>, Failure>>;
type Check<V> = for<'a> fn(&'a V, &'a str, &'a str) -> Verdict<'a>;

/// Hides the types of a handler's future.
pub fn answer<'a, R: Answer, E: Answer>(
    handler: impl Future<Output = Result<R, Error<E>>> + Send + 'a,
) -> Started<'a> {
    Ok(Box::pin(handler.map(boxed::<R, E>)))
}

fn boxed<R: Answer, E: Answer>(outcome: Result<R, Error<E>>) -> Outcome {
    match outcome {
        Ok(result) => Ok(Box::new(result)),
        Err(Error::Route(error)) => Err(Error::Route(Box::new(error))),
        Err(Error::Failure(failure)) => Err(Error::Failure(failure)),
    }
}

/// The user's handlers, and a function for each route that calls its own.
pub struct Handlers<H> {
    pub own: H,
    pub starts: Vec<Start<H>>,
}

pub trait Dispatch: Send + Sync {
    fn start(&self, method: usize, context: Context, input: &mut Input) -> Started<'_>;
}

impl<H: Send + Sync> Dispatch for Handlers<H> {
    fn start(&self, method: usize, context: Context, input: &mut Input) -> Started<'_> {
        self.starts[method](&self.own, context, input)
    }
}

/// The user's verifiers, and a function for each scheme that calls its own with a secret, or with a
/// name and a password.
pub struct Verifiers<V> {
    pub own: V,
    pub checks: Vec<Check<V>>,
}

pub trait Verify: Send + Sync {
    fn verify<'a>(&'a self, scheme: usize, first: &'a str, second: &'a str) -> Verdict<'a>;
}

impl<V: Send + Sync> Verify for Verifiers<V> {
    fn verify<'a>(&'a self, scheme: usize, first: &'a str, second: &'a str) -> Verdict<'a> {
        self.checks[scheme](&self.own, first, second)
    }
}
