//! Finds and reads the files that a command is given.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Stop;
use super::config::{self, Config};
use crate::compile::{Compilation, compile};
use crate::parser::split_at_namespaces;
use crate::source::{FileKind, SourceFile};
use crate::support::limits::FILE_BYTES;

#[derive(clap::Args)]
pub struct Specs {
    /// A .stone file, a folder of them, a saved IR, or `-` for standard input. Without one, stonec.toml decides
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Specs {
    /// The paths on the command line.
    pub fn given(&self) -> &[PathBuf] {
        &self.paths
    }

    pub fn reads_stdin(&self) -> bool {
        self.paths.iter().any(|path| is_stdin(path))
    }

    /// Those on the command line, or else those of `stonec.toml`.
    pub fn paths(&self) -> Result<Vec<PathBuf>, Stop> {
        if !self.paths.is_empty() {
            return Ok(self.paths.clone());
        }
        Config::here()?.ok_or_else(no_specs)?.spec_paths()
    }

    /// The result is left for the operating system to free, which does it faster.
    pub fn compile(&self) -> Result<ManuallyDrop<Compilation>, Stop> {
        Ok(ManuallyDrop::new(compile(self.files()?)))
    }

    pub fn files(&self) -> Result<Vec<SourceFile>, Stop> {
        read_specs(&self.paths()?)
    }
}

pub fn no_specs() -> Stop {
    Stop::Usage(format!(
        "no PATH is given, and there is no `{}` here or above; name the specs, or run `stonec init`",
        config::FILE_NAME
    ))
}

pub fn read_specs(given: &[PathBuf]) -> Result<Vec<SourceFile>, Stop> {
    let mut files = Vec::new();
    for path in find_files(given)? {
        files.extend(load(&path)?);
    }
    Ok(files)
}

/// In the order given, a folder's in the order of their paths, and each file once.
pub fn find_files(given: &[PathBuf]) -> Result<Vec<PathBuf>, Stop> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for given in given {
        let paths = if given.is_dir() && !is_stdin(given) { stone_files(given)? } else { vec![given.clone()] };
        files
            .extend(paths.into_iter().filter(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))));
    }
    Ok(files)
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// With `/` on every system.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) { "stdin".to_owned() } else { path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/") }
}

/// Stops just past the size limit, so that an endless input ends too.
pub fn read(path: &Path) -> Result<Vec<u8>, Stop> {
    let (mut bytes, most) = (Vec::new(), FILE_BYTES as u64 + 1);
    let read = match is_stdin(path) {
        true => std::io::stdin().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| {
            bytes.reserve(file.metadata()?.len().min(most) as usize + 1);
            file.take(most).read_to_end(&mut bytes)
        }),
    };
    read.map(|_| bytes).map_err(|error| Stop::io("read", display_name(path), &error))
}

/// A file that is no spec, in any encoding that a spec may have.
pub fn read_text(path: &Path) -> Result<String, Stop> {
    match crate::source::decode(read(path)?) {
        (text, None) => Ok(text),
        (_, Some(_)) => Err(format!("`{}` is not UTF-8 text; save it as UTF-8", display_name(path)).into()),
    }
}

pub fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

pub fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

fn load(path: &Path) -> Result<Vec<SourceFile>, Stop> {
    let mut file = SourceFile::new(display_name(path), FileKind::Spec, read(path)?);
    if has_extension(path, "stone") {
        return Ok(vec![file]);
    }
    if has_extension(path, "json") || file.text.trim_start().starts_with('{') {
        file.kind = FileKind::SavedIr;
        return Ok(vec![file]);
    }
    if !is_stdin(path) {
        return Err(format!("`{}` is not a `.stone` file, a folder or a saved IR", file.name).into());
    }
    match split_at_namespaces(&file.text) {
        parts if parts.len() == 1 || file.flaw.is_some() => Ok(vec![file]),
        parts => Ok(parts
            .iter()
            .zip(1..)
            .map(|(part, number)| SourceFile::new(format!("stdin.{number}"), FileKind::Spec, *part))
            .collect()),
    }
}

/// Hidden files and folders are passed over: editors keep locks and backups there.
pub fn stone_files(folder: &Path) -> Result<Vec<PathBuf>, Stop> {
    let is_hidden = |path: &Path| path != folder && is_hidden(path);
    let mut found = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| !is_hidden(entry.path()))
    {
        let error = match entry {
            Ok(entry) => {
                found.extend(
                    (entry.file_type().is_file() && has_extension(entry.path(), "stone")).then(|| entry.into_path()),
                );
                continue;
            }
            Err(error) => error,
        };
        let path = error.path().unwrap_or(folder);
        match error.io_error() {
            _ if is_hidden(path) => {}
            // A link to nothing matters only if it should have been a spec.
            Some(cause) if cause.kind() == std::io::ErrorKind::NotFound && !has_extension(path, "stone") => {}
            Some(cause) => return Err(Stop::io("read", path.display(), cause)),
            None => {
                return Err(
                    format!("`{}` is a symbolic link that loops back to a folder above it", path.display()).into()
                );
            }
        }
    }
    if found.is_empty() {
        return Err(format!("there is no `.stone` file in `{}`", folder.display()).into());
    }
    Ok(found)
}
