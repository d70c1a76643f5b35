//! The syntax tree of a pattern. Flags are already applied, so a node's meaning does not depend on
//! its context.

use super::class::Class;

/// One element of a pattern.
#[derive(Debug)]
pub(super) enum Node {
    Char(char),
    Class(Class),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    /// A capturing group, numbered from 1.
    Group(usize, Box<Node>),
    Repeat {
        body: Box<Node>,
        min: u32,
        max: Option<u32>,
        lazy: bool,
    },
    Atomic(Box<Node>),
    Look {
        body: Box<Node>,
        behind: bool,
        negated: bool,
    },
    BackReference {
        group: usize,
        ignore_case: bool,
    },
    Conditional {
        group: usize,
        yes: Box<Node>,
        no: Box<Node>,
    },
    Anchor(Anchor),
}

/// A zero-width assertion about the position in the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    End,
    /// Python's `$`.
    EndOrFinalNewline,
    LineStart,
    LineEnd,
    WordBoundary {
        negated: bool,
        ascii: bool,
    },
}
