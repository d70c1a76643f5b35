//! Keeps two runs out of one folder, which also tells a killed run's drafts from a live one's.
//!
//! The operating system frees a lock when its process ends, however that happens.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// Is told of a folder that another process has kept locked for long. The wait goes on.
pub type OnWait = fn(&Path);

const DRAFTS: &str = ".stonec-draft";
/// How long a run waits before it says that it does.
const PATIENCE: Duration = Duration::from_secs(5);
/// Folders that are locked one by one. Each takes a file handle, so past this their common parent is locked.
const MOST_LOCKS: usize = 64;

/// By folder. `None` where the file system has no locks.
pub struct Locks(BTreeMap<PathBuf, Option<File>>);

impl Locks {
    /// Locks each folder or, where it is missing, the nearest above it. The order is fixed, so none waits for ever.
    pub fn acquire(folders: &BTreeSet<PathBuf>, on_wait: OnWait) -> Self {
        loop {
            let wanted = to_lock(folders);
            let locks = Self(
                wanted
                    .iter()
                    .map(|folder| (folder.to_path_buf(), wait_for(folder, on_wait)))
                    .collect(),
            );
            // The run that went first may have made the folders.
            if to_lock(folders) == wanted {
                return locks;
            }
        }
    }

    /// Where the drafts for `folder` go.
    pub fn drafts_in(&self, folder: &Path) -> PathBuf {
        let unguarded = || {
            folder.join(format!(
                "{DRAFTS}-{:x}",
                RandomState::new().hash_one(std::process::id())
            ))
        };
        self.guarded_drafts(folder).next().unwrap_or_else(unguarded)
    }

    /// Removes the drafts of killed runs from `folders` and from those above them.
    pub fn sweep(&self, folders: &BTreeSet<PathBuf>) {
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

    /// The name of a folder of drafts says how far above it the lock is that guards it.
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
        (Some(first), Some(last)) if existing.len() > MOST_LOCKS => first
            .ancestors()
            .find(|above| last.starts_with(above))
            .into_iter()
            .collect(),
        _ => existing,
    }
}

fn wait_for(folder: &Path, on_wait: OnWait) -> Option<File> {
    let (handle, start) = (open(folder).ok()?, Instant::now());
    while start.elapsed() < PATIENCE {
        match handle.try_lock() {
            Ok(()) => return Some(handle),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
            Err(TryLockError::Error(_)) => return None,
        }
    }
    on_wait(folder);
    handle.lock().ok().map(|()| handle)
}

/// Windows cannot lock a folder, so an empty file among the user's temporary ones stands for it there.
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
