//! Writes results, so that a failure leaves nothing half written.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::{Outcome, Stop};
use crate::backends::File;

pub fn print(bytes: &[u8]) -> Outcome {
    let mut out = io::stdout().lock();
    unless_pipe_closed(out.write_all(bytes).and_then(|()| out.flush()))
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn unless_pipe_closed(result: io::Result<()>) -> Outcome {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Stop::io("write", "standard output", &error)),
        _ => Ok(()),
    }
}

/// Writes to `out`, or into it when it is a folder.
pub fn write_document(out: &Path, file: &File) -> Outcome {
    let is_folder = out.is_dir() || out.to_string_lossy().ends_with(std::path::is_separator);
    let path = if is_folder { out.join(&file.path) } else { out.to_owned() };
    replace(&path, &file.contents).map_err(|error| Stop::io("write", path.display(), &error))
}

/// Replaces a file in one step. One that is right already keeps its timestamp.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    match &existing {
        // A device or a pipe cannot be renamed over.
        Some(metadata) if !metadata.is_file() => return fs::write(path, contents),
        Some(metadata)
            if metadata.len() == contents.len() as u64 && fs::read(path).is_ok_and(|old| old == contents) =>
        {
            return Ok(());
        }
        _ => {}
    }
    // Through a link, so that the link stays.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let create = |path: &Path| fs::File::create_new(path);
    let mut draft = tempfile::Builder::new().prefix(".stonec-").make_in(folder, create)?;
    draft.as_file_mut().write_all(contents)?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}
