//! Overwrites the files that a renamed draft cannot stand in for, such as one with hard links.
//!
//! That is not atomic, so the old contents are kept, and are put back if any write fails.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::system;

/// The files overwritten so far, with their old contents. Dropping this value restores them.
#[derive(Default)]
pub(super) struct Overwritten(Vec<(PathBuf, Vec<u8>)>);

/// Opens an existing file for overwriting, and does not change it.
pub(super) fn open(path: &Path) -> io::Result<File> {
    File::options().read(true).write(true).open(path)
}

impl Overwritten {
    pub(super) fn write(&mut self, path: &Path, contents: &[u8]) -> io::Result<()> {
        if system::largest_file().is_some_and(|limit| contents.len() as u64 > limit) {
            return Err(ErrorKind::FileTooLarge.into());
        }
        self.0.push((path.to_owned(), fs::read(path)?));
        overwrite(path, contents)
    }

    /// Keeps the new contents.
    pub(super) fn keep(mut self) {
        self.0.clear();
    }
}

impl Drop for Overwritten {
    fn drop(&mut self) {
        for (path, old) in self.0.iter().rev() {
            drop(overwrite(path, old));
        }
    }
}

fn overwrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = open(path)?;
    let old_length = file.metadata()?.len().min(contents.len() as u64);
    // The part that needs more space goes first, so that a full disk leaves the old text whole.
    let (start, extra) = contents.split_at(old_length as usize);
    file.seek(SeekFrom::Start(old_length))?;
    file.write_all(extra)?;
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(contents.len() as u64)
}
