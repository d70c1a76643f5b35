//! Reads specs as they were in a commit, by running `git`.

mod moved;
mod repository;
mod snapshot;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use self::snapshot::{Found, Snapshot};
use super::read::as_spec;
use super::{Error, display_name};
use crate::source::{FileKind, SourceFile};
use crate::support::text::one_of;

/// A branch, tag or commit. Its files are named like `main:specs/a.stone`.
pub(crate) struct Revision<'a>(Snapshot<'a>);

impl<'a> Revision<'a> {
    /// Fails if `name` could be mistaken for an option of git.
    pub(crate) fn named(name: &'a str) -> Result<Self, Error> {
        Snapshot::of(name).map(Self)
    }

    /// The file that was at `path`, if there was one.
    pub(crate) fn read_data(&mut self, path: &Path) -> Result<Option<SourceFile>, Error> {
        // The specs may be in a repository that has the revision, although this file is not.
        let found = self.0.find(path).ok().flatten();
        let Some(found) = found.filter(|found| !self.0.is_folder(found)) else {
            return Ok(None);
        };
        let (name, bytes) = (self.0.name(path), self.0.read(&found.real, path)?);
        Ok(Some(SourceFile::new(name, FileKind::Data, bytes)))
    }

    /// The specs at `paths`, which are the revision's own paths.
    pub(crate) fn read_specs(&mut self, paths: &[PathBuf]) -> Result<Vec<SourceFile>, Error> {
        let (files, _) = self.find_specs(paths)?;
        self.read_all(files, paths)
    }

    /// The specs that became those at today's `paths`, although they may have been elsewhere.
    pub(crate) fn read_earlier_specs(
        &mut self,
        paths: &[PathBuf],
    ) -> Result<Vec<SourceFile>, Error> {
        let (mut files, new) = self.find_specs(paths)?;
        match moved::find(&self.0, paths, &new, &files) {
            Ok(moved) => files.extend(moved),
            // That the revision has none of the paths is the plainer error.
            Err(_) if files.is_empty() => {}
            Err(error) => return Err(error),
        }
        self.read_all(files, paths)
    }

    /// The specs at `paths`, and the paths that have none.
    fn find_specs<'p>(
        &mut self,
        paths: &'p [PathBuf],
    ) -> Result<(Vec<Found>, Vec<&'p Path>), Error> {
        let (mut files, mut empty) = (Vec::new(), Vec::new());
        for path in paths {
            let specs = match self.0.find(path)? {
                Some(found) if self.0.is_folder(&found) => self.0.specs_in(found)?,
                found => Vec::from_iter(found),
            };
            empty.extend(specs.is_empty().then_some(path.as_path()));
            files.extend(specs);
        }
        Ok((files, empty))
    }

    fn read_all(&mut self, files: Vec<Found>, paths: &[PathBuf]) -> Result<Vec<SourceFile>, Error> {
        if files.is_empty() {
            return Err(Error::Unsuitable(format!(
                "`{}` has no spec in {}",
                self.0.revision,
                one_of(paths.iter().map(|path| display_name(path)))
            )));
        }
        let mut seen = HashSet::new();
        (files.iter().filter(|found| seen.insert(&found.real)))
            .map(|Found { shown, real }| {
                as_spec(shown, self.0.name(shown), self.0.read(real, shown)?)
            })
            .collect()
    }
}
