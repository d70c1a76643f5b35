//! URIs: converts between `file:` URIs and paths, and resolves relative references.
//!
//! `fluent-uri` parses and resolves, strictly by RFC 3986. Editors and schemas also send spaces,
//! non-ASCII text and other characters that the RFC forbids, so all text is percent-encoded first.

use std::path::{Component, Path, PathBuf};

use fluent_uri::component::Scheme;
use fluent_uri::{Uri, UriRef};
use percent_encoding::{
    AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};

/// Every character but those that RFC 3986 calls unreserved.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The characters that are percent-encoded in a `file:` URI. A drive letter keeps its colon.
const ENCODED_IN_FILE_URI: &AsciiSet = &ENCODED.remove(b'/').remove(b':');

/// The path that a `file:` URI names, or `None` for any other URI, such as `untitled:1`.
#[cfg(feature = "lsp")]
pub(crate) fn to_path(uri: &gen_lsp_types::Uri) -> Option<PathBuf> {
    path_text(uri.as_ref(), cfg!(windows)).map(|text| tidy(Path::new(&text)))
}

/// The `file:` URI of an absolute path, as an editor expects it.
#[cfg(feature = "lsp")]
pub(crate) fn from_path(path: &Path) -> gen_lsp_types::Uri {
    uri_text(&path.to_string_lossy(), cfg!(windows)).into()
}

/// The base URI of the file at an absolute path, in the form that [`normalize`] gives.
pub(crate) fn base_of_file(path: &Path) -> String {
    normalize(&uri_text(&path.to_string_lossy(), cfg!(windows)))
}

/// Removes `.` and `..` from a path, without looking at the file system.
pub(crate) fn tidy(path: &Path) -> PathBuf {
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

/// Splits a reference at its `#`. The fragment is empty if there is none.
pub(crate) fn split_fragment(reference: &str) -> (&str, &str) {
    reference.split_once('#').unwrap_or((reference, ""))
}

/// True if a reference starts with a scheme, such as `https:` or `urn:`.
pub(crate) fn has_scheme(reference: &str) -> bool {
    !split_scheme(reference).0.is_empty()
}

/// Resolves `reference` against the absolute URI `base`. Neither may have a fragment.
///
/// The result is in the form that [`normalize`] gives.
pub(crate) fn resolve(base: &str, reference: &str) -> String {
    let (mut base, reference) = (normalize(base), normalize(reference));
    // `fluent-uri` rejects a base like `urn:a`, but such an `$id` may contain relative ones.
    let after_scheme = split_scheme(&base).0.len();
    if !base[after_scheme..].starts_with('/') {
        base.insert(after_scheme, '/');
    }
    let resolved = Uri::parse(base.as_str()).ok().and_then(|base| {
        let reference = UriRef::parse(reference.as_str()).ok()?;
        reference.resolve_against(&base).ok()
    });
    resolved.map_or(reference, Uri::into_string)
}

/// Turns any text into a valid URI reference, so that `a b` and `a%20b` compare equal.
///
/// After the scheme, only `/` and `?` remain delimiters: even the colon before a port is encoded.
/// So the result is for comparing and resolving, not for showing or fetching.
pub(crate) fn normalize(reference: &str) -> String {
    const DELIMITERS: [char; 2] = ['/', '?'];
    let (scheme, rest) = split_scheme(reference);
    let mut normal = scheme.to_owned();
    for piece in rest.split_inclusive(DELIMITERS) {
        let (text, delimiter) = piece.split_at(piece.trim_end_matches(DELIMITERS).len());
        let bytes: Vec<u8> = percent_decode_str(text).collect();
        normal.extend(percent_encode(&bytes, ENCODED));
        normal.push_str(delimiter);
    }
    normal
}

/// Splits a reference after its scheme's colon. The first part is empty if it has no scheme.
fn split_scheme(reference: &str) -> (&str, &str) {
    let colon = reference
        .find(':')
        .filter(|&colon| Scheme::new(&reference[..colon]).is_some());
    reference.split_at(colon.map_or(0, |colon| colon + 1))
}

#[cfg(any(feature = "lsp", test))]
fn path_text(uri: &str, on_windows: bool) -> Option<String> {
    // A file has no query, so a `?` that an editor left unencoded is part of the name.
    let uri = Uri::parse(normalize(&uri.replace('?', "%3F"))).ok()?;
    if uri.scheme() != Scheme::new_or_panic("file") {
        return None;
    }
    let decode = |text| percent_decode_str(text).decode_utf8().ok();
    let host = decode(uri.authority().map_or("", |authority| authority.host()))?;
    let path = decode(uri.path().as_str()).filter(|path| path.starts_with('/'))?;
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    match path.as_bytes() {
        _ if !on_windows => is_local.then(|| path.into_owned()),
        _ if !is_local => Some(format!("//{host}{path}").replace('/', "\\")),
        // Editors disagree on the case of a drive letter.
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
    let prefix = match path.as_bytes() {
        [b'/', b'/', ..] if on_windows => "file:",
        [b'/', ..] => "file://",
        _ => "file:///",
    };
    format!(
        "{prefix}{}",
        utf8_percent_encode(&path, ENCODED_IN_FILE_URI)
    )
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
            ("file://wsl%24/c.stone", "\\\\wsl$\\c.stone", true),
        ] {
            assert_eq!(path_text(uri, on_windows).as_deref(), Some(path));
            assert_eq!(uri_text(path, on_windows), uri);
        }
    }

    #[test]
    fn other_spellings_of_a_uri_give_the_same_path() {
        assert_eq!(
            path_text("file:///c%3A/a.stone", true).as_deref(),
            Some("C:\\a.stone")
        );
        for uri in ["FILE:/a/%c3%a9", "file://localhost/a/é"] {
            assert_eq!(path_text(uri, false).as_deref(), Some("/a/é"));
        }
        assert_eq!(
            path_text("file:///a b/[c]?#5%", false).as_deref(),
            Some("/a b/[c]?#5%")
        );
    }

    #[test]
    fn only_a_local_file_uri_has_a_path() {
        for uri in [
            "untitled:Untitled-1",
            "git:/a.stone",
            "file://elsewhere/a.stone",
            "file:a",
            "file://",
            "file:///%FF",
            "",
        ] {
            assert_eq!(path_text(uri, false), None);
        }
    }

    #[test]
    fn references_resolve_as_rfc_3986_says() {
        for (reference, resolved) in [
            ("g", "http://a/b/c/g"),
            ("./g/", "http://a/b/c/g/"),
            ("/g", "http://a/g"),
            ("//g", "http://g"),
            ("../../../g", "http://a/g"),
            ("?y", "http://a/b/c/d?y"),
            ("urn:x", "urn:x"),
        ] {
            assert_eq!(resolve("http://a/b/c/d", reference), resolved);
        }
    }

    #[test]
    fn references_that_rfc_3986_forbids_resolve_too() {
        for (base, reference, resolved) in [
            ("file:///a b/c", "é d.json", "file:///a b/%c3%a9%20d.json"),
            (
                "http://{host}:{port}/a",
                "b[0]",
                "http://{host}:{port}/b[0]",
            ),
            ("http://[::1]:80/a", "100%", "http://[::1]:80/100%25"),
            ("http://a/b", "1:2", "http://a/1:2"),
            ("http://a/b", ":", "http://a/:"),
            ("urn:a:b", "c", "urn:/c"),
        ] {
            assert_eq!(resolve(base, reference), normalize(resolved));
        }
        assert_eq!(normalize("x:a b/é%2f%"), "x:a%20b/%C3%A9%2F%25");
    }
}
