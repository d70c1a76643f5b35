//! One version of one file. An edit creates a new [`File`], so an analysis is up to date for as
//! long as the workspace has the very same files.

use std::cell::OnceCell;
use std::path::PathBuf;

use gen_lsp_types::Uri;

use super::Stamp;
use super::grouping::NameSummary;
use crate::source::{FileKind, SourceFile};

/// An immutable snapshot of a file, from the editor or from disk.
pub(crate) struct File {
    pub uri: Uri,
    /// Identifies the file however it is reached: its path with symbolic links resolved, or its URI
    /// if it has no path.
    pub key: PathBuf,
    pub kind: FileKind,
    pub content: Content,
    names: OnceCell<NameSummary>,
}

/// A file's content, and where it came from.
pub(crate) enum Content {
    /// The text exactly as the editor has it.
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
    /// A key that ends in `.json` makes the file a saved IR, and any other a spec.
    pub(crate) fn new(uri: Uri, key: PathBuf, content: Content) -> Self {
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
            names: OnceCell::new(),
        }
    }

    /// A copy of this file, open in the editor with another text.
    pub(crate) fn with_text(&self, text: String, version: i32) -> Self {
        Self::new(
            self.uri.clone(),
            self.key.clone(),
            Content::Open { text, version },
        )
    }

    /// The editor's version number, or `None` if the file is not open.
    pub(crate) fn version(&self) -> Option<i32> {
        match self.content {
            Content::Open { version, .. } => Some(version),
            Content::Stored { .. } => None,
        }
    }

    /// The editor's text, or `None` if the file is not open.
    pub(crate) fn open_text(&self) -> Option<&str> {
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

    /// Decodes the file for the compiler.
    pub(crate) fn source(&self) -> SourceFile {
        SourceFile::new(
            self.key.file_name().unwrap_or_default().to_string_lossy(),
            self.kind,
            self.bytes(),
        )
    }

    /// Converts the line ends of `text` to those of this file's first line.
    pub(crate) fn with_own_line_ends(&self, text: &str) -> String {
        match memchr::memchr2(b'\r', b'\n', self.bytes()).map(|at| &self.bytes()[at..]) {
            Some([b'\r', b'\n', ..]) => text.replace('\n', "\r\n"),
            Some([b'\r', ..]) => text.replace('\n', "\r"),
            _ => text.to_owned(),
        }
    }

    pub(crate) fn names(&self) -> &NameSummary {
        self.names
            .get_or_init(|| NameSummary::of(&self.source().text))
    }
}
