//! Makes the router, which takes each request from its route to its response.

use std::fmt;
use std::mem::take;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use axum::extract::Request;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use futures_util::FutureExt as _;
use futures_util::future::BoxFuture;

use super::argument::Input;
use super::binding::{Api, Dispatch, Method, Verify};
use super::bodies::Body;
use super::contract::Contract;
use super::credentials::Credentials;
use super::failure::{Error, Failure, panicked};
use super::router::{Router, choose, templates};
use super::{Context, replies};

/// Deeper JSON could overflow the stack of a worker thread.
const MAX_DEPTH: usize = 200;

type Middleware = dyn Fn(Context, Next) -> BoxFuture<'static, Result<Reply, Failure>> + Send + Sync;
type FailureHook = dyn Fn(&Failure, Option<&Context>) -> Option<Response> + Send + Sync;

/// How much a caller may send. Start from [`Limits::default`], and set its fields.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Of a body that is held in memory: JSON, text, `Bytes`, or a form without its files.
    pub body_bytes: u64,
    /// Of an upload, a file, or all the files of a form.
    pub file_bytes: u64,
    /// How deeply JSON's arrays and objects nest. More than 200 counts as 200.
    pub depth: usize,
    /// The parts of a multipart form, and the pairs of a URL-encoded one.
    pub form_parts: usize,
    /// How long a caller may pause in sending a body, or in reading a stream or a file.
    pub idle: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            body_bytes: 4 << 20,
            file_bytes: 4 << 30,
            depth: 100,
            form_parts: 1000,
            idle: Duration::from_secs(30),
        }
    }
}

/// The API's handlers and settings, from which [`into_router`](Self::into_router) makes a router.
#[must_use]
pub struct Server(pub(super) App);

pub struct App {
    pub api: &'static Api,
    pub contract: &'static Contract,
    /// The method of each route in the contract, with its position in the API's.
    pub methods: Vec<(usize, &'static Method)>,
    pub verifiers: Box<dyn Verify>,
    pub limits: Limits,
    pub on_failure: Option<Box<FailureHook>>,
    handlers: Box<dyn Dispatch>,
    router: Router,
    middleware: Vec<Box<Middleware>>,
    /// Keeps the request ids of different servers apart.
    id_start: u64,
    requests: AtomicU64,
}

impl Server {
    pub(crate) fn of(
        api: &'static Api,
        handlers: Box<dyn Dispatch>,
        verifiers: Box<dyn Verify>,
    ) -> Self {
        Self(App {
            api,
            contract: &api.contract,
            methods: api.methods_by_route(),
            verifiers,
            limits: Limits::default(),
            on_failure: None,
            handlers,
            router: Router::new(&api.contract),
            middleware: Vec::new(),
            id_start: crate::runtime::random::bytes().map_or(0, u64::from_le_bytes),
            requests: AtomicU64::new(0),
        })
    }

    /// Replaces the default limits.
    pub fn limits(mut self, limits: Limits) -> Self {
        let depth = limits.depth.min(MAX_DEPTH);
        self.0.limits = Limits { depth, ..limits };
        self
    }

    /// Runs `around` for each call, after its credentials are verified and before its argument is
    /// read. The first that is added is the outermost.
    pub fn middleware<F>(
        mut self,
        around: impl Fn(Context, Next) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<Reply, Failure>> + Send + 'static,
    {
        let boxed = move |context, next| around(context, next).boxed();
        self.0.middleware.push(Box::new(boxed));
        self
    }

    /// Gives `hook` every failure, with the context if a route was found. Its response, if it has
    /// one, takes the place of the usual one, and gets the failure's headers.
    pub fn on_failure(
        mut self,
        hook: impl Fn(&Failure, Option<&Context>) -> Option<Response> + Send + Sync + 'static,
    ) -> Self {
        self.0.on_failure = Some(Box::new(hook));
        self
    }

    /// The router. Its fallback answers the paths that axum cannot express, and unknown ones.
    pub fn into_router<S: Clone + Send + Sync + 'static>(self) -> axum::Router<S> {
        let (paths, app) = (templates(self.0.contract), Arc::new(self.0));
        let handler = move |request: Request| respond(app, request);
        // The contract chooses the route. axum's own matching is only there to set `MatchedPath`.
        let router = paths.iter().fold(axum::Router::new(), |router, path| {
            router.route(path, axum::routing::any(handler.clone()))
        });
        router.fallback(handler)
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").finish_non_exhaustive()
    }
}

impl App {
    pub fn next_id(&self) -> HeaderValue {
        let count = self.requests.fetch_add(1, Ordering::Relaxed);
        let number = u128::from(self.id_start) << 48 | u128::from(count);
        let digit = |at: usize| b"0123456789abcdef"[(number >> (92 - 4 * at)) as usize & 15];
        let digits: [u8; 24] = std::array::from_fn(digit);
        HeaderValue::from_bytes(&digits).unwrap_or(HeaderValue::from_static(""))
    }
}

/// A route's result or its own error, checked and ready to be sent.
#[derive(Debug)]
pub struct Reply(Response);

impl Reply {
    /// The response's status.
    pub fn status(&self) -> StatusCode {
        self.0.status()
    }
}

/// The rest of a call, for middleware.
pub struct Next {
    context: Context,
    body: Body,
    /// Still percent-encoded.
    path_values: Vec<String>,
    /// How many of the middleware have been entered.
    entered: usize,
}

impl Next {
    /// Runs any later middleware, reads the argument, calls the handler and checks its answer.
    ///
    /// # Errors
    ///
    /// Each failure on that way. The route's own error is a [`Reply`].
    pub async fn run(mut self) -> Result<Reply, Failure> {
        let context = &self.context.clone();
        let (app, position) = (context.app(), context.position());
        if let Some(around) = app.middleware.get(self.entered) {
            self.entered += 1;
            return around(context.clone(), self).await;
        }
        let mut input = Input::read(context, &mut self.body, &self.path_values).await?;
        let handler = app
            .handlers
            .start(app.methods[position].0, self.context, &mut input)?;
        drop(input);
        let outcome = handler.await;
        if let Some(failure) = context.state().broken.clone() {
            return Err(failure);
        }
        match outcome {
            Ok(result) => replies::of_result(context, &*result).map(Reply),
            Err(Error::Route(error)) => replies::of_error(context, error.value()).map(Reply),
            Err(Error::Failure(failure)) => Err(failure),
        }
    }
}

impl fmt::Debug for Next {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Next").finish_non_exhaustive()
    }
}

async fn respond(app: Arc<App>, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let context = Context::new(app, head);
    let outcome = AssertUnwindSafe(call(&context, body)).catch_unwind().await;
    let mut response = match outcome.unwrap_or_else(|it| Err(Failure::unexpected(panicked(it)))) {
        Ok(reply) => reply.0,
        Err(failure) => {
            let broken = context.state().broken.take();
            broken.unwrap_or(failure).into_response(&context)
        }
    };
    let (headers, id_header) = (
        response.headers_mut(),
        &context.app().contract.request_id_header,
    );
    headers.insert(id_header, context.id_header());
    for (name, value) in take(&mut context.state().added) {
        // This fails only for tens of thousands of names, where `append` would panic.
        let _ = headers.try_append(name, value);
    }
    response
}

/// Finds the route and the caller, and makes the call.
async fn call(context: &Context, body: axum::body::Body) -> Result<Reply, Failure> {
    let (app, request) = (context.app(), context.request());
    let (positions, path_values) = app
        .router
        .find(request.method.as_str(), request.uri.path())?;
    let (mut credentials, mut body) = (Credentials::new(context), Body::new(context, body));
    context.enter(positions[0]);
    // The rarer steps are boxed, so that the future of every call stays small.
    if positions.len() > 1 {
        Box::pin(credentials.admit_to_any(positions)).await?;
        context.enter(Box::pin(choose(context, positions, &mut body)).await?);
    }
    if let Some(caller) = credentials.caller_of(context.rules()).await? {
        context.admit(caller);
    }
    let next = Next {
        context: context.clone(),
        body,
        path_values,
        entered: 0,
    };
    next.run().await
}
