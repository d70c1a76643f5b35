//! The `bad-time-format` lint: `Timestamp` formats that are invalid or lose information.

use super::written_types;
use crate::diagnostics::{Code, Diagnostic};
use crate::formats::timestamp::{Custom, TimeFormat};
use crate::ir::{Api, Type};

const GENERAL_HELP: &str =
    "use the directives of Python's `strptime`, as in `%Y-%m-%dT%H:%M:%SZ`, or `schema.DateTime`";

/// Reports each type expression with a suspect timestamp format.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    for (ty, span) in written_types(api) {
        if let Some((message, help)) = format_in(ty).and_then(problem) {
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

/// The message and the help for what is wrong with `format`, if anything is.
fn problem(format: &Custom) -> Option<(String, &'static str)> {
    let directives: Vec<char> = match format.directives() {
        Ok(directives) => directives.collect(),
        Err(flaw) => {
            return Some((
                format!("no value can match this format: {flaw}"),
                GENERAL_HELP,
            ));
        }
    };
    let has = |letters: &str| directives.iter().any(|letter| letters.contains(*letter));
    let (message, help) = if directives.is_empty() {
        (
            "this format has no `%` directive, so every time is written the same",
            GENERAL_HELP,
        )
    } else if has("M") && has("Yyd") && !has("HImbBj") {
        (
            "`%M` is the minute, but this date has no month",
            "write `%m` for the month",
        )
    } else if has("m") && has("HI") && !has("MYyd") {
        (
            "`%m` is the month, but this time has no minute",
            "write `%M` for the minute",
        )
    } else if has("I") && !has("pH") {
        (
            "`%I` is the 12-hour clock, so without `%p` afternoon times are parsed as \
             morning times",
            "write `%H`, or add `%p`",
        )
    } else {
        return None;
    };
    Some((message.to_owned(), help))
}
