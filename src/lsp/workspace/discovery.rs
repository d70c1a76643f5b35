//! Finds the spec files in the workspace, and which of them each `stonec.toml` lists.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

use rustc_hash::FxHashSet;

use crate::diagnostics::Diagnostic;
use crate::lint::Levels;
use crate::source::Sources;
use crate::support::uri;

/// The server's only access to the file system. All paths are absolute.
pub(crate) trait Disk {
    /// The `.stone` and `stonec.toml` files at or under `path`, sorted.
    fn find(&self, path: &Path, search: Search) -> Vec<PathBuf>;
    /// `path` with symbolic links resolved, even if the file does not exist yet.
    fn real_path(&self, path: &Path) -> PathBuf;
    /// The stamp of the file at `path`, or `None` if there is no such file.
    fn stamp(&self, path: &Path) -> Option<Stamp>;
    /// The file's bytes, or an error message for the user.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
    /// The nearest `stonec.toml` in or above `folder`, or the file that takes its place.
    fn nearest_settings(&self, folder: &Path) -> Option<PathBuf>;
    /// Reads the `stonec.toml` at `settings`.
    fn project(&self, settings: &Path) -> Project;
}

/// How far [`Disk::find`] searches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Search {
    /// One folder, without its subfolders.
    Folder,
    /// Everything that `stonec check` would read.
    Spec,
    /// All subfolders except package and build folders, up to a limit on the number of entries.
    Workspace,
}

/// A file's modification time and size, for noticing that it has changed.
pub(crate) type Stamp = (Option<SystemTime>, u64);

/// What a `stonec.toml` says, or the defaults if it cannot be read.
pub(crate) struct Project {
    pub specs: Vec<PathBuf>,
    pub levels: Levels,
    /// The text of the `stonec.toml` and its diagnostics, if it has errors.
    pub errors: Option<(Sources, Vec<Diagnostic>)>,
}

/// A file's path as found, and its key: the path with symbolic links resolved.
pub(crate) struct FoundFile {
    pub path: PathBuf,
    pub key: PathBuf,
}

/// A spec that a `stonec.toml` defines.
pub(crate) struct ConfiguredSpec {
    /// The path of the `stonec.toml`.
    pub settings: PathBuf,
    pub stamp: Option<Stamp>,
    /// The files and folders that it lists.
    pub listed: Vec<PathBuf>,
    pub levels: Rc<Levels>,
    pub errors: Option<(Sources, Vec<Diagnostic>)>,
    pub files: Vec<FoundFile>,
}

/// The result of one search for files.
#[derive(Default)]
pub(super) struct Discovery {
    pub configured: Vec<ConfiguredSpec>,
    /// The files that no `stonec.toml` lists, by folder.
    pub unconfigured: BTreeMap<PathBuf, Vec<FoundFile>>,
}

impl Discovery {
    /// Searches the workspace folders `roots`, and the folders of the `open` documents.
    pub(super) fn run(disk: &dyn Disk, roots: &[PathBuf], open: &[&Path]) -> Self {
        let mut paths: BTreeSet<PathBuf> = open.iter().map(|path| path.to_path_buf()).collect();
        paths.extend(
            roots
                .iter()
                .flat_map(|root| disk.find(root, Search::Workspace)),
        );
        let folders: BTreeSet<&Path> = paths.iter().filter_map(|path| path.parent()).collect();
        let settings: BTreeSet<PathBuf> = folders
            .iter()
            .filter_map(|folder| disk.nearest_settings(folder))
            .collect();
        let configured: Vec<ConfiguredSpec> = settings
            .into_iter()
            .map(|settings| configured_spec(disk, settings, open))
            .collect();

        let open_folders: BTreeSet<&Path> = open.iter().filter_map(|path| path.parent()).collect();
        paths.extend(
            open_folders
                .into_iter()
                .flat_map(|folder| disk.find(folder, Search::Folder)),
        );
        let configured_files: FxHashSet<&Path> = configured
            .iter()
            .flat_map(|config| &config.files)
            .map(|file| &*file.key)
            .collect();
        let mut unconfigured: BTreeMap<PathBuf, Vec<FoundFile>> = BTreeMap::new();
        for path in paths
            .into_iter()
            .filter(|path| is_stone(path) || open.contains(&&**path))
        {
            let key = disk.real_path(&path);
            if let Some(folder) = path.parent().filter(|_| !configured_files.contains(&*key)) {
                unconfigured
                    .entry(folder.to_owned())
                    .or_default()
                    .push(FoundFile { path, key });
            }
        }
        Self {
            configured,
            unconfigured,
        }
    }

    /// Every file that was found. One that is in several specs is repeated.
    pub(super) fn files(&self) -> impl Iterator<Item = &FoundFile> {
        self.configured
            .iter()
            .map(|config| &config.files)
            .chain(self.unconfigured.values())
            .flatten()
    }
}

fn configured_spec(disk: &dyn Disk, settings: PathBuf, open: &[&Path]) -> ConfiguredSpec {
    let stamp = disk.stamp(&settings);
    let Project {
        specs,
        levels,
        errors,
    } = disk.project(&settings);
    let mut files = Vec::new();
    let listed: Vec<PathBuf> = specs.iter().map(|spec| uri::tidy(spec)).collect();
    for spec in &listed {
        let stored = disk
            .find(spec, Search::Spec)
            .into_iter()
            .filter(|path| is_stone(path) || path == spec);
        let is_visible = |inner: &Path| {
            !inner
                .iter()
                .any(|part| part.as_encoded_bytes().starts_with(b"."))
        };
        let unsaved = open
            .iter()
            .filter(|path| is_stone(path) && path.strip_prefix(spec).is_ok_and(is_visible));
        let paths = stored.chain(unsaved.map(|path| path.to_path_buf()));
        files.extend(paths.map(|path| FoundFile {
            key: disk.real_path(&path),
            path,
        }));
    }
    ConfiguredSpec {
        settings,
        stamp,
        listed,
        levels: Rc::new(levels),
        errors,
        files,
    }
}

/// True if `path` has the extension `.stone`, in any case.
pub(super) fn is_stone(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("stone"))
}
