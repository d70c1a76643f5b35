//! One state of one file. An edit makes a new one, so an analysis is current while its files are.

use std::cell::OnceCell;
use std::path::PathBuf;

use gen_lsp_types::Uri;

use super::Stamp;
use super::grouping::Sketch;
use crate::source::{FileKind, SourceFile};

pub struct File {
    pub uri: Uri,
    /// The same however the file is reached: its path without links, or else its URI.
    pub key: PathBuf,
    pub kind: FileKind,
    pub content: Content,
    sketch: OnceCell<Sketch>,
}

pub enum Content {
    /// Exactly as the editor has it.
    Open {
        text: String,
        version: i32,
    },
    Stored {
        bytes: Vec<u8>,
        stamp: Stamp,
    },
}

impl File {
    pub fn new(uri: Uri, key: PathBuf, content: Content) -> Self {
        let is_saved_ir = key
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        let kind = if is_saved_ir {
            FileKind::SavedIr
        } else {
            FileKind::Spec
        };
        Self {
            uri,
            key,
            kind,
            content,
            sketch: OnceCell::new(),
        }
    }

    pub fn with_text(&self, text: String, version: i32) -> Self {
        Self::new(
            self.uri.clone(),
            self.key.clone(),
            Content::Open { text, version },
        )
    }

    pub fn version(&self) -> Option<i32> {
        match self.content {
            Content::Open { version, .. } => Some(version),
            Content::Stored { .. } => None,
        }
    }

    pub fn open_text(&self) -> Option<&str> {
        match &self.content {
            Content::Open { text, .. } => Some(text),
            Content::Stored { .. } => None,
        }
    }

    fn bytes(&self) -> &[u8] {
        match &self.content {
            Content::Open { text, .. } => text.as_bytes(),
            Content::Stored { bytes, .. } => bytes,
        }
    }

    pub fn source(&self) -> SourceFile {
        SourceFile::new(
            self.key.file_name().unwrap_or_default().to_string_lossy(),
            self.kind,
            self.bytes(),
        )
    }

    /// `text` with the line ends of this file's first line.
    pub fn with_own_line_ends(&self, text: &str) -> String {
        match memchr::memchr2(b'\r', b'\n', self.bytes()).map(|at| &self.bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => text.replace('\n', "\r\n"),
            Some([b'\r', ..]) => text.replace('\n', "\r"),
            _ => text.to_owned(),
        }
    }

    pub(super) fn sketch(&self) -> &Sketch {
        self.sketch.get_or_init(|| Sketch::of(&self.source().text))
    }
}
