//! Reads the route attributes `host`, `auth` and `style` for the `dropbox` protocol.
//!
//! The Python compiler gives these attributes no meaning, so a valid spec may have any values in
//! them. A value that the protocol does not define therefore gets a reading and a warning, never an
//! error.

use indexmap::IndexMap;

use crate::diagnostics::{Code, Diagnostic};
use crate::ir::{Api, CATCH_ALL, RouteId, Value};
use crate::support::text::clip;

/// The host of a route that has no `host` attribute.
pub(super) const DEFAULT_HOST: &str = "api";

/// The words of `auth`, and the words of `style`. The first of each is the default.
const AUTH_WORDS: [&str; 4] = ["user", "team", "app", "noauth"];
const STYLE_WORDS: [&str; 3] = ["rpc", "upload", "download"];

/// What a route's attributes mean. Each word is one that the protocol defines.
pub(super) struct Attributes<'a> {
    pub host: &'a str,
    /// Never empty, and without repeats.
    pub auth: Vec<&'static str>,
    pub style: &'static str,
    guesses: Vec<Guess<'a>>,
}

/// A value that the protocol does not define, and the one that it was read as.
#[derive(PartialEq, Eq, Hash)]
struct Guess<'a> {
    attribute: &'static str,
    /// `None` if the value is neither text nor a tag.
    written: Option<&'a str>,
    reading: &'static str,
}

impl<'a> Attributes<'a> {
    pub(super) fn of(api: &'a Api, route: RouteId) -> Self {
        let mut attributes = Self {
            host: DEFAULT_HOST,
            auth: Vec::new(),
            style: STYLE_WORDS[0],
            guesses: Vec::new(),
        };
        let given = |name| {
            api.attr(route, name)
                .filter(|it| !matches!(it, Value::Null))
        };
        match given("host").map(|value| text_of(api, value)) {
            Some(Some(host)) if is_host_label(host) => attributes.host = host,
            Some(written) => attributes.guess("host", written, DEFAULT_HOST),
            None => {}
        }
        if let Some(value) = given("style") {
            attributes.style = attributes.word("style", text_of(api, value), &STYLE_WORDS);
        }
        let words: Vec<Option<&str>> = match given("auth").map(|value| text_of(api, value)) {
            Some(Some(list)) => list.split(',').map(|word| Some(word.trim())).collect(),
            Some(None) => vec![None],
            None => vec![Some(AUTH_WORDS[0])],
        };
        for written in words {
            let word = attributes.word("auth", written, &AUTH_WORDS);
            if !attributes.auth.contains(&word) {
                attributes.auth.push(word);
            }
        }
        attributes
    }

    /// The one of `known` that `written` is, or else the one that it most likely means.
    fn word(
        &mut self,
        attribute: &'static str,
        written: Option<&'a str>,
        known: &[&'static str],
    ) -> &'static str {
        if let Some(word) = known.iter().find(|word| Some(**word) == written) {
            return word;
        }
        let letters = written.unwrap_or_default().to_ascii_lowercase();
        let letters = letters.replace(['_', '-', ' '], "");
        let meant = match letters.as_str() {
            "none" | "public" | "anonymous" => "noauth",
            other => other,
        };
        let reading = known
            .iter()
            .find(|word| **word == meant)
            .unwrap_or(&known[0]);
        self.guess(attribute, written, reading);
        reading
    }

    fn guess(&mut self, attribute: &'static str, written: Option<&'a str>, reading: &'static str) {
        self.guesses.push(Guess {
            attribute,
            written,
            reading,
        });
    }
}

/// The value of an attribute that is a string or a void tag.
pub(super) fn text_of<'a>(api: &'a Api, value: &'a Value) -> Option<&'a str> {
    match value {
        Value::Tag(tag) => Some(&api[*tag].name),
        Value::CatchAll => Some(CATCH_ALL),
        other => other.as_text(),
    }
}

fn is_host_label(host: &str) -> bool {
    !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}

/// One warning for each unknown value, at the first of `routes` that has it. A value that is the
/// attribute's default would otherwise be reported for every route.
pub(super) fn warnings(api: &Api, routes: impl Iterator<Item = RouteId>) -> Vec<Diagnostic> {
    let mut found: IndexMap<Guess<'_>, (RouteId, usize)> = IndexMap::new();
    for route in routes {
        for guess in Attributes::of(api, route).guesses {
            found.entry(guess).or_insert((route, 0)).1 += 1;
        }
    }
    let warning = |(guess, (route, count)): (Guess<'_>, (RouteId, usize))| {
        let (name, reading) = (guess.attribute, guess.reading);
        let value = match guess.written {
            Some(text) => format!("`{name} = \"{}\"`", clip(text)),
            None => format!("a value of `{name}` that is not text"),
        };
        let places = match count {
            1 => String::new(),
            _ => format!(", in {count} places"),
        };
        let message = format!(
            "the `dropbox` protocol does not know {value}, and reads it as `{reading}`{places}"
        );
        let wanted = match name {
            "host" => "one label of a host's name, such as `api`",
            "auth" => "`user`, `team`, `app` or `noauth`",
            _ => "`rpc`, `upload` or `download`",
        };
        Diagnostic::new(Code::UnknownAttributeValue, api[route].span, message)
            .help(format!("use {wanted}, or pass `--option protocol=rpc`"))
    };
    found.into_iter().map(warning).collect()
}
