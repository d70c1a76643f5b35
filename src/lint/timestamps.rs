//! The `bad-time-format` lint: `Timestamp` formats that are invalid or lose information.

use rustc_hash::FxHashSet;

use crate::diagnostics::{Code, Diagnostic};
use crate::formats::timestamp::{Custom, TimeFormat};
use crate::ir::{Api, Type};
use crate::source::Span;

const GENERAL_HELP: &str =
    "use the directives of Python's `strptime`, as in `%Y-%m-%dT%H:%M:%SZ`, or `schema.DateTime`";

/// Reports each type expression with a suspect timestamp format.
pub(super) fn check(api: &Api, found: &mut Vec<Diagnostic>) {
    let mut seen = FxHashSet::default();
    // `written` is where the member or alias has its type, and is the same for all of its copies.
    let mut check = |ty: &Type, written: Span, at: Span| {
        if let Some(format) = format_in(ty)
            && let Some((message, help)) = problem(format)
            && seen.insert((written, format.source.clone()))
        {
            found.push(Diagnostic::new(Code::BadTimeFormat, at, message).help(help));
        }
    };
    for alias in api.aliases.values().filter(|alias| !alias.is_derived) {
        check(&alias.target, alias.type_span, alias.type_span);
    }
    for route in api.routes.values() {
        let types = [&route.arg, &route.result, &route.error];
        for (ty, span) in types.into_iter().zip(route.type_spans) {
            check(ty, span, span);
        }
    }
    for field in api.fields.values().filter(|field| !field.is_copy) {
        check(&field.ty, field.type_span, field.type_span);
    }
    // A format that is still new was an argument of a generic type.
    for def in api.types.values() {
        let Some(expansion) = &def.expansion else {
            continue;
        };
        for field in def.fields.iter().map(|id| &api[*id]) {
            check(&field.ty, field.type_span, expansion.used_at);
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
