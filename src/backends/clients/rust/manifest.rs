//! What Cargo and crates.io require of a crate: its name, and the dependencies of its runtime.

use super::naming;
use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::support::text::clip;

/// The longest name that crates.io takes.
const MAX_NAME_LENGTH: usize = 64;

/// What the runtime needs beyond the first release's `Cargo.toml.tera`: a word that shows that a
/// manifest has it, and the dependency that supplies it.
const LATER_DEPENDENCIES: [(&str, &str); 5] = [
    (
        "\"clock\"",
        r#"chrono = { version = "0.4.46", default-features = false, features = ["clock"] }"#,
    ),
    ("flate2", r#"flate2 = "1.2.0""#),
    ("\nlog = \"", r#"log = "0.4.35""#),
    (
        "\nring = {",
        r#"ring = { version = "0.17.14", default-features = false }"#,
    ),
    (
        r#""fs", "io-util", "rt""#,
        r#"tokio = { version = "1.54.2", features = ["fs", "io-util", "rt"] }"#,
    ),
];

/// Reads the options, and rejects a name that Cargo or crates.io would.
pub(super) fn package(request: &Request<'_>) -> Result<Package, String> {
    // The name is checked below, where the error can give the reason.
    let mut package = Package::named(request, |_| true, "library-api")?;
    if request.options.given(&PACKAGE).is_none() {
        // A default name changes only if the crate could not even be built under it.
        if is_reserved_in_code(&crate_name(&package)) {
            package.name.push_str("-client");
        }
        return Ok(package);
    }
    match name_problem(&package) {
        None => Ok(package),
        Some(problem) => Err(format!(
            "Cargo cannot call this crate `{}`, because {problem}; write a name such as \
             `library-api`",
            clip(&package.name)
        )),
    }
}

/// The crate's name in a `use` declaration.
pub(super) fn crate_name(package: &Package) -> String {
    package.name.replace('-', "_")
}

fn name_problem(package: &Package) -> Option<String> {
    let name = crate_name(package);
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_word {
        Some("a name starts with a letter, and has only letters, digits, `-` and `_`".to_owned())
    } else if name.len() > MAX_NAME_LENGTH {
        Some(format!(
            "crates.io takes at most {MAX_NAME_LENGTH} characters"
        ))
    } else if is_reserved_in_code(&name) || is_reserved_by_registry(&name.to_ascii_lowercase()) {
        Some("that name is reserved".to_owned())
    } else {
        None
    }
}

fn is_reserved_in_code(name: &str) -> bool {
    naming::is_keyword(name) || naming::is_dependency(name) || name == "Self"
}

/// True for the crates that come with Rust, and for the names of devices on Windows.
fn is_reserved_by_registry(name: &str) -> bool {
    let port = name.strip_prefix("com").or(name.strip_prefix("lpt"));
    matches!(name, "alloc" | "core" | "proc_macro" | "std" | "test")
        || matches!(name, "aux" | "con" | "nul" | "prn")
        || port.is_some_and(|number| matches!(number.as_bytes(), [b'1'..=b'9']))
}

/// Adds what the runtime needs to a manifest from an earlier release's template.
pub(super) fn with_later_dependencies(manifest: String) -> String {
    let is_missing = |(word, _): &&(&str, &str)| !manifest.contains(word);
    let missing = LATER_DEPENDENCIES.iter().filter(is_missing);
    let lines: Vec<&str> = missing.map(|(_, line)| *line).collect();
    if lines.is_empty() {
        return manifest;
    }
    // `[dependencies]` cannot be opened twice. Cargo merges this table into it on every platform.
    let lines = lines.join("\n");
    format!("{manifest}\n[target.'cfg(all())'.dependencies]\n{lines}\n")
}
