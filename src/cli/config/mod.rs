//! Finds and loads `stonec.toml`. `docs/configuration.md` describes the format.

mod read;

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use super::{Stop, input};
use crate::diagnostics::{Code, Diagnostic};
use crate::ir::Filter;
use crate::lint::{Level, Selector};
use crate::source::{FileKind, SourceFile, Sources, Span};
use crate::support::text::clip;

/// The name of the configuration file.
pub(super) const FILE_NAME: &str = crate::disk::SETTINGS;

// The `--config` flag. A doc comment here would replace the help text of the commands.
#[derive(clap::Args)]
pub(super) struct ConfigFlag {
    /// Read this file instead of the nearest stonec.toml. Paths in it are relative to its folder
    #[arg(long = "config", value_name = "FILE")]
    pub given: Option<PathBuf>,
}

impl ConfigFlag {
    /// The file that the flag names, or else the nearest `stonec.toml`.
    pub(super) fn path(&self) -> Option<PathBuf> {
        self.given.clone().or_else(Config::nearest)
    }

    /// Loads the file at `path`. The paths in the result can be opened from the current directory.
    pub(super) fn load(&self) -> Result<Option<Config>, Stop> {
        self.path().map(|path| Config::read(&path)).transpose()
    }
}

/// A parsed `stonec.toml`. Its paths are already joined to `folder`, so they can be opened
/// directly.
pub(super) struct Config {
    pub path: PathBuf,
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
    /// The nearest `stonec.toml` in or above the current directory, as a relative path.
    pub(super) fn nearest() -> Option<PathBuf> {
        let levels = std::env::current_dir()
            .ok()?
            .ancestors()
            .position(has_file)?;
        let folder: PathBuf = std::iter::repeat_n(Component::ParentDir, levels).collect();
        Some(folder.join(FILE_NAME))
    }

    /// Loads the file at `path`. The paths in the result are absolute if `path` is.
    pub(super) fn read(path: &Path) -> Result<Self, Stop> {
        // A pipe has no folder for the paths to start from, and cannot be read twice.
        if input::is_stdin(path) || path.metadata().is_ok_and(|found| !found.is_file()) {
            let name = crate::disk::display_name(path);
            return Err(format!(
                "`{name}` is not a regular file; give `--config` a file such as `{FILE_NAME}`"
            )
            .into());
        }
        let bytes = input::read(path)?;
        let mut config = Self {
            path: path.to_owned(),
            folder: path.parent().unwrap_or(path).to_owned(),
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
                    &format!(
                        "{message}; paths are relative to the folder of `{}`",
                        self.path.file_name().unwrap_or_default().display()
                    ),
                )
            });
        match missing.collect::<Vec<_>>() {
            none if none.is_empty() => {
                Ok(self.specs.iter().map(|path| path.value.clone()).collect())
            }
            errors => Err(self.errors(errors)),
        }
    }

    /// True if `paths` are the same files and folders as `specs`.
    pub(super) fn lists_exactly(&self, paths: &[PathBuf]) -> bool {
        let real = |path: &PathBuf| path.canonicalize().ok();
        let listed: BTreeSet<_> = self.specs.iter().map(|it| real(&it.value)).collect();
        listed == paths.iter().map(real).collect()
    }

    /// The spec files and folders in `file`, an earlier version of this file. Errors in its other
    /// keys are ignored, because they can no longer be corrected.
    pub(super) fn specs_in(&self, file: SourceFile) -> Result<Vec<PathBuf>, Stop> {
        let mut sources = Sources::default();
        sources.add(file);
        read::only_specs(&sources, &self.folder).map_err(|diagnostics| {
            Stop::Config(Box::new(ConfigErrors {
                sources,
                diagnostics,
            }))
        })
    }

    /// The file's path, as shown in messages.
    pub(super) fn name(&self) -> String {
        input::display_name(&self.path)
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
