//! Wording that messages share.

use std::fmt::Display;

/// `text`, cut short so that one long value cannot flood a message.
pub fn clip(text: &str) -> String {
    const MOST: usize = 80;
    match text.char_indices().nth(MOST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Names as `` `a`, `b` or `c` ``, with a long list cut short.
pub fn one_of<T: Display>(names: impl IntoIterator<Item = T>) -> String {
    quoted_list(names, "or")
}

/// Names as `` `a`, `b` and `c` ``, with a long list cut short.
pub fn all_of<T: Display>(names: impl IntoIterator<Item = T>) -> String {
    quoted_list(names, "and")
}

fn quoted_list<T: Display>(names: impl IntoIterator<Item = T>, conjunction: &str) -> String {
    const MOST: usize = 16;
    let mut quoted: Vec<String> = names
        .into_iter()
        .take(MOST + 1)
        .map(|name| format!("`{name}`"))
        .collect();
    if quoted.len() > MOST {
        quoted[MOST] = "more".to_owned();
    }
    list(&quoted, conjunction)
}

/// Phrases as `a, b or c`.
pub fn list<T: AsRef<str>>(phrases: &[T], conjunction: &str) -> String {
    let phrases: Vec<&str> = phrases.iter().map(AsRef::as_ref).collect();
    match phrases.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => phrases.concat(),
    }
}

/// `1 error`, `2 errors`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
