//! Compares a file on disk with what it should contain.

use std::fs;
use std::io::{self, BufReader, Read, Seek};
use std::path::Path;

/// How a file differs from what it should be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Difference {
    Missing,
    Stale,
    /// The only difference is CRLF instead of LF, as after a git checkout with `core.autocrlf`.
    LineEnds,
    /// An earlier run wrote the file, and it is no longer generated.
    LeftOver,
}

impl Difference {
    /// Compares a file with its new contents. The file is streamed, because it may be large.
    pub(super) fn of_file(path: &Path, new: &[Vec<u8>]) -> io::Result<Option<Self>> {
        let (mut old, mut read) = (
            BufReader::with_capacity(64 << 10, fs::File::open(path)?),
            Vec::new(),
        );
        let mut holds = |piece: &[u8], most: usize| {
            read.clear();
            (&mut old)
                .take(most as u64)
                .read_to_end(&mut read)
                .map(|_| read == piece)
        };
        if new.iter().try_fold(true, |same, piece| {
            Ok::<_, io::Error>(same && holds(piece, piece.len())?)
        })? && holds(b"", 1)?
        {
            return Ok(None);
        }
        old.rewind()?;
        let (mut old, mut new) = (old.bytes().peekable(), new.iter().flatten());
        while let Some(byte) = old.next().transpose()? {
            let ends_line = byte == b'\r' && matches!(old.peek(), Some(Ok(b'\n')));
            if !ends_line && new.next() != Some(&byte) {
                return Ok(Some(Self::Stale));
            }
        }
        Ok(Some(if new.next().is_none() {
            Self::LineEnds
        } else {
            Self::Stale
        }))
    }

    /// True if `--check` should fail. Different line endings do not count, although writing
    /// restores them.
    pub(crate) fn is_outdated(self) -> bool {
        self != Self::LineEnds
    }
}
