//! Decodes a request's parameters from their text in the path, the query, the headers or a form.

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use crate::diagnostics::did_you_mean;
use crate::support::json;
use crate::support::text::clip;
use crate::wire::http::{ListStyle, Message, Parameter, ParameterPlace, header_items};

/// The parameters that a request gives, by place and name, with the text of each occurrence.
#[derive(Default)]
pub(super) struct Given(IndexMap<(ParameterPlace, String), Vec<Text>>);

enum Text {
    Plain(String),
    /// Still percent-encoded, because a list must be split first: `%2C` is part of an item.
    Escaped(String),
}

impl Given {
    /// Adds a header, or a part of a multipart form.
    pub(super) fn add(&mut self, place: ParameterPlace, name: &str, text: String) {
        self.push(place, name, Text::Plain(text));
    }

    /// Adds a value that is percent-encoded.
    pub(super) fn add_escaped(&mut self, place: ParameterPlace, name: &str, text: &str) {
        self.push(place, name, Text::Escaped(text.to_owned()));
    }

    /// Adds the `name=value` pairs of a query or a URL-encoded form.
    pub(super) fn add_pairs(&mut self, place: ParameterPlace, text: &str) -> Result<(), String> {
        for pair in text
            .replace('+', " ")
            .split('&')
            .filter(|it| !it.is_empty())
        {
            let (name, text) = pair.split_once('=').unwrap_or((pair, ""));
            self.add_escaped(place, &unescape(name)?, text);
        }
        Ok(())
    }

    fn push(&mut self, place: ParameterPlace, name: &str, text: Text) {
        self.0
            .entry((place, name.to_owned()))
            .or_default()
            .push(text);
    }

    /// Fails on the first parameter that the route does not have, and suggests a similar name.
    pub(super) fn reject_unknown(&self, request: &Message<'_>) -> Result<(), String> {
        let known = request.parameters.iter().chain(request.left_out.iter());
        let known: FxHashSet<_> = known.map(|it| (it.place, &*it.name)).collect();
        let mut given = self.0.keys().map(|(place, name)| (*place, name.as_str()));
        let Some((place, name)) = given.find(|it| !known.contains(it)) else {
            return Ok(());
        };
        let near = did_you_mean(name, request.parameters_in(place).map(|it| &*it.name));
        let near = near.map(|near| format!("; {near}")).unwrap_or_default();
        Err(format!(
            "there is no {} `{}`{near}",
            place.noun(),
            clip(name)
        ))
    }

    /// A parameter's value as JSON, or `None` if it is optional and absent. Text that is not of the
    /// parameter's type stays a string, which validation then rejects.
    pub(super) fn value_of(&self, parameter: &Parameter<'_>) -> Result<Option<Json>, String> {
        let found = self.0.get(&(parameter.place, parameter.name.to_string()));
        let texts = found.map_or(&[][..], Vec::as_slice);
        let decode = |text: &str| match json::parse(text) {
            Ok(value @ (Json::Bool(_) | Json::Number(_)))
                if parameter.is_literal && text.trim() == text =>
            {
                value
            }
            _ => Json::from(text),
        };
        let invalid = |problem: &str| Err(format!("{} {problem}", describe(parameter)));
        Ok(Some(match (texts, parameter.list_style) {
            ([], _) if !parameter.required => return Ok(None),
            (_, Some(ListStyle::Repeated)) => {
                let items = texts.iter().map(|text| Ok(decode(&text.plain()?)));
                items.collect::<Result<_, String>>()?
            }
            ([], _) => return invalid("is missing"),
            // HTTP lets a header's list continue over several lines.
            (_, Some(_)) if parameter.place == ParameterPlace::Header => {
                let lines: Result<Vec<String>, String> = texts.iter().map(Text::plain).collect();
                header_items(&lines?.join(", ")).map(decode).collect()
            }
            ([text], Some(ListStyle::Joined(separator))) => {
                text.items(separator)?.iter().map(|it| decode(it)).collect()
            }
            ([text], None) => decode(&text.plain()?),
            _ => return invalid("is given more than once"),
        }))
    }
}

impl Text {
    fn plain(&self) -> Result<String, String> {
        match self {
            Self::Plain(text) => Ok(text.clone()),
            Self::Escaped(text) => unescape(text),
        }
    }

    /// The items of a joined list. A space, a tab or a pipe separates even when it is escaped,
    /// because a URL cannot contain it otherwise.
    fn items(&self, separator: char) -> Result<Vec<String>, String> {
        match self {
            Self::Plain(text) | Self::Escaped(text) if text.is_empty() => Ok(Vec::new()),
            Self::Escaped(text) if separator == ',' => text.split(',').map(unescape).collect(),
            _ => Ok(self.plain()?.split(separator).map(str::to_owned).collect()),
        }
    }
}

fn unescape(escaped: &str) -> Result<String, String> {
    let text = percent_decode_str(escaped).decode_utf8();
    text.map(Into::into)
        .map_err(|_| format!("`{}` does not unescape to UTF-8", clip(escaped)))
}

/// A parameter as a message names it, such as "the header `ETag`".
pub(super) fn describe(parameter: &Parameter<'_>) -> String {
    format!("the {} `{}`", parameter.place.noun(), parameter.name)
}
