//! Path helpers that do not access the file system.

use std::path::Path;

/// A path as shown in messages, with `/` separators on every system.
pub(crate) fn display_name(path: &Path) -> String {
    let name = path.to_string_lossy();
    if cfg!(windows) {
        super::windows::readable(&name)
    } else {
        name.into_owned()
    }
}

/// True if the file name starts with a dot.
pub(crate) fn is_hidden(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// True if the path has the extension `wanted`, ignoring case.
pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}
