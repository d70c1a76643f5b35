//! Finds the old specs that today's paths miss, because they have been moved or deleted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::snapshot::{Found, Snapshot};
use crate::disk::{Error, display_name, has_extension, is_hidden, stone_files};

/// The specs to read besides `read`. `paths` are today's, and `new` are those among them that had
/// no spec in the revision.
pub(super) fn find(
    snapshot: &Snapshot<'_>,
    paths: &[PathBuf],
    new: &[&Path],
    read: &[Found],
) -> Result<Vec<Found>, Error> {
    let whole_folders = whole_folders(paths);
    if new.is_empty() && whole_folders.is_empty() {
        return Ok(Vec::new());
    }
    let read: BTreeSet<&Path> = read.iter().map(|found| found.real.as_path()).collect();
    let (mut wanted, vanished): (BTreeSet<&Path>, BTreeSet<&Path>) = (snapshot.vanished_specs())
        .filter(|real| !read.contains(real))
        .partition(|real| real.parent().is_some_and(|it| whole_folders.contains(it)));

    // A new file beside old ones needs no explanation, if all of them are named.
    let known: BTreeSet<&Path> = (read.iter().chain(&wanted))
        .filter_map(|real| real.parent())
        .filter(|folder| whole_folders.contains(*folder))
        .collect();
    let mut unexplained = None;
    for (folder, names) in by_folder(new).into_iter().filter(|_| !vanished.is_empty()) {
        let real = folder.canonicalize().unwrap_or_default();
        if known.contains(&*real) {
            continue;
        }
        let is_whole = whole_folders.contains(&real) || new.contains(&folder);
        match origin(&names, &vanished) {
            Some(origin) => wanted.extend(vanished.iter().filter(|file| {
                let name = file.strip_prefix(origin);
                name.is_ok_and(|name| is_whole || names.contains(name))
            })),
            None => unexplained = unexplained.or(Some(folder)),
        }
    }
    if let Some((folder, gone)) = unexplained.zip(vanished.difference(&wanted).next()) {
        return Err(Error::Unsuitable(format!(
            "`{}` has new specs and `{}` is gone, so it is unclear which specs to compare; \
             check out the old specs, and name their folder",
            display_name(folder),
            snapshot.name(&shown(gone)),
        )));
    }
    let found = |real: &Path| Found {
        shown: shown(real),
        real: real.to_owned(),
    };
    Ok(wanted.into_iter().map(found).collect())
}

/// The real paths of the folders whose `.stone` files are all named, as `specs/*.stone` names them.
fn whole_folders(paths: &[PathBuf]) -> BTreeSet<PathBuf> {
    let named: BTreeSet<PathBuf> = (paths.iter().filter(|path| !path.is_dir()))
        .filter_map(|path| Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?)))
        .collect();
    let folders: BTreeSet<&Path> = (named.iter().filter(|path| has_extension(path, "stone")))
        .filter_map(|path| path.parent())
        .collect();
    let is_whole = |folder: &&Path| {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        (entries.map(|entry| entry.path()))
            .filter(|path| has_extension(path, "stone") && !is_hidden(path))
            .all(|path| named.contains(&path))
    };
    let whole = folders.into_iter().filter(is_whole);
    whole.map(Path::to_owned).collect()
}

/// The specs at `paths`, as folders and the specs' paths in them.
fn by_folder<'p>(paths: &[&'p Path]) -> BTreeMap<&'p Path, BTreeSet<PathBuf>> {
    let mut folders: BTreeMap<&Path, BTreeSet<PathBuf>> = BTreeMap::new();
    for path in paths {
        if path.is_dir() {
            let files = stone_files(path).unwrap_or_default();
            let names = files.iter().filter_map(|file| file.strip_prefix(path).ok());
            let known = folders.entry(path).or_default();
            known.extend(names.map(Path::to_owned));
        } else {
            let known = folders.entry(folder_of(path)).or_default();
            known.extend(path.file_name().map(PathBuf::from));
        }
    }
    folders
}

/// The one old folder that has lost the most files called `names`.
fn origin<'v>(names: &BTreeSet<PathBuf>, vanished: &BTreeSet<&'v Path>) -> Option<&'v Path> {
    let mut counts: BTreeMap<&Path, usize> = BTreeMap::new();
    for file in vanished {
        for folder in file.ancestors() {
            if file.strip_prefix(folder).is_ok_and(|it| names.contains(it)) {
                *counts.entry(folder).or_default() += 1;
            }
        }
    }
    let most = *counts.values().max()?;
    counts.retain(|_, count| *count == most);
    counts.keys().next().copied().filter(|_| counts.len() == 1)
}

fn folder_of(file: &Path) -> &Path {
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty());
    folder.unwrap_or(Path::new("."))
}

/// `real` from the current directory, if it is inside it.
fn shown(real: &Path) -> PathBuf {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    real.strip_prefix(here).unwrap_or(real).to_owned()
}
