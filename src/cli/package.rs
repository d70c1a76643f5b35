//! Writes a package's folder, touching only the files that stonec wrote.
//!
//! A manifest in the folder lists those. Every new file is staged before any is put in place, and
//! the manifest claims a file before it exists, so an interrupted run is repaired by the next.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::output::Staged;
use super::{Outcome, Stop};
use crate::backends::File;

const MANIFEST: &str = ".stonec-manifest.json";
const FORMAT: u32 = 1;

#[derive(Default, Deserialize, Serialize)]
struct Manifest {
    format: u32,
    files: BTreeSet<String>,
}

pub fn write(out: &Path, files: &[File]) -> Outcome {
    if out.exists() && !out.is_dir() {
        return Err(format!("`{}` is a file, and this backend writes a folder", out.display()).into());
    }
    let owned = read_manifest(out)?;
    let mut changed = Vec::new();
    for file in files {
        let path = out.join(&file.path);
        if !stays_inside(out, &file.path) {
            return Err(format!("`{}` leads out of `{}` through a symbolic link", path.display(), out.display()).into());
        }
        match fs::read(&path) {
            Ok(old) if old == file.contents => {}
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

/// A plain relative path, none of whose parts is a link.
fn stays_inside(out: &Path, relative: &str) -> bool {
    let relative = Path::new(relative);
    let mut parts = relative.ancestors().filter(|part| !part.as_os_str().is_empty());
    relative.components().all(|part| matches!(part, Component::Normal(_)))
        && !parts.any(|part| out.join(part).is_symlink())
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

fn write_manifest(out: &Path, files: BTreeSet<String>) -> Outcome {
    let path = out.join(MANIFEST);
    let text = serde_json::to_string_pretty(&Manifest { format: FORMAT, files }).unwrap_or_default() + "\n";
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
