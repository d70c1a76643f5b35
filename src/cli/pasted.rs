//! Points out characters in the arguments that a word processor or a web page has changed.

use super::report;
use crate::diagnostics::Pasted;

/// Warns of the first argument that looks changed. Call this only after a usage error, since a
/// file's name or a title may contain any character.
pub(super) fn warn_about_arguments() {
    let words = std::env::args_os().skip(1);
    let mut follows_header = false;
    let found = words
        .filter_map(|word| word.into_string().ok())
        // A header's value may be a secret.
        .filter(|word| {
            !std::mem::replace(&mut follows_header, word == "--header")
                && !word.starts_with("--header=")
        })
        .find_map(|word| {
            let is_flag = word.starts_with('-');
            let name = word.split('=').next().unwrap_or_default();
            let pasted = word.char_indices().find_map(|(at, character)| {
                let pasted = Pasted::of(character)?;
                let is_suspect = match pasted.plain {
                    Some('-') => at == 0 || (is_flag && at < name.len()),
                    Some('"') => word[..at].ends_with(['=', ' ']) || at == 0,
                    Some(' ') | None => true,
                    Some(_) => is_flag && at < name.len(),
                };
                is_suspect.then_some(pasted)
            })?;
            Some((word.clone(), pasted))
        });
    if let Some((word, pasted)) = found {
        let help = match pasted.plain {
            Some('-') => "a flag starts with a plain `-` or `--`".to_owned(),
            _ => pasted.help(),
        };
        let word = crate::support::text::clip(&word);
        report::note(
            "warning",
            &format!("the argument `{word}` has {pasted}; {help}"),
        );
    }
}
