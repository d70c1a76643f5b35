//! Folder locks, which stop two runs from writing to the same folder at once.
//!
//! The operating system releases a lock when its process ends, however it ends. So drafts whose
//! lock is free were left by a killed run, and can be removed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Called when another process has held a folder's lock for a long time. The wait then continues.
pub(super) type OnWait = fn(&Path);

const DRAFTS: &str = ".stonec-draft";
/// How long to wait for a lock before calling `OnWait`.
const WARN_AFTER: Duration = Duration::from_secs(5);
/// The most folders to lock individually. Each lock uses a file handle, so beyond this number their
/// common parent is locked instead.
const MAX_LOCKS: usize = 64;

/// The locks that this run holds, by folder. `None` where the file system does not support locks.
pub(super) struct Locks(BTreeMap<PathBuf, Option<File>>);

impl Locks {
    /// Locks each folder or, if it does not exist, its nearest existing ancestor. Locks are always
    /// taken in the same order, so runs cannot deadlock.
    pub(super) fn acquire(folders: &BTreeSet<PathBuf>, on_wait: OnWait) -> Self {
        loop {
            let wanted = to_lock(folders);
            let locks = Self(
                wanted
                    .iter()
                    .map(|folder| (folder.to_path_buf(), wait_for(folder, on_wait)))
                    .collect(),
            );
            // While we waited, the run that held the lock may have created the folders.
            if to_lock(folders) == wanted {
                return locks;
            }
        }
    }

    /// The temporary folder in which to write the drafts for `folder`.
    pub(super) fn drafts_in(&self, folder: &Path) -> PathBuf {
        let unguarded = || {
            folder.join(format!(
                "{DRAFTS}-{:x}",
                RandomState::new().hash_one(std::process::id())
            ))
        };
        self.guarded_drafts(folder).next().unwrap_or_else(unguarded)
    }

    /// Removes the drafts of killed runs from `folders` and their ancestors.
    pub(super) fn sweep(&self, folders: &BTreeSet<PathBuf>) {
        for folder in folders
            .iter()
            .flat_map(|folder| folder.ancestors())
            .collect::<BTreeSet<_>>()
        {
            self.guarded_drafts(folder)
                .for_each(|drafts| drop(fs::remove_dir_all(drafts)));
            let drafts = folder.join(DRAFTS);
            if drafts.exists()
                && let Ok(handle) = open(folder)
                && handle.try_lock().is_ok()
            {
                drop(fs::remove_dir_all(drafts));
            }
        }
    }

    /// The names of the draft folders in `folder` that this run's locks protect. A name's suffix
    /// says how many levels up the locked folder is.
    fn guarded_drafts(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let locked = folder
            .ancestors()
            .enumerate()
            .filter(|(_, above)| matches!(self.0.get(*above), Some(Some(_))));
        locked.map(move |(levels, _)| match levels {
            0 => folder.join(DRAFTS),
            _ => folder.join(format!("{DRAFTS}-{levels}")),
        })
    }
}

fn to_lock(folders: &BTreeSet<PathBuf>) -> BTreeSet<&Path> {
    let existing: BTreeSet<&Path> = folders
        .iter()
        .filter_map(|folder| folder.ancestors().find(|above| above.is_dir()))
        .collect();
    match (existing.first(), existing.last()) {
        (Some(first), Some(last)) if existing.len() > MAX_LOCKS => first
            .ancestors()
            .find(|above| last.starts_with(above))
            .into_iter()
            .collect(),
        _ => existing,
    }
}

fn wait_for(folder: &Path, on_wait: OnWait) -> Option<File> {
    let (handle, start) = (open(folder).ok()?, Instant::now());
    while start.elapsed() < WARN_AFTER {
        match handle.try_lock() {
            Ok(()) => return Some(handle),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
            Err(TryLockError::Error(_)) => return None,
        }
    }
    on_wait(folder);
    handle.lock().ok().map(|()| handle)
}

/// Opens the handle to lock. Windows cannot lock a folder, so there an empty file in the user's
/// temporary directory is locked instead.
fn open(folder: &Path) -> io::Result<File> {
    if cfg!(unix) {
        return File::open(folder);
    }
    let name = format!(
        "stonec-{:x}.lock",
        rustc_hash::FxBuildHasher.hash_one(folder)
    );
    File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(std::env::temp_dir().join(name))
}
