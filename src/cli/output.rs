//! Writes results, so that a failure leaves nothing half written.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Outcome, Stop};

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

/// Replaces a file in one step. One that is right already keeps its timestamp.
pub fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    match fs::metadata(path).ok() {
        // A device or a pipe cannot be renamed over.
        Some(metadata) if !metadata.is_file() => return fs::write(path, contents),
        Some(metadata)
            if metadata.len() == contents.len() as u64 && fs::read(path).is_ok_and(|old| old == contents) =>
        {
            return Ok(());
        }
        _ => {}
    }
    let mut staged = Staged::default();
    // Through a link, so that the link stays.
    staged.add(&path.canonicalize().unwrap_or_else(|_| path.to_owned()), contents)?;
    staged.commit()
}

/// Files written under temporary names. Dropped without `commit`, it leaves no trace.
#[derive(Default)]
pub struct Staged {
    drafts: Vec<(TempPath, PathBuf)>,
    /// Outermost first.
    new_folders: Vec<PathBuf>,
}

impl Staged {
    pub fn add(&mut self, path: &Path, contents: &[u8]) -> io::Result<()> {
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let missing: Vec<&Path> =
            folder.ancestors().take_while(|part| !part.as_os_str().is_empty() && !part.exists()).collect();
        self.new_folders.extend(missing.into_iter().rev().map(Path::to_owned));
        fs::create_dir_all(folder)?;
        // Not tempfile's own way, which would make the file private.
        let mut draft =
            tempfile::Builder::new().prefix(".stonec-").make_in(folder, |path| fs::File::create_new(path))?;
        draft.as_file_mut().write_all(contents)?;
        if let Ok(existing) = fs::metadata(path) {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        self.drafts.push((draft.into_temp_path(), path.to_owned()));
        Ok(())
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.new_folders.clear();
        self.drafts.drain(..).try_for_each(|(draft, path)| draft.persist(path).map_err(|failure| failure.error))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        self.drafts.clear();
        self.new_folders.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
