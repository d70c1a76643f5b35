//! The paths that a backend may give its files: those that stay in the folder, and work on every system.

use std::collections::BTreeMap;

const NAME_BYTES: usize = 255;
const PATH_BYTES: usize = 1024;

/// Why no file can have this path.
pub fn flaw(path: &str) -> Option<String> {
    let reason = |part: &str| match part {
        "" if path.is_empty() => Some("it is empty; to leave a file out, use `when`"),
        "" if path.starts_with('/') => Some("it must be relative to `--out`"),
        "" => Some("one of its parts is empty"),
        "." | ".." => Some("`.` and `..` are not allowed, so that every file stays in `--out`"),
        _ if part.contains('\\') => Some("write `/` between folders, on Windows too"),
        _ if part.contains(|c: char| c.is_control() || "<>:\"|?*".contains(c)) => {
            Some("a name cannot hold a control character or any of `<>:\"|?*`")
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

/// Paths without their case, which some systems ignore, and who has each.
pub struct Taken<T>(BTreeMap<Vec<String>, T>);

impl<T: Copy> Taken<T> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Fails with whoever has the path, a file in its place as a folder, or a file where it needs a folder.
    pub fn take(&mut self, path: &str, owner: T) -> Result<(), T> {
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
