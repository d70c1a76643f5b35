//! `File`, the value of an `http.File` in a request or a response.

use std::fmt;
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use bytes::Bytes;
use futures_util::{Stream, StreamExt as _, TryStreamExt as _};
use serde_json::{Map, Value};
use tokio::io::{AsyncRead, AsyncReadExt as _, AsyncSeekExt as _};

use super::content::{Chunks, collect};
use super::source::{ALREADY_READ, Source};
use super::wire::{object, text};
use super::{BoxError, Content, Decoder, Encoder, Error, Fault, Rule, Wire, save};
use crate::runtime as rt;

/// In the JSON of a request's argument, an object with this key stands for the file with that index.
const INDEX_KEY: &str = "\0file";

/// A file with a name and a media type, which is streamed when it is sent or received.
///
/// One that is made from bytes or from a regular file can be read any number of times. One that is
/// received, or made from a stream, can be read once by it and its clones together, and a call that
/// sends it is not retried. Files are equal if their names and media types are, and their content
/// is the same bytes in memory or comes from the same source.
#[derive(Clone)]
pub struct File {
    source: Source,
    /// The content, once `bytes` has read it.
    loaded: Arc<OnceLock<Bytes>>,
    pub(super) name: Option<String>,
    pub(super) media_type: Option<String>,
}

impl File {
    pub(super) fn new(source: Source) -> Self {
        Self {
            source,
            loaded: Arc::default(),
            name: None,
            media_type: None,
        }
    }

    /// Opens the file at `path`, whose last part is its name.
    pub async fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let mut file = Self::from_file(tokio::fs::File::open(path).await?).await?;
        file.name = path.file_name().map(|it| it.to_string_lossy().into_owned());
        Ok(file)
    }

    /// The rest of an open `std::fs::File` or `tokio::fs::File`. A pipe or a device is a stream.
    pub async fn from_file(file: impl Into<tokio::fs::File>) -> io::Result<Self> {
        let mut file = file.into();
        let metadata = file.metadata().await?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        if !metadata.is_file() {
            return Ok(Self::from_reader(file));
        }
        let start = file.stream_position().await?;
        // Seeking has waited for any write that was under way, so only now is the length final.
        let length = file.metadata().await?.len().saturating_sub(start);
        if length == 0 {
            // Some files, such as those in `/proc`, have content although they report no length.
            let mut first = Vec::new();
            return Ok(match (&mut file).take(1).read_to_end(&mut first).await? {
                0 => Self::from_bytes(first),
                _ => Self::from_reader(io::Cursor::new(first).chain(file)),
            });
        }
        let file = Arc::new(Mutex::new(file.into_std().await));
        Ok(Self::new(Source::Disk {
            file,
            start,
            length,
        }))
    }

    /// A file whose content is these bytes, or this text.
    pub fn from_bytes(bytes: impl Into<Bytes>) -> Self {
        Self::new(Source::Memory(bytes.into()))
    }

    /// A file whose content is the chunks of a stream.
    pub fn from_stream<B, E>(chunks: impl Stream<Item = Result<B, E>> + Send + 'static) -> Self
    where
        B: Into<Bytes>,
        E: Into<BoxError>,
    {
        Self::new(Content::from_stream(chunks).0)
    }

    /// A file whose content comes from a reader.
    pub fn from_reader(reader: impl AsyncRead + Send + 'static) -> Self {
        Self::new(Content::from_reader(reader).0)
    }

    /// Sets the name.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Sets the media type, in place of the spec's.
    #[must_use]
    pub fn with_media_type(mut self, media_type: impl Into<String>) -> Self {
        self.media_type = Some(media_type.into());
        self
    }

    /// Declares the length of a stream, which must then have it. Other files know their own.
    #[must_use]
    pub fn with_length(mut self, bytes: u64) -> Self {
        if let Source::Stream { length, .. } = &mut self.source {
            *length = Some(bytes);
        }
        self
    }

    /// The name. That of a received file has no folder.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The media type.
    pub fn media_type(&self) -> Option<&str> {
        self.media_type.as_deref()
    }

    /// The length in bytes, if it is known.
    pub fn length(&self) -> Option<u64> {
        self.source().length()
    }

    /// The content, in chunks as it arrives.
    pub fn stream(&self) -> impl Stream<Item = Result<Bytes, Error>> + Send + Unpin + use<> {
        self.chunks()
    }

    /// All of the content. It stays in memory, so the file can then be read again.
    pub async fn bytes(&self) -> Result<Bytes, Error> {
        if let Source::Memory(bytes) = self.source() {
            return Ok(bytes);
        }
        let bytes = collect(&mut self.chunks(), usize::MAX).await?;
        Ok(self.loaded.get_or_init(|| bytes.into()).clone())
    }

    /// Writes the content to `path`. If that fails or is cancelled, a file there stays as it was.
    pub async fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        save::save(self.chunks(), path.as_ref()).await
    }

    pub(super) fn source(&self) -> Source {
        let loaded = self.loaded.get().cloned();
        loaded.map_or_else(|| self.source.clone(), Source::Memory)
    }

    fn chunks(&self) -> Chunks {
        let source = self.source();
        if source.is_spent() {
            let error = Error::Invalid(Fault::new(ALREADY_READ).at("the file"));
            return futures_util::stream::iter([Err(error)]).boxed();
        }
        let unbox = |cause: BoxError| match cause.downcast() {
            Ok(error) => *error,
            Err(cause) => Error::Io(cause.downcast().map_or_else(io::Error::other, |it| *it)),
        };
        source.read().map_err(unbox).boxed()
    }

    /// The JSON that stands for the file with this index.
    pub(super) fn stand_in(index: usize) -> Value {
        Value::from_iter([(INDEX_KEY, index)])
    }

    /// The one of an argument's `files` that `json` stands for, if it stands for one.
    pub(super) fn find<'a>(json: &Value, files: &'a [Self]) -> Option<&'a Self> {
        files.get(usize::try_from(json.get(INDEX_KEY)?.as_u64()?).ok()?)
    }
}

/// Uploads the file's content.
impl From<File> for Content {
    fn from(file: File) -> Self {
        Self(file.source())
    }
}

impl PartialEq for File {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.media_type) == (&other.name, &other.media_type)
            && self.source() == other.source()
    }
}

impl fmt::Debug for File {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("File")
            .field("name", &self.name)
            .field("media_type", &self.media_type)
            .field("length", &self.length())
            .finish_non_exhaustive()
    }
}

impl Wire for File {
    fn read(json: &Value, _: &Rule, decoder: &mut Decoder) -> Result<Self, Fault> {
        if let Some(received) = decoder.file.as_ref().or(Self::find(json, &decoder.files)) {
            return Ok(received.clone());
        }
        let entries = object(json)?;
        let optional = |key: &str| {
            let found = entries.get(key).filter(|it| !it.is_null());
            let found = found.map(|it| text(it).map(str::to_owned));
            found.transpose().map_err(|fault| fault.at(key))
        };
        let content = (entries.get("content"))
            .ok_or_else(|| Fault::new("is missing"))
            .and_then(|it| Vec::<u8>::read(it, &Rule::ANY, decoder));
        Ok(Self {
            name: optional("name")?,
            media_type: optional("media_type")?,
            ..Self::from_bytes(content.map_err(|fault| fault.at("content"))?)
        })
    }

    fn write(&self, _: &Rule, encoder: Encoder) -> Result<Value, Fault> {
        let source = self.source();
        if encoder.is_request && source.is_spent() {
            return Err(Fault::new(ALREADY_READ));
        }
        if let Some(files) = encoder.files {
            let mut files = files.borrow_mut();
            files.push(self.clone());
            return Ok(Self::stand_in(files.len() - 1));
        }
        let Source::Memory(bytes) = source else {
            let fault = Fault::new("must be in memory to be written as JSON");
            return Err(fault.with_hint("call `load_files` first"));
        };
        let content = base64::Engine::encode(&super::wire::BASE64, bytes);
        let entries = [
            ("content", Some(content)),
            ("name", self.name.clone()),
            ("media_type", self.media_type.clone()),
        ];
        let given = |(key, text): (&str, Option<String>)| Some((key.to_owned(), text?.into()));
        Ok(Map::from_iter(entries.into_iter().filter_map(given)).into())
    }
}

rt::conversions!(File);
