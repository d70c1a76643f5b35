//! The body of a request, as it is handed to reqwest.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt as _, TryStreamExt as _};

use super::content::{CHUNK_BYTES, Source};
use super::{BoxError, Content};

/// Larger bodies are sent in chunks, so that the timeout can see their progress.
const LARGE_BYTES: usize = 1 << 20;

type Pieces = BoxStream<'static, Result<Bytes, BoxError>>;

/// A body that all the requests of a call share.
#[derive(Clone)]
pub enum Upload {
    Memory(Bytes),
    /// The stream is taken out when it is first read, so it outlasts a failure to connect.
    Stream(Arc<Mutex<Option<Pieces>>>),
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Upload {
    pub fn new(content: Content) -> Self {
        match content.0 {
            Source::Memory(bytes) => Self::Memory(bytes),
            Source::Stream(pieces) => Self::Stream(Arc::new(Mutex::new(Some(pieces)))),
        }
    }

    pub fn is_repeatable(&self) -> bool {
        matches!(self, Self::Memory(_))
    }

    /// The length, unless the body is a stream.
    pub fn length(&self) -> Option<u64> {
        match self {
            Self::Memory(bytes) => Some(bytes.len() as u64),
            Self::Stream(_) => None,
        }
    }

    /// The body of one request, which declares `length`. It calls `note` whenever it is read.
    pub async fn open(
        self,
        length: Option<u64>,
        note: impl Fn() + Send + 'static,
    ) -> Result<reqwest::Body, BoxError> {
        let pieces = match self {
            Self::Memory(bytes) if bytes.len() <= LARGE_BYTES => return Ok(bytes.into()),
            Self::Memory(bytes) => {
                let starts = (0..bytes.len()).step_by(CHUNK_BYTES);
                let piece =
                    move |start| Ok(bytes.slice(start..bytes.len().min(start + CHUNK_BYTES)));
                stream::iter(starts).map(piece).boxed()
            }
            Self::Stream(shared) => {
                let take =
                    async move { lock(&shared).take().ok_or("the content was already read") };
                let pieces = stream::once(take)
                    .err_into::<BoxError>()
                    .try_flatten()
                    .boxed();
                match length {
                    // reqwest does not read a body of this length, so it would miss any content.
                    Some(0) => {
                        with_length(pieces, 0).try_next().await?;
                        return Ok(Bytes::new().into());
                    }
                    Some(length) => with_length(pieces, length),
                    None => pieces,
                }
            }
        };
        Ok(reqwest::Body::wrap_stream(pieces.inspect(move |_| note())))
    }
}

/// Fails unless `pieces` have exactly `length` bytes. The last piece waits for the stream's end,
/// because the server would otherwise take the start of a longer stream for all of it.
fn with_length(pieces: Pieces, length: u64) -> Pieces {
    let next = move |(mut pieces, left): (Pieces, u64)| async move {
        let wrong = |how| format!("the content is {how} than its Content-Length of {length}");
        let Some(piece) = pieces.try_next().await? else {
            return if left == 0 {
                Ok(None)
            } else {
                Err(wrong("shorter").into())
            };
        };
        match left.checked_sub(piece.len() as u64) {
            Some(left) if left > 0 || pieces.try_next().await?.is_none() => {
                Ok(Some((piece, (pieces, left))))
            }
            _ => Err(wrong("longer").into()),
        }
    };
    let filled = pieces.try_filter(|piece| std::future::ready(!piece.is_empty()));
    stream::try_unfold((filled.fuse().boxed(), length), next).boxed()
}
