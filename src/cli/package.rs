//! Writes a package's folder, touching only the files that stonec wrote.
//!
//! A manifest in the folder lists those. Every new file is staged before any is put in place, and
//! the manifest claims a file before it exists, so an interrupted run is repaired by the next.
//! A folder that is not there yet is staged whole, and appears in one step.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::output::Staged;
use super::{Outcome, Stop};
use crate::backends::File;
use crate::support::threads;

const MANIFEST: &str = ".stonec-manifest.json";
const FORMAT: u32 = 1;
/// Fewer files than this are not worth several threads.
const MANY_FILES: usize = 200;

#[derive(Default, Deserialize, Serialize)]
struct Manifest {
    format: u32,
    files: BTreeSet<String>,
}

pub fn write(out: &Path, files: &[File]) -> Outcome {
    if out.exists() && !out.is_dir() {
        return Err(format!("`{}` is a file, and this backend writes a folder", out.display()).into());
    }
    if let Some(top) = first_missing(out).filter(|_| files.iter().all(|file| is_plain(Path::new(&file.path)))) {
        return create(top, out, files).map_err(|error| Stop::io("write", out.display(), &error));
    }
    let owned = read_manifest(out)?;
    let mut changed = Vec::new();
    let inspect = |file: &File| {
        stays_inside(out, &file.path).then(|| fs::read(out.join(&file.path)).map(|old| old == file.contents))
    };
    for (file, is_same) in files.iter().zip(threads::map(files, files.len() > MANY_FILES, inspect)) {
        let path = out.join(&file.path);
        let Some(is_same) = is_same else {
            return Err(format!("`{}` leads out of `{}` through a symbolic link", path.display(), out.display()).into());
        };
        match is_same {
            Ok(true) => {}
            Ok(_) if !owned.contains(&file.path) => {
                return Err(format!(
                    "`{}` exists, and stonec did not write it; move it away, or choose another `--out`",
                    path.display()
                )
                .into());
            }
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Stop::io("replace", path.display(), &error));
            }
            _ => changed.push((path, &file.contents)),
        }
    }
    let mut staged = Staged::default();
    for (path, contents) in &changed {
        staged.add(path, contents).map_err(|error| Stop::io("write", path.display(), &error))?;
    }
    let wanted: BTreeSet<String> = files.iter().map(|file| file.path.clone()).collect();
    write_manifest(out, owned.union(&wanted).cloned().collect())?;
    staged.commit().map_err(|error| Stop::io("write", out.display(), &error))?;
    for stale in owned.difference(&wanted).filter(|stale| stays_inside(out, stale)) {
        remove(out, stale)?;
    }
    write_manifest(out, wanted)
}

/// The outermost of the folders that must be made for `out`, if their names are plain.
fn first_missing(out: &Path) -> Option<&Path> {
    let is_missing = |part: &&Path| {
        !part.as_os_str().is_empty() && part.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::NotFound)
    };
    let top = out.ancestors().take_while(is_missing).last()?;
    out.strip_prefix(top.parent()?).is_ok_and(is_plain).then_some(top)
}

/// Builds `top`, which is `out` or holds it, under a temporary name. A failure leaves no trace.
fn create(top: &Path, out: &Path, files: &[File]) -> io::Result<()> {
    let beside = top.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new().prefix(".stonec-").tempdir_in(beside)?;
    let staged = draft.path().join("new");
    let root = staged.join(out.strip_prefix(top).map_err(io::Error::other)?);
    let folders: BTreeSet<&Path> = files.iter().filter_map(|file| Path::new(&file.path).parent()).collect();
    fs::create_dir_all(&root)?;
    folders.into_iter().try_for_each(|folder| fs::create_dir_all(root.join(folder)))?;
    let write = |file: &File| fs::write(root.join(&file.path), &file.contents);
    threads::map(files, files.len() > MANY_FILES, write).into_iter().collect::<io::Result<()>>()?;
    fs::write(root.join(MANIFEST), manifest_text(files.iter().map(|file| file.path.clone()).collect()))?;
    fs::rename(staged, top.components().as_path())
}

fn is_plain(relative: &Path) -> bool {
    relative.components().all(|part| matches!(part, Component::Normal(_)))
}

/// A plain relative path, none of whose parts is a link.
fn stays_inside(out: &Path, relative: &str) -> bool {
    let relative = Path::new(relative);
    let mut parts = relative.ancestors().filter(|part| !part.as_os_str().is_empty());
    is_plain(relative) && !parts.any(|part| out.join(part).is_symlink())
}

fn read_manifest(out: &Path) -> Result<BTreeSet<String>, Stop> {
    let path = out.join(MANIFEST);
    let unusable = |problem: &str| {
        Stop::Usage(format!("`{}` {problem}; remove the folder, or choose another `--out`", path.display()))
    };
    match fs::read(&path).map(|bytes| serde_json::from_slice::<Manifest>(&bytes)) {
        _ if path.is_symlink() => Err(unusable("is a symbolic link")),
        Ok(Ok(manifest)) if manifest.format == FORMAT => Ok(manifest.files),
        Ok(Ok(_)) => Err(unusable("was written by a newer stonec")),
        Ok(Err(_)) => Err(unusable("is damaged")),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(BTreeSet::new()),
        Err(error) => Err(Stop::io("read", path.display(), &error)),
    }
}

fn manifest_text(files: BTreeSet<String>) -> String {
    serde_json::to_string_pretty(&Manifest { format: FORMAT, files }).unwrap_or_default() + "\n"
}

fn write_manifest(out: &Path, files: BTreeSet<String>) -> Outcome {
    let path = out.join(MANIFEST);
    let text = manifest_text(files);
    super::output::replace(&path, text.as_bytes()).map_err(|error| Stop::io("write", path.display(), &error))
}

/// Also removes the folders that this leaves empty.
fn remove(out: &Path, relative: &str) -> Outcome {
    let path = out.join(relative);
    if path.is_file() {
        fs::remove_file(&path).map_err(|error| Stop::io("remove", path.display(), &error))?;
    }
    let folders = Path::new(relative).ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty());
    folders.map(|folder| fs::remove_dir(out.join(folder))).find(Result::is_err);
    Ok(())
}
