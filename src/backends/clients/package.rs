//! A generated package's name, title, version and base URL, from the options.

use heck::ToKebabCase;
use serde::Serialize;

use super::PACKAGE;
use super::publishing::Publishing;
use crate::backends::Request;
use crate::ir::Builtin;
use crate::support::text::clip;
use crate::wire::http::{Protocol, RoutePlan, servers};

/// The facts about a package that its manifest and README state. Templates see these fields.
#[derive(Serialize)]
pub(crate) struct Package {
    /// ASCII letters and digits joined by `-`, `_` or `.`, after an optional npm `@scope/`; or a
    /// module path. Each language derives its module's name from this.
    pub name: String,
    /// Any text on one line. Escape it.
    pub title: String,
    /// ASCII letters, digits, `.`, `+` and `-`, starting with a digit.
    pub version: String,
    /// The default base URL, without a final `/`. It comes from the option, the spec or the protocol.
    pub base_url: Option<String>,
    /// True if each route goes to its own server, unless the caller gives a base URL.
    pub uses_hosts: bool,
    #[serde(flatten)]
    pub publishing: Publishing,
    #[serde(skip)]
    pub protocol: Protocol,
}

impl Package {
    /// Where a route is served, unless the caller gives a base URL.
    pub(crate) fn base_url_of<'p>(&'p self, plan: &'p RoutePlan<'_>) -> Option<&'p str> {
        match plan.server() {
            Some(server) if self.uses_hosts => Some(&server.url),
            _ => self.base_url.as_deref(),
        }
    }

    /// Reads the options, and rejects a name or a version that registries would not accept.
    pub(crate) fn new(request: &Request<'_>) -> Result<Self, String> {
        Self::named(request, is_package_name, "library-api")
    }

    /// Like `new`, for a language whose packages are named by a path, as Go's modules are.
    pub(super) fn with_module_path(request: &Request<'_>) -> Result<Self, String> {
        Self::named(request, is_module_path, "example.com/team/api")
    }

    /// Like `new`, for an output that goes to no registry, so its name and version may be any text.
    pub(crate) fn unchecked(request: &Request<'_>) -> Result<Self, String> {
        let (options, protocol) = (request.options, request.options.protocol(request.api));
        let title = options
            .title(request.api)
            .split(char::is_control)
            .collect::<Vec<_>>()
            .join(" ");
        let given_url = options.base_url()?.map(|base| base.url.to_owned());
        let (api, default_server) = (
            request.api,
            servers(request.api, protocol).into_iter().next(),
        );
        let has_own = |id| {
            api.settings_of(id)
                .any(|it| it.find(Builtin::Server).is_some())
        };
        let uses_hosts =
            given_url.is_none() && (default_server.is_some() || api.sorted_routes().any(has_own));
        Ok(Self {
            name: options
                .given(&PACKAGE)
                .map_or_else(|| default_name(&title), str::to_owned),
            title,
            version: options.version().to_owned(),
            base_url: given_url.or(default_server.map(|server| server.url)),
            uses_hosts,
            publishing: Publishing::default(),
            protocol,
        })
    }

    pub(super) fn named(
        request: &Request<'_>,
        is_name: fn(&str) -> bool,
        example: &str,
    ) -> Result<Self, String> {
        let package = Self::unchecked(request)?;
        let Self { name, version, .. } = &package;
        if !is_name(name) {
            return Err(format!(
                "`{}` is not a package's name; write one such as `{example}`",
                clip(name)
            ));
        }
        if !version.starts_with(|c: char| c.is_ascii_digit())
            || !version
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || ".+-".contains(c))
        {
            return Err(format!(
                "`{}` is not a package's version; write one such as `1.2.0`",
                clip(version)
            ));
        }
        Ok(package)
    }

    /// The version with the three numbers that `tool` wants, so that `2` is `2.0.0`.
    pub(super) fn semantic_version(&self, tool: &str) -> Result<String, String> {
        let version = &self.version;
        let (numbers, suffix) = version.split_at(version.find(['-', '+']).unwrap_or(version.len()));
        let count = numbers.split('.').count();
        let padded = [numbers, &".0".repeat(3_usize.saturating_sub(count)), suffix].concat();
        match semver::Version::parse(&padded) {
            Ok(_) => Ok(padded),
            Err(problem) => Err(format!(
                "{tool} does not take the version `{}` ({problem}); write one such as `1.2.0-rc.1`",
                clip(version)
            )),
        }
    }
}

fn is_path_element(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphanumeric())
        && word.ends_with(|c: char| c.is_ascii_alphanumeric())
        && word
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
}

fn is_package_name(name: &str) -> bool {
    let is_word =
        |word: &str| word.starts_with(|c: char| c.is_ascii_alphabetic()) && is_path_element(word);
    let scoped = name
        .strip_prefix('@')
        .and_then(|scoped| scoped.split_once('/'));
    scoped.map_or(is_word(name), |(scope, rest)| {
        is_path_element(scope) && is_path_element(rest)
    })
}

fn is_module_path(name: &str) -> bool {
    let is_element = |element: &str| {
        !element.is_empty()
            && !element.starts_with('.')
            && !element.ends_with('.')
            && element
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.~".contains(c))
    };
    name.starts_with(|c: char| c.is_ascii_alphanumeric()) && name.split('/').all(is_element)
}

fn default_name(title: &str) -> String {
    let words = title
        .replace(|c: char| !c.is_ascii_alphanumeric(), " ")
        .to_kebab_case();
    match words.as_str() {
        "" | "api" => "api-client".to_owned(),
        _ if words.starts_with(|c: char| c.is_ascii_digit()) => format!("api-{words}"),
        _ => words,
    }
}
