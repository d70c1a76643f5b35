//! `bad-time-format`.

use super::written_types;
use crate::diagnostics::{Code, Diagnostic};
use crate::formats::timestamp::{Custom, TimeFormat};
use crate::ir::{Api, Type};

const USUAL: &str =
    "use the directives of Python's `strptime`, as in `%Y-%m-%dT%H:%M:%SZ`, or `schema.DateTime`";

pub fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    for (ty, span) in written_types(api) {
        if let Some((message, help)) = format_in(ty).and_then(fault) {
            found.push(Diagnostic::new(Code::BadTimeFormat, span, message).help(help));
        }
    }
}

fn format_in(ty: &Type) -> Option<&Custom> {
    match ty {
        Type::Timestamp(format) => match &**format {
            TimeFormat::Custom(custom) => Some(custom),
            _ => None,
        },
        Type::Nullable(inner) => format_in(inner),
        Type::List(list) => format_in(&list.item),
        Type::Map(map) => format_in(&map.value),
        _ => None,
    }
}

/// A message and a help.
fn fault(format: &Custom) -> Option<(String, &'static str)> {
    let directives: Vec<char> = match format.directives() {
        Ok(directives) => directives.collect(),
        Err(flaw) => return Some((format!("no value fits this format: {flaw}"), USUAL)),
    };
    let has = |letters: &str| directives.iter().any(|letter| letters.contains(*letter));
    let (message, help) = if directives.is_empty() {
        (
            "this format has no `%` directive, so every time is written the same",
            USUAL,
        )
    } else if has("M") && has("Yyd") && !has("HImbBj") {
        (
            "`%M` is the minute, and this date has no month",
            "write `%m` for the month",
        )
    } else if has("m") && has("HI") && !has("MYyd") {
        (
            "`%m` is the month, and this time has no minute",
            "write `%M` for the minute",
        )
    } else if has("I") && !has("pH") {
        (
            "`%I` counts to 12, so without `%p` the afternoon is read as the morning",
            "write `%H`, or add `%p`",
        )
    } else {
        return None;
    };
    Some((message.to_owned(), help))
}
