//! Resolves a backend's name or path, and loads its templates from disk.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Error, display_name, is_hidden, read};
use crate::backends::options::TEMPLATES;
use crate::backends::templates::{EXTENSION, Folder};
use crate::backends::user::{MANIFEST, UserBackend};
use crate::backends::{Backend, Failure, Generator};
use crate::support::limits::TEMPLATE_FOLDER_BYTES;

/// A backend and its options as the user gave them, before anything is loaded.
pub(crate) struct Choice<'a> {
    /// A built-in backend's name, or the path of a folder.
    pub backend: &'a str,
    /// The options as `KEY=VALUE`. The last value of a key wins.
    pub options: Vec<&'a str>,
    /// The output path, whose extension may imply a format.
    pub out: Option<&'a Path>,
    /// The folder that relative paths are resolved against. Empty for the current directory.
    pub base: &'a Path,
}

/// Why a backend could not be loaded.
pub(crate) enum ChoiceError {
    /// A file or folder could not be read.
    Io(Error),
    /// The name, an option, the manifest or a template is invalid.
    Invalid(Failure),
}

impl From<Error> for ChoiceError {
    fn from(error: Error) -> Self {
        Self::Io(error)
    }
}

impl From<Failure> for ChoiceError {
    fn from(failure: Failure) -> Self {
        Self::Invalid(failure)
    }
}

impl Choice<'_> {
    /// Finds the backend, checks its options and reads its templates.
    pub(crate) fn load(&self) -> Result<Generator, ChoiceError> {
        if is_path(self.backend) {
            return Ok(Generator::user(
                user_backend(&self.base.join(self.backend))?,
                &self.options,
            )?);
        }
        let backend = Backend::named(self.backend).map_err(|unknown| {
            match self.base.join(self.backend).join(MANIFEST) {
                manifest if manifest.is_file() => Failure::Usage(format!(
                    "`{0}` is a folder; write it as `./{0}`",
                    self.backend
                )),
                _ => Failure::Usage(unknown),
            }
        })?;
        let is_yaml = |found: &OsStr| {
            ["yaml", "yml"]
                .iter()
                .any(|yaml| found.eq_ignore_ascii_case(yaml))
        };
        let format = self
            .out
            .and_then(Path::extension)
            .is_some_and(is_yaml)
            .then_some("yaml");
        let generator = Generator::built_in(backend, &self.options, format)?;
        let Some(path) = self.folder() else {
            return Ok(generator);
        };
        Ok(generator.with_templates(read_folder(&path, replacements_in(&path, backend)?)?)?)
    }

    /// The files that `load` reads.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let Some(folder) = self.folder() else {
            return Vec::new();
        };
        let names = match Backend::named(self.backend) {
            Ok(backend) => replacements_in(&folder, backend),
            Err(_) => backend_files_in(&folder),
        };
        names
            .iter()
            .flatten()
            .map(|name| folder.join(name))
            .collect()
    }

    /// The folder that `load` reads, if any. `--watch` needs it even when loading fails.
    pub(crate) fn folder(&self) -> Option<PathBuf> {
        let replacements = || {
            self.options
                .iter()
                .rev()
                .find_map(|pair| pair.strip_prefix(TEMPLATES.name)?.strip_prefix('='))
        };
        Some(self.backend)
            .filter(|name| is_path(name))
            .or_else(replacements)
            .map(|folder| self.base.join(folder))
    }
}

/// True if a `--backend` value is a path. A bare word never is, so that a folder cannot shadow a
/// built-in backend.
pub(crate) fn is_path(backend: &str) -> bool {
    backend.contains(std::path::is_separator) || matches!(backend, "." | "..")
}

/// Loads the custom backend in the folder `path`.
pub(crate) fn user_backend(path: &Path) -> Result<UserBackend, ChoiceError> {
    let names = backend_files_in(path)?;
    // A backend may be untrusted, and a symbolic link would let it copy any file into its output.
    let real = |path: &Path| {
        path.canonicalize()
            .map_err(|error| Error::io("read", display_name(path), error))
    };
    let root = real(path)?;
    for file in names.iter().map(|name| path.join(name)) {
        if !real(&file)?.starts_with(&root) {
            let message = format!(
                "`{}` links to a file outside the backend; copy the file into its folder",
                display_name(&file)
            );
            return Err(Error::Unsuitable(message).into());
        }
    }
    Ok(UserBackend::load(read_folder(path, names)?)?)
}

fn backend_files_in(path: &Path) -> Result<Vec<String>, Error> {
    // Search only a folder with a manifest: one named by mistake could be a whole disk.
    let depth = if path.join(MANIFEST).is_file() {
        usize::MAX
    } else {
        0
    };
    files_in(path, depth, |name| {
        name == MANIFEST || name.ends_with(EXTENSION)
    })
}

fn replacements_in(path: &Path, backend: &Backend) -> Result<Vec<String>, Error> {
    files_in(path, 1, |name| {
        name.ends_with(EXTENSION) || backend.templates.iter().any(|(known, _)| *known == name)
    })
}

/// Lists the wanted files in `folder`, as relative paths with `/` separators.
fn files_in(
    folder: &Path,
    depth: usize,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<String>, Error> {
    folder
        .read_dir()
        .map_err(|error| Error::io("read", display_name(folder), error))?;
    let is_shown = |entry: &DirEntry| entry.depth() == 0 || !is_hidden(entry.path());
    let mut names = Vec::new();
    for entry in WalkDir::new(folder)
        .max_depth(depth)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown)
    {
        let file = entry
            .map_err(|error| {
                Error::io(
                    "read",
                    display_name(error.path().unwrap_or(folder)),
                    error.into(),
                )
            })?
            .into_path();
        let parts: Option<Vec<&str>> = file
            .strip_prefix(folder)
            .unwrap_or(&file)
            .iter()
            .map(OsStr::to_str)
            .collect();
        names.extend(
            parts
                .map(|parts| parts.join("/"))
                .filter(|name| is_wanted(name) && !file.is_dir()),
        );
    }
    Ok(names)
}

fn read_folder(path: &Path, names: Vec<String>) -> Result<Folder, Error> {
    let (mut folder, mut bytes) = (
        Folder {
            path: display_name(path),
            ..Folder::default()
        },
        0,
    );
    for name in names {
        let file = path.join(&name);
        let unsuitable = |problem: &str| {
            Err(Error::Unsuitable(format!(
                "`{}` {problem}",
                display_name(&file)
            )))
        };
        let found = file
            .metadata()
            .map_err(|error| Error::io("read", display_name(&file), error))?;
        // Reading a named pipe could block forever.
        if !found.is_file() {
            return unsuitable("is not a regular file");
        }
        bytes += found.len();
        if bytes > TEMPLATE_FOLDER_BYTES as u64 {
            return unsuitable(&format!(
                "takes the total size of the folder's templates over {} MiB",
                TEMPLATE_FOLDER_BYTES >> 20
            ));
        }
        match crate::source::decode(read(&file)?) {
            (text, None) => folder.files.insert(name, text),
            (_, Some(_)) => return unsuitable("is not UTF-8 text; save it as UTF-8"),
        };
    }
    Ok(folder)
}
