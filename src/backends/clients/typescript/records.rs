//! Prints the runtime's records, so that a bundler can drop the code for what no route uses.
//!
//! Most keys and words are printed as data. The rarer ones are printed as references to the code
//! that handles them, which nothing else in the runtime imports.

use super::file::TypeScriptFile;
use super::literals::{array, runtime_call, string};
use crate::backends::clients::language::Language;
use crate::backends::clients::literal::Literal;

/// The keys whose value is passed to a function of the runtime. A flag is that function itself.
const FUNCTIONS: [(&str, &str); 6] = [
    ("cases", "byStatus"),
    ("results", "byStatus"),
    ("idempotency_key", "randomKey"),
    ("timeout", "atLeast"),
    ("known_only", "unknownWith"),
    ("is_choice", "firstFit"),
];

/// A run of at least this many consecutive numbers is printed as a range.
const LONG_RUN: usize = 10;

pub(super) fn word(set: &str, word: &str) -> String {
    match (set, word) {
        ("Encoding", _) | ("Body", "events" | "file" | "lines" | "multipart" | "text") => {
            format!("$.{word}{set}")
        }
        _ => string(word),
    }
}

impl TypeScriptFile<'_, '_> {
    /// The value of a record's entry.
    pub(super) fn entry(&self, key: &str, value: &Literal<'_>) -> Option<String> {
        match (FUNCTIONS.iter().find(|it| it.0 == key), value) {
            (None, _) => self.literal(value),
            (Some((_, function)), Literal::True) => Some(["$.", function].concat()),
            (Some((_, function)), _) => Some(runtime_call(function, [self.literal(value)])),
        }
    }

    pub(super) fn list(&self, items: &[Literal<'_>]) -> String {
        let runs = items.chunk_by(
            |a, b| matches!((a, b), (Literal::Small(a), Literal::Small(b)) if a.checked_add(1) == Some(*b)),
        );
        array(runs.flat_map(|run| match run {
            [Literal::Small(first), .., Literal::Small(last)] if run.len() >= LONG_RUN => {
                vec![format!("...$.through({first}, {last})")]
            }
            _ => run.iter().filter_map(|it| self.literal(it)).collect(),
        }))
    }
}
