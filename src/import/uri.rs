//! The part of RFC 3986 that `$id` and `$ref` need.

use std::path::{Component, Path};

/// A base for the addresses in the file at an absolute path, with `/` between its steps on every system.
pub fn of_file(path: &Path) -> String {
    let steps = path.components().filter(|step| *step != Component::RootDir);
    steps.fold("file://".to_owned(), |base, step| {
        base + "/" + &step.as_os_str().to_string_lossy()
    })
}

/// The address and the fragment.
pub fn split(reference: &str) -> (&str, &str) {
    reference.split_once('#').unwrap_or((reference, ""))
}

pub fn has_scheme(address: &str) -> bool {
    address.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    })
}

/// `address` as seen from `base`. Neither has a fragment.
pub fn join(base: &str, address: &str) -> String {
    if has_scheme(address) {
        return address.to_owned();
    }
    let after_scheme = base.find(':').map_or(0, |colon| colon + 1);
    if address.starts_with("//") {
        return [&base[..after_scheme], address].concat();
    }
    let authority = base[after_scheme..]
        .strip_prefix("//")
        .map(|rest| 2 + rest.find('/').unwrap_or(rest.len()));
    let (origin, path) = base.split_at(after_scheme + authority.unwrap_or(0));
    let folder = path
        .rsplit_once('/')
        .filter(|_| !address.starts_with('/'))
        .map_or("", |(folder, _)| folder);
    let mut steps: Vec<&str> = folder.split('/').filter(|step| !step.is_empty()).collect();
    for step in address.trim_start_matches('/').split('/') {
        match step {
            "." => {}
            ".." => drop(steps.pop()),
            _ => steps.push(step),
        }
    }
    format!("{origin}/{}", steps.join("/"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn joins_as_the_standard_does() {
        let joined = ["g", "./g/", "/g", "//g", "../../../g", "urn:x"]
            .map(|to| super::join("http://a/b/c/d", to));
        assert_eq!(
            joined,
            [
                "http://a/b/c/g",
                "http://a/b/c/g/",
                "http://a/g",
                "http://g",
                "http://a/g",
                "urn:x"
            ]
        );
    }
}
