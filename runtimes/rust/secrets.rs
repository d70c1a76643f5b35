//! Keeps the credentials that a server repeats out of messages.

use std::fmt;

use super::parameters::escaped;

pub const HIDDEN: &str = "***";
/// A shorter secret is too likely to be a part of ordinary text.
const MIN_CHARS: usize = 6;

/// The secrets that went with a request.
#[derive(Clone, Default)]
pub struct Secrets(Vec<String>);

impl Secrets {
    pub fn extend(&mut self, secrets: impl IntoIterator<Item = String>) {
        let is_long = |it: &String| it.chars().nth(MIN_CHARS - 1).is_some();
        self.0.extend(secrets.into_iter().filter(is_long));
    }

    pub fn are_in(&self, text: &str) -> bool {
        self.0.iter().any(|secret| text.contains(secret))
    }

    /// `text` with `***` for each secret, whether it is plain or escaped as in a URL or a string.
    pub fn hide_in(&self, text: String) -> String {
        let forms = |secret: &String| {
            let quoted = format!("{secret:?}");
            let inner = quoted[1..quoted.len() - 1].to_owned();
            let slashed = inner.replace('/', r"\/");
            [secret.clone(), escaped(secret), inner, slashed]
        };
        let mut forms: Vec<String> = self.0.iter().flat_map(forms).collect();
        // One secret may contain another.
        forms.sort_by_key(|it| std::cmp::Reverse(it.len()));
        forms.iter().fold(text, |text, form| hide(&text, form))
    }
}

/// Also hides the start of a secret where a message has cut it short with `…`.
fn hide(text: &str, secret: &str) -> String {
    let text = text.replace(secret, HIDDEN);
    let without_start = |piece: &str| {
        let Some(before) = piece.strip_suffix('…') else {
            return piece.to_owned();
        };
        let mut ends = secret.char_indices().rev().map(|(end, _)| end);
        let kept = ends.find_map(|end| {
            before
                .strip_suffix(&secret[..end])
                .filter(|_| end >= MIN_CHARS)
        });
        kept.map_or_else(|| piece.to_owned(), |kept| format!("{kept}{HIDDEN}…"))
    };
    text.split_inclusive('…').map(without_start).collect()
}

/// Prints a value as `Debug` does, without the secrets.
pub struct Discreet<'a>(pub &'a dyn fmt::Debug, pub &'a Secrets);

impl fmt::Debug for Discreet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = if f.alternate() {
            format!("{:#?}", self.0)
        } else {
            format!("{:?}", self.0)
        };
        f.write_str(&self.1.hide_in(text))
    }
}
