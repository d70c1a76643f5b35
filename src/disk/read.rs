//! Finds spec files, and reads them.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::{Error, display_name, has_extension, is_hidden};
use crate::source::{FileKind, SourceFile};
use crate::support::limits::FILE_BYTES;
use crate::support::threads;

/// Reading stops one byte past the size limit, so that even an endless input terminates.
const MAX_BYTES: u64 = FILE_BYTES as u64 + 1;

/// Expands folders into their `.stone` files and removes duplicates. The given order is kept, and
/// each folder's files are sorted by path.
pub(crate) fn find_files<P: AsRef<Path>>(
    given: impl IntoIterator<Item = P>,
) -> Result<Vec<PathBuf>, Error> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for given in given {
        let given = given.as_ref();
        let paths = if given.is_dir() {
            stone_files(given)?
        } else {
            vec![given.to_owned()]
        };
        files.extend(
            paths
                .into_iter()
                .filter(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone()))),
        );
    }
    Ok(files)
}

/// Finds the `.stone` files under `folder`, and fails if there are none. Hidden files and folders
/// are skipped, because editors keep locks and backups in them.
pub(crate) fn stone_files(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let is_hidden = |path: &Path| path != folder && is_hidden(path);
    let mut found = Vec::new();
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    for entry in walk
        .into_iter()
        .filter_entry(|entry| !is_hidden(entry.path()))
    {
        let error = match entry {
            Ok(entry) => {
                found.extend(
                    (entry.file_type().is_file() && has_extension(entry.path(), "stone"))
                        .then(|| entry.into_path()),
                );
                continue;
            }
            Err(error) => error,
        };
        let path = error.path().unwrap_or(folder).to_owned();
        let name = display_name(&path);
        match error.into_io_error() {
            _ if is_hidden(&path) => {}
            // A broken link matters only if it is named like a spec.
            Some(cause)
                if cause.kind() == ErrorKind::NotFound && !has_extension(&path, "stone") => {}
            Some(cause) => return Err(Error::io("read", name, cause)),
            None => {
                return Err(Error::Unsuitable(format!(
                    "`{name}` is a symbolic link that loops back to a folder above it"
                )));
            }
        }
    }
    if found.is_empty() {
        return Err(Error::Unsuitable(format!(
            "there is no `.stone` file in `{}`",
            display_name(folder)
        )));
    }
    Ok(found)
}

/// Reads `.stone` files and saved IRs. If several fail, returns the error of the first.
pub(crate) fn read_specs(paths: &[PathBuf]) -> Result<Vec<SourceFile>, Error> {
    threads::map(paths, paths.len() > 16, |path| read_spec(path))
        .into_iter()
        .collect()
}

/// Reads a `.stone` file or a saved IR.
fn read_spec(path: &Path) -> Result<SourceFile, Error> {
    as_spec(path, display_name(path), read(path)?)
}

/// Decides from the extension and the contents whether a file is a spec or a saved IR.
pub(super) fn as_spec(path: &Path, name: String, bytes: Vec<u8>) -> Result<SourceFile, Error> {
    let mut file = SourceFile::new(name, FileKind::Spec, bytes);
    if has_extension(path, "stone") {
        return Ok(file);
    }
    if has_extension(path, "json") || file.text.trim_start().starts_with('{') {
        file.kind = FileKind::SavedIr;
        return Ok(file);
    }
    Err(Error::Unsuitable(format!(
        "`{}` is not a `.stone` file, a folder or a saved IR",
        file.name
    )))
}

/// Reads a file, up to one byte past the size limit.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let read = File::open(path).and_then(|file| read_stream(&file, file.metadata()?.len()));
    read.map_err(|cause| Error::io("read", display_name(path), cause))
}

/// Reads a stream, up to one byte past the size limit. `expected_bytes` sizes the buffer.
pub(crate) fn read_stream(stream: impl Read, expected_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_bytes.min(MAX_BYTES) as usize + 1);
    stream.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(bytes)
}
