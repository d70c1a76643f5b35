//! A folder of user-supplied templates in memory, and the errors that point into its files.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path};

use crate::backends::Failure;
use crate::diagnostics::{Code, Diagnostic};
use crate::source::{FileKind, SourceFile, Sources, Span};

/// The file extension of templates.
pub(crate) const EXTENSION: &str = ".tera";

/// The contents of a folder of templates.
#[derive(Clone, Default)]
pub(crate) struct Folder {
    /// The folder's path, as shown in messages.
    pub path: String,
    /// The text of each file, keyed by its relative path with `/` separators.
    pub files: BTreeMap<String, String>,
}

/// Errors in templates or in a manifest, with the files that they point at.
#[derive(Default)]
pub(crate) struct TemplateErrors {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

/// A file's text, and its path as shown in messages.
#[derive(Clone)]
pub(crate) struct Text {
    pub shown: String,
    pub text: String,
}

impl Folder {
    /// Returns a file with `\n` line endings and no byte order mark, so that git's checkout
    /// settings do not affect the output.
    pub(crate) fn text(&self, name: &str) -> Option<Text> {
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

    /// The path of the file `name`, as shown in messages.
    pub(crate) fn shown(&self, name: &str) -> String {
        Path::new(&self.path)
            .join(name)
            .to_string_lossy()
            .replace(MAIN_SEPARATOR, "/")
    }

    /// The names of the files that are templates.
    pub(crate) fn templates(&self) -> impl Iterator<Item = &str> {
        self.files
            .keys()
            .map(String::as_str)
            .filter(|name| name.ends_with(EXTENSION))
    }
}

impl TemplateErrors {
    /// The span for a range in `file`, which is added to `sources` if necessary.
    pub(crate) fn span(&mut self, file: &Text, range: Range<usize>) -> Span {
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

    /// Adds an error at a range in `file`.
    pub(crate) fn add(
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

impl From<TemplateErrors> for Failure {
    fn from(errors: TemplateErrors) -> Self {
        Self::Template(errors)
    }
}
