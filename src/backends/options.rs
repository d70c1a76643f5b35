//! Declares and parses backend options (`--option KEY=VALUE`), and defines those that several
//! backends share.

use std::collections::BTreeMap;
use std::net::Ipv6Addr;

use heck::ToTitleCase;

use super::Backend;
use crate::diagnostics::did_you_mean;
use crate::ir::Api;
use crate::support::text::{all_of, clip, one_of};
use crate::wire::http::Protocol;

/// The declaration of one option.
#[derive(Clone, Copy)]
pub(crate) struct OptionSpec {
    pub name: &'static str,
    pub values: Values,
    pub help: &'static str,
}

/// The values that an option accepts.
#[derive(Clone, Copy)]
pub(crate) enum Values {
    /// One of a fixed list. The first value is the default.
    OneOf(&'static [&'static str]),
    /// Any text. The string is the placeholder shown in help, such as `URL`.
    Text(&'static str),
}

impl OptionSpec {
    /// Declares an option with a fixed list of values, of which the first is the default.
    pub(crate) const fn choice(
        name: &'static str,
        values: &'static [&'static str],
        help: &'static str,
    ) -> Self {
        Self {
            name,
            values: Values::OneOf(values),
            help,
        }
    }

    /// Declares an option that accepts any text.
    pub(crate) const fn text(
        name: &'static str,
        placeholder: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            values: Values::Text(placeholder),
            help,
        }
    }

    /// The option as shown in help, such as `format=json|yaml` or `title=TEXT`.
    pub(crate) fn usage(&self) -> String {
        match self.values {
            Values::OneOf(values) => format!("{}={}", self.name, values.join("|")),
            Values::Text(placeholder) => format!("{}={placeholder}", self.name),
        }
    }
}

pub(super) const TITLE: OptionSpec = OptionSpec::text("title", "TEXT", "The API's name");
pub(crate) const VERSION: OptionSpec =
    OptionSpec::text("version", "TEXT", "The API's version; 1.0.0 by default");
pub(super) const BASE_URL: OptionSpec =
    OptionSpec::text("base-url", "URL", "The base URL of every route");
pub(crate) const PROTOCOL: OptionSpec = OptionSpec::choice(
    "protocol",
    &["auto", "rpc", "dropbox"],
    "How routes without http.Route are sent",
);
pub(crate) const FORMAT: OptionSpec = OptionSpec::choice(
    "format",
    &["json", "yaml"],
    "The output format; also inferred from the extension of --out",
);
pub(crate) const TEMPLATES: OptionSpec = OptionSpec::text(
    "templates",
    "FOLDER",
    "Templates that replace the built-in ones of the same name",
);

/// The options given to a backend, already validated against its `OptionSpec`s.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options(BTreeMap<&'static str, String>);

impl Options {
    /// Reads `KEY=VALUE` pairs. The last value of a key wins.
    pub(crate) fn parse<'p>(
        backend: &Backend,
        pairs: impl IntoIterator<Item = &'p str>,
    ) -> Result<Self, String> {
        Self::parse_for(
            &format!("the backend `{}`", backend.name),
            backend.options,
            pairs,
        )
    }

    /// Like `parse`, for any list of options. `owner` names the backend or command in errors.
    pub(crate) fn parse_for<'p>(
        owner: &str,
        known: &[OptionSpec],
        pairs: impl IntoIterator<Item = &'p str>,
    ) -> Result<Self, String> {
        let mut options = Self::default();
        for pair in pairs {
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| format!("write the option `{}` as KEY=VALUE", clip(pair)))?;
            let Some(spec) = known.iter().find(|spec| spec.name == key) else {
                return Err(no_such_option(
                    owner,
                    key,
                    known.iter().map(|spec| spec.name),
                ));
            };
            match spec.values {
                Values::OneOf(values) if !values.contains(&value) => {
                    return Err(format!(
                        "the option `{key}` cannot be `{}`; use {}",
                        clip(value),
                        one_of(values)
                    ));
                }
                _ if value.is_empty() => {
                    return Err(format!(
                        "the option `{key}` needs a value, as in `{}`",
                        spec.usage()
                    ));
                }
                _ => options.0.insert(spec.name, value.to_owned()),
            };
        }
        options.base_url()?;
        Ok(options)
    }

    /// The option's value, if the user gave one.
    pub(crate) fn given(&self, spec: &OptionSpec) -> Option<&str> {
        self.0.get(spec.name).map(String::as_str)
    }

    /// The option's value or its default. The default of a text option is empty.
    pub(crate) fn get(&self, spec: &OptionSpec) -> &str {
        self.given(spec).unwrap_or(match spec.values {
            Values::OneOf(values) => values[0],
            Values::Text(_) => "",
        })
    }

    /// The `protocol` option, with `auto` resolved from the spec.
    pub(crate) fn protocol(&self, api: &Api) -> Protocol {
        match self.get(&PROTOCOL) {
            "rpc" => Protocol::Rpc,
            "dropbox" => Protocol::Dropbox,
            _ => Protocol::detect(api),
        }
    }

    /// The API's title. The default depends only on the spec's contents, never on its location.
    pub(crate) fn title(&self, api: &Api) -> String {
        let mut with_routes = api
            .own_namespaces()
            .filter(|namespace| !namespace.routes.is_empty() || api.order.len() == 1);
        match (self.given(&TITLE), with_routes.next(), with_routes.next()) {
            (Some(title), ..) => title.to_owned(),
            (_, Some(only), None) => format!("{} API", only.name.to_title_case())
                .trim()
                .to_owned(),
            _ if self.protocol(api) == Protocol::Dropbox => "Dropbox API".to_owned(),
            _ => "API".to_owned(),
        }
    }

    /// The API's version.
    pub(crate) fn version(&self) -> &str {
        self.given(&VERSION).unwrap_or("1.0.0")
    }

    /// The `base-url` option, if it was given. Fails if it is not a valid base URL.
    pub(crate) fn base_url(&self) -> Result<Option<BaseUrl<'_>>, String> {
        let parse = |url| {
            BaseUrl::parse(url).ok_or_else(|| {
                format!(
                    "`{}` is not a base URL; write one such as `https://api.example.com/v1`, \
                     without a query or credentials",
                    clip(url)
                )
            })
        };
        self.given(&BASE_URL).map(parse).transpose()
    }
}

/// The error message for an unknown option, with a suggestion and the valid names.
pub(super) fn no_such_option<'n>(
    owner: &str,
    key: &str,
    known: impl Iterator<Item = &'n str> + Clone,
) -> String {
    let near =
        did_you_mean(key, known.clone()).map_or_else(|| ".".to_owned(), |near| format!("; {near}"));
    format!(
        "{owner} has no option `{}`{near} It has {}",
        clip(key),
        all_of(known)
    )
}

/// A parsed `base-url`: an `http` or `https` URL, or just a path.
#[derive(Clone, Copy, serde::Serialize)]
pub(crate) struct BaseUrl<'a> {
    /// The whole URL, without a trailing `/`.
    pub url: &'a str,
    pub scheme: Option<&'a str>,
    /// The host, including the port if there is one.
    pub host: Option<&'a str>,
    pub path: &'a str,
}

impl<'a> BaseUrl<'a> {
    /// Returns `None` if the URL is malformed, or has a query, a fragment or credentials.
    pub(crate) fn parse(written: &'a str) -> Option<Self> {
        let url = written.trim_end_matches('/');
        let (scheme, rest) = url
            .split_once("://")
            .map_or((None, url), |(scheme, rest)| (Some(scheme), rest));
        let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let is_made_of = |text: &str, others: &str| {
            text.chars()
                .all(|c| c.is_ascii_alphanumeric() || others.contains(c))
        };
        let (name, port) = match host.rsplit_once(':') {
            Some(parts) if !host.ends_with(']') => parts,
            _ => (host, "80"),
        };
        let is_name = match name.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            Some(address) => address.parse::<Ipv6Addr>().is_ok(),
            None => !name.is_empty() && is_made_of(name, ".-_"),
        };
        let has_origin = matches!(scheme, Some("http" | "https"))
            && is_name
            && is_made_of(port, "")
            && port.parse::<u16>().is_ok();
        let is_valid = (has_origin || (scheme.is_none() && host.is_empty()))
            && is_made_of(path, "/-._~%!$&'()*+,;=:@")
            && !path.starts_with("//");
        is_valid.then_some(Self {
            url,
            scheme,
            host: has_origin.then_some(host),
            path,
        })
    }
}
