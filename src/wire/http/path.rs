//! Path templates such as `/pets/{id}`.

use std::cmp::Reverse;
use std::fmt;

use rustc_hash::FxHashSet;

/// A route's path below the base URL, with its parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path {
    pub segments: Vec<Segment>,
}

/// A run of fixed text in a path, or one `{name}`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Segment {
    /// Text that is safe to put in a URL as it is. It may contain slashes.
    Text(String),
    Parameter(String),
}

impl Path {
    /// A path without parameters. `text` must be safe in a URL.
    pub(crate) fn fixed(text: String) -> Self {
        Self {
            segments: vec![Segment::Text(text)],
        }
    }

    /// Parses the `path` of `http.Route`. The error is a message for the user.
    pub(crate) fn parse(template: &str) -> Result<Self, String> {
        if !template.starts_with('/') || template.starts_with("//") {
            return Err("a path must start with one `/`".to_owned());
        }
        if template.split('/').any(|part| {
            matches!(
                part.to_ascii_lowercase().replace("%2e", ".").as_str(),
                "." | ".."
            )
        }) {
            return Err("a path cannot contain `.` or `..`, which clients remove".to_owned());
        }
        let (mut path, mut names) = (Self::default(), FxHashSet::default());
        let mut rest = template;
        while !rest.is_empty() {
            let (text, after) = rest.split_at(rest.find('{').unwrap_or(rest.len()));
            check_text(text)?;
            path.segments.push(Segment::Text(text.to_owned()));
            let Some(opened) = after.strip_prefix('{') else {
                break;
            };
            let (name, after) = opened
                .split_once('}')
                .ok_or("a `{` in the path is never closed")?;
            if !names.insert(name) {
                return Err(format!("the path has `{{{name}}}` twice"));
            }
            path.segments.push(Segment::Parameter(name.to_owned()));
            rest = after;
        }
        Ok(path)
    }

    /// The parameters' names, in order.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = &str> {
        self.segments.iter().filter_map(|segment| match segment {
            Segment::Parameter(name) => Some(name.as_str()),
            Segment::Text(_) => None,
        })
    }

    /// How much fixed text it has. Of two paths that match a URL, the one with more is meant.
    pub(crate) fn fixed_length(&self) -> usize {
        let lengths = self.segments.iter().map(|segment| match segment {
            Segment::Text(text) => text.len(),
            Segment::Parameter(_) => 0,
        });
        lengths.sum()
    }

    /// The order in which a server tries paths, so that `/pets/mine` wins over `/pets/{id}`.
    pub(crate) fn match_order(&self) -> impl Ord + use<> {
        let has_parameter = self.parameters().next().is_some();
        (has_parameter, Reverse(self.fixed_length()))
    }

    /// The path without its parameters' names. Paths with equal outlines match the same URLs.
    pub(crate) fn outline(&self) -> String {
        let texts = self.segments.iter().map(|segment| match segment {
            Segment::Text(text) => text.as_str(),
            Segment::Parameter(_) => "{}",
        });
        texts.collect()
    }
}

fn check_text(text: &str) -> Result<(), String> {
    let is_escape = |at: usize| {
        text.get(at + 1..at + 3)
            .is_some_and(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
    };
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/-._~!$&'()*+,;=:@".contains(c);
    match text
        .char_indices()
        .find(|&(at, c)| !(is_plain(c) || (c == '%' && is_escape(at))))
    {
        None if text.is_empty() => {
            Err("two parameters in a path need something between them".to_owned())
        }
        None => Ok(()),
        Some((_, '?')) => {
            Err("a path cannot contain a query; use fields of the argument".to_owned())
        }
        Some((_, c)) => Err(format!(
            "a path cannot contain {c:?} unless it is percent-encoded"
        )),
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.segments.iter().try_for_each(|segment| match segment {
            Segment::Text(text) => f.write_str(text),
            Segment::Parameter(name) => write!(f, "{{{name}}}"),
        })
    }
}
