//! `stonec.toml`: where it is, and what it says. `docs/configuration.md` describes the format.

mod read;

use std::path::{Component, Path, PathBuf};

use super::{Stop, input};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Filter;
use crate::lint::{Level, Selector};
use crate::source::{FileKind, SourceFile, Sources, Span};
use crate::support::text::clip;

pub const FILE_NAME: &str = "stonec.toml";

/// Its paths start where `folder` does, so they can be opened as they are.
pub struct Config {
    /// The folder that holds the file. Empty for the working folder.
    pub folder: PathBuf,
    /// Never empty: without the key, it is the folder.
    pub specs: Vec<Located<PathBuf>>,
    pub lints: Vec<(Selector, Level)>,
    pub outputs: Vec<Output>,
    /// For `faults`.
    bytes: Vec<u8>,
}

/// One `[[output]]`.
#[derive(Default)]
pub struct Output {
    pub backend: Located<String>,
    pub out: Located<PathBuf>,
    /// As `KEY=VALUE`.
    pub options: Vec<Located<String>>,
    pub routes: Vec<Located<String>>,
    pub permissions: Vec<Located<String>>,
    pub whitelist: Option<Located<PathBuf>>,
    pub only_namespaces: Vec<Located<String>>,
    pub except_namespaces: Vec<Located<String>>,
    pub filter: Option<Filter>,
    pub attributes: Vec<Located<String>>,
}

/// A value, and its place in the file.
#[derive(Default)]
pub struct Located<T> {
    pub value: T,
    pub span: Span,
}

/// What is wrong with the file, which is the only one in `sources`.
pub struct Faults {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Config {
    /// The nearest file in or above the working folder. Its paths are relative to that.
    pub fn here() -> Result<Option<Self>, Stop> {
        Self::folder_here()
            .map(|folder| Self::read(&folder))
            .transpose()
    }

    /// The folder of the file that `here` reads, as so many `..`.
    pub fn folder_here() -> Option<PathBuf> {
        let levels = std::env::current_dir()
            .ok()?
            .ancestors()
            .position(has_file)?;
        Some(std::iter::repeat_n(Component::ParentDir, levels).collect())
    }

    /// The nearest file in or above `folder`, which is absolute, as its paths then are.
    pub fn find(folder: &Path) -> Result<Option<Self>, Stop> {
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
            Err(config.faults(diagnostics))
        }
    }

    /// The files and folders of specs. Fails if one is not there.
    pub fn spec_paths(&self) -> Result<Vec<PathBuf>, Stop> {
        let absent = self
            .specs
            .iter()
            .filter(|path| !path.value.exists())
            .map(|path| {
                let message = format!(
                    "there is no file or folder `{}`",
                    input::display_name(&path.value)
                );
                fault(
                    path.span,
                    &format!("{message}; a path starts at the folder of `{FILE_NAME}`"),
                )
            });
        match absent.collect::<Vec<_>>() {
            none if none.is_empty() => {
                Ok(self.specs.iter().map(|path| path.value.clone()).collect())
            }
            faults => Err(self.faults(faults)),
        }
    }

    pub fn name(&self) -> String {
        input::display_name(&self.folder.join(FILE_NAME))
    }

    pub fn faults(&self, mut diagnostics: Vec<Diagnostic>) -> Stop {
        crate::diagnostics::sort(&mut diagnostics);
        Stop::Config(Box::new(Faults {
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
    /// The place of the value that a message complains of, which it quotes.
    pub fn place_of(&self, message: &str) -> Option<Span> {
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

/// Places a message that a flag would have got. What follows its `; ` is the help.
pub fn fault(span: Span, message: &str) -> Diagnostic {
    match message
        .split_once("; ")
        .or_else(|| message.split_once(". "))
    {
        Some((message, help)) => Diagnostic::new(Code::BadSetting, span, message).help(help),
        None => Diagnostic::new(Code::BadSetting, span, message),
    }
}
