//! The names and versions that npm and Node accept.

use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::support::text::clip;

const MAX_NAME_LENGTH: usize = 214;
const MAX_VERSION_LENGTH: usize = 256;

/// The package from the options. A name that was not given is adjusted until npm accepts it.
pub(super) fn new(request: &Request<'_>) -> Result<Package, String> {
    let mut package = Package::unchecked(request)?;
    if request.options.given(&PACKAGE).is_none() {
        // A default name is ASCII.
        package.name.truncate(MAX_NAME_LENGTH);
        if is_node_module(&package.name) {
            package.name.push_str("-client");
        }
    }
    match name_problem(&package.name) {
        None => Ok(package),
        Some(problem) => Err(format!(
            "`{}` is not a package's name for npm, because {problem}; write one such as \
             `library-api` or `@team/api`",
            clip(&package.name)
        )),
    }
}

/// The version in the form that npm requires.
pub(super) fn version(package: &Package) -> Result<String, String> {
    let version = package.semantic_version("npm")?;
    let is_exact = |number: u64| i128::from(number) <= super::literals::MAX_SAFE_INTEGER;
    let fits = semver::Version::parse(&version)
        .is_ok_and(|it| [it.major, it.minor, it.patch].into_iter().all(is_exact));
    if fits && version.len() <= MAX_VERSION_LENGTH {
        return Ok(version);
    }
    Err(format!(
        "npm does not take the version `{}`, which is too long or has a number that is too large",
        clip(&version)
    ))
}

fn name_problem(name: &str) -> Option<&'static str> {
    let scoped = name.strip_prefix('@').and_then(|it| it.split_once('/'));
    let is_word = |word: &str| {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        !word.is_empty() && word.chars().all(is_allowed)
    };
    let own = scoped.map_or(name, |(_, own)| own);
    Some(
        if !is_word(own) || scoped.is_some_and(|it| !is_word(it.0)) {
            "it needs letters, digits, `-`, `_` or `.`, after an optional `@scope/`"
        } else if name.contains(|c: char| c.is_ascii_uppercase()) {
            "it has capitals"
        } else if own.starts_with('.') || name.starts_with(['-', '_']) {
            "it starts with punctuation"
        } else if name.len() > MAX_NAME_LENGTH {
            "it is longer than 214 characters"
        } else if matches!(name, "node_modules" | "favicon.ico") {
            "it is reserved"
        } else if is_node_module(name) {
            "Node's own module of that name would hide it"
        } else {
            return None;
        },
    )
}

/// True for a module that Node provides without the prefix `node:`.
fn is_node_module(name: &str) -> bool {
    const MODULES: &str = "\
        assert async_hooks buffer child_process cluster console constants crypto dgram \
        diagnostics_channel dns domain events fs http http2 https inspector module net os path \
        perf_hooks process punycode querystring readline repl stream string_decoder sys timers \
        tls trace_events tty url util v8 vm wasi worker_threads zlib";
    MODULES.split(' ').any(|module| module == name)
}
