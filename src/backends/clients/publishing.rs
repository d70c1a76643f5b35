//! The licence, repository and author of a generated package, which registries ask for.

use serde::Serialize;

use crate::backends::options::{BaseUrl, OptionSpec, Options};
use crate::support::text::clip;

pub(super) const LICENSE: OptionSpec = OptionSpec::text(
    "license",
    "SPDX",
    "The package's licence, such as MIT or \"MIT OR Apache-2.0\"",
);
pub(super) const REPOSITORY: OptionSpec =
    OptionSpec::text("repository", "URL", "The URL of the package's source");
pub(super) const AUTHOR: OptionSpec = OptionSpec::text(
    "author",
    "NAME",
    "The package's author, as NAME or \"NAME <EMAIL>\"",
);

/// What a manifest says about a package's origin. Each part is absent unless its option was given.
#[derive(Default, Serialize)]
pub(crate) struct Publishing {
    /// A valid SPDX expression.
    pub license: Option<String>,
    /// An `http` or `https` URL. It may contain `&` and `'`, so escape it.
    pub repository: Option<String>,
    pub author: Option<Author>,
}

/// A person or a team. Both parts are any text on one line, so escape them.
#[derive(Serialize)]
pub(crate) struct Author {
    pub name: String,
    pub email: Option<String>,
}

impl Publishing {
    /// Reads the options, and rejects a value that a registry would not accept.
    pub(super) fn new(options: &Options) -> Result<Self, String> {
        Ok(Self {
            license: options.given(&LICENSE).map(license).transpose()?,
            repository: options.given(&REPOSITORY).map(repository).transpose()?,
            author: options.given(&AUTHOR).map(author).transpose()?,
        })
    }
}

fn license(text: &str) -> Result<String, String> {
    // Registries still accept deprecated identifiers, such as `GPL-3.0`.
    let mode = spdx::ParseMode {
        allow_deprecated: true,
        ..spdx::ParseMode::STRICT
    };
    let spaced = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if spdx::Expression::parse_mode(&spaced, mode).is_ok() {
        return Ok(spaced);
    }
    Err(format!(
        "`{}` is not an SPDX licence expression; write one such as `MIT`, `MIT OR Apache-2.0` or, \
         for your own terms, `LicenseRef-Proprietary`",
        clip(text)
    ))
}

fn repository(text: &str) -> Result<String, String> {
    match BaseUrl::parse(text) {
        Some(url) if url.host.is_some() => Ok(url.url.to_owned()),
        _ => Err(format!(
            "`{}` is not a repository's URL; write one such as `https://example.com/team/api`",
            clip(text)
        )),
    }
}

fn author(text: &str) -> Result<Author, String> {
    let bracketed = text.trim().strip_suffix('>');
    let (name, email) = match bracketed.and_then(|rest| rest.split_once('<')) {
        Some((name, email)) => (name.trim(), Some(email)),
        None => (text.trim(), None),
    };
    let is_plain = |part: &str| {
        !part.is_empty() && !part.contains(|c: char| c.is_control() || c == '<' || c == '>')
    };
    let is_address = |email: &str| {
        let parts = email.split_once('@');
        !email.contains(char::is_whitespace)
            && parts.is_some_and(|(user, host)| is_plain(user) && is_plain(host))
    };
    if !is_plain(name) || !email.is_none_or(is_address) {
        return Err(format!(
            "`{}` is not an author; write a name, or one such as `API team <api@example.com>`",
            clip(text)
        ));
    }
    Ok(Author {
        name: name.to_owned(),
        email: email.map(str::to_owned),
    })
}
