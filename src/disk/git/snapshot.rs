//! The files of a revision, under the paths that they would have if it were checked out. Links and
//! submodules lead where they led then.

use std::collections::{BTreeMap, HashSet};
use std::ffi::OsString;
use std::ops::Bound;
use std::path::{Path, PathBuf};

use super::repository::{Kind, Listed, Repository, work_tree};
use crate::disk::{Error, display_name, has_extension, is_hidden, stone_files};

/// The most links that one path may pass through, as on Linux.
const LINKS_IN_A_PATH: usize = 40;

/// The files of one revision, in every repository that has been opened so far.
pub(super) struct Snapshot<'a> {
    pub revision: &'a str,
    repositories: Vec<Repository>,
    /// The tops of the repositories' work trees.
    tops: HashSet<PathBuf>,
    /// Keyed by absolute paths without links.
    entries: BTreeMap<PathBuf, Entry>,
}

#[derive(Clone)]
struct Entry {
    kind: Kind,
    id: String,
    repository: usize,
}

/// A file or a folder of the revision.
#[derive(Clone)]
pub(super) struct Found {
    /// The path by which it was reached, for messages.
    pub shown: PathBuf,
    /// Its absolute path, without links.
    pub real: PathBuf,
}

impl<'a> Snapshot<'a> {
    pub(super) fn of(revision: &'a str) -> Result<Self, Error> {
        if revision.is_empty() || revision.starts_with('-') || revision.contains(char::is_control) {
            return Err(Error::Unsuitable(format!(
                "`{revision}` is not a valid branch, tag or commit name"
            )));
        }
        Ok(Self {
            revision,
            repositories: Vec::new(),
            tops: HashSet::new(),
            entries: BTreeMap::new(),
        })
    }

    /// What was at `path`, if anything.
    pub(super) fn find(&mut self, path: &Path) -> Result<Option<Found>, Error> {
        let absolute = std::path::absolute(Path::new(".").join(path))
            .map_err(|cause| Error::io("read", display_name(path), cause))?;
        // Each ancestor that exists today, without its links, and the rest of the path.
        let starts: Vec<(PathBuf, &Path)> = (absolute.ancestors())
            .filter_map(|it| Some((it.canonicalize().ok()?, absolute.strip_prefix(it).ok()?)))
            .collect();
        let Some(top) = starts.first().and_then(|(real, _)| work_tree(real)) else {
            return Err(Error::Unsuitable(format!(
                "git cannot read `{}`: `{}` is not in a git repository",
                self.revision,
                display_name(path)
            )));
        };
        let top = self.superproject(&top).unwrap_or(top);
        self.open(&top, self.revision)?;
        // The revision's own links are followed. Today's count only if those lead nowhere.
        let outermost = starts.iter().rfind(|(real, _)| real.starts_with(&top));
        for (start, rest) in outermost.into_iter().chain(starts.first()) {
            if let Some(real) = self.follow(start.clone(), rest, path)? {
                let shown = path.to_owned();
                return Ok(Some(Found { shown, real }));
            }
        }
        Ok(None)
    }

    /// The current directory's work tree, if its revision records a commit for the submodule at
    /// `top`. The submodule's own `HEAD` would be today's checkout.
    fn superproject(&mut self, top: &Path) -> Option<PathBuf> {
        let outer = work_tree(&Path::new(".").canonicalize().ok()?)?;
        if top == outer || !top.starts_with(&outer) {
            return None;
        }
        self.open(&outer, self.revision).ok()?;
        let mut folders = top.ancestors().take_while(|it| *it != outer);
        let is_recorded = folders.any(|it| self.kind(it) == Some(Kind::Submodule));
        is_recorded.then_some(outer)
    }

    fn open(&mut self, top: &Path, revision: &str) -> Result<(), Error> {
        if self.tops.contains(top) {
            return Ok(());
        }
        let (opened, repository) = (Repository::at(top), self.repositories.len());
        let entry = |kind, id| Entry {
            kind,
            id,
            repository,
        };
        for Listed { path, kind, id } in opened.list(revision)? {
            self.entries.insert(path, entry(kind, id));
        }
        let folder = entry(Kind::Folder, String::new());
        self.entries.entry(top.to_owned()).or_insert(folder);
        self.tops.insert(top.to_owned());
        self.repositories.push(opened);
        Ok(())
    }

    fn kind(&self, real: &Path) -> Option<Kind> {
        self.entries.get(real).map(|entry| entry.kind)
    }

    /// True if `found` is a folder or a submodule.
    pub(super) fn is_folder(&self, found: &Found) -> bool {
        self.kind(&found.real) != Some(Kind::File)
    }

    /// Where `rest` leads from the folder `at`, if the revision has anything there.
    fn follow(
        &mut self,
        mut at: PathBuf,
        rest: &Path,
        shown: &Path,
    ) -> Result<Option<PathBuf>, Error> {
        let steps = |path: &Path| path.iter().rev().map(OsString::from).collect::<Vec<_>>();
        let (mut waiting, mut links) = (steps(rest), 0);
        loop {
            match self.entries.get(&at).cloned() {
                Some(Entry {
                    kind: Kind::Submodule,
                    id,
                    ..
                }) => {
                    let is_open = at.join(".git").exists() && self.open(&at, &id).is_ok();
                    if !is_open {
                        return Err(self.unreadable(shown));
                    }
                }
                Some(Entry {
                    kind: Kind::Link, ..
                }) => {
                    links += 1;
                    if links > LINKS_IN_A_PATH {
                        return Ok(None);
                    }
                    let target = self.read(&at, shown)?;
                    waiting.extend(steps(Path::new(&*String::from_utf8_lossy(&target))));
                    at.pop();
                }
                _ => {}
            }
            match waiting.pop() {
                None => return Ok(self.entries.contains_key(&at).then_some(at)),
                Some(step) if step == ".." => drop(at.pop()),
                Some(step) if step == "." => {}
                Some(step) => at.push(step),
            }
        }
    }

    /// The `.stone` files under `folder`, by the rules of `stone_files`.
    pub(super) fn specs_in(&mut self, folder: Found) -> Result<Vec<Found>, Error> {
        let (mut specs, mut waiting, mut seen) = (Vec::new(), vec![folder], HashSet::new());
        while let Some(folder) = waiting.pop() {
            if !seen.insert(folder.real.clone()) {
                continue;
            }
            for (found, kind) in self.children(&folder) {
                let is_spec = has_extension(&found.shown, "stone");
                let real = match kind {
                    Kind::File | Kind::Folder => found.real,
                    Kind::Link | Kind::Submodule => match self.enter(&found, kind)? {
                        Some(real) => real,
                        None => continue,
                    },
                };
                let found = Found { real, ..found };
                if self.is_folder(&found) {
                    waiting.push(found);
                } else if is_spec {
                    specs.push(found);
                }
            }
        }
        specs.sort_by(|one, other| one.shown.cmp(&other.shown));
        Ok(specs)
    }

    /// Where a link or a submodule leads. If git cannot show that, and it may hold specs, this
    /// fails: changes to specs that were not read would go unreported.
    fn enter(&mut self, found: &Found, kind: Kind) -> Result<Option<PathBuf>, Error> {
        if let Ok(Some(real)) = self.follow(found.real.clone(), Path::new(""), &found.shown) {
            return Ok(Some(real));
        }
        let may_hold_specs = has_extension(&found.shown, "stone")
            || (kind == Kind::Submodule && !found.real.exists())
            || (found.real.is_dir() && stone_files(&found.real).is_ok());
        match may_hold_specs {
            true => Err(self.unreadable(&found.shown)),
            false => Ok(None),
        }
    }

    /// What is directly in `folder`, unless it is hidden.
    fn children(&self, folder: &Found) -> Vec<(Found, Kind)> {
        let after = (Bound::Excluded(folder.real.as_path()), Bound::Unbounded);
        let inside = (self.entries.range::<Path, _>(after))
            .take_while(|(real, _)| real.starts_with(&folder.real));
        inside
            .filter(|(real, _)| real.parent() == Some(&folder.real) && !is_hidden(real))
            .map(|(real, entry)| {
                let shown = folder.shown.join(real.file_name().unwrap_or_default());
                let real = real.clone();
                (Found { shown, real }, entry.kind)
            })
            .collect()
    }

    /// The real paths of the revision's `.stone` files that are no longer on disk.
    pub(super) fn vanished_specs(&self) -> impl Iterator<Item = &Path> {
        let is_visible = |real: &Path| {
            let mut below_top = real.ancestors().take_while(|it| !self.tops.contains(*it));
            !below_top.any(is_hidden)
        };
        (self.entries.iter())
            .filter(|(real, entry)| entry.kind == Kind::File && has_extension(real, "stone"))
            .map(|(real, _)| real.as_path())
            .filter(move |real| is_visible(real) && !real.exists())
    }

    /// The contents of the file at `real`.
    pub(super) fn read(&mut self, real: &Path, shown: &Path) -> Result<Vec<u8>, Error> {
        let bytes = match self.entries.get(real) {
            Some(entry) => self.repositories[entry.repository].read(&entry.id)?,
            None => None,
        };
        bytes.ok_or_else(|| self.unreadable(shown))
    }

    /// A path as messages name it, such as `main:specs/a.stone`.
    pub(super) fn name(&self, shown: &Path) -> String {
        let shown = shown.strip_prefix(".").unwrap_or(shown);
        format!("{}:{}", self.revision, display_name(shown))
    }

    fn unreadable(&self, shown: &Path) -> Error {
        Error::Unsuitable(format!(
            "git cannot show `{}`, which may be a link out of the repository or a submodule that \
             is not fetched; check out the old specs, and name their folder",
            self.name(shown)
        ))
    }
}
