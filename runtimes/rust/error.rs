//! The errors of a call, and the response that they contain.

use std::convert::Infallible;
use std::fmt;
use std::time::{Duration, SystemTime};

use reqwest::StatusCode;
use reqwest::header::{HeaderMap, RETRY_AFTER};
use serde_json::Value;

use super::fault::clip;
use super::json_text::parse;
use super::secrets::{Discreet, Secrets};
use super::{Fault, OAuthError};

/// Any error.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// The outcome of a call to a route whose own error is `E`.
pub type Result<T, E = Infallible> = std::result::Result<T, Error<E>>;

/// Why a call failed. `E` is the route's own error.
#[non_exhaustive]
pub enum Error<E = Infallible> {
    /// The route responded with its own error.
    Route {
        /// The error, as the spec declares it.
        error: E,
        /// The response that contained it.
        response: Box<Response>,
    },
    /// Any other unsuccessful status, such as 401, or 429 once the retries are used up.
    Http(Box<Response>),
    /// A successful response whose content does not fit the spec.
    Decode {
        /// What does not fit.
        fault: Fault,
        /// The response that contained it.
        response: Box<Response>,
    },
    /// The connection failed or was cut, compressed data is corrupt, or an upload's source failed.
    Transport(BoxError),
    /// There was no progress for this long.
    Timeout(Duration),
    /// The argument or a setting was rejected, and nothing was sent.
    Invalid(Fault),
    /// A provider of a token or of other credentials failed.
    Token(BoxError),
    /// No OAuth token could be fetched.
    OAuth(OAuthError),
    /// A hook failed.
    Hook(BoxError),
    /// A [`File`](super::File) could not be read from its source, or saved.
    Io(std::io::Error),
}

/// What the status of a failure means on any route.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StatusClass {
    /// 400.
    BadRequest,
    /// 401.
    Unauthorized,
    /// 403.
    Forbidden,
    /// 404.
    NotFound,
    /// 409.
    Conflict,
    /// 422.
    Unprocessable,
    /// 429.
    RateLimited,
    /// From 500 to 599.
    ServerError,
}

impl<E> Error<E> {
    /// The route's own error, if this is one.
    pub fn route(&self) -> Option<&E> {
        if let Self::Route { error, .. } = self {
            Some(error)
        } else {
            None
        }
    }

    /// The server's response, if there was one.
    pub fn response(&self) -> Option<&Response> {
        match self {
            Self::Route { response, .. } | Self::Http(response) | Self::Decode { response, .. } => {
                Some(response)
            }
            _ => None,
        }
    }

    /// The status of the server's response, if there was one.
    pub fn status(&self) -> Option<StatusCode> {
        self.response().map(|it| it.status)
    }

    /// What the status means, whether this is the route's own error or an HTTP error.
    pub fn class(&self) -> Option<StatusClass> {
        Some(match self.status()?.as_u16() {
            400 => StatusClass::BadRequest,
            401 => StatusClass::Unauthorized,
            403 => StatusClass::Forbidden,
            404 => StatusClass::NotFound,
            409 => StatusClass::Conflict,
            422 => StatusClass::Unprocessable,
            429 => StatusClass::RateLimited,
            500..600 => StatusClass::ServerError,
            _ => return None,
        })
    }

    /// Converts the route's own error, and leaves any other kind of error unchanged.
    pub fn map_route<F>(self, change: impl FnOnce(E) -> F) -> Error<F> {
        match self {
            Self::Route { error, response } => Error::Route {
                error: change(error),
                response,
            },
            Self::Http(response) => Error::Http(response),
            Self::Decode { fault, response } => Error::Decode { fault, response },
            Self::Transport(cause) => Error::Transport(cause),
            Self::Timeout(limit) => Error::Timeout(limit),
            Self::Invalid(fault) => Error::Invalid(fault),
            Self::Token(cause) => Error::Token(cause),
            Self::OAuth(cause) => Error::OAuth(cause),
            Self::Hook(cause) => Error::Hook(cause),
            Self::Io(cause) => Error::Io(cause),
        }
    }
}

impl Error {
    /// Converts this error to the error type of any route, so that `?` works in a function that
    /// returns that type.
    pub fn widen<E>(self) -> Error<E> {
        self.map_route(|never| match never {})
    }

    /// Wraps an error of reqwest. The URL is removed, because its query may contain secrets.
    pub(crate) fn transport(cause: reqwest::Error) -> Self {
        Self::Transport(cause.without_url().into())
    }
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (response, mut text) = match self {
            Self::Route { error, response } => (response, format!("{error:?}")),
            Self::Http(response) => {
                let body = clip(&response.body).replace(char::is_control, " ");
                (
                    response,
                    format!("HTTP {} {body}", response.status.as_u16()),
                )
            }
            Self::Decode { fault, response } => (response, format!("in the response, {fault}")),
            Self::Transport(cause) if cause.is::<Unfinished>() => return write!(f, "{cause}"),
            Self::Transport(_) => return f.write_str("the connection failed"),
            Self::Timeout(limit) => return write!(f, "no progress in {limit:?}"),
            Self::Invalid(fault) => return fmt::Display::fmt(fault, f),
            Self::Token(_) => return f.write_str("the token provider failed"),
            Self::OAuth(cause) => return fmt::Display::fmt(cause, f),
            Self::Hook(_) => return f.write_str("a hook failed"),
            Self::Io(_) => return f.write_str("a file could not be read or written"),
        };
        text.extend(response.request_id().map(|id| format!(" (request {id})")));
        write!(f, "{}: {}", response.route, response.secrets.hide_in(text))
    }
}

/// As if it were derived, but without the credentials that a server has repeated.
impl<E: fmt::Debug> fmt::Debug for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut with_response = |name, key, value: &dyn fmt::Debug, response: &Response| {
            f.debug_struct(name)
                .field(key, &Discreet(value, &response.secrets))
                .field("response", response)
                .finish()
        };
        let (name, value): (_, &dyn fmt::Debug) = match self {
            Self::Route { error, response } => {
                return with_response("Route", "error", error, response);
            }
            Self::Decode { fault, response } => {
                return with_response("Decode", "fault", fault, response);
            }
            Self::Http(response) => ("Http", response),
            Self::Transport(cause) => ("Transport", cause),
            Self::Timeout(limit) => ("Timeout", limit),
            Self::Invalid(fault) => ("Invalid", fault),
            Self::Token(cause) => ("Token", cause),
            Self::OAuth(cause) => ("OAuth", cause),
            Self::Hook(cause) => ("Hook", cause),
            Self::Io(cause) => ("Io", cause),
        };
        f.debug_tuple(name).field(value).finish()
    }
}

impl<E: fmt::Debug> std::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Transport(cause) if cause.is::<Unfinished>() => None,
            Self::Transport(cause) | Self::Token(cause) | Self::Hook(cause) => Some(cause.as_ref()),
            Self::OAuth(error) => error.source(),
            Self::Io(cause) => Some(cause),
            _ => None,
        }
    }
}

/// The cause of the error for a stream that stopped before this data, which must end it.
#[derive(Debug)]
pub struct Unfinished(pub &'static str);

impl fmt::Display for Unfinished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the stream stopped before its end, {:?}", self.0)
    }
}

impl std::error::Error for Unfinished {}

/// The server's response to a call that failed.
#[derive(Clone)]
#[non_exhaustive]
pub struct Response {
    /// The route's name in the spec.
    pub route: &'static str,
    /// The status.
    pub status: StatusCode,
    /// The headers.
    pub headers: HeaderMap,
    /// The body as text. A very long one is truncated.
    pub body: String,
    /// The body, if it is not UTF-8.
    pub(super) binary: Option<Vec<u8>>,
    /// False if the body is truncated or has an unknown coding.
    pub(super) is_whole: bool,
    /// What messages must not show.
    pub(super) secrets: Secrets,
}

impl Response {
    /// The id by which the server's operators can find the request.
    pub fn request_id(&self) -> Option<&str> {
        ["x-request-id", "x-dropbox-request-id"]
            .into_iter()
            .find_map(|name| str::from_utf8(self.headers.get(name)?.as_bytes()).ok())
    }

    /// How long the server wants the client to wait.
    pub fn retry_after(&self) -> Option<Duration> {
        let seconds = |count: f64| {
            (count >= 0.0).then(|| Duration::try_from_secs_f64(count).unwrap_or(Duration::MAX))
        };
        let Some(header) = self.headers.get(RETRY_AFTER) else {
            return seconds(self.json()?.pointer("/error/retry_after")?.as_f64()?);
        };
        let header = header.to_str().ok()?;
        header.parse().ok().and_then(seconds).or_else(|| {
            // HTTP has two older forms of date, which recipients must still accept.
            let read = |form| {
                Some(
                    chrono::NaiveDateTime::parse_from_str(header, form)
                        .ok()?
                        .and_utc(),
                )
            };
            let older = || {
                ["%A, %d-%b-%y %T GMT", "%a %b %e %T %Y"]
                    .into_iter()
                    .find_map(read)
            };
            let standard = chrono::DateTime::parse_from_rfc2822(header)
                .ok()
                .map(|date| date.to_utc());
            let then = SystemTime::from(standard.or_else(older)?);
            Some(then.duration_since(SystemTime::now()).unwrap_or_default())
        })
    }

    /// The text for the end user that a Dropbox error may contain.
    pub fn user_message(&self) -> Option<String> {
        let json = self.json()?;
        let message = json.get("user_message")?;
        message
            .get("text")
            .unwrap_or(message)
            .as_str()
            .map(str::to_owned)
    }

    /// The body's bytes, if they are what the server meant.
    pub(super) fn content(&self) -> Option<&[u8]> {
        let bytes = self.binary.as_deref().unwrap_or(self.body.as_bytes());
        self.is_whole.then_some(bytes)
    }

    pub(crate) fn json(&self) -> Option<Value> {
        parse(self.content()?).ok()
    }

    /// The error in the envelope that the body is.
    pub(super) fn wrapped(&self) -> Option<Value> {
        self.json()?.get_mut("error").map(Value::take)
    }
}

/// Leaves out the headers and the body, which may contain cookies and redacted members.
impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response")
            .field("route", &self.route)
            .field("status", &self.status)
            .field("request_id", &Discreet(&self.request_id(), &self.secrets))
            .finish_non_exhaustive()
    }
}
