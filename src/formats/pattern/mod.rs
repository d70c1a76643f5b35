//! Patterns in the dialect of Python's `re`: read once into a tree, then written for other engines.

mod class;
mod compare;
mod emit;
mod go;
mod parse;
mod sample;
mod tree;

use std::borrow::Cow;
use std::sync::OnceLock;

use fancy_regex::{Regex, RegexBuilder};

pub use compare::{Search, Sought};
pub use emit::{Dialect, Unsupported, escape};
pub use parse::SyntaxError;

use crate::support::limits::BACKTRACKING;

#[derive(Debug)]
pub struct Pattern {
    source: String,
    tree: tree::Node,
    lengths: (u64, u64),
    /// Compiled on first use: for whole or prefix matches, and for ASCII or any text.
    engines: [[OnceLock<Option<Regex>>; 2]; 2],
}

/// Matching would take more time or memory than the limits allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooCostly;

impl Pattern {
    pub fn new(source: &str) -> Result<Self, SyntaxError> {
        let (tree, lengths) = parse::parse(source)?;
        Ok(Self {
            source: source.to_owned(),
            tree,
            lengths,
            engines: Default::default(),
        })
    }

    pub fn source(&self) -> &str {
        &self.source
    }

    /// No match is shorter than the first, nor longer than the second.
    pub fn lengths(&self) -> (u64, u64) {
        self.lengths
    }

    /// A pattern for `dialect` that finds exactly the strings that this one matches whole.
    pub fn anchored(&self, dialect: Dialect) -> Result<String, Unsupported> {
        emit::emit(&self.tree, dialect, true)
    }

    /// A pattern for `dialect` that finds this one anywhere, and the numbers that this one's groups have in it.
    pub fn searching(&self, dialect: Dialect) -> Result<(String, Vec<usize>), Unsupported> {
        emit::emit_search(&self.tree, dialect)
    }

    /// A pattern for `re.fullmatch`. It is the source itself, unless that may hold something which
    /// Python 3.10 lacks (atomic groups), warns of (nested sets), or a later one reads differently (`\B`).
    pub fn for_python(&self) -> Cow<'_, str> {
        let doubtful = [
            "(?>", "*+", "++", "?+", "}+", "[[", "--", "&&", "~~", "||", r"\B",
        ];
        let respelled = doubtful
            .iter()
            .any(|text| self.source.contains(text))
            .then(|| self.anchored(Dialect::Python).ok());
        respelled
            .flatten()
            .map_or(Cow::Borrowed(&self.source), Cow::Owned)
    }

    pub fn matches(&self, text: &str) -> Result<bool, TooCostly> {
        self.run(text, true)
    }

    pub fn matches_prefix(&self, text: &str) -> Result<bool, TooCostly> {
        self.run(text, false)
    }

    fn run(&self, text: &str, whole: bool) -> Result<bool, TooCostly> {
        // Unicode classes are slow to compile, and most text has no need of them.
        let ascii = text.is_ascii();
        let engine = self.engines[usize::from(whole)][usize::from(ascii)].get_or_init(|| {
            let source = emit::emit(
                &self.tree,
                if ascii {
                    Dialect::RustAscii
                } else {
                    Dialect::Rust
                },
                whole,
            )
            .ok()?;
            RegexBuilder::new(&source)
                .backtrack_limit(BACKTRACKING)
                .delegate_size_limit(64 << 20)
                .build()
                .ok()
        });
        engine
            .as_ref()
            .and_then(|engine| engine.is_match(text).ok())
            .ok_or(TooCostly)
    }
}
