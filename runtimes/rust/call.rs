//! Makes a call: its attempts, their redirects and timeouts, and the waits between them.

use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::future::BoxFuture;
use futures_util::{StreamExt as _, stream};
use reqwest::header::{CONTENT_LENGTH, HeaderMap};
use reqwest::{Method, StatusCode};
use tokio::time::Instant;

use super::content::{Chunks, chunks, collect};
use super::decoding::to_route_error;
use super::hooks::log_attempt;
use super::redirect::Hop;
use super::request::{Argument, Request, prepare};
use super::response::{RawResponse, Unread, receive};
use super::signing::Signature;
use super::upload::lock;
use super::{Client, Content, Download, Error, Route, Wire, reply};

const MAX_BACKOFF: Duration = Duration::from_secs(30);
/// If a server asks for a longer wait, the call is not retried and the caller gets the error.
pub const MAX_RETRY_AFTER: Duration = Duration::from_secs(300);
const MAX_REDIRECTS: usize = 5;
/// A redirect's body is read if it is at most this long, so that its connection can be reused.
const MAX_REDIRECT_BYTES: u64 = 4 << 10;

/// A successful response, and the part of its body that has not been read yet.
type Success = (RawResponse, Chunks);

// Each namespace is a method of `Client` too, so a method with a new name could clash with one.
impl Client {
    /// Calls a route and returns its result.
    pub(crate) async fn call<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<T, Error<E>> {
        let outcome = self.exchange(route, arg, content).await;
        decode(route, outcome, |result, _, _| result)
    }

    /// Calls a route and returns its result together with the unread content.
    pub(crate) async fn download<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<Download<T>, Error<E>> {
        let outcome = self.exchange(route, arg, content).await;
        decode(route, outcome, |result, headers, chunks| Download {
            result,
            headers,
            chunks,
        })
    }

    /// Builds a request and sends it. The future is boxed, so that it is compiled once and the
    /// future of each route stays small.
    fn exchange(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> BoxFuture<'_, Result<Success, Error>> {
        let arg = Argument::new(route, arg);
        Box::pin(async move {
            let mut request =
                prepare(route, &self.settings, arg?, content).map_err(Error::Invalid)?;
            let (mut raw, chunks) = with_retries(self, route, &mut request).await?;
            if !route.response.body.has_items() {
                return Ok((raw, chunks));
            }
            raw.unread = Some(Box::new(Unread {
                client: self.clone(),
                route,
                request,
                response: raw.to_response(),
                chunks,
            }));
            Ok((raw, stream::empty().boxed()))
        })
    }

    async fn attempt(
        &self,
        route: &'static Route,
        request: &mut Request,
        mut signature: Signature,
    ) -> Result<Success, Error> {
        let length = request
            .settle(&mut signature.headers)
            .map_err(Error::Invalid)?;
        let started = Instant::now();
        let exchange = async {
            let response = self.follow(route, request, &signature, length).await?;
            self.settings.hooks.run_after(route, &response)?;
            receive(route, response, request.timeout, signature.secrets).await
        };
        let outcome = exchange.await;
        log_attempt(
            route,
            outcome.as_ref().map(|it| it.0.status),
            started.elapsed(),
        );
        outcome
    }

    /// Sends a request and follows redirects.
    async fn follow(
        &self,
        route: &Route,
        request: &mut Request,
        signature: &Signature,
        length: Option<u64>,
    ) -> Result<reqwest::Response, Error> {
        let (mut hop, mut redirects) = (request.start.clone(), 0);
        if !hop.is_redirect {
            signature.add_keys(&mut hop.url, request.is_link);
        }
        loop {
            (request.was_redirected, request.was_foreign) = (hop.is_redirect, hop.is_foreign);
            let headers = hop.headers_from(&signature.headers);
            let response = self.send(&hop, headers, length, request.timeout).await?;
            let is_allowed = |next: &Hop| {
                redirects < MAX_REDIRECTS && !(next.is_foreign && self.settings.is_http_given)
            };
            let Some(next) = hop.follow(route, &response, signature).filter(is_allowed) else {
                return Ok(response);
            };
            // The call has been carried out, so a retry must not repeat it.
            if response.status() == StatusCode::SEE_OTHER {
                request.start = next.clone();
            }
            if response
                .content_length()
                .is_some_and(|it| it <= MAX_REDIRECT_BYTES)
            {
                // A failure costs only the connection.
                let _ = collect(&mut chunks(response, request.timeout), usize::MAX).await;
            }
            (hop, redirects) = (next, redirects + 1);
        }
    }

    /// Sends one request and waits for the response's headers. `length` is that of the body, if
    /// there is one. Each chunk of it that is sent restarts the timeout.
    async fn send(
        &self,
        hop: &Hop,
        mut headers: HeaderMap,
        length: Option<u64>,
        limit: Duration,
    ) -> Result<reqwest::Response, Error> {
        // Some servers reject a POST without a length.
        let needs_length = [Method::POST, Method::PUT, Method::PATCH].contains(&hop.method);
        let length = if hop.body.is_some() {
            length
        } else {
            needs_length.then_some(0)
        };
        if let Some(length) = length {
            headers.insert(CONTENT_LENGTH, length.into());
        }
        let mut request = reqwest::Request::new(hop.method.clone(), hop.url.clone());
        *request.headers_mut() = headers;
        let progress = Arc::new(Mutex::new(Instant::now()));
        let noted = Arc::clone(&progress);
        let mut response = pin!(async {
            if let Some(upload) = hop.body.clone() {
                let body = upload.open(length, move || *lock(&noted) = Instant::now());
                *request.body_mut() = Some(body.await.map_err(Error::Transport)?);
            }
            self.http.execute(request).await.map_err(Error::transport)
        });
        loop {
            let idle = lock(&progress).elapsed();
            let left = limit.checked_sub(idle).ok_or(Error::Timeout(limit))?;
            if let Ok(outcome) = tokio::time::timeout(left, &mut response).await {
                return outcome;
            }
        }
    }
}

/// Decodes the result or the error of a call. It is no part of the call's future, which in a debug
/// build would need stack for many more copies of both.
fn decode<T: Wire, E: Wire, R>(
    route: &Route,
    outcome: Result<Success, Error>,
    finish: fn(T, HeaderMap, Chunks) -> R,
) -> Result<R, Error<E>> {
    match outcome {
        Ok((mut raw, chunks)) => raw.result().map_or_else(
            |failure| Err(failure.widen()),
            |(result, _)| Ok(finish(result, raw.headers, chunks)),
        ),
        Err(failure) => Err(to_route_error(route, failure)),
    }
}

/// Makes attempts until one succeeds, or the last has failed.
pub fn with_retries<'a>(
    client: &'a Client,
    route: &'static Route,
    request: &'a mut Request,
) -> BoxFuture<'a, Result<Success, Error>> {
    Box::pin(async move {
        let (mut retries, mut may_refresh) = (0, true);
        loop {
            let mut signature = Signature::new(client, route, request).await?;
            let lease = signature.lease.take().filter(|_| may_refresh);
            let failure = match client.attempt(route, request, signature).await {
                Ok(success) => {
                    reply::note(&success.0);
                    return Ok(success);
                }
                Err(failure) => failure,
            };
            let is_refused = failure.status() == Some(StatusCode::UNAUTHORIZED);
            if let Some(lease) = lease.filter(|_| is_refused && !request.was_foreign) {
                lease.revoke();
                may_refresh = false;
                if request.is_repeatable() {
                    continue;
                }
            }
            let asked = failure
                .response()
                .and_then(|response| response.retry_after());
            let wait = asked.unwrap_or_else(|| backoff(client, retries));
            let is_last = retries == client.settings.max_retries || wait > MAX_RETRY_AFTER;
            if is_last || !may_retry(route, request, &failure) {
                return Err(failure);
            }
            tokio::time::sleep(wait).await;
            retries += 1;
        }
    })
}

/// How long to wait before the next retry, after this many.
pub fn backoff(client: &Client, retries: u32) -> Duration {
    let doubled = (client.settings.backoff).saturating_mul(2_u32.saturating_pow(retries));
    doubled
        .min(MAX_BACKOFF)
        .mul_f64(0.75 + fastrand::f64() / 2.0)
}

/// True if it is safe and useful to send the request again after `failure`.
fn may_retry(route: &Route, request: &Request, failure: &Error) -> bool {
    match failure {
        // If no connection was made, the server has not seen the call, and no stream has been read.
        Error::Transport(cause)
            if !request.was_redirected
                && cause.downcast_ref().is_some_and(reqwest::Error::is_connect) =>
        {
            true
        }
        _ if !request.is_repeatable() => false,
        Error::Http(response) => {
            response.status == 429 || (response.status.is_server_error() && route.idempotent)
        }
        Error::Transport(_) | Error::Timeout(_) => route.idempotent,
        _ => false,
    }
}
