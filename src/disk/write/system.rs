//! What is known about a file on some operating systems only.

pub(super) use self::this::*;

#[cfg(unix)]
mod this {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
    use std::path::Path;

    use rustix::process::{Resource, geteuid, getrlimit};
    use xattr::FileExt;

    /// Equal for two paths if they lead to the same file: its device and inode.
    pub(crate) type Identity = (u64, u64);

    /// `None` if there is no regular file at `path`.
    pub(crate) fn identity(path: &Path) -> Option<Identity> {
        let found = path.metadata().ok().filter(Metadata::is_file)?;
        Some((found.dev(), found.ino()))
    }

    pub(crate) fn has_hard_links(file: &Metadata) -> bool {
        file.nlink() > 1
    }

    /// True if a folder's sticky bit, as on `/tmp`, keeps this user from replacing the file.
    pub(crate) fn is_held_by_folder(path: &Path, file: &Metadata) -> bool {
        const STICKY: u32 = 0o1000;
        let user = geteuid().as_raw();
        let holds = |folder: Metadata| folder.mode() & STICKY != 0 && folder.uid() != user;
        ![0, file.uid()].contains(&user)
            && path
                .parent()
                .is_some_and(|it| it.metadata().is_ok_and(holds))
    }

    /// The limit of `ulimit -f`. A write past it kills the process.
    pub(crate) fn largest_file() -> Option<u64> {
        getrlimit(Resource::Fsize).current
    }

    /// Creates a file that only its owner can read.
    pub(crate) fn create_private(path: &Path) -> io::Result<File> {
        fs::OpenOptions::new()
            .write(true)
            .create_new(true)
            .mode(0o600)
            .open(path)
    }

    /// Gives `new` the owner, the group and the extended attributes of the file `old` at `path`.
    /// Those attributes include access control lists. Copies what it can, even if it fails.
    pub(crate) fn copy_attributes(path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
        let now = new.metadata()?;
        let group = (now.gid() != old.gid()).then(|| fchown(new, None, Some(old.gid())));
        let attributes = copy_extended(path, new);
        let owner = (now.uid() != old.uid()).then(|| fchown(new, Some(old.uid()), None));
        [group, Some(attributes), owner]
            .into_iter()
            .flatten()
            .collect()
    }

    fn copy_extended(path: &Path, new: &File) -> io::Result<()> {
        // Listing fails on a file system that has no such attributes.
        let names: Vec<_> = xattr::list(path).into_iter().flatten().collect();
        for inherited in new.list_xattr().into_iter().flatten() {
            if !names.contains(&inherited) {
                new.remove_xattr(inherited)?;
            }
        }
        for name in names {
            let value = xattr::get(path, &name)?;
            if value != new.get_xattr(&name)? {
                new.set_xattr(&name, &value.unwrap_or_default())?;
            }
        }
        Ok(())
    }
}

#[cfg(not(unix))]
mod this {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::{Path, PathBuf};

    pub(crate) type Identity = PathBuf;

    pub(crate) fn identity(path: &Path) -> Option<Identity> {
        path.canonicalize().ok().filter(|real| real.is_file())
    }

    pub(crate) fn has_hard_links(_: &Metadata) -> bool {
        false
    }

    pub(crate) fn is_held_by_folder(_: &Path, _: &Metadata) -> bool {
        false
    }

    pub(crate) fn largest_file() -> Option<u64> {
        None
    }

    pub(crate) fn create_private(path: &Path) -> io::Result<File> {
        File::create(path)
    }

    pub(crate) fn copy_attributes(_: &Path, _: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }
}

/// True if the file is mounted on its own, as by `docker run -v FILE:FILE`.
#[cfg(target_os = "linux")]
pub(super) fn is_mounted(path: &std::path::Path) -> bool {
    use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
    statx(CWD, path, AtFlags::empty(), StatxFlags::empty())
        .is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT))
}

#[cfg(not(target_os = "linux"))]
pub(super) fn is_mounted(_: &std::path::Path) -> bool {
    false
}

/// Duplicates one of this process's descriptors. Opening `/dev/fd/N` does that on other systems,
/// but on Linux it opens the file again, with a position of its own.
#[cfg(target_os = "linux")]
pub(super) fn duplicate(descriptor: i32) -> Option<std::fs::File> {
    use rustix::process::{PidfdFlags, PidfdGetfdFlags, getpid, pidfd_getfd, pidfd_open};
    let process = pidfd_open(getpid(), PidfdFlags::empty()).ok()?;
    let copy = pidfd_getfd(process, descriptor, PidfdGetfdFlags::empty());
    copy.ok().map(Into::into)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn duplicate(_: i32) -> Option<std::fs::File> {
    None
}
