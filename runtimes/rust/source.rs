//! Where the bytes of an upload or a file come from.

use std::io::{self, Read as _, Seek as _, SeekFrom};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt as _, TryStreamExt as _};

use super::BoxError;
use super::content::CHUNK_BYTES;
use super::upload::lock;

/// Each read of a file waits for another thread, so it takes more than a chunk.
const DISK_BYTES: usize = 1 << 18;

pub const ALREADY_READ: &str = "was already read, and is a stream that can be read only once";

pub type Pieces = BoxStream<'static, Result<Bytes, BoxError>>;

#[derive(Clone)]
pub enum Source {
    Memory(Bytes),
    /// A regular file from `start` on. Each reader keeps its own position.
    Disk {
        file: Arc<Mutex<std::fs::File>>,
        start: u64,
        length: u64,
    },
    /// The stream is taken out when it is first read, so it outlasts a failure to connect.
    Stream {
        pieces: Arc<Mutex<Option<Pieces>>>,
        length: Option<u64>,
    },
}

impl Source {
    pub fn stream(pieces: Pieces, length: Option<u64>) -> Self {
        let pieces = Arc::new(Mutex::new(Some(pieces)));
        Self::Stream { pieces, length }
    }

    pub fn length(&self) -> Option<u64> {
        match self {
            Self::Memory(bytes) => Some(bytes.len() as u64),
            Self::Disk { length, .. } => Some(*length),
            Self::Stream { length, .. } => *length,
        }
    }

    pub fn is_repeatable(&self) -> bool {
        !matches!(self, Self::Stream { .. })
    }

    pub fn is_spent(&self) -> bool {
        matches!(self, Self::Stream { pieces, .. } if lock(pieces).is_none())
    }

    /// The content. It fails if that does not have the length that was promised.
    pub fn read(self) -> Pieces {
        let length = self.length();
        let pieces = match self {
            Self::Memory(bytes) => {
                let starts = (0..bytes.len()).step_by(CHUNK_BYTES);
                let piece =
                    move |start| Ok(bytes.slice(start..bytes.len().min(start + CHUNK_BYTES)));
                return stream::iter(starts).map(piece).boxed();
            }
            Self::Disk { file, start, .. } => {
                stream::try_unfold(start, move |at| read_at(Arc::clone(&file), at)).boxed()
            }
            Self::Stream { pieces, .. } => {
                let spent = || BoxError::from(format!("the content {ALREADY_READ}"));
                let take = async move { lock(&pieces).take().ok_or_else(spent) };
                stream::once(take).try_flatten().boxed()
            }
        };
        match length {
            Some(length) => with_length(pieces, length),
            None => pieces,
        }
    }
}

/// Bytes in memory are compared. Other sources are equal only to their clones.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Memory(a), Self::Memory(b)) => a == b,
            (Self::Disk { file: a, .. }, Self::Disk { file: b, .. }) => Arc::ptr_eq(a, b),
            (Self::Stream { pieces: a, .. }, Self::Stream { pieces: b, .. }) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

/// The piece of a file at a position, and the position after it. `None` at the end.
pub async fn read_at(
    file: Arc<Mutex<std::fs::File>>,
    at: u64,
) -> Result<Option<(Bytes, u64)>, BoxError> {
    let read = move || {
        let (mut file, mut piece) = (lock(&file), Vec::with_capacity(DISK_BYTES));
        file.seek(SeekFrom::Start(at))?;
        (&*file).take(DISK_BYTES as u64).read_to_end(&mut piece)?;
        io::Result::Ok(piece)
    };
    let piece = tokio::task::spawn_blocking(read).await??;
    let next = at + piece.len() as u64;
    Ok((!piece.is_empty()).then(|| (piece.into(), next)))
}

/// Fails unless `pieces` have exactly `length` bytes. The last piece waits for the stream's end,
/// because the server would otherwise take the start of a longer stream for all of it.
pub fn with_length(pieces: Pieces, length: u64) -> Pieces {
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
