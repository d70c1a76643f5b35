//! Works out the changes to a package's folder.
//!
//! A manifest in the folder lists the files that stonec wrote. No other file may be overwritten or
//! removed.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path};
use std::slice;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::drafts::MANY_FILES;
use super::{Changes, Difference, NewFile, OutputPath, Rewrite};
use crate::backends::File;
use crate::disk::{Error, windows};
use crate::support::threads;

/// The file name of a package's manifest.
pub(crate) const MANIFEST: &str = ".stonec-manifest.json";
const FORMAT: u32 = 1;

#[derive(Deserialize, Serialize)]
struct Manifest {
    format: u32,
    files: BTreeSet<String>,
}

/// What was found when reading a manifest.
enum ManifestState {
    Lists(BTreeSet<String>),
    Missing,
    /// Unreadable, for example after a merge conflict. It can be rewritten unless it is needed to
    /// prove that stonec owns a file.
    Damaged,
}

impl<'a> Changes<'a> {
    /// Adds the changes that make the folder `out` contain `files`.
    pub(super) fn update_package(
        &mut self,
        out: &'a OutputPath,
        files: &'a [File],
        rewrite: Rewrite,
    ) -> Result<(), Error> {
        if out.real.exists() && !out.real.is_dir() {
            return Err(Error::Unsuitable(format!(
                "`{}` is a file, and this backend writes a folder",
                out.name()
            )));
        }
        if let Some(file) = files
            .iter()
            .find(|file| !is_plain(&file.path) || file.path == MANIFEST)
        {
            return Err(Error::Unsuitable(format!(
                "`{}` cannot be the name of a file in `{}`",
                file.path,
                out.name()
            )));
        }
        if let Some(file) = files
            .iter()
            .find(|file| cfg!(windows) && !file.path.split('/').all(windows::allows_name))
        {
            return Err(out.join(&file.path).forbidden_on_windows());
        }
        let (manifest, differences_before) = (out.join(MANIFEST), self.differences.len());
        let (record, nothing) = (read_manifest(&manifest)?, BTreeSet::new());
        let owned = if let ManifestState::Lists(files) = &record {
            files
        } else {
            &nothing
        };
        let wanted: BTreeSet<String> = files.iter().map(|file| file.path.clone()).collect();
        let old = self.remove_owned(out, owned.difference(&wanted));

        let is_new = !out.real.exists();
        let inspect = |file: &File| match is_new {
            true => Some(Err(ErrorKind::NotFound.into())),
            false => stays_inside(out, &file.path)
                .then(|| difference(&out.join(&file.path).real, slice::from_ref(&file.contents))),
        };
        for (file, found) in files.iter().zip(threads::map(
            files,
            !is_new && files.len() > MANY_FILES,
            inspect,
        )) {
            let place = out.join(&file.path);
            let difference = match found {
                None => {
                    return Err(Error::Unsuitable(format!(
                        "`{}` is or goes through a symbolic link, which may lead out of `{}`; \
                         remove the link",
                        place.name(),
                        out.name()
                    )));
                }
                Some(Err(error)) if error.kind() == ErrorKind::NotFound => {
                    Some(Difference::Missing)
                }
                Some(_) if old.will_clear(&place.real) => Some(Difference::Missing),
                Some(Err(error)) => return Err(place.failure("replace", error)),
                Some(Ok(difference)) => difference,
            };
            if difference == Some(Difference::Stale) && !owned.contains(&file.path) {
                self.deferred_error.get_or_insert_with(|| match record {
                    ManifestState::Damaged => unusable(&manifest, "is damaged"),
                    _ => not_ours(&place),
                });
            }
            self.folders.extend(
                place
                    .real
                    .parent()
                    .filter(|folder| !self.folders.contains(*folder))
                    .map(Path::to_owned),
            );
            self.update(place, slice::from_ref(&file.contents), difference, rewrite);
        }

        let is_listed = matches!(record, ManifestState::Lists(_));
        let is_current = !self.differences[differences_before..]
            .iter()
            .any(|(found, _)| found.is_outdated());
        if is_current && (!is_listed || *owned != wanted) {
            let difference = if matches!(record, ManifestState::Missing) {
                Difference::Missing
            } else {
                Difference::Stale
            };
            self.differences.push((difference, manifest.clone()));
        }
        if !is_listed || !wanted.is_subset(owned) {
            let contents = vec![manifest_text(owned.union(&wanted).cloned().collect())].into();
            self.interim_manifests.push(NewFile {
                place: manifest.clone(),
                contents,
                replaces: true,
            });
        }
        if !owned.is_subset(&wanted) {
            self.final_manifests
                .push((manifest, Some(manifest_text(wanted))));
        }
        Ok(())
    }

    /// Adds the removal of the manifest in `out` and of every file that it lists.
    pub(super) fn clean_package(&mut self, out: &'a OutputPath) -> Result<(), Error> {
        let manifest = out.join(MANIFEST);
        if let ManifestState::Lists(owned) = read_manifest(&manifest)? {
            self.remove_owned(out, owned.iter());
            self.final_manifests.push((manifest, None));
        }
        Ok(())
    }

    fn remove_owned<'n>(
        &mut self,
        out: &'a OutputPath,
        names: impl Iterator<Item = &'n String>,
    ) -> Removals {
        let mut removed = Removals::default();
        for place in names
            .filter(|name| stays_inside(out, name))
            .map(|name| out.join(name))
        {
            self.folders.extend(place.real.parent().map(Path::to_owned));
            if place.real.is_file() {
                removed.0.insert(folded(&place.real), place.real.clone());
                self.differences.push((Difference::LeftOver, place.clone()));
            } else if place.real.exists() {
                continue;
            }
            // Include a file that is already gone: a killed run may have left its empty folder.
            if place.real.parent().is_some_and(Path::is_dir) {
                self.removals.push((place, &out.real));
            }
        }
        removed
    }
}

/// The files that will be removed, keyed by lower-case path.
#[derive(Default)]
struct Removals(FxHashMap<String, std::path::PathBuf>);

impl Removals {
    /// True if the removals will clear whatever is now at `path`, or a file that is in the place of
    /// one of its parent folders.
    fn will_clear(&self, path: &Path) -> bool {
        if self.0.is_empty() {
            return false;
        }
        if !path.is_dir() {
            return path.ancestors().any(|part| self.has(part));
        }
        let is_removed = |entry: walkdir::DirEntry| match entry.file_type().is_dir() {
            true => fs::read_dir(entry.path()).is_ok_and(|mut entries| entries.next().is_some()),
            false => self.has(entry.path()),
        };
        WalkDir::new(path)
            .into_iter()
            .all(|entry| entry.is_ok_and(is_removed))
    }

    /// True if `path` will be removed. On a case-insensitive file system, it may be spelt
    /// differently from the old file's name.
    fn has(&self, path: &Path) -> bool {
        self.0
            .get(&folded(path))
            .is_some_and(|old| old.canonicalize().ok() == path.canonicalize().ok())
    }
}

fn folded(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

fn difference(path: &Path, contents: &[Vec<u8>]) -> io::Result<Option<Difference>> {
    match fs::metadata(path).map_err(|error| windows::as_on_unix(error, path))? {
        found if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        // Reading a named pipe could block forever.
        found if !found.is_file() => Ok(Some(Difference::Stale)),
        _ => Difference::of_file(path, contents),
    }
}

fn is_plain(relative: &str) -> bool {
    let is_name = |part: &str| {
        Path::new(part)
            .components()
            .eq([Component::Normal(part.as_ref())])
    };
    relative.split('/').all(is_name)
}

/// True if `relative` cannot lead out of `out`: it has only ordinary components, and none of them
/// is a symbolic link.
fn stays_inside(out: &OutputPath, relative: &str) -> bool {
    let mut path = out.real.clone();
    is_plain(relative)
        && relative.split('/').all(|part| {
            path.push(part);
            !path.is_symlink()
        })
}

fn not_ours(place: &OutputPath) -> Error {
    Error::Occupied(format!(
        "`{}` exists, and stonec did not write it; move it away",
        place.name()
    ))
}

fn unusable(manifest: &OutputPath, problem: &str) -> Error {
    Error::Occupied(format!(
        "`{}` {problem}; remove the folder",
        manifest.name()
    ))
}

fn read_manifest(manifest: &OutputPath) -> Result<ManifestState, Error> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    // Reading a named pipe could block forever.
    if (manifest.real.symlink_metadata()).is_ok_and(|found| !found.is_file()) {
        return Err(unusable(
            manifest,
            "is a symbolic link or not a regular file",
        ));
    }
    match fs::read(&manifest.real).map_err(|error| windows::as_on_unix(error, &manifest.real)) {
        Ok(bytes)
            if serde_json::from_slice::<Header>(&bytes)
                .is_ok_and(|header| header.format != FORMAT) =>
        {
            Err(unusable(manifest, "was written by a newer stonec"))
        }
        Ok(bytes) => Ok(serde_json::from_slice::<Manifest>(&bytes)
            .map_or(ManifestState::Damaged, |found| {
                ManifestState::Lists(found.files)
            })),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(ManifestState::Missing),
        Err(error) => Err(manifest.failure("read", error)),
    }
}

fn manifest_text(files: BTreeSet<String>) -> Vec<u8> {
    (serde_json::to_string_pretty(&Manifest {
        format: FORMAT,
        files,
    })
    .unwrap_or_default()
        + "\n")
        .into_bytes()
}
