//! Helpers for wording messages: lists, counts and truncation.

use std::fmt::Display;

/// Truncates `text`, so that one long value cannot flood a message.
pub(crate) fn clip(text: &str) -> String {
    const MAX: usize = 80;
    match text.char_indices().nth(MAX) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Formats names as `` `a`, `b` or `c` ``. A long list is truncated.
pub(crate) fn one_of<T: Display>(names: impl IntoIterator<Item = T>) -> String {
    quoted_list(names, "or")
}

/// Formats names as `` `a`, `b` and `c` ``. A long list is truncated.
pub(crate) fn all_of<T: Display>(names: impl IntoIterator<Item = T>) -> String {
    quoted_list(names, "and")
}

fn quoted_list<T: Display>(names: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    const MAX: usize = 16;
    let mut quoted: Vec<String> = names
        .into_iter()
        .take(MAX + 1)
        .map(|name| format!("`{name}`"))
        .collect();
    if quoted.len() > MAX {
        quoted[MAX] = "more".to_owned();
    }
    list(&quoted, conjunction)
}

/// Joins phrases with commas and a final conjunction, as in `a, b or c`.
pub(crate) fn list<T: AsRef<str>>(phrases: &[T], conjunction: &str) -> String {
    let phrases: Vec<&str> = phrases.iter().map(AsRef::as_ref).collect();
    match phrases.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => phrases.concat(),
    }
}

/// Formats a number with a singular or plural noun: `1 error`, `2 errors`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
