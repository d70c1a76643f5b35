//! Which files there are, and which of them a `stonec.toml` claims.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use rustc_hash::FxHashSet;

use crate::diagnostics::Diagnostic;
use crate::lint::Levels;
use crate::source::Sources;
use crate::support::uri;

/// All that the server asks of the file system. Paths are absolute.
pub trait Disk {
    /// The `.stone` files and the settings files at or in `path`, in order.
    fn find(&self, path: &Path, reach: Reach) -> Vec<PathBuf>;
    /// Without links, also for a file that is not there yet.
    fn real_path(&self, path: &Path) -> PathBuf;
    /// `None` if it is not there.
    fn stamp(&self, path: &Path) -> Option<Stamp>;
    /// The error is a message.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// The nearest `stonec.toml` in or above `folder`.
    fn nearest_settings(&self, folder: &Path) -> Option<PathBuf>;
    fn project(&self, settings: &Path) -> Project;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// Not into its folders.
    Folder,
    /// As far as `check` goes.
    Spec,
    /// Not into the folders of packages and builds, and not without end.
    Workspace,
}

/// Differs when a file has changed: its time and its size.
pub type Stamp = (Option<SystemTime>, u64);

/// What a `stonec.toml` says, or the defaults if it cannot be read.
pub struct Project {
    pub specs: Vec<PathBuf>,
    pub levels: Levels,
    /// The file itself, and what is wrong with it.
    pub faults: Option<(Sources, Vec<Diagnostic>)>,
}

pub struct Found {
    pub path: PathBuf,
    pub key: PathBuf,
}

pub struct Claim {
    pub settings: PathBuf,
    pub stamp: Option<Stamp>,
    pub levels: Rc<Levels>,
    pub faults: Option<(Sources, Vec<Diagnostic>)>,
    pub files: Vec<Found>,
}

#[derive(Default)]
pub struct Survey {
    pub claims: Vec<Claim>,
    /// The other files, by folder.
    pub loose: BTreeMap<PathBuf, Vec<Found>>,
}

impl Survey {
    pub fn take(disk: &dyn Disk, roots: &[PathBuf], open: &[&Path]) -> Self {
        let mut paths: BTreeSet<PathBuf> = open.iter().map(|path| path.to_path_buf()).collect();
        paths.extend(
            roots
                .iter()
                .flat_map(|root| disk.find(root, Reach::Workspace)),
        );
        let folders: BTreeSet<&Path> = paths.iter().filter_map(|path| path.parent()).collect();
        let settings: BTreeSet<PathBuf> = folders
            .iter()
            .filter_map(|folder| disk.nearest_settings(folder))
            .collect();
        let claims: Vec<Claim> = settings
            .into_iter()
            .map(|settings| claim(disk, settings, open))
            .collect();

        let open_folders: BTreeSet<&Path> = open.iter().filter_map(|path| path.parent()).collect();
        paths.extend(
            open_folders
                .into_iter()
                .flat_map(|folder| disk.find(folder, Reach::Folder)),
        );
        let claimed: FxHashSet<&Path> = claims
            .iter()
            .flat_map(|claim| &claim.files)
            .map(|file| &*file.key)
            .collect();
        let mut loose: BTreeMap<PathBuf, Vec<Found>> = BTreeMap::new();
        for path in paths
            .into_iter()
            .filter(|path| is_stone(path) || open.contains(&&**path))
        {
            let key = disk.real_path(&path);
            if let Some(folder) = path.parent().filter(|_| !claimed.contains(&*key)) {
                loose
                    .entry(folder.to_owned())
                    .or_default()
                    .push(Found { path, key });
            }
        }
        Self { claims, loose }
    }

    pub fn files(&self) -> impl Iterator<Item = &Found> {
        self.claims
            .iter()
            .map(|claim| &claim.files)
            .chain(self.loose.values())
            .flatten()
    }
}

fn claim(disk: &dyn Disk, settings: PathBuf, open: &[&Path]) -> Claim {
    let stamp = disk.stamp(&settings);
    let Project {
        specs,
        levels,
        faults,
    } = disk.project(&settings);
    let mut files = Vec::new();
    for spec in specs.iter().map(|spec| uri::tidy(spec)) {
        let stored = disk
            .find(&spec, Reach::Spec)
            .into_iter()
            .filter(|path| is_stone(path) || *path == spec);
        let is_shown = |inner: &Path| {
            !inner
                .iter()
                .any(|part| part.as_encoded_bytes().starts_with(b"."))
        };
        let unsaved = open
            .iter()
            .filter(|path| is_stone(path) && path.strip_prefix(&spec).is_ok_and(is_shown));
        let paths = stored.chain(unsaved.map(|path| path.to_path_buf()));
        files.extend(paths.map(|path| Found {
            key: disk.real_path(&path),
            path,
        }));
    }
    Claim {
        settings,
        stamp,
        levels: Rc::new(levels),
        faults,
        files,
    }
}

pub fn is_stone(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("stone"))
}
