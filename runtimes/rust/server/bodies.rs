//! A request's body in each of its forms. What is read to choose a route is kept for the route.

use std::future::poll_fn;
use std::mem::take;
use std::pin::Pin;
use std::task::Poll;

use axum::body::HttpBody as _;
use axum::http::header::{CONTENT_ENCODING, CONTENT_LENGTH, CONTENT_TYPE};
use bytes::Bytes;
use futures_util::{StreamExt as _, stream};
use serde_json::Value;

use super::contract::Name;
use super::multipart::{Form, read_form, too_many_parts};
use super::parameters::{Text, pairs, utf8};
use super::scanner::parse;
use super::{Context, Failure};
use crate::runtime::source::Source;
use crate::runtime::{BoxError, File, media};

pub const FORM: &str = "application/x-www-form-urlencoded";
pub const MULTIPART: &str = "multipart/form-data";

pub fn essence(media_type: &str) -> String {
    let (essence, _) = media_type.split_once(';').unwrap_or((media_type, ""));
    essence.trim().to_ascii_lowercase()
}

/// `wanted` may be a range, such as `image/*`.
pub fn is_of_type(media_type: &str, wanted: &str) -> bool {
    match wanted.strip_suffix('*') {
        Some(start) => essence(media_type).starts_with(start.trim_start_matches("*/")),
        None => media_type == wanted || essence(media_type) == wanted,
    }
}

pub fn too_large(limit: u64) -> Failure {
    Failure::refusal(
        413,
        "size",
        format!("the body is larger than {limit} bytes"),
    )
}

/// The JSON of a whole body, unless that is empty.
pub fn json(content: &[u8], context: &Context) -> Result<Option<Value>, Failure> {
    let text = utf8(content, "the body")?;
    let json = text.strip_prefix('\u{feff}').unwrap_or(text);
    let parsed = (!text.is_empty()).then(|| parse(json, "the body", context.app().limits.depth));
    parsed.transpose()
}

/// The bytes of a body, as they come.
pub struct Incoming {
    pub context: Context,
    /// `None` after its end.
    body: Option<axum::body::Body>,
    peeked: Option<Bytes>,
    size: u64,
}

impl Incoming {
    fn announced_size(&self) -> Option<u64> {
        let line = self.context.request().headers.get(CONTENT_LENGTH)?;
        line.to_str().ok()?.parse().ok()
    }

    /// Refuses a body that is announced as too large, before any of it is read.
    pub fn expect_at_most(&self, limit: u64) -> Result<(), Failure> {
        match self.announced_size() {
            Some(size) if size > limit => Err(too_large(limit)),
            _ => Ok(()),
        }
    }

    /// The next part of a body that may have `limit` bytes. It is never empty.
    pub async fn chunk(&mut self, limit: u64) -> Result<Option<Bytes>, Failure> {
        let mut found = self.peeked.take();
        while let (None, Some(body)) = (&found, &mut self.body) {
            // A timer is made only if the caller has to be waited for.
            let (idle, mut timer) = (self.context.app().limits.idle, None);
            let frame = poll_fn(|task| match Pin::new(&mut *body).poll_frame(task) {
                Poll::Ready(frame) => Poll::Ready(Some(frame)),
                Poll::Pending => {
                    let timer = timer.get_or_insert_with(|| Box::pin(tokio::time::sleep(idle)));
                    timer.as_mut().poll(task).map(|()| None)
                }
            });
            match frame.await {
                Some(Some(Ok(frame))) => found = frame.into_data().ok().filter(|it| !it.is_empty()),
                Some(Some(Err(_))) => return Err(Failure::syntax("the body breaks off")),
                Some(None) => self.body = None,
                None => {
                    let failure = Failure::refusal(408, "timeout", "the body took too long");
                    return Err(failure.with_header("Connection", "close"));
                }
            }
            self.size += found.as_ref().map_or(0, |it| it.len() as u64);
        }
        match self.size > limit {
            true => Err(too_large(limit)),
            false => Ok(found),
        }
    }

    async fn whole(&mut self) -> Result<Bytes, Failure> {
        let limit = self.context.app().limits.body_bytes;
        self.expect_at_most(limit)?;
        let first = self.chunk(limit).await?.unwrap_or_default();
        let Some(second) = self.chunk(limit).await? else {
            return Ok(first);
        };
        let mut content = [first, second].concat();
        while let Some(chunk) = self.chunk(limit).await? {
            content.extend_from_slice(&chunk);
        }
        Ok(content.into())
    }

    /// Moves the rest into a file's content. A failure is also kept as the call's answer.
    fn take_source(&mut self) -> Source {
        let rest = Self {
            context: self.context.clone(),
            body: self.body.take(),
            peeked: self.peeked.take(),
            size: self.size,
        };
        let next = |mut rest: Self| async move {
            match rest.chunk(rest.context.app().limits.file_bytes).await {
                Ok(chunk) => Ok(chunk.map(|it| (it, rest))),
                Err(failure) => {
                    let error = BoxError::from(failure.detail());
                    rest.context.state().broken = Some(failure);
                    Err(error)
                }
            }
        };
        Source::stream(
            stream::try_unfold(rest, next).boxed(),
            self.announced_size(),
        )
    }
}

pub struct Body {
    incoming: Incoming,
    content: Option<Bytes>,
    form: Option<Box<Form>>,
}

impl Body {
    pub fn new(context: &Context, body: axum::body::Body) -> Self {
        let incoming = Incoming {
            context: context.clone(),
            body: Some(body),
            peeked: None,
            size: 0,
        };
        Self {
            incoming,
            content: None,
            form: None,
        }
    }

    pub fn content_type(&self) -> std::borrow::Cow<'_, str> {
        let line = self.incoming.context.request().headers.get(CONTENT_TYPE);
        String::from_utf8_lossy(line.map_or(&[], |it| it.as_bytes()))
    }

    /// Refuses a body of another media type, and one that is compressed.
    fn demand(&self, media_type: Option<&str>) -> Result<(), Failure> {
        let lines = self
            .incoming
            .context
            .request()
            .headers
            .get_all(CONTENT_ENCODING);
        let mut codings = lines
            .iter()
            .flat_map(|it| it.as_bytes().split(|it| *it == b','));
        let is_plain = |it: &[u8]| it.is_empty() || it.eq_ignore_ascii_case(b"identity");
        if !codings.all(|it| is_plain(it.trim_ascii())) {
            let failure = Failure::refusal(415, "encoding", "the body must be uncompressed");
            return Err(failure.with_header("Accept-Encoding", "identity"));
        }
        self.demand_type(media_type)
    }

    pub fn demand_type(&self, media_type: Option<&str>) -> Result<(), Failure> {
        match media_type {
            Some(wanted) if !is_of_type(&self.content_type(), wanted) => {
                let detail = format!("the header `Content-Type` must be `{wanted}`");
                Err(Failure::refusal(400, "media_type", detail))
            }
            _ => Ok(()),
        }
    }

    pub async fn content(&mut self) -> Result<Bytes, Failure> {
        if self.form.is_some() {
            return Err(Failure::refusal(
                400,
                "media_type",
                "this route takes no multipart form",
            ));
        }
        if self.content.is_none() {
            self.content = Some(self.incoming.whole().await?);
        }
        Ok(self.content.clone().unwrap_or_default())
    }

    /// The content, which must be empty or else of this media type.
    pub async fn checked_content(&mut self, media_type: Option<&str>) -> Result<Bytes, Failure> {
        let content = self.content().await?;
        if !content.is_empty() {
            self.demand(media_type)?;
        }
        Ok(content)
    }

    pub async fn form(&mut self, media_type: Option<&str>) -> Result<Vec<(String, Text)>, Failure> {
        let content = self.checked_content(media_type).await?;
        let most = self.incoming.context.app().limits.form_parts;
        if memchr::memchr_iter(b'&', &content).count() >= most {
            return Err(too_many_parts(most));
        }
        pairs(&content)
    }

    pub async fn parts(&mut self, known: &[&Name]) -> Result<&mut Form, Failure> {
        // A form of optional fields may have no parts at all.
        if self.form.is_none() && !(self.content_type().is_empty() && self.is_empty().await?) {
            self.demand(Some(MULTIPART))?;
            let boundary = media::parameter(&self.content_type(), "boundary");
            self.form = Some(Box::new(
                read_form(&mut self.incoming, boundary, known).await?,
            ));
        }
        Ok(self.form.get_or_insert_default())
    }

    pub async fn is_empty(&mut self) -> Result<bool, Failure> {
        if self.content.is_some() || self.form.is_some() {
            return Ok(self.content().await?.is_empty());
        }
        let incoming = &mut self.incoming;
        incoming.peeked = incoming
            .chunk(incoming.context.app().limits.file_bytes)
            .await?;
        Ok(incoming.peeked.is_none())
    }

    /// The body as a file, which is read as the handler asks for it.
    pub async fn file(&mut self) -> Result<File, Failure> {
        let limit = self.incoming.context.app().limits.file_bytes;
        self.incoming.expect_at_most(limit)?;
        let mut file = match self.is_empty().await? || self.content.is_some() {
            true => File::from_bytes(take(&mut self.content).unwrap_or_default()),
            false => File::new(self.incoming.take_source()),
        };
        file.name = media::file_name(&self.incoming.context.request().headers);
        file.media_type = Some(self.content_type().into_owned()).filter(|it| !it.is_empty());
        Ok(file)
    }
}
