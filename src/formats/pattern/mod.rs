//! Regular expressions in the syntax of Python's `re`.
//!
//! A pattern is parsed once into a tree, which is used for matching, comparing, generating samples
//! and translating for other engines.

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

pub(crate) use compare::{Search, Sought};
pub(crate) use emit::{Dialect, Unsupported, escape};
pub(crate) use parse::SyntaxError;

use crate::support::limits::BACKTRACKING;

/// A parsed pattern, as in `String(pattern=...)`.
#[derive(Debug)]
pub(crate) struct Pattern {
    source: String,
    tree: tree::Node,
    lengths: (u64, u64),
    /// Regexes compiled on first use, indexed by whether the whole text must match and then by
    /// whether the text is ASCII.
    engines: [[OnceLock<Option<Regex>>; 2]; 2],
}

/// Matching would take more time or memory than the limits allow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooCostly;

impl Pattern {
    /// Parses a pattern.
    pub(crate) fn new(source: &str) -> Result<Self, SyntaxError> {
        let (tree, lengths) = parse::parse(source)?;
        Ok(Self {
            source: source.to_owned(),
            tree,
            lengths,
            engines: Default::default(),
        })
    }

    /// The pattern as written.
    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// Lower and upper bounds on the length of a match.
    pub(crate) fn lengths(&self) -> (u64, u64) {
        self.lengths
    }

    /// Translates the pattern for `dialect`, anchored so that it matches only whole strings.
    pub(crate) fn anchored(&self, dialect: Dialect) -> Result<String, Unsupported> {
        emit::emit(&self.tree, dialect, true)
    }

    /// Translates the pattern for `dialect` without anchors, so that it matches anywhere. Also
    /// returns the number that each of this pattern's groups has in the result.
    pub(crate) fn searching(&self, dialect: Dialect) -> Result<(String, Vec<usize>), Unsupported> {
        emit::emit_search(&self.tree, dialect)
    }

    /// A pattern for Python's `re.fullmatch`. It is the unchanged source, unless that might contain
    /// something that Python 3.10 lacks (atomic groups) or warns about (nested sets), or that later
    /// versions interpret differently (`\B`).
    pub(crate) fn for_python(&self) -> Cow<'_, str> {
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

    /// True if the pattern matches all of `text`, like Python's `re.fullmatch`.
    pub(crate) fn matches(&self, text: &str) -> Result<bool, TooCostly> {
        self.run(text, true)
    }

    /// True if the pattern matches at the start of `text`, like Python's `re.match`.
    pub(crate) fn matches_prefix(&self, text: &str) -> Result<bool, TooCostly> {
        self.run(text, false)
    }

    fn run(&self, text: &str, whole: bool) -> Result<bool, TooCostly> {
        // Unicode classes are slow to compile, and most text does not need them.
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
