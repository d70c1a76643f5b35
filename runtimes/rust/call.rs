//! A whole call: attempts, their redirects and timeouts, and the waits between them.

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
use super::response::{Answer, typed};
use super::{Body, Client, Content, Download, Error, Route, Wire};

const LONGEST_BACKOFF: Duration = Duration::from_secs(30);
/// A server that asks for more gets no retry: the caller has the error, and can decide.
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(300);
const MOST_ERROR_BYTES: usize = 1 << 20;
const MOST_REDIRECTS: usize = 10;
/// Larger bodies are sent in pieces, which shows their progress.
const LARGE_BYTES: usize = 1 << 20;

/// A success, and the part of its body that is not read yet.
type Success = (Answer, BoxStream<'static, Result<Bytes, Error>>);

pub fn argument(route: &Route, arg: &dyn Wire) -> Result<Value, Error> {
    let rule = &route.request.codec;
    arg.write(rule, true)
        .map_err(|fault| Error::Invalid(fault.under(rule)))
}

impl Client {
    pub(crate) async fn call<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<T, Error<E>> {
        Ok(self.download(route, arg, content).await?.result)
    }

    pub(crate) async fn download<T: Wire, E: Wire>(
        &self,
        route: &'static Route,
        arg: &dyn Wire,
        content: Option<Content>,
    ) -> Result<Download<T>, Error<E>> {
        let json = argument(route, arg).map_err(Error::widen)?;
        let (answer, chunks) = self
            .exchange(route, json, content)
            .await
            .map_err(|error| typed(route, error))?;
        Ok(Download {
            result: answer.result().map_err(Error::widen)?.0,
            headers: answer.headers,
            chunks,
        })
    }

    /// Boxed, so that it is compiled once and the future of each route stays small.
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
            let mut backoff = settings.backoff.min(LONGEST_BACKOFF);
            loop {
                let failure = match self.attempt(route, &mut request).await {
                    Ok(success) => return Ok(success),
                    Err(failure) => failure,
                };
                let asked = failure
                    .response()
                    .and_then(|response| response.retry_after());
                let wait = asked.unwrap_or_else(|| backoff.mul_f64(0.75 + fastrand::f64() / 2.0));
                if retries == 0
                    || wait > LONGEST_RETRY_AFTER
                    || !may_repeat(route, &request, &failure)
                {
                    return Err(failure);
                }
                tokio::time::sleep(wait).await;
                (retries, backoff) = (retries - 1, (backoff * 2).min(LONGEST_BACKOFF));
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
        let mut answer = Answer {
            route,
            status,
            headers,
            body: Vec::new(),
        };
        let mut rest = chunks(response, self.settings.timeout);
        if !status.is_success() && status != route.status {
            answer.body = collect(&mut rest, MOST_ERROR_BYTES).await?;
            return Err(Error::Http(answer.to_response()));
        }
        if route.response.body != Body::Stream {
            answer.body = collect(&mut rest, usize::MAX).await?;
        }
        Ok((answer, rest))
    }

    /// Follows redirects within the origin only, so that no header reaches another.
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
            let (body, is_spent) = match &request.body {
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
                _ if status == route.status || redirects == MOST_REDIRECTS => false,
                301 | 302 => method == Method::GET || method == Method::HEAD,
                307 | 308 => !is_spent,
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

    /// Waits for the response's head. Each piece of the body that leaves starts the timeout again.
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
        // Some servers refuse a POST without a length.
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

fn may_repeat(route: &Route, request: &Request, failure: &Error) -> bool {
    match failure {
        Error::Http(response) => {
            response.status == 429 || (response.status.is_server_error() && route.idempotent)
        }
        // A connection that was never made has carried nothing.
        Error::Transport(cause) => {
            route.idempotent
                || (!request.was_redirected
                    && cause.downcast_ref().is_some_and(reqwest::Error::is_connect))
        }
        Error::Timeout(_) => route.idempotent,
        _ => false,
    }
}
