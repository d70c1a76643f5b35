//! What NuGet and MSBuild need: a usable id and version, and the facts about a package's origin.

use std::fmt::Write;

use serde::Serialize;

use super::names::root_namespace;
use crate::backends::Request;
use crate::backends::clients::PACKAGE;
use crate::backends::clients::package::Package;
use crate::support::text::clip;

const MAX_ID: usize = 100;

/// The package, with an id and a version that NuGet takes.
pub(super) fn package(request: &Request<'_>) -> Result<Package, String> {
    let mut package = Package::unchecked(request)?;
    if request.options.given(&PACKAGE).is_none() {
        // A default name is ASCII, so it can be cut anywhere.
        package.name = root_namespace(&package.name);
        package.name.truncate(MAX_ID);
        if package.name == "System" {
            package.name.push_str("Api");
        }
    }
    let is_word = |word: &str| {
        !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    let problem = if !package.name.split(['.', '-']).all(is_word) {
        "it must be letters, digits and `_`, in parts that `.` or `-` joins"
    } else if package.name.len() > MAX_ID {
        "it has more than 100 characters"
    } else if root_namespace(&package.name).split('.').next() == Some("System") {
        "its namespaces would be mixed with .NET's own"
    } else {
        package.version = package.semantic_version("NuGet")?;
        return Ok(package);
    };
    Err(format!(
        "`{}` is not a NuGet package, because {problem}; write one such as `Example.Shop`",
        clip(&package.name)
    ))
}

/// Escapes text for a property of the project, so that neither XML nor MSBuild interprets it.
fn property(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '%' | '$' | '@' | ';' | '\'' | '*' | '?' | '&' | '<' | '>' => {
                let _ = write!(out, "%{:02X}", u32::from(c));
            }
            '\u{fffe}' | '\u{ffff}' => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

/// The project's facts about the package. All of them are escaped.
#[derive(Serialize)]
pub(super) struct Origin {
    title: String,
    license: Option<String>,
    url: Option<String>,
    author: Option<String>,
}

impl Origin {
    pub(super) fn of(package: &Package) -> Self {
        let publishing = &package.publishing;
        // NuGet takes only the licences of SPDX's own list.
        let license = publishing.license.as_deref();
        Self {
            title: property(&package.title),
            license: license
                .filter(|it| !it.contains("LicenseRef-"))
                .map(property),
            url: publishing.repository.as_deref().map(property),
            author: publishing.author.as_ref().map(|it| property(&it.name)),
        }
    }
}
