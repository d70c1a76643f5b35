//! What a handler fails with, and the response for a failure.

use std::any::Any;
use std::convert::Infallible;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use axum::body::Body;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE, TRANSFER_ENCODING};
use axum::http::{HeaderName, HeaderValue, StatusCode};
use axum::response::Response;
use serde_json::json;

use super::Context;
use crate::runtime::BoxError;
use crate::runtime::headers::BLANKS;

pub type Line = (HeaderName, HeaderValue);
type Cause = dyn std::error::Error + Send + Sync;

/// What a handler returns. `E` is the route's own error.
pub type Result<T, E = Infallible> = std::result::Result<T, Error<E>>;

/// Why a handler has no result. `?` makes one from a [`Failure`], and a 500 from any other error.
#[derive(Debug)]
pub enum Error<E = Infallible> {
    /// The route's own error.
    Route(E),
    /// Any other answer.
    Failure(Failure),
}

impl<E> From<Failure> for Error<E> {
    fn from(failure: Failure) -> Self {
        Self::Failure(failure)
    }
}

impl<E, C: std::error::Error + Send + Sync + 'static> From<C> for Error<E> {
    fn from(cause: C) -> Self {
        Self::Failure(cause.into())
    }
}

/// An answer that is neither a route's result nor its error. `?` makes a 500 from any error.
#[derive(Clone, Debug)]
pub struct Failure(Box<Details>);

#[derive(Clone, Debug, Default)]
struct Details {
    status: StatusCode,
    detail: String,
    rule: Option<&'static str>,
    path: Option<String>,
    lines: Vec<Line>,
    cause: Option<Arc<Cause>>,
}

impl<C: std::error::Error + Send + Sync + 'static> From<C> for Failure {
    fn from(cause: C) -> Self {
        Self::unexpected(cause)
    }
}

impl Failure {
    /// A failure that tells the caller `detail`. A status outside 400 to 599 makes it a 500.
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        if !status.is_client_error() && !status.is_server_error() {
            return Self::unexpected(format!("a failure cannot have the status {status}"));
        }
        Self(Box::new(Details {
            status,
            detail: detail.into(),
            ..Details::default()
        }))
    }

    /// A 500. Its cause is logged, and the caller learns nothing of it.
    pub fn unexpected(cause: impl Into<BoxError>) -> Self {
        let mut failure = Self::refusal(500, "internal", "");
        failure.0.cause = Some(cause.into().into());
        failure
    }

    /// Adds a header, such as `Retry-After`. One that cannot be sent makes the failure a 500.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: &str) -> Self {
        match added_line(name, value) {
            Ok(line) => self.0.lines.push(line),
            Err(failure) => return failure,
        }
        self
    }

    /// The response's status.
    pub fn status(&self) -> StatusCode {
        self.0.status
    }

    /// What the caller is told. It may be empty.
    pub fn detail(&self) -> &str {
        &self.0.detail
    }

    /// A word for what is wrong, such as `max_length`, if the server itself found it.
    pub fn rule(&self) -> Option<&str> {
        self.0.rule
    }

    /// Where the value is in the argument, as in `$.rows[0].name`.
    pub fn path(&self) -> Option<&str> {
        self.0.path.as_deref()
    }

    /// The error behind a 500.
    pub fn cause(&self) -> Option<&(dyn std::error::Error + Send + Sync + 'static)> {
        self.0.cause.as_deref()
    }

    pub(super) fn refusal(status: u16, rule: &'static str, detail: impl Into<String>) -> Self {
        Self(Box::new(Details {
            status: StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR),
            detail: detail.into(),
            rule: Some(rule),
            ..Details::default()
        }))
    }

    pub(super) fn syntax(detail: impl Into<String>) -> Self {
        Self::refusal(400, "syntax", detail)
    }

    pub(super) fn with_path(mut self, path: String) -> Self {
        self.0.path = Some(path);
        self
    }

    /// Answers as the user's hook says, or else in the protocol's form.
    pub(super) fn into_response(mut self, context: &Context) -> Response {
        self.report(context);
        let hook = context.app().on_failure.as_ref();
        let ask = || hook.and_then(|hook| hook(&self, context.known_route().map(|_| context)));
        let shaped = catch_unwind(AssertUnwindSafe(ask)).unwrap_or_else(|payload| {
            self = Self::unexpected(panicked(payload));
            self.report(context);
            None
        });
        let mut response = shaped.unwrap_or_else(|| self.usual_response(context));
        for (name, value) in self.0.lines {
            response.headers_mut().append(name, value);
        }
        response
    }

    fn report(&self, context: &Context) {
        if let Some(cause) = self.cause() {
            log_error(context, cause);
            // They were meant for an answer that is not sent.
            context.state().added.clear();
        }
    }

    fn usual_response(&self, context: &Context) -> Response {
        let (status, route) = (self.status(), context.known_route());
        let title = status.canonical_reason().unwrap_or("Failure");
        let detail = Some(self.detail()).filter(|it| !it.is_empty());
        let (media_type, text) = match route.and_then(|it| it.challenge) {
            Some(challenge) if status == 401 => ("application/json", challenge.to_owned()),
            _ if context.app().contract.fails_in_text => {
                let start = route.map(|it| format!("{}: ", it.info.id));
                let text = start.unwrap_or_default() + detail.unwrap_or(title) + "\n";
                ("text/plain; charset=utf-8", text)
            }
            _ => {
                let mut problem = json!({"title": title, "status": status.as_u16()});
                for (key, text) in [
                    ("detail", detail),
                    ("rule", self.rule()),
                    ("path", self.path()),
                ] {
                    if let Some(text) = text {
                        problem[key] = text.into();
                    }
                }
                ("application/problem+json", problem.to_string())
            }
        };
        let mut response = Response::new(Body::from(text));
        *response.status_mut() = status;
        let media_type = HeaderValue::from_static(media_type);
        response.headers_mut().insert(CONTENT_TYPE, media_type);
        response
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.detail() {
            "" => write!(f, "{}", self.status()),
            detail => write!(f, "{}: {detail}", self.status()),
        }
    }
}

/// A header, if it would arrive unchanged.
pub fn line(name: &str, text: &str) -> std::result::Result<Line, Failure> {
    let is_plain = text.is_ascii() && text.trim_matches(BLANKS) == text;
    let value = HeaderValue::from_str(text).ok().filter(|_| is_plain);
    HeaderName::try_from(name).ok().zip(value).ok_or_else(|| {
        let rule = "must have a valid name, and printable ASCII without spaces around it";
        Failure::unexpected(format!("the header {name:?} {rule}"))
    })
}

/// Like `line`, for a header that the user adds, which must not change how the body is framed.
pub fn added_line(name: &str, text: &str) -> std::result::Result<Line, Failure> {
    match line(name, text)? {
        (CONTENT_LENGTH | TRANSFER_ENCODING, _) => Err(Failure::unexpected(format!(
            "a response cannot be given the header {name:?}"
        ))),
        line => Ok(line),
    }
}

pub fn panicked(payload: Box<dyn Any + Send>) -> BoxError {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref().copied());
    format!("a panic: {}", text.unwrap_or("without a message")).into()
}

/// Logs an error with its sources. Without a logger, it goes to standard error, so it is never lost.
pub fn log_error(context: &Context, error: &(dyn std::error::Error + 'static)) {
    let route = context.known_route().map_or("a request", |it| it.info.id);
    let mut text = format!("{route} failed (request {})", context.request_id());
    for cause in std::iter::successors(Some(error), |it| it.source()).take(16) {
        text += &format!(": {cause}");
    }
    if log::max_level() == log::LevelFilter::Off {
        // `eprintln!` would panic if that stream is closed.
        let _ = std::io::Write::write_all(&mut std::io::stderr(), (text + "\n").as_bytes());
    } else {
        log::error!("{text}");
    }
}
