//! Writes a set of files so that either all of them change or none does.
//!
//! A run locks its folders, works out the changes, writes every new file under a temporary name (a
//! draft), and only then renames the drafts into place. If a run is killed, the next one removes
//! what it left behind. A file that a draft cannot stand in for is overwritten instead.

mod difference;
mod drafts;
mod guard;
mod in_place;
mod locks;
mod package;
mod place;
mod stream;
mod system;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, ErrorKind, IoSlice, Write};
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::difference::Difference;
use self::drafts::Drafts;
pub(crate) use self::guard::{spare_inputs, spare_sources};
use self::in_place::Overwritten;
use self::locks::{Locks, OnWait};
pub(crate) use self::package::MANIFEST;
pub(crate) use self::place::{OutputPath, is_taken};
pub(crate) use self::stream::Stream;
use self::system::Identity;
use super::{Error, windows};
use crate::backends::File;
use crate::support::pretty::Pieces;

/// One output to write: a single file or a package's folder.
pub(crate) enum Target {
    /// A file, which replaces any existing file at its path.
    File(OutputPath, Pieces),
    /// A folder in which only the files that stonec wrote are touched.
    Package(OutputPath, Vec<File>),
}

impl Target {
    /// The path of the file or folder.
    pub(crate) fn place(&self) -> &OutputPath {
        let (Self::File(place, _) | Self::Package(place, _)) = self;
        place
    }

    /// The paths of the target's files, not including a package's manifest.
    pub(crate) fn files(&self) -> Vec<OutputPath> {
        match self {
            Self::File(place, _) => vec![place.clone()],
            Self::Package(folder, files) => {
                files.iter().map(|file| folder.join(&file.path)).collect()
            }
        }
    }

    /// The contents of each of `files`, in the same order.
    fn contents(&self) -> Vec<&[Vec<u8>]> {
        match self {
            Self::File(_, pieces) => vec![pieces],
            Self::Package(_, files) => (files.iter())
                .map(|file| std::slice::from_ref(&file.contents))
                .collect(),
        }
    }

    fn folder(&self) -> &Path {
        match self {
            Self::File(place, _) => place.real.parent().unwrap_or(&place.real),
            Self::Package(place, _) => &place.real,
        }
    }
}

/// Finds the first two targets that write to the same path, and returns their indexes and the path.
/// Case is ignored, as it is on some file systems.
pub(crate) fn collision(targets: &[Target]) -> Option<(usize, usize, OutputPath)> {
    let mut taken: BTreeMap<PathBuf, (usize, OutputPath)> = BTreeMap::new();
    for (index, target) in targets.iter().enumerate().filter(|_| targets.len() > 1) {
        let manifest = matches!(target, Target::Package(..)).then(|| target.place().join(MANIFEST));
        for place in manifest.into_iter().chain(target.files()) {
            let key = PathBuf::from(place.real.to_string_lossy().to_lowercase());
            let inside = taken
                .range(key.clone()..)
                .next()
                .filter(|(other, _)| other.starts_with(&key));
            let around = taken
                .range(..key.clone())
                .next_back()
                .filter(|(other, _)| key.starts_with(other));
            match (inside, around) {
                (Some((_, (other, _))), _) if *other != index => {
                    let place = if place.real.ends_with(MANIFEST) {
                        target.place().clone()
                    } else {
                        place
                    };
                    return Some((*other, index, place));
                }
                (_, Some((_, (other, file)))) if *other != index => {
                    return Some((*other, index, file.clone()));
                }
                _ => taken.insert(key, (index, place)),
            };
        }
    }
    None
}

/// Which files to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rewrite {
    /// Only files that differ, so that the others keep their timestamps.
    Changed,
    /// Every file, for `--clean-build`.
    All,
}

struct NewFile<'a> {
    place: OutputPath,
    contents: Cow<'a, [Vec<u8>]>,
    /// False if nothing is at the path, or if what is there will be removed first.
    replaces: bool,
}

/// The changes that would bring targets up to date. It holds the locks, so no other stonec process
/// can change their folders until it is dropped.
pub(crate) struct Changes<'a> {
    pub differences: Vec<(Difference, OutputPath)>,
    targets: &'a [Target],
    /// The error that `apply` will return. It is deferred so that `--check` can still list the
    /// differences.
    deferred_error: Option<Error>,
    /// Interim manifests, written first. They list both the old and the new files, so that stonec
    /// still knows which files it owns if the run is killed.
    interim_manifests: Vec<NewFile<'a>>,
    /// The files to remove, each with the folder of its package.
    removals: Vec<(OutputPath, &'a Path)>,
    writes: Vec<NewFile<'a>>,
    /// The final manifests, written last. `None` removes the manifest.
    final_manifests: Vec<(OutputPath, Option<Vec<u8>>)>,
    /// The folders in which a killed run may have left drafts.
    folders: BTreeSet<PathBuf>,
    locks: Locks,
}

impl<'a> Changes<'a> {
    /// Locks the targets' folders, and works out the changes without making them.
    pub(crate) fn to_write(
        targets: &'a [Target],
        rewrite: Rewrite,
        on_wait: OnWait,
    ) -> Result<Self, Error> {
        let mut changes = Self::new(targets, on_wait);
        for target in targets {
            match target {
                Target::File(place, contents) => changes.update_file(place, contents, rewrite)?,
                Target::Package(folder, files) => changes.update_package(folder, files, rewrite)?,
            }
        }
        Ok(changes)
    }

    /// Works out the removal of everything that stonec wrote in the packages. Single-file targets
    /// are kept, because nothing records who wrote them.
    pub(crate) fn to_clean(targets: &'a [Target], on_wait: OnWait) -> Result<Self, Error> {
        let mut changes = Self::new(targets, on_wait);
        for target in targets {
            if let Target::Package(folder, _) = target {
                changes.clean_package(folder)?;
            }
        }
        Ok(changes)
    }

    fn new(targets: &'a [Target], on_wait: OnWait) -> Self {
        let folders: BTreeSet<PathBuf> = targets
            .iter()
            .map(|target| target.folder().to_owned())
            .collect();
        Self {
            locks: Locks::acquire(&folders, on_wait),
            folders,
            targets,
            differences: Vec::new(),
            deferred_error: None,
            interim_manifests: Vec::new(),
            removals: Vec::new(),
            writes: Vec::new(),
            final_manifests: Vec::new(),
        }
    }

    fn update_file(
        &mut self,
        place: &OutputPath,
        contents: &'a [Vec<u8>],
        rewrite: Rewrite,
    ) -> Result<(), Error> {
        if cfg!(windows)
            && place
                .shown
                .file_name()
                .is_some_and(|name| !windows::allows_name(&name.to_string_lossy()))
        {
            return Err(place.forbidden_on_windows());
        }
        let found = Difference::of_file(&place.real, contents);
        let difference = match found.map_err(|error| windows::as_on_unix(error, &place.real)) {
            Ok(difference) => difference,
            Err(error) if error.kind() == ErrorKind::NotFound => Some(Difference::Missing),
            Err(_) if place.real.is_file() => Some(Difference::Stale),
            Err(error) => return Err(place.failure("write", error)),
        };
        self.update(place.clone(), contents, difference, rewrite);
        Ok(())
    }

    fn update(
        &mut self,
        place: OutputPath,
        contents: &'a [Vec<u8>],
        difference: Option<Difference>,
        rewrite: Rewrite,
    ) {
        self.differences
            .extend(difference.map(|difference| (difference, place.clone())));
        if difference.is_some() || rewrite == Rewrite::All {
            self.writes.push(NewFile {
                place,
                contents: contents.into(),
                replaces: difference != Some(Difference::Missing),
            });
        }
    }

    /// Fails if a file that would be replaced or removed is one of `inputs`.
    pub(crate) fn sparing(self, inputs: impl FnOnce() -> Vec<PathBuf>) -> Result<Self, Error> {
        let written = self.writes.iter().chain(&self.interim_manifests);
        let replaced = written.filter(|file| file.replaces).map(|file| &file.place);
        let removed = self.removals.iter().map(|(place, _)| place);
        let manifests = self.final_manifests.iter().map(|(place, _)| place);
        spare_inputs(replaced.chain(removed).chain(manifests), inputs)?;
        Ok(self)
    }

    /// Makes the changes. Every step that needs disk space or permissions comes before the first
    /// change to an existing file.
    pub(crate) fn apply(self) -> Result<(), Error> {
        if let Some(deferred_error) = self.deferred_error {
            return Err(deferred_error);
        }
        self.locks.sweep(&self.folders);
        let mut drafts = Drafts::new(&self.locks, self.targets);
        let (mut final_manifests, mut removed_manifests) = (Vec::new(), Vec::new());
        for (place, contents) in self.final_manifests {
            match contents {
                Some(contents) => final_manifests.push(NewFile {
                    place,
                    contents: vec![contents].into(),
                    replaces: true,
                }),
                None => removed_manifests.push(place),
            }
        }
        drafts.try_folders(
            self.removals
                .iter()
                .map(|(place, _)| place)
                .chain(&removed_manifests),
        )?;
        let (interim_manifests, writes, final_manifests) = (
            drafts.add(&self.interim_manifests)?,
            drafts.add(&self.writes)?,
            drafts.add(&final_manifests)?,
        );

        let mut overwritten = Overwritten::default();
        interim_manifests.overwrite(&mut overwritten)?;
        writes.overwrite(&mut overwritten)?;
        interim_manifests.rename()?;
        // Remove first: a new file may need the name of an old folder, or a name that differs from
        // an old one only in case.
        self.removals
            .iter()
            .try_for_each(|(place, package)| remove(place, package))?;
        writes.rename()?;
        overwritten.keep();
        let mut overwritten = Overwritten::default();
        final_manifests.overwrite(&mut overwritten)?;
        overwritten.keep();
        final_manifests.rename()?;
        removed_manifests
            .iter()
            .try_for_each(|place| remove(place, &place.real))
    }
}

/// Removes a file, and any folders inside `package` that become empty as a result.
fn remove(place: &OutputPath, package: &Path) -> Result<(), Error> {
    match windows::retry_while_in_use(|| fs::remove_file(&place.real)) {
        Err(error) if error.kind() != ErrorKind::NotFound => {
            return Err(place.failure("remove", error));
        }
        _ => {}
    }
    let folders = place
        .real
        .ancestors()
        .skip(1)
        .take_while(|folder| folder.starts_with(package) && *folder != package);
    folders.map(fs::remove_dir).find(Result::is_err);
    Ok(())
}

/// The existing files that are several outputs at once, with different contents. A tool that saves
/// space by linking equal files makes these.
fn contested_files(targets: &[Target]) -> FxHashSet<Identity> {
    let mut seen = FxHashMap::default();
    (targets.iter())
        .flat_map(|target| target.files().into_iter().zip(target.contents()))
        .filter_map(|(place, contents)| {
            let file = system::identity(&place.real)?;
            let first = *seen.entry(file.to_owned()).or_insert(contents);
            (!first.iter().flatten().eq(contents.iter().flatten())).then_some(file)
        })
        .collect()
}

/// Creates or replaces all of these files, or none. For a symbolic link, the link is kept and its
/// target is replaced. Fails if that would change one of `inputs`.
pub(crate) fn files<P: AsRef<Path>, C: Into<Vec<u8>>>(
    files: impl IntoIterator<Item = (P, C)>,
    inputs: &[PathBuf],
    on_wait: OnWait,
) -> Result<(), Error> {
    let (mut targets, mut streams) = (Vec::new(), Vec::new());
    let mut names = FxHashMap::default();
    for (path, contents) in files {
        let (place, contents) = (OutputPath::new(path.as_ref()), vec![contents.into()]);
        if let Some(stream) = Stream::at(&place)? {
            streams.push((stream, contents));
            continue;
        }
        spare_sources(&place, path.as_ref())?;
        if let Some(other) = names.insert(place.real.clone(), place.name()) {
            return Err(Error::Unsuitable(format!(
                "`{other}` and `{}` lead to the same file; remove the symbolic link",
                place.name()
            )));
        }
        targets.push(Target::File(place, contents));
    }
    spare_inputs(streams.iter().map(|(stream, _)| &stream.place), || {
        inputs.to_vec()
    })?;
    Changes::to_write(&targets, Rewrite::Changed, on_wait)?
        .sparing(|| inputs.to_vec())?
        .apply()?;
    (streams.iter()).try_for_each(|(stream, contents)| stream.write(contents))
}

/// Writes the pieces with vectored I/O, to avoid copying them into one buffer.
pub(crate) fn pieces(mut out: impl Write, pieces: &[Vec<u8>]) -> io::Result<()> {
    for batch in pieces.chunks(1024) {
        let mut slices: Vec<_> = batch
            .iter()
            .filter(|piece| !piece.is_empty())
            .map(|piece| IoSlice::new(piece))
            .collect();
        let mut left = &mut slices[..];
        while !left.is_empty() {
            match out.write_vectored(left) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(written) => IoSlice::advance_slices(&mut left, written),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
    out.flush()
}
