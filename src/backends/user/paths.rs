//! Checks the output paths of a custom backend. Each must stay inside the output folder, and be
//! valid on every operating system.

use std::collections::BTreeMap;

const NAME_BYTES: usize = 255;
const PATH_BYTES: usize = 1024;

/// The reason why `path` is not allowed, or `None` if it is.
pub(super) fn flaw(path: &str) -> Option<String> {
    let reason = |part: &str| match part {
        "" if path.is_empty() => Some("it is empty; to leave a file out, use `when`"),
        "" if path.starts_with('/') => Some("it must be relative to `--out`"),
        "" => Some("one of its parts is empty"),
        "." | ".." => Some("`.` and `..` are not allowed, so that every file stays in `--out`"),
        _ if part.contains('\\') => Some("use `/` between folders, even on Windows"),
        _ if part.contains(|c: char| c.is_control() || "<>:\"|?*".contains(c)) => {
            Some("a name cannot contain a control character or any of `<>:\"|?*`")
        }
        _ if part.ends_with([' ', '.']) => Some("a name cannot end in a space or a dot"),
        _ if part.len() > NAME_BYTES || path.len() > PATH_BYTES => Some("it is too long"),
        _ if part.eq_ignore_ascii_case(".git")
            || part.to_ascii_lowercase().starts_with(".stonec-") =>
        {
            Some("that name is reserved")
        }
        _ => None,
    };
    path.split('/').find_map(reason).map(str::to_owned)
}

/// The paths already in use, each with its owner. Case is ignored, as it is on some file systems.
pub(super) struct UsedPaths<T>(BTreeMap<Vec<String>, T>);

impl<T: Copy> UsedPaths<T> {
    pub(super) fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Claims `path`, or returns the owner of a conflicting one. Two paths conflict if they are
    /// equal, or if one would have to be a folder that contains the other.
    pub(super) fn take(&mut self, path: &str, owner: T) -> Result<(), T> {
        let parts: Vec<String> = path.split('/').map(str::to_lowercase).collect();
        let inside = self
            .0
            .range::<Vec<String>, _>(&parts..)
            .next()
            .filter(|(other, _)| other.starts_with(&parts));
        let around = self
            .0
            .range::<Vec<String>, _>(..&parts)
            .next_back()
            .filter(|(other, _)| parts.starts_with(other));
        if let Some((_, other)) = inside.or(around) {
            return Err(*other);
        }
        self.0.insert(parts, owner);
        Ok(())
    }
}
