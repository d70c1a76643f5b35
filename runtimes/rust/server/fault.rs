//! A broken rule, and where the value is. No fault quotes a value, which may be redacted.

use std::fmt;

use serde_json::Value;

use super::Failure;

const SHOWN_CHARACTERS: usize = 80;

pub fn clipped(text: &str) -> String {
    match text.char_indices().nth(SHOWN_CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// As this is passed up, each container adds a step to its path.
#[derive(Debug)]
pub struct Fault(Box<Details>);

#[derive(Debug)]
struct Details {
    rule: &'static str,
    words: String,
    /// The innermost is first.
    steps: Vec<String>,
}

impl Fault {
    /// `words` follow the path, as in "must be a string".
    #[cold]
    pub fn new(rule: &'static str, words: impl Into<String>) -> Self {
        let (words, steps) = (words.into(), Vec::new());
        Self(Box::new(Details { rule, words, steps }))
    }

    pub fn at(mut self, key: &str) -> Self {
        let is_plain = key.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_')
            && key
                .bytes()
                .all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it));
        self.0.steps.push(match is_plain {
            true => format!(".{}", clipped(key)),
            false => format!("[{}]", Value::from(clipped(key))),
        });
        self
    }

    pub fn at_index(mut self, index: usize) -> Self {
        self.0.steps.push(format!("[{index}]"));
        self
    }

    /// Ends the path here if the value is secret, because the keys inside may be secret too.
    pub fn hidden_if(mut self, is_secret: bool) -> Self {
        if is_secret {
            self.0.steps.clear();
        }
        self
    }

    /// The fault of a map whose key has this one.
    pub fn of_key(self) -> Self {
        Self::new(self.0.rule, format!("has a key that {}", self.0.words))
    }

    fn path(&self) -> String {
        let steps = self.0.steps.iter().rev();
        steps.fold("$".to_owned(), |path, step| path + step)
    }

    /// The 400 for a request that has this fault. In an answer, `?` makes a 500 of it.
    pub fn refusal(self) -> Failure {
        Failure::refusal(400, self.0.rule, self.to_string()).with_path(self.path())
    }
}

/// Its path is left out, because only the contract knows which keys are secret.
impl From<crate::runtime::Fault> for Fault {
    fn from(fault: crate::runtime::Fault) -> Self {
        Self::new("type", format!("has a value that {}", fault.rule()))
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.path(), self.0.words)
    }
}

impl std::error::Error for Fault {}
