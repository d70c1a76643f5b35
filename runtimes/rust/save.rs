//! Saves content under a path, so that a failure leaves the old file as it was.

use std::fs::{self, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use futures_util::TryStreamExt as _;
use tokio::io::AsyncWriteExt as _;

use super::Error;
use super::content::Chunks;

/// A file beside its target, which is removed unless it has taken the target's place.
struct Draft {
    path: PathBuf,
    target: PathBuf,
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

pub async fn save(mut chunks: Chunks, path: &Path) -> Result<(), Error> {
    let path = path.to_owned();
    let (file, draft) = blocking(move || create(path)).await?;
    let mut file = tokio::fs::File::from_std(file);
    while let Some(chunk) = chunks.try_next().await? {
        file.write_all(&chunk).await.map_err(Error::Io)?;
    }
    file.flush().await.map_err(Error::Io)?;
    drop(file);
    match draft {
        Some(draft) => blocking(move || fs::rename(&draft.path, &draft.target)).await,
        None => Ok(()),
    }
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> Result<T, Error> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome
        .unwrap_or_else(|it| Err(it.into()))
        .map_err(Error::Io)
}

/// Opens the file to write: a draft, or else the device or the pipe that `target` is.
fn create(mut target: PathBuf) -> io::Result<(fs::File, Option<Draft>)> {
    // This also fails for a cycle of links, so the loop below ends.
    let old = match fs::metadata(&target) {
        Ok(old) if !old.is_file() => {
            return Ok((OpenOptions::new().write(true).open(target)?, None));
        }
        Ok(old) => Some(old.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    while let Ok(next) = fs::read_link(&target) {
        target.pop();
        target.push(next);
    }
    let path = target.with_file_name(format!(".{:016x}.part", fastrand::u64(..)));
    let mut options = OpenOptions::new();
    // Nobody may open the draft who could not open the old file.
    #[cfg(unix)]
    if let Some(old) = &old {
        use std::os::unix::fs::{OpenOptionsExt as _, PermissionsExt as _};
        options.mode(old.mode());
    }
    let file = options.write(true).create_new(true).open(&path)?;
    let draft = Draft { path, target };
    old.map_or(Ok(()), |old| file.set_permissions(old))?;
    Ok((file, Some(draft)))
}
