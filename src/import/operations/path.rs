//! Splits the key of a path item into a path that is valid in Stone, and the query that some
//! documents write after it.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use crate::import::document::Node;
use crate::import::notes::{Notes, is_writable};
use crate::support::text::clip;
use crate::wire::http::Path;

const UNSAFE_IN_PATH: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'|');

/// Where an operation is sent.
pub(super) struct Url<'d> {
    pub path: Path,
    /// The keys and values after the `?`.
    pub query: Vec<(String, QueryValue<'d>)>,
}

/// A value in the query of a path's key.
pub(super) enum QueryValue<'d> {
    Fixed(String),
    /// The name between `{` and `}`.
    Parameter(&'d str),
}

impl<'d> Url<'d> {
    /// Reads the key of `entry`. An error says why it cannot be a route's path.
    pub(super) fn of(entry: Node<'d>, notes: &mut Notes) -> Result<Self, String> {
        // A fragment is never sent. Documents add one to give two operations the same path.
        let key = entry.key().split('#').next().unwrap_or_default();
        let (path, query) = match key.split_once('?') {
            // The URI template `{?a,b}` only repeats the operation's parameters.
            Some((path, names)) if path.ends_with('{') && names.ends_with('}') => {
                (&path[..path.len() - 1], "")
            }
            parts => parts.unwrap_or((key, "")),
        };
        if path.contains("}{") {
            let text =
                "adjacent parameters of the path were joined, because nothing separates them";
            notes.warn_widened(entry, text);
        }
        let encoded = |part: &str| {
            let (text, parameter) = part.split_at(part.find('{').unwrap_or(part.len()));
            format!("{}{parameter}", utf8_percent_encode(text, UNSAFE_IN_PATH))
        };
        let path = path.replace("}{", "_and_");
        let path = Path::parse(&path.split_inclusive('}').map(encoded).collect::<String>())?;
        let pairs = query.split('&').filter(|pair| !pair.is_empty());
        let query = pairs.filter_map(|pair| {
            let read = read_pair(pair);
            if read.is_none() {
                notes.warn_dropped(entry, format!("`{}` was dropped from the path", clip(pair)));
            }
            read
        });
        Ok(Self {
            path,
            query: query.collect(),
        })
    }
}

fn read_pair(pair: &str) -> Option<(String, QueryValue<'_>)> {
    let decoded = |text: &str| {
        let spaced = text.replace('+', " ");
        let plain = percent_decode_str(&spaced).decode_utf8().ok()?;
        (!text.contains(['{', '}']) && is_writable(&plain)).then(|| plain.into_owned())
    };
    let (key, value) = pair.split_once('=').unwrap_or((pair, ""));
    let name = value.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
    let value = match name.filter(|name| !name.contains(['{', '}'])) {
        Some(name) => QueryValue::Parameter(name),
        None => QueryValue::Fixed(decoded(value)?),
    };
    Some((decoded(key).filter(|key| !key.is_empty())?, value))
}
