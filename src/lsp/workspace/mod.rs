//! The open documents and the files on disk, grouped into specs and kept compiled.

mod discovery;
mod file;
mod grouping;
mod outside;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gen_lsp_types::{Range, Uri};
use rustc_hash::{FxHashMap, FxHashSet};

use self::discovery::ConfiguredSpec;
use self::discovery::{Discovery, FoundFile};
pub(crate) use self::discovery::{Disk, Project, Search, Stamp};
use self::file::Content;
pub(super) use self::file::File;
use self::grouping::Unit;
use super::analysis::{Analysis, Document};
use super::client::Client;
use super::positions::{Encoding, Positions};
use crate::lint::Levels;
use crate::support::uri;

/// Every file that the server knows, and the latest analysis of each spec.
pub(super) struct Workspace<'a> {
    disk: &'a dyn Disk,
    encoding: Encoding,
    is_watched: bool,
    roots: Vec<PathBuf>,
    /// The open documents, by path, or by URI for those that have no path.
    open: BTreeMap<PathBuf, Rc<File>>,
    /// All files, open or not, by key.
    files: FxHashMap<PathBuf, Rc<File>>,
    unreadable: FxHashSet<PathBuf>,
    read_errors: Vec<String>,
    discovery: Discovery,
    staleness: Staleness,
    has_changed: bool,
    default_levels: Rc<Levels>,
    specs: Vec<Analysis>,
    /// For each file's key, the spec that answers requests about it, and the file's index in that
    /// spec. A file can be in several specs.
    primary_specs: FxHashMap<PathBuf, (usize, usize)>,
    /// Outdated analyses. Freeing them is slow, so it waits until the diagnostics have been sent.
    old: Vec<Analysis>,
}

/// How much must be redone at the next refresh.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Staleness {
    None,
    /// The content of known files may have changed.
    Texts,
    /// Files may have been created or deleted.
    FileList,
}

impl<'a> Workspace<'a> {
    /// An empty workspace that reads files through `disk`.
    pub(super) fn new(disk: &'a dyn Disk) -> Self {
        Self {
            disk,
            encoding: Encoding::default(),
            is_watched: false,
            roots: Vec::new(),
            open: BTreeMap::new(),
            files: FxHashMap::default(),
            unreadable: FxHashSet::default(),
            read_errors: Vec::new(),
            discovery: Discovery::default(),
            staleness: Staleness::FileList,
            has_changed: false,
            default_levels: Rc::default(),
            specs: Vec::new(),
            primary_specs: FxHashMap::default(),
            old: Vec::new(),
        }
    }

    /// Applies the editor's capabilities and workspace folders from `initialize`.
    pub(super) fn start(&mut self, client: &Client, roots: Vec<PathBuf>) {
        (self.encoding, self.is_watched) = (client.encoding, client.watches_files);
        self.change_roots(roots, Vec::new());
    }

    /// Adds and removes workspace folders.
    pub(super) fn change_roots(&mut self, added: Vec<PathBuf>, removed: Vec<PathBuf>) {
        self.roots.retain(|root| !removed.contains(root));
        self.roots
            .extend(added.into_iter().filter(|root| root.is_absolute()));
        self.rediscover();
    }

    /// Uses the editor's text for a document, instead of the file on disk.
    pub(super) fn open(&mut self, uri: Uri, text: String, version: i32) {
        let path = path_of(&uri);
        // Some editors also send `stonec.toml`, but it is always read from disk.
        if path.extension().is_none_or(|extension| extension != "toml") {
            let key = if path.is_absolute() {
                self.disk.real_path(&path)
            } else {
                path.clone()
            };
            self.opened_or_closed(&path, &key);
            self.open.insert(
                path,
                Rc::new(File::new(uri, key, Content::Open { text, version })),
            );
        }
    }

    /// Goes back to the file on disk for a document.
    pub(super) fn close(&mut self, uri: &Uri) {
        if let Some((path, file)) = self.open.remove_entry(&path_of(uri)) {
            self.opened_or_closed(&path, &file.key);
        }
    }

    fn opened_or_closed(&mut self, path: &Path, key: &Path) {
        let is_known =
            self.is_watched && self.is_in_a_root(path) && self.primary_specs.contains_key(key);
        self.staleness = self.staleness.max(if is_known {
            Staleness::Texts
        } else {
            Staleness::FileList
        });
    }

    /// Applies the editor's changes in order. One without a range replaces the whole text. `None`
    /// if the document is not open.
    pub(super) fn edit(
        &mut self,
        uri: &Uri,
        changes: impl Iterator<Item = (Option<Range>, String)>,
        version: i32,
    ) -> Option<()> {
        let file = self.open.get_mut(&path_of(uri))?;
        let mut text = file.open_text()?.to_owned();
        for (range, new) in changes {
            let replaced = range.map_or(0..text.len(), |range| {
                let positions = Positions::new(&text, self.encoding, false);
                let [start, end] =
                    [range.start, range.end].map(|position| positions.offset(&text, position));
                start.min(end)..start.max(end)
            });
            text.replace_range(replaced, &new);
        }
        *file = Rc::new(file.with_text(text, version));
        self.staleness = self.staleness.max(Staleness::Texts);
        Some(())
    }

    /// Notes a change that the editor reported. `path` may be any file or folder, and most have
    /// nothing to do with a spec.
    pub(super) fn changed_on_disk(&mut self, path: &Path) {
        // The file is dropped so that it is read again: a change within one clock tick can leave
        // its stamp the same.
        let is_known = self.files.remove(&self.disk.real_path(path)).is_some();
        let contained_known_files = || {
            let settings = self
                .discovery
                .configured
                .iter()
                .map(|config| &config.settings);
            self.discovery
                .files()
                .flat_map(|found| [&found.path, &found.key])
                .chain(settings)
                .any(|known| known.starts_with(path))
        };
        if is_known && self.disk.stamp(path).is_some() {
            self.staleness = self.staleness.max(Staleness::Texts);
        } else if self.staleness != Staleness::FileList
            && (is_known
                || contained_known_files()
                || !self.disk.find(path, Search::Workspace).is_empty())
        {
            self.rediscover();
        }
    }

    /// Makes the next refresh search the disk for files again.
    pub(super) fn rediscover(&mut self) {
        self.staleness = Staleness::FileList;
    }

    fn is_in_a_root(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| path.starts_with(root))
    }

    /// Compiles the specs that have changed.
    pub(super) fn refresh(&mut self) {
        let staleness = std::mem::replace(&mut self.staleness, Staleness::None);
        if staleness == Staleness::None {
            return;
        }
        let has_changed =
            |config: &ConfiguredSpec| self.disk.stamp(&config.settings) != config.stamp;
        if staleness == Staleness::FileList || self.discovery.configured.iter().any(has_changed) {
            let open: Vec<&Path> = self
                .open
                .keys()
                .map(PathBuf::as_path)
                .filter(|path| path.is_absolute())
                .collect();
            self.discovery = Discovery::run(self.disk, &self.roots, &open);
        }
        self.read_files();
        let identity = |files: &[Rc<File>]| files.iter().map(Rc::as_ptr).collect::<Vec<_>>();
        let mut known: FxHashMap<_, _> = self
            .specs
            .drain(..)
            .map(|spec| (identity(&spec.files), spec))
            .collect();
        for (mut files, levels) in self.plan() {
            let mut seen = FxHashSet::default();
            files.retain(|file| seen.insert(Rc::as_ptr(file)));
            let current = known
                .remove(&identity(&files))
                .filter(|spec| spec.levels == levels);
            self.specs
                .push(current.unwrap_or_else(|| Analysis::new(files, levels, self.encoding)));
        }
        self.old.extend(known.into_values());
        self.choose_primary_specs();
        self.has_changed = true;
    }

    /// Reads new and changed files. Not every editor reports changes on disk, so each file's stamp
    /// is compared.
    fn read_files(&mut self) {
        let mut earlier = std::mem::take(&mut self.files);
        self.files.extend(
            self.open
                .values()
                .map(|file| (file.key.clone(), file.clone())),
        );
        for FoundFile { path, key } in self.discovery.files() {
            let Some(stamp) = (!self.files.contains_key(key))
                .then(|| self.disk.stamp(path))
                .flatten()
            else {
                continue;
            };
            let is_current = |file: &Rc<File>| match file.content {
                Content::Stored { stamp: old, .. } => old == stamp,
                Content::Open { .. } => false,
            };
            let file = earlier
                .remove(key)
                .filter(is_current)
                .map(Ok)
                .unwrap_or_else(|| {
                    let stored = |bytes| {
                        File::new(
                            uri::from_path(path),
                            key.clone(),
                            Content::Stored { bytes, stamp },
                        )
                    };
                    self.disk.read(path).map(|bytes| Rc::new(stored(bytes)))
                });
            match file {
                Ok(file) => drop(self.files.insert(key.clone(), file)),
                Err(message) => self
                    .read_errors
                    .extend(self.unreadable.insert(key.clone()).then_some(message)),
            }
        }
    }

    fn present<'s>(&'s self, found: &'s [FoundFile]) -> impl Iterator<Item = &'s Rc<File>> {
        found.iter().filter_map(|found| self.files.get(&found.key))
    }

    /// The files and lint levels of each spec. Those of `discovery.configured` come first, in
    /// order.
    fn plan(&self) -> Vec<(Vec<Rc<File>>, Rc<Levels>)> {
        let configured_files = self.discovery.configured.iter().map(|config| {
            (
                self.present(&config.files).cloned().collect(),
                config.levels.clone(),
            )
        });
        let pathless = self
            .open
            .iter()
            .filter(|(path, _)| !path.is_absolute())
            .map(|(_, file)| vec![file.clone()]);
        let others = self.unconfigured_specs().into_iter().chain(pathless);
        configured_files
            .chain(others.map(|files| (files, self.default_levels.clone())))
            .collect()
    }

    fn unconfigured_specs(&self) -> Vec<Vec<Rc<File>>> {
        if let [(folder, found)] = Vec::from_iter(&self.discovery.unconfigured)[..]
            && self.is_in_a_root(folder)
        {
            return vec![self.present(found).cloned().collect()];
        }
        let mut units = Vec::new();
        for (folder, found) in &self.discovery.unconfigured {
            let unit = Unit {
                folder,
                files: self
                    .present(found)
                    .map(|file| (&*file.key, file.names()))
                    .collect(),
            };
            // Outside the workspace, the files of one folder may be unrelated.
            match !self.is_in_a_root(folder) && grouping::clashes(&unit) {
                true => units.extend(unit.files.into_iter().map(|file| Unit {
                    folder,
                    files: vec![file],
                })),
                false => units.push(unit),
            }
        }
        let files = |unit: &usize| units[*unit].files.iter().map(|(key, _)| &self.files[*key]);
        let is_wanted = |unit: &usize| {
            self.is_in_a_root(units[*unit].folder)
                || files(unit).any(|file| file.version().is_some())
        };
        let wanted = grouping::group(&units)
            .into_iter()
            .filter(|spec| spec.iter().any(is_wanted));
        wanted
            .map(|spec| spec.iter().flat_map(files).cloned().collect())
            .collect()
    }

    /// For each file, chooses among the specs that contain it: the one whose `stonec.toml` is
    /// nearest above it, or else the first.
    fn choose_primary_specs(&mut self) {
        let mut best: FxHashMap<&Path, (usize, (usize, usize))> = FxHashMap::default();
        for (spec, analysis) in self.specs.iter().enumerate() {
            let folder = self
                .discovery
                .configured
                .get(spec)
                .and_then(|config| config.settings.parent());
            let folder = folder.map(|folder| self.disk.real_path(folder));
            for (index, file) in analysis.files.iter().enumerate() {
                let above = folder
                    .as_ref()
                    .filter(|folder| file.key.starts_with(folder));
                let nearness = above.map_or(0, |folder| folder.components().count());
                if best
                    .get(&*file.key)
                    .is_none_or(|(other, _)| *other < nearness)
                {
                    best.insert(&file.key, (nearness, (spec, index)));
                }
            }
        }
        self.primary_specs = best
            .into_iter()
            .map(|(key, (_, primary))| (key.to_owned(), primary))
            .collect();
    }

    /// True if anything may have changed since the last call.
    pub(super) fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    /// Frees the analyses that `refresh` has replaced.
    pub(super) fn free_old_analyses(&mut self) {
        self.old.clear();
    }

    /// The messages about files that could not be read. Each file is reported only once.
    pub(super) fn take_read_errors(&mut self) -> Vec<String> {
        std::mem::take(&mut self.read_errors)
    }

    /// The latest analysis of each spec.
    pub(super) fn specs(&self) -> &[Analysis] {
        &self.specs
    }

    /// The specs that a `stonec.toml` defines.
    pub(super) fn configured(&self) -> &[ConfiguredSpec] {
        &self.discovery.configured
    }

    /// Every file once, as a document of its primary spec.
    pub(super) fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        let all = self
            .specs
            .iter()
            .enumerate()
            .flat_map(|(spec, of)| (0..of.files.len()).map(move |index| (spec, index)));
        all.filter(|&(spec, index)| {
            self.primary_specs[&self.specs[spec].files[index].key] == (spec, index)
        })
        .map(|(spec, index)| self.specs[spec].document(index))
    }

    /// The Stone file at `uri`, as a document of its primary spec.
    pub(super) fn document(&self, uri: &Uri) -> Option<Document<'_>> {
        let path = path_of(uri);
        let key = self
            .open
            .get(&path)
            .map_or_else(|| self.disk.real_path(&path), |file| file.key.clone());
        let (spec, index) = *self.primary_specs.get(&key)?;
        Some(self.specs[spec].document(index))
            .filter(|document| document.file.kind == crate::source::FileKind::Spec)
    }
}

fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| PathBuf::from(format!("uri:{uri}")))
}
