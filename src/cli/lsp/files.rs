//! The language server's access to the file system. A search skips what it cannot read.

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::cli::Stop;
use crate::cli::config::{self, Config};
use crate::disk;
use crate::lint::Levels;
use crate::lsp::{Disk, Project, Search, Stamp};
use crate::support::limits::WORKSPACE_ENTRIES;
use crate::support::uri;

/// Folders that a workspace search skips: they are huge, and contain at most copies of specs.
const BUILD_FOLDERS: [&str; 3] = ["node_modules", "target", "__pycache__"];

/// The real file system.
pub(super) struct Files {
    /// The file of `--config`, which takes the place of every `stonec.toml`.
    settings: Option<PathBuf>,
}

impl Files {
    /// Fails if `settings` cannot be read. Errors in its text are left for the editor to show.
    pub(super) fn new(settings: Option<&Path>) -> Result<Self, Stop> {
        if let Some(Err(unreadable @ Stop::Usage(_))) = settings.map(Config::read) {
            return Err(unreadable);
        }
        let absolute = |path| std::path::absolute(path).ok().map(|path| uri::tidy(&path));
        Ok(Self {
            settings: settings.and_then(absolute),
        })
    }
}

impl Disk for Files {
    fn find(&self, path: &Path, search: Search) -> Vec<PathBuf> {
        let is_entered = |entry: &DirEntry| {
            let is_build = search == Search::Workspace
                && BUILD_FOLDERS.iter().any(|name| entry.file_name() == *name);
            entry.depth() == 0 || !(is_build || disk::is_hidden(entry.path()))
        };
        let is_wanted = |entry: &DirEntry| {
            let is_named = disk::has_extension(entry.path(), "stone")
                || entry.file_name() == config::FILE_NAME;
            entry.file_type().is_file()
                && (is_named || (search == Search::Spec && entry.depth() == 0))
        };
        let walk = WalkDir::new(path).follow_links(true).sort_by_file_name();
        (walk
            .max_depth(if search == Search::Folder {
                1
            } else {
                usize::MAX
            })
            .into_iter())
        .filter_entry(is_entered)
        .take(if search == Search::Workspace {
            WORKSPACE_ENTRIES
        } else {
            usize::MAX
        })
        .flatten()
        .filter(is_wanted)
        .map(DirEntry::into_path)
        .collect()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let real = |known: &Path| {
            Some(
                known
                    .canonicalize()
                    .ok()?
                    .join(path.strip_prefix(known).ok()?)
                    .components()
                    .collect(),
            )
        };
        path.ancestors()
            .find_map(real)
            .unwrap_or_else(|| path.to_owned())
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        path.metadata()
            .ok()
            .filter(|found| found.is_file())
            .map(|found| (found.modified().ok(), found.len()))
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        disk::read(path).map_err(|error| error.to_string())
    }

    fn nearest_settings(&self, folder: &Path) -> Option<PathBuf> {
        let mut above = folder
            .ancestors()
            .map(|folder| folder.join(config::FILE_NAME));
        self.settings
            .clone()
            .or_else(|| above.find(|path| path.is_file()))
    }

    fn project(&self, settings: &Path) -> Project {
        let errors = |stop: Option<Stop>| match stop {
            Some(Stop::Config(found)) => Some((found.sources, found.diagnostics)),
            _ => None,
        };
        match Config::read(settings) {
            Ok(config) => Project {
                specs: config.specs.iter().map(|path| path.value.clone()).collect(),
                levels: Levels::from_table(&config.lints),
                errors: errors(config.spec_paths().err()),
            },
            // An unreadable `stonec.toml` lists no files, so they are grouped as if it were not
            // there.
            unread => Project {
                specs: Vec::new(),
                levels: Levels::default(),
                errors: errors(unread.err()),
            },
        }
    }
}
