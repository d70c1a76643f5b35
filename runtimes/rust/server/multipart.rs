//! Reads a multipart form as it comes, in linear time. Its larger files go to one temporary file.

use std::sync::{Arc, Mutex};

use bytes::{Bytes, BytesMut};
use futures_util::{StreamExt as _, stream};
use tokio::io::AsyncWriteExt as _;

use super::bodies::{Incoming, too_large};
use super::contract::Name;
use super::parameters::{Text, utf8};
use super::{Failure, Limits};
use crate::runtime::headers::BLANKS;
use crate::runtime::source::{Source, read_at};
use crate::runtime::{BoxError, File, media};

/// How much of a form's files stays in memory, and how much is written at a time.
const IN_MEMORY_BYTES: usize = 1 << 20;
const HEAD_BYTES: usize = 16 << 10;
/// RFC 2046 allows 70. Each chunk is searched together with this much of the one before.
const BOUNDARY_BYTES: usize = 256;

#[derive(Default)]
pub struct Form {
    /// Each part's name, and its text, its bytes or its position in `files`.
    pub texts: Vec<(String, Text)>,
    pub files: Vec<File>,
}

fn malformed(problem: &str) -> Failure {
    Failure::syntax(format!("the body is not a multipart form: {problem}"))
}

pub fn too_many_parts(limit: usize) -> Failure {
    Failure::refusal(
        413,
        "parts",
        format!("the form has more than {limit} parts"),
    )
}

pub async fn read_form(
    incoming: &mut Incoming,
    boundary: Option<String>,
    known: &[&Name],
) -> Result<Form, Failure> {
    let boundary = boundary.filter(|it| (1..=BOUNDARY_BYTES).contains(&it.len()));
    let boundary =
        boundary.ok_or_else(|| malformed("its `Content-Type` has no usable boundary"))?;
    let limits = incoming.context.app().limits;
    let most = limits.body_bytes.saturating_add(limits.file_bytes);
    incoming.expect_at_most(most)?;
    let mut reader = Reader {
        incoming,
        limits,
        most,
        buffer: BytesMut::from("\r\n"),
        text_bytes: 0,
        file_bytes: 0,
        spool: None,
    };
    reader
        .form(format!("\r\n--{boundary}").as_bytes(), known)
        .await
}

struct Reader<'a> {
    incoming: &'a mut Incoming,
    limits: Limits,
    most: u64,
    buffer: BytesMut,
    text_bytes: u64,
    file_bytes: u64,
    spool: Option<Spool>,
}

/// The temporary file. It has no name, so it is gone once the last of its readers is dropped.
struct Spool {
    writer: tokio::fs::File,
    reader: Arc<Mutex<std::fs::File>>,
    size: u64,
}

impl Spool {
    async fn new() -> Result<Self, Failure> {
        let file = tokio::task::spawn_blocking(tempfile::tempfile).await??;
        Ok(Self {
            reader: Arc::new(Mutex::new(file.try_clone()?)),
            writer: file.into(),
            size: 0,
        })
    }

    /// The last `length` bytes.
    fn last(&self, length: u64) -> Source {
        let (file, end) = (Arc::clone(&self.reader), self.size);
        let next = move |at: u64| {
            let piece = (at < end).then(|| read_at(Arc::clone(&file), at));
            async move {
                let Some(piece) = piece else {
                    return Ok::<_, BoxError>(None);
                };
                Ok(piece
                    .await?
                    .map(|(piece, next)| (piece.slice(..(next.min(end) - at) as usize), next)))
            }
        };
        Source::stream(stream::try_unfold(end - length, next).boxed(), Some(length))
    }
}

impl Reader<'_> {
    async fn fill(&mut self) -> Result<(), Failure> {
        let chunk = self.incoming.chunk(self.most).await?;
        let chunk = chunk.ok_or_else(|| malformed("it ends early"))?;
        self.buffer.extend_from_slice(&chunk);
        Ok(())
    }

    /// The next bytes before `end`, and whether they are the last.
    async fn piece(&mut self, end: &[u8]) -> Result<(BytesMut, bool), Failure> {
        loop {
            if let Some(at) = memchr::memmem::find(&self.buffer, end) {
                return Ok((self.buffer.split_to(at + end.len()).split_to(at), true));
            }
            // The buffer's last bytes may be the start of `end`.
            if self.buffer.len() > end.len() {
                return Ok((self.buffer.split_to(self.buffer.len() - end.len()), false));
            }
            self.fill().await?;
        }
    }

    async fn text(&mut self, end: &[u8], most: usize) -> Result<Bytes, Failure> {
        let mut text = Vec::new();
        loop {
            let (piece, is_last) = self.piece(end).await?;
            self.text_bytes += piece.len() as u64;
            if self.text_bytes > self.limits.body_bytes {
                return Err(too_large(self.limits.body_bytes));
            }
            text.extend_from_slice(&piece);
            if text.len() > most {
                return Err(malformed("a part's headers are too long"));
            }
            if is_last {
                return Ok(text.into());
            }
        }
    }

    async fn file(&mut self, end: &[u8]) -> Result<Source, Failure> {
        let (before, mut unwritten) = (self.file_bytes, Vec::new());
        loop {
            let (piece, is_last) = self.piece(end).await?;
            self.file_bytes += piece.len() as u64;
            if self.file_bytes > self.limits.file_bytes {
                return Err(too_large(self.limits.file_bytes));
            }
            unwritten.extend_from_slice(&piece);
            if is_last && self.file_bytes < IN_MEMORY_BYTES as u64 {
                return Ok(Source::Memory(unwritten.into()));
            }
            if !is_last && unwritten.len() < IN_MEMORY_BYTES {
                continue;
            }
            let spool = match &mut self.spool {
                Some(spool) => spool,
                none => none.insert(Spool::new().await?),
            };
            spool.writer.write_all(&unwritten).await?;
            spool.size += unwritten.len() as u64;
            unwritten.clear();
            if is_last {
                spool.writer.flush().await?;
                return Ok(spool.last(self.file_bytes - before));
            }
        }
    }

    async fn is_at_end(&mut self) -> Result<bool, Failure> {
        while self.buffer.len() < 2 {
            self.fill().await?;
        }
        Ok(self.buffer.starts_with(b"--"))
    }

    async fn form(&mut self, boundary: &[u8], known: &[&Name]) -> Result<Form, Failure> {
        let mut form = Form::default();
        self.text(boundary, usize::MAX).await?;
        while !self.is_at_end().await? {
            if form.texts.len() == self.limits.form_parts {
                return Err(too_many_parts(self.limits.form_parts));
            }
            let head = Head::of(&self.text(b"\r\n\r\n", HEAD_BYTES).await?)?;
            let name = head.name.unwrap_or_default();
            let has_files = known.iter().any(|it| it.name == name && it.has_files);
            let text = if let Some(file_name) = head.file_name.filter(|_| has_files) {
                let mut file = File::new(self.file(boundary).await?);
                (file.name, file.media_type) = (media::safe_name(&file_name), head.media_type);
                form.files.push(file);
                Text::File(form.files.len() - 1)
            } else {
                let content = self.text(boundary, usize::MAX).await?;
                match known.iter().any(|it| it.name == name && it.is_bytes) {
                    true => Text::Raw(content),
                    false => Text::Plain(utf8(&content, "a form's part")?.to_owned()),
                }
            };
            form.texts.push((name, text));
        }
        // What follows the last boundary means nothing, but a caller's leaving shows only after it.
        while self.incoming.chunk(self.most).await?.is_some() {}
        Ok(form)
    }
}

#[derive(Default)]
struct Head {
    name: Option<String>,
    file_name: Option<String>,
    media_type: Option<String>,
}

impl Head {
    fn of(bytes: &[u8]) -> Result<Self, Failure> {
        let latin_1 = |_| bytes.iter().copied().map(char::from).collect();
        let text = str::from_utf8(bytes).map_or_else(latin_1, str::to_owned);
        let (mut lines, mut head) = (text.split("\r\n"), Self::default());
        if lines
            .next()
            .is_some_and(|it| !it.trim_matches(BLANKS).is_empty())
        {
            return Err(malformed("a boundary has text after it"));
        }
        for (name, value) in lines.filter_map(|it| it.split_once(':')) {
            match (name.trim().to_ascii_lowercase().as_str(), value.trim()) {
                ("content-type", value) if !value.is_empty() => {
                    head.media_type = Some(value.into())
                }
                ("content-disposition", value) => {
                    // HTML gives a backslash no meaning, and escapes these characters with `%`.
                    let value = value.replace('\\', r"\\");
                    let unescaped = |it: String| {
                        it.replace("%22", "\"")
                            .replace("%0D", "\r")
                            .replace("%0A", "\n")
                    };
                    head.name = media::parameter(&value, "name").map(unescaped);
                    head.file_name = media::parameter(&value, "filename").map(unescaped);
                }
                _ => {}
            }
        }
        Ok(head)
    }
}
