//! Lets the caller watch each attempt, through hooks and the log.

use std::sync::Arc;
use std::time::Duration;

use reqwest::header::HeaderMap;
use reqwest::{Method, StatusCode};

use super::headers::{BLANKS, checked_value};
use super::{BoxError, Error, Route};

type Before = Arc<dyn Fn(&mut RequestHead) -> Result<(), BoxError> + Send + Sync>;
type After = Arc<dyn Fn(&ResponseHead) -> Result<(), BoxError> + Send + Sync>;

/// A request that is about to be sent. Only changes to `headers` take effect.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RequestHead {
    /// The route's id, such as `files/copy:2`.
    pub route: &'static str,
    /// The method.
    pub method: Method,
    /// The URL, with `***` for a key.
    pub url: String,
    /// The headers, without credentials and cookies.
    pub headers: HeaderMap,
}

/// A response without its body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResponseHead {
    /// The route's id, such as `files/copy:2`.
    pub route: &'static str,
    /// The status.
    pub status: StatusCode,
    /// The headers.
    pub headers: HeaderMap,
}

/// A client's hooks, in the order in which they run.
#[derive(Clone, Default)]
pub struct Hooks {
    pub before: Vec<Before>,
    pub after: Vec<After>,
}

impl Hooks {
    /// Returns the headers as the hooks have left them.
    pub fn run_before(&self, mut head: RequestHead) -> Result<HeaderMap, Error> {
        for hook in &self.before {
            hook(&mut head).map_err(Error::Hook)?;
        }
        for (name, value) in &mut head.headers {
            let text = String::from_utf8_lossy(value.as_bytes());
            *value =
                checked_value(name.as_str(), text.trim_matches(BLANKS)).map_err(Error::Invalid)?;
        }
        Ok(head.headers)
    }

    pub fn run_after(&self, route: &Route, response: &reqwest::Response) -> Result<(), Error> {
        if self.after.is_empty() {
            return Ok(());
        }
        let head = ResponseHead {
            route: route.name,
            status: response.status(),
            headers: response.headers().clone(),
        };
        let mut hooks = self.after.iter();
        hooks.try_for_each(|hook| hook(&head).map_err(Error::Hook))
    }
}

/// Logs one attempt. The line has no value of the call, not even an error's message.
pub fn log_attempt(route: &Route, outcome: Result<StatusCode, &Error>, time: Duration) {
    let shown = || match outcome {
        Ok(status) => status.as_str().to_owned(),
        Err(Error::Timeout(_)) => "timeout".to_owned(),
        Err(Error::Hook(_)) => "hook error".to_owned(),
        Err(error) => match error.response() {
            Some(response) => response.status.as_str().to_owned(),
            None => "transport error".to_owned(),
        },
    };
    let (name, method, path) = (route.name, route.method, route.path);
    log::debug!(
        target: env!("CARGO_CRATE_NAME"),
        "{name} {method} {path}: {} in {} ms",
        shown(),
        time.as_millis()
    );
}
