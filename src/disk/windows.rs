//! Workarounds for Windows. They compile on every system, so that their tests run everywhere.

use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

/// The pauses between retries, in milliseconds: about a second in total.
const PAUSES: [u64; 6] = [5, 15, 40, 100, 250, 600];
const ACCESS_DENIED: i32 = 5;
const SHARING_VIOLATION: i32 = 32;

/// True if Windows allows a file or folder to have this name. A `\\?\` path bypasses the system's
/// own check, and would create a file that most programs cannot open.
pub(super) fn allows_name(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or(name)
        .trim_end_matches(' ')
        .to_ascii_lowercase();
    let is_device = matches!(
        stem.as_bytes(),
        b"aux"
            | b"con"
            | b"nul"
            | b"prn"
            | [b'c', b'o', b'm', b'1'..=b'9']
            | [b'l', b'p', b't', b'1'..=b'9']
    );
    !is_device
        && !name.ends_with(['.', ' '])
        && !name.contains(|c: char| c < ' ' || r#"<>:"\|?*"#.contains(c))
}

/// Converts a path for display: removes the `\\?\` prefix that canonicalising adds, and uses `/`.
pub(super) fn readable(path: &str) -> String {
    match path.strip_prefix(r"\\?\") {
        Some(rest) => rest
            .strip_prefix(r"UNC\")
            .map_or_else(|| rest.to_owned(), |share| format!(r"\\{share}")),
        None => path.to_owned(),
    }
    .replace('\\', "/")
}

/// Reports a path that leads through a file as "not a directory", as Unix does. Windows reports it
/// as missing, and would let a new folder replace that file.
pub(super) fn as_on_unix(error: io::Error, path: &Path) -> io::Error {
    if cfg!(windows) {
        unless_through_a_file(error, path)
    } else {
        error
    }
}

fn unless_through_a_file(error: io::Error, path: &Path) -> io::Error {
    let nearest_above = || path.ancestors().skip(1).find(|above| above.exists());
    match error.kind() {
        ErrorKind::NotFound if nearest_above().is_some_and(Path::is_file) => {
            ErrorKind::NotADirectory.into()
        }
        _ => error,
    }
}

/// Runs `change`, retrying on Windows while the file is in use. An open file cannot be replaced or
/// removed there, and virus scanners and editors briefly open new files.
pub(super) fn retry_while_in_use(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    retry(if cfg!(windows) { &PAUSES } else { &[] }, change)
}

fn retry(pauses: &[u64], change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for &pause in pauses {
        match change() {
            Err(error)
                if matches!(
                    error.raw_os_error(),
                    Some(ACCESS_DENIED | SHARING_VIOLATION)
                ) =>
            {
                std::thread::sleep(Duration::from_millis(pause));
            }
            result => return result,
        }
    }
    change()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn device_names_streams_and_trailing_dots_are_rejected() {
        for name in [
            "aux.py",
            "CON",
            "nul.tar.gz",
            "prn .txt",
            "Com1.ts",
            "lpt9",
            "a:b",
            r"a\b",
            "a?",
            "a.",
            "a ",
        ] {
            assert!(!allows_name(name), "{name}");
        }
        for name in [
            "aux_.py",
            "console.ts",
            "com10",
            "a.con",
            ".gitignore",
            "é b",
        ] {
            assert!(allows_name(name), "{name}");
        }
    }

    #[test]
    fn a_resolved_path_is_shown_as_it_is_written() {
        let shown = [
            r"\\?\C:\api\out",
            r"\\?\UNC\server\share\out",
            r"..\out/a.py",
        ]
        .map(readable);
        assert_eq!(shown, ["C:/api/out", "//server/share/out", "../out/a.py"]);
    }

    #[test]
    fn a_path_through_a_file_is_reported_as_not_a_directory() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let kind =
            |path| unless_through_a_file(ErrorKind::NotFound.into(), &root.join(path)).kind();
        assert_eq!(
            ["Cargo.toml/a", "Cargo.toml/a/b"].map(kind),
            [ErrorKind::NotADirectory; 2]
        );
        assert_eq!(
            ["src/nothing", "src/nothing/a"].map(kind),
            [ErrorKind::NotFound; 2]
        );
    }

    #[test]
    fn only_a_file_in_use_is_retried() {
        for (code, failures, expected) in [
            (SHARING_VIOLATION, 2, (true, 3)),
            (ACCESS_DENIED, 9, (false, 4)),
            (2, 9, (false, 1)),
        ] {
            let tries = Cell::new(0);
            let result = retry(&[0; 3], || {
                tries.set(tries.get() + 1);
                if tries.get() > failures {
                    Ok(())
                } else {
                    Err(io::Error::from_raw_os_error(code))
                }
            });
            assert_eq!((result.is_ok(), tries.get()), expected);
        }
    }
}
