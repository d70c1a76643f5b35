//! Which module paths the `go` command accepts.

use super::naming::{is_among, is_windows_device};
use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::support::text::clip;

/// The package, whose name is its module's path. A default name that Go reserves gets a suffix.
pub(super) fn package(request: &Request<'_>) -> Result<Package, String> {
    let mut package = Package::with_module_path(request)?;
    match problem(&package.name) {
        None => {}
        Some(_) if request.options.given(&PACKAGE).is_none() => package.name.push_str("-client"),
        Some(problem) => {
            return Err(format!(
                "Go cannot use the module path `{}`, because {problem}; write one such as \
                 `example.com/team/api`",
                clip(&package.name)
            ));
        }
    }
    Ok(package)
}

/// Why Go rejects a path that has only valid characters, if it does.
fn problem(path: &str) -> Option<&'static str> {
    const RESERVED: &str = "all archive arena bufio builtin bytes C cmd cmp compress container \
        context crypto database debug embed encoding errors expvar flag fmt go hash html image \
        index internal io iter log main maps math mime net os path plugin reflect regexp runtime \
        slices sort std strconv strings structs sync syscall testing text time tool toolchain \
        unicode unique unsafe weak work";
    let (first, rest) = path.split_once('/').unwrap_or((path, ""));
    let last = rest.rsplit('/').next().unwrap_or(rest);
    if is_among(first, RESERVED) {
        Some("it belongs to the standard library or to the `go` command")
    } else if path.split('/').any(|element| element == "vendor") {
        Some("`vendor` is the folder for copies of other modules")
    } else if path.split('/').any(is_reserved_on_windows) {
        Some("Windows reserves a part of it as a file name")
    } else if first == "gopkg.in" && !rest.is_empty() {
        (!has_gopkg_version(last))
            .then_some("a `gopkg.in` path must end in a version such as `.v1`")
    } else {
        is_invalid_version(last).then_some("a version at its end must be `/v2`, `/v3` or higher")
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// True for a device such as `con.txt`, and for what looks like a short name, such as `progra~1`.
fn is_reserved_on_windows(element: &str) -> bool {
    let stem = element.split('.').next().unwrap_or(element);
    is_windows_device(&stem.to_ascii_lowercase())
        || stem.rsplit_once('~').is_some_and(|(_, end)| is_number(end))
}

fn has_gopkg_version(element: &str) -> bool {
    let stable = element.strip_suffix("-unstable").unwrap_or(element);
    let is_major = |major: &str| is_number(major) && !major.starts_with('0');
    element.ends_with(".v0") || stable.rsplit_once(".v").is_some_and(|it| is_major(it.1))
}

/// True for a last element that Go takes for a major version, and that is not one from 2 on.
fn is_invalid_version(element: &str) -> bool {
    element.strip_prefix('v').is_some_and(|number| {
        is_number(&number.replace('.', ""))
            && (number == "1" || number.starts_with('0') || number.contains('.'))
    })
}
