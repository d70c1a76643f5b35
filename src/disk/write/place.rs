//! Resolves the path of an output to the file that it leads to.

use std::io;
use std::path::{Component, Path, PathBuf};

use crate::disk::{Error, display_name};

/// The most symbolic links to follow in one path, as on Linux.
pub(super) const MAX_LINKS: usize = 40;

/// An output path, both as the user wrote it and as resolved.
#[derive(Clone)]
pub(crate) struct OutputPath {
    /// The path for messages.
    pub shown: PathBuf,
    /// The absolute path, with symbolic links resolved.
    pub real: PathBuf,
}

impl OutputPath {
    /// Resolves a path, which need not exist yet. Nor need the target of a link in it.
    pub(crate) fn new(shown: &Path) -> Self {
        let absolute = std::path::absolute(shown).unwrap_or_else(|_| shown.to_owned());
        let (mut real, mut links_left) = (PathBuf::new(), MAX_LINKS);
        resolve(&mut real, &absolute, &mut links_left);
        Self {
            shown: shown.to_owned(),
            real,
        }
    }

    /// The path as shown in messages.
    pub(crate) fn name(&self) -> String {
        display_name(&self.shown)
    }

    /// Appends `relative`, which uses `/` separators.
    pub(crate) fn join(&self, relative: &str) -> Self {
        let mut real = self.real.clone();
        real.extend(relative.split('/'));
        Self {
            shown: self.shown.join(relative),
            real,
        }
    }

    pub(super) fn failure(&self, action: &'static str, error: io::Error) -> Error {
        Error::io(action, self.name(), error)
    }

    pub(super) fn forbidden_on_windows(&self) -> Error {
        Error::Unsuitable(format!(
            "Windows does not allow the file name `{}`; rename the item that it is named after",
            self.name()
        ))
    }
}

/// Appends `path` to the resolved path `real`.
fn resolve(real: &mut PathBuf, path: &Path, links_left: &mut usize) {
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(real.pop()),
            Component::Prefix(_) => real.push(part),
            _ => {
                real.push(part);
                if let Ok(found) = real.canonicalize() {
                    *real = found;
                } else if *links_left > 0
                    && !real.exists()
                    && let Ok(target) = real.read_link()
                {
                    *links_left -= 1;
                    real.pop();
                    resolve(real, &target, links_left);
                }
            }
        }
    }
}

/// True if there is anything at the place that writing to `path` would reach, even a broken link.
/// `path.exists()` would miss a spelling such as `new/../old.txt`.
pub(crate) fn is_taken(path: &Path) -> bool {
    let folder = OutputPath::new(&path.with_file_name(".")).real;
    let entry = folder.join(path.file_name().unwrap_or_default());
    entry.symlink_metadata().is_ok()
}
