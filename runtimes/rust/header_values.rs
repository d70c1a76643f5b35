//! Turns the text of a response's header into the JSON of a field.

use serde_json::Value;

use super::headers::split_list;
use super::json_text::parse;
use super::union::Make;
use super::{Decoder, Fault, Parameter, Union};

/// Only a choice's own table can tell what its text stands for. Until that is at hand, the text is
/// in an object under one of these keys: the first if it may be a list, and the second if not.
const WHOLE_KEY: &str = "\0header";
const ITEM_KEY: &str = "\0item";

fn undecided(key: &str, text: &str) -> Value {
    Value::from_iter([(key, text)])
}

pub fn json_of(parameter: &Parameter, text: &str) -> Value {
    let item = |text: &str| {
        let literal = parameter.is_literal.then(|| parse(text.as_bytes()).ok());
        literal.flatten().unwrap_or_else(|| text.into())
    };
    match parameter.join {
        "" if parameter.is_choice => undecided(ITEM_KEY, text),
        _ if parameter.is_choice => undecided(WHOLE_KEY, text),
        "" => item(text),
        _ => split_list(text).map(item).collect(),
    }
}

/// The items of a header whose field is a list of choices.
pub fn as_list(json: &Value) -> Option<Value> {
    let items = split_list(json.get(WHOLE_KEY)?.as_str()?);
    Some(items.map(|it| undecided(ITEM_KEY, it)).collect())
}

fn literal(text: &str) -> Option<Value> {
    let json = parse(text.as_bytes()).ok();
    json.filter(|it| it.is_number() || it.is_boolean())
}

/// Builds the first variant that a header's text fits. `None` if `json` is no such text.
pub fn read_choice(union: &Union, json: &Value, make: Make<'_>) -> Option<Result<(), Fault>> {
    let text = json.get(WHOLE_KEY).or(json.get(ITEM_KEY))?.as_str()?;
    let lists = as_list(json).into_iter().flat_map(|choices| {
        let literals = split_list(text).map(literal).collect();
        [Some(choices), literals, Some(split_list(text).collect())]
    });
    let mut readings: Vec<Value> = lists.flatten().collect();
    let has_several = split_list(text).nth(1).is_some();
    readings.insert(if has_several { readings.len() } else { 0 }, text.into());
    // A decoder remembers values by their addresses, so each reading has its own.
    let mut read = |json: &Value| union.read(json, &mut Decoder::for_response(), make);
    let mut readings = literal(text).into_iter().chain(readings);
    if readings.any(|it| union.may_know(&it) && read(&it).is_ok()) {
        return Some(Ok(()));
    }
    Some(read(&literal(text).unwrap_or_else(|| text.into())))
}
