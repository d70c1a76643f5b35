//! The open documents and the files on disk, sorted into specs and kept compiled.

mod file;
mod grouping;
mod survey;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gen_lsp_types::{Range, Uri};
use rustc_hash::{FxHashMap, FxHashSet};

use self::file::Content;
pub use self::file::File;
use self::grouping::Unit;
pub use self::survey::{Claim, Disk, Project, Reach, Stamp};
use self::survey::{Found, Survey};
use super::analysis::{Analysis, Document};
use super::client::Client;
use super::positions::{Encoding, Positions};
use crate::lint::Levels;
use crate::support::uri;

pub struct Workspace<'a> {
    disk: &'a dyn Disk,
    encoding: Encoding,
    is_watched: bool,
    roots: Vec<PathBuf>,
    /// By path, or by URI for those that have none.
    open: BTreeMap<PathBuf, Rc<File>>,
    /// By key, and whether or not they are open.
    files: FxHashMap<PathBuf, Rc<File>>,
    unreadable: FxHashSet<PathBuf>,
    complaints: Vec<String>,
    survey: Survey,
    staleness: Staleness,
    has_news: bool,
    default_levels: Rc<Levels>,
    specs: Vec<Analysis>,
    /// By key: the spec that speaks for a file, and the file's index in it.
    homes: FxHashMap<PathBuf, (usize, usize)>,
    /// Freeing them can wait until the diagnostics are out.
    old: Vec<Analysis>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Staleness {
    None,
    Texts,
    /// Files may have come or gone.
    Survey,
}

impl<'a> Workspace<'a> {
    pub fn new(disk: &'a dyn Disk) -> Self {
        Self {
            disk,
            encoding: Encoding::default(),
            is_watched: false,
            roots: Vec::new(),
            open: BTreeMap::new(),
            files: FxHashMap::default(),
            unreadable: FxHashSet::default(),
            complaints: Vec::new(),
            survey: Survey::default(),
            staleness: Staleness::Survey,
            has_news: false,
            default_levels: Rc::default(),
            specs: Vec::new(),
            homes: FxHashMap::default(),
            old: Vec::new(),
        }
    }

    pub fn start(&mut self, client: &Client, roots: Vec<PathBuf>) {
        (self.encoding, self.is_watched) = (client.encoding, client.watches_files);
        self.change_roots(roots, Vec::new());
    }

    pub fn change_roots(&mut self, added: Vec<PathBuf>, removed: Vec<PathBuf>) {
        self.roots.retain(|root| !removed.contains(root));
        self.roots
            .extend(added.into_iter().filter(|root| root.is_absolute()));
        self.look_again();
    }

    pub fn open(&mut self, uri: Uri, text: String, version: i32) {
        let path = place(&uri);
        // Some editors send the settings too. They are read from the disk.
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

    pub fn close(&mut self, uri: &Uri) {
        if let Some((path, file)) = self.open.remove_entry(&place(uri)) {
            self.opened_or_closed(&path, &file.key);
        }
    }

    fn opened_or_closed(&mut self, path: &Path, key: &Path) {
        let is_known = self.is_watched && self.is_in_a_root(path) && self.homes.contains_key(key);
        self.staleness = self.staleness.max(if is_known {
            Staleness::Texts
        } else {
            Staleness::Survey
        });
    }

    /// A change without a range replaces the whole text. `None` if the document is not open.
    pub fn edit(
        &mut self,
        uri: &Uri,
        changes: impl Iterator<Item = (Option<Range>, String)>,
        version: i32,
    ) -> Option<()> {
        let file = self.open.get_mut(&place(uri))?;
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

    /// `path` may be any file or folder, and most have nothing to do with a spec.
    pub fn changed_on_disk(&mut self, path: &Path) {
        // It is read again, since a change within one tick of the clock leaves the stamp as it was.
        let is_known = self.files.remove(&self.disk.real_path(path)).is_some();
        let held_files = || {
            let settings = self.survey.claims.iter().map(|claim| &claim.settings);
            self.survey
                .files()
                .map(|found| &found.path)
                .chain(settings)
                .any(|known| known.starts_with(path))
        };
        if is_known && self.disk.stamp(path).is_some() {
            self.staleness = self.staleness.max(Staleness::Texts);
        } else if self.staleness != Staleness::Survey
            && (is_known || held_files() || !self.disk.find(path, Reach::Workspace).is_empty())
        {
            self.look_again();
        }
    }

    pub fn look_again(&mut self) {
        self.staleness = Staleness::Survey;
    }

    fn is_in_a_root(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| path.starts_with(root))
    }

    /// Compiles the specs that have changed.
    pub fn refresh(&mut self) {
        let staleness = std::mem::replace(&mut self.staleness, Staleness::None);
        if staleness == Staleness::None {
            return;
        }
        let has_changed = |claim: &Claim| self.disk.stamp(&claim.settings) != claim.stamp;
        if staleness == Staleness::Survey || self.survey.claims.iter().any(has_changed) {
            let open: Vec<&Path> = self
                .open
                .keys()
                .map(PathBuf::as_path)
                .filter(|path| path.is_absolute())
                .collect();
            self.survey = Survey::take(self.disk, &self.roots, &open);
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
        self.find_homes();
        self.has_news = true;
    }

    /// Not every editor reports changes on disk, so each file's stamp is compared.
    fn read_files(&mut self) {
        let mut earlier = std::mem::take(&mut self.files);
        self.files.extend(
            self.open
                .values()
                .map(|file| (file.key.clone(), file.clone())),
        );
        for Found { path, key } in self.survey.files() {
            let Some(stamp) = (!self.files.contains_key(key))
                .then(|| self.disk.stamp(path))
                .flatten()
            else {
                continue;
            };
            let is_current = |file: &Rc<File>| matches!(file.content, Content::Stored { stamp: old, .. } if old == stamp);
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
                    .complaints
                    .extend(self.unreadable.insert(key.clone()).then_some(message)),
            }
        }
    }

    fn present<'s>(&'s self, found: &'s [Found]) -> impl Iterator<Item = &'s Rc<File>> {
        found.iter().filter_map(|found| self.files.get(&found.key))
    }

    /// The files of each spec, those of `survey.claims` first.
    fn plan(&self) -> Vec<(Vec<Rc<File>>, Rc<Levels>)> {
        let claimed = self.survey.claims.iter().map(|claim| {
            (
                self.present(&claim.files).cloned().collect(),
                claim.levels.clone(),
            )
        });
        let pathless = self
            .open
            .iter()
            .filter(|(path, _)| !path.is_absolute())
            .map(|(_, file)| vec![file.clone()]);
        let others = self.loose_specs().into_iter().chain(pathless);
        claimed
            .chain(others.map(|files| (files, self.default_levels.clone())))
            .collect()
    }

    fn loose_specs(&self) -> Vec<Vec<Rc<File>>> {
        if let [(folder, found)] = Vec::from_iter(&self.survey.loose)[..]
            && self.is_in_a_root(folder)
        {
            return vec![self.present(found).cloned().collect()];
        }
        let mut units = Vec::new();
        for (folder, found) in &self.survey.loose {
            let unit = Unit {
                folder,
                files: self
                    .present(found)
                    .map(|file| (&*file.key, file.sketch()))
                    .collect(),
            };
            // Nobody has said that the neighbours of a lone file belong together.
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

    /// Of the specs that hold a file, the one whose `stonec.toml` is nearest above it, or else the first.
    fn find_homes(&mut self) {
        let mut best: FxHashMap<&Path, (usize, (usize, usize))> = FxHashMap::default();
        for (spec, analysis) in self.specs.iter().enumerate() {
            let folder = self
                .survey
                .claims
                .get(spec)
                .and_then(|claim| claim.settings.parent());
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
        self.homes = best
            .into_iter()
            .map(|(key, (_, home))| (key.to_owned(), home))
            .collect();
    }

    /// Whether anything may have changed since this was last asked.
    pub fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.has_news)
    }

    pub fn free_old_analyses(&mut self) {
        self.old.clear();
    }

    /// Why files could not be read, each said once.
    pub fn take_complaints(&mut self) -> Vec<String> {
        std::mem::take(&mut self.complaints)
    }

    pub fn specs(&self) -> &[Analysis] {
        &self.specs
    }

    pub fn claims(&self) -> &[Claim] {
        &self.survey.claims
    }

    /// Every file once, in the spec that speaks for it.
    pub fn documents(&self) -> impl Iterator<Item = Document<'_>> {
        let all = self
            .specs
            .iter()
            .enumerate()
            .flat_map(|(spec, of)| (0..of.files.len()).map(move |index| (spec, index)));
        all.filter(|&(spec, index)| self.homes[&self.specs[spec].files[index].key] == (spec, index))
            .map(|(spec, index)| self.specs[spec].document(index))
    }

    pub fn document(&self, uri: &Uri) -> Option<Document<'_>> {
        let path = place(uri);
        let key = self
            .open
            .get(&path)
            .map_or_else(|| self.disk.real_path(&path), |file| file.key.clone());
        let (spec, index) = *self.homes.get(&key)?;
        Some(self.specs[spec].document(index))
            .filter(|document| document.file.kind == crate::source::FileKind::Spec)
    }
}

fn place(uri: &Uri) -> PathBuf {
    uri::to_path(uri).unwrap_or_else(|| PathBuf::from(format!("uri:{uri}")))
}
