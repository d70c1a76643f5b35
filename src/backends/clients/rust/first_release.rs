//! What only the first release's templates need, of which users may have kept copies. Its
//! `namespace.rs.tera` lays out a route's description itself, so it gets the same records in parts.

use serde::Serialize;

use super::file::RustFile;
use super::literals::{string, variant_name};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::{Entries, Literal};
use crate::wire::http::Paging;

#[derive(Serialize)]
pub(super) struct RouteVariables {
    /// Every entry of the route's record that is not in `messages`.
    settings: Vec<(&'static str, String)>,
    messages: Vec<MessageVariables>,
}

#[derive(Serialize)]
struct MessageVariables {
    /// `request` or `response`.
    side: &'static str,
    /// Every entry of the message's record that is not in `parameters`.
    settings: Vec<(&'static str, String)>,
    parameters: Vec<ParameterVariables>,
}

#[derive(Serialize)]
struct ParameterVariables {
    key: String,
    name: String,
    place: Option<String>,
    join: String,
    is_literal: bool,
}

/// The fields of the struct `Paging` in the runtime's `first_release.rs`.
#[derive(Serialize)]
pub(super) struct PagingVariables {
    next: String,
    cursor: String,
    param: String,
    more: String,
}

/// Exports the runtime's newer types from a `lib.rs` whose template does not.
pub(super) fn with_later_exports(mut lib: String) -> String {
    for name in ["Clearable", "Decimal"] {
        let code = lib.lines().filter(|it| !it.trim_start().starts_with("//"));
        let mut words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric()));
        if !words.any(|word| word == name) {
            lib.push_str(&format!("\npub use runtime::{name};\n"));
        }
    }
    lib
}

/// Gives defaults to the fields of `Parameter` that the first release's template does not write.
pub(super) fn with_later_fields(module: &str) -> String {
    module.replace("rt::Parameter {", "rt::parameter! {")
}

/// True if that template writes every key of this `Parameter`.
fn fits(parameter: &Literal<'_>) -> bool {
    let is_known = |key| matches!(key, "key" | "name" | "place" | "join" | "is_literal");
    matches!(parameter, Literal::Record(it) if it.entries.iter().all(|(key, _)| is_known(*key)))
}

fn as_record(value: Literal<'_>) -> Option<Entries<'_>> {
    match value {
        Literal::Record(record) => Some(record),
        _ => None,
    }
}

impl RouteVariables {
    pub(super) fn new(file: &RustFile<'_, '_>, mut route: Entries<'_>) -> Self {
        let message = |side| {
            let mut message = as_record(route.take(side)?)?;
            let parameters = match message.take("parameters") {
                Some(Literal::List(items)) if items.iter().all(fits) => items,
                newer => {
                    message.extend([("parameters", newer)]);
                    Vec::new()
                }
            };
            let parameters = parameters.into_iter().filter_map(as_record);
            let item = MessageVariables {
                side,
                settings: file.entries(&message),
                parameters: parameters.map(|it| parameter(file, it)).collect(),
            };
            Some(item)
        };
        let messages = ["request", "response"].into_iter().filter_map(message);
        Self {
            messages: messages.collect(),
            settings: file.entries(&route),
        }
    }
}

fn parameter(file: &RustFile<'_, '_>, mut record: Entries<'_>) -> ParameterVariables {
    let mut text = |key| {
        let printed = record.take(key).and_then(|value| file.literal(&value));
        printed.unwrap_or_else(|| string(""))
    };
    ParameterVariables {
        key: text("key"),
        name: text("name"),
        join: text("join"),
        place: match record.take("place") {
            Some(Literal::Word { word, .. }) => Some(variant_name(word)),
            _ => None,
        },
        is_literal: record.take("is_literal").is_some(),
    }
}

impl PagingVariables {
    pub(super) fn new(file: &RustFile<'_, '_>, paging: &Paging<'_>) -> Self {
        let next = paging.next.and_then(|id| file.literal(&Literal::Route(id)));
        let continues = !paging.ends_by_default(file.model.api);
        let more = paging
            .more
            .as_ref()
            .map(|more| (&more.field.key, continues));
        Self {
            next: next.unwrap_or_else(|| "None".to_owned()),
            cursor: string(paging.cursor.as_ref().map_or("", |it| &it.field.key)),
            param: string(paging.param.as_ref().map_or("", |it| &it.key)),
            more: format!("{more:?}"),
        }
    }
}
