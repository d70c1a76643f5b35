//! Drafts: new files written under temporary names, to be renamed into place later.
//!
//! Each draft is on the same file system as its destination, so that the rename is atomic. A folder
//! that does not exist yet is drafted as a whole, and appears in one step.
//!
//! A draft gets the old file's owner, group, mode and extended attributes. Where it cannot, or
//! where a rename would fail or break hard links, the old file is overwritten instead.

use std::cell::OnceCell;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::in_place::{self, Overwritten};
use super::locks::Locks;
use super::system::{self, Identity};
use super::{NewFile, OutputPath, Target, contested_files};
use crate::disk::{Error, windows};
use crate::support::threads;

/// Fewer files than this are not worth several threads.
pub(super) const MANY_FILES: usize = 64;

/// The drafts of one run. Dropping this value removes the temporary folders.
pub(super) struct Drafts<'a> {
    locks: &'a Locks,
    targets: &'a [Target],
    /// The result of `contested_files`, which only hard links need.
    contested: OnceCell<FxHashSet<Identity>>,
    /// Where the drafts of each destination folder are kept.
    folders: FxHashMap<PathBuf, Drafted>,
    count: usize,
}

enum Drafted {
    /// The destination exists, and this temporary folder inside it contains numbered drafts.
    Inside(PathBuf),
    /// The destination does not exist, and this temporary folder will be renamed to it.
    Whole(PathBuf),
}

/// The steps that put some files in place.
#[derive(Default)]
pub(super) struct Moves<'a> {
    /// Each draft, its destination, and the file to name in an error.
    renames: Vec<(PathBuf, PathBuf, &'a OutputPath)>,
    overwrites: Vec<&'a NewFile<'a>>,
}

impl<'a> Drafts<'a> {
    pub(super) fn new(locks: &'a Locks, targets: &'a [Target]) -> Self {
        Self {
            locks,
            targets,
            contested: OnceCell::new(),
            folders: FxHashMap::default(),
            count: 0,
        }
    }

    /// Checks in advance that files can be removed, by creating a temporary entry in their folders.
    pub(super) fn try_folders<'p>(
        &self,
        files: impl Iterator<Item = &'p OutputPath>,
    ) -> Result<(), Error> {
        let mut tried = FxHashSet::default();
        for place in files {
            if let Some(folder) = place
                .real
                .parent()
                .filter(|folder| tried.insert(*folder) && folder.is_dir())
            {
                let trial = self.locks.drafts_in(folder);
                let result = fs::create_dir(&trial).and_then(|()| fs::remove_dir(&trial));
                result.map_err(|error| place.failure("remove", error))?;
            }
        }
        Ok(())
    }

    /// Writes a draft of each file, and returns the steps that will put them in place.
    pub(super) fn add<'f>(&mut self, files: &'f [NewFile<'f>]) -> Result<Moves<'f>, Error> {
        let (mut moves, mut drafts) = (Moves::default(), Vec::new());
        for file in files {
            let (path, failed) = (&file.place.real, |error| file.place.failure("write", error));
            let old = file.replaces.then(|| path.metadata().ok()).flatten();
            let old = old.filter(Metadata::is_file);
            if old.as_ref().is_some_and(|old| self.must_stay(path, old)) {
                in_place::open(path).map_err(failed)?;
                moves.overwrites.push(file);
                continue;
            }
            let draft = self.reserve(&file.place, &mut moves).map_err(failed)?;
            drafts.push((draft, file, old));
        }
        let written = threads::map(&drafts, drafts.len() > MANY_FILES, |(path, file, old)| {
            write_draft(path, file, old.as_ref())
        });
        let mut unused = FxHashSet::default();
        for ((draft, file, _), result) in drafts.iter().zip(written) {
            let is_faithful = result.map_err(|error| file.place.failure("write", error))?;
            if !is_faithful && self.can_overwrite(&file.place.real) {
                unused.insert(draft);
                moves.overwrites.push(file);
            }
        }
        moves.renames.retain(|(draft, ..)| !unused.contains(draft));
        Ok(moves)
    }

    /// True if the file `old` at `path` can only be overwritten.
    fn must_stay(&self, path: &Path, old: &Metadata) -> bool {
        (system::has_hard_links(old) && !self.is_contested(path))
            || system::is_mounted(path)
            || system::is_held_by_folder(path, old)
    }

    fn can_overwrite(&self, path: &Path) -> bool {
        in_place::open(path).is_ok() && !self.is_contested(path)
    }

    fn is_contested(&self, path: &Path) -> bool {
        let contested = self.contested.get_or_init(|| contested_files(self.targets));
        system::identity(path).is_some_and(|file| contested.contains(&file))
    }

    /// Returns the path for a file's draft.
    fn reserve<'f>(&mut self, place: &'f OutputPath, moves: &mut Moves<'f>) -> io::Result<PathBuf> {
        let mut missing = Vec::new();
        for folder in place.real.ancestors().skip(1) {
            if self.folders.contains_key(folder) {
                break;
            }
            if folder.is_dir() {
                let drafts = self.locks.drafts_in(folder);
                fs::create_dir(&drafts)?;
                self.folders
                    .insert(folder.to_owned(), Drafted::Inside(drafts));
                break;
            }
            missing.push(folder);
        }
        for folder in missing.into_iter().rev() {
            let draft = self.name(folder, place, moves)?;
            fs::create_dir(&draft)?;
            self.folders
                .insert(folder.to_owned(), Drafted::Whole(draft));
        }
        self.name(&place.real, place, moves)
    }

    fn name<'f>(
        &mut self,
        path: &Path,
        place: &'f OutputPath,
        moves: &mut Moves<'f>,
    ) -> io::Result<PathBuf> {
        match (
            path.parent().and_then(|folder| self.folders.get(folder)),
            path.file_name(),
        ) {
            (Some(Drafted::Whole(draft)), Some(name)) => Ok(draft.join(name)),
            (Some(Drafted::Inside(drafts)), _) => {
                self.count += 1;
                let draft = drafts.join(self.count.to_string());
                moves.renames.push((draft.clone(), path.to_owned(), place));
                Ok(draft)
            }
            _ => Err(ErrorKind::NotFound.into()),
        }
    }
}

/// Returns false if the draft lacks some attribute of the file `old` that it is to replace.
fn write_draft(path: &Path, file: &NewFile<'_>, old: Option<&Metadata>) -> io::Result<bool> {
    let Some(old) = old else {
        return super::pieces(fs::File::create(path)?, &file.contents).map(|()| true);
    };
    let draft = system::create_private(path)?;
    super::pieces(&draft, &file.contents)?;
    let attributes = system::copy_attributes(&file.place.real, old, &draft);
    // The mode comes last, because a change of owner clears some of its bits.
    let mode = draft.set_permissions(old.permissions());
    Ok(attributes.and(mode).is_ok())
}

impl Drop for Drafts<'_> {
    fn drop(&mut self) {
        for drafted in self.folders.values() {
            if let Drafted::Inside(drafts) = drafted {
                drop(fs::remove_dir_all(drafts));
            }
        }
    }
}

impl Moves<'_> {
    /// Writes the files that have no draft.
    pub(super) fn overwrite(&self, done: &mut Overwritten) -> Result<(), Error> {
        self.overwrites.iter().try_for_each(|file| {
            (done.write(&file.place.real, &file.contents.concat()))
                .map_err(|error| file.place.failure("write", error))
        })
    }

    /// Renames the drafts to their destinations.
    pub(super) fn rename(self) -> Result<(), Error> {
        self.renames.iter().try_for_each(|(draft, path, place)| {
            put(draft, path).map_err(|error| place.failure("write", error))
        })
    }
}

fn put(draft: &Path, path: &Path) -> io::Result<()> {
    match windows::retry_while_in_use(|| fs::rename(draft, path)) {
        // Another step of a parallel build has created the folder meanwhile, so merge into it.
        Err(_) if draft.is_dir() && path.is_dir() => fs::read_dir(draft)?.try_for_each(|entry| {
            let entry = entry?;
            put(&entry.path(), &path.join(entry.file_name()))
        }),
        // The file is mounted, and the system could not say so beforehand.
        Err(error) if error.kind() == ErrorKind::ResourceBusy && path.is_file() => {
            let mut done = Overwritten::default();
            done.write(path, &fs::read(draft)?).map(|()| done.keep())
        }
        result => result,
    }
}
