//! `file:` URIs and paths.

use std::path::{Component, Path, PathBuf};

use gen_lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b':')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// `None` for a document that is not on a disk, such as `untitled:1`.
pub fn to_path(uri: &Uri) -> Option<PathBuf> {
    path_text(uri.as_ref(), cfg!(windows)).map(|text| tidy(Path::new(&text)))
}

pub fn from_path(path: &Path) -> Uri {
    uri_text(&path.to_string_lossy(), cfg!(windows)).into()
}

/// Without `.` and `..`, which editors do not expect in a URI.
pub fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir => drop(tidy.pop()),
            _ => tidy.push(part),
        }
    }
    tidy
}

fn path_text(uri: &str, on_windows: bool) -> Option<String> {
    let (_, rest) = uri
        .split_once(':')
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let path = percent_decode_str(path)
        .decode_utf8()
        .ok()
        .filter(|path| path.starts_with('/'))?;
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    match path.as_bytes() {
        _ if !on_windows => is_local.then(|| path.into_owned()),
        _ if !is_local => Some(format!("//{host}{path}").replace('/', "\\")),
        // Editors disagree on the case of a drive.
        [_, drive, b':', ..] => Some(format!(
            "{}{}",
            drive.to_ascii_uppercase() as char,
            path[2..].replace('/', "\\")
        )),
        _ => Some(path.replace('/', "\\")),
    }
}

fn uri_text(path: &str, on_windows: bool) -> String {
    let path = if on_windows {
        path.replace('\\', "/")
    } else {
        path.to_owned()
    };
    let opening = match path.as_bytes() {
        [b'/', b'/', ..] if on_windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!("{opening}{}", utf8_percent_encode(&path, ESCAPED))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_and_uris_convert_both_ways() {
        for (uri, path, on_windows) in [
            ("file:///a%20b/%C3%A9%23%25.stone", "/a b/é#%.stone", false),
            ("file:///C:/a%20b/c.stone", "C:\\a b\\c.stone", true),
            (
                "file://server/share/c.stone",
                "\\\\server\\share\\c.stone",
                true,
            ),
        ] {
            assert_eq!(path_text(uri, on_windows).as_deref(), Some(path));
            assert_eq!(uri_text(path, on_windows), uri);
        }
    }

    #[test]
    fn other_spellings_lead_to_the_same_path() {
        assert_eq!(
            path_text("file:///c%3A/a.stone", true).as_deref(),
            Some("C:\\a.stone")
        );
        for uri in ["FILE:/a/%c3%a9", "file://localhost/a/é"] {
            assert_eq!(path_text(uri, false).as_deref(), Some("/a/é"));
        }
        for uri in [
            "untitled:Untitled-1",
            "git:/a.stone",
            "file://elsewhere/a.stone",
            "file:a",
            "file://",
            "",
        ] {
            assert_eq!(path_text(uri, false), None);
        }
    }
}
