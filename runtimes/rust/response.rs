//! Reads a response, as far as it is not left for the caller to stream.

use std::time::Duration;

use futures_util::{StreamExt as _, TryStreamExt as _, stream};
use reqwest::header::HeaderMap;
use reqwest::{StatusCode, Url};

use super::codings::{codings_of, decompressed};
use super::content::{Chunks, chunks, collect};
use super::headers::header_text;
use super::request::Request;
use super::secrets::Secrets;
use super::source::Source;
use super::{Body, Client, Error, Fault, File, Response, Route, media};

const MAX_ERROR_BYTES: usize = 1 << 20;

/// A response that has not been decoded yet. `body` is empty if the content is streamed.
pub struct RawResponse {
    pub route: &'static Route,
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
    pub file: Option<File>,
    pub unread: Option<Box<Unread>>,
    /// Where it came from, after any redirects. The query may have an API key.
    pub url: Url,
    secrets: Secrets,
}

/// A body of events or lines, with what it takes to ask for the rest if it breaks off.
pub struct Unread {
    pub client: Client,
    pub route: &'static Route,
    pub request: Request,
    /// What an error says about the response.
    pub response: Box<Response>,
    pub chunks: Chunks,
}

/// Reads a response. A download's content is left unread, and a failure is an `Error::Http`.
pub async fn receive(
    route: &'static Route,
    mut response: reqwest::Response,
    timeout: Duration,
    secrets: Secrets,
) -> Result<(RawResponse, Chunks), Error> {
    let mut raw = RawResponse {
        route,
        status: response.status(),
        headers: std::mem::take(response.headers_mut()),
        body: Vec::new(),
        file: None,
        unread: None,
        url: response.url().clone(),
        secrets,
    };
    let expected = route.body_of_success(raw.status.as_u16());
    let mut length = response.content_length();
    let mut rest = chunks(response, timeout);
    if expected == Some(Body::None) {
        // The body is ignored, but reading it frees the connection for another call.
        raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
        return Ok((raw, rest));
    }
    match codings_of(&raw.headers) {
        Ok(codings) => {
            length = length.filter(|it| codings.is_empty() || *it == 0);
            rest = codings.into_iter().rev().fold(rest, decompressed);
        }
        Err(fault) => {
            raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
            if !raw.body.is_empty() {
                let mut response = raw.to_response();
                response.is_whole = false;
                return Err(match expected {
                    Some(_) => Error::Decode { fault, response },
                    None => Error::Http(response),
                });
            }
        }
    }
    match expected {
        None => {
            raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
            let mut response = raw.to_response();
            if raw.body.len() >= MAX_ERROR_BYTES {
                response.is_whole = matches!(rest.try_next().await, Ok(None));
            }
            return Err(Error::Http(response));
        }
        Some(Body::Events) if raw.status != StatusCode::NO_CONTENT => {
            if let Err(fault) = media::check_events(&raw.headers) {
                // The body may explain it, but one without a length may never end.
                if length.is_some() {
                    raw.body = collect(&mut rest, MAX_ERROR_BYTES).await?;
                }
                return Err(raw.decode_error(fault));
            }
        }
        Some(Body::Stream | Body::Events | Body::Lines) => {}
        Some(Body::File) => {
            let content = std::mem::replace(&mut rest, stream::empty().boxed());
            let mut file = File::new(Source::stream(content.err_into().boxed(), length));
            file.name = media::file_name(&raw.headers);
            file.media_type = header_text(&raw.headers, "content-type");
            raw.file = Some(file);
        }
        Some(_) => raw.body = collect(&mut rest, usize::MAX).await?,
    }
    Ok((raw, rest))
}

impl RawResponse {
    /// The error for a response that does not fit the spec.
    pub fn decode_error(&self, fault: Fault) -> Error {
        Error::Decode {
            fault,
            response: self.to_response(),
        }
    }

    pub fn to_response(&self) -> Box<Response> {
        Box::new(Response {
            route: self.route.name,
            status: self.status,
            headers: self.headers.clone(),
            body: String::from_utf8_lossy(&self.body).into_owned(),
            binary: str::from_utf8(&self.body)
                .is_err()
                .then(|| self.body.clone()),
            is_whole: true,
            secrets: self.secrets.clone(),
        })
    }
}
