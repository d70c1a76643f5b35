//! Outputs that are written through and never replaced: devices, named pipes, and files that are
//! already open, such as `/dev/stdout`.

use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::place::MAX_LINKS;
use super::{OutputPath, system};
use crate::disk::Error;

/// A device, a pipe or an open file.
pub(crate) struct Stream {
    pub place: OutputPath,
    /// The number of this process's descriptor that the path names, if it names one.
    pub descriptor: Option<i32>,
}

impl Stream {
    /// `None` if `place` is an ordinary file or folder, or does not exist.
    pub(crate) fn at(place: &OutputPath) -> Result<Option<Self>, Error> {
        let entry = descriptor_entry(&place.shown);
        let found = entry.as_ref().unwrap_or(&place.real).metadata();
        match (&entry, found) {
            (Some(_), Err(error)) => return Err(place.failure("write", error)),
            (Some(_), Ok(_)) => {}
            (None, Ok(found)) if !found.is_file() && !found.is_dir() => {}
            (None, _) => return Ok(None),
        }
        let is_ours = |entry: &PathBuf| {
            entry.starts_with("/dev") || entry.starts_with(format!("/proc/{}", std::process::id()))
        };
        let number = |entry: PathBuf| entry.file_name()?.to_str()?.parse().ok();
        Ok(Some(Self {
            place: place.clone(),
            descriptor: entry.filter(is_ours).and_then(number),
        }))
    }

    /// Writes after whatever is there. A reader that has gone away is not an error.
    pub(crate) fn write(&self, pieces: &[Vec<u8>]) -> Result<(), Error> {
        let open = || File::options().append(true).open(&self.place.shown);
        let file = self.descriptor.and_then(system::duplicate);
        match (file.map_or_else(open, Ok)).and_then(|file| super::pieces(file, pieces)) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(self.place.failure("write", error))
            }
            _ => Ok(()),
        }
    }
}

/// Follows links one at a time, up to an entry of `/dev/fd` or `/proc/PID/fd`. Following that entry
/// too would give the name of the open file, such as a log that must not be replaced.
fn descriptor_entry(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = OutputPath::new(&path.with_file_name(".")).real;
        let entry = folder.join(path.file_name()?);
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        {
            return Some(entry);
        }
        path = folder.join(entry.read_link().ok()?);
    }
    None
}
