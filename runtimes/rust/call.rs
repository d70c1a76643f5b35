//! Makes a call: its attempts, their redirects and timeouts, and the waits between them.

use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bytes::Bytes;
use futures_util::StreamExt as _;
use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream};
use reqwest::header::{CONTENT_LENGTH, CONTENT_TYPE, HeaderMap, LOCATION};
use reqwest::{Method, Url};
use serde_json::Value;
use tokio::time::Instant;

use super::content::{CHUNK_BYTES, Source, chunks, collect};
use super::request::{Request, prepare};
use super::response::{RawResponse, to_route_error};
use super::{Body, Client, Content, Download, Error, Route, Wire};

const MAX_BACKOFF: Duration = Duration::from_secs(30);
/// If a server asks for a longer wait, the call is not retried and the caller gets the error.
const MAX_RETRY_AFTER: Duration = Duration::from_secs(300);
const MAX_ERROR_BYTES: usize = 1 << 20;
const MAX_REDIRECTS: usize = 10;
/// Larger bodies are sent in chunks, so that the timeout can see their progress.
const LARGE_BYTES: usize = 1 << 20;

/// A successful response, and the part of its body that has not been read yet.
type Success = (RawResponse, BoxStream<'static, Result<Bytes, Error>>);

/// Checks a route's argument and encodes it.
pub fn encode_argument(route: &Route, arg: &dyn Wire) -> Result<Value, Error> {
    let rule = &route.request.codec;
    arg.write(rule, true)
        .map_err(|fault| Error::Invalid(fault.redact_for(rule)))
}

impl Client {
    /// Calls a route and returns its result.
    pub(crate) async fn call<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<T, Error<E>> {
        Ok(self.download(route, arg, content).await?.result)
    }

    /// Calls a route and returns its result together with the unread content.
    pub(crate) async fn download<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<Download<T>, Error<E>> {
        let json = encode_argument(route, arg).map_err(Error::widen)?;
        let (raw, chunks) = self
            .exchange(route, json, content)
            .await
            .map_err(|error| to_route_error(route, error))?;
        Ok(Download {
            result: raw.result().map_err(Error::widen)?.0,
            headers: raw.headers,
            chunks,
        })
    }

    /// Sends a request, with retries. The future is boxed, so that it is compiled once and the
    /// future of each route stays small.
    pub(super) fn exchange(
        &self,
        route: &'static Route,
        json: Value,
        content: Option<Content>,
    ) -> BoxFuture<'_, Result<Success, Error>> {
        Box::pin(async move {
            let settings = &self.settings;
            let mut request = prepare(route, settings.base_url.as_deref(), json, content)
                .map_err(Error::Invalid)?;
            let mut retries = if matches!(request.body, Some(Source::Stream(_))) {
                0
            } else {
                settings.max_retries
            };
            let mut backoff = settings.backoff.min(MAX_BACKOFF);
            loop {
                let failure = match self.attempt(route, &mut request).await {
                    Ok(success) => return Ok(success),
                    Err(failure) => failure,
                };
                let asked = failure
                    .response()
                    .and_then(|response| response.retry_after());
                let wait = asked.unwrap_or_else(|| backoff.mul_f64(0.75 + fastrand::f64() / 2.0));
                if retries == 0 || wait > MAX_RETRY_AFTER || !may_retry(route, &request, &failure) {
                    return Err(failure);
                }
                tokio::time::sleep(wait).await;
                (retries, backoff) = (retries - 1, (backoff * 2).min(MAX_BACKOFF));
            }
        })
    }

    async fn attempt(
        &self,
        route: &'static Route,
        request: &mut Request,
    ) -> Result<Success, Error> {
        let mut response = self.follow(route, request).await?;
        let (status, headers) = (response.status(), std::mem::take(response.headers_mut()));
        let mut raw = RawResponse {
            route,
            status,
            headers,
            body: Vec::new(),
        };
        let mut rest = chunks(response, self.settings.timeout);
        if !status.is_success() && status != route.status {
            raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
            return Err(Error::Http(raw.to_response()));
        }
        if route.response.body != Body::Stream {
            raw.body = collect(&mut rest, usize::MAX).await?;
        }
        Ok((raw, rest))
    }

    /// Sends a request and follows redirects, but only within the origin, so that no header leaks
    /// to another.
    async fn follow(
        &self,
        route: &Route,
        request: &mut Request,
    ) -> Result<reqwest::Response, Error> {
        let (mut method, mut url, mut headers) = (
            request.method.clone(),
            request.url.clone(),
            request.headers.clone(),
        );
        self.sign(route, &mut headers).await?;
        let (mut has_body, mut redirects) = (true, 0);
        loop {
            request.was_redirected = redirects > 0;
            let (body, is_consumed) = match &request.body {
                _ if !has_body => (None, false),
                Some(Source::Memory(bytes)) => (Some(Source::Memory(bytes.clone())), false),
                Some(Source::Stream(_)) => (request.body.take(), true),
                None => (None, false),
            };
            let response = self
                .send(method.clone(), url.clone(), headers.clone(), body)
                .await?;
            let status = response.status().as_u16();
            let is_followed = match status {
                _ if status == route.status || redirects == MAX_REDIRECTS => false,
                301 | 302 => method == Method::GET || method == Method::HEAD,
                307 | 308 => !is_consumed,
                _ => status == 303,
            };
            let target = response
                .headers()
                .get(LOCATION)
                .and_then(|it| url.join(it.to_str().ok()?).ok());
            let Some(target) =
                target.filter(|target| is_followed && target.origin() == url.origin())
            else {
                return Ok(response);
            };
            (url, redirects) = (target, redirects + 1);
            if status == 303 && method != Method::HEAD {
                (method, has_body) = (Method::GET, false);
                headers.remove(CONTENT_TYPE);
            }
        }
    }

    /// Sends one request and waits for the response's headers. Each chunk of the body that is sent
    /// restarts the timeout.
    async fn send(
        &self,
        method: Method,
        url: Url,
        mut headers: HeaderMap,
        body: Option<Source>,
    ) -> Result<reqwest::Response, Error> {
        let progress = Arc::new(Mutex::new(Instant::now()));
        let noted = Arc::clone(&progress);
        let note = move || *noted.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
        let mut request = reqwest::Request::new(method, url);
        *request.body_mut() = body.map(|source| match source {
            Source::Memory(bytes) if bytes.len() <= LARGE_BYTES => bytes.into(),
            Source::Memory(bytes) => {
                headers.insert(CONTENT_LENGTH, bytes.len().into());
                let starts =
                    stream::iter((0..bytes.len()).step_by(CHUNK_BYTES)).inspect(move |_| note());
                let piece = move |start| {
                    Ok::<_, Error>(bytes.slice(start..bytes.len().min(start + CHUNK_BYTES)))
                };
                reqwest::Body::wrap_stream(starts.map(piece))
            }
            Source::Stream(pieces) => reqwest::Body::wrap_stream(pieces.inspect(move |_| note())),
        });
        // Some servers reject a POST without a length.
        if request.body().is_none()
            && [Method::POST, Method::PUT, Method::PATCH].contains(request.method())
        {
            headers.insert(CONTENT_LENGTH, 0.into());
        }
        *request.headers_mut() = headers;
        let (mut response, limit) = (pin!(self.http.execute(request)), self.settings.timeout);
        loop {
            let idle = progress
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .elapsed();
            let left = limit.checked_sub(idle).ok_or(Error::Timeout(limit))?;
            if let Ok(outcome) = tokio::time::timeout(left, &mut response).await {
                return outcome.map_err(Error::transport);
            }
        }
    }
}

/// True if it is safe and useful to send the request again after `failure`.
fn may_retry(route: &Route, request: &Request, failure: &Error) -> bool {
    match failure {
        Error::Http(response) => {
            response.status == 429 || (response.status.is_server_error() && route.idempotent)
        }
        // If no connection was made, the server cannot have seen the request.
        Error::Transport(cause) => {
            route.idempotent
                || (!request.was_redirected
                    && cause.downcast_ref().is_some_and(reqwest::Error::is_connect))
        }
        Error::Timeout(_) => route.idempotent,
        _ => false,
    }
}
