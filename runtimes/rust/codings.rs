//! Decompresses a response's body as it is read.

use std::io::{self, BufRead, ErrorKind, Read};

use bytes::{Buf as _, Bytes};
use flate2::bufread::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use futures_util::{StreamExt as _, TryStreamExt as _, stream};
use reqwest::header::HeaderMap;

use super::content::{CHUNK_BYTES, Chunks};
use super::headers::{header_text, split_list};
use super::{Error, Fault};

/// Each coding needs its own buffers, and multiplies the size of the content.
const MAX_CODINGS: usize = 4;

#[derive(Clone, Copy)]
pub enum Coding {
    Gzip,
    Deflate,
}

/// The content codings of a response, in the order in which they were applied.
pub fn codings_of(headers: &HeaderMap) -> Result<Vec<Coding>, Fault> {
    let text = header_text(headers, "content-encoding").unwrap_or_default();
    let coding = |name| match name {
        "gzip" | "x-gzip" => Some(Coding::Gzip),
        "deflate" => Some(Coding::Deflate),
        _ => None,
    };
    let names = text.to_ascii_lowercase();
    let codings: Option<Vec<_>> = split_list(&names)
        .filter(|name| *name != "identity")
        .map(coding)
        .collect();
    codings.filter(|it| it.len() <= MAX_CODINGS).ok_or_else(|| {
        let rule = format!("must name at most {MAX_CODINGS} codings, each gzip or deflate");
        Fault::of(rule, &text.as_str().into()).at("Content-Encoding")
    })
}

/// `source` without `coding`. Each chunk has a limited size, however well the data is compressed.
pub fn decompressed(source: Chunks, coding: Coding) -> Chunks {
    let chunks = async move {
        let next = |inflater: Option<Inflater>| async move {
            let Some(mut inflater) = inflater else {
                return Ok(None);
            };
            Ok(inflater.next().await?.map(|chunk| (chunk, Some(inflater))))
        };
        Ok(stream::try_unfold(
            Inflater::open(source, coding).await?,
            next,
        ))
    };
    stream::once(chunks).try_flatten().fuse().boxed()
}

/// The compressed bytes that have arrived. Until the body ends, running out of them is
/// `WouldBlock`, after which flate2's decoders can continue.
struct Input {
    bytes: Bytes,
    has_ended: bool,
}

impl BufRead for Input {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.bytes.is_empty() && !self.has_ended {
            return Err(ErrorKind::WouldBlock.into());
        }
        Ok(&self.bytes)
    }

    fn consume(&mut self, count: usize) {
        self.bytes.advance(count);
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

enum Format {
    Gzip(MultiGzDecoder<Input>),
    Zlib(ZlibDecoder<Input>),
    Raw(DeflateDecoder<Input>),
}

/// Removes one coding.
struct Inflater {
    source: Chunks,
    format: Format,
    space: Vec<u8>,
}

impl Inflater {
    /// `None` for an empty body, which needs no decoding.
    async fn open(mut source: Chunks, coding: Coding) -> Result<Option<Self>, Error> {
        let start = super::content::collect(&mut source, 2).await?;
        let has_zlib_header = match start[..] {
            [] => return Ok(None),
            // The header names the method 8 and a window of at most 32 KiB. It is a multiple of 31.
            [first, second, ..] => {
                first & 0x8f == 8 && u16::from_be_bytes([first, second]).is_multiple_of(31)
            }
            [_] => false,
        };
        let input = Input {
            bytes: start.into(),
            has_ended: false,
        };
        Ok(Some(Self {
            source,
            format: match coding {
                Coding::Gzip => Format::Gzip(MultiGzDecoder::new(input)),
                Coding::Deflate if has_zlib_header => Format::Zlib(ZlibDecoder::new(input)),
                Coding::Deflate => Format::Raw(DeflateDecoder::new(input)),
            },
            space: vec![0; CHUNK_BYTES],
        }))
    }

    async fn next(&mut self) -> Result<Option<Bytes>, Error> {
        // A small body can expand for a long time, during which other tasks must still run.
        tokio::task::coop::consume_budget().await;
        loop {
            let (outcome, input) = match &mut self.format {
                Format::Gzip(it) => (it.read(&mut self.space), it.get_mut()),
                Format::Zlib(it) => (it.read(&mut self.space), it.get_mut()),
                Format::Raw(it) => (it.read(&mut self.space), it.get_mut()),
            };
            match outcome {
                Ok(0) if !input.bytes.is_empty() => {
                    let problem = "the body goes on after its compressed data";
                    return Err(Error::Transport(problem.into()));
                }
                Ok(0) if input.has_ended => return Ok(None),
                Ok(count @ 1..) => return Ok(Some(Bytes::copy_from_slice(&self.space[..count]))),
                Err(error) if error.kind() != ErrorKind::WouldBlock => {
                    return Err(Error::Transport(error.into()));
                }
                _ => match self.source.try_next().await? {
                    Some(bytes) => input.bytes = bytes,
                    None => input.has_ended = true,
                },
            }
        }
    }
}
