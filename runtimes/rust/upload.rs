//! The body of a request, as it is handed to reqwest.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use futures_util::{StreamExt as _, TryStreamExt as _, stream};

use super::BoxError;
use super::source::{Source, with_length};

/// Larger bodies are sent in chunks, so that the timeout can see their progress.
const LARGE_BYTES: usize = 1 << 20;

/// A body that all the requests of a call share: its sources, one after another.
#[derive(Clone)]
pub struct Upload(Arc<[Source]>);

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Upload {
    pub fn new(sources: impl Into<Arc<[Source]>>) -> Self {
        Self(sources.into())
    }

    pub fn of_bytes(bytes: impl Into<Bytes>) -> Self {
        Self::new([Source::Memory(bytes.into())])
    }

    pub fn is_repeatable(&self) -> bool {
        self.0.iter().all(Source::is_repeatable)
    }

    /// The length, if that of every source is known.
    pub fn length(&self) -> Option<u64> {
        let mut sources = self.0.iter();
        sources.try_fold(0_u64, |sum, it| sum.checked_add(it.length()?))
    }

    /// The body of one request, which declares `length`. It calls `note` whenever it is read.
    pub async fn open(
        self,
        length: Option<u64>,
        note: impl Fn() + Send + 'static,
    ) -> Result<reqwest::Body, BoxError> {
        let pieces = match &*self.0 {
            [Source::Memory(bytes)] if bytes.len() <= LARGE_BYTES => {
                return Ok(bytes.clone().into());
            }
            sources => stream::iter(Vec::from(sources))
                .flat_map(Source::read)
                .boxed(),
        };
        let pieces = match length {
            // reqwest does not read a body of this length, so it would miss any content.
            Some(0) => {
                with_length(pieces, 0).try_next().await?;
                return Ok(Bytes::new().into());
            }
            Some(length) if self.length().is_none() => with_length(pieces, length),
            // A source whose length is known checks it itself.
            _ => pieces,
        };
        Ok(reqwest::Body::wrap_stream(pieces.inspect(move |_| note())))
    }
}
