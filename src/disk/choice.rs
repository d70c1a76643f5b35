//! Finds the backend that a name or a path stands for, and reads its templates.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Error, display_name, is_hidden, read};
use crate::backends::options::TEMPLATES;
use crate::backends::user::{EXTENSION, Folder, MANIFEST, UserBackend};
use crate::backends::{Backend, Failure, Generator};
use crate::support::limits::TEMPLATE_FOLDER_BYTES;

/// What the user asked for, on the command line or in a file.
pub struct Choice<'a> {
    /// A built-in backend's name, or the path of a folder.
    pub backend: &'a str,
    /// `KEY=VALUE`; the last value of a key wins.
    pub options: Vec<&'a str>,
    /// Its extension may imply a format.
    pub out: Option<&'a Path>,
    /// Where relative folders start. Empty for the working folder.
    pub base: &'a Path,
}

pub enum ChoiceError {
    Unread(Error),
    Refused(Failure),
}

impl From<Error> for ChoiceError {
    fn from(error: Error) -> Self {
        Self::Unread(error)
    }
}

impl From<Failure> for ChoiceError {
    fn from(failure: Failure) -> Self {
        Self::Refused(failure)
    }
}

impl Choice<'_> {
    pub fn load(&self) -> Result<Generator, ChoiceError> {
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
        let is_wanted = |name: &str| {
            name.ends_with(EXTENSION) || backend.templates.iter().any(|(known, _)| *known == name)
        };
        Ok(generator.with_templates(read_folder(&path, files_in(&path, 1, is_wanted)?)?)?)
    }

    /// The folder that `load` reads, if any. A watcher needs it even when that fails.
    pub fn folder(&self) -> Option<PathBuf> {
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

/// A bare word is never a folder, so that no folder can hide a built-in backend.
pub fn is_path(backend: &str) -> bool {
    backend.contains(std::path::is_separator) || matches!(backend, "." | "..")
}

pub fn user_backend(path: &Path) -> Result<UserBackend, ChoiceError> {
    // A folder that was named by mistake may be a whole disk.
    let depth = if path.join(MANIFEST).is_file() {
        usize::MAX
    } else {
        0
    };
    let names = files_in(path, depth, |name| {
        name == MANIFEST || name.ends_with(EXTENSION)
    })?;
    // A backend may be a stranger's, and a link would let it copy any file into its output.
    let real = |path: &Path| {
        path.canonicalize()
            .map_err(|error| Error::io("read", display_name(path), error))
    };
    let root = real(path)?;
    for file in names.iter().map(|name| path.join(name)) {
        if !real(&file)?.starts_with(&root) {
            let message = format!(
                "`{}` is a link that leads out of the backend; copy the file in",
                display_name(&file)
            );
            return Err(Error::Unsuitable(message).into());
        }
    }
    Ok(UserBackend::load(read_folder(path, names)?)?)
}

/// Their paths inside the folder, with `/` between the parts.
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
        // Reading a pipe would never end.
        if !found.is_file() {
            return unsuitable("is not a regular file");
        }
        bytes += found.len();
        if bytes > TEMPLATE_FOLDER_BYTES as u64 {
            return unsuitable(&format!(
                "brings the folder's templates past {} MiB",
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
