//! Decodes a message's parameters from their text in the path, the query, the headers or a form.

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use rustc_hash::FxHashSet;
use serde_json::Value as Json;

use super::{Encoding, ListStyle, Message, Parameter, ParameterPlace, TextTree, header_items};
use crate::diagnostics::did_you_mean;
use crate::ir::Type;
use crate::support::json;
use crate::support::text::clip;
use crate::wire::Wire;

/// The parameters that a message gives, by place and name, with the text of each occurrence.
#[derive(Default)]
pub(crate) struct Given(IndexMap<(ParameterPlace, String), Vec<Text>>);

enum Text {
    Plain(String),
    /// Still percent-encoded, because a list must be split first: `%2C` is part of an item.
    Escaped(String),
    /// An `http.File` in its JSON form.
    File(Json),
}

impl Given {
    /// Adds a header, or a part of a multipart form.
    pub(crate) fn add(&mut self, place: ParameterPlace, name: &str, text: String) {
        self.push(place, name, Text::Plain(text));
    }

    /// Adds a part of a multipart form that is an `http.File`.
    pub(crate) fn add_file(&mut self, name: &str, file: Json) {
        self.push(ParameterPlace::Form, name, Text::File(file));
    }

    /// The text of a parameter's first occurrence.
    pub(crate) fn text(&self, place: ParameterPlace, name: &str) -> Option<String> {
        self.0.get(&(place, name.to_owned()))?.first()?.plain().ok()
    }

    /// True if the parameter occurs under its own name.
    pub(crate) fn has(&self, parameter: &Parameter<'_>) -> bool {
        self.0
            .contains_key(&(parameter.place, parameter.name.to_string()))
    }

    /// Forgets a parameter that is no part of the argument, such as an API key.
    pub(crate) fn remove(&mut self, place: ParameterPlace, name: &str) {
        self.0.shift_remove(&(place, name.to_owned()));
    }

    /// Adds a value that is percent-encoded.
    pub(crate) fn add_escaped(&mut self, place: ParameterPlace, name: &str, text: &str) {
        self.push(place, name, Text::Escaped(text.to_owned()));
    }

    /// Adds the `name=value` pairs of a query or a URL-encoded form.
    pub(crate) fn add_pairs(&mut self, place: ParameterPlace, text: &str) -> Result<(), String> {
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
    pub(crate) fn reject_unknown(&self, request: &Message<'_>) -> Result<(), String> {
        let known = request.parameters.iter().chain(request.left_out.iter());
        let deep: Vec<_> = known
            .clone()
            .filter(|it| it.encoding == Encoding::Deep)
            .collect();
        let known: FxHashSet<_> = known.map(|it| (it.place, &*it.name)).collect();
        let is_known = |&(place, name): &(ParameterPlace, &str)| {
            known.contains(&(place, name))
                || deep
                    .iter()
                    .any(|it| brackets_after(it, place, name).is_some())
        };
        let mut given = self.0.keys().map(|(place, name)| (*place, name.as_str()));
        let Some((place, name)) = given.find(|it| !is_known(it)) else {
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
    pub(crate) fn value_of(
        &self,
        wire: &Wire<'_>,
        parameter: &Parameter<'_>,
    ) -> Result<Option<Json>, String> {
        let found = self.0.get(&(parameter.place, parameter.name.to_string()));
        let texts = found.map_or(&[][..], Vec::as_slice);
        let invalid = |problem: &str| Err(format!("{} {problem}", parameter.describe()));
        match (parameter.encoding, texts) {
            (Encoding::Deep, _) => return self.deep_value(wire, parameter, texts),
            (Encoding::Json, [text]) => {
                return json::parse(&text.plain()?)
                    .map(Some)
                    .or_else(|error| invalid(&format!("is not JSON: {}", error.message)));
            }
            (_, [_, ..]) if parameter.is_choice || parameter.has_files => {
                return Ok(Some(
                    wire.read_text(parameter.field, &tree_of(wire, parameter, texts)?),
                ));
            }
            _ => {}
        }
        let decode = |text: &str| match json::parse(text) {
            Ok(value @ (Json::Bool(_) | Json::Number(_)))
                if parameter.is_literal && text.trim() == text =>
            {
                value
            }
            _ => Json::from(text),
        };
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

    /// `texts` are the occurrences of the name without brackets.
    fn deep_value(
        &self,
        wire: &Wire<'_>,
        parameter: &Parameter<'_>,
        texts: &[Text],
    ) -> Result<Option<Json>, String> {
        let invalid = |problem: &str| format!("{} {problem}", parameter.describe());
        let (mut tree, mut has_brackets) = (TextTree::list([]), false);
        for ((place, name), texts) in &self.0 {
            for text in texts {
                let Some(brackets) = brackets_after(parameter, *place, name) else {
                    break;
                };
                tree.insert(brackets, text.plain()?).map_err(invalid)?;
                has_brackets = true;
            }
        }
        let tree = match (texts, has_brackets) {
            ([], true) => tree,
            ([text], false) => TextTree::Text(text.plain()?),
            ([], false) if !parameter.required => return Ok(None),
            ([], false) => {
                return wire
                    .empty_value(parameter.field)
                    .map(Some)
                    .ok_or_else(|| invalid("is missing"));
            }
            _ => return Err(invalid("is given more than once")),
        };
        Ok(Some(wire.read_text(parameter.field, &tree)))
    }
}

/// The rest of `name`, if it is the parameter's name and then brackets.
fn brackets_after<'n>(
    parameter: &Parameter<'_>,
    place: ParameterPlace,
    name: &'n str,
) -> Option<&'n str> {
    name.strip_prefix(&*parameter.name)
        .filter(|rest| place == parameter.place && rest.starts_with('['))
}

/// The occurrences of a parameter whose type the text alone does not say. One item is a list only
/// if the type takes nothing else.
fn tree_of(wire: &Wire<'_>, parameter: &Parameter<'_>, texts: &[Text]) -> Result<TextTree, String> {
    let mut items = Vec::new();
    for text in texts {
        match (text, parameter.separator()) {
            (Text::File(file), _) => items.push(TextTree::Value(file.clone())),
            (_, Some(_)) if parameter.place == ParameterPlace::Header => {
                items.extend(header_items(&text.plain()?).map(|it| TextTree::Text(it.to_owned())))
            }
            (_, Some(separator)) => {
                items.extend(text.items(separator)?.into_iter().map(TextTree::Text))
            }
            (_, None) => items.push(TextTree::Text(text.plain()?)),
        }
    }
    let is_list = matches!(
        wire.api.resolve(&wire.api[parameter.field].ty).0,
        Type::List(_)
    );
    Ok(match items.len() {
        1 if !is_list => items.swap_remove(0),
        _ => TextTree::list(items),
    })
}

impl Text {
    fn plain(&self) -> Result<String, String> {
        match self {
            Self::Plain(text) => Ok(text.clone()),
            Self::Escaped(text) => unescape(text),
            Self::File(_) => Err("a file was sent in place of text".to_owned()),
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

impl Parameter<'_> {
    /// The parameter as a message names it, such as "the header `ETag`".
    pub(crate) fn describe(&self) -> String {
        format!("the {} `{}`", self.place.noun(), self.name)
    }
}
