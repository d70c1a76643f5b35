//! Finds and loads `stonec.toml`. `docs/configuration.md` describes the format.

mod read;

use std::path::{Component, Path, PathBuf};

use super::{Stop, input};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Filter;
use crate::lint::{Level, Selector};
use crate::source::{FileKind, SourceFile, Sources, Span};
use crate::support::text::clip;

/// The name of the configuration file.
pub(super) const FILE_NAME: &str = "stonec.toml";

/// A parsed `stonec.toml`. Its paths are already joined to `folder`, so they can be opened
/// directly.
pub(super) struct Config {
    /// The folder that contains the file. Empty for the current directory.
    pub folder: PathBuf,
    /// The spec files and folders. Never empty: it defaults to `folder`.
    pub specs: Vec<Located<PathBuf>>,
    pub lints: Vec<(Selector, Level)>,
    pub outputs: Vec<Output>,
    /// The file's contents, kept so that `errors` can show source lines.
    bytes: Vec<u8>,
}

/// One `[[output]]` table.
#[derive(Default)]
pub(super) struct Output {
    pub backend: Located<String>,
    pub out: Located<PathBuf>,
    /// The backend's options, each as `KEY=VALUE`.
    pub options: Vec<Located<String>>,
    pub routes: Vec<Located<String>>,
    pub permissions: Vec<Located<String>>,
    pub whitelist: Option<Located<PathBuf>>,
    pub only_namespaces: Vec<Located<String>>,
    pub except_namespaces: Vec<Located<String>>,
    pub filter: Option<Filter>,
    pub attributes: Vec<Located<String>>,
}

/// A value and its location in `stonec.toml`.
#[derive(Default)]
pub(super) struct Located<T> {
    pub value: T,
    pub span: Span,
}

/// The errors in `stonec.toml`, which is the only file in `sources`.
pub(super) struct ConfigErrors {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Config {
    /// Loads the nearest `stonec.toml` in or above the current directory. The paths in the result
    /// are relative to the current directory.
    pub(super) fn here() -> Result<Option<Self>, Stop> {
        Self::folder_here()
            .map(|folder| Self::read(&folder))
            .transpose()
    }

    /// The folder of the file that `here` loads, as a relative path made of `..` components.
    pub(super) fn folder_here() -> Option<PathBuf> {
        let levels = std::env::current_dir()
            .ok()?
            .ancestors()
            .position(has_file)?;
        Some(std::iter::repeat_n(Component::ParentDir, levels).collect())
    }

    /// Loads the nearest `stonec.toml` in or above `folder`, which must be absolute. The paths in
    /// the result are absolute too.
    pub(super) fn find(folder: &Path) -> Result<Option<Self>, Stop> {
        folder
            .ancestors()
            .find(|folder| has_file(folder))
            .map(Self::read)
            .transpose()
    }

    fn read(folder: &Path) -> Result<Self, Stop> {
        let bytes = input::read(&folder.join(FILE_NAME))?;
        let mut config = Self {
            folder: folder.to_owned(),
            specs: Vec::new(),
            lints: Vec::new(),
            outputs: Vec::new(),
            bytes,
        };
        let diagnostics = read::fill(&config.sources(), &mut config);
        if diagnostics.is_empty() {
            Ok(config)
        } else {
            Err(config.errors(diagnostics))
        }
    }

    /// The spec files and folders. Fails if any of them does not exist.
    pub(super) fn spec_paths(&self) -> Result<Vec<PathBuf>, Stop> {
        let missing = self
            .specs
            .iter()
            .filter(|path| !path.value.exists())
            .map(|path| {
                let message = format!(
                    "there is no file or folder `{}`",
                    input::display_name(&path.value)
                );
                setting_error(
                    path.span,
                    &format!("{message}; paths are relative to the folder of `{FILE_NAME}`"),
                )
            });
        match missing.collect::<Vec<_>>() {
            none if none.is_empty() => {
                Ok(self.specs.iter().map(|path| path.value.clone()).collect())
            }
            errors => Err(self.errors(errors)),
        }
    }

    /// The file's path, as shown in messages.
    pub(super) fn name(&self) -> String {
        input::display_name(&self.folder.join(FILE_NAME))
    }

    /// Turns diagnostics located in this file into a command failure.
    pub(super) fn errors(&self, mut diagnostics: Vec<Diagnostic>) -> Stop {
        crate::diagnostics::sort(&mut diagnostics);
        Stop::Config(Box::new(ConfigErrors {
            sources: self.sources(),
            diagnostics,
        }))
    }

    fn sources(&self) -> Sources {
        let mut sources = Sources::default();
        sources.add(SourceFile::new(
            self.name(),
            FileKind::Data,
            self.bytes.as_slice(),
        ));
        sources
    }
}

impl Output {
    /// Finds the setting that an error message is about, by looking for the value that the message
    /// quotes.
    pub(super) fn span_for_message(&self, message: &str) -> Option<Span> {
        let complaint = message.split("; ").next()?;
        if complaint.starts_with("in the whitelist") {
            return self.whitelist.as_ref().map(|path| path.span);
        }
        let is_quoted = |word: &str| complaint.contains(&format!("`{}`", clip(word.trim())));
        let names = [
            &self.routes,
            &self.only_namespaces,
            &self.except_namespaces,
            &self.attributes,
        ];
        let name = names
            .into_iter()
            .flatten()
            .find(|name| is_quoted(&name.value));
        name.or_else(|| {
            self.options
                .iter()
                .find(|pair| pair.value.split(['=', ',']).any(is_quoted))
        })
        .map(|found| found.span)
    }
}

fn has_file(folder: &Path) -> bool {
    folder.join(FILE_NAME).is_file()
}

/// Turns a plain error message, as reported for a flag, into a diagnostic in `stonec.toml`. The
/// text after the first `; ` (or else `. `) becomes the help.
pub(super) fn setting_error(span: Span, message: &str) -> Diagnostic {
    match message
        .split_once("; ")
        .or_else(|| message.split_once(". "))
    {
        Some((message, help)) => Diagnostic::new(Code::BadSetting, span, message).help(help),
        None => Diagnostic::new(Code::BadSetting, span, message),
    }
}
