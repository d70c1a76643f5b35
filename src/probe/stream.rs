//! Reads the items of a stream of events or of JSON lines, from as much of it as has come.

use serde_json::{Map, Value as Json};

use crate::ir::StreamFormat;
use crate::support::json;
use crate::wire::http::{EventData, Stream};

/// The most items of one stream that are checked.
const ITEMS: usize = 1000;

/// The whole items in `body`, as the list that the stream's type is. `is_complete` says that the
/// server has ended it. The error is the end of a sentence about the stream.
pub(super) fn items(stream: &Stream<'_>, body: &[u8], is_complete: bool) -> Result<Json, String> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    let last_line = body.iter().rposition(|it| matches!(it, b'\r' | b'\n'));
    let whole = if is_complete {
        body.len()
    } else {
        last_line.map_or(0, |at| at + 1)
    };
    let text = str::from_utf8(&body[..whole]).map_err(|_| "is not UTF-8")?;
    let named = match stream.format {
        StreamFormat::Events => events(text),
        StreamFormat::Lines => {
            let lines = text
                .split('\n')
                .map(|it| it.trim_matches([' ', '\t', '\r']));
            lines
                .filter(|it| !it.is_empty())
                .map(|it| (String::new(), it.to_owned()))
                .collect()
        }
    };
    let end = named
        .iter()
        .position(|(_, data)| Some(data.as_str()) == stream.end);
    if let Some(wanted) = stream.end.filter(|_| is_complete && end.is_none()) {
        return Err(format!("ends without `{wanted}`"));
    }
    let items = named.into_iter().take(end.unwrap_or(ITEMS).min(ITEMS));
    let items: Option<Json> = items.map(|(name, data)| item(stream, name, data)).collect();
    items.ok_or_else(|| "has an item that is not JSON".to_owned())
}

/// The name and the data of each event, as HTML defines them.
fn events(text: &str) -> Vec<(String, String)> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let (mut found, mut name, mut data) = (Vec::new(), "", Vec::new());
    for line in text
        .split_inclusive('\n')
        .filter_map(|it| it.strip_suffix('\n'))
    {
        let (field, value) = line.split_once(':').unwrap_or((line, ""));
        let value = value.strip_prefix(' ').unwrap_or(value);
        match field {
            _ if line.is_empty() => {
                let own = if name.is_empty() { "message" } else { name };
                found.extend((!data.is_empty()).then(|| (own.to_owned(), data.join("\n"))));
                (name, data) = ("", Vec::new());
            }
            "event" => name = value,
            "data" => data.push(value),
            _ => {}
        }
    }
    found
}

/// `None` if the data should be JSON, and is not.
fn item(stream: &Stream<'_>, name: String, data: String) -> Option<Json> {
    let Some(named) = &stream.named else {
        return if stream.is_text {
            Some(data.into())
        } else {
            json::parse(&data).ok()
        };
    };
    let event = named.events.iter().find(|it| it.name == name);
    let mut object = Map::new();
    match event.map_or(EventData::Void, |it| it.data) {
        EventData::Void => {}
        EventData::Text => drop(object.insert(name.clone(), data.into())),
        kind => match json::parse(&data).ok()? {
            Json::Object(entries) if kind == EventData::Spread => object = entries,
            Json::Null if kind == EventData::Spread => {}
            value => drop(object.insert(name.clone(), value)),
        },
    }
    object.insert(named.tag_key.to_owned(), name.into());
    Some(object.into())
}
