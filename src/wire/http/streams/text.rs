//! Writes a stream as a server sends it.

use serde_json::Value as Json;

use super::{EventData, NamedEvents, Stream};
use crate::ir::StreamFormat;

impl Stream<'_> {
    /// The items in the JSON form of a result.
    pub(crate) fn items_in<'j>(&self, result: &'j Json) -> &'j [Json] {
        let list = self
            .field
            .as_ref()
            .map_or(result, |field| &result[&*field.key]);
        list.as_array().map_or(&[], Vec::as_slice)
    }

    /// The body with the valid `items` after the first `skipped`. With `has_ids`, each event's id is
    /// its number, from 1.
    pub(crate) fn text(&self, items: &[Json], skipped: usize, has_ids: bool) -> String {
        let mut text = String::new();
        for (index, item) in items.iter().enumerate().skip(skipped) {
            let (name, data) = match (&self.named, item) {
                (Some(named), _) => named.split(item),
                (None, Json::String(content)) if self.is_text => (None, content.clone()),
                (None, _) => (None, item.to_string()),
            };
            if has_ids && self.format == StreamFormat::Events {
                text += &format!("id: {}\n", index + 1);
            }
            text.extend(name.map(|name| format!("event: {name}\n")));
            text += &self.framed(&data);
        }
        text.extend(self.end.map(|end| self.framed(end)));
        text
    }

    fn framed(&self, data: &str) -> String {
        match self.format {
            StreamFormat::Lines => format!("{data}\n"),
            // A reader ends a line at either character, so neither may start a field of the event.
            StreamFormat::Events => format!(
                "data: {}\n\n",
                data.replace("\r\n", "\n").replace(['\r', '\n'], "\ndata: ")
            ),
        }
    }
}

impl NamedEvents<'_> {
    /// The name and the data of the event for a value of the union.
    fn split<'j>(&self, item: &'j Json) -> (Option<&'j str>, String) {
        let name = item.as_str().or(item[self.tag_key].as_str());
        let event = self.events.iter().find(|it| Some(&*it.name) == name);
        let data = match event.map(|it| (it.data, &item[&*it.name])) {
            Some((EventData::Spread, _)) => {
                let entries = item
                    .as_object()
                    .into_iter()
                    .flatten()
                    .filter(|(key, _)| *key != self.tag_key);
                Json::from_iter(entries.map(|(key, value)| (key, value.clone()))).to_string()
            }
            Some((EventData::Text, Json::String(content))) => content.clone(),
            Some((EventData::Nested | EventData::Text, value)) => value.to_string(),
            // An event without data would never be delivered.
            Some((EventData::Void, _)) | None => Json::Null.to_string(),
        };
        (name, data)
    }
}
