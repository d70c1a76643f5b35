//! `Target`, which says what to generate, and `Output`, the generated files.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Diagnostic, Error};
use crate::backends::{self, File};
use crate::disk::write::{self, Changes, OutputPath, Rewrite};
use crate::disk::{Choice, ChoiceError};
use crate::ir::{Api, Selection};
use crate::source::Sources;

/// What to generate: a backend, its options, and the part of the spec to include.
///
/// ```
/// use stonec::{Specs, Target};
///
/// let api = Specs::new().path("specs").compile()?;
/// let output = api.generate(&Target::new("oas3").option("format", "yaml").route("catalog/*"))?;
/// let (name, contents) = output.files().next().unwrap();
/// assert_eq!(name, "openapi.yaml");
/// assert!(contents.starts_with(b"openapi:"));
/// # Ok::<(), stonec::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Target {
    backend: String,
    options: Vec<String>,
    selection: Selection,
}

impl Target {
    /// Selects a backend, like `--backend`. Pass a name that `stonec backends` lists, or the path
    /// of a custom backend's folder.
    pub fn new(backend: impl Into<String>) -> Self {
        Self {
            backend: backend.into(),
            options: Vec::new(),
            selection: Selection::default(),
        }
    }

    /// Sets a backend option, like `--option KEY=VALUE`. The last value of a key wins.
    pub fn option(mut self, key: &str, value: &str) -> Self {
        self.options.push(format!("{key}={value}"));
        self
    }

    /// Keeps only the routes that match a `namespace/name[:2]` glob, and the types they use, like
    /// `--route`. Call it again to keep more routes.
    pub fn route(mut self, glob: impl Into<String>) -> Self {
        self.selection.routes.push(glob.into());
        self
    }

    /// Includes the `Omitted` fields and tags that require this permission, like `--permission`.
    pub fn permission(mut self, name: impl Into<String>) -> Self {
        self.selection.permissions.push(name.into());
        self
    }

    pub(super) fn generate(
        &self,
        api: &Api,
        sources: &Arc<Sources>,
        specs: &[PathBuf],
    ) -> Result<Output, Error> {
        let options = self.options.iter().map(String::as_str).collect();
        let choice = Choice {
            backend: &self.backend,
            options,
            out: None,
            base: Path::new(""),
        };
        let generator = choice.load().map_err(|error| match error {
            ChoiceError::Io(error) => Error::other(error),
            ChoiceError::Invalid(failure) => Error::of_backend(failure, sources),
        })?;
        let made = generator
            .generate(api, sources, &self.selection)
            .map_err(|failure| Error::of_backend(failure, sources))?;
        let (files, is_document) = match made.output {
            backends::Output::Document(one) => (
                vec![File {
                    path: one.path,
                    contents: one.pieces.concat(),
                }],
                true,
            ),
            backends::Output::Package(files) => (files, false),
        };
        let templates = choice.files().into_iter().flat_map(std::path::absolute);
        Ok(Output {
            inputs: specs.iter().cloned().chain(templates).collect(),
            files,
            is_document,
            warnings: Diagnostic::all(sources, made.warnings),
        })
    }
}

/// The files generated for one [`Target`], in memory.
#[must_use = "nothing is on disk until it is written"]
pub struct Output {
    files: Vec<File>,
    is_document: bool,
    inputs: Vec<PathBuf>,
    warnings: Vec<Diagnostic>,
}

impl Output {
    /// Each file's relative path, with `/` separators, and its contents. A document backend such as
    /// `oas3` generates a single file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files
            .iter()
            .map(|file| (file.path.as_str(), file.contents.as_slice()))
    }

    /// Warnings about parts of the spec that the backend could not express.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes the files into `folder`, like `--out folder/`.
    ///
    /// Unchanged files keep their timestamps. For a package, files that stonec wrote earlier and no
    /// longer generates are removed.
    ///
    /// # Errors
    ///
    /// Fails if a write fails, if a spec, a template or another input would be overwritten, or if a
    /// package would overwrite a file that stonec did not write. No file is then changed.
    pub fn write(self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let folder = folder.as_ref();
        if self.is_document {
            let files = self
                .files
                .into_iter()
                .map(|file| (folder.join(file.path), file.contents));
            return write::files(files, &self.inputs, |_| {}).map_err(Error::other);
        }
        let target = write::Target::Package(OutputPath::new(folder), self.files);
        Changes::to_write(&[target], Rewrite::Changed, |_| {})
            .and_then(|changes| changes.sparing(|| self.inputs))
            .and_then(Changes::apply)
            .map_err(Error::other)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Output")
            .field(&self.files().map(|(path, _)| path).collect::<Vec<_>>())
            .finish()
    }
}
