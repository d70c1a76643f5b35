//! What a package's manifest and README say about it.

use heck::ToKebabCase;
use serde::Serialize;

use super::PACKAGE;
use crate::backends::Request;
use crate::support::text::clip;
use crate::wire::http::{Protocol, dropbox_base_url};

#[derive(Serialize)]
pub struct Package {
    /// ASCII letters and digits, joined by `-`, `_` or `.`, after an optional npm `@scope/`.
    /// Each language derives its module's name from this.
    pub name: String,
    /// Any text on one line. Escape it.
    pub title: String,
    /// ASCII letters, digits, `.`, `+` and `-`, starting with a digit.
    pub version: String,
    /// Without a final `/`. Under `rpc` there is none unless the option gives one.
    pub base_url: Option<String>,
    /// Routes go to their own hosts, `dropbox_base_url(endpoint.host)`, unless the caller gives a base URL.
    pub uses_hosts: bool,
    #[serde(skip)]
    pub protocol: Protocol,
}

impl Package {
    pub fn new(request: &Request<'_>) -> Result<Self, String> {
        let (options, protocol) = (request.options, request.options.protocol(request.api));
        let title = options.title(request.api).split(char::is_control).collect::<Vec<_>>().join(" ");
        let name = options.given(&PACKAGE).map_or_else(|| default_name(&title), str::to_owned);
        let is_word = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_alphabetic())
                && word.ends_with(|c: char| c.is_ascii_alphanumeric())
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        };
        let scoped = name.strip_prefix('@').and_then(|scoped| scoped.split_once('/'));
        if !scoped.map_or(is_word(&name), |(scope, rest)| is_word(scope) && is_word(rest)) {
            return Err(format!("`{}` is not a package's name; write one such as `library-api`", clip(&name)));
        }
        let version = options.version().to_owned();
        if !version.starts_with(|c: char| c.is_ascii_digit())
            || !version.chars().all(|c| c.is_ascii_alphanumeric() || ".+-".contains(c))
        {
            return Err(format!("`{}` is not a package's version; write one such as `1.2.0`", clip(&version)));
        }
        let given_url = options.base_url()?.map(|base| base.url.to_owned());
        let uses_hosts = protocol == Protocol::Dropbox && given_url.is_none();
        Ok(Self {
            name,
            title,
            version,
            base_url: given_url.or_else(|| uses_hosts.then(|| dropbox_base_url(None))),
            uses_hosts,
            protocol,
        })
    }
}

fn default_name(title: &str) -> String {
    let words = title.replace(|c: char| !c.is_ascii_alphanumeric(), " ").to_kebab_case();
    match words.as_str() {
        "" | "api" => "api-client".to_owned(),
        _ if words.starts_with(|c: char| c.is_ascii_digit()) => format!("api-{words}"),
        _ => words,
    }
}
