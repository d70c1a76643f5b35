//! Writes files all together or not at all.
//!
//! A run locks its folders, works out the changes, writes every new file as a draft, and only then
//! renames the drafts into place. What a killed run leaves behind, the next one removes.

mod drafts;
mod locks;
mod package;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, BufReader, ErrorKind, IoSlice, Read, Seek, Write};
use std::path::{Component, Path, PathBuf};

use self::drafts::Drafts;
use self::locks::Locks;
pub use self::locks::OnWait;
pub use self::package::MANIFEST;
use super::{Error, display_name, windows};
use crate::backends::File;
use crate::support::pretty::Pieces;

/// A path as the user would write it, and where that leads.
#[derive(Clone)]
pub struct Place {
    pub shown: PathBuf,
    /// Absolute, and through no link.
    pub real: PathBuf,
}

impl Place {
    pub fn new(shown: &Path) -> Self {
        let mut real = PathBuf::new();
        for part in std::path::absolute(shown)
            .unwrap_or_else(|_| shown.to_owned())
            .components()
        {
            match part {
                Component::ParentDir => drop(real.pop()),
                Component::Prefix(_) => real.push(part),
                _ => {
                    real.push(part);
                    real = real.canonicalize().unwrap_or(real);
                }
            }
        }
        Self {
            shown: shown.to_owned(),
            real,
        }
    }

    pub fn name(&self) -> String {
        display_name(&self.shown)
    }

    /// `relative` has `/` between its parts.
    pub fn join(&self, relative: &str) -> Self {
        let mut real = self.real.clone();
        real.extend(relative.split('/'));
        Self {
            shown: self.shown.join(relative),
            real,
        }
    }

    fn failure(&self, action: &'static str, error: io::Error) -> Error {
        Error::io(action, self.name(), error)
    }

    fn forbidden_on_windows(&self) -> Error {
        Error::Unsuitable(format!(
            "Windows allows no file `{}`; rename what it is named after",
            self.name()
        ))
    }
}

pub enum Target {
    /// Replaces whatever file is there.
    File(Place, Pieces),
    /// A folder in which only the files that stonec wrote are touched.
    Package(Place, Vec<File>),
}

impl Target {
    pub fn place(&self) -> &Place {
        let (Self::File(place, _) | Self::Package(place, _)) = self;
        place
    }

    /// The files that it consists of, without a package's manifest.
    pub fn files(&self) -> Vec<Place> {
        match self {
            Self::File(place, _) => vec![place.clone()],
            Self::Package(folder, files) => {
                files.iter().map(|file| folder.join(&file.path)).collect()
            }
        }
    }

    fn folder(&self) -> &Path {
        match self {
            Self::File(place, _) => place.real.parent().unwrap_or(&place.real),
            Self::Package(place, _) => &place.real,
        }
    }
}

/// The first two targets that want the same path, and that path. Case does not count, as some systems ignore it.
pub fn collision(targets: &[Target]) -> Option<(usize, usize, Place)> {
    let mut taken: BTreeMap<PathBuf, (usize, Place)> = BTreeMap::new();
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

/// How a file differs from what it should be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Difference {
    Missing,
    Stale,
    /// It has CRLF for LF, as after a checkout by git with `core.autocrlf`.
    LineEnds,
    LeftOver,
}

impl Difference {
    /// The old file is not held in memory, as it may be large.
    fn of_file(path: &Path, new: &[Vec<u8>]) -> io::Result<Option<Self>> {
        let (mut old, mut read) = (
            BufReader::with_capacity(64 << 10, fs::File::open(path)?),
            Vec::new(),
        );
        let mut holds = |piece: &[u8], most: usize| {
            read.clear();
            (&mut old)
                .take(most as u64)
                .read_to_end(&mut read)
                .map(|_| read == piece)
        };
        if new.iter().try_fold(true, |same, piece| {
            Ok::<_, io::Error>(same && holds(piece, piece.len())?)
        })? && holds(b"", 1)?
        {
            return Ok(None);
        }
        old.rewind()?;
        let (mut old, mut new) = (old.bytes().peekable(), new.iter().flatten());
        while let Some(byte) = old.next().transpose()? {
            let ends_line = byte == b'\r' && matches!(old.peek(), Some(Ok(b'\n')));
            if !ends_line && new.next() != Some(&byte) {
                return Ok(Some(Self::Stale));
            }
        }
        Ok(Some(if new.next().is_none() {
            Self::LineEnds
        } else {
            Self::Stale
        }))
    }

    /// A checkout's line ends do not make a file out of date, though writing restores them.
    pub fn is_outdated(self) -> bool {
        self != Self::LineEnds
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rewrite {
    /// A file that is right already keeps its timestamp.
    Changed,
    All,
}

struct NewFile<'a> {
    place: Place,
    contents: Cow<'a, [Vec<u8>]>,
}

/// What it takes to bring targets up to date. No other stonec changes their folders while this lives.
pub struct Changes<'a> {
    pub differences: Vec<(Difference, Place)>,
    /// Why `apply` will refuse.
    obstacle: Option<Error>,
    /// Manifests that list both the old files and the new, so that a killed run disowns none.
    claims: Vec<NewFile<'a>>,
    /// Each with the folder of its package.
    removals: Vec<(Place, &'a Path)>,
    writes: Vec<NewFile<'a>>,
    /// Manifests as they should end. `None` removes one.
    records: Vec<(Place, Option<Vec<u8>>)>,
    /// Where a killed run may have left drafts.
    folders: BTreeSet<PathBuf>,
    locks: Locks,
}

impl<'a> Changes<'a> {
    pub fn to_write(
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

    /// Removes what stonec wrote in the packages. Nothing records who wrote a single file, so that stays.
    pub fn to_clean(targets: &'a [Target], on_wait: OnWait) -> Result<Self, Error> {
        let mut changes = Self::new(targets, on_wait);
        for target in targets {
            if let Target::Package(folder, _) = target {
                changes.clean_package(folder)?;
            }
        }
        Ok(changes)
    }

    fn new(targets: &[Target], on_wait: OnWait) -> Self {
        let folders: BTreeSet<PathBuf> = targets
            .iter()
            .map(|target| target.folder().to_owned())
            .collect();
        Self {
            locks: Locks::acquire(&folders, on_wait),
            folders,
            differences: Vec::new(),
            obstacle: None,
            claims: Vec::new(),
            removals: Vec::new(),
            writes: Vec::new(),
            records: Vec::new(),
        }
    }

    fn update_file(
        &mut self,
        place: &Place,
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
        place: Place,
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
            });
        }
    }

    /// Whatever needs room or permission comes before the first change.
    pub fn apply(self) -> Result<(), Error> {
        if let Some(obstacle) = self.obstacle {
            return Err(obstacle);
        }
        self.locks.sweep(&self.folders);
        let mut drafts = Drafts::new(&self.locks);
        let (mut records, mut void_records) = (Vec::new(), Vec::new());
        for (place, contents) in self.records {
            match contents {
                Some(contents) => records.push(NewFile {
                    place,
                    contents: vec![contents].into(),
                }),
                None => void_records.push(place),
            }
        }
        drafts.try_folders(
            self.removals
                .iter()
                .map(|(place, _)| place)
                .chain(&void_records),
        )?;
        let (claims, writes, records) = (
            drafts.add(&self.claims)?,
            drafts.add(&self.writes)?,
            drafts.add(&records)?,
        );

        claims.commit()?;
        // First, as a new file may need the name of an old folder, or one that differs only in case.
        self.removals
            .iter()
            .try_for_each(|(place, package)| remove(place, package))?;
        writes.commit()?;
        records.commit()?;
        void_records
            .iter()
            .try_for_each(|place| remove(place, &place.real))
    }
}

/// Also removes the folders inside `package` that this leaves empty.
fn remove(place: &Place, package: &Path) -> Result<(), Error> {
    match windows::patiently(|| fs::remove_file(&place.real)) {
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

/// Replaces or makes these files, all or none. A link stays, and what it leads to is replaced.
pub fn files<P: AsRef<Path>, C: Into<Vec<u8>>>(
    files: impl IntoIterator<Item = (P, C)>,
    on_wait: OnWait,
) -> Result<(), Error> {
    let target =
        |(path, contents): (P, C)| Target::File(Place::new(path.as_ref()), vec![contents.into()]);
    Changes::to_write(
        &files.into_iter().map(target).collect::<Vec<_>>(),
        Rewrite::Changed,
        on_wait,
    )?
    .apply()
}

/// Hands the pieces over where they are, without copying them into a buffer.
pub fn pieces(mut out: impl Write, pieces: &[Vec<u8>]) -> io::Result<()> {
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
