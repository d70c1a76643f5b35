//! A user's templates as texts, and the errors that point into them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path};

use crate::backends::Failure;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileKind, SourceFile, Sources, Span};

/// What the name of every template ends with.
pub const EXTENSION: &str = ".tera";

#[derive(Clone, Default)]
pub struct Folder {
    /// As messages show it.
    pub path: String,
    /// Texts by their paths inside the folder, with `/` between the parts.
    pub files: BTreeMap<String, String>,
}

/// Errors in templates or in a manifest, with the files that they point at.
#[derive(Default)]
pub struct Faults {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// A file's text, and the name that messages give it.
#[derive(Clone)]
pub struct Text {
    pub shown: String,
    pub text: String,
}

impl Folder {
    /// With `\n` line ends and no byte-order mark, so that a checkout's settings do not change the output.
    pub fn text(&self, name: &str) -> Option<Text> {
        let text = self
            .files
            .get(name)?
            .trim_start_matches('\u{feff}')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        Some(Text {
            shown: self.shown(name),
            text,
        })
    }

    pub fn shown(&self, name: &str) -> String {
        Path::new(&self.path)
            .join(name)
            .to_string_lossy()
            .replace(MAIN_SEPARATOR, "/")
    }

    pub fn templates(&self) -> impl Iterator<Item = &str> {
        self.files
            .keys()
            .map(String::as_str)
            .filter(|name| name.ends_with(EXTENSION))
    }
}

impl Faults {
    pub fn span(&mut self, file: &Text, range: Range<usize>) -> Span {
        let known = self
            .sources
            .iter()
            .find(|(_, known)| known.name == file.shown)
            .map(|(id, _)| id);
        let id = known.unwrap_or_else(|| {
            self.sources
                .add(SourceFile::new(&file.shown, FileKind::Data, &*file.text))
        });
        // The end of the text is shown as the end of its last line.
        let text = &self.sources[id].text;
        let within = |offset: usize| text.floor_char_boundary(offset.min(text.len() - 1));
        Span::new(id, within(range.start)..within(range.end.max(range.start)))
    }

    pub fn add(
        &mut self,
        code: Code,
        file: &Text,
        range: Range<usize>,
        message: String,
        help: Option<String>,
    ) {
        let span = self.span(file, range);
        self.diagnostics
            .push(Diagnostic::new(code, span, message).prefer_help(help));
    }
}

impl From<Faults> for Failure {
    fn from(faults: Faults) -> Self {
        Self::Template(faults)
    }
}
