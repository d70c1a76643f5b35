//! The content of uploads and downloads.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt as _, TryStreamExt as _};
use reqwest::header::HeaderMap;
use tokio::io::{AsyncRead, ReadBuf};

use super::source::Source;
use super::{BoxError, Error};

pub const CHUNK_BYTES: usize = 1 << 16;

/// The part of a response's body that has not been read yet.
pub type Chunks = BoxStream<'static, Result<Bytes, Error>>;

/// What an upload sends: bytes, text or a [`File`](super::File) through `From`, or a stream.
///
/// A stream can be read only once, so it is never sent twice.
pub struct Content(pub(super) Source);

impl Content {
    /// Sends the chunks of a stream as they come.
    pub fn from_stream<B, E>(chunks: impl Stream<Item = Result<B, E>> + Send + 'static) -> Self
    where
        B: Into<Bytes>,
        E: Into<BoxError>,
    {
        let pieces = chunks.map(|chunk| chunk.map(Into::into).map_err(Into::into));
        Self(Source::stream(pieces.boxed(), None))
    }

    /// Sends the contents of a reader, such as a `tokio::fs::File`.
    pub fn from_reader(reader: impl AsyncRead + Send + 'static) -> Self {
        let (mut reader, mut space) = (Box::pin(reader), vec![0; CHUNK_BYTES]);
        Self::from_stream(stream::poll_fn(move |context| {
            let mut buffer = ReadBuf::new(&mut space);
            reader
                .as_mut()
                .poll_read(context, &mut buffer)
                .map(|outcome| match outcome {
                    Ok(()) if buffer.filled().is_empty() => None,
                    outcome => Some(outcome.map(|()| Bytes::copy_from_slice(buffer.filled()))),
                })
        }))
    }
}

impl<T: Into<Bytes>> From<T> for Content {
    fn from(bytes: T) -> Self {
        Self(Source::Memory(bytes.into()))
    }
}

impl fmt::Debug for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Content").finish_non_exhaustive()
    }
}

/// A result with content, which arrives as it is read. It is also a `Stream` of chunks.
pub struct Download<T> {
    /// The route's result.
    pub result: T,
    /// The headers of the response.
    pub headers: HeaderMap,
    pub(super) chunks: Chunks,
}

impl<T> Download<T> {
    /// The next chunk of the content, or `None` at its end.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>, Error> {
        self.chunks.try_next().await
    }

    /// All of the content that is left, in memory.
    pub async fn bytes(&mut self) -> Result<Vec<u8>, Error> {
        collect(&mut self.chunks, usize::MAX).await
    }
}

/// The result is never pinned, so `T` need not be `Unpin`.
impl<T> Unpin for Download<T> {}

impl<T> Stream for Download<T> {
    type Item = Result<Bytes, Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        self.chunks.poll_next_unpin(context)
    }
}

impl<T: fmt::Debug> fmt::Debug for Download<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Download")
            .field("result", &self.result)
            .finish_non_exhaustive()
    }
}

/// A response's body as a stream. The timeout runs only while the caller waits for a chunk.
pub fn chunks(response: reqwest::Response, limit: Duration) -> Chunks {
    let next = move |mut response: reqwest::Response| async move {
        let chunk = tokio::time::timeout(limit, response.chunk())
            .await
            .map_err(|_| Error::Timeout(limit))?;
        Ok(chunk
            .map_err(Error::transport)?
            .map(|chunk| (chunk, response)))
    };
    stream::try_unfold(response, next).fuse().boxed()
}

/// Reads chunks into memory, until the end or until there are at least `limit` bytes.
pub async fn collect(chunks: &mut Chunks, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    while bytes.len() < limit {
        let Some(chunk) = chunks.try_next().await? else {
            break;
        };
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}
