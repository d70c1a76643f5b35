//! Drafts: new files written under temporary names, to be renamed into place later.
//!
//! Each draft is on the same file system as its destination, so that the rename is atomic. A folder
//! that does not exist yet is drafted as a whole, and appears in one step.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::locks::Locks;
use super::{NewFile, OutputPath};
use crate::disk::{Error, windows};
use crate::support::threads;

/// Fewer files than this are not worth several threads.
pub(super) const MANY_FILES: usize = 64;

/// The drafts of one run. Dropping this value removes the temporary folders.
pub(super) struct Drafts<'a> {
    locks: &'a Locks,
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

/// Pending renames, each with the draft, its destination, and the file to name in an error.
pub(super) struct Moves<'a>(Vec<(PathBuf, PathBuf, &'a OutputPath)>);

impl<'a> Drafts<'a> {
    pub(super) fn new(locks: &'a Locks) -> Self {
        Self {
            locks,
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

    /// Writes a draft of each file, and returns the renames that will put them in place.
    pub(super) fn add<'f>(&mut self, files: &'f [NewFile<'_>]) -> Result<Moves<'f>, Error> {
        let (mut moves, mut drafts) = (Moves(Vec::new()), Vec::new());
        for file in files {
            let draft = self
                .reserve(&file.place, &mut moves)
                .map_err(|error| file.place.failure("write", error))?;
            drafts.push((draft, file));
        }
        let written = threads::map(
            &drafts,
            drafts.len() > MANY_FILES,
            |((path, may_exist), file)| {
                super::pieces(fs::File::create(path)?, &file.contents)?;
                match may_exist.then(|| fs::metadata(&file.place.real)) {
                    Some(Ok(old)) if old.is_file() => fs::set_permissions(path, old.permissions()),
                    _ => Ok(()),
                }
            },
        );
        for (file, result) in files.iter().zip(written) {
            result.map_err(|error| file.place.failure("write", error))?;
        }
        Ok(moves)
    }

    /// Returns the path for a file's draft, and whether its destination folder already exists.
    fn reserve<'f>(
        &mut self,
        place: &'f OutputPath,
        moves: &mut Moves<'f>,
    ) -> io::Result<(PathBuf, bool)> {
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
            let (draft, _) = self.name(folder, place, moves)?;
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
    ) -> io::Result<(PathBuf, bool)> {
        match (
            path.parent().and_then(|folder| self.folders.get(folder)),
            path.file_name(),
        ) {
            (Some(Drafted::Whole(draft)), Some(name)) => Ok((draft.join(name), false)),
            (Some(Drafted::Inside(drafts)), _) => {
                self.count += 1;
                let draft = drafts.join(self.count.to_string());
                moves.0.push((draft.clone(), path.to_owned(), place));
                Ok((draft, true))
            }
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }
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
    /// Renames the drafts to their destinations.
    pub(super) fn commit(self) -> Result<(), Error> {
        self.0.iter().try_for_each(|(draft, path, place)| {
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
        result => result,
    }
}
